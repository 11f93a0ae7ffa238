//! Android's packages as inputs: their forms, shrunk ones, damaged ones, and the platform.

use std::fs;
use std::path::PathBuf;

use wala_testkit::android::{self, android_jar, manifest};
use wala_testkit::{Packing, files_under, zip_bytes};

use crate::sandbox::{Sandbox, as_saved};

const MAIN: &str = r#"package com.app;
public class Main extends android.app.Activity {
    protected void onCreate(android.os.Bundle state) {
        setContentView(R.layout.main);
        try {
            Object made = Class.forName("com.app.Plugin").newInstance();
            Plugin.class.getMethod("hitReflected").invoke(made);
        } catch (Exception e) {}
    }
    public void hitClicked(android.view.View view) {
        String id = getSystemService(android.telephony.TelephonyManager.class).getDeviceId();
        Journal.hitWritten(id);
    }
    public void missNever() {}
}
class Journal {
    static void hitWritten(String text) {
        android.util.Log.i("app", text);
    }
}"#;
const PLUGIN: &str = "package com.app; public class Plugin { public void hitReflected() {} }";
const LAYOUT: &str = r#"<Button xmlns:android="http://schemas.android.com/apk/res/android"
    android:onClick="hitClicked"/>"#;
const MARKS: &str = "hitClicked hitReflected hitWritten";

