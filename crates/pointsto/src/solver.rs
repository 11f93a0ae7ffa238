//! The state that the solver's threads share, and the start of a run.
//!
//! Every rule only adds, so there is one least solution, and any order of work on any number of
//! threads arrives at it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use dashmap::{DashMap, DashSet};
use parking_lot::Mutex;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use wala_callgraph::{Selector, Semantics, Sighting};
use wala_ir::{MethodId, TypeId};

use crate::calls::Dispatched;
use crate::contexts::{ContextId, Contexts};
use crate::draft::Draft;
use crate::fields::Direction;
use crate::heap::{Heap, slot_count};
use crate::instances::{InstanceId, Instances};
use crate::pointer_graph::{NodeId, PointerGraph, Tag};
use crate::policy::{Allocation, ContextPolicy, Grouping, Insensitive};
use crate::reactions::Reaction;
use crate::schedule::{Schedule, Task, Urgency};
use crate::shared_sets::{SetId, SharedSets};
use crate::template::{Kind, Place, Seed, Template};
use crate::worker::{Memory, Worker};
use crate::{Handle, Object, Options, Origin, Solution};

/// A sweep visits every node, so it waits for this many bytes of new sets, and more on a large graph.
const MIN_GARBAGE: usize = 8 << 20;
const GARBAGE_PER_NODE: usize = 48;
/// Looking for cycles visits every edge that has a large set, so it waits for more work than that.
const MIN_SENT: usize = 300_000;
const SENT_PER_EDGE: usize = 4;

pub(crate) struct Solver<'a> {
    pub semantics: &'a Semantics<'a>,
    pub options: Options<'a>,
    /// Whether a call throws the same in every context.
    pub pools_exceptions: bool,
    pub heap: Heap,
    pub graph: PointerGraph,
    pub sets: SharedSets,
    /// The size of the shared sets at which the threads pause to free the unused ones.
    sweep_at: usize,
    /// How often large sets have gone along edges since cycles were last rewired, and the number at
    /// which the threads pause for that.
    sent: AtomicUsize,
    rewire_at: usize,
    /// The node that stands for one slot of all the objects of a shared set.
    pub hubs: DashMap<(SetId, Place, Direction), NodeId, FxBuildHasher>,
    pub dispatched: DashMap<(SetId, Selector), Arc<Dispatched>, FxBuildHasher>,
    /// The template of the relays for calls like one of a method.
    pub relays: DashMap<MethodId, Arc<Template>, FxBuildHasher>,
    pub schedule: Schedule,
    pub policy: &'a dyn ContextPolicy,
    pub contexts: Contexts,
    pub instances: Instances,
    /// What each instance's watches have already heard of.
    pub sighted: DashSet<(InstanceId, u32, Sighting), FxBuildHasher>,
    pub reactions: Mutex<Vec<Reaction>>,
    /// The instances that answer inquiries.
    pub replies: Vec<InstanceId>,
}

/// Solves on the threads of the current rayon pool.
pub fn solve(semantics: &Semantics, options: &Options) -> Solution {
    let _span = tracing::debug_span!("solve").entered();
    let throwable = Object { ty: TypeId::THROWABLE, origin: Origin::Anywhere };
    let throwable = Allocation::of(semantics.program, throwable);
    let mut solver = Solver {
        semantics,
        options: *options,
        pools_exceptions: options.heap.grouping(throwable) == Grouping::Class,
        heap: Heap::new(semantics.program.clone()),
        graph: PointerGraph::default(),
        sets: SharedSets::default(),
        sweep_at: 0,
        sent: AtomicUsize::new(0),
        rewire_at: if options.shuffle.is_some() { 0 } else { MIN_SENT },
        hubs: DashMap::default(),
        dispatched: DashMap::default(),
        relays: DashMap::default(),
        schedule: Schedule::default(),
        policy: options.contexts.unwrap_or(&Insensitive),
        contexts: Contexts::default(),
        instances: Instances::default(),
        sighted: DashSet::default(),
        reactions: Mutex::default(),
        replies: Vec::new(),
    };
    solver.plan_sweep();
    let start = Draft::new(&solver, None, semantics.start());
    let start = Template::new(None, Kind::Method { common: None }, start);
    solver.schedule.add(
        Task::Start(solver.instances.add(start, ContextId::EMPTY, &solver.graph)),
        Urgency::NOW,
    );
    let threads = (0..rayon::current_num_threads()).map(|_| Mutex::new(Memory::default()));
    let mut threads = Vec::from_iter(threads);
    loop {
        rayon::scope(|scope| {
            for _ in &threads {
                scope.spawn(|_| {
                    let thread = rayon::current_thread_index().expect("jobs run in the pool");
                    // A plug-in that waits on rayon may be handed this job, and must not wait here.
                    if let Some(mut memory) = threads[thread].try_lock() {
                        Worker::new(&solver, &mut memory).run();
                    }
                });
            }
        });
        let has_work = solver.schedule.resume();
        if has_work && semantics.must_stop() || !has_work && !solver.answer_inquiries() {
            break;
        }
        if *solver.sent.get_mut() > solver.rewire_at {
            let least = if options.shuffle.is_some() { 0 } else { MIN_SENT };
            solver.rewire_at = (solver.rewire_cycles() * SENT_PER_EDGE).max(least);
            *solver.sent.get_mut() = 0;
        }
        if solver.sets.bytes() > solver.sweep_at {
            solver.free_unused_sets(&mut threads);
        }
    }
    tracing::debug!(
        instances = solver.instances.len(),
        nodes = solver.graph.len(),
        objects = solver.heap.len()
    );
    Solution::new(solver)
}

