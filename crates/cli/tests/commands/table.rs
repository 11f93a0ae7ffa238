//! `wala-rs table`.

use std::fs;

use serde_json::Value;
use wala_testkit::repository_root;

use crate::sandbox::*;

const SMALL: &str = "--jdk none --startup off";

#[test]
fn each_row_has_the_figures_of_its_own_graph() {
    let sandbox = Sandbox::new();
    let line =
        format!("table shop.jar {SMALL} --algos ra,2obj --algos rta --algo cha --format json");
    let table = sandbox.run(&line).ok().json();
    assert!(items(&table["rows"]).map(|row| text(&row["algo"])).eq(["ra", "2obj", "rta", "cha"]));
    for row in items(&table["rows"]) {
        let cg = |flags| {
            sandbox.run(&format!("cg shop.jar {SMALL} --algo {} {flags}", text(&row["algo"])))
        };
        let graph = cg("--format json").json();
        for (key, count) in graph["counts"].as_object().unwrap() {
            assert_eq!(&row[key], count, "{key}");
        }
        assert_eq!(row["app_edges"], cg("--only app --format tsv").out.lines().count() - 1);
        let gaps = items(&table["gaps"]).filter(|gap| gap["algo"] == row["algo"]);
        assert!(gaps.map(|gap| &gap["cause"]).eq(items(&graph["gaps"]).map(|gap| &gap["cause"])));
    }
}

#[test]
fn every_algorithm_opens_the_program_itself() {
    let ran = Sandbox::new().run(&format!("table shop.jar {SMALL} --algos ra,cha,rta -v")).ok();
    assert_eq!(ran.err.matches("opened shop.jar").count(), 3);
    assert_eq!(ran.err.matches("warning: ").count(), 1, "{}", ran.err);
}

#[test]
fn the_ready_config_writes_one_set_of_measurements_in_every_format() {
    let sandbox = Sandbox::new();
    sandbox.write("scala.toml", fs::read(repository_root().join("configs/scala.toml")).unwrap());
    let ran = sandbox.run(&format!("run scala.toml shop.jar {SMALL} -v")).ok();
    let cells = |text: &str, between: char| -> Vec<Vec<String>> {
        let cell = |it: &str| it.trim_matches([' ', '\\']).replace(',', "");
        let row = |line: &str| {
            line.split(between).map(cell).filter(|it| !it.is_empty()).take(7).collect()
        };
        text.lines().filter(|line| line.contains("shop.jar")).map(row).collect()
    };
    let rows = cells(&sandbox.read("table.csv"), ',');
    assert_eq!(ran.err.matches("opened shop.jar").count(), rows.len());
    assert_eq!(cells(&ran.out, ' '), rows);
    assert_eq!(cells(&sandbox.read("table.md"), '|'), rows);
    assert_eq!(cells(&sandbox.read("table.tex"), '&'), rows);

    let usual = sandbox.run(&format!("table shop.jar {SMALL} --format json")).ok().json();
    let keys = ["algo", "methods", "edges", "app_methods", "app_edges"];
    let figures = |row: &Value| keys.map(|key| row[key].to_string().replace('"', "")).to_vec();
    assert!(items(&usual["rows"]).map(figures).eq(rows.iter().map(|row| &row[1..6])));
}

#[cfg(unix)]
#[test]
fn a_name_stays_text_in_every_format() {
    let sandbox = Sandbox::new();
    let name = "=[a|b],\"<i>\"&_$%\\\n.jar";
    fs::copy(sandbox.path("shop.jar"), sandbox.path(name)).unwrap();
    let table =
        |format| sandbox.run(&format!("table {name} {SMALL} --algos rta --format {format}")).ok();
    table("csv").prints(concat!(
        "program,algo,methods,edges,app_methods,app_edges,seconds,complete\n",
        r#""'=[a|b],""<i>""&_$%\\n.jar",rta,"#
    ));
    table("markdown").prints(concat!(
        "|---|---|--:|--:|--:|--:|--:|\n",
        r#"| \=\[a\|b\]\,\"\<i\>\"\&\_\$\%\\\\n.jar | rta | "#
    ));
    table("latex").prints("\\begin{tabular}{llrrrrr}\n").prints(concat!(
        r#"={[}a\textbar{}b],"\textless{}i\textgreater{}"\&\_\$\%"#,
        r"\textbackslash{}\textbackslash{}n.jar & rta & "
    ));
    assert_eq!(table("json").json()["program"], name);
}

#[test]
fn a_budget_marks_the_rows_that_it_ends() {
    let sandbox = Sandbox::new();
    let line = "table shop.jar --algos ra,rta --timeout 0.001";
    sandbox
        .run(line)
        .exits(3)
        .prints("rta (incomplete)")
        .warns("warning: rta: the result is incomplete");
    sandbox.run(&format!("{line} -o t.csv")).exits(3);
    assert_eq!(sandbox.read("t.csv").matches(",false\n").count(), 2);
}

#[test]
fn mistakes_are_refused_before_any_work() {
    let sandbox = Sandbox::new();
    sandbox.run("table shop.jar --algos rta,2ojb").fails("2ojb");
    sandbox.run("table nowhere.jar --algos 2obj,rta --heap-depth 1").fails("no effect on rta");
    sandbox.run("table shop.jar -o t.dot").fails("text, csv, markdown, latex, json");
    sandbox.write("a.toml", "[[table]]\nalgos = ['rta', '2ojb']\n");
    sandbox.run("run a.toml shop.jar").fails("did you mean `2obj`?");
    assert_eq!(sandbox.listing(), ["a.toml", "shop.jar"]);
}
