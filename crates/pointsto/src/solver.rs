//! The state that the solver's threads share, and the start of a run.
//!
//! Every rule only adds, so there is one least solution, and any order of work on any number of
//! threads arrives at it.

use std::sync::{Arc, OnceLock};

use dashmap::DashSet;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;
use wala_callgraph::{Semantics, Sighting};
use wala_ir::{IdCounter, Table, id};

use crate::heap::Heap;
use crate::id_set::IdSet;
use crate::pointer_graph::{NodeId, NodeRole, PointerGraph};
use crate::schedule::{Schedule, Task};
use crate::template::Template;
use crate::variables::Local;
use crate::worker::Worker;
use crate::{Options, Solution};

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
    let solver = Solver {
        semantics,
        options: *options,
        heap: Heap::new(semantics, *options),
        graph: PointerGraph::default(),
        schedule: Schedule::default(),
        method_instances: Table::default(),
        sighted: DashSet::default(),
        instances: Table::default(),
        instance_count: IdCounter::default(),
        sites: Table::default(),
        site_count: IdCounter::default(),
    };
    let start = solver.instantiate(Arc::new(Template::compile(&solver, None, semantics.start())));
    solver.schedule.add(Task::Start(start));
    rayon::scope(|scope| {
        for _ in 0..rayon::current_num_threads() {
            scope.spawn(|_| Worker::new(&solver).run());
        }
    });
    tracing::debug!(
        instances = solver.instance_count(),
        nodes = solver.graph.len(),
        objects = solver.heap.len()
    );
    Solution::new(solver)
}

impl Solver<'_> {
    /// Objects can flow into the instance at once. The caller schedules its start.
    pub fn instantiate(&self, template: Arc<Template>) -> InstanceId {
        let id = InstanceId(self.instance_count.take(1));
        let first_node = self.graph.add(template.node_count());
        let first_site = self.site_count.take(template.calls.len());
        let instance =
            self.instances[id.0].get_or_init(|| Instance { template, first_node, first_site });
        let template = &instance.template;
        let is_used = |local: &Local| !template.uses(*local).is_empty();
        for local in (0..template.node_count()).map(Local::at).filter(is_used) {
            self.graph.lock(instance.node(local)).role = NodeRole::Used(id);
        }
        for local in &template.exception_nodes {
            let role =
                if is_used(local) { NodeRole::UsedForExceptions(id) } else { NodeRole::Exceptions };
            self.graph.lock(instance.node(*local)).role = role;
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
