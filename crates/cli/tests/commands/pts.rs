//! `pts`, and the flags that choose contexts.

use serde_json::json;

use crate::sandbox::{Sandbox, class_with_main, items, text};

const CHECKOUT: &str = "pts shop.jar --jdk none --method com.shop.Cart.checkout";

#[test]
fn variables_go_by_their_source_names() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run(CHECKOUT).ok();
    assert!(!ran.out.contains("\n  v"), "{}", ran.out);
    ran.prints("  payment\n    com.shop.Card from com.shop.Main.main line 13\n")
        .prints("  receipt (line 20)\n    any java.lang.StringBuilder\n");
    sandbox.run(&format!("{CHECKOUT} --temporaries")).ok().prints("\n  v");

    let document = sandbox.run(&format!("{CHECKOUT} --variable item --format json")).ok().json();
    let [item] = &document["variables"].as_array().unwrap()[..] else { panic!("{document}") };
    assert_eq!(item["name"], "item");
    assert!(text(&item["method"]).starts_with("com.shop.Cart.checkout("));
    let main = "com.shop.Main.main([Ljava/lang/String;)V";
    assert_eq!(
        Vec::from_iter(items(&item["objects"]).map(|it| json!([
            it["type"],
            it["method"],
            it["line"]
        ]))),
        [json!(["com.shop.Item", main, 7]), json!(["com.shop.Item", main, 8])]
    );
}

#[test]
fn without_debug_data_every_value_shows() {
    let sandbox = Sandbox::new();
    sandbox.jar("bare.jar", &[class_with_main("Bare", "new Bare pop").file()]);
    sandbox
        .run("pts bare.jar --jdk none --method Bare.main")
        .ok()
        .prints("  v1\n    Bare from Bare.main@0\n");
}

#[test]
fn why_gives_the_chain_and_is_the_same_on_any_threads() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{CHECKOUT} --variable payment --why *Card")).ok().prints(
        "      com.shop.Main.main line 13: made\n      \
         com.shop.Main.main line 13: passed to com.shop.Cart.checkout, as payment\n",
    );
    let [one, many] = [1, 8].map(|threads| {
        let flags = "--method com.shop.Cart.* --algo selective-2obj --why com.shop.* --by-context";
        sandbox.run(&format!("pts shop.jar {flags} --format json --threads {threads}")).ok().json()
    });
    assert_eq!(one, many);
    let objects = || items(&one["variables"]).flat_map(|variable| items(&variable["objects"]));
    assert!(
        objects().all(|object| object["why"][0]["kind"] == "made" && object["context"].is_array())
    );
    let links = objects().flat_map(|object| items(&object["why"]));
    assert!(links.into_iter().any(|link| link["kind"] == "loaded-from-array"));
    assert_eq!(one["unreached"], json!(["com.shop.Cart.empty()V"]));
}

#[test]
fn mod_ref_lists_what_a_method_touches() {
    let line = "pts shop.jar --jdk none --method com.shop.Cart.offer --mod-ref";
    let sandbox = Sandbox::new();
    let written = "  reads: nothing\n  writes\n    discount of com.shop.Cart from com.shop.Main.main line 6\n";
    sandbox.run(line).ok().prints(written);
    let document = sandbox.run(&format!("{line} --format json")).ok().json();
    assert_eq!(document["mod_ref"][0]["writes"][0]["field"], "com.shop.Cart.discount");
}

#[test]
fn the_settings_are_saved_and_repeated() {
    let flags = "--algo 1cfa --heap-depth 1 --merge none --contexts com.shop.*=2obj";
    let sandbox = Sandbox::new();
    let quoted = flags.replace("com.shop.*=2obj", "'com.shop.*=2obj'");
    sandbox.run(&format!("cg shop.jar --jdk none {flags}")).ok().prints(&quoted);
    let graph = sandbox.run(&format!("cg shop.jar --jdk none {flags} --format json")).ok().json();
    let saved = ["heap_depth", "merge", "contexts"].map(|key| graph["analysis"][key].clone());
    assert_eq!(saved, [json!(1), json!([]), json!(["com.shop.*=2obj"])]);
}

#[test]
fn mistakes_say_what_to_try() {
    let sandbox = Sandbox::new();
    for (flags, advice) in [
        ("--variable paymnet", "did you mean payment?"),
        ("--method com.shop.Cart.chekout", "did you mean com.shop.Cart.checkout?"),
        ("--algo rta", "has no points-to sets"),
        ("--merge string", "choose one of strings"),
        ("--contexts 2cfa", "a pattern, `=` and an algorithm"),
        ("--contexts com.shpo.*=2cfa", "no method that matches com.shpo.*"),
        ("--heap-depth 1", "has no effect on 0-1cfa"),
    ] {
        sandbox.run(&format!("{CHECKOUT} {flags}")).fails(advice);
    }
    sandbox
        .run("pts shop.jar --jdk none --method com.shop.Voucher.pay")
        .ok()
        .prints("Not in the call graph");
}

#[test]
fn a_budget_leaves_sets_that_are_marked() {
    let sandbox = Sandbox::new();
    for flags in ["--algo 9cfa --timeout 0.5", "--algo selective-2obj --timeout 0.001"] {
        let line =
            format!("pts shop.jar --method com.shop.* {flags} --why *Item --mod-ref --format json");
        assert_eq!(sandbox.run(&line).exits(3).json()["complete"], false);
    }
    let line =
        "pts shop.jar --method com.shop.* --algo 9cfa --max-memory 500m --why *Item --mod-ref";
    sandbox
        .run(&format!("{line} --stats stats.json"))
        .exits(3)
        .prints("A budget ended the analysis");
    let stats: serde_json::Value = serde_json::from_str(&sandbox.read("stats.json")).unwrap();
    assert!(
        stats["peak_bytes"].as_u64().is_none_or(|peak| peak <= 500 << 20),
        "{}",
        stats["peak_bytes"]
    );
}
