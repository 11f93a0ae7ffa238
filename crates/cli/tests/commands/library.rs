//! `--entry public`: a library's callers may pass any subtype, and call whatever they are handed.

use crate::sandbox::*;

const LIBRARY: &str = "
    package lib;
    public class Api {
        public interface Listener { void hear(Runnable reply); }
        public interface Sized { int size(); }
        public static class Bag { public int size() { return 0; } }

        public static class Sack extends Base { }

        public static Listener current;

        static class Hidden implements Runnable {
            public void run() { hitHandedOut(); }
            void missPackagePrivate() { }
        }
        static class NeverMade implements Runnable { public void run() { missNeverMade(); } }

        public static Runnable task() { return new Hidden(); }
        public static void tell(Listener listener) { listener.hear(() -> hitGivenToCallback()); }
        public static void tellCurrent() { current.hear(() -> hitThroughPublicField()); }
        public static int measure(Sized sized) { return sized.size(); }

        static void hitHandedOut() { }
        static void hitGivenToCallback() { }
        static void hitThroughPublicField() { }
        static void missNeverMade() { }
    }
    class Base { public int size() { return 1; } }";

#[test]
fn callers_implement_interfaces_and_call_back() {
    let sandbox = Sandbox::new();
    sandbox.compile(&[("lib/Api.java", LIBRARY)]);
    for algorithm in ["0-1cfa", "0cfa", "rta", "2obj"] {
        let reached =
            sandbox.marks(&format!("app.jar --jdk none --entry public --algo {algorithm}"));
        assert_eq!(reached, "hitGivenToCallback hitHandedOut hitThroughPublicField", "{algorithm}");
    }
    // A caller's class may extend any class that has `size`, and implement `Sized`.
    let edges = sandbox.run("cg app.jar --jdk none --format tsv").ok().out;
    let calls = edges.lines().filter(|edge| edge.starts_with("lib.Api.measure("));
    let targets = Vec::from_iter(calls.filter_map(|edge| edge.rsplit('\t').next()));
    let classes = ["Api$Bag", "Api$Sack", "Api$Sized$$Outside", "Base"];
    assert_eq!(targets, classes.map(|class| format!("lib.{class}.size()I")));
}
