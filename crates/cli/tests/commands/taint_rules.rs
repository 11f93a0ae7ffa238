//! `wala-rs taint --rules`: files in TOML, and FlowDroid's.

use std::sync::LazyLock;

use wala_testkit::{compile, files_under};

use crate::sandbox::*;

const APP: &str = r#"package com.shop;
public class App {
  static String pin, shown;
  static String read(int count, byte[] into) { return new String(); }
  static String read() { return new String(); }
  static void fill(StringBuilder text) {}
  static void send(String first, String second) {}
  static String clean(String text) { return text; }
  static String undo(String text) { return text; }
  static String blank(String text) { return new String(); }
  static class Call { Call(String text) {} }
  public static void main(String[] arguments) throws Exception {
    String secret = read(1, null);
    send(secret, "");                         // first
    send("", secret);                         // second
    send(read(), "");                         // overload
    send(clean(secret), "");                  // cleaned
    send(undo(clean(secret)), "");            // undone
    send(blank(secret), "");                  // blanked
    send(pin, "");                            // read-field
    shown = secret;                           // written-field
    new Call(secret);                         // made
    StringBuilder text = new StringBuilder();
    fill(text);
    send(text.toString(), "");                // filled
    send(arguments[0], "");                   // given
    Runtime.getRuntime().exec(secret);        // run
    Runtime.getRuntime().exec(clean(secret)); // run-cleaned
  }
}"#;
static CLASSES: LazyLock<Vec<(String, Vec<u8>)>> =
    LazyLock::new(|| files_under(compile(17, &[("com/shop/App.java", APP)]).path()));

const RULE: &str = "[[rule]]\nid = 'leak'\n";
const READ: &str = "sources = 'com.shop.App.read(I[B)*'\n";
const SEND: &str = "sinks = 'com.shop.App.send'\n";
const FLOWDROID: &str = "% A comment
<com.shop.App: java.lang.String read(int, byte[])> android.permission.CAMERA -> _SOURCE_|LOCATION
<com.shop.App: java.lang.String pin> -> _SOURCE_
<com.shop.App: java.lang.String read()> -> _NONE_
<com.shop.App$Call: void <init>(java.lang.String)> -> _SINK_
<com.shop.App: java.lang.String shown> -> _BOTH_
";

fn run(files: &[(&str, &[u8])]) -> Ran {
    let sandbox = Sandbox::new();
    sandbox.jar("app.jar", &CLASSES);
    files.iter().for_each(|(name, bytes)| sandbox.write(name, bytes));
    let flags = String::from_iter(files.iter().map(|(name, _)| format!(" --rules {name}")));
    sandbox.run(&format!("taint app.jar --jdk none --format json{flags}"))
}

fn toml(rules: &str) -> Ran {
    run(&[("rules.toml", rules.as_bytes())])
}

/// The comments on the lines where findings end.
#[track_caller]
fn sinks(ran: Ran) -> String {
    let document = ran.exits(1).json();
    let line =
        |finding: &serde_json::Value| APP.lines().nth(finding["line"].as_u64()? as usize - 1);
    let marks =
        items(&document["findings"]).map(|it| line(it).unwrap().split_once("// ").unwrap().1);
    Vec::from_iter(marks).join(" ")
}

#[test]
fn each_form_of_source_sink_and_summary_has_its_effect() {
    let first = "sinks = { method = 'com.shop.App.send', argument = 0 }\n";
    let clean = "sanitizers = 'com.shop.App.clean'\n";
    let summary = "[[summary]]\nmethods = 'com.shop.App.blank'\nflows = '0 ~> result'\n\
                   [[summary]]\nmethods = 'com.shop.App.clean'\nflows = []";
    for (rule, expected) in [
        (&[READ, SEND][..], "first second cleaned undone"),
        (&[READ, first, clean], "first"),
        (&[READ, first, clean, "decoders = 'com.shop.App.undo'"], "first undone"),
        (&[READ, first, summary], "first blanked"),
        (
            &[READ, "sinks = [{ field = 'com.shop.App.shown' }, 'com.shop.App$Call.<init>']"],
            "written-field made",
        ),
        (&[SEND, "sources = { field = 'com.shop.App.pin' }"], "read-field"),
        (&[SEND, "sources = { method = 'com.shop.App.fill', fills = 0 }"], "filled"),
        (&[SEND, "sources = { method = '*.main', parameter = 'args' }"], "given"),
        (&[first, clean, "sources = 'com.shop.App.{read(I[B), read()}*'"], "first overload"),
    ] {
        assert_eq!(sinks(toml(&[RULE, &rule.concat()].concat())), expected, "{rule:?}");
    }
}

