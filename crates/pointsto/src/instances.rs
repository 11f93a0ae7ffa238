//! The reachable methods, each compiled once, and their instances, one for each context.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;
use wala_ir::{IdCounter, MethodId, Table, id};

use crate::contexts::ContextId;
use crate::id_set::IdSet;
use crate::pointer_graph::{NodeId, NodeRole, PointerGraph};
use crate::policy::Basis;
use crate::template::{Local, Template};

id! {
    /// A method in one context. The order of ids means nothing.
    pub InstanceId
}

/// A template with nodes and call sites of its own: a method, a reaction or a relay.
pub(crate) struct Instance {
    pub template: Arc<Template>,
    pub context: ContextId,
    first_node: NodeId,
    /// That of the instance that its method's contexts have in common.
    first_common_node: NodeId,
    first_site: u32,
}

impl Instance {
    #[inline]
    pub fn node(&self, local: Local) -> NodeId {
        local.resolve(self.first_node, self.first_common_node)
    }

    #[inline]
    pub fn local(&self, node: NodeId) -> Local {
        Local::own((node.0 - self.first_node.0) as usize)
    }
}

/// A reachable method.
pub(crate) struct Compiled {
    pub method: MethodId,
    pub template: Arc<Template>,
    pub basis: Basis,
    /// The context of its `plain` instance: its only one, or else the empty one.
    pub plain_context: ContextId,
    plain: OnceLock<InstanceId>,
}

impl Compiled {
    pub fn new(
        method: MethodId,
        template: Arc<Template>,
        basis: Basis,
        plain_context: ContextId,
    ) -> Self {
        Self { method, template, basis, plain_context, plain: OnceLock::new() }
    }
}

/// A method that may become reachable.
#[derive(Default)]
pub(crate) struct MethodEntry {
    is_claimed: AtomicBool,
    compiled: OnceLock<Compiled>,
}

impl MethodEntry {
    #[inline]
    pub fn get(&self) -> Option<&Compiled> {
        self.compiled.get()
    }

    /// Whether no thread has set out to compile it before.
    pub fn claim(&self) -> bool {
        !self.is_claimed.swap(true, Ordering::Relaxed)
    }

    pub fn get_or_compile(&self, compile: impl FnOnce() -> Compiled) -> &Compiled {
        self.compiled.get_or_init(compile)
    }
}

#[derive(Default)]
pub(crate) struct Instances {
    methods: Table<MethodEntry>,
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

    #[inline]
    pub fn method(&self, method: MethodId) -> &MethodEntry {
        &self.methods[method.0]
    }

    pub fn all(&self) -> impl Iterator<Item = (InstanceId, &Instance)> {
        (0..self.len()).map(InstanceId).map(|id| (id, self.get(id)))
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
        let id = match context == callee.plain_context {
            true => *callee.plain.get_or_init(add),
            false => *self.in_context.entry((callee.method, context)).or_insert_with(add),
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
        let first_common_node = template.common().map_or(first_node, |it| self.get(it).first_node);
        let instance = self.entries[id.0].get_or_init(|| Instance {
            template,
            context,
            first_node,
            first_common_node,
            first_site,
        });
        let template = &instance.template;
        let user = |local| (!template.uses(local).is_empty()).then_some(id);
        for local in (0..template.node_count()).map(Local::own) {
            graph.tag(instance.node(local)).set_role(NodeRole::new(user(local), false));
        }
        for &local in &template.exception_nodes {
            graph.tag(instance.node(local)).set_role(NodeRole::new(user(local), true));
        }
        id
    }
}
