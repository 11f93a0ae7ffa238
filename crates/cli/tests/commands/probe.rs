//! ProBe's format, as `cg` writes it and `compare` reads it, and gzip.

use std::fs;

use serde_json::json;
use wala_testkit::assembler::Assembler;

use crate::sandbox::*;

const MAIN_JAVA: &str = "\
public class Main {
  public static void main(String[] args) {
    org.Loop.run(new app.Task()); org.Loop.run(null);
    new app.Task().get();
  }
}";
const TASK_JAVA: &str = "\
package app;
public class Task implements org.Source {
  public String get() { return null; }
}";

/// An application that a library calls back, through a bridge that differs only in its result.
fn with_callback() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.compile(&[
        ("Main.java", MAIN_JAVA),
        ("app/Task.java", TASK_JAVA),
        ("org/Source.java", "package org; public interface Source { Object get(); }"),
        (
            "org/Loop.java",
            "package org; public class Loop { public static void run(Source it) { it.get(); } }",
        ),
    ]);
    sandbox
}

const CG: &str = "cg app.jar --lib lib.jar --jdk none --startup off --algo rta";

/// Records on a line each, with `|` between their fields.
fn records(text: &str) -> String {
    text.replace('|', "\n")
}

#[test]
fn the_application_and_its_summary_are_written_as_probe_has_them() {
    let sandbox = with_callback();
    let edges = "\
CLASS|id6||Main
CLASS|id7|app|Task
CLASS|id8|java.lang|Object
CLASS|id9|org|Loop
METHOD|id1|main|[Ljava/lang/String;|id6
METHOD|id2|<init>||id7
METHOD|id3|get||id7
METHOD|id4|<init>||id8
METHOD|id5|run|Lorg/Source;|id9
ENTRYPOINT|id1
CALLEDGE|id1|id2|0.0|Main.java : 3
CALLEDGE|id1|id5|0.0|Main.java : 3
CALLEDGE|id1|id2|0.0|Main.java : 4
CALLEDGE|id1|id3|0.0|Main.java : 4
CALLEDGE|id2|id4|0.0|app/Task.java : 2
CALLEDGE|id3|id3|0.0|app/Task.java : 2
CALLEDGE|id5|id3|0.0|org/Loop.java : 1
";
    assert_eq!(sandbox.run(&format!("{CG} --only app --format probe")).ok().out, records(edges));
    let summary = "\
CLASS|id5||Main
CLASS|id6|app|Task
CLASS|id7|ca.uwaterloo.scalacg|Library
METHOD|id1|main|[Ljava/lang/String;|id5
METHOD|id2|<init>||id6
METHOD|id3|get||id6
METHOD|id4|blob||id7
ENTRYPOINT|id1
CALLEDGE|id1|id2|0.0|Main.java : 3
CALLEDGE|id1|id4|0.0|Main.java : 3
CALLEDGE|id1|id2|0.0|Main.java : 4
CALLEDGE|id1|id3|0.0|Main.java : 4
CALLEDGE|id2|id4|0.0|app/Task.java : 2
CALLEDGE|id3|id3|0.0|app/Task.java : 2
CALLEDGE|id4|id3|0.0|unknown: -1
";
    assert_eq!(sandbox.run(&format!("{CG} --format probe-summary")).ok().out, records(summary));
}

#[test]
fn a_graph_equals_its_own_probe_form() {
    let sandbox = Sandbox::new();
    let outputs = ["g.json.gz", "g.tsv", "g.methods", "g.txt.gzip", "g-summary.txt.gzip"];
    let tables = outputs.map(|it| format!("[[cg]]\noutput = '{it}'\n")).concat();
    let part = "[[cg]]\nonly = 'app'\noutput = 'app.json'\n\
                [[cg]]\nonly = 'app'\noutput = 'app'\nformat = 'probe'\n";
    sandbox.write("all.toml", tables + part);
    sandbox.run("run all.toml shop.jar --algo rta --reflection off").ok();
    for sides in [
        "g.json.gz g.txt.gzip",
        "g.txt.gzip g.tsv",
        "g.txt.gzip g.methods",
        "g-summary.txt.gzip g.json.gz",
        "app.json g-summary.txt.gzip",
        "app app.json",
    ] {
        sandbox.run(&format!("compare {sides}")).ok();
    }
    sandbox.run("compare app g.txt.gzip").exits(1).prints(" 0 only in app (<)");
    for whole in ["g.txt.gzip", "g.tsv", "g.methods"] {
        let message = format!("summary, and {whole} does not tell the application");
        sandbox.run(&format!("compare {whole} g-summary.txt.gzip")).fails(&message);
    }
}

#[test]
fn endings_choose_the_format_and_gzip() {
    let sandbox = Sandbox::new();
    for (name, format) in [
        ("g.txt.gzip", "probe"),
        ("g-summary.txt.gzip", "probe-summary"),
        ("g.probe", "probe"),
        ("g.PROBE.GZ", "probe"),
        ("g-summary.txt", "text"),
        ("g.txt.gz", "text"),
        ("g.json.gzip", "json"),
    ] {
        sandbox.run(&format!("cg shop.jar --jdk none --threads 1 -o {name}")).ok();
        let unpack = if name.to_lowercase().contains(".gz") { "gzip -d" } else { "cat" };
        let expected = sandbox.run(&format!("cg shop.jar --jdk none --format {format}")).out;
        assert_eq!(sandbox.shell(&format!("{unpack} < {name}")).ok().out, expected, "{name}");
    }
    sandbox.run("why g.json.gzip --to *.pay").ok().prints("reachable: com.shop.Card.pay");
    sandbox.run("cg shop.jar -o g.svg.gz").fails("choose one with `--format`");
    sandbox.run("why shop.jar --to *.pay -o g.probe").fails("choose one with `--format`");

    let packed = fs::read(sandbox.path("g.txt.gzip")).unwrap();
    sandbox.write("cut", &packed[..packed.len() - 5]);
    sandbox.run("compare g.probe cut").fails("cut: it is gzipped, and cannot be unpacked");
}

#[test]
fn it_is_read_however_it_was_saved() {
    let sandbox = with_callback();
    sandbox.run(&format!("{CG} -o g.json")).ok();
    let graph = sandbox.run(&format!("{CG} --format probe")).ok().out;
    // An empty line within a record is a field.
    let spaced = graph.replace('\n', "  \n").replace("METHOD", "\nMETHOD");
    let plain = as_saved(&graph).into_iter().filter(|it| !it.starts_with(b"\n"));
    for saved in plain.chain([format!("\n{spaced}\n").into(), graph.repeat(2).into()]) {
        sandbox.write("other", saved);
        sandbox.run("compare g.json other").ok();
    }
}

#[test]
fn names_that_look_like_the_format_stay_names() {
    let sandbox = Sandbox::new();
    let calls =
        "invokestatic METHOD.CLASS()V invokestatic METHOD.padx()V invokestatic METHOD.pad()V";
    let names = ["CLASS", "padx", "pad"].map(|name| format!("static {name}()V"));
    let class = names.iter().fold(Assembler::new("METHOD"), |it, name| it.method(name, "return"));
    let with_space = |(path, mut bytes): (String, Vec<u8>)| {
        let at = bytes.windows(4).position(|it| it == b"padx").unwrap();
        bytes[at + 3] = b' ';
        (path, bytes)
    };
    sandbox.jar("a.jar", &[class_with_main("Main", calls), class].map(|it| with_space(it.file())));
    for name in ["g.json", "g.probe"] {
        sandbox.run(&format!("cg a.jar --jdk none --only app -o {name}")).ok();
    }
    sandbox.run("compare g.json g.probe").ok().prints("edges: 3 in both");
}

#[test]
fn signatures_are_compared_in_the_detail_that_both_sides_have() {
    let sandbox = Sandbox::new();
    let write = |name, class: &str, main: &str, add: &str| {
        let text = format!(
            "CLASS|c|shop|{class}\nMETHOD|m|main|{main}|c\nMETHOD|n|add|{add}|c\nCALLEDGE|m|n|1.5|A : 1\n"
        );
        sandbox.write(name, records(&text));
    };
    write("whole", "App$Cart$", "()V", "(I)V");
    write("result", "App$Cart$", "()V", "(I)Z");
    write("parameters", "App$Cart$", "", "I");
    write("long", "App$Cart$", "", "J");
    write("source", "App.Cart", "", "n: scala.Int");
    write("generic", "App.Cart", "", "[A]n: A");
    let compare = |sides: &str, code, detail: &str| {
        let found = sandbox.run(&format!("compare {sides} --format json")).exits(code).json();
        assert_eq!(found["detail"], detail, "{sides}");
        found
    };
    let found = compare("whole result", 1, "descriptor");
    assert_eq!(found["methods_only_in_b"], json!(["shop.App$Cart$.add(I)Z"]));
    compare("result parameters", 0, "parameters");
    compare("source long", 0, "name");
    let found = compare("source generic", 1, "parameters");
    assert_eq!(found["a"], json!({"file": "source", "format": "probe", "methods": 2, "edges": 1}));
    assert_eq!(
        found["edges_only_in_a"],
        json!([{"caller": "shop.App.Cart.main()", "offset": null, "callee": "shop.App.Cart.add(n: scala.Int)"}])
    );
    sandbox
        .run("compare whole long")
        .exits(1)
        .prints("> shop.App$Cart$.main() -> shop.App$Cart$.add(J)\n");
    sandbox.run("compare whole source").ok().prints("overloads: not told apart");
}

#[test]
fn faults_name_their_line() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "A.a()V\n");
    for (rest, fault) in [
        ("STMT|s|0|m", "line 10 is not the start of a record: STMT"),
        ("ENTRYPOINT|c", "line 11 is not the id of a method before it: c"),
        ("METHOD|n|b||d", "line 14 is not the id of a class before it: d"),
        ("METHOD|n|b|Ljava/lang|c", "line 13 is not a signature: Ljava/lang"),
        ("CLASS||d||B", "line 11 is empty, and not an id"),
        ("CALLEDGE|m|m|A : 1|CALLEDGE", "line 13 is not a weight: A : 1"),
        ("CALLEDGE|m|m|0.0", "it ends within the record of line 10"),
    ] {
        sandbox.write("b", records(&format!("CLASS|c||A\nMETHOD|m|a||c\n{rest}\n")));
        sandbox.run("compare a b").fails(&format!("b: {fault}"));
    }
}
