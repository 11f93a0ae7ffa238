//! What users have stored opens whole: the files in `tests/stored`, a folder for each release.

use std::fs;

use serde_json::Value;
use wala::typestate::Protocol;
use wala::{CallGraph, Extent, GraphFormat};
use wala_testkit::{files_under, repository_root};

use crate::sandbox::*;

const BATCH: &str = "batch list.txt --config batch.toml -o results";

/// A copy of each folder.
fn releases() -> Vec<Sandbox> {
    let entries = fs::read_dir(repository_root().join("tests/stored")).unwrap();
    let folders = entries.map(|it| it.unwrap().path()).filter(|it| it.is_dir());
    let copies = Vec::from_iter(folders.map(|folder| {
        let sandbox = Sandbox::new();
        files_under(folder).into_iter().for_each(|(name, bytes)| sandbox.write(&name, bytes));
        sandbox
    }));
    assert!(!copies.is_empty());
    copies
}

/// Whether `new` has all of `old`. Its objects may have more members.
fn keeps(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| keeps(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| keeps(new, old))
        }
        _ => new == old,
    }
}

#[test]
fn a_config_runs_with_its_rules_models_protocols_and_patches() {
    for sandbox in releases() {
        let ran = sandbox.run("run wala.toml").exits(1);
        let expected = sandbox.read("expected.txt");
        expected.lines().fold(ran, |ran, line| ran.prints(line));
        sandbox.run("find patched.jar --jdk none --pattern ldc[\"patched\"]").ok();
    }
}

#[test]
fn a_graph_is_read_whole_in_each_format() {
    for sandbox in releases() {
        let (graph, mut again) = (CallGraph::from_file(sandbox.path("graph.json")), Vec::new());
        graph.unwrap().write(GraphFormat::Json, Extent::All, &mut again).unwrap();
        let stored = serde_json::from_str(&sandbox.read("graph.json")).unwrap();
        assert!(keeps(&serde_json::from_slice(&again).unwrap(), &stored));
        for other in ["graph.tsv", "graph.methods", "graph.probe"] {
            sandbox.run(&format!("compare graph.json {other}")).ok();
        }
        let compared = sandbox.run("compare trace.txt graph.json --format json").json();
        assert_eq!(compared["a"]["edges"], sandbox.read("trace.txt").matches("\ncall\t").count());
    }
}

#[test]
fn a_learned_protocol_is_read_whole() {
    for sandbox in releases() {
        let printed = Protocol::from_file(sandbox.path("Timer.toml")).unwrap().to_string();
        let stored = sandbox.read("Timer.toml");
        let is_kept = |line: &str| line.starts_with("version") || printed.contains(line);
        assert!(stored.lines().all(is_kept), "{printed}");
    }
}

#[test]
fn a_batch_resumes_with_the_rows_that_it_has() {
    for sandbox in releases() {
        let stored = sandbox.read("results/summary.csv");
        fs::remove_file(sandbox.path("results/summary.csv")).unwrap();
        // Its programs are gone, so a row that were made again would be an error.
        sandbox.run(BATCH).ok().prints("1 done");
        let again = sandbox.read("results/summary.csv");
        assert_eq!(again.lines().count(), stored.lines().count());
        assert!(
            again.lines().zip(stored.lines()).all(|(new, old)| new.starts_with(old)),
            "{again}"
        );
    }
}

#[test]
fn what_a_later_release_may_write_is_refused_and_left_alone() {
    let sandbox = releases().remove(0);
    let files = files_under(sandbox.path("results"));
    let record = &files.iter().find(|it| it.0.ends_with("record.json")).unwrap().0;
    let schema = ("\"schema\": 1", "\"schema\": 99");
    let (why, run) = ("why graph.json --to *.pay", "run wala.toml");
    for (file, (old, new), command, message) in [
        ("graph.json", schema, why, "it has schema 99"),
        ("graph.json", ("\"direct\"", "\"novel\""), why, "from a newer wala-rs"),
        ("results/batch.json", schema, BATCH, "a newer wala-rs"),
        (&format!("results/{record}"), schema, BATCH, "a newer wala-rs"),
        ("trace.txt", ("trace 1", "trace 99"), "compare trace.txt graph.json", "version 99"),
        ("Timer.toml", ("version = 1", "version = 99"), run, "99"),
        ("wala.toml", ("inputs =", "novel = 1\ninputs ="), run, "there is no key `novel`"),
        ("rules.toml", ("id =", "novel = 1\nid ="), run, "there is no key `novel`"),
        ("models.toml", ("complete =", "novel = 1\ncomplete ="), run, "`novel`"),
        ("patches.toml", ("imports =", "novel = 1\nimports ="), run, "`novel`"),
    ] {
        let stored = sandbox.read(file);
        let newer = stored.replacen(old, new, 1);
        sandbox.write(file, &newer);
        sandbox.run(command).exits(2).warns(message);
        assert_eq!(sandbox.read(file), newer);
        sandbox.write(file, stored);
    }
}
