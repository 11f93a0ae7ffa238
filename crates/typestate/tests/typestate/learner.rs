//! The learner, on machines whose truth is known.

use std::sync::atomic::{AtomicU64, Ordering};

use wala_typestate::learner::{Options, Outcome, Stop, learn};
use wala_typestate::{Answer, Error, Input, Journal, Machine, System};

use crate::machines::{Counted, outline, random};
use crate::plain_l_star;

fn options(bound: usize) -> Options<'static> {
    Options {
        bound,
        jobs: 1,
        max_states: 100,
        max_queries: u64::MAX,
        confirm: 0,
        is_cancelled: &|| false,
        on_progress: &|_, _| {},
    }
}

pub fn learned(machine: &Machine, bound: usize) -> Outcome {
    learn(&Counted::new(machine), &outline(machine), &options(bound)).unwrap()
}

/// With `--nocapture` it prints the figures of docs/learning.md.
#[test]
fn random_machines_are_recovered_in_fewer_queries_than_by_plain_l_star() {
    for (bound, seeds) in [(2, 0..400), (3, 400..500)] {
        let (mut queries, mut steps) = ([0; 2], [0; 2]);
        for seed in seeds {
            let machine = random(seed, bound);
            let [ours, plain] = [Counted::new(&machine), Counted::new(&machine)];
            let outcome = learn(&ours, &outline(&machine), &options(bound)).unwrap();
            assert_eq!((&outcome.machine, outcome.stop), (&machine, None), "seed {seed}");
            assert_eq!(outcome.counts.run, ours.queries());
            assert_eq!(plain_l_star::learn(&plain, machine.edges[0].len(), bound), machine);
            assert!(ours.queries() < plain.queries(), "seed {seed}");
            queries = [queries[0] + ours.queries(), queries[1] + plain.queries()];
            steps = [steps[0] + ours.steps(), steps[1] + plain.steps()];
        }
        println!("bound {bound}, ours and plain L*: queries {queries:?}, inputs {steps:?}");
    }
}

#[test]
fn the_number_of_jobs_changes_nothing() {
    for machine in (0..10).map(|seed| random(seed, 2)) {
        let [one, many] = [1, 4].map(|jobs| {
            let options = Options { jobs, confirm: 10, ..options(2) };
            let it = learn(&Counted::new(&machine), &outline(&machine), &options).unwrap();
            (it.counts, Vec::from_iter(it.runs()))
        });
        assert_eq!(one, many);
    }
}

#[test]
fn a_counterexample_finds_states_that_the_bound_hides() {
    let mut refuted = 0;
    for seed in 0..100 {
        let machine = random(seed, 4);
        let options = Options { confirm: 2000, ..options(1) };
        let outcome = learn(&Counted::new(&machine), &outline(&machine), &options).unwrap();
        assert!(outcome.runs().all(|(word, answers)| outcome.machine.answers(&word) == answers));
        assert_eq!(outcome.machine, machine, "seed {seed}");
        refuted += outcome.counts.refuted;
    }
    assert!(refuted > 20, "{refuted}");
}

/// On the runs that `lies` picks by their numbers, the last answer is another.
struct Unsteady<'a, F>(&'a Machine, AtomicU64, F);

impl<F: Fn(u64) -> bool + Sync> System for Unsteady<'_, F> {
    fn run(&self, word: &[Input]) -> Result<Vec<Answer>, Error> {
        let mut answers = self.0.answers(word);
        let is_a_lie = self.2(self.1.fetch_add(1, Ordering::Relaxed));
        let at = answers.len().min(2) - 1;
        if is_a_lie && answers[at] != Answer::Err {
            answers.splice(at.., [Answer::Err]);
        }
        Ok(answers)
    }
}

#[test]
fn one_wrong_answer_is_overruled_whenever_it_comes() {
    let mut retried = 0;
    for seed in 0..200 {
        let machine = random(seed, 2);
        let system = Unsteady(&machine, 0.into(), |run| run == seed % 40);
        let outcome = learn(&system, &outline(&machine), &Options { confirm: 5, ..options(2) });
        let outcome = outcome.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(outcome.machine, machine, "seed {seed}");
        retried += u32::from(outcome.counts.retried > 0);
    }
    assert!(retried > 100, "{retried}");
}

#[test]
fn a_lasting_contradiction_shows_both_traces() {
    let machine = Machine { edges: vec![vec![(Answer::Ok, Some(0)), (Answer::Quiet, Some(0))]] };
    let system = Unsteady(&machine, 0.into(), |run| run % 3 == 2);
    let error = learn(&system, &outline(&machine), &options(2)).unwrap_err().to_string();
    assert!(error.starts_with("random answers the same inputs in two ways:"), "{error}");
    assert!(
        error.contains("call1 → ok, wait → quiet\n") || error.contains("call1 → ok\n"),
        "{error}"
    );
    assert!(error.contains("→ err\n"), "{error}");
}

#[test]
fn a_limit_leaves_a_part_that_forbids_nothing_legal() {
    for seed in 0..50 {
        let machine = random(seed, 2);
        let few =
            [Options { max_states: 2, ..options(2) }, Options { max_queries: 2, ..options(2) }];
        for (options, stop) in few.iter().zip([Stop::States, Stop::Queries]) {
            let system = Counted::new(&machine);
            let outcome = learn(&system, &outline(&machine), options).unwrap();
            assert_eq!(outcome.stop, Some(stop));
            assert!(outcome.machine.edges.len() <= 2 && system.queries() <= options.max_queries);
            let mut first = outcome.machine.edges[0].iter().zip(&machine.edges[0]);
            assert!(first.all(|(ours, real)| ours.0 == real.0 || ours.0 == Answer::Skip));
        }
    }
}

#[test]
fn an_interrupted_run_resumes_even_from_half_a_line() {
    let (machine, folder) = (random(7, 2), tempfile::tempdir().unwrap());
    let (outline, path) = (outline(&machine), folder.path().join("progress.txt"));
    let run = |fingerprint, max_queries| {
        let system = Counted::new(&machine);
        let journal = Journal::open(&path, fingerprint, &outline, &system).unwrap();
        let outcome = learn(&journal, &outline, &Options { max_queries, ..options(2) }).unwrap();
        (outcome, journal.replayed(), system.queries())
    };
    let whole = learned(&machine, 2).counts.run;
    assert_eq!(run(1, 20).0.stop, Some(Stop::Queries));
    let text = std::fs::read(&path).unwrap();
    std::fs::write(&path, &text[..text.len() - 2]).unwrap();
    let (outcome, replayed, run_anew) = run(1, u64::MAX);
    assert_eq!((outcome.machine, replayed, run_anew), (machine.clone(), 19, whole - 19));
    assert_eq!((run(1, u64::MAX).2, run(2, u64::MAX).2), (0, whole));
}
