//! An instance as the summaries that run for it, with their calls and their sets, for analyses that
//! follow what plug-ins add to the code.

use smallvec::SmallVec;
use wala_callgraph::{Slot, Summary, Var};

use crate::shared_sets::SetId;
use crate::{InstanceId, ObjectId, Origin, Solution};

/// The objects of a variable. It is small and quick to compare however many they are, and most
/// equal sets compare equal.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct ObjectSet {
    shared: SetId,
    own: SmallVec<[ObjectId; 4]>,
}

/// The summary of a method, of a reaction or of a reply, in one context.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    solution: &'a Solution,
    id: InstanceId,
}

impl ObjectSet {
    pub fn empty() -> Self {
        Self { shared: SetId::EMPTY, own: SmallVec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.shared == SetId::EMPTY && self.own.is_empty()
    }
}

impl FromIterator<ObjectId> for ObjectSet {
    fn from_iter<I: IntoIterator<Item = ObjectId>>(objects: I) -> Self {
        Self { shared: SetId::EMPTY, own: objects.into_iter().collect() }
    }
}

impl Solution {
    /// All instances have lower ids.
    pub fn instance_count(&self) -> u32 {
        self.instances.len()
    }

    /// The instance's own part comes first.
    pub fn parts(&self, instance: InstanceId) -> impl Iterator<Item = Part<'_>> {
        self.with_reactions(instance).into_iter().map(|id| self.part(id))
    }

    /// The instance's own part.
    pub fn part(&self, id: InstanceId) -> Part<'_> {
        Part { solution: self, id }
    }

    /// A literal comes with the object that has its fields.
    pub fn for_each_member(&self, set: &ObjectSet, mut visit: impl FnMut(ObjectId)) {
        self.sets.get(set.shared).ids().for_each(|id| visit(ObjectId(id)));
        set.own.iter().copied().for_each(visit);
    }

    /// Whether there is such a slot in this very object, for references or for primitives.
    pub fn has_slot(&self, object: ObjectId, slot: Slot) -> bool {
        let is_hollow = matches!(
            self.object(object).origin,
            Origin::Literal(_) | Origin::Site { is_empty: true, .. }
        );
        !is_hollow && super::mod_ref::has_part(self, object, slot)
    }
}

impl<'a> Part<'a> {
    pub fn summary(self) -> &'a Summary {
        &self.solution.source(self.id).summary
    }

    /// The position of each call in the summary, with each of its targets.
    pub fn links(self) -> impl Iterator<Item = (usize, InstanceId)> {
        let links = self.solution.links(self.id).into_iter();
        links.map(|(call, callee)| (call.number as usize, callee))
    }

    pub fn objects(self, var: Var) -> ObjectSet {
        let Some(node) = self.solution.node(self.id, var) else { return ObjectSet::empty() };
        let (graph, mut own) = (&self.solution.graph, SmallVec::new());
        graph.lock(node).own.ids().for_each(|id| own.push(ObjectId(id)));
        ObjectSet { shared: graph.tag(node).shared(), own }
    }
}
