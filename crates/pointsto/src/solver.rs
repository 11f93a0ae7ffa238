//! The state that the solver's threads share, and the start of a run.
//!
//! Every rule only adds, so there is one least solution, and any order of work on any number of
//! threads arrives at it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use dashmap::{DashMap, DashSet};
use parking_lot::Mutex;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use wala_callgraph::{Selector, Semantics, Sighting};
use wala_ir::{IdCounter, Table, id};

use crate::fields::Direction;
use crate::heap::Heap;
use crate::id_set::IdSet;
use crate::pointer_graph::{NodeId, NodeRole, PointerGraph};
use crate::schedule::{Schedule, Task};
use crate::shared_sets::{SetId, SharedSets};
use crate::template::{Place, Template};
use crate::variables::Local;
use crate::worker::Worker;
use crate::{Options, Solution};

/// A sweep visits every node, so it waits for this many bytes of new sets, and more on a large graph.
const MIN_GARBAGE: usize = 8 << 20;
const GARBAGE_PER_NODE: usize = 48;

id! {
    pub(crate) InstanceId
}

/// A template with nodes and call sites of its own: one method in one context, or one reaction.
pub(crate) struct Instance {
    pub template: Arc<Template>,
    first_node: NodeId,
    first_site: u32,
}

impl Instance {
    #[inline]
    pub fn node(&self, local: Local) -> NodeId {
        NodeId(self.first_node.0 + local.0)
    }

    #[inline]
    pub fn local(&self, node: NodeId) -> Local {
        Local(node.0 - self.first_node.0)
    }
}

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
    /// The instances that a shared set of receivers selects, and has been sent to.
    pub dispatched: DashMap<(SetId, Selector), IdSet, FxBuildHasher>,
    pub schedule: Schedule,
    /// By method.
    pub method_instances: Table<OnceLock<InstanceId>>,
    /// What each instance's watches have already heard of.
    pub sighted: DashSet<(InstanceId, u32, Sighting), FxBuildHasher>,
    instances: Table<OnceLock<Instance>>,
    instance_count: IdCounter,
    /// The instances that each call site of each instance has been linked to.
    sites: Table<Mutex<IdSet>>,
    site_count: IdCounter,
}

/// Solves on the threads of the current rayon pool.
pub fn solve<'a>(semantics: &'a Semantics<'a>, options: &Options) -> Solution<'a> {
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
        method_instances: Table::default(),
        sighted: DashSet::default(),
        instances: Table::default(),
        instance_count: IdCounter::default(),
        sites: Table::default(),
        site_count: IdCounter::default(),
    };
    solver.plan_sweep();
    let start = solver.instantiate(Arc::new(Template::compile(&solver, None, semantics.start())));
    solver.schedule.add(Task::Start(start));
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
        if !solver.schedule.resume() {
            break;
        }
        solver.free_unused_sets();
    }
    tracing::debug!(
        instances = solver.instance_count(),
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
        self.dispatched.retain(|key, _| marks.contains(key.0.index()));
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

    /// Objects can flow into the instance at once. The caller schedules its start.
    pub fn instantiate(&self, template: Arc<Template>) -> InstanceId {
        let id = InstanceId(self.instance_count.take(1));
        let first_node = self.graph.add(template.node_count());
        let first_site = self.site_count.take(template.calls.len());
        let instance =
            self.instances[id.0].get_or_init(|| Instance { template, first_node, first_site });
        let template = &instance.template;
        let user = |local| (!template.uses(local).is_empty()).then_some(id);
        for local in (0..template.node_count()).map(Local::at) {
            self.graph.tag(instance.node(local)).set_role(NodeRole::new(user(local), false));
        }
        for &local in &template.exception_nodes {
            self.graph.tag(instance.node(local)).set_role(NodeRole::new(user(local), true));
        }
        id
    }

    #[inline]
    pub fn instance(&self, id: InstanceId) -> &Instance {
        self.instances[id.0].get().expect("an instance is entered before its id is handed out")
    }

    pub fn instance_count(&self) -> u32 {
        self.instance_count.taken()
    }

    /// The callees of the call at this position in an instance's template.
    #[inline]
    pub fn callees(&self, instance: &Instance, call: u32) -> &Mutex<IdSet> {
        &self.sites[instance.first_site + call]
    }
}
