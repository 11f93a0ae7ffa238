//! The JVM's model against the cases: what runs is reached, and what cannot run is not.
//!
//! A whole JDK takes seconds to analyse. So every combination of JDK, start-up and algorithm runs
//! once, from all the cases together, and then each case runs alone, where no other can help it.

use std::collections::BTreeSet;

use wala_callgraph::{CallGraph, GapKind};
use wala_jvm_model::{Options, Reflection};
use wala_testkit::run_java;

use crate::cases::{Case, Cases, oldest_jdk};
use crate::fixture::{self, Algorithm, MODEL, reaches};

fn lost(cases: &Cases, case: &Case, graph: &CallGraph) -> Vec<String> {
    let hits = case.hits.iter().map(|hit| cases.program.method_name(*hit));
    hits.filter(|hit| graph.find(hit).is_none()).map(|hit| format!("lacks {hit}")).collect()
}

fn spurious(cases: &Cases, case: &Case, graph: &CallGraph) -> Vec<String> {
    let misses = case.misses.iter().map(|miss| cases.program.method_name(*miss));
    misses.filter(|miss| graph.find(miss).is_some()).map(|it| format!("reaches {it}")).collect()
}

fn check_together(version: u32, algorithms: &[Algorithm], startups: &[bool]) {
    let cases = Cases::on_jdk(version);
    for &startup in startups {
        for &algorithm in algorithms {
            let graph = algorithm.run(&cases.program, &cases.mains(), Options { startup, ..MODEL });
            let lost = Vec::from_iter(cases.all.iter().flat_map(|it| lost(cases, it, &graph)));
            assert!(lost.is_empty(), "{algorithm:?} with startup {startup}: {lost:#?}");
        }
    }
}

/// With no guesses, since one case's may rightly land in another.
#[test]
fn all_cases_together_reach_no_miss() {
    let model = Options { reflection: Reflection::Constants, ..MODEL };
    for version in [8, 17, 25] {
        let cases = Cases::on_jdk(version);
        let graph = Algorithm::ZeroOneCfa.run(&cases.program, &cases.mains(), model);
        let found = Vec::from_iter(cases.all.iter().flat_map(|it| spurious(cases, it, &graph)));
        assert!(found.is_empty(), "on JDK {version}: {found:#?}");
    }
}

#[test]
fn all_cases_on_jdk_8() {
    check_together(8, &Algorithm::ALL[..3], &[true, false]);
    check_together(8, &Algorithm::ALL[3..], &[false]);
}

#[test]
fn all_cases_on_jdk_17() {
    check_together(17, &Algorithm::ALL[..3], &[true, false]);
}

#[test]
fn all_cases_on_jdk_25() {
    check_together(25, &Algorithm::ALL[..3], &[true, false]);
}

/// Each on the oldest JDK that has what it needs, which is the smallest.
fn each_case() -> impl Iterator<Item = (u32, &'static Cases, &'static Case)> {
    [8, 17, 25].into_iter().flat_map(|version| {
        let cases = Cases::on_jdk(version);
        let own = cases.all.iter().filter(move |case| oldest_jdk(&case.name) == version);
        own.map(move |case| (version, cases, case))
    })
}

#[test]
fn each_case_alone() {
    let (algorithm, model) = (Algorithm::ZeroOneCfa, Options { startup: false, ..MODEL });
    let found = each_case().flat_map(|(_, cases, case)| {
        let graph = algorithm.run(&cases.program, &[case.main], model);
        [lost(cases, case, &graph), spurious(cases, case, &graph)].concat()
    });
    let found: Vec<_> = found.collect();
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn exactly_the_hits_run_on_the_jvm() {
    for (version, cases, case) in each_case() {
        let output = run_java(version, &[cases.classes.path()], &case.main_class, &[]);
        let printed =
            output.lines().filter(|line| line.starts_with("hit") || line.starts_with("miss"));
        let hits = case.hits.iter().map(|hit| cases.program.text(cases.program.method(*hit).name));
        assert!(!case.hits.is_empty(), "{} has no hits", case.name);
        assert_eq!(BTreeSet::from_iter(printed), BTreeSet::from_iter(hits), "{}", case.name);
    }
}

#[test]
fn for_name_of_a_literal_is_a_gap_only_with_reflection_off() {
    let cases = Cases::on_jdk(8);
    let case = cases.named("for-name-literal");
    let analyse = |algorithm: Algorithm, reflection| {
        let graph = algorithm.run(&cases.program, &[case.main], Options { reflection, ..MODEL });
        let gaps = graph.gaps.iter().filter(|gap| {
            gap.kind == GapKind::Reflection && gap.subject == "java.lang.Class.forName"
        });
        let places = gaps.flat_map(|gap| &gap.places);
        let own = places.filter(|place| case.owns(&graph.method(place.method).name)).count();
        (own, reaches(&graph, &format!("{}.hit", case.main_class)))
    };
    assert_eq!(analyse(Algorithm::ZeroOneCfa, Reflection::Constants), (0, true));
    assert_eq!(analyse(Algorithm::ZeroOneCfa, Reflection::Off), (5, false));
    // It cannot tell which strings reach the call that takes a parameter.
    assert_eq!(analyse(Algorithm::Rta, Reflection::Constants), (1, true));
    assert_eq!(analyse(Algorithm::Rta, Reflection::Off), (5, false));
}

/// The JVM sets these fields itself, and a call on what they hold must still have its edge.
#[test]
fn what_the_jvm_fills_in_can_be_called() {
    let source = r#"
        public class Main {
            static class Fault extends RuntimeException {
                @Override public String getMessage() { return "shown by the JVM"; }
            }
            static void loader() { Main.class.getClassLoader().getParent(); }
            static void context() { Thread.currentThread().getContextClassLoader().getParent(); }
            static void frame() { new Throwable().getStackTrace()[0].getMethodName().length(); }
            static void member() { Main.class.getMethods()[0].getName().length(); }
            public static void main(String[] args) {
                loader(); context(); frame(); member();
                Thread.setDefaultUncaughtExceptionHandler((thread, thrown) -> ((Fault) thrown).getMessage());
                throw new Fault();
            }
        }"#;
    for version in [8, 17] {
        let classes = wala_testkit::compile(version, &[("Main.java", source)]);
        let program = fixture::open(classes.path(), Some(version));
        let main = fixture::method(&program, "Main", "main");
        let graph =
            Algorithm::ZeroOneCfa.run(&program, &[main], Options { startup: false, ..MODEL });
        let calls = |caller: &str, callee: &str| {
            let name = |index| &*graph.method(index).name;
            graph.edges().any(|edge| {
                name(edge.caller).starts_with(caller) && name(edge.callee).starts_with(callee)
            })
        };
        for (caller, callee) in [
            ("Main.loader(", "java.lang.ClassLoader.getParent("),
            ("Main.context(", "java.lang.ClassLoader.getParent("),
            ("Main.frame(", "java.lang.String.length("),
            ("Main.member(", "java.lang.String.length("),
            ("Main.lambda$main$", "Main$Fault.getMessage("),
        ] {
            assert!(calls(caller, callee), "on JDK {version}, {caller} does not call {callee}");
        }
    }
}
