//! Dependencies: the forms of `--lib`, and the commands that docs/builds.md gives for real builds.

use std::fs;

use wala_testkit::{files_under, program, repository_root};

use crate::sandbox::*;

/// Runs the commands under one heading of the page, in a copy of `examples/builds`.
fn follow_the_page(heading: &str, tool: &str) {
    let (sandbox, root) = (Sandbox::new(), repository_root());
    files_under(root.join("examples/builds"))
        .iter()
        .for_each(|(name, bytes)| sandbox.write(name, bytes));
    let page = fs::read_to_string(root.join("docs/builds.md")).unwrap();
    let section = page.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    for shown in section.split("```groovy\n").skip(1) {
        assert!(sandbox.read("build.gradle").contains(shown.split("```").next().unwrap()));
    }
    let commands = section.lines().filter_map(|line| line.strip_prefix("    "));
    let commands =
        Vec::from_iter(commands.filter(|it| it.starts_with(tool) || it.starts_with("wala-rs")));
    assert_eq!(commands.len(), 2);
    let tools = program(tool).parent().unwrap().to_owned();
    let setting = format!("export PATH={tools:?}:$PATH GRADLE_OPTS=-Dorg.gradle.daemon=false");
    sandbox.shell(&format!("{setting}; {}", commands[0])).ok();
    let ran = sandbox.shell(&format!("{} --format methods", commands[1])).ok();
    assert_eq!(ran.err, "");
    // The second is in a dependency of the dependency.
    ran.prints("org.apache.commons.text.WordUtils.capitalize(")
        .prints("org.apache.commons.lang3.StringUtils.isEmpty(");
}

#[test]
fn maven() {
    follow_the_page("Maven", "mvn");
}

#[test]
fn gradle() {
    follow_the_page("Gradle", "gradle");
}

#[test]
fn a_library_may_be_a_folder_a_wildcard_or_a_list() {
    let sandbox = Sandbox::new();
    let main = "package p; public class Main { public static void main(String[] args) { org.Lib.hitLibrary(); } }";
    let library = "package org; public class Lib { public static void hitLibrary() { } }";
    sandbox.compile(&[("p/Main.java", main), ("org/Lib.java", library)]);
    sandbox.write("dépôt/lib.jar", fs::read(sandbox.path("lib.jar")).unwrap());
    let with = |library: &str| sandbox.marks(&format!("app.jar --jdk none --lib {library}"));
    assert_eq!([with("dépôt"), with("dépôt/*")], ["hitLibrary"; 2]);
    for bytes in as_saved("# from the build\nnot-built:../shop.jar\nlib.jar\n") {
        sandbox.write("dépôt/list", &bytes);
        assert_eq!(with("@dépôt/list"), "hitLibrary", "{bytes:?}");
    }
    sandbox.write("folders", "dépôt");
    assert_eq!([with("@folders"), with("dépôt/*.jar")], ["hitLibrary"; 2]);
    sandbox.write("none", "");
    sandbox.run("cg app.jar --jdk none --lib @none").ok().warns("none: it lists no libraries");
    sandbox.run("cg app.jar --lib @gone").fails("cannot read gone");
    sandbox.run("cg app.jar --lib @lib.jar").fails("lib.jar:1:");
    sandbox.run("cg app.jar --lib @none -o none").fails("it is an input");
}
