//! Every format of `cg` holds the same graph, in a fixed order, whatever the names are.

use std::collections::{BTreeSet, HashMap};

use serde_json::Value;
use wala_testkit::assembler::Assembler;

use crate::sandbox::*;

/// Caller, offset and callee.
type Edges = BTreeSet<[String; 3]>;

fn tsv_edges(tsv: &str) -> Edges {
    let rows: Vec<_> =
        tsv.strip_prefix("caller\toffset\tline\tcallee\n").unwrap().lines().collect();
    assert!(rows.is_sorted_by(|a, b| a < b));
    let edge = |row: &str| {
        let [caller, offset, _, callee] = row.split('\t').collect::<Vec<_>>().try_into().unwrap();
        [caller, offset, callee].map(str::to_owned)
    };
    rows.into_iter().map(edge).collect()
}

fn json_edges(graph: &Value) -> Edges {
    let at = |list: &str, index: &Value| &graph[list][index.as_u64().unwrap() as usize];
    let name = |method: &Value| text(&method["name"]).to_owned();
    let mut edges = Edges::new();
    for caller in items(&graph["methods"]) {
        for call in items(&caller["calls"]) {
            let callees = items(at("target_sets", &call["targets"])).map(|id| at("methods", id));
            edges.extend(callees.map(|it| [name(caller), call["offset"].to_string(), name(it)]));
        }
    }
    edges
}

fn graphml_edges(xml: &str) -> Edges {
    let document = roxmltree::Document::parse(xml).unwrap();
    let all = |tag| document.descendants().filter(move |it| it.tag_name().name() == tag);
    let data = |element: roxmltree::Node, key| {
        let data = element.children().find(|it| it.attribute("key") == Some(key));
        data.unwrap().text().unwrap().to_owned()
    };
    let names: HashMap<_, _> =
        all("node").map(|it| (it.attribute("id"), data(it, "name"))).collect();
    let end = |edge: roxmltree::Node, end| names[&edge.attribute(end)].clone();
    all("edge").map(|it| [end(it, "source"), data(it, "offset"), end(it, "target")]).collect()
}

/// Reads labels as Graphviz does: up to the first quote without a backslash.
fn dot_edges(dot: &str) -> Edges {
    assert!(dot.starts_with("digraph calls {\n") && dot.ends_with("\n}\n"));
    let (mut names, mut edges) = (HashMap::new(), Edges::new());
    for line in dot.lines().map(str::trim).filter(|line| line.starts_with('m')) {
        if let Some((id, rest)) = line.split_once(" [label=\"") {
            let (mut label, mut rest) = (String::new(), rest.chars());
            while let Some(c) = rest.next().filter(|&c| c != '"') {
                label.push(if c == '\\' { rest.next().unwrap() } else { c });
            }
            names.insert(id, label.replace("&amp;", "&"));
        } else {
            let words: Vec<_> = line.split([' ', '=', ',', ']']).collect();
            edges.insert([names[words[0]].clone(), words[4].to_owned(), names[words[2]].clone()]);
        }
    }
    edges
}

#[test]
fn all_formats_hold_the_same_edges() {
    let sandbox = Sandbox::new();
    for scope in ["", " --only app"] {
        let graph = |format| {
            sandbox.run(&format!("cg shop.jar --jdk none --algo cha --format {format}{scope}")).ok()
        };
        let edges = tsv_edges(&graph("tsv").out);
        assert!(edges.len() > 30);
        assert_eq!(json_edges(&graph("json").json()), edges);
        assert_eq!(graphml_edges(&graph("graphml").out), edges);
        assert_eq!(dot_edges(&graph("dot").out), edges);
    }
}

#[test]
fn only_app_keeps_the_edges_with_an_end_in_the_application() {
    let sandbox = Sandbox::new();
    let run = |flags| {
        sandbox.run(&format!("cg shop.jar --jdk none --algo cha --entry public {flags}")).ok().out
    };
    let is_own = |name: &str| name.starts_with("com.shop.");
    let mut edges = tsv_edges(&run("--format tsv"));
    edges.retain(|[caller, _, callee]| is_own(caller) || is_own(callee));
    assert_eq!(tsv_edges(&run("--format tsv --only app")), edges);
    let all = run("--format methods");
    assert!(run("--format methods --only app").lines().eq(all.lines().filter(|it| is_own(it))));
}

