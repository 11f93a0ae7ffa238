//! The order of gaps, and what each says would close it.

use wala_testkit::assembler::Assembler;

use crate::sandbox::*;

#[test]
fn the_nearest_to_the_application_come_first() {
    let sandbox = Sandbox::new();
    let library = Assembler::new("public q/Lib")
        .method(
            "public static near()V",
            "invokestatic q/Lib.far()V invokestatic z/Near.f()V return",
        )
        .method("static far()V", "invokestatic a/Far.f()V return");
    let main = class_with_main("p/Main", "invokestatic q/Lib.near()V invokestatic z/Own.f()V");
    sandbox.jar("a.jar", &[main.file()]);
    sandbox.jar("b.jar", &[library.file()]);
    let ran = sandbox.run("cg a.jar --lib b.jar --jdk none --format json").ok();
    let graph = ran.json();
    let missing = items(&graph["gaps"]).filter(|gap| gap["kind"] == "missing-class");
    let found = missing.map(|gap| {
        format!("{} {} {}", text(&gap["subject"]), gap["distance"], text(&gap["remedy"]))
    });
    assert_eq!(
        Vec::from_iter(found),
        ["z.Own 0 --lib JAR", "z.Near 1 --lib JAR", "a.Far 2 --lib JAR"]
    );

    let summary = sandbox.run("cg a.jar --lib b.jar --startup off --algo rta").ok().out;
    let lines = summary.split("\n\n").find(|part| part.starts_with("Gaps")).unwrap();
    assert_eq!(lines.lines().count(), 3, "{summary}");
    assert!(lines.contains("nearest: missing-class: z.Own"), "{summary}");
}
