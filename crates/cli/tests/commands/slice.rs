//! `slice`: its formats, its flags in a config file, and its errors.

use serde_json::json;

use crate::sandbox::{Sandbox, class_with_main, items};

const SLICE: &str = "slice shop.jar --jdk none";

#[test]
fn each_format_has_the_slice() {
    let sandbox = Sandbox::new();
    let run = |flags: &str| sandbox.run(&format!("{SLICE} {flags}")).ok();
    run("--at com.shop.Cart:27 --thin")
        .prints("thin backward slice from com.shop.Cart:27\n  application  11 lines in 6 methods\n")
        .prints("\ncom.shop.Cart.checkout  lines 21, 24, 26-27\n");
    assert_eq!(
        run("--at com.shop.Item:17 --thin --format lines").out,
        "com.shop.Item:17\ncom.shop.Item:9\ncom.shop.Main:7\ncom.shop.Main:8\n"
    );
    run("--at com.shop.Main:11 --forward --format lines").prints("com.shop.Card:12\n");
    run("--at com.shop.Cart:27 --format lines").prints("java.util.ArrayList:");
    assert!(!run("--at com.shop.Cart:27 --format lines --only app").out.contains("java."));

    let document = run("--at com.shop.Item.cents@4 --thin --format json").json();
    assert_eq!((&document["schema"], &document["complete"]), (&json!(1), &json!(true)));
    assert_eq!(document["gaps"][0]["kind"], "no-jdk");
    let cents = json!({
        "method": "com.shop.Item.cents()I", "role": "application", "lines": [17], "offsets": [1, 4]
    });
    assert!(items(&document["methods"]).any(|method| *method == cents), "{document}");
}

#[test]
fn a_config_file_does_what_the_flags_do() {
    let sandbox = Sandbox::new();
    let table = "at = 'com.shop.Main:11'\nforward = true\nexceptions = true\nformat = 'lines'";
    sandbox.write("wala.toml", format!("inputs = 'shop.jar'\njdk = 'none'\n[[slice]]\n{table}"));
    let flags = format!("{SLICE} --at com.shop.Main:11 --forward --format lines");
    let with_exceptions = sandbox.run(&format!("{flags} --exceptions")).ok().out;
    assert_eq!(sandbox.run("run wala.toml").ok().out, with_exceptions);
    assert_ne!(sandbox.run(&flags).ok().out, with_exceptions);
}

#[test]
fn builders_are_apart_unless_they_are_merged_on_purpose() {
    let sandbox = Sandbox::new();
    let source = "public class Main { static void keep(Object it) {}
        public static void main(String[] args) {
            StringBuilder left = new StringBuilder(), right = new StringBuilder();
            keep(left); keep(right);
            right.append(1);
            keep(left.toString()); } }";
    let classes = wala_testkit::compile(17, &[("Main.java", source)]);
    let line = format!("slice {} --jdk none --at Main:6 --format lines", classes.path().display());
    assert_eq!(sandbox.run(&line).ok().out, "Main:3\nMain:6\n");
    sandbox.run(&format!("{line} --merge builders")).ok().prints("Main:5\n");
    sandbox.run(&format!("{line} --algo 0cfa")).ok().prints("Main:5\n");
}

#[test]
fn a_place_without_reachable_code_is_an_error() {
    let sandbox = Sandbox::new();
    let run = |flags: &str| sandbox.run(&format!("{SLICE} {flags}"));
    run("--at com.shop.Cart:18").fails("did you mean com.shop.Cart:20?");
    run("--at com.shop.Cart:33").fails("--entry 'com.shop.Cart.empty()V'");
    run("--at Cart:27").fails("did you mean com.shop.Cart?");
    run("--at java.lang.String:1").fails("do not enter");
    run("--at com.shop.Cart:27 --algo rta").fails("no points-to sets");

    sandbox.jar("bare.jar", &[class_with_main("Bare", "new Bare pop").file()]);
    sandbox.run("slice bare.jar --jdk none --at Bare:1").fails("as in Bare.main@0");
    sandbox.run("slice bare.jar --jdk none --at Bare.main@0").ok().prints("Bare.main  offset 0\n");
}

#[test]
fn a_budget_that_runs_out_marks_the_slice() {
    let jdk = wala_testkit::jdk(17);
    let line = format!("slice shop.jar --jdk {} --at com.shop.Cart:27", jdk.display());
    Sandbox::new().run(&format!("{line} --algo 9cfa --timeout 0.3")).exits(3).prints("incomplete");
}
