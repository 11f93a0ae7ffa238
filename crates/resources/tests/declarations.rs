//! One app's declarations, as `aapt2` writes them for an APK and an AAB, and as an AAR has them.

use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use wala_classpath::{ClassPath, JdkChoice, Sources};
use wala_resources::{App, ComponentKind};
use wala_testkit::{Packing, TempDir, android, program, write_files, zip_bytes};

type Files = Vec<(String, Vec<u8>)>;

const MANIFEST: &str = r#"<manifest NS package="com.app">
  <application android:name=".Shop" android:backupAgent="Backup">
    <activity android:name=".Main" android:exported="false"/>
    <activity-alias android:name=".Door" android:targetActivity=".Main" android:exported="true">
      <intent-filter>
        <action android:name="com.app.OPEN"/>
        <category android:name="android.intent.category.DEFAULT"/>
        <data android:scheme="shop" android:host="cart"/>
      </intent-filter>
    </activity-alias>
    <service android:name="org.other.Sync" android:enabled="@bool/syncs"/>
    <provider android:name=".Stock" android:authorities="a.one;a.two"/>
    <meta-data android:name="plugin" android:value="com.app.Plugin"/>
  </application>
</manifest>"#;
const RESOURCES: [(&str, &str); 4] = [
    (
        "res/values/values.xml",
        r#"<resources><bool name="syncs">false</bool><string name="pay">pay</string></resources>"#,
    ),
    (
        "res/layout/main.xml",
        r#"<LinearLayout NS>
          <EditText android:id="@+id/pin" android:inputType="numberPassword"/>
          <include layout="@layout/part"/>
          <fragment android:name="com.app.Pane"/>
        </LinearLayout>"#,
    ),
    ("res/layout-land/main.xml", r#"<Button NS android:onClick="turn"/>"#),
    ("res/layout/part.xml", r#"<com.app.Dial NS android:onClick="pay"/>"#),
];

fn sources() -> Vec<(&'static str, String)> {
    let namespace = r#"xmlns:android="http://schemas.android.com/apk/res/android""#;
    let all = RESOURCES.into_iter().chain([("AndroidManifest.xml", MANIFEST)]);
    all.map(|(name, text)| (name, text.replace("NS", namespace))).collect()
}

fn open(path: &Path) -> ClassPath {
    let sources = Sources { inputs: vec![path.into()], jdk: JdkChoice::None, ..Sources::default() };
    ClassPath::open(&sources).unwrap()
}

fn unpack(path: &Path) -> Files {
    let class_path = open(path);
    let package = &class_path.android_packages()[0];
    let read = |name: &str| (name.to_owned(), package.read(name).unwrap().unwrap().to_vec());
    package.entry_names().map(read).collect()
}

/// An APK, an AAB and an AAR.
fn forms() -> [Files; 3] {
    let (sources, folder) = (sources(), TempDir::new().unwrap());
    let apk = android::apk(&Vec::from_iter(sources.iter().map(|it| (it.0, &*it.1))));
    let proto = folder.path().join("proto.apk");
    let mut convert = Command::new(program("aapt2"));
    convert.args(["convert", "--output-format", "proto", "-o"]).arg(&proto).arg(&apk);
    assert!(convert.status().unwrap().success());
    let module = unpack(&proto).into_iter().map(|(name, bytes)| match &*name {
        "AndroidManifest.xml" => (format!("base/manifest/{name}"), bytes),
        "classes.dex" => (format!("base/dex/{name}"), bytes),
        _ => (format!("base/{name}"), bytes),
    });
    let classes = ("classes.jar".into(), std::fs::read(apk.with_file_name("classes.jar")).unwrap());
    let library = sources.into_iter().map(|(name, text)| (name.to_owned(), text.into_bytes()));
    [unpack(&apk), module.collect(), library.chain([classes]).collect()]
}

fn read(files: &Files) -> App {
    let folder = TempDir::new().unwrap();
    write_files(&folder, &[("app", zip_bytes(files, Packing::Stored))]);
    App::read(&open(&folder.path().join("app")))
}

#[test]
fn every_form_declares_the_same() {
    for app in forms().iter().map(read) {
        assert_eq!(app.faults, []);
        assert_eq!(app.application.as_deref(), Some("com.app.Shop"));
        assert_eq!(app.backup_agent.as_deref(), Some("com.app.Backup"));
        let components = app.components.iter();
        let components = components.map(|it| (it.kind, &*it.class, it.is_enabled, it.is_exported));
        let expected = [
            (ComponentKind::Activity, "com.app.Main", true, true),
            (ComponentKind::Service, "org.other.Sync", false, false),
            (ComponentKind::Provider, "com.app.Stock", true, false),
        ];
        assert_eq!(Vec::from_iter(components), expected);
        let filter = &app.components[0].filters[0];
        let parts = [&filter.actions, &filter.schemes, &filter.hosts, &app.components[0].aliases];
        assert_eq!(parts.map(|it| it.concat()), ["com.app.OPEN", "shop", "cart", "com.app.Door"]);
        assert_eq!(app.components[2].authorities, ["a.one", "a.two"]);
        assert!(app.named_classes.iter().any(|it| it.class == "com.app.Plugin"));

        let main = app.layouts.iter().find(|it| it.name == "layout/main").unwrap();
        let secret = main.views.iter().filter(|it| it.is_password).map(|it| &*it.class);
        assert_eq!(Vec::from_iter(secret), ["EditText"]);
        assert_eq!(Vec::from_iter(main.views.iter().flat_map(|it| &it.on_click)), ["turn"]);
        assert_eq!(main.fragments, ["com.app.Pane"]);
        let [part] = main.includes[..] else { panic!("{main:?}") };
        let dial = &app.layouts[part].views[0];
        assert_eq!((&*dial.class, dial.on_click.as_deref()), ("com.app.Dial", Some("pay")));
    }
}

#[test]
fn damage_is_named_and_never_fatal() {
    for files in forms() {
        let is_code = |name: &str| name.ends_with(".dex") || name.ends_with(".jar");
        for (position, (name, bytes)) in files.iter().enumerate().filter(|it| !is_code(&it.1.0)) {
            let mut damaged = files.clone();
            damaged[position].1.truncate(bytes.len() / 2);
            let faults = read(&damaged).faults;
            assert!(faults.iter().any(|it| it.entry.ends_with(name)), "{name}: {faults:?}");
            for seed in 0..15 {
                let mut rng = Rng::with_seed(seed);
                damaged[position].1.clone_from(bytes);
                for _ in 0..rng.u32(1..6) {
                    let byte = [0, 255, rng.u8(..)][rng.usize(..3)];
                    damaged[position].1[rng.usize(..bytes.len())] = byte;
                }
                let faults = read(&damaged).faults;
                assert!(faults.iter().all(|it| it.entry.contains("app!/")), "{faults:?}");
            }
        }
    }
}

fn read_library(package: &str, values: &str, layout: &str) -> App {
    let namespace = r#"xmlns:android="http://schemas.android.com/apk/res/android""#;
    let manifest =
        MANIFEST.replace(r#"NS package="com.app""#, &format!("{namespace} package='{package}'"));
    let files = [
        ("AndroidManifest.xml", manifest),
        ("R.txt", String::new()),
        ("res/values/values.xml", format!("<resources>{values}</resources>")),
        ("res/layout/main.xml", format!("<merge {namespace}>{layout}</merge>")),
    ];
    let folder = TempDir::new().unwrap();
    write_files(&folder, &[("app", zip_bytes(&files, Packing::Stored))]);
    let scoped = vec![(folder.path().join("app"), wala_classpath::Role::Application)];
    App::read(
        &ClassPath::open(&Sources { scoped, jdk: JdkChoice::None, ..Sources::default() }).unwrap(),
    )
}

#[test]
fn references_that_multiply_cost_the_layouts_and_no_component() {
    let long = "a".repeat(1 << 20);
    let styled = format!(r#"<style name="s"><item name="android:onClick">{long}</item></style>"#);
    for (values, view) in [
        (format!(r#"<string name="s">{long}</string>"#), r#"<A android:onClick="@string/s"/>"#),
        (styled, r#"<A style="@style/s"/>"#),
    ] {
        assert_eq!(read_library("com.app", &values, &view.repeat(3)).faults, []);
        let app = read_library("com.app", &values, &view.repeat(10_000));
        assert!(app.faults[0].what.ends_with("the layouts are left out"), "{:?}", app.faults);
        assert_eq!(
            (app.layouts.len(), app.components.len(), app.is_manifest_damaged),
            (0, 3, false)
        );
    }
}

#[test]
fn a_package_too_long_for_a_device_is_not_copied_into_every_name() {
    let app = read_library(&"a".repeat(256), "", "");
    assert_eq!(app.faults[0].what, "the name of its package is too long");
    assert_eq!(app.components[0].class, ".Main");
}