#[test]
fn only_app_keeps_callbacks_and_methods_name_their_jar() {
    let sandbox = Sandbox::new();
    let main = class_with_main("p/Main", "invokestatic q/Lib.f()V")
        .method("public static back()V", "return");
    let library = Assembler::new("public q/Lib")
        .method("public static f()V", "invokestatic q/Lib.g()V return")
        .method("static g()V", "invokestatic p/Main.back()V return");
    let pom = file("META-INF/maven/q/lib/pom.properties", "groupId=q\nartifactId=lib\nversion=1.2");
    sandbox.jar("a.jar", &[main.file()]);
    sandbox.jar("lib.jar", &[library.file(), pom]);
    let graph =
        sandbox.run("cg a.jar --lib lib.jar --jdk none --only app --format json").ok().json();
    let callees: Vec<_> = json_edges(&graph).into_iter().map(|[_, _, callee]| callee).collect();
    assert_eq!(callees, ["q.Lib.f()V", "p.Main.back()V"]);
    let g = items(&graph["methods"]).find(|it| it["name"] == "q.Lib.g()V").unwrap();
    assert_eq!(
        ["jar", "coordinates", "role"].map(|key| text(&g[key])),
        ["lib.jar", "q:lib:1.2", "library"]
    );
    assert_eq!(g["calls"][0]["kind"], "direct");
    sandbox
        .run("why a.jar --lib lib.jar --jdk none --to p.Main.back")
        .ok()
        .prints("[lib.jar (q:lib:1.2)]");
}

#[test]
fn output_does_not_depend_on_the_threads() {
    let sandbox = Sandbox::new();
    for format in ["text", "tsv", "json"] {
        let command = format!("cg shop.jar --algo rta --startup off --format {format} --threads");
        let [one, many] = [1, 8].map(|it| sandbox.run(&format!("{command} {it}")).ok().out);
        assert!(one == many, "{format} differs");
        if format == "tsv" {
            tsv_edges(&one);
        }
    }
}

#[test]
fn the_format_follows_from_the_ending() {
    let sandbox = Sandbox::new();
    let endings = ["methods", "tsv", "JSON", "dot", "gv", "graphml", "txt"];
    for (ending, format) in
        endings.iter().zip(["methods", "tsv", "json", "dot", "dot", "graphml", "text"])
    {
        assert_eq!(sandbox.run(&format!("cg shop.jar --jdk none -o g.{ending}")).ok().out, "");
        let expected = sandbox.run(&format!("cg shop.jar --jdk none --format {format}")).out;
        assert_eq!(sandbox.read(&format!("g.{ending}")), expected);
    }
    sandbox.run("cg shop.jar -o g.svg").fails("choose one with `--format`");
}

#[test]
fn strange_names_stay_text() {
    const STRANGE: &str = "p/\"<b>&lt\t\n\u{1b}\\é";
    let placeholder = "x".repeat(STRANGE.len());
    let rename = |(path, mut bytes): (String, Vec<u8>)| {
        while let Some(at) =
            bytes.windows(STRANGE.len()).position(|it| it == placeholder.as_bytes())
        {
            bytes[at..at + STRANGE.len()].copy_from_slice(STRANGE.as_bytes());
        }
        (path.replace(&placeholder, STRANGE), bytes)
    };
    // Its escape puts the strange class after this one, which its tab comes before.
    let neighbour = "p/\"<b>&ltA";
    let calls = format!("invokestatic {placeholder}.f()V invokestatic {neighbour}.f()V");
    let class = |name| Assembler::new(name).method("static f()V", &format!("{calls} return"));
    let classes = [class_with_main("p/Main", &calls), class(&placeholder), class(neighbour)];
    let sandbox = Sandbox::new();
    sandbox.jar("a.jar", &classes.map(|class| rename(class.file())));

    let escaped = r#"p."<b>&lt\t\n\u001b\\é.f()V"#;
    let graph =
        |format| sandbox.run(&format!("cg a.jar --jdk none --only app --format {format}")).ok();
    assert!(graph("methods").prints(escaped).out.lines().is_sorted());
    let edges = tsv_edges(&graph("tsv").prints(escaped).out);
    assert_eq!(edges.len(), 6);
    assert_eq!(graphml_edges(&graph("graphml").out), edges);
    assert_eq!(dot_edges(&graph("dot").out), edges);
    let raw = STRANGE.replace('/', ".") + ".f()V";
    assert!(json_edges(&graph("json").json()).iter().any(|[caller, ..]| *caller == raw));

    sandbox.write("g.tsv", graph("tsv").out);
    sandbox.write("g.json", graph("json").out);
    sandbox.write("g.probe", graph("probe").prints("\n\\u0022<b>&lt\\t\\n\\u001b\\\\é\n").out);
    sandbox.run("compare g.tsv g.json").ok();
    sandbox.run("compare g.probe g.json").ok();
    let why = sandbox.run(&format!("why a.jar --jdk none --to {escaped}")).ok().prints(escaped);
    let ir = sandbox.run("ir a.jar --jdk none --method p.*").ok();
    for ran in [graph("text"), why, ir] {
        assert!(!ran.out.contains(['\t', '\u{1b}']), "{}", ran.out);
    }
}
