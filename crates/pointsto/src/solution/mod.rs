//! What the solver found: the objects of variables, fields and statics.
//!
//! Lists come in no order. All but [`Solution::findings`] and the selection of contexts needs
//! [`Options::keeping_variables`](crate::Options::keeping_variables).

mod derivation;
mod findings;
mod links;
mod mod_ref;
mod parts;

use std::sync::OnceLock;

pub use derivation::{Assignment, Move};
use links::Callers;
pub use mod_ref::{Effect, Location, ModRef};
pub use parts::{ObjectSet, Part};
use rustc_hash::FxHashMap;
use wala_callgraph::{Global, Slot, Var};
use wala_ir::{FieldId, MethodId, Program};

use crate::contexts::Contexts;
use crate::heap::Heap;
use crate::id_set::{IdSet, Ids};
use crate::instances::Instances;
use crate::pointer_graph::{NodeId, PointerGraph};
use crate::reactions::Reaction;
use crate::shared_sets::SharedSets;
use crate::solver::Solver;
use crate::template::{Kind, Place, Source};
use crate::{InstanceId, Object, ObjectId, Origin, Step};

pub struct Solution {
    program: Program,
    pub(crate) heap: Heap,
    pub(crate) graph: PointerGraph,
    pub(crate) sets: SharedSets,
    pub(crate) instances: Instances,
    contexts: Contexts,
    reactions: Vec<Reaction>,
    replies: Vec<InstanceId>,
    pools_exceptions: bool,
    index: OnceLock<Index>,
    callers: OnceLock<Callers>,
    /// The solver's other tables. If the solution is not to be kept, freeing them can wait until
    /// the graph is out.
    _scaffolding: Option<Box<dyn Send + Sync>>,
}

#[derive(Default)]
struct Index {
    instances: FxHashMap<Option<MethodId>, Vec<InstanceId>>,
    objects: FxHashMap<Object, Vec<ObjectId>>,
    by_owner: FxHashMap<InstanceId, Vec<Reaction>>,
    /// The replies to each method's inquiries, which all its instances share.
    replies: FxHashMap<Option<MethodId>, Vec<InstanceId>>,
    by_reaction: FxHashMap<InstanceId, Reaction>,
}

impl Solution {
    /// The instance whose calls are the entry points.
    pub const START: InstanceId = InstanceId(0);

    pub(crate) fn new(solver: Solver) -> Self {
        Self {
            program: solver.semantics.program.clone(),
            heap: solver.heap,
            graph: solver.graph,
            sets: solver.sets,
            instances: solver.instances,
            contexts: solver.contexts,
            reactions: solver.reactions.into_inner(),
            replies: solver.replies,
            pools_exceptions: solver.pools_exceptions,
            index: OnceLock::new(),
            callers: OnceLock::new(),
            _scaffolding: (!solver.options.keeps_variables)
                .then(|| Box::new((solver.hubs, solver.dispatched, solver.sighted)) as _),
        }
    }

    /// With the analysis's synthetic classes.
    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn methods(&self) -> impl Iterator<Item = MethodId> {
        self.index().instances.keys().flatten().copied()
    }

    /// One for each of a method's contexts.
    pub fn instances_of(&self, method: MethodId) -> &[InstanceId] {
        self.index().instances.get(&Some(method)).map_or(&[], Vec::as_slice)
    }

    /// `None` for [`Self::START`].
    pub fn method_of(&self, instance: InstanceId) -> Option<MethodId> {
        self.instances.get(instance).template.method
    }

    pub fn context_of(&self, instance: InstanceId) -> impl Iterator<Item = Step> {
        self.contexts.get(self.instances.get(instance).context).steps()
    }

    /// The variable for what a reachable method returns.
    pub fn returned(&self, method: MethodId) -> Option<Var> {
        Some(self.source(*self.instances_of(method).first()?).summary.returned)
    }

    /// What a variable may be in any of some instances of one method.
    pub fn points_to(&self, instances: &[InstanceId], vars: &[Var]) -> Vec<ObjectId> {
        let nodes = |instance| vars.iter().filter_map(move |var| self.node(instance, *var));
        self.listed(instances.iter().copied().flat_map(nodes))
    }

    /// What a slot may hold in any of some objects.
    pub fn in_slot(&self, objects: &[ObjectId], slot: Slot) -> Vec<ObjectId> {
        self.listed(objects.iter().filter_map(|object| self.slot_node(self.holder(*object), slot)))
    }

    pub fn in_static(&self, field: FieldId) -> Vec<ObjectId> {
        self.listed(self.graph.used_global(Global::Static(field)).into_iter())
    }

