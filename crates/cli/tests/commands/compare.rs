//! `wala-rs compare`.

use serde_json::json;
use wala_testkit::run_tool;

use crate::sandbox::*;

const FORMATS: [&str; 3] = ["json", "tsv", "methods"];

#[test]
fn a_graph_equals_itself_however_it_was_saved() {
    let sandbox = Sandbox::new();
    sandbox.run("cg shop.jar --jdk none -o g.json").ok();
    for format in FORMATS {
        let graph = sandbox.run(&format!("cg shop.jar --jdk none --format {format}")).ok().out;
        for saved in as_saved(&graph) {
            sandbox.write("other", saved);
            sandbox
                .run("compare g.json other")
                .ok()
                .prints("0 only in g.json (<), 0 only in other");
        }
    }
}

#[test]
fn differences_are_listed() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "caller\toffset\tline\tcallee\nA.a()V\t1\t5\tA.b()V\nA.a()V\t4\t\tA.c()V\n");
    sandbox.write("b", "caller\toffset\tline\tcallee\nA.a()V\t1\t6\tA.b()V\nA.b()V\t0\t\tA.a()V\n");
    let expected = "\
< A.c()V
< A.a()V@4 -> A.c()V
> A.b()V@0 -> A.a()V

methods: 2 in both, 1 only in a (<), 0 only in b (>)
edges: 1 in both, 1 only in a (<), 1 only in b (>)
";
    assert_eq!(sandbox.run("compare a b").exits(1).out, expected);
    let found = sandbox.run("compare a b --format json").exits(1).json();
    assert_eq!(found["a"], json!({"file": "a", "format": "tsv", "methods": 3, "edges": 2}));
    assert_eq!(found["methods_only_in_a"], json!(["A.c()V"]));
    assert_eq!(
        found["edges_only_in_b"],
        json!([{"caller": "A.b()V", "offset": 0, "callee": "A.a()V"}])
    );
}

#[test]
fn a_trace_is_read_after_the_programs_own_output() {
    let sandbox = Sandbox::new();
    let flags = "-Xint -XX:+UnlockDiagnosticVMOptions -XX:+LogTouchedMethods \
                 -XX:+PrintTouchedMethodsAtExit -jar";
    let jar = sandbox.path("shop.jar");
    let trace = run_tool(17, "java", flags.split(' ').chain(jar.to_str()));
    sandbox.run("cg shop.jar --jdk none -o g.json").ok();
    for saved in as_saved(&format!("{{\"no\": \"newline\"}}{}", trace.replacen('\n', "", 1))) {
        sandbox.write("trace", saved);
        let found = sandbox.run("compare trace g.json --format json").exits(1).json();
        assert_eq!(
            (&found["a"]["format"], &found["edges_only_in_a"]),
            (&json!("touched-methods"), &json!(null))
        );
        let only = |key: &str, name| items(&found[key]).any(|it| text(it).starts_with(name));
        assert!(only("methods_only_in_a", "java.lang.invoke."));
        assert!(
            !only("methods_only_in_a", "com.shop.Main")
                && !only("methods_only_in_b", "com.shop.Cart")
        );
        assert!(only("methods_only_in_b", "com.shop.PaymentDeclined.advice"));
    }
}

#[test]
fn other_files_are_errors() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "A.a()V\n");
    let with = |text: &str| {
        sandbox.write("b", text);
        sandbox.run("compare a b")
    };
    with("").fails("b: it is empty");
    with("A.a()V\nA.b(I").fails("b: line 2 is not a method: A.b(I");
    with("digraph calls {\n}").fails("line 1 is not a method");
    with("A.a()V\t1\t5\tA.b()V").fails("line 1 is not a header");
    with("caller\toffset\tcallee\nA.a()V\tx\tA.b()V").fails("line 2 is not an edge");
    with("caller\toffset\tcallee\nA.a()V\t1\tA.b()V\tA.c()V").fails("line 2 is not an edge");
    with("# Method::print_touched_methods version 1\n").fails("the trace lists no methods");
    sandbox.run("compare a shop.jar").fails("it is an archive");
    sandbox.run("compare a nowhere").fails("cannot read nowhere");
    sandbox.run("compare a a -o a").fails("it is an input");
}
