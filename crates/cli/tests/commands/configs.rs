//! `wala-rs run` and `--config`, in TOML and in HOCON.

use std::fs;

use wala_testkit::{files_under, repository_root};

use crate::sandbox::*;

/// With a copy of the example program in a folder whose name is not ASCII.
fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("café/магазин.jar", fs::read(sandbox.path("shop.jar")).unwrap());
    sandbox
}

const TOML: &str = r#"# All that a shop needs.
inputs = ["магазин.jar"]
jdk = "none"
entry = "com.shop.Main"
stats = "stats.json"

[[why]]
to = "@targets"

[[cg]]
output = "fine.tsv"

[[cg]]
algo = "cha"
output = "coarse.tsv"

[[pts]]
method = "com.shop.Cart.checkout"
variable = ["payment"]
by-context = true

[ir]
method = "*.pay"
output = "pay.dot"

[[compare]]
a = "fine.tsv"
b = "coarse.tsv"
"#;

#[test]
fn a_file_does_what_the_flags_do_on_one_program_and_one_analysis() {
    let sandbox = project();
    sandbox.write("café/run.toml", TOML);
    sandbox.write("café/targets", "com.shop.*.pay");
    let ran = sandbox.run("run café/run.toml -v").exits(1);
    let logged = ["opened", "solving 0-1cfa", "solving cha"].map(|it| ran.err.matches(it).count());
    assert_eq!(logged, [1; 3], "{}", ran.err);

    let flags =
        |command: &str| sandbox.run(&format!("{command} café/магазин.jar --jdk none")).ok().out;
    let printed = [
        flags("why --to com.shop.*.pay"),
        flags("pts --method com.shop.Cart.checkout --variable payment --by-context"),
        sandbox.run("compare café/fine.tsv café/coarse.tsv").exits(1).out,
    ];
    assert_eq!(ran.out, printed.concat());
    assert_eq!(sandbox.read("café/coarse.tsv"), flags("cg --algo cha --format tsv"));
    assert_eq!(sandbox.read("café/pay.dot"), flags("ir --method *.pay --format dot"));
    assert!(sandbox.read("café/stats.json").contains("\"app_methods\""));
    for bytes in as_saved(TOML) {
        sandbox.write("café/run.toml", &bytes);
        assert_eq!(sandbox.run("run café/run.toml").exits(1).out, ran.out, "{bytes:?}");
    }
}

#[test]
fn flags_win_over_the_file() {
    let sandbox = project();
    sandbox.write(
        "café/run.toml",
        "inputs = 'магазин.jar'\njdk = 'none'\nalgo = 'cha'\nmerge = []\nentry = '*.empty'",
    );
    sandbox
        .run("cg --config café/run.toml --algo 1cfa")
        .ok()
        .prints("by 1cfa")
        .prints("Cart.empty")
        .prints("--merge none");
    sandbox
        .run("run café/run.toml shop.jar --algo 1obj --entry com.shop.Main")
        .ok()
        .prints("by 1obj, with no JDK, of shop.jar")
        .prints("--entry: com.shop.Main.main\n");
    sandbox.run("why --config café/run.toml --algo 0-1cfa --to *.pay").exits(1);
    sandbox.run("ir --config café/run.toml --method *.pay").ok();
    sandbox.run("cg --config café/run.toml --algo 1cfa -o café/run.toml").fails("it is an input");
}

#[test]
fn no_command_writes_over_what_another_reads_or_has_saved() {
    let sandbox = Sandbox::new();
    let with = |text: &str, command: &str| {
        sandbox.write("run.toml", format!("inputs = 'shop.jar'\njdk = 'none'\n{text}"));
        sandbox.run(command)
    };
    sandbox.write("targets", "*.pay");
    with("[[cg]]\noutput = 'targets'\n[[why]]\nto = '@targets'", "run run.toml")
        .fails("it is an input");
    sandbox.write("run.conf", "include \"part\"\nwala.output = part");
    sandbox.write("part", "wala.inputs = shop.jar");
    sandbox.run("run run.conf").fails("it is an input");

    let saving = "output = 'graph'\nformat = 'json'";
    with(saving, "run run.toml").ok();
    let saved = sandbox.read("graph");
    with(saving, "why --config run.toml --to *.pay").ok().prints("reachable: ");
    with(saving, "cg --config run.toml -o edges.tsv").ok();
    assert!(sandbox.read("graph") == saved && sandbox.read("edges.tsv").starts_with("caller\t"));
}

