//! Bad flags and bad inputs: an error or a warning that names the cause.

use std::fs;

use wala_testkit::assembler::Assembler;

use crate::sandbox::*;

#[test]
fn only_what_works_is_accepted() {
    let sandbox = Sandbox::new();
    let with = |flags: &str| sandbox.run(&format!("cg shop.jar {flags}"));
    for algo in ["0obj", "+2obj", "obj", "2objs", "selective-2cfa", "99999999999cfa"] {
        with(&format!("--algo {algo}"))
            .fails("ra, cha, rta, 0cfa, 0-1cfa, 0-1-container-cfa, tca-names")
            .warns("tca-expand-this, 1cfa, 2cfa…, 1obj");
    }
    with("--reflection all").fails("off, constants, full");
    with("--startup maybe").fails("--startup");
    with("--threads 0").fails("--threads");
    with("--format svg").fails("graphml");
    with("--only lib").fails("app");
    sandbox.run("cg").fails("<INPUT>");
    sandbox.run("why shop.jar").fails("--to");
    sandbox.run("--help").ok().prints("compare");
}

#[test]
fn every_algorithm_and_setting_reaches_the_library() {
    let sandbox = Sandbox::new();
    for algo in ["ra", "cha", "rta", "0cfa", "0-1cfa", "0-1-container-cfa", "1cfa", "2obj", "3type"]
    {
        let flags = format!("--algo {algo} --reflection off --startup off");
        let graph =
            sandbox.run(&format!("cg shop.jar --jdk none --format json {flags}")).ok().json();
        let settings = ["algo", "reflection", "startup"].map(|key| text(&graph["analysis"][key]));
        assert_eq!(settings, [algo, "off", "off"]);
    }
}

#[test]
fn an_input_that_cannot_be_read_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("cut.jar", &fs::read(sandbox.path("shop.jar")).unwrap()[..2000]);
    sandbox.write("notes.txt", "hello");
    sandbox.run("cg nowhere.jar").fails("nowhere.jar does not exist");
    sandbox.run("cg cut.jar").fails("cannot read cut.jar");
    sandbox.run("cg notes.txt").fails("cannot read notes.txt");
    sandbox.run("cg shop.jar --lib nowhere.jar").fails("nowhere.jar does not exist");
    sandbox.run("cg shop.jar --jdk .").fails("is not a JDK");
    assert!(!sandbox.run("cg \u{1b}[2J.jar").fails("does not exist").err.contains('\u{1b}'));
}

#[test]
fn what_is_left_out_is_a_warning_in_every_format() {
    let sandbox = Sandbox::new();
    let calls = "invokestatic p/Cycle.f()V invokestatic p/Main.bad()V invokestatic p/Main.good()V";
    let main = class_with_main("p/Main", calls).method("static bad()V", "pop return");
    let cycle = Assembler::new("p/Cycle extends p/Cycle");
    let manifest = file("META-INF/MANIFEST.MF", "Class-Path: gone.jar\n");
    sandbox.jar("a.jar", &[main.method("static good()V", "return").file(), cycle.file(), manifest]);
    for format in ["methods", "tsv"] {
        let ran = sandbox.run(&format!("cg a.jar --jdk none --format {format}")).ok();
        ran.prints("p.Main.good()V")
            .warns("there is no JDK")
            .warns("gone.jar")
            .warns("a.jar!/p/Cycle.class has a cycle")
            .warns("warning: p.Main.bad()V");
    }
}

#[cfg(unix)]
#[test]
fn a_machine_without_java_gets_a_graph_and_a_warning() {
    let ran = Sandbox::new().shell(&format!("JAVA_HOME= PATH=/nowhere '{BINARY}' cg shop.jar"));
    ran.ok().warns("there is no JDK").prints("with no JDK");
}
