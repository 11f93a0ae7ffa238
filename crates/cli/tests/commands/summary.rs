//! The default text of `cg`, and `--stats`.

use std::fs;

use crate::sandbox::*;

#[track_caller]
fn assert_fits_a_screen(text: &str) {
    assert!(text.lines().count() <= 24, "{text}");
    assert!(text.lines().all(|line| line.chars().count() <= 100), "{text}");
}

#[test]
fn it_says_what_was_analysed_and_what_to_type_next() {
    let ran = Sandbox::new().run("cg shop.jar").ok();
    assert_eq!(ran.err, "");
    assert_fits_a_screen(&ran.out);
    ran.prints("Call graph by 0-1cfa, with JDK 17, of shop.jar")
        .prints("the manifest's main class: com.shop.Main.main")
        .prints("0 in the application, 0 in libraries")
        .prints("wala-rs why shop.jar --to com.shop.Card.pay");
}

#[test]
fn many_gaps_with_long_names_still_fit() {
    let sandbox = Sandbox::new();
    let package = "long/".repeat(30);
    let calls: String = (0..50).map(|it| format!("invokestatic {package}Gone{it}.f()V ")).collect();
    sandbox.jar("a.jar", &[class_with_main("p/Main", &calls).file()]);
    let ran = sandbox.run("cg a.jar --startup off").ok().warns("(and 49 more); `--lib` adds");
    assert_fits_a_screen(
        &ran.prints("50 in the application").prints("in p.Main.main; try `--lib JAR`").out,
    );
}

#[cfg(unix)]
#[test]
fn the_next_commands_can_be_pasted() {
    let sandbox = Sandbox::new();
    fs::copy(sandbox.path("shop.jar"), sandbox.path("-it's a $hop.jar")).unwrap();
    fs::copy(sandbox.path("shop.jar"), sandbox.path("new\nline")).unwrap();
    let line =
        r#"wala-rs cg --jdk none --entry 'com.shop.M*' --lib new*line -- "-it's a \$hop.jar""#;
    let ran = sandbox.shell(line).ok();
    let commands: Vec<_> = ran.out.split_once("Next:\n").unwrap().1.lines().collect();
    assert_eq!(commands.len(), 4);
    commands.into_iter().for_each(|command| drop(sandbox.shell(command).ok()));
}

#[test]
fn stats_agree_with_the_graph() {
    let sandbox = Sandbox::new();
    let graph =
        sandbox.run("cg shop.jar --jdk none --algo cha --format json --stats s").ok().json();
    let stats: serde_json::Value = serde_json::from_str(&sandbox.read("s")).unwrap();
    assert_eq!((&stats["schema"], &stats["gaps"]), (&graph["schema"], &graph["gaps"]));
    for count in ["methods", "app_methods", "edges", "poly_calls", "may_fail_casts"] {
        assert!(stats[count].as_u64() > Some(0) && stats[count] == graph["counts"][count]);
    }
    let seconds = |phase: &str| stats["seconds"][phase].as_f64().unwrap();
    let sum: f64 = ["load", "solve", "graph", "write"].map(seconds).iter().sum();
    assert!((sum - seconds("total")).abs() < 1e-4);
    assert!(!cfg!(target_os = "linux") || stats["peak_bytes"].as_u64() > Some(1 << 20));
}
