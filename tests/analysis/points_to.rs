//! The points-to solver gives exactly what the Datalog rules do, however its work is ordered.

use std::collections::{BTreeSet, HashMap, HashSet};

use wala_callgraph::{CallGraph, Counts, EntryPoints, Progress, Semantics};
use wala_ir::Program;
use wala_ir::ssa::Value;
use wala_pointsto::{Flavour, Limited, Object, Options, Solution};

use crate::datalog::{self, Answer, Heap};
use crate::facts::{Facts, Variable};
use crate::fixture::{assert_same, named_edges, named_methods, on_threads};
use crate::generator::{CORPUS, Sample};

/// Thread counts, each with a seed for the order of work or with the solver's own order.
const SCHEDULES: [(usize, Option<u64>); 6] =
    [(1, None), (2, None), (8, None), (1, Some(1)), (2, Some(2)), (8, Some(3))];

type Sets = HashMap<Variable, HashSet<Object>>;

#[test]
fn small_programs_match_the_datalog_rules() {
    let samples = CORPUS.samples.iter().filter(|sample| !sample.is_large);
    let results: Vec<_> = samples
        .map(|it| (compare(it, Heap::ByClass, None).0, compare(it, Heap::BySite, None).0))
        .collect();
    let finer = results.iter().filter(|(coarse, fine)| fine.edges < coarse.edges).count();
    let polymorphic = results.iter().filter(|(_, fine)| fine.poly_calls > 0).count();
    assert!(finer * 2 > results.len(), "0-1cfa is seldom finer than 0cfa: {results:?}");
    assert!(polymorphic * 2 > results.len(), "few calls are polymorphic: {results:?}");
}

#[test]
fn programs_with_thousands_of_objects_match_the_datalog_rules() {
    let mut largest = 0;
    for sample in CORPUS.samples.iter().filter(|sample| sample.is_large) {
        compare(sample, Heap::ByClass, None);
        largest = largest.max(compare(sample, Heap::BySite, None).1);
    }
    assert!(largest > 2_000, "the largest set has only {largest} objects");
}

#[test]
fn contexts_match_the_datalog_rules() {
    use Flavour::{CallSite, Object, Type};
    let policies = [
        (CallSite, 1, 0),
        (CallSite, 1, 1),
        (CallSite, 2, 1),
        (Object, 1, 0),
        (Object, 2, 1),
        (Type, 2, 1),
        (Type, 3, 2),
    ];
    let samples = CORPUS.samples.iter().filter(|sample| !sample.is_large);
    let (mut finer, mut runs) = (0, 0);
    for (sample, (flavour, depth, heap_depth)) in samples.zip(policies.into_iter().cycle()) {
        let plain = compare(sample, Heap::BySite, None).0;
        let counts = compare(sample, Heap::BySite, Some(Limited { flavour, depth, heap_depth })).0;
        assert!(counts.edges <= plain.edges && counts.may_fail_casts <= plain.may_fail_casts);
        finer += usize::from(counts != plain);
        runs += 1;
    }
    assert!(
        runs >= 3 * policies.len() && finer * 4 > runs,
        "contexts mattered in {finer} of {runs}"
    );
}

/// Returns the graph's counts, and the size of the largest points-to set.
fn compare(sample: &Sample, heap: Heap, policy: Option<Limited>) -> (Counts, usize) {
    let program = &CORPUS.program;
    let answer =
        datalog::solve(program, &Facts::read(program, &sample.package), sample.entry, heap, policy);
    let mut sets = Sets::new();
    for (variable, object) in &answer.points_to {
        sets.entry(*variable).or_default().insert(answer.objects[*object]);
    }
    let plain = match heap {
        Heap::ByClass => Options::by_class(),
        Heap::BySite => Options::by_site(),
    };
    let mut graphs = Vec::new();
    for (threads, seed) in SCHEDULES {
        for keeps_variables in [true, false] {
            let options = seed.map_or(plain, |seed| plain.shuffled(seed));
            let options = if keeps_variables { options.keeping_variables() } else { options };
            let run =
                format!("{} on {threads} threads with {options:?}, {policy:?}", sample.package);
            let graph = on_threads(threads, || {
                let (program, progress) = (program.with_new_overlay(), Progress::default());
                let entry = Box::new(EntryPoints::new(vec![sample.entry]));
                let semantics = Semantics::new(&program, vec![entry], &progress);
                let solution = match &policy {
                    Some(policy) => wala_pointsto::solve_with(&semantics, &options, policy),
                    None => wala_pointsto::solve(&semantics, &options),
                };
                if keeps_variables {
                    check_values(&program, &solution, &answer, &sets, &run);
                }
                CallGraph::assemble(&program, solution.findings())
            });
            check_graph(program, &graph, &answer, &run);
            graphs.push(graph);
        }
    }
    assert!(graphs.iter().all(|graph| *graph == graphs[0]), "{} varies", sample.package);
    (graphs[0].counts(), sets.values().map(HashSet::len).max().unwrap())
}

fn check_values(program: &Program, solution: &Solution, answer: &Answer, sets: &Sets, run: &str) {
    let nothing = HashSet::new();
    for &method in &answer.reachable {
        let values = program.body(method).unwrap().map_or(0, |body| body.value_count());
        for value in (0..values).map(Value::at) {
            let listed = solution.points_to(method, value);
            let found: HashSet<_> = listed.iter().copied().collect();
            let expected = sets.get(&(method, value)).unwrap_or(&nothing);
            assert!(
                found == *expected && listed.len() == found.len(),
                "{run}: {value:?} of {} lacks {:?}, and repeats or should not have {:?}",
                program.method_name(method),
                Vec::from_iter(expected.difference(&found).take(5)),
                Vec::from_iter(found.difference(expected).take(5)),
            );
        }
    }
}

fn check_graph(program: &Program, graph: &CallGraph, answer: &Answer, run: &str) {
    let name = |method| program.method_name(method);
    let methods: BTreeSet<_> = answer.reachable.iter().copied().map(name).collect();
    let edges = answer.edges.iter().map(|&((from, offset), to)| (name(from), offset, name(to)));
    assert_same(&named_methods(graph), &methods, &format!("the methods of {run}"));
    assert_same(&named_edges(graph), &edges.collect(), &format!("the edges of {run}"));
    assert_eq!(graph.counts().edges, answer.edges.len() as u64, "an edge repeats in {run}");
    assert_eq!(graph.may_fail_casts, answer.may_fail_casts as u64, "the casts of {run}");
}
