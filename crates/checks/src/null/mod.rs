//! Proves dereferences safe, by over-approximated weakest preconditions (Madhavan and Komondoor,
//! OOPSLA 2011), with def-use edges and library summaries (Margoor and Komondoor, SCP 2015).
//!
//! A [`walk`] carries a [`formula`] back through one method and its callees. What is left at the
//! method's start, or where the walk gives up, becomes [`claims`] that all dereferences share. The
//! [`solver`] decides those by their [`proofs`].

mod arrays;
mod calls;
mod claims;
mod code;
mod collections;
mod construction;
mod effects;
mod elements;
mod explain;
mod exposure;
mod formula;
mod heap;
mod interner;
mod library;
mod local;
mod procedure;
mod proofs;
mod pruning;
mod search;
mod solver;
mod statics;
mod trail;
mod transfer;
mod unseen;
mod walk;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use claims::Claim;
use code::Code;
use heap::Heap;
use interner::{Interner, Memo};
pub use library::matching;
use procedure::{Action, Point, Procedure};
use rayon::prelude::*;
use solver::{Means, Status};
use wala_callgraph::{GapKind, MethodIndex};
use wala_ir::ssa::{Op, Value};
use wala_ir::{LineTable, MethodId, Program, Role, Symbol};
use wala_pointsto::Solution;

use crate::Subject;
use crate::taint::Hop;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Options {
    /// Follow only the producers of each value.
    pub is_thin: bool,
    /// Patterns of the library methods that are taken to write nothing.
    pub skip: Vec<String>,
    /// Patterns of those that are analysed as the application is.
    pub enter: Vec<String>,
}

/// Where the search for a proof ended. The likeliest bugs come first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    Null,
    UnsetField,
    Library,
    Entry,
    ArrayElement,
    RecursiveField,
    Gap,
    Bound,
}

#[derive(Debug)]
pub struct Doubt {
    pub reason: Reason,
    /// How often the path goes on without its conditions: to a caller, or along a def-use edge.
    pub guesses: usize,
    /// From where the search ended to the dereference.
    pub path: Vec<Hop>,
}

/// From the least that a dereference can take to prove.
#[derive(Debug)]
pub enum Verdict {
    /// It is of `this`, or of an object that the method has made.
    Trivial,
    /// The method's own tests and earlier dereferences show it.
    Local,
    Proved,
    Unproved(Doubt),
}

#[derive(Debug)]
pub struct Dereference {
    pub method: MethodIndex,
    pub offset: u32,
    pub line: Option<u32>,
    pub verdict: Verdict,
}

pub struct Outcome {
    /// By method and offset.
    pub dereferences: Vec<Dereference>,
    /// The library methods that the checked ones call, and about which something is taken on trust.
    pub assumed: Vec<MethodIndex>,
}

/// All that the proofs share.
struct Verifier<'a> {
    code: Code<'a>,
    heap: Heap<'a>,
    is_to_stop: &'a AtomicBool,
    goals: Interner<(Means, Claim), Status>,
    summaries: calls::Summaries,
    effects: effects::Effects,
    exposure: OnceLock<exposure::Exposure>,
    construction: construction::Construction,
    statics: statics::Statics,
    arrays: arrays::Arrays,
    collections: collections::Collections,
    lines: Memo<MethodIndex, LineTable>,
}

/// The offsets of a method's dereferences, sorted.
pub fn offsets(program: &Program, method: MethodId) -> Vec<u32> {
    let body = program.body(method).ok().flatten();
    let instructions = body.iter().flat_map(|it| it.instructions());
    let found = instructions.filter(|it| procedure::dereferenced(&it.op).is_some());
    let mut offsets = Vec::from_iter(found.map(|it| it.offset));
    offsets.sort_unstable();
    offsets.dedup();
    offsets
}