impl Solver<'_> {
    /// The abstract object for what an instruction makes.
    pub fn grouped(&self, object: Object) -> Object {
        let (program, options) = (self.semantics.program, &self.options);
        // Objects that hold no references differ in nothing that a call graph depends on, but for
        // the contexts that they give their methods.
        let gives_contexts =
            options.contexts.is_some() && program.element_type(object.ty).is_none();
        let is_plain =
            !options.keeps_variables && !gives_contexts && slot_count(program, object.ty) == 0;
        // What class a `Class` stands for is told by literals, and not by where it is made.
        let is_merged = is_plain
            || object.ty == TypeId::CLASS
            || options.heap.grouping(Allocation::of(program, object)) == Grouping::Class;
        if is_merged { Object { origin: Origin::Anywhere, ..object } } else { object }
    }

    /// Counts what a thread has sent, and says whether it is time to rewire, free sets or stop.
    pub fn must_pause(&self, sent: usize) -> bool {
        self.sent.fetch_add(sent, Ordering::Relaxed) + sent > self.rewire_at
            || self.sets.bytes() > self.sweep_at
            || self.semantics.must_stop()
    }

    #[inline]
    pub fn urgency(&self, tag: &Tag) -> Urgency {
        let urgency = match tag.shared() {
            _ if tag.role().carries_exceptions() => Urgency::EXCEPTIONS,
            SetId::EMPTY => Urgency::NOW,
            shared => {
                let set = self.sets.get(shared);
                match set.likely_class(&self.heap) {
                    TypeId::STRING => Urgency::STRINGS,
                    TypeId::CLASS => Urgency::CLASSES,
                    _ => Urgency::of_set(set.len()),
                }
            }
        };
        if tag.role().is_centre() { urgency.next() } else { urgency }
    }

    pub fn seed(&self, object: Object) -> Seed {
        let made = Allocation::of(self.semantics.program, object);
        match object.origin {
            Origin::Site { .. } if self.policy.heap_depth(made) > 0 => Seed::InContext(object),
            _ => Seed::Object(object),
        }
    }

    fn free_unused_sets(&mut self, threads: &mut [Mutex<Memory>]) {
        let marks = (0..self.graph.len())
            .into_par_iter()
            .with_min_len(1 << 14)
            .fold(
                || self.sets.marks(),
                |mut marks, node| {
                    self.graph.held_sets(NodeId(node)).for_each(|set| marks.insert(set.index()));
                    marks
                },
            )
            .reduce(|| self.sets.marks(), |a, b| &a | &b);
        self.hubs.retain(|key, _| marks.contains(key.0.index()));
        self.dispatched.retain(|key, dispatched| {
            let mut sets = dispatched.by_call.iter().map(|group| group.1).chain([key.0]);
            sets.all(|set| marks.contains(set.index()))
        });
        threads.iter_mut().for_each(|memory| memory.get_mut().results.retain(&marks));
        self.sets.sweep(&marks);
        self.plan_sweep();
    }

    fn plan_sweep(&mut self) {
        let (live, nodes) = (self.sets.bytes(), self.graph.len() as usize);
        let garbage = match self.options.shuffle {
            Some(_) => nodes,
            None => (nodes * GARBAGE_PER_NODE).max(live / 2).max(MIN_GARBAGE),
        };
        self.sweep_at = live + garbage;
    }
}
