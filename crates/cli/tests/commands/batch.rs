//! `wala-rs batch`, and Parquet as DuckDB reads it.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use wala_testkit::{files_under, program};

use crate::sandbox::*;

const CONFIG: &str = "jdk = 'none'\n[[cg]]\n[[cg]]\noutput = 'graph.json'\n";
const BATCH: &str = "batch list.txt --config wala.toml -o out";

fn query(sandbox: &Sandbox, sql: &str) -> Value {
    sandbox.write("query.sql", sql);
    let out =
        sandbox.shell(&format!("'{}' -json < query.sql", program("duckdb").display())).ok().out;
    serde_json::from_str(&out).unwrap_or_else(|_| panic!("{out}"))
}

fn outcomes(sandbox: &Sandbox) -> String {
    let rows = query(sandbox, "select outcome from 'out/summary.parquet'");
    Vec::from_iter(items(&rows).map(|row| text(&row["outcome"]))).join(" ")
}

/// The files of all programs, but for those with times.
fn results(sandbox: &Sandbox, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let files = files_under(sandbox.path(folder).join("programs")).into_iter();
    files.filter(|file| !file.0.ends_with("record.json")).collect()
}

fn with_programs(count: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    let names = Vec::from_iter((0..count).map(|number| format!("{number}.jar")));
    for (number, name) in names.iter().enumerate() {
        sandbox.jar(name, &[class_with_main(&format!("M{number}"), "").file()]);
    }
    sandbox.write("list.txt", names.join("\n"));
    sandbox.write("wala.toml", CONFIG);
    sandbox
}

#[test]
fn each_program_has_a_row_whatever_becomes_of_it() {
    let sandbox = with_programs(0);
    sandbox.write("cut.jar", &std::fs::read(sandbox.path("shop.jar")).unwrap()[..100]);
    sandbox.jar("=a, \"b\".jar", &[class_with_main("A", "invokestatic L.f()V").file()]);
    sandbox
        .jar("-lib.jar", &[class_with_main("L", "").method("public static f()V", "return").file()]);
    let list =
        "# jars\nshop.jar\ncut.jar\n../nowhere.jar\n=a, \"b\".jar\t-lib.jar\nshop.jar\nnul\0.jar\n";
    sandbox.write("list.txt", list);
    sandbox.run(BATCH).ok().prints("5 programs: 2 done, 3 error");
    assert_eq!(outcomes(&sandbox), "done error error done error");

    let rows = query(&sandbox, "from 'out/summary.parquet'");
    let alone = sandbox.run("cg shop.jar --jdk none --format json --stats stats.json").ok().out;
    assert_eq!(sandbox.read(&format!("out/{}/graph.json", text(&rows[0]["folder"]))), alone);
    let stats: Value = serde_json::from_str(&sandbox.read("stats.json")).unwrap();
    assert!(["methods", "app_methods", "edges"].iter().all(|it| rows[0][it] == stats[it]));
    assert!(text(&rows[2]["message"]).contains("nowhere.jar") && rows[2]["edges"].is_null());
    assert!(
        sandbox.read(&format!("out/{}/graph.json", text(&rows[3]["folder"]))).contains("L.f()V")
    );
    let figures = "select outcome, methods, edges, folder from";
    let [csv, parquet] =
        ["csv", "parquet"].map(|it| query(&sandbox, &format!("{figures} 'out/summary.{it}'")));
    assert_eq!(csv, parquet);
    assert!(sandbox.read("out/summary.csv").contains("\n\"'=a, \"\"b\"\".jar\\t-lib.jar\",done,"));

    for saved in as_saved("shop.jar\n\"cut.jar\"\n") {
        sandbox.write("list.txt", saved);
        sandbox.run(BATCH).ok().prints("2 programs: 1 done, 1 error");
    }
}

#[test]
fn a_run_that_is_killed_or_done_in_parts_gives_the_same_results() {
    let sandbox = with_programs(24);
    sandbox.run(BATCH).ok();
    let whole = results(&sandbox, "out");
    assert_eq!(whole.keys().filter(|it| it.ends_with("graph.json")).count(), 24);

    let records = "cat killed/programs/*/*/record.json 2>/dev/null";
    let start = "wala-rs batch list.txt --config wala.toml -o killed --jobs 1";
    let wait = format!("until [ $({records} | grep -c schema) -ge 3 ]; do sleep 0.005; done");
    let before = sandbox.shell(&format!("{start} & {wait}; kill -9 $!; wait; {records}")).ok().out;
    sandbox.shell(start).ok().prints("24 done");
    assert_eq!(results(&sandbox, "killed"), whole);
    let after = sandbox.shell(records).ok().out;
    assert!(
        before.split_inclusive("\n}\n").all(|record| after.contains(record)),
        "one was done again"
    );

    let part = |it| format!("wala-rs batch list.txt --config wala.toml -o parts --part {it}/3");
    sandbox.shell(&format!("{} & {} & {} & {}; wait", part(1), part(2), part(3), part(3))).ok();
    assert!(!sandbox.path("parts/summary.csv").exists());
    assert_eq!(results(&sandbox, "parts"), whole);
}

