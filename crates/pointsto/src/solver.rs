//! The state that the solver's threads share, and the start of a run.
//!
//! Every rule only adds, so there is one least solution, and any order of work on any number of
//! threads arrives at it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use dashmap::{DashMap, DashSet};
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use wala_callgraph::{Selector, Semantics, Sighting};

use crate::calls::Dispatched;
use crate::context::{ContextId, Contexts};
use crate::fields::Direction;
use crate::heap::Heap;
use crate::instances::{InstanceId, Instances};
use crate::pointer_graph::{NodeId, PointerGraph};
use crate::policies::Insensitive;
use crate::schedule::{Schedule, Task};
use crate::shared_sets::{SetId, SharedSets};
use crate::template::{Place, Template};
use crate::worker::Worker;
use crate::{ContextPolicy, Options, Solution};

/// A sweep visits every node, so it waits for this many bytes of new sets, and more on a large graph.
const MIN_GARBAGE: usize = 8 << 20;
const GARBAGE_PER_NODE: usize = 48;

pub(crate) struct Solver<'a> {
    pub semantics: &'a Semantics<'a>,
    pub options: Options,
    pub heap: Heap<'a>,
    pub graph: PointerGraph,
    pub sets: SharedSets,
    /// The size of the shared sets at which the threads pause to free the unused ones.
    pub sweep_at: usize,
    /// The node that stands for one slot of all the objects of a shared set.
    pub hubs: DashMap<(SetId, Place, Direction), NodeId, FxBuildHasher>,
    pub dispatched: DashMap<(SetId, Selector), Arc<Dispatched>, FxBuildHasher>,
    pub schedule: Schedule,
    pub policy: &'a dyn ContextPolicy,
    pub contexts: Contexts,
    pub instances: Instances,
    /// What each instance's watches have already heard of.
    pub sighted: DashSet<(InstanceId, u32, Sighting), FxBuildHasher>,
}

/// Solves without contexts, on the threads of the current rayon pool.
pub fn solve<'a>(semantics: &'a Semantics<'a>, options: &Options) -> Solution<'a> {
    run(semantics, options, &Insensitive)
}

/// Solves with the contexts that a policy chooses.
pub fn solve_with<'a>(
    semantics: &'a Semantics<'a>,
    options: &Options,
    policy: &'a dyn ContextPolicy,
) -> Solution<'a> {
    run(semantics, &Options { has_contexts: true, ..*options }, policy)
}

fn run<'a>(
    semantics: &'a Semantics<'a>,
    options: &Options,
    policy: &'a dyn ContextPolicy,
) -> Solution<'a> {
    let _span = tracing::debug_span!("solve", ?options).entered();
    let mut solver = Solver {
        semantics,
        options: *options,
        heap: Heap::new(semantics, *options),
        graph: PointerGraph::default(),
        sets: SharedSets::default(),
        sweep_at: 0,
        hubs: DashMap::default(),
        dispatched: DashMap::default(),
        schedule: Schedule::default(),
        policy,
        contexts: Contexts::default(),
        instances: Instances::default(),
        sighted: DashSet::default(),
    };
    solver.plan_sweep();
    let start = Arc::new(Template::compile(&solver, None, semantics.start()));
    solver.schedule.add(Task::Start(solver.instances.add(start, ContextId::EMPTY, &solver.graph)));
    loop {
        // A plug-in that waits on rayon may be handed a worker's job, which must not wait for it.
        let threads =
            Vec::from_iter((0..rayon::current_num_threads()).map(|_| AtomicBool::new(false)));
        rayon::scope(|scope| {
            for _ in &threads {
                scope.spawn(|_| {
                    let thread = rayon::current_thread_index().expect("jobs run in the pool");
                    if !threads[thread].swap(true, Ordering::Relaxed) {
                        Worker::new(&solver).run();
                    }
                });
            }
        });
        if !solver.schedule.resume() || semantics.must_stop() {
            break;
        }
        solver.free_unused_sets();
    }
    tracing::debug!(
        instances = solver.instances.len(),
        nodes = solver.graph.len(),
        objects = solver.heap.len()
    );
    Solution::new(solver)
}

impl Solver<'_> {
    fn free_unused_sets(&mut self) {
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
        self.sets.sweep(marks);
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
