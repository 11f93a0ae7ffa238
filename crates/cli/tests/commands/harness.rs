//! `harness`: its formats, its flags in a config file, and its errors.

use serde_json::json;
use wala_testkit::android;

use crate::sandbox::{Sandbox, items};

const HARNESS: &str = "harness app.apk --jdk none";

fn sandbox() -> Sandbox {
    let main = "package com.app; public class Main extends android.app.Activity {
        protected void onStart() {}
        protected void onStop() {} }";
    let manifest = android::manifest(r#"<activity android:name=".Main"/>"#);
    let apk = android::apk(&[("AndroidManifest.xml", &manifest), ("Main.java", main)]);
    let sandbox = Sandbox::new();
    sandbox.write("app.apk", std::fs::read(apk).unwrap());
    sandbox
}

#[test]
fn each_format_has_the_entry_points() {
    let sandbox = sandbox();
    let run = |flags: &str| sandbox.run(&format!("{HARNESS} {flags}")).ok();
    run("--format text")
        .prints("activity com.app.Main\n")
        .prints("once      onStop(): a step of its lifecycle");

    let document = run("--format json").json();
    assert_eq!(document["analysis"]["harness_shape"], "lifecycle");
    let main = &document["components"][0];
    assert_eq!((&main["kind"], &main["exported"]), (&json!("activity"), &json!(false)));
    let start = json!({
        "method": "com.app.Main.onStart()V", "receiver": "com.app.Main", "order": 536_870_910,
        "section": "START_OF_LOOP", "timing": "once", "reason": "a step of its lifecycle",
    });
    assert_eq!(main["entry_points"][1], start);
    // A restart has a stage of its own for `onStart`.
    assert_eq!(items(&main["stages"]).filter(|it| !it["entry_point"].is_null()).count(), 4);

    let diagram = run("--format dot").prints("label=\"activity com.app.Main\"");
    let node = |label: &str| {
        let mut lines = diagram.out.lines();
        lines.find(|it| it.contains(label)).unwrap().split_whitespace().next().unwrap()
    };
    assert!(diagram.out.contains(&format!("{} -> {};", node("label=start"), node("<init>()"))));
    sandbox.run("cg app.apk --jdk none").ok().prints("the app's components: com.app.Main\n");
}

#[test]
fn a_config_file_does_what_the_flags_do() {
    let sandbox = sandbox();
    sandbox.write(
        "wala.toml",
        "inputs = 'app.apk'\njdk = 'none'\n[[harness]]\nharness-shape = 'loop'",
    );
    let typed =
        sandbox.run(&format!("{HARNESS} --harness-shape loop")).ok().prints("The loop harness");
    assert_eq!(sandbox.run("run wala.toml").ok().out, typed.out);
}

#[test]
fn what_has_no_harness_is_refused() {
    let sandbox = sandbox();
    sandbox.run("harness shop.jar --jdk none").fails("give an APK");
    sandbox.run("cg shop.jar --jdk none --harness-shape loop").fails("give an APK");
    sandbox.run(&format!("{HARNESS} --entry com.app.Main.onStop")).fails("leave out `--entry`");
    sandbox.run(&format!("{HARNESS} --harness-shape ring")).fails("choose one of lifecycle");
}

#[test]
fn ir_shows_the_harness_in_its_shape() {
    let sandbox = sandbox();
    let shown = |flags| sandbox.run(&format!("ir app.apk --jdk none --method {flags}")).ok();
    shown("wala.android.Harness.main").prints("com.app.Main$$Lifecycle.run(");
    shown("com.app.Main$$Lifecycle.run").prints("com.app.Main$$onStop.call(");
    let straight = shown("*.Harness.* --harness-shape sequential").prints("Main$$onStop.call(");
    assert!(!straight.out.contains("$$Lifecycle"), "{}", straight.out);
}

#[test]
fn an_entry_point_is_moved_by_a_flag_or_a_key() {
    let sandbox = sandbox();
    let flag = format!("{HARNESS} --format json --harness-entry com.app.Main.onStop=");
    let moved = sandbox.run(&format!("{flag}BEFORE_LOOP+1")).ok();
    let document = moved.json();
    let stop = &document["components"][0]["entry_points"][1];
    assert_eq!(
        (&stop["method"], &stop["order"]),
        (&json!("com.app.Main.onStop()V"), &json!(268_435_456))
    );
    assert_eq!(document["analysis"]["harness_entry"], json!(["com.app.Main.onStop=BEFORE_LOOP+1"]));

    let table = "[[harness]]\nformat = 'json'\nharness-entry = 'com.app.Main.onStop=268435456'";
    sandbox.write("wala.toml", table);
    assert_eq!(sandbox.run("run wala.toml app.apk --jdk none").ok().out, moved.out);
    sandbox.run(&format!("{flag}SOON")).fails("is not an order");
    sandbox.run(&format!("{HARNESS} --harness-entry com.app.Main.onStep=1")).fails("did you mean");
}