    /// Whether a variable may be one of these objects.
    pub fn variable_holds(&self, instance: InstanceId, var: Var, objects: &[ObjectId]) -> bool {
        self.holds_any(self.node(instance, var), objects)
    }

    pub fn slot_holds(&self, holder: ObjectId, slot: Slot, objects: &[ObjectId]) -> bool {
        self.holds_any(self.slot_node(self.holder(holder), slot), objects)
    }

    pub fn static_holds(&self, field: FieldId, objects: &[ObjectId]) -> bool {
        self.holds_any(self.graph.used_global(Global::Static(field)), objects)
    }

    /// Whether any variable of a method may be one of these objects.
    pub fn method_holds(&self, instance: InstanceId, objects: &[ObjectId]) -> bool {
        let count = self.source(instance).locals.len();
        (0..count).any(|var| self.variable_holds(instance, Var::at(var), objects))
    }

    /// The static fields of reference type that reachable code reads or writes.
    pub fn statics(&self) -> impl Iterator<Item = FieldId> {
        self.graph.used_globals().filter_map(|global| match global {
            Global::Static(field) => Some(field),
            Global::Named(_) | Global::Port(_) => None,
        })
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        (0..self.heap.len()).map(ObjectId).filter(|id| self.is_shown(*id))
    }

    pub fn object(&self, id: ObjectId) -> Object {
        self.heap.entry(id.0).object
    }

    pub fn context_of_object(&self, id: ObjectId) -> impl Iterator<Item = Step> {
        self.contexts.get(self.heap.entry(id.0).context).steps()
    }

    /// One for each of an object's contexts.
    pub fn copies_of(&self, object: Object) -> &[ObjectId] {
        self.index().objects.get(&object).map_or(&[], Vec::as_slice)
    }

    fn is_shown(&self, id: ObjectId) -> bool {
        self.object(id).origin != Origin::LiteralFields
    }

    /// The object that has the fields of this one.
    fn holder(&self, id: ObjectId) -> ObjectId {
        match self.object(id) {
            Object { ty, origin: Origin::Literal(_) } => {
                let fields = self.copies_of(Object { ty, origin: Origin::LiteralFields });
                fields.first().copied().unwrap_or(id)
            }
            _ => id,
        }
    }

    fn source(&self, instance: InstanceId) -> &Source {
        self.instances.get(instance).template.source.as_ref().expect("the variables were kept")
    }

    fn node(&self, instance: InstanceId, var: Var) -> Option<NodeId> {
        let local = (*self.source(instance).locals.get(var.index())?)?;
        Some(self.instances.get(instance).node(local))
    }

    fn slot_node(&self, object: ObjectId, slot: Slot) -> Option<NodeId> {
        let slot = self.heap.slot(self.heap.entry(object.0), Place::of(&self.program, slot))?;
        self.graph.used_slot(slot)
    }

    /// Shows a node's objects. Only in a run that was cut short do they come in two parts.
    pub(crate) fn read(&self, node: NodeId, mut visit: impl FnMut(Ids)) {
        visit(self.sets.get(self.graph.tag(node).shared()).ids());
        visit(self.graph.lock(node).own.ids());
    }

    fn holds_any(&self, node: Option<NodeId>, objects: &[ObjectId]) -> bool {
        let mut holds = false;
        if let Some(node) = node {
            self.read(node, |ids| {
                holds |= !ids.is_empty() && objects.iter().any(|it| ids.contains(it.0));
            });
        }
        holds
    }

    pub(crate) fn union(&self, nodes: impl Iterator<Item = NodeId>) -> IdSet {
        let mut union = IdSet::default();
        nodes.for_each(|node| self.read(node, |ids| union.union(ids)));
        union
    }

    fn listed(&self, nodes: impl Iterator<Item = NodeId>) -> Vec<ObjectId> {
        let mut objects = Vec::new();
        self.union(nodes).ids().for_each(|id| objects.push(ObjectId(id)));
        objects.retain(|id| self.is_shown(*id));
        objects
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let mut index = Index::default();
            for (id, instance) in self.instances.all() {
                if let Kind::Method { .. } = instance.template.kind {
                    index.instances.entry(instance.template.method).or_default().push(id);
                }
            }
            for id in (0..self.heap.len()).map(ObjectId) {
                index.objects.entry(self.object(id)).or_default().push(id);
            }
            for &reply in &self.replies {
                index.replies.entry(self.method_of(reply)).or_default().push(reply);
            }
            for reaction in &self.reactions {
                index.by_owner.entry(reaction.owner).or_default().push(*reaction);
                index.by_reaction.insert(reaction.instance, *reaction);
            }
            index
        })
    }
}
