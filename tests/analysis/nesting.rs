//! Each algorithm's graph lies within the next coarser one's, and none depends on the threads.

use wala_callgraph::{CallGraph, MethodIndex};
use wala_jvm_model::{Options, Reflection};

use crate::cases::Cases;
use crate::fixture::{Algorithm, MODEL, method, on_threads, open};
use crate::generator::CORPUS;

/// Goes site by site, since the coarse graph may have many millions of edges.
pub fn assert_within(fine: &CallGraph, coarse: &CallGraph, what: &str) {
    let lacking = |name| panic!("{what}: the coarser graph lacks {name}");
    let found =
        fine.methods.iter().map(|it| coarse.find(&it.name).unwrap_or_else(|| lacking(&it.name)));
    let renumbered: Vec<MethodIndex> = found.collect();
    for site in &fine.sites {
        let all = coarse.sites_of(renumbered[site.caller.index()]);
        let rest = &all[all.partition_point(|other| other.offset < site.offset)..];
        let alike = &rest[..rest.partition_point(|other| other.offset == site.offset)];
        for callee in fine.targets(site) {
            let wanted = renumbered[callee.index()];
            assert!(
                alike.iter().any(|other| coarse.targets(other).binary_search(&wanted).is_ok()),
                "{what}: the coarser graph lacks the edge from {} at {} to {}",
                fine.method(site.caller).name,
                site.offset,
                fine.method(*callee).name,
            );
        }
    }
}

/// Returns the number of edges under each algorithm.
fn assert_nested(what: &str, analyse: impl Fn(Algorithm) -> CallGraph) -> [u64; 5] {
    let mut finer = CallGraph::default();
    Algorithm::ALL.map(|algorithm| {
        let graph = analyse(algorithm);
        assert_within(&finer, &graph, &format!("{what} under {algorithm:?}"));
        finer = graph;
        finer.counts().edges
    })
}

#[test]
fn edges_nest_on_generated_programs() {
    let mut totals = [0; 5];
    for sample in &CORPUS.samples {
        let edges =
            assert_nested(&sample.package, |it| it.run(&CORPUS.program, &[sample.entry], MODEL));
        totals.iter_mut().zip(edges).for_each(|(total, edges)| *total += edges);
    }
    assert!(totals.is_sorted_by(|a, b| a < b), "two algorithms never differ: {totals:?}");
}

#[test]
fn the_type_compatibility_analyses_lie_around_rta_on_generated_programs() {
    let mut totals = [0; 6];
    for sample in &CORPUS.samples {
        let graphs = Algorithm::TCA.map(|it| it.run(&CORPUS.program, &[sample.entry], MODEL));
        graphs.windows(2).for_each(|pair| assert_within(&pair[0], &pair[1], &sample.package));
        // What flows to a receiver fits all that the types say of it.
        let flows = Algorithm::ZeroCfa.run(&CORPUS.program, &[sample.entry], MODEL);
        assert_within(&flows, &graphs[0], &sample.package);
        totals.iter_mut().zip(&graphs).for_each(|(total, it)| *total += it.counts().edges);
    }
    assert!(totals[0] < totals[1] && totals[2] < totals[3], "{totals:?}");
}

/// Reflection follows a few names where it only guesses at many, so its edges need not nest.
#[test]
fn edges_nest_on_the_cases_with_the_whole_jdk() {
    let cases = Cases::on_jdk(17);
    let model = Options { reflection: Reflection::Off, ..MODEL };
    let edges = assert_nested("the cases", |it| it.run(&cases.program, &cases.mains(), model));
    assert!(edges[4] > 10_000_000, "{edges:?}");
    let run = |it: Algorithm| it.run(&cases.program, &cases.mains(), model);
    assert_within(&run(Algorithm::ZeroCfa), &run(Algorithm::TcaExpandThis), "the cases");
}

#[test]
fn graphs_are_equal_on_any_number_of_threads() {
    let cases = Cases::on_jdk(8);
    // A program of its own for each count, since ids depend on the order in which classes load.
    let programs = [1, 8].map(|threads| (threads, open(cases.classes.path(), Some(8))));
    for algorithm in Algorithm::ALL {
        let graphs = programs.each_ref().map(|(threads, program)| {
            let main = |class| method(program, class, "main");
            let mains: Vec<_> = cases.all.iter().map(|case| main(&case.main_class)).collect();
            on_threads(*threads, || algorithm.run(program, &mains, MODEL))
        });
        assert!(graphs[0] == graphs[1], "{algorithm:?} differs on 8 threads");
    }
}
