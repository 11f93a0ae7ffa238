//! A run that goes past its time or memory ends with exit code 3, and writes what it has found.

use serde_json::Value;

use crate::sandbox::{Sandbox, items, text};

/// No machine finishes this.
fn endless(command: &str, flags: &str) -> String {
    format!("{command} shop.jar --jdk {} --algo 9cfa {flags}", wala_testkit::jdk(17).display())
}

#[test]
fn a_time_out_leaves_a_graph_that_is_marked_and_can_be_read() {
    let sandbox = Sandbox::new();
    sandbox.run(&endless("cg", "--timeout 0.5 -o graph.json")).exits(3).warns("time-out of 0.5 s");
    let graph: Value = serde_json::from_str(&sandbox.read("graph.json")).unwrap();
    assert_eq!(
        (&graph["complete"], text(&graph["gaps"][0]["kind"])),
        (&Value::Bool(false), "budget")
    );
    assert!(
        items(&graph["methods"])
            .any(|method| text(&method["name"]).starts_with("com.shop.Main.main"))
    );
    sandbox
        .run("why graph.json --to com.shop.Voucher.pay")
        .exits(1)
        .prints("unknown")
        .warns("incomplete");
    sandbox
        .run(&endless("why", "--timeout 0.2 --to com.shop.Voucher.pay"))
        .exits(3)
        .prints("unknown");
}

#[test]
fn a_selective_run_that_is_stopped_in_its_second_pass_gives_the_graph_of_its_first() {
    let sandbox = Sandbox::new();
    let methods = |flags| sandbox.run(&format!("cg shop.jar --format methods {flags}"));
    let stopped = methods("--algo selective-9obj --max-memory 500m").exits(3);
    assert!(stopped.out == methods("--algo 0-1cfa").ok().out);
}

#[test]
fn the_algorithms_that_go_by_types_stop_too() {
    let line =
        format!("cg shop.jar --jdk {} --algo ra --max-memory 1k", wala_testkit::jdk(17).display());
    Sandbox::new().run(&line).exits(3).prints("the result is incomplete");
}

#[test]
fn memory_stays_within_its_budget() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&endless("cg", "--max-memory 400m --stats stats.json -o graph.json"))
        .exits(3)
        .warns("400m");
    let stats: Value = serde_json::from_str(&sandbox.read("stats.json")).unwrap();
    assert_eq!(stats["complete"], false);
    assert!(
        stats["peak_bytes"].as_u64().is_none_or(|peak| (200 << 20..=400 << 20).contains(&peak)),
        "{}",
        stats["peak_bytes"]
    );
}

#[test]
fn a_budget_that_suffices_changes_nothing() {
    let sandbox = Sandbox::new();
    let graph = |flags: &str| {
        sandbox.run(&format!("cg shop.jar --jdk none --format json{flags}")).ok().json()
    };
    assert_eq!(graph(" --timeout 600 --max-memory 1t"), graph(""));
    assert_eq!(graph("")["complete"], true);
    for flag in ["--timeout 0", "--timeout=-1", "--timeout soon", "--timeout 1e99"] {
        sandbox.run(&format!("cg shop.jar {flag}")).fails("seconds");
    }
    sandbox.run("cg shop.jar --max-memory 512").fails("such as 512m");
}
