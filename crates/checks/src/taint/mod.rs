//! Taint analysis: which data can flow from a source to a sink, and by what path.
//!
//! Each method that is entered is lowered to a `Procedure`. `problem.rs` has the flow functions on
//! those, `ownership.rs` tells which writes have no aliases, and `readers.rs` finds the aliases of
//! the rest, but for those that `order.rs` rules out.

mod folding;
mod holders;
mod hops;
mod identity;
mod lower;
mod matching;
mod model;
mod order;
mod ownership;
mod path;
mod point;
mod problem;
mod procedure;
mod readers;
mod rules;
mod setters;
mod summaries;
mod transfer;

use std::collections::BTreeSet;
use std::sync::atomic::Ordering;

use model::Model;
use ownership::Ownership;
pub use path::MAX_DEPTH;
use point::{Kind, Point};
use problem::{Goal, Problem};
use procedure::Effect;
use rayon::prelude::*;
use readers::Readers;
pub use rules::{MAX_RULES, Operand, Rule, Rules, Sink, Source, Summary};
pub use transfer::{Transfer, TransferError};
use wala_ifds::{Witness, tabulate};
use wala_ir::MethodId;

use crate::Subject;
use crate::allowance::Allowance;

/// Data of one source that reaches one sink.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Flow {
    /// A position in [`Rules::rules`].
    pub rule: usize,
    /// The source first, and the sink last.
    pub path: Vec<Hop>,
}

/// An instruction that passes the data on. Its method need not be in the call graph.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hop {
    pub method: MethodId,
    /// `None` for the method's start.
    pub offset: Option<u32>,
    pub line: Option<u32>,
    /// What happens there, such as `is stored in com.shop.Cart.owner`.
    pub action: String,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Outcome {
    /// One for each rule, source and sink, sorted by the sink, then the rule, then the source.
    pub flows: Vec<Flow>,
    /// The sources and the sinks in the code that was entered.
    pub sources: u64,
    pub sinks: u64,
    pub path_edges: u64,
    /// Access paths were too many, so every field was taken to be shared.
    pub is_coarse: bool,
}

/// A search with more path edges has smeared taint over much of the program, in thousands of paths.
const MOST_PRECISE_STEPS: u64 = 1_500_000;

/// Follows access paths of up to `depth` slots, and at most [`MAX_DEPTH`]. With a
/// `depth` of 1, or if the paths are too many, every field is taken to be shared.
pub fn analyse(subject: Subject<'_>, rules: &Rules, depth: u8) -> Outcome {
    let model = &tracing::debug_span!("lowering").in_scope(|| Model::new(subject, rules));
    let mut ownership = tracing::debug_span!("ownership").in_scope(|| Ownership::new(model));
    let precise = || search(model, &ownership, depth.min(MAX_DEPTH), MOST_PRECISE_STEPS);
    (depth > 1).then(precise).flatten().unwrap_or_else(|| {
        ownership.share_fields();
        let outcome = search(model, &ownership, 2, u64::MAX).expect("it has no limit to exceed");
        Outcome { is_coarse: depth > 1, ..outcome }
    })
}

fn search(model: &Model, ownership: &Ownership, depth: u8, most_steps: u64) -> Option<Outcome> {
    let (subject, readers) = (model.subject, &Readers::new(model, ownership));
    let allowance = &Allowance::new(most_steps, subject.is_to_stop);
    let is_sink = |point: &Point| matches!(point.kind, Kind::Sink { .. });

    let mut problem =
        Problem { model, ownership, readers, depth, goal: Goal::Receivers, allowance };
    let receivers = tabulate(&problem, &problem.seeds(), &allowance.is_to_stop);
    problem.goal = Goal::Sinks(receivers.visits().filter(is_sink).collect());
    let seeds = problem.seeds();
    let found = tabulate(&problem, &seeds, &allowance.is_to_stop);
    if allowance.is_exceeded() {
        return None;
    }
    let paths = found.paths(&problem, |point| is_sink(&point));
    // Once a budget has run out, there is time for one search only.
    let mut witnesses = if subject.is_to_stop.load(Ordering::Relaxed) {
        let sinks: BTreeSet<_> = found.visits().filter(is_sink).collect();
        sinks.into_iter().filter_map(|sink| paths.to(sink)).collect()
    } else {
        paths.between_all_pairs()
    };

    // One instruction may be a source in several ways, and the shortest path stands for them all.
    let ends = |it: &Witness<Point>| match (it.target.kind, it.seed.kind) {
        (Kind::Sink { at, rule }, Kind::Source { at: from, effect }) => {
            (it.target.method, at, rule, it.seed.method, from, (from == 0).then_some(effect))
        }
        _ => unreachable!("a witness leads from a source to a sink"),
    };
    witnesses.sort_by_key(|it| (ends(it), it.steps.len()));
    witnesses.dedup_by_key(|it| ends(it));
    let flow =
        |it: &Witness<Point>| Flow { rule: ends(it).2.into(), path: hops::of(model, &it.steps) };
    let sinks = model.procedures().map(|(method, procedure)| {
        let is_armed = |at, effect: &Effect| {
            matches!(*effect, Effect::Sink { on, .. } if problem.is_armed(method, at, on))
        };
        let nodes = (0..).zip(&procedure.nodes);
        nodes.filter(|(at, node)| node.effects.iter().any(|it| is_armed(*at, it))).count() as u64
    });
    Some(Outcome {
        flows: witnesses.par_iter().map(flow).collect(),
        sources: seeds.len() as u64,
        sinks: sinks.sum(),
        path_edges: receivers.path_edges() + found.path_edges(),
        is_coarse: false,
    })
}
