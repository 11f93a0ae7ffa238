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

/// An object that takes more steps is followed again, less far.
const REACHES: [(Reach, u64); 3] =
    [(Reach::Heap, 200_000), (Reach::Holders, 200_000), (Reach::Variables, u64::MAX)];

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

struct Followed {
    /// Each with the place of its illegal call.
    paths: Vec<((u32, u32), Vec<Hop>)>,
    path_edges: u64,
    curtailed: Option<Hop>,
}

/// The subject must have points-to sets.
pub fn analyse(subject: Subject<'_>, protocols: &[&Protocol]) -> Outcome {
    let code = &tracing::debug_span!("lowering").in_scope(|| Code::new(subject));
    let bindings = Vec::from_iter(protocols.iter().map(|it| Binding::new(code, it)));
    let (mut outcome, mut flows) = (Outcome::default(), Vec::new());
    for (rule, binding) in bindings.iter().enumerate() {
        let births = binding.births();
        outcome.births.push(births.len() as u64);
        let all: Vec<_> = births.par_iter().with_max_len(1).map(|it| follow(binding, it)).collect();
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

fn follow(binding: &Binding, birth: &Birth) -> Followed {
    let attempt = |(reach, most_steps)| {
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
    };
    REACHES.into_iter().find_map(attempt).expect("the last has no limit")
}
