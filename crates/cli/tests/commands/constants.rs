//! `wala-rs constants`.

use serde_json::json;

use crate::sandbox::*;

const SOURCE: &str = r#"package p; public class Main {
    interface Store { void put(String key, long size, boolean isNew, char mark); }
    static class Disk implements Store { public void put(String k, long s, boolean n, char m) {} }
    static void save(Store store, String name, long size) {
        store.put(name, size * 2, true, 'x');
    }
    public static void main(String[] args) {
        save(new Disk(), "a\n", 1);
        save(new Disk(), "b", args.length);
    }
}"#;

#[test]
fn each_call_has_what_can_reach_its_arguments() {
    let sandbox = Sandbox::new();
    sandbox.compile(&[("p/Main.java", SOURCE)]);
    let run = |flags: &str| sandbox.run(&format!("constants app.jar --jdk none {flags}"));
    let line = "p.Main.save line 5: p.Main$Store.put(\"a\\n\" or \"b\", ?, true, \"x\")\n";
    for flags in ["--method p.Main$Store.put --method *.put", "--method p.Main$Disk.put --algo rta"]
    {
        assert_eq!(run(flags).ok().out, line);
    }
    let document = run("--method p.Main.save --format json").ok().json();
    let arguments = Vec::from_iter(items(&document["calls"]).map(|call| &call["arguments"]));
    assert_eq!(arguments, [&json!([null, ["a\n"], [1]]), &json!([null, ["b"], null])]);

    sandbox.write("wala.toml", "inputs = 'app.jar'\njdk = 'none'\n[[constants]]\nmethod = '*.put'");
    assert_eq!(sandbox.run("run wala.toml").ok().out, line);
    run("--method p.Main.main").ok().prints("no reachable code");
    run("--method p.Main.svae").fails("did you mean p.Main.save?");
}
