//! `--format html`, in a browser.

use wala_testkit::assembler::Assembler;
use wala_testkit::jar;

use crate::browser::Browser;
use crate::sandbox::*;

fn open(sandbox: &Sandbox, arguments: &str) -> Browser {
    sandbox.run(&format!("cg {arguments} -o report.html")).ok();
    let mut page = Browser::open(&sandbox.path("report.html"));
    page.wait_for("#summary", "reachable method");
    page
}

#[test]
fn a_real_program_can_be_explored() {
    const TARGET: &str = "org.apache.tools.ant.Project.executeTargets(Ljava/util/Vector;)V";
    let sandbox = Sandbox::new();
    let program = format!("{} --entry org.apache.tools.ant.Main", jar("ant").display());
    sandbox.write("run.toml", "[[cg]]\noutput = 'report.html'\n[[cg]]\noutput = 'graph.json'");
    sandbox.run(&format!("run run.toml {program}")).ok();
    let graph: serde_json::Value = serde_json::from_str(&sandbox.read("graph.json")).unwrap();
    let mut page = Browser::open(&sandbox.path("report.html"));
    let summary = page.wait_for("#summary", "reachable methods").replace(',', "");
    assert!(summary.starts_with(&format!("{} reachable", graph["counts"]["methods"])), "{summary}");
    page.wait_for("main h2", "Main.main(String[])");

    page.type_into("#search", "ant.project executetargets");
    page.click("#results a", "Project.executeTargets(Vector)");
    page.wait_for("main code", TARGET);
    let edges = sandbox.run(&format!("why graph.json --to {TARGET} --format json")).ok().json();
    let chain = page.evaluate("[...document.querySelectorAll('#chain a')].map(it => it.title)");
    assert!(
        items(&chain).eq(items(&edges["targets"][0]["path"]).map(|step| &step["method"])),
        "{chain}"
    );
    let id = items(&graph["methods"]).position(|it| it["name"] == TARGET).unwrap();
    let targets = |method: &serde_json::Value| {
        let sets = items(&method["calls"])
            .map(|call| &graph["target_sets"][call["targets"].as_u64().unwrap() as usize]);
        std::collections::BTreeSet::from_iter(sets.flat_map(items).map(|it| it.as_u64().unwrap()))
    };
    let callers = items(&graph["methods"]).filter(|it| targets(it).contains(&(id as u64))).count();
    let heading = page.wait_for("main h3", "callee");
    let counts = heading.split(' ').filter_map(|word| word.parse::<usize>().ok());
    assert_eq!(Vec::from_iter(counts), [callers, targets(&graph["methods"][id]).len()]);

    let before = page.count(".node");
    page.click(".node", "DefaultExecutor.executeTargets");
    page.wait_for(".node", "Project.isKeepGoingMode(");
    assert!(page.count(".node") > before);
    page.click(".node", "DefaultExecutor.executeTargets");
    assert_eq!(page.count(".node"), before);
    page.click(".node", "DefaultExecutor.executeTargets");
    page.type_into("#search", "executeTarget");
    page.screenshot("method");
    page.click(".node:not(.centre) a text", "");
    page.wait_for("main code", "Main.runBuild");

    page.click("nav a", "Packages");
    page.click("summary", "org.apache.tools.ant.filters.util");
    page.click("summary", "org.apache.tools.ant.filters.util.ChainReaderHelper");
    page.wait_for("main li li li li", "unreached");
    page.screenshot("packages");
    page.click("main li li li li:has(.unreached) a", "");
    page.wait_for("main strong", "Unreached");

    page.click("nav a", "Gaps");
    let own = items(&graph["gaps"]).filter(|gap| gap["role"] == "application").count();
    page.wait_for("summary", &format!("application {own} gaps"));
    page.click("li summary", "--resources");
    page.screenshot("gaps");
    page.click("li details a", "");
    page.wait_for("main h3", "Gaps in it");
    assert_eq!(page.mishaps, [""; 0]);
}

#[test]
fn names_stay_text() {
    const CLASS: &str =
        "p/<script>alert(1)</script>\"'&amp;\t\n<img\u{a0}src=x\u{a0}onerror=alert(2)>";
    let sandbox = Sandbox::new();
    // The assembler splits at spaces, so the name goes into its files afterwards.
    let stand_in = format!("p/{}", "X".repeat(CLASS.len() - 2));
    let main = class_with_main("p/Main", &format!("invokestatic {stand_in}.f()V"));
    let odd = Assembler::new(&format!("public {stand_in}"))
        .declare("public static native f()V")
        .method("static g()V", "return");
    let files = [main.file(), odd.file()].map(|(name, mut bytes)| {
        let at = bytes.windows(CLASS.len()).position(|it| it == stand_in.as_bytes()).unwrap();
        bytes[at..at + CLASS.len()].copy_from_slice(CLASS.as_bytes());
        (name.replace(&stand_in, CLASS), bytes)
    });
    sandbox.jar("<b>\".jar", &files);
    let shown = CLASS.replace('/', ".").replace('\t', "\\t").replace('\n', "\\n");

    let mut page = open(&sandbox, "<b>\".jar --jdk none");
    assert_eq!(page.wait_for("h1", ""), "<b>\".jar");
    page.wait_for(".node title", &format!("{shown}.f()V"));
    page.type_into("#search", "<img");
    assert_eq!(page.count("#results a"), 2);
    page.click("#results a", ".f()");
    page.wait_for("main code", &format!("{shown}.f()V"));
    for (tab, selector, text) in
        [("Packages", "summary", "p.<script>alert(1)<"), ("Gaps", "summary code", &shown)]
    {
        page.click("nav a", tab);
        page.wait_for(selector, text);
        assert_eq!((page.count("script"), page.count("img, b")), (2, 0));
    }
    assert_eq!(page.mishaps, [""; 0]);

    let written = |format: &str| {
        sandbox.run(&format!("cg <b>\".jar --jdk none --only app --format {format}")).ok().out
    };
    let method = format!("{shown}.f()V");
    assert!(written("tsv").lines().any(|it| it.split('\t').nth(3) == Some(&method)));
    assert!(written("tsv").lines().all(|line| line.split('\t').count() == 4));
    let graphml = written("graphml");
    assert!(
        roxmltree::Document::parse(&graphml)
            .unwrap()
            .descendants()
            .any(|it| it.text() == Some(&method))
    );
    let label = method.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    assert!(written("dot").contains(&format!("[label=\"{label}\", tooltip=\"<b>\\\".jar\"")));
}

#[test]
fn a_report_of_the_application_alone_bridges_what_it_leaves_out() {
    let sandbox = Sandbox::new();
    let source = "package p; public class Main { void hit() { }
        public static void main(String[] args) { org.Far.call(() -> new Main().hit()); } }";
    let far = "package org; public class Far { public static void call(Runnable it) { a(it); }
        static void a(Runnable it) { b(it); } static void b(Runnable it) { it.run(); } }";
    sandbox.compile(&[("p/Main.java", source), ("org/Far.java", far)]);
    let mut page = open(&sandbox, "app.jar --lib lib.jar --jdk none --only app");
    page.wait_for("#summary", "only the application's edges");
    page.type_into("#search", "hit");
    page.click("#results a", "Main.hit()");
    assert!(
        page.wait_for("#chain", "Main.hit()").contains("then 1 method that this report leaves out")
    );
}
