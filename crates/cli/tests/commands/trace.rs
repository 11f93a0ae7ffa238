//! `wala-rs edit --trace`, and what its traces are good for.

use std::collections::BTreeSet;

use serde_json::json;
use wala_testkit::assembler::Assembler;
use wala_testkit::{compile_folder, compile_with, files_under, repository_root};

use crate::sandbox::*;

const JAVA: &str = "$JAVA_HOME/bin/java -Xverify:all -XX:TieredStopAtLevel=1";

fn java(sandbox: &Sandbox, arguments: &str) -> Ran {
    sandbox.shell(&format!("{JAVA} {arguments}")).ok()
}

#[test]
fn the_calls_are_those_that_the_jvm_sees_in_the_original() {
    let sandbox = Sandbox::new();
    let mut files = files_under(compile_folder(17, repository_root().join("tests/traced")).path());
    files.retain(|file| file.0 != "Main$Absent.class");
    sandbox.jar("app.jar", &files);
    sandbox.run("edit app.jar --trace -o traced.jar").ok();
    let original = java(&sandbox, "-cp app.jar Main");
    assert_eq!(java(&sandbox, "-cp traced.jar Main").out, original.out);

    let trace = sandbox.read("wala-trace.txt");
    let is_spied = |line: &&str| {
        let callee = line.rsplit('\t').next().unwrap();
        line.starts_with("call\t")
            && ["Main", "other.Base"].iter().any(|it| callee.starts_with(it))
            && !callee.contains("Lambda")
    };
    let recorded = BTreeSet::from_iter(trace.lines().filter(is_spied));
    assert_eq!(recorded, BTreeSet::from_iter(original.err.lines()));
    assert!(recorded.len() > 15 && trace.contains("\tjava.lang.Object.clone()"), "{trace}");
    assert!(trace.contains("method\tMain.add(JJ)J\n") && trace.contains(".applyAsLong(JJ)J\n"));

    for algorithm in ["rta", "0-1cfa"] {
        sandbox.run(&format!("cg app.jar --entry Main --algo {algorithm} -o g.json")).ok();
        let compared = sandbox.run("compare wala-trace.txt g.json").exits(1);
        compared.prints("recall: 100.00% of the methods that ran, and 100.00% of the edges");
    }
}

const BY_NAME: &str = r#"
public class Main {
  public static void main(String[] args) throws Exception {
    Class<?> plugin = Class.forName(args[0]);
    Object made = plugin.getConstructor().newInstance();
    plugin.getMethod(args[1], int.class).invoke(made, 1);
    ((Runnable) plugin.getField(args[2]).get(made)).run();
    Runtime.getRuntime().halt(0);
  }

  public static class Plugin {
    public Runnable task = () -> work();
    public void start(int times) {}
    static void work() {}
  }
}"#;

#[test]
fn a_trace_shows_what_reflection_hid_and_then_closes_the_gap() {
    let sandbox = Sandbox::new();
    sandbox.compile(&[("Main.java", BY_NAME)]);
    sandbox.run("edit app.jar --trace -o traced.jar").ok();
    java(&sandbox, "-Dwala.trace=run.txt -cp traced.jar Main 'Main$Plugin' start task");
    let recall = |flags: &str| {
        sandbox.run(&format!("cg app.jar --entry Main --startup off -o g.json{flags}")).ok();
        sandbox.run("compare run.txt g.json --format json").exits(1).json()["recall"].clone()
    };
    assert!(recall("")["methods"].as_f64().unwrap() < 1.0);
    assert_eq!(recall(" --resources run.txt"), json!({"methods": 1.0, "edges": 1.0}));

    let trace = sandbox.read("run.txt");
    for saved in as_saved(&trace) {
        sandbox.write("saved", saved);
        sandbox.run("compare run.txt saved").ok();
    }
    sandbox.write("cut", format!("{trace}call\tMain.ma"));
    sandbox.run("compare cut g.json").fails("is not an entry of a trace");
    sandbox.write("newer", trace.replace("trace 1", "trace 2"));
    sandbox.run("compare newer g.json").fails("a trace of version 2");
}

#[test]
fn a_method_that_would_grow_too_large_records_less() {
    let sandbox = Sandbox::new();
    let calls = |count| format!("{} return", "invokestatic Big.leaf()V ".repeat(count));
    let class = Assembler::new("public Big")
        .method(MAIN, "invokestatic Big.large()V invokestatic Big.full()V return")
        .method("static large()V", &calls(12_000))
        .method("static full()V", &calls(21_844))
        .method("static leaf()V", "return");
    sandbox.jar("app.jar", &[class.file()]);
    sandbox
        .run("edit app.jar --trace -o traced.jar")
        .ok()
        .warns("Big.large()V is too large, so its calls are not traced")
        .warns("Big.full()V is too large, so it is not traced");
    java(&sandbox, "-cp traced.jar Big");
    let expected = "# wala-rs trace 1\n\
        method\tBig.main([Ljava/lang/String;)V\n\
        call\tBig.main([Ljava/lang/String;)V\t0\tBig.large()V\n\
        method\tBig.large()V\n\
        method\tBig.leaf()V\n\
        call\tBig.main([Ljava/lang/String;)V\t3\tBig.full()V\n";
    assert_eq!(sandbox.read("wala-trace.txt"), expected);
}

#[test]
fn an_empty_finalizer_stays_empty() {
    let sandbox = Sandbox::new();
    sandbox.jar(
        "app.jar",
        &[class_with_main("A", "").method("protected finalize()V", "return").file()],
    );
    sandbox.run("edit app.jar --trace -o traced.jar").ok();
    let listed = sandbox.shell("$JAVA_HOME/bin/javap -p -c -cp traced.jar A").ok();
    listed.prints("Recorder.enter").prints("finalize();\n    Code:\n       0: return");
}

#[test]
fn mistakes_are_named_and_never_stop_the_traced_program() {
    let sandbox = Sandbox::new();
    sandbox.run("edit shop.jar --trace -o traced.jar").ok();
    sandbox.run("edit traced.jar --trace -o twice.jar").fails("traced.jar is traced already");
    sandbox.write("A.class", class_with_main("A", "").bytes());
    sandbox.run("edit A.class --trace -o B.class").fails("give the jar or the folder");
    let ran = java(&sandbox, "-Dwala.trace=no/such/folder -jar traced.jar");
    assert_eq!(ran.warns("the trace cannot be written").out, java(&sandbox, "-jar shop.jar").out);
}

#[test]
fn the_recorder_is_compiled_from_its_sources() {
    let folder = repository_root().join("crates/edit/src/trace/recorder");
    let (sources, classes): (Vec<_>, Vec<_>) =
        files_under(folder).into_iter().partition(|file| file.0.ends_with(".java"));
    let sources = Vec::from_iter(sources.iter().map(|it| (&*it.0, str::from_utf8(&it.1).unwrap())));
    let compiled = compile_with(17, &sources, &["--release", "8", "-Xlint", "-Werror"]);
    let is_current = files_under(compiled.path().join("wala/trace")) == classes;
    assert!(is_current, "run scripts/build-recorder");
}
