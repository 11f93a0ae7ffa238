//! `wala-rs find`.

use serde_json::json;

use crate::sandbox::{Sandbox, class_with_main, damaged};

const TEA: &str = "wala-rs find shop.jar --pattern 'ldc[\"t*\"] sipush InvokeInstruction'";
const MAIN: &str = "com.shop.Main.main([Ljava/lang/String;)V";
const CALL: &str = "invokespecial com.shop.Item.<init>(Ljava/lang/String;I)V";

#[test]
fn a_match_has_its_place_in_each_format() {
    let sandbox = Sandbox::new();
    let found = format!("ldc \"tea\"; sipush 450; {CALL}");
    assert_eq!(sandbox.shell(TEA).ok().out, format!("{MAIN}\n  @13 line 7: {found}\n\n1 match\n"));
    assert_eq!(
        sandbox.shell(&format!("{TEA} --format tsv")).ok().out,
        format!("method\toffset\tline\tmatch\n{MAIN}\t13\t7\t{found}\n")
    );
    let instructions = ["ldc \"tea\"", "sipush 450", CALL];
    assert_eq!(
        sandbox.shell(&format!("{TEA} --format json")).ok().json()["matches"],
        json!([{"method": MAIN, "offset": 13, "line": 7, "match": instructions}])
    );
}

#[test]
fn no_match_and_a_wrong_pattern_have_their_exit_codes() {
    let sandbox = Sandbox::new();
    sandbox.run("find shop.jar --pattern jsr").exits(1).prints("nothing matches");
    sandbox.run("find shop.jar --pattern IfInstrution").fails("did you mean IfInstruction?");
    sandbox.run("find shop.jar --pattern . --method *.pya").fails("pay");
}

#[test]
fn methods_may_be_chosen_in_the_jdk_and_by_a_config() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "wala.toml",
        "inputs = 'shop.jar'\n[[find]]\npattern = 'new .* athrow'\nmethod = 'java.util.Objects.requireNonNull'",
    );
    sandbox.run("run wala.toml").ok().prints("new java.lang.NullPointerException; dup");
}

#[test]
fn a_damaged_class_is_a_gap_and_a_string_stays_on_its_line() {
    let sandbox = Sandbox::new();
    sandbox.jar("app.jar", &[damaged("Bad"), class_with_main("Good", "ldc \"\u{1b}[2J\"").file()]);
    let ran = sandbox.run("find app.jar --pattern ldc").ok().warns("Bad.class").prints("[2J");
    assert!(!ran.out.contains('\u{1b}'));
    let document = sandbox.run("find app.jar --pattern ldc --format json").ok().json();
    assert_eq!(document["gaps"][0]["kind"], "bad-class");
}
