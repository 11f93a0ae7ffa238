//! `wala-rs cg --view source`, on Scala's own library.

use crate::sandbox::*;

const PREPEND: &str = "scala.collection.immutable.List.::(Any)";

#[test]
fn it_has_scalas_names_and_can_be_saved_and_asked() {
    let sandbox = Sandbox::new();
    let library = wala_testkit::jar("scala-library-2.13.18.jar");
    std::fs::copy(library, sandbox.path("scala.jar")).unwrap();
    let cg = "cg scala.jar --jdk none --reflection off --algo tca-expand-this \
        --entry scala.collection.immutable.List.$colon$colon";

    let bytecode = sandbox.run(&format!("{cg} --format methods")).ok().out;
    let source = sandbox.run(&format!("{cg} --format methods --view source")).ok().out;
    assert!(bytecode.contains("List.$colon$colon(Ljava/lang/Object;)"));
    assert!(source.lines().any(|it| it == PREPEND), "{source}");
    assert!(source.contains("scala.collection.immutable.::.<init>("), "{source}");
    assert!(!source.contains("$colon") && source.lines().count() < bytecode.lines().count());

    sandbox.write("wala.toml", "view = \"source\"\n");
    sandbox.run(&format!("{cg} --config wala.toml -o view.json")).ok();
    let saved: serde_json::Value = serde_json::from_str(&sandbox.read("view.json")).unwrap();
    assert_eq!(saved["analysis"]["view"], "source");
    assert!(items(&saved["methods"]).map(|it| text(&it["name"])).eq(source.lines()));

    let why = sandbox.run("why view.json --to scala.collection.immutable.::.<init>").ok();
    why.prints(PREPEND);
    sandbox.run("why view.json --to scala.Console.readInt").exits(2).warns("no method");
    sandbox.run("why view.json --to scala.io.StdIn.readInt").exits(1);
    sandbox.write("view.methods", source);
    sandbox.run("compare view.json view.methods").ok();
}