/// Checks the dereferences at some offsets, or with `None` all that the application can reach.
pub fn verify(
    subject: Subject<'_>,
    solution: &Solution,
    places: Option<&[(MethodIndex, u32)]>,
    options: &Options,
) -> Outcome {
    let verifier = Verifier {
        code: Code::new(subject, options),
        heap: Heap::new(solution),
        is_to_stop: subject.is_to_stop,
        goals: Default::default(),
        summaries: Default::default(),
        effects: Default::default(),
        exposure: Default::default(),
        construction: Default::default(),
        statics: Default::default(),
        arrays: Default::default(),
        collections: Default::default(),
        lines: Default::default(),
    };
    let (code, graph) = (&verifier.code, subject.graph);
    let is_own =
        |it: &MethodIndex| graph.role(*it) == Role::Application && !graph.method(*it).synthetic;
    let mut methods: Vec<_> = match places {
        Some(places) => places.iter().map(|it| it.0).collect(),
        None => code.methods().filter(is_own).collect(),
    };
    methods.sort_unstable();
    methods.dedup();
    // A graph that was cut short lacks callers and writes.
    let is_whole = graph.gaps.iter().all(|gap| gap.kind != GapKind::Budget);
    let means = is_whole.then_some(if options.is_thin { Means::Thin } else { Means::Full });
    let of_method = |&method: &MethodIndex| {
        let is_wanted = |offset| places.is_none_or(|it| it.contains(&(method, offset)));
        code.procedure(method).map_or_else(Vec::new, |it| verifier.check(it, means, is_wanted))
    };
    let dereferences = methods.par_iter().flat_map_iter(of_method).collect();
    let callees = methods.iter().flat_map(|it| code.callees(*it));
    let is_called =
        |it: &MethodIndex| subject.program.method(code.id(*it)).name != Symbol::INITIALISER;
    let mut assumed =
        Vec::from_iter(callees.filter(|it| code.library.assumes_about(*it) && is_called(it)));
    assumed.sort_unstable();
    assumed.dedup();
    Outcome { dereferences, assumed }
}

impl Verifier<'_> {
    fn check(
        &self,
        procedure: &Procedure,
        means: Option<Means>,
        is_wanted: impl Fn(u32) -> bool,
    ) -> Vec<Dereference> {
        let method = procedure.method;
        let check = |(position, step): (u32, &procedure::Step)| {
            let value = step.dereferenced.filter(|_| is_wanted(step.offset))?;
            let verdict = self.verdict(procedure, position, value, means);
            let offset = step.offset;
            Some(Dereference { method, offset, line: self.line(method, offset), verdict })
        };
        let mut all = Vec::from_iter(procedure.numbered().filter_map(check));
        // Of the copies of one instruction, the worst counts.
        all.sort_by_key(|it| {
            let rank = match it.verdict {
                Verdict::Unproved(_) => 0,
                Verdict::Proved => 1,
                Verdict::Local => 2,
                Verdict::Trivial => 3,
            };
            (it.offset, rank)
        });
        all.dedup_by_key(|it| it.offset);
        all
    }

    fn verdict(
        &self,
        procedure: &Procedure,
        position: u32,
        value: Value,
        means: Option<Means>,
    ) -> Verdict {
        let (program, method) = (self.code.program, procedure.method);
        let (point, offset) = (Point::Before(position), procedure.step(position).offset);
        if value == Value(0) && !program.method(self.code.id(method)).is_static()
            || matches!(procedure.defining_action(value), Some(Action::New(_) | Action::NewArray))
        {
            return Verdict::Trivial;
        }
        if procedure.knows(point, value) {
            return Verdict::Local;
        }
        let claim = Claim::At { method, point, value, suffix: None };
        let goal = means.map(|means| self.goal(means, claim.clone()));
        if goal.is_some_and(|it| self.holds_thinly(claim) || self.holds(it)) {
            return Verdict::Proved;
        }
        let action = match &procedure.instruction(position).op {
            Op::Invoke { method, .. } => {
                format!("is the receiver of {}", explain::method_name(program, *method))
            }
            Op::GetField { field, .. } => {
                format!("has its field {} read", program.text(field.name))
            }
            Op::PutField { field, .. } => {
                format!("has its field {} written", program.text(field.name))
            }
            Op::Throw(_) => "is thrown".to_owned(),
            Op::MonitorEnter { .. } | Op::MonitorExit { .. } => "is used as a lock".to_owned(),
            _ => "is used as an array".to_owned(),
        };
        let goal = goal.filter(|_| !self.is_to_stop.load(Ordering::Relaxed));
        Verdict::Unproved(self.doubt(goal, method, offset, action))
    }

    fn line(&self, method: MethodIndex, offset: u32) -> Option<u32> {
        self.lines.get(method, || self.code.program.line_table(self.code.id(method))).line(offset)
    }
}