#[test]
fn only_what_has_changed_or_is_retried_runs_again() {
    let sandbox = with_programs(2);
    sandbox.write("list.txt", "0.jar\n1.jar\nlate.jar");
    sandbox.run(&format!("{BATCH} --max-memory 1k")).ok();
    assert_eq!(outcomes(&sandbox), "incomplete incomplete error");
    sandbox.jar("late.jar", &[class_with_main("Late", "").file()]);
    sandbox.run(BATCH).ok();
    assert_eq!(outcomes(&sandbox), "incomplete incomplete done");
    std::fs::remove_file(sandbox.path("late.jar")).unwrap();
    sandbox.run(&format!("{BATCH} --retry")).ok();
    assert_eq!(outcomes(&sandbox), "done done done");
}

#[test]
fn a_config_file_can_ask_for_the_batch() {
    let sandbox = with_programs(2);
    let table = "[batch]\nlist = '../list.txt'\noutput = '../out'\njobs = 1\n";
    sandbox.write("runs/wala.toml", format!("{CONFIG}{table}"));
    sandbox.run("run runs/wala.toml --max-memory 1k").ok().prints("2 incomplete");
    sandbox.write("runs/wala.toml", format!("{CONFIG}{table}retry = true"));
    sandbox.run("run runs/wala.toml").ok().prints("2 done");
    sandbox.run("run runs/wala.toml 0.jar").ok().prints("Reachable methods");
    sandbox.run("run runs/wala.toml --algo rta").fails("`--algo` cannot apply");
    sandbox.write("wala.toml", "[batch]\noutput = 'out'");
    sandbox.run("run wala.toml").fails("`batch` needs `list`");
}

#[test]
fn a_budget_in_a_table_holds_until_a_flag_replaces_it() {
    let sandbox = with_programs(1);
    sandbox.write("wala.toml", "jdk = 'none'\n[[cg]]\nmax-memory = '1k'");
    sandbox.run(BATCH).ok().prints("1 incomplete");
    sandbox.run(&format!("{BATCH} --retry --max-memory 2g")).ok().prints("1 done");
}

#[test]
fn a_config_moves_together_with_its_results() {
    let sandbox = with_programs(1);
    sandbox.write("old/libraries.txt", "../shop.jar");
    sandbox.write("old/wala.toml", "jdk = 'none'\nlib = ['@libraries.txt', 'a.jar:../shop.jar']");
    let batch =
        |folder| format!("wala-rs batch list.txt --config {folder}/wala.toml -o {folder}/out");
    sandbox.shell(&format!("{} && mv old new && {}", batch("old"), batch("new"))).ok();
}

#[test]
fn a_process_that_hangs_costs_one_row() {
    let sandbox = with_programs(1);
    // Reading it waits for a writer that never comes.
    sandbox.shell("mkfifo hangs.txt").ok();
    sandbox.write("list.txt", "0.jar\t@hangs.txt\n0.jar\n");
    sandbox.run(&format!("{BATCH} --timeout 1")).ok();
    assert_eq!(outcomes(&sandbox), "stopped done");
}

#[test]
fn mistakes_are_refused_before_any_program_runs() {
    let sandbox = with_programs(1);
    for (config, message) in [
        ("algo = 'rtaa'", "did you mean `rta`"),
        ("algo = 'rta'\n[[taint]]", "has no points-to sets"),
        ("output = 'log.txt'", "a batch writes it"),
    ] {
        sandbox.write("wala.toml", config);
        sandbox.run(BATCH).fails(message);
        assert!(!sandbox.path("out").exists());
    }
    sandbox.write("wala.toml", CONFIG);
    sandbox.run("batch shop.jar --config wala.toml -o out").fails("not a list of programs");
    sandbox.run("batch list.txt --config wala.toml -o .").fails("it has other files");
    sandbox.run(&format!("{BATCH} --part 4/3")).fails("such as 3/8");
    sandbox.run(BATCH).ok();
    sandbox.write("wala.toml", format!("timeout = 99\n{CONFIG}"));
    sandbox.run(BATCH).ok();
    sandbox.write("wala.toml", format!("algo = 'rta'\n{CONFIG}"));
    sandbox.run(BATCH).fails("the results of other settings");
}

#[test]
fn a_graph_in_parquet_has_the_edges_of_its_tsv() {
    let sandbox = Sandbox::new();
    // The first has several groups of rows.
    for (flags, only, least) in [("--algo rta", "", 1 << 17), ("--jdk none", "only = 'app'", 10)] {
        let table = |ending| format!("[[cg]]\n{only}\noutput = 'g.{ending}'\n");
        sandbox.write("wala.toml", table("tsv") + &table("parquet"));
        sandbox.run(&format!("run wala.toml shop.jar {flags}")).ok();
        let (parquet, tsv) =
            ("select caller, \"offset\", line, callee from 'g.parquet'", "from 'g.tsv'");
        let differing = format!(
            "select count(*) from (({parquet} except all {tsv}) union all ({tsv} except all {parquet}))"
        );
        let found = query(
            &sandbox,
            &format!(
                "select count(*) > {least} as is_large, ({differing}) as differing from 'g.parquet'"
            ),
        );
        assert_eq!(
            (found[0]["is_large"].to_string().trim_matches('"'), &found[0]["differing"]),
            ("true", &json!(0))
        );
    }
}