#[test]
fn a_file_adds_to_the_built_in_rules_and_their_lists() {
    let source = "built-in = true\n[lists]\nrequest = 'com.shop.App.read'\n";
    assert_eq!(sinks(toml(source)), "run run-cleaned");
    assert_eq!(sinks(toml(&format!("{source}harmless = 'com.shop.App.clean'"))), "run");
    let more = "[[rule]]\nid = 'command-injection'\nsanitizers = 'com.shop.App.clean'";
    assert_eq!(sinks(toml(&format!("{source}{more}"))), "run");
    let rules = |text: &str| {
        Vec::from_iter(items(&toml(text).json()["rules"]).map(|it| it["id"].to_string()))
    };
    assert_eq!(rules(&format!("built-in = 'xss'\n{RULE}{READ}{SEND}")), ["\"xss\"", "\"leak\""]);
    assert_eq!(rules(more), ["\"command-injection\""]);
}

#[test]
fn flowdroids_files_work_as_they_are() {
    for bytes in as_saved(FLOWDROID) {
        assert_eq!(sinks(run(&[("SourcesAndSinks.txt", &bytes)])), "written-field made");
    }
    let sink = "<com.shop.App: void send(java.lang.String,java.lang.String)> -> _SINK_\n<com.shop.App: read()> -> _SOURCE_";
    let clean = "[[rule]]\nid = 'source-to-sink'\nsanitizers = 'com.shop.App.clean'";
    let files = [("a.txt", FLOWDROID), ("b.txt", sink), ("c.toml", clean)]
        .map(|it| (it.0, it.1.as_bytes()));
    let ran = run(&files).warns("b.txt:2: the line is left out");
    assert_eq!(sinks(ran), "first second read-field written-field made");
    run(&[("a.txt", FLOWDROID.replace("_SINK_", "_SNIK_").as_bytes())])
        .fails("a.txt:5:55")
        .warns("did you mean `_SINK_`?");
    run(&[("a.xml", b"<?xml version='1.0'?>\n<sinkSources/>")])
        .fails("formats in XML are not read");
}

#[test]
fn a_fault_is_shown_in_place_with_what_to_try() {
    let many = String::from_iter((0..65).map(|it| format!("[[rule]]\nid = 'r{it}'\n{READ}{SEND}")));
    for (rules, message, advice) in [
        (
            format!("{RULE}sanitisers = []"),
            "rules.toml:3:1: there is no key `sanitisers`",
            "did you mean `sanitizers`?",
        ),
        (
            format!("{RULE}built-in = true"),
            "no key `built-in` here",
            "move it above the first table",
        ),
        ("built-in = 'sql'".to_owned(), "no built-in rule `sql`", "did you mean `sql-injection`?"),
        (
            format!("{RULE}{SEND}sources = '@requests'"),
            "there is no list `requests`",
            "did you mean `request`?",
        ),
        (format!("{RULE}{READ}"), "the rule `leak` has no sinks", "both sources and sinks"),
        ("[[rule]]\nid = 'sql_injection'".to_owned(), "has no sources", "call it `sql-injection`"),
        (format!("{RULE}{READ}sinks = '@request'"), "this cannot be a sink", "docs/taint.md"),
        (
            format!("{RULE}sinks = 'send'"),
            "`send` does not name a class's member",
            "com.shop.Db.run",
        ),
        (format!("{RULE}sinks = 'a.B.{{c,d'"), "its braces do not pair", "{a,b}"),
        (
            format!("{RULE}sinks = {{ method = 'a.B.c', argument = -1 }}"),
            "`argument` cannot be this",
            "\"this\"",
        ),
        (
            format!("{RULE}sinks = {{ field = 'a.B.c', argument = 0 }}"),
            "make no source or sink",
            "alone",
        ),
        (
            "[[summary]]\nmethods = 'a.B.c'\nflows = '0 > this'".to_owned(),
            "rules.toml:3:9",
            "one of the arrows",
        ),
        (String::new(), "there is no rule to check", "built-in = true"),
        (many, "more than 64 rules", "'r64'"),
    ] {
        toml(&rules).fails(message).warns(advice);
    }
}

#[test]
fn a_name_that_fits_nothing_is_a_warning() {
    let rules = format!(
        "{RULE}{READ}sinks = ['com.shop.App.sned', 'com.shop.App.send', 'com.shpo.*']\n[lists]\nrequests = 'com.shop.App.read'"
    );
    let ran = toml(&rules).exits(1);
    let ran = ran.warns("rules.toml:4: com.shop.App.sned fits nothing in the program; did you mean com.shop.App.send?");
    let ran = ran
        .warns("com.shpo.* fits nothing")
        .warns("no rule uses the list `requests`; did you mean `request`?");
    assert_eq!(ran.err.matches("fits nothing").count(), 2, "{}", ran.err);
}
