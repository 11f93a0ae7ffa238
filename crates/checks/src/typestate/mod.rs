//! Finds the calls that break a protocol, in the manner of Fink et al. (ISSTA 2006).
//!
//! Each object that a protocol is for is followed from its *birth*, in a tabulation of its own. A
//! fact has the object's states and all the variables that are it, so every update is strong.
//! `heap.rs` follows it through fields and collections, and `calls.rs` through calls.

mod binding;
mod calls;
mod code;
mod fact;
mod heap;
mod hops;
mod identity;
mod liveness;
mod lower;
mod problem;
mod procedure;
mod timing;

use std::collections::BTreeSet;

use binding::{Binding, Birth};
use code::Code;
use problem::{Phase, Problem, Reach};
use rayon::prelude::*;
use wala_ifds::tabulate;
use wala_ir::Role;
use wala_typestate::Protocol;

use crate::Subject;
use crate::allowance::Allowance;
use crate::taint::{Flow, Hop};

/// Most objects are followed everywhere in far fewer steps.
const FIRST_STEPS: u64 = 5_000;
/// The other objects of a protocol share this many for each reachable method, as if there were at
/// least `FEWEST_METHODS`. One that needs more than its share is followed again, less far.
const STEPS_PER_METHOD: u64 = 10;
const FEWEST_METHODS: u64 = 30_000;
/// One that needs more within its own method is given up.
const LAST_STEPS: u64 = 100_000;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Outcome {
    /// One for each protocol, birth and illegal call, sorted by the call, then the protocol, then
    /// the birth. A rule is a protocol's position.
    pub flows: Vec<Flow>,
    /// For each protocol, the births in the code that was entered.
    pub births: Vec<u64>,
    /// The births of the objects that were not followed through all of the heap.
    pub curtailed: Vec<Hop>,
    pub path_edges: u64,
}

#[derive(Default)]
struct Followed {
    /// Each with the place of its illegal call.
    paths: Vec<((u32, u32), Vec<Hop>)>,
    path_edges: u64,
    curtailed: Option<Hop>,
}

/// The subject must have points-to sets. Each protocol has a factor for the steps that it may take.
pub fn analyse(subject: Subject<'_>, protocols: &[(&Protocol, u32)]) -> Outcome {
    let code = &tracing::debug_span!("lowering").in_scope(|| Code::new(subject));
    let follow_each =
        |&(protocol, effort): &(&Protocol, u32)| follow_all(&Binding::new(code, protocol), effort);
    let by_rule: Vec<_> = protocols.par_iter().with_max_len(1).map(follow_each).collect();
    let (mut outcome, mut flows) = (Outcome::default(), Vec::new());
    for (rule, all) in by_rule.into_iter().enumerate() {
        outcome.births.push(all.len() as u64);
        for followed in all {
            flows.extend(followed.paths.into_iter().map(|(end, path)| (end, Flow { rule, path })));
            outcome.path_edges += followed.path_edges;
            outcome.curtailed.extend(followed.curtailed);
        }
    }
    flows.sort_by_key(|(end, _)| *end);
    let is_the_applications =
        |hop: &Hop| subject.program.class_of(hop.method).role == Role::Application;
    let flows =
        flows.into_iter().map(|it| it.1).filter(|it| it.path.iter().any(is_the_applications));
    Outcome { flows: flows.collect(), ..outcome }
}

/// In the order of the births.
fn follow_all(binding: &Binding, effort: u32) -> Vec<Followed> {
    let births = binding.births();
    let first_try = |birth: &Birth| {
        let followed = follow(binding, birth, Reach::Heap, FIRST_STEPS);
        followed.or_else(|| (!binding.may_be_misused(birth)).then(Followed::default))
    };
    let tried: Vec<_> = births.par_iter().with_max_len(1).map(first_try).collect();
    let methods = FEWEST_METHODS.max(binding.code.subject.ids.len() as u64);
    let left = tried.iter().filter(|it| it.is_none()).count().max(1) as u64;
    let share = (STEPS_PER_METHOD * methods).saturating_mul(effort.into()) / left;
    let tries = [
        (Reach::Heap, Some(share).filter(|it| *it > 2 * FIRST_STEPS)),
        (Reach::Holders, Some(share.max(FIRST_STEPS))),
        (Reach::Variables, Some(share.max(FIRST_STEPS))),
        (Reach::Method, Some(share.max(LAST_STEPS))),
    ];
    let try_again = |birth| {
        let mut results =
            tries.iter().filter_map(|(reach, steps)| follow(binding, birth, *reach, (*steps)?));
        results.next().unwrap_or_else(|| {
            let allowance = &Allowance::new(0, binding.code.subject.is_to_stop);
            let problem = Problem::new(binding, birth, Reach::Method, allowance);
            Followed { curtailed: Some(hops::birth(&problem)), ..Followed::default() }
        })
    };
    let all = tried.into_par_iter().zip(&births).with_max_len(1);
    all.map(|(followed, birth)| followed.unwrap_or_else(|| try_again(birth))).collect()
}

/// `None` if it takes more steps.
fn follow(binding: &Binding, birth: &Birth, reach: Reach, most_steps: u64) -> Option<Followed> {
    let allowance = &Allowance::new(most_steps, binding.code.subject.is_to_stop);
    let problem = &Problem::new(binding, birth, reach, allowance);
    let found = tabulate(problem, &[problem.seed()], &allowance.is_to_stop);
    if allowance.is_exceeded() {
        return None;
    }
    let ends = BTreeSet::from_iter(found.visits().filter(|it| it.phase == Phase::Illegal));
    let mut witnesses = found.witnesses(problem, &Vec::from_iter(ends));
    witnesses.sort_by_key(|it| (it.target.method, it.target.at, it.steps.len()));
    witnesses.dedup_by_key(|it| (it.target.method, it.target.at));
    let paths = witnesses
        .iter()
        .map(|it| ((it.target.method.0, it.target.at), hops::of(problem, &it.steps)));
    let curtailed = (reach != Reach::Heap).then(|| hops::birth(problem));
    Some(Followed { paths: paths.collect(), path_edges: found.path_edges(), curtailed })
}
