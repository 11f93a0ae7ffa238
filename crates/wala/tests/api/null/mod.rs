//! Which dereferences are proved safe: on small programs beside their answers, and on generated ones
//! against the JVM.

mod generated;

use std::collections::{BTreeMap, BTreeSet};

use wala::null::{Dereferences, Options, Reason};
use wala::{Algorithm, Config, Jdk, Program, Reflection};
use wala_testkit::{compile, jdk, run_java};

use crate::program;

fn unproved(found: &Dereferences) -> BTreeMap<u32, Reason> {
    found.iter().filter_map(|it| Some((it.line()?, it.reason()?))).collect()
}

#[test]
fn exactly_the_marked_lines_are_unproved() {
    let source = include_str!("Cases.java");
    let classes = compile(17, &[("Cases.java", source)]);
    let config = Config::new([classes.path()]).jdk(Jdk::Home(jdk(17))).startup(false);
    let analysis = Program::open_with(&config).unwrap().analyse(Algorithm::ZeroOneCfa).unwrap();
    let whole = analysis.dereferences(&Options::new()).unwrap();
    let found = unproved(&whole);
    let wrong = (1..).zip(source.lines()).filter_map(|(at, line)| {
        let reason = found.get(&at).map(Reason::to_string);
        (reason.as_deref() != line.split_once(" // ").map(|it| it.1))
            .then(|| format!("{at} is {reason:?}: {}", line.trim()))
    });
    let wrong = Vec::from_iter(wrong);
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    let reasons = Vec::from_iter(whole.findings().iter().map(|it| it.rule().id()));
    assert_eq!(reasons.iter().rposition(|it| *it == "null"), Some(5), "{reasons:?}");

    let in_calls = |it: &wala::null::Dereference| it.method().simple_name() == "calls";
    let cleared = whole.iter().filter(in_calls).last().unwrap();
    let actions = Vec::from_iter(cleared.path().iter().map(|step| step.action()));
    let expected = [
        "is null",
        "is stored in Cases$Box.text",
        "is read from Cases$Box.text",
        "is the receiver of String.length",
    ];
    assert_eq!(actions, expected);

    for it in whole.iter().filter(|it| !it.is_trivial()).step_by(7) {
        let options = Options::new().at(format!("{}@{}", it.method(), it.offset()));
        let alone = analysis.dereferences(&options).unwrap();
        let told = Vec::from_iter(alone.iter().map(|it| (it.reason(), it.path())));
        assert_eq!(told, [(it.reason(), it.path())]);
    }
    let thin = unproved(&analysis.dereferences(&Options::new().thin(true)).unwrap());
    assert!(thin.len() > found.len() && found.keys().all(|it| thin.contains_key(it)));
}

#[test]
fn a_bound_leaves_a_dereference_unproved() {
    let filler = "count = count * 3 + count;".repeat(800);
    let rounds = String::from_iter((0..9).map(|it| format!("if (flags[{it}] == null) count++;")));
    let source = |body: &str| {
        format!(
            "public class Main {{ String text; public static void main(String[] flags) {{ \
             Main it = new Main(); int count = 0; it.text = \"\"; {body}\n it.text.length(); \
             it.text = null; }} }}"
        )
    };
    let reasons = |body: &str| {
        let (program, _classes) = program(&source(body));
        let analysis = program.analyse(Algorithm::ZeroOneCfa).unwrap();
        unproved(&analysis.dereferences(&Options::new()).unwrap()).remove(&2)
    };
    assert_eq!(reasons(&format!("{rounds}{filler}")), None);
    assert_eq!(reasons(&filler.repeat(9)), Some(Reason::Bound));
}

#[test]
fn missing_code_may_call_back_and_return_anything() {
    let main = "public class Main implements Comparable<String> {
        public int compareTo(String other) { return other.length(); }
        static int own(String text) { return text.length(); }
        static class Heir extends Gone { int take(String text) { return text.length(); } }
        public static void main(String[] args) {
            Main it = new Main();
            it.compareTo(\"\"); own(\"\"); new Heir().take(\"\");
            Gone.keep(it).length();
        }
    }";
    let gone = "class Gone { static String keep(Object it) { return null; } }";
    let classes = compile(17, &[("Main.java", main), ("Gone.java", gone)]);
    std::fs::remove_file(classes.path().join("Gone.class")).unwrap();
    let program = Program::open_with(&Config::new([classes.path()]).jdk(Jdk::None)).unwrap();
    let analysis = program.analyse(Algorithm::ZeroOneCfa).unwrap();
    let found = unproved(&analysis.dereferences(&Options::new()).unwrap());
    assert_eq!(BTreeSet::from_iter(found.into_keys()), [2, 4, 8].into());
}

/// The program prints the lines that throw. `missing` is a class that the analysis does not get.
fn assert_unproved_as_thrown(name: &str, source: &str, missing: Option<&str>, count: usize) {
    let classes = compile(17, &[(&format!("{name}.java"), source)]);
    let printed = run_java(17, &[classes.path()], name, &[]);
    let threw = BTreeSet::from_iter(printed.lines().map(|it| it.parse::<u32>().unwrap()));
    assert_eq!(threw.len(), count);

    if let Some(missing) = missing {
        std::fs::remove_file(classes.path().join(format!("{missing}.class"))).unwrap();
    }
    let config = Config::new([classes.path()]).jdk(Jdk::Home(jdk(17))).startup(false);
    let program = Program::open_with(&config.reflection(Reflection::Off)).unwrap();
    let analysis = program.analyse(Algorithm::ZeroOneCfa).unwrap();
    let lines = |options| {
        BTreeSet::from_iter(unproved(&analysis.dereferences(&options).unwrap()).into_keys())
    };
    assert_eq!(lines(Options::new()), threw);
    assert!(lines(Options::new().thin(true)).is_superset(&threw));
}

#[test]
fn each_rule_keeps_its_trap_unproved() {
    assert_unproved_as_thrown("Traps", include_str!("Traps.java"), None, 20);
}

#[test]
fn missing_code_may_clear_what_it_reaches() {
    assert_unproved_as_thrown("Exposed", include_str!("Exposed.java"), Some("Gone"), 6);
}
