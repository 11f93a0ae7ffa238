//! The reachable methods, each compiled once, and their instances, one for each context.

use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;
use wala_ir::{IdCounter, MethodId, Table, id};

use crate::Basis;
use crate::context::ContextId;
use crate::id_set::IdSet;
use crate::pointer_graph::{NodeId, NodeRole, PointerGraph};
use crate::template::Template;
use crate::variables::Local;

id! {
    pub(crate) InstanceId
}

/// A template with nodes and call sites of its own: a method, a reaction or a relay.
pub(crate) struct Instance {
    pub template: Arc<Template>,
    pub context: ContextId,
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

/// A reachable method.
pub(crate) struct Compiled {
    pub method: MethodId,
    pub template: Arc<Template>,
    pub basis: Basis,
    /// Its instance for the empty context.
    plain: OnceLock<InstanceId>,
}

#[derive(Default)]
pub(crate) struct Instances {
    methods: Table<OnceLock<Compiled>>,
    in_context: DashMap<(MethodId, ContextId), InstanceId, FxBuildHasher>,
    entries: Table<OnceLock<Instance>>,
    count: IdCounter,
    /// The instances that each call site of each instance has been linked to.
    sites: Table<Mutex<IdSet>>,
    site_count: IdCounter,
}

impl Instances {
    pub fn len(&self) -> u32 {
        self.count.taken()
    }

    #[inline]
    pub fn get(&self, id: InstanceId) -> &Instance {
        self.entries[id.0].get().expect("an instance is entered before its id is handed out")
    }

    /// The callees of the call at this position in an instance's template.
    #[inline]
    pub fn callees(&self, instance: &Instance, call: u32) -> &Mutex<IdSet> {
        &self.sites[instance.first_site + call]
    }

    /// One thread compiles a method, and any other that needs it waits.
    #[inline]
    pub fn compiled(
        &self,
        method: MethodId,
        compile: impl FnOnce() -> (Template, Basis),
    ) -> &Compiled {
        self.methods[method.0].get_or_init(|| {
            let (template, basis) = compile();
            Compiled { method, template: Arc::new(template), basis, plain: OnceLock::new() }
        })
    }

    pub fn template_of(&self, method: MethodId) -> Option<&Arc<Template>> {
        self.methods[method.0].get().map(|compiled| &compiled.template)
    }

    /// A method's instance, and whether it is new.
    #[inline]
    pub fn of(
        &self,
        callee: &Compiled,
        context: ContextId,
        graph: &PointerGraph,
    ) -> (InstanceId, bool) {
        let mut is_new = false;
        let add = || {
            is_new = true;
            self.add(callee.template.clone(), context, graph)
        };
        let id = match context {
            ContextId::EMPTY => *callee.plain.get_or_init(add),
            _ => *self.in_context.entry((callee.method, context)).or_insert_with(add),
        };
        (id, is_new)
    }

    /// Objects can flow into the new instance at once. The caller schedules its start.
    pub fn add(
        &self,
        template: Arc<Template>,
        context: ContextId,
        graph: &PointerGraph,
    ) -> InstanceId {
        let id = InstanceId(self.count.take(1));
        let first_node = graph.add(template.node_count());
        let first_site = self.site_count.take(template.calls.len());
        let instance = self.entries[id.0].get_or_init(|| Instance {
            template,
            context,
            first_node,
            first_site,
        });
        let template = &instance.template;
        let user = |local| (!template.uses(local).is_empty()).then_some(id);
        for local in (0..template.node_count()).map(Local::at) {
            graph.tag(instance.node(local)).set_role(NodeRole::new(user(local), false));
        }
        for &local in &template.exception_nodes {
            graph.tag(instance.node(local)).set_role(NodeRole::new(user(local), true));
        }
        id
    }
}
