//! Finds the reads that may see a write to a shared object.
//!
//! Reads of one slot with the same objects form a *group*, so that many writes and many reads meet
//! in one point. Those of a component's own fields also have their place in its life in common.
//! The objects are fetched only for the slots that tainted data is written to.

use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use wala_callgraph::MethodIndex;
use wala_ir::ssa::Value;

use super::identity::{Identities, Identity, MOST_OBJECTS_IF_UNTYPED, UNKNOWN};
use super::model::Model;
use super::order::Order;
use super::ownership::Ownership;
use super::path::{Path, Slot};
use super::procedure::{At, Effect, Node, Place, Sight};

/// The family of the sinks that look at every field of what they get.
const WHOLE_OBJECTS: Slot = Slot::KEYS;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Reader {
    pub method: MethodIndex,
    pub at: At,
    pub value: Value,
}

/// A family, and a number in it.
pub(super) type Group = (Slot, u32);

#[derive(Default)]
struct Groups {
    members: Vec<Vec<Reader>>,
    with_object: FxHashMap<Identity, SmallVec<[u32; 2]>>,
}

#[derive(Default)]
struct Family {
    readers: Vec<Reader>,
    groups: OnceLock<Groups>,
}

pub(super) struct Readers<'a> {
    identities: Identities<'a>,
    order: Order<'a>,
    is_android: bool,
    /// By field, and under [`Slot::ELEMENTS`] for all that containers hold.
    families: FxHashMap<Slot, Family>,
    known: DashMap<(MethodIndex, Place), Arc<[Group]>, FxBuildHasher>,
}

fn family_of(slot: Slot) -> Slot {
    if slot.is_field() { slot } else { Slot::ELEMENTS }
}

/// Visits each value that a node looks into, with the family.
fn reads(node: &Node, mut visit: impl FnMut(Value, Slot)) {
    let family = |place: Place| family_of(place.slots.first().unwrap_or(Slot::ELEMENTS));
    for effect in &node.effects {
        match *effect {
            Effect::Flow(flow)
                if !flow.is_shielded && flow.from.slots.first() != Some(Slot::STATE) =>
            {
                let is_copy = node.what.is_call() && flow.to.slots.slots().all(Slot::is_field);
                if flow.derives || is_copy || !flow.from.slots.is_empty() {
                    visit(flow.from.value, family(flow.from));
                }
            }
            Effect::Call(ref call) => {
                let parts = call.inputs.iter().filter(|(place, _)| !place.slots.is_empty());
                parts.for_each(|(place, _)| visit(place.value, family(*place)));
            }
            Effect::View(value) | Effect::Source { on: Some((value, _)), .. } => {
                visit(value, Slot::ELEMENTS)
            }
            Effect::Sink { value, sight, .. } => {
                effect.for_each_used(|value| visit(value, Slot::ELEMENTS));
                if sight == Sight::Fields {
                    visit(value, WHOLE_OBJECTS);
                }
            }
            _ => {}
        }
    }
}

impl<'a> Readers<'a> {
    pub fn new(model: &'a Model<'a>, ownership: &'a Ownership<'a>) -> Self {
        let mut families = FxHashMap::<Slot, Family>::default();
        for (method, procedure) in model.procedures() {
            let mut is_shared = vec![None; procedure.variables.len()];
            for (at, node) in (0..).zip(&procedure.nodes) {
                reads(node, |value, family| {
                    let find = || {
                        !procedure.variable(value).is_plain()
                            && !ownership.is_private(procedure, value)
                    };
                    let is_of_any_object = family != Slot::ELEMENTS && !ownership.follows_fields();
                    if is_of_any_object || *is_shared[value.index()].get_or_insert_with(find) {
                        let readers = &mut families.entry(family).or_default().readers;
                        let reader = Reader { method, at, value };
                        readers.extend((readers.last() != Some(&reader)).then_some(reader));
                    }
                });
            }
        }
        let (identities, order) = (Identities::new(model, ownership), Order::new(model));
        let is_android = model.subject.app.is_some();
        Self { identities, order, is_android, families, known: DashMap::default() }
    }