#[test]
fn a_fault_is_shown_in_place_with_the_nearest_right_word() {
    let sandbox = Sandbox::new();
    let with = |text: &str| {
        sandbox.write("run.toml", format!("inputs = 'shop.jar'\n{text}"));
        sandbox.run("run run.toml --jdk none")
    };
    assert_eq!(
        with("  algorithm = 'rta'").exits(2).err,
        "error: run.toml:2:3: there is no key `algorithm`\n  |   algorithm = 'rta'\n  |   ^^^^^^^^^\n  did you mean `algo`?\n"
    );
    for (text, place, advice) in [
        ("algo = 'selective-3ojb'", "2:8", "did you mean `selective-3obj`?"),
        ("max_memory = '1g'", "2:1", "did you mean `max-memory`?"),
        ("merge = ['strings', 'exeptions']", "2:21", "did you mean `exceptions`?"),
        ("threads = 0", "2:11", "a whole number from 1 to 1024"),
        ("algo = ['rta', 'cha']", "2:1", "give it one"),
        ("exclude = 'a/(b'", "2:11", "not a regular expression"),
        (r#"jdk = "C:\Java""#, "2:11", "single quotes"),
        ("to = '*'", "2:1", "it belongs in a table `[[why]]`"),
        ("[[cg]]\nlib = 'x.jar'", "3:1", "move it above the first table"),
        ("[[why]]\nformat = 'json'", "2:1", "`why` needs `to`"),
        ("[[ir]]\nmethod = '*'\nformat = 'json'", "4:10", "choose one of text, dot"),
        ("[[ptz]]", "2:3", "did you mean `pts`?"),
    ] {
        with(text).fails(&format!("run.toml:{place}:")).warns(advice);
    }
    with("[[cg]]\noutput = 'a.tsv'\n[[cg]]\noutput = './a.tsv'")
        .fails("another output names it too");
    with("[[cg]]\noutput = 'a.tsv'\n[[cg]]\noutput = 'gone/b.tsv'")
        .fails("create its folder first");
    with("algo = 'rta'\n[[cg]]\noutput = 'a.tsv'\n[[pts]]\nmethod = '*'")
        .fails("no points-to sets");
    with("merge = []\n[[cg]]\noutput = 'a.tsv'\n[[cg]]\nalgo = 'rta'").fails("no effect on rta");
    with("stats = 'a'\n[[cg]]\nstats = 'b'").fails("no analysis is left");
    assert_eq!(sandbox.listing(), ["run.toml", "shop.jar"]);
    sandbox.write("run.toml", b"inputs = 'caf\xE9.jar'");
    sandbox.run("run run.toml").fails("run.toml:1:14").warns("save it as UTF-8");
    sandbox.write("run.toml", "");
    sandbox.run("run run.toml").fails("there is nothing to analyse");
}

const HOCON: &str = r#"
// Other libraries share this file.
akka.loglevel = ${?NOT_SET}

wala {
  jre-lib-path = ${JAVA_HOME}"/jre/lib/rt.jar"
  dependencies.jar += "магазин.jar"
  dependencies.source += "src"
  exclusions += "java\/util\/ArrayList\\$Itr"
  entry {
    class = "Lcom/shop/Main"
    method = "main([Ljava/lang/String;)V"
    signature-pattern = ".*Cart.*empty.*"
  }
  startup = off
  reflection = off
}
"#;

#[test]
fn walafacades_file_works_as_it_is() {
    let sandbox = project();
    let run = |bytes: &[u8]| {
        sandbox.write("café/application.conf", bytes);
        sandbox
            .run("cg --config café/application.conf --only app --format json")
            .ok()
            .warns("src: source is not analysed")
    };
    let (ran, graph) = (run(HOCON.as_bytes()), run(HOCON.as_bytes()).json());
    assert_eq!(graph["analysis"]["jdk_version"], 17);
    assert_eq!(items(&graph["analysis"]["exclude"]).count(), 9, "a list adds to the default");
    let entries = Vec::from_iter(items(&graph["entry_points"]).map(text));
    assert_eq!(entries, ["com.shop.Cart.empty()V", "com.shop.Main.main([Ljava/lang/String;)V"]);
    let mut excluded = items(&graph["gaps"]).filter(|gap| gap["kind"] == "excluded-class");
    assert!(excluded.any(|gap| gap["subject"] == "java.util.ArrayList$Itr"));
    for bytes in as_saved(HOCON).into_iter().skip(2).step_by(2) {
        assert_eq!(run(&bytes).out, ran.out, "{bytes:?}");
    }

    // A path may also be relative to the working folder, and a string replaces the exclusions.
    sandbox.write("café/base.conf", "wala.jdk = none\nwala.dependencies.jar = [shop.jar]");
    sandbox.write(
        "café/run",
        "include \"base\"\nwala.exclusions = \"\"\"\n  com/shop/Card  \n\n# no more\n\"\"\"",
    );
    let graph = sandbox.run("cg --config café/run --format json").ok().json();
    assert_eq!(graph["analysis"]["exclude"], serde_json::json!(["com/shop/Card"]));
    sandbox.write("bad.conf", "wala {\n  dependencies.jars += a.jar\n}");
    sandbox.run("run bad.conf").fails("bad.conf:2:3").warns("did you mean `dependencies.jar`?");
    sandbox.write("bad.conf", "wala.dependencies.binary += target/classes");
    sandbox.run("run bad.conf").fails("target/classes does not exist");
    sandbox.run("run bad.conf shop.jar --jdk none").ok();
    sandbox.write(
        "odd.conf",
        "algo = rta\ninclude \"gone\"\nwala.entry.signature-pattern = \".*empty.*\"",
    );
    let ran = sandbox.run("run odd.conf shop.jar --jdk none --entry com.shop.Main").ok();
    ran.warns("odd.conf:1: `algo` is outside `wala`")
        .warns("no gone to include")
        .prints("--entry: com.shop.Main.main\n");
}

#[test]
fn each_ready_config_runs_and_the_schema_is_current() {
    let sandbox = Sandbox::new();
    let files = files_under(repository_root().join("configs"));
    files.iter().for_each(|(name, bytes)| sandbox.write(name, bytes));
    let expected = [
        ("batch.toml", 0, ""),
        ("library.toml", 0, "com.shop.Cart.empty()V\t"),
        ("precise.toml", 0, "by selective-2obj"),
        ("quick.toml", 0, "by rta"),
        ("report.toml", 0, "Reachable methods"),
        ("scala.toml", 0, "shop.jar  tca-expand-this"),
        ("sensitive-calls.toml", 1, "unreached: java.lang.ProcessBuilder.start("),
        ("web-security.toml", 0, "Findings: 0"),
    ];
    assert!(
        files
            .iter()
            .map(|file| &*file.0)
            .filter(|it| it.ends_with(".toml") && !it.contains('/'))
            .eq(expected.map(|it| it.0))
    );
    let jdk = wala_testkit::jdk(8);
    for (name, code, printed) in expected {
        sandbox
            .run(&format!("run {name} shop.jar --jdk {}", jdk.display()))
            .exits(code)
            .prints(printed);
    }
    assert!(sandbox.read("report.html").starts_with("<!DOCTYPE html>"));
    assert!(sandbox.path("edges.parquet").is_file());
    sandbox.run("why graph.json --to *.pay").ok();
    let is_current = sandbox.run("schema").ok().out == sandbox.read("wala-rs.schema.json");
    assert!(is_current, "run `wala-rs schema > configs/wala-rs.schema.json`");
}