fn app_manifest() -> String {
    manifest(r#"<activity android:name=".Main" android:exported="true"/>"#)
}

fn build(rules: Option<&str>) -> PathBuf {
    let manifest = app_manifest();
    let files = [
        ("AndroidManifest.xml", &*manifest),
        ("Main.java", MAIN),
        ("Plugin.java", PLUGIN),
        ("res/layout/main.xml", LAYOUT),
    ];
    let rules = rules.map(|rules| ("proguard-rules.pro", rules));
    android::apk(&Vec::from_iter(files.into_iter().chain(rules)))
}

/// With `app.apk` and its `classes.jar`, or its `mapping.txt`.
fn sandbox(rules: Option<&str>) -> Sandbox {
    let (sandbox, apk) = (Sandbox::new(), build(rules));
    for name in ["app.apk", if rules.is_some() { "mapping.txt" } else { "classes.jar" }] {
        fs::copy(apk.with_file_name(name), sandbox.path(name)).unwrap();
    }
    sandbox
}

fn shrunk() -> Sandbox {
    sandbox(Some("-dontoptimize\n-keepattributes SourceFile,LineNumberTable"))
}

fn marks(sandbox: &Sandbox, arguments: &str) -> String {
    sandbox.marks(&format!("{arguments} --only app --startup off"))
}

#[test]
fn the_commands_read_an_apk() {
    let sandbox = sandbox(None);
    assert_eq!(marks(&sandbox, "app.apk"), MARKS);
    sandbox.run("ir app.apk --method *.hitClicked").ok().prints("line 11").prints("(id)");
    sandbox.run("pts app.apk --method *.onCreate --variable made").ok().prints("com.app.Plugin");
    sandbox.run("why app.apk --to *.hitWritten").ok().prints("com.app.Main.hitClicked");
    sandbox.run("slice app.apk --at com.app.Journal:18").ok().prints("hitClicked  lines 11-12");
}

#[test]
fn a_mapping_restores_names_and_lines() {
    let sandbox = shrunk();
    assert_eq!(marks(&sandbox, "app.apk"), "hitClicked");
    assert_eq!(marks(&sandbox, "app.apk --mapping mapping.txt"), MARKS);
    let count = |flags| sandbox.run(&format!("cg app.apk --format methods{flags}")).ok().out;
    assert_eq!(count("").lines().count(), count(" --mapping mapping.txt").lines().count());
    let found = sandbox.run("taint app.apk --mapping mapping.txt");
    found.prints("com.app.Journal.hitWritten").prints("Main.java:11").prints(".java:18");

    let shown = |file| {
        sandbox.run(&format!("ir app.apk --jdk none --method *.hit* --mapping {file}")).ok().out
    };
    let restored = shown("mapping.txt");
    for saved in as_saved(&sandbox.read("mapping.txt")) {
        sandbox.write("saved.txt", saved);
        assert_eq!(shown("saved.txt"), restored);
    }
    let mapping = sandbox.read("mapping.txt").replace("pg_map_id: ", "pg_map_id: x");
    sandbox.write("other.txt", mapping);
    sandbox.run("cg app.apk --mapping other.txt").fails("other.txt is not the mapping of this app");
    sandbox.run("cg app.apk --mapping absent.txt").fails("cannot read absent.txt");
    sandbox.run("cg shop.jar --mapping mapping.txt").fails("the inputs have none");
}

#[test]
fn a_library_in_an_aar() {
    let sandbox = sandbox(None);
    let files = [
        ("AndroidManifest.xml", app_manifest().into_bytes()),
        ("classes.jar", fs::read(sandbox.path("classes.jar")).unwrap()),
        ("res/layout/main.xml", LAYOUT.into()),
        ("R.txt", "int layout main 0x7f010000\n".into()),
    ];
    sandbox.write("library.aar", zip_bytes(&files, Packing::Deflated));
    // Apps may call whatever is public.
    assert_eq!(marks(&sandbox, "library.aar"), format!("{MARKS} missNever"));
}

#[test]
fn a_split_adds_its_classes() {
    let sandbox = sandbox(None);
    let feature = manifest(r#"<service android:name=".Extra" android:exported="true"/>"#)
        .replace("package=", r#"split="extra" package="#);
    let source = "package com.app; public class Extra extends android.app.Service {
        public android.os.IBinder onBind(android.content.Intent intent) { return hitSplit(); }
        android.os.IBinder hitSplit() { return null; } }";
    let split = android::apk(&[("AndroidManifest.xml", &feature), ("Extra.java", source)]);
    let files = [("a-extra.apk", split), ("base.apk", sandbox.path("app.apk"))];
    let files = files.map(|(name, path)| (name, fs::read(path).unwrap()));
    files.iter().for_each(|(name, bytes)| sandbox.write(&format!("pulled/{name}"), bytes));
    sandbox.write("app.xapk", zip_bytes(&files, Packing::Stored));
    for inputs in ["pulled", "app.xapk", "pulled/a-extra.apk pulled/base.apk"] {
        assert_eq!(marks(&sandbox, inputs), "hitClicked hitReflected hitSplit hitWritten");
    }
}

#[test]
fn damage_is_named() {
    let sandbox = Sandbox::new();
    let class = ".class public LT;\n.super Ljava/lang/Object;
        .method public static f()I\n.locals 1\nreturn v0\n.end method";
    let dex = fs::read(android::smali(&[class])).unwrap();
    let files = [("classes.dex", &dex[..]), ("classes2.dex", &dex[..200])];
    sandbox.write("app.apk", zip_bytes(&files, Packing::Deflated));
    let gaps = sandbox.run("cg app.apk --entry T.f --jdk none --format json").ok();
    gaps.prints("app.apk!/classes2.dex").prints("T.f()I").prints("register 0, which may be unset");
    sandbox.write("cut.dex", &dex[..200]);
    sandbox.run("cg cut.dex").fails("cannot read cut.dex: it is truncated");
    sandbox.write("base.vdex", [b"vdex027\0", &dex[8..]].concat());
    sandbox.run("cg base.vdex").fails("it is a vdex file");
}

#[test]
fn a_lost_or_changed_entry_is_never_silent() {
    let sandbox = sandbox(None);
    sandbox.shell("python3 -m zipfile -e app.apk unpacked").ok();
    let with = |entry: &str, change: &dyn Fn(Vec<u8>) -> Option<Vec<u8>>| {
        let files =
            files_under(sandbox.path("unpacked")).into_iter().filter_map(|(name, bytes)| {
                Some((name.clone(), if name == entry { change(bytes)? } else { bytes }))
            });
        sandbox.write("changed.apk", zip_bytes(&Vec::from_iter(files), Packing::Deflated));
        sandbox.run("harness changed.apk --jdk none").ok().warns(&format!("changed.apk!/{entry}: "))
    };
    with("resources.arsc", &|_| None);
    with("resources.arsc", &|_| Some(Vec::new()));
    // This is in its signature, which nothing else reads.
    with("classes.dex", &|dex| Some([&dex[..20], &[!dex[20]], &dex[21..]].concat()))
        .warns("checksum");
    with("AndroidManifest.xml", &|_| None).prints("may be a component");
    for tenths in 1..10 {
        let cut = |manifest: Vec<u8>| Some(manifest[..manifest.len() * tenths / 10].to_vec());
        with("AndroidManifest.xml", &cut).prints("activity com.app.Main");
    }
}

#[test]
fn two_whole_apks_keep_their_resources_apart() {
    let sandbox = sandbox(None);
    let other = android::apk(&[
        ("AndroidManifest.xml", &manifest("").replace("com.app", "com.other")),
        ("Other.java", "package com.other; class Other {}"),
        ("res/layout/other.xml", "<View/>"),
    ]);
    fs::copy(other, sandbox.path("other.apk")).unwrap();
    sandbox
        .run("harness other.apk app.apk --jdk none")
        .ok()
        .prints("android:onClick in layout/main");
}

#[test]
fn the_platform_hides_an_apps_classes() {
    let sandbox = Sandbox::new();
    let dex = android::smali(&[
        ".class public LT;\n.super Ljava/lang/Object;
         .method public static f()V\n.locals 0\nreturn-void\n.end method",
        ".class public Landroid/util/Log;\n.super Ljava/lang/Object;",
        // As D8 writes for old devices, which is not worth a warning.
        ".class public synthetic Landroid/app/Person;\n.super Ljava/lang/Object;",
    ]);
    fs::copy(dex, sandbox.path("app.dex")).unwrap();
    sandbox.run("cg app.dex --entry T.f --jdk none").ok().warns("hides its class android.util.Log");
}

#[cfg(unix)]
#[test]
fn the_platform_comes_from_the_flag_or_the_sdk() {
    let sandbox = sandbox(None);
    fs::create_dir_all(sandbox.path("sdk/platforms/android-34")).unwrap();
    let jar = sandbox.path("sdk/platforms/android-34/android.jar");
    std::os::unix::fs::symlink(android_jar(), jar).unwrap();
    // The built-in platform leaves out what apps may not use.
    let hidden = "wala-rs ir app.apk --method android.app.ActivityThread.systemMain";
    sandbox.shell(&format!("ANDROID_HOME=absent {hidden}")).exits(2).warns("no method");
    sandbox.shell(&format!("ANDROID_HOME=sdk {hidden}")).ok();
    sandbox.shell(&format!("{hidden} --android-jar sdk")).ok();
    assert_eq!(marks(&sandbox, "app.apk --android-jar sdk"), MARKS);
    sandbox.run("cg app.apk --android-jar shop.jar").fails("shop.jar is not Android's platform");
}