    /// The groups that may read the last slot of a place.
    pub fn groups(&self, method: MethodIndex, place: Place) -> Arc<[Group]> {
        if let Some(known) = self.known.get(&(method, place)) {
            return known.clone();
        }
        let groups: Arc<[Group]> = self.find(method, place.value, &place.slots).into();
        self.known.insert((method, place), groups.clone());
        groups
    }

    fn find(&self, method: MethodIndex, value: Value, path: &Path) -> Vec<Group> {
        let slots: SmallVec<[Slot; 8]> = path.slots().collect();
        let Some((&slot, above)) = slots.split_last() else { return Vec::new() };
        let families = match slot {
            Slot::ANY_FIELD => self.families.keys().copied().filter(|it| it.is_field()).collect(),
            _ if slot.is_field() => vec![slot, Slot::ANY_FIELD, WHOLE_OBJECTS],
            _ => vec![Slot::ELEMENTS],
        };
        let mut objects = match above {
            [] => Some(self.objects(method, value, family_of(slot))),
            _ => self.identities.below(method, value, above),
        };
        // A read of an object that is not known may be of any.
        objects
            .iter_mut()
            .filter(|_| slot.is_field() && slot.is_single())
            .for_each(|objects| objects.push(UNKNOWN));
        let mut found = Vec::new();
        for (family, groups) in families.into_iter().filter_map(|it| Some((it, self.grouped(it)?)))
        {
            match &objects {
                Some(objects) => {
                    let numbers = objects.iter().filter_map(|it| groups.with_object.get(it));
                    found.extend(numbers.flatten().map(|number| (family, *number)));
                }
                None if family == slot => {
                    found.extend((0..groups.members.len() as u32).map(|number| (family, number)))
                }
                None => {}
            }
        }
        found.sort_unstable();
        found.dedup();
        if above.is_empty() {
            let later = self.order.stages(method, value).map(|it| self.order.seeing(it, slot));
            let sees = |stage: &usize| match &later {
                Some(later) => later.contains(*stage),
                None => self.order.may_have_run(method, *stage),
            };
            found.retain(|group| {
                let Reader { method, value, .. } = self.members(*group)[0];
                self.order.stages(method, value).is_none_or(|stages| stages.iter().any(sees))
            });
        }
        found
    }

    /// Whether a value is one of a few objects.
    pub fn is_well_known(&self, method: MethodIndex, value: Value) -> bool {
        (1..=MOST_OBJECTS_IF_UNTYPED).contains(&self.identities.known(method, value).len())
    }

    pub fn members(&self, (family, number): Group) -> &[Reader] {
        self.grouped(family).map_or(&[], |groups| &groups.members[number as usize])
    }

    /// Groups are numbered in the order of their first readers, which is the same on every run.
    fn grouped(&self, slot: Slot) -> Option<&Groups> {
        let family = self.families.get(&slot)?;
        Some(family.groups.get_or_init(|| {
            let mut groups = Groups::default();
            let (mut of_set, mut of_value) = (FxHashMap::default(), FxHashMap::default());
            for &reader in &family.readers {
                let group = *of_value.entry((reader.method, reader.value)).or_insert_with(|| {
                    let objects = self.objects(reader.method, reader.value, slot);
                    let stages = self.order.stages(reader.method, reader.value);
                    *of_set.entry((objects, stages)).or_insert_with_key(|(objects, _)| {
                        let group = groups.members.len() as u32;
                        groups.members.push(Vec::new());
                        for object in objects {
                            groups.with_object.entry(*object).or_default().push(group);
                        }
                        group
                    })
                });
                groups.members[group as usize].push(reader);
            }
            groups
        }))
    }

    fn objects(&self, method: MethodIndex, value: Value, family: Slot) -> Vec<Identity> {
        let few = || {
            let objects = self.identities.known(method, value);
            if objects.len() > MOST_OBJECTS_IF_UNTYPED { Vec::new() } else { objects }
        };
        match family {
            Slot::ELEMENTS => self.identities.containers(method, value),
            WHOLE_OBJECTS => few(),
            // An app's libraries are among its own classes, and reflect on the platform's objects.
            Slot::ANY_FIELD if self.is_android => few(),
            _ => self.identities.with_fields(method, value),
        }
    }
}
