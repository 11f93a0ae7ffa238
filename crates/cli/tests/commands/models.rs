//! `--models`: users' own natives and frameworks.

use crate::sandbox::*;

const PROGRAM: &str = r#"
    package p;
    public class Main {
        @java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME)
        @interface Job { }
        static class Nightly { @Job void hitJob() { } void missPlain() { } }

        static native Runnable echo(Runnable given);
        static native void keep(Runnable given);
        static native Runnable fetch();
        static native void notify(Main listener);

        void hitCalledBack() { }
        static void hitEchoed() { }
        static void hitFetched() { }

        public static void main(String[] args) {
            echo(Main::hitEchoed).run();
            keep(Main::hitFetched);
            fetch().run();
            notify(new Main());
        }
    }"#;

const MODELS: &str = r#"
[natives]
return-argument = ["p.Main.echo"]
keep = { "p.Main.keep" = "tâches" }
fetch = { "p.Main.fetch" = "tâches" }
call = { "p.Main.notify" = ["p.Main.hitCalledBack"] }

[[framework]]
name = "Jobs"
callbacks = ["p.Main$Job"]
"#;

#[test]
fn a_file_adds_natives_and_frameworks_and_closes_their_gaps() {
    let sandbox = Sandbox::new();
    sandbox.compile(&[("p/Main.java", PROGRAM)]);
    let natives = |flags: &str| {
        let graph = sandbox.run(&format!("cg app.jar --format json {flags}")).ok().json();
        let gaps = items(&graph["gaps"]).filter(|gap| gap["kind"] == "native");
        gaps.filter(|gap| gap["role"] == "application" && gap["remedy"] == "--models FILE").count()
    };
    assert_eq!(sandbox.marks("app.jar --jdk none"), "");
    assert_eq!(natives("--jdk none"), 4);
    for bytes in as_saved(MODELS) {
        sandbox.write("models.toml", &bytes);
        let reached = sandbox.marks("app.jar --jdk none --models models.toml");
        assert_eq!(reached, "hitCalledBack hitEchoed hitFetched hitJob", "{bytes:?}");
    }
    assert_eq!(natives("--jdk none --models models.toml"), 0);
}

#[test]
fn a_fault_is_shown_in_place() {
    let sandbox = Sandbox::new();
    let with = |text: &str| {
        sandbox.write("models.toml", text);
        sandbox.run("cg shop.jar --jdk none --models models.toml")
    };
    with("[natives]\ncompleat = []").fails("models.toml").warns("line 2").warns("`complete`");
    with("[natives]\ncomplete = ['p.Main.f()V']").fails("with no descriptor");
    with("[[framework]\n").fails("line 1");
    with("").ok();
}
