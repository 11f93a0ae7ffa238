//! The points-to solver gives exactly what the Datalog rules do, however its work is ordered.

use wala_callgraph::{Counts, TypeAlgorithm, solve_by_types};
use wala_ir::TypeId;
use wala_scala::ScalaTypes;
use wala_testkit::{compile_with, jar};

use crate::chooser::Policy::{self, *};
use crate::collection_programs;
use crate::comparison::Subject;
use crate::datalog::Heap;
use crate::facts::Facts;
use crate::fixture;
use crate::generator::{CORPUS, Sample};

fn generated(sample: &Sample) -> Subject<'static> {
    let program = &CORPUS.program;
    let facts = Facts::read(program, &sample.package);
    Subject { name: sample.package.clone(), program, facts, entry: sample.entry }
}

fn small_samples() -> impl Iterator<Item = Subject<'static>> {
    CORPUS.samples.iter().filter(|sample| !sample.is_large).map(generated)
}

#[test]
fn small_programs_match_the_datalog_rules() {
    let both =
        |it: Subject| [Heap::ByClass, Heap::BySite].map(|heap| it.compare(heap, &Insensitive).0);
    let results: Vec<_> = small_samples().map(both).collect();
    let finer = results.iter().filter(|[coarse, fine]| fine.edges < coarse.edges).count();
    let polymorphic = results.iter().filter(|[_, fine]| fine.poly_calls > 0).count();
    assert!(finer * 2 > results.len(), "0-1cfa is seldom finer than 0cfa: {results:?}");
    assert!(polymorphic * 2 > results.len(), "few calls are polymorphic: {results:?}");
}

#[test]
fn programs_with_thousands_of_objects_match_the_datalog_rules() {
    let mut largest = 0;
    for subject in CORPUS.samples.iter().filter(|sample| sample.is_large).map(generated) {
        subject.compare(Heap::ByClass, &Insensitive);
        largest = largest.max(subject.compare(Heap::BySite, &Insensitive).1);
    }
    assert!(largest > 2_000, "the largest set has only {largest} objects");
}

/// Whether contexts made a difference.
fn is_finer(counts: Counts, plain: Counts) -> bool {
    assert!(counts.edges <= plain.edges && counts.may_fail_casts <= plain.may_fail_casts);
    counts != plain
}

#[test]
fn contexts_match_the_datalog_rules() {
    let policies: [Policy; 11] = [
        CallSites(1, 0),
        CallSites(1, 1),
        CallSites(2, 1),
        Objects(1, 0),
        Objects(2, 1),
        Objects(2, 0),
        Types(2, 1),
        Types(3, 2),
        Mixed(&CallSites(2, 1), &Insensitive),
        Mixed(&Objects(2, 1), &CallSites(1, 1)),
        Objects(1, 1),
    ];
    let (mut finer, mut runs) = (0, 0);
    for (number, subject) in small_samples().enumerate() {
        for (shift, heap) in [(0, Heap::BySite), (5, Heap::MergingExceptions)] {
            let policy = &policies[(number + shift) % policies.len()];
            let plain = subject.counts(heap, &Insensitive);
            finer += usize::from(is_finer(subject.compare(heap, policy).0, plain));
            runs += 1;
        }
    }
    assert!(
        runs >= 4 * policies.len() && finer * 4 > runs,
        "contexts mattered in {finer} of {runs}"
    );
}

#[test]
fn selected_contexts_match_the_datalog_rules() {
    let mut finer = 0;
    for (subject, depth) in small_samples().step_by(2).zip([1, 2].into_iter().cycle()) {
        let heap = Heap::MergingExceptions;
        let counts = subject.compare(heap, &Selected(&subject.select(heap, depth), depth)).0;
        finer += usize::from(is_finer(counts, subject.counts(heap, &Insensitive)));
    }
    assert!(finer > 0, "the selected contexts never mattered");
}

#[test]
fn containers_match_the_datalog_rules() {
    let classes = collection_programs::compiled();
    let program = &fixture::open(classes.path(), None);
    let mut finer = 0;
    for name in (0..collection_programs::COUNT).map(|seed| format!("c{seed}/")) {
        let entry = fixture::method(program, &format!("{name}Main"), "start");
        let subject = Subject { facts: Facts::read(program, &name), name, program, entry };
        let counts = subject.compare(Heap::MergingExceptions, &Containers).0;
        finer +=
            usize::from(is_finer(counts, subject.counts(Heap::MergingExceptions, &Insensitive)));
    }
    assert!(finer > 0, "the containers' contexts never mattered");
}

/// JUnit's text runner on the library of JDK 8, without the JVM's model.
#[test]
fn a_real_program_matches_the_datalog_rules() {
    let driver = "public class Main extends junit.framework.TestCase {
        protected void runTest() { assertEquals(getName(), toString()); }
        static void start() {
            junit.framework.TestSuite suite = new junit.framework.TestSuite(Main.class);
            suite.addTest(new junit.extensions.RepeatedTest(new Main(), 2));
            new junit.textui.TestRunner(new java.io.PrintStream(new java.io.ByteArrayOutputStream()))
                .doRun(suite);
        }
    }";
    let junit = jar("junit");
    let classes = compile_with(8, &[("Main.java", driver)], &["-cp", junit.to_str().unwrap()]);
    let program = &fixture::open_all(&[classes.path(), &junit], Some(8));
    let entry = fixture::method(program, "Main", "start");
    let mut subject = Subject { name: "JUnit".into(), program, facts: Facts::default(), entry };
    let rta = subject.with_semantics(|it| {
        solve_by_types(it, TypeAlgorithm::Instantiated, &ScalaTypes::new(it.program))
    });
    subject.facts = Facts::of(program, rta.reached.iter().filter_map(|reached| reached.method));
    assert!(subject.facts.allocations.iter().any(|it| it.ty == TypeId::CLASS));
    let heap = Heap::MergingExceptions;
    let plain = subject.compare(heap, &Insensitive).0;
    assert!(plain.methods > 500, "{plain:?}");
    let selection = subject.select(heap, 2);
    let policies =
        [CallSites(1, 0), Types(2, 1), Objects(2, 1), Containers, Selected(&selection, 2)];
    for policy in &policies {
        assert!(is_finer(subject.compare(heap, policy).0, plain));
    }
}
