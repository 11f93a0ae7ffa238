//! Finds the reads that may see a write to a shared object, by their points-to sets.
//!
//! Reads of one slot with one set form a *group*, so that many writes and many reads meet in one
//! point. The sets are fetched only for the slots that tainted data is written to.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use wala_callgraph::MethodIndex;
use wala_ir::TypeId;
use wala_ir::ssa::Value;
use wala_pointsto::{Object, Origin as Made};

use super::builders::Builders;
use super::model::Model;
use super::ownership::Ownership;
use super::path::{Slot, hash};
use super::procedure::{At, Effect, Origin, Place, Procedure, What};

/// An abstract object, or with the top bit set, one that stands for objects that are not known.
type Identity = u64;
const UNKNOWN: Identity = 1 << 63;
/// Set beside the number of a string builder.
const BUILDER: Identity = 1 << 32;

/// A mere `Object` with a larger set has come out of a container that the points-to analysis does
/// not tell from others. It is not taken for a container itself until it is cast to one.
const MOST_OBJECTS_IF_UNTYPED: usize = 8;

/// The library's collections that never change, and that unrelated code shares.
const CONSTANT_COLLECTIONS: [&str; 2] =
    ["java/util/Collections$Empty", "java/util/ImmutableCollections$"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Reader {
    pub method: MethodIndex,
    pub at: At,
    pub value: Value,
}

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
    model: &'a Model<'a>,
    ownership: &'a Ownership<'a>,
    builders: OnceLock<Builders>,
    /// By field, and under [`Slot::ELEMENTS`] for all that containers hold.
    families: FxHashMap<Slot, Family>,
}

fn family_of(slot: Slot) -> Slot {
    if slot.is_field() { slot } else { Slot::ELEMENTS }
}

impl<'a> Readers<'a> {
    pub fn new(model: &'a Model<'a>, ownership: &'a Ownership<'a>) -> Self {
        let mut families = FxHashMap::<Slot, Family>::default();
        for (method, procedure) in model.procedures() {
            let mut is_shared = vec![None; procedure.variables.len()];
            for (at, node) in (0..).zip(&procedure.nodes) {
                let mut add = |Place { value, slots }| {
                    let find = || {
                        !procedure.variable(value).is_plain()
                            && !ownership.is_private(procedure, value)
                    };
                    if *is_shared[value.index()].get_or_insert_with(find) {
                        let family = family_of(slots.first().unwrap_or(Slot::ELEMENTS));
                        let readers = &mut families.entry(family).or_default().readers;
                        let reader = Reader { method, at, value };
                        readers.extend((readers.last() != Some(&reader)).then_some(reader));
                    }
                };
                let is_call = node.what.is_call();
                for effect in &node.effects {
                    match effect {
                        Effect::Flow(flow) if flow.is_shielded => {}
                        Effect::Flow(flow)
                            if flow.derives || is_call || !flow.from.slots.is_empty() =>
                        {
                            add(flow.from)
                        }
                        Effect::Call(call) => call
                            .inputs
                            .iter()
                            .filter(|it| !it.0.slots.is_empty())
                            .for_each(|it| add(it.0)),
                        Effect::View(_) | Effect::Sink { .. } => {
                            effect.for_each_used(|it| add(Place::whole(it)))
                        }
                        _ => {}
                    }
                }
            }
        }
        Self { model, ownership, builders: OnceLock::new(), families }
    }

    /// Visits the family and the number of each group that may read this slot of a value.
    pub fn groups(
        &self,
        method: MethodIndex,
        value: Value,
        slot: Slot,
        mut visit: impl FnMut(Slot, u32),
    ) {
        let own = family_of(slot);
        let families: SmallVec<[Slot; 2]> = match slot {
            Slot::ANY_FIELD => self.families.keys().copied().filter(|it| it.is_field()).collect(),
            _ if slot.is_field() => [own, Slot::ANY_FIELD].into(),
            _ => [own][..].into(),
        };
        let objects = self.objects(method, value, own);
        for family in families {
            let Some(groups) = self.grouped(family) else { continue };
            let found = objects.iter().filter_map(|object| groups.with_object.get(object));
            let mut found: Vec<_> = found.flatten().copied().collect();
            found.sort_unstable();
            found.dedup();
            found.into_iter().for_each(|group| visit(family, group));
        }
    }

    pub fn members(&self, family: Slot, group: u32) -> &[Reader] {
        self.grouped(family).map_or(&[], |groups| &groups.members[group as usize])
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
                    *of_set.entry(objects).or_insert_with_key(|objects: &Vec<Identity>| {
                        let group = groups.members.len() as u32;
                        groups.members.push(Vec::new());
                        objects
                            .iter()
                            .for_each(|it| groups.with_object.entry(*it).or_default().push(group));
                        group
                    })
                });
                groups.members[group as usize].push(reader);
            }
            groups
        }))
    }

    fn objects(&self, method: MethodIndex, value: Value, family: Slot) -> Vec<Identity> {
        if !family.is_field() {
            return self.containers(method, value);
        }
        let is_statics = value == self.model.procedure(method).statics();
        let objects = if is_statics { Vec::new() } else { self.points_to(method, &[value]) };
        if objects.is_empty() { vec![UNKNOWN] } else { objects.iter().map(|it| it.0).collect() }
    }

    /// The objects of a value that the library keeps data in.
    fn containers(&self, method: MethodIndex, value: Value) -> Vec<Identity> {
        let builders = self.builders.get_or_init(|| Builders::new(self.model, self.ownership));
        let procedure = self.model.procedure(method);
        let variable = procedure.variable(value);
        let as_builder = builders.of(method, procedure, value).iter();
        let as_builder = as_builder.map(|it| BUILDER | Identity::from(*it));
        if builders.is_builder(variable.ty) {
            return as_builder.collect();
        }
        let is_cast = !variable.casts.is_empty();
        let objects = match is_cast {
            _ if value == procedure.statics() => Vec::new(),
            true => self.points_to(method, &variable.casts),
            false => self.points_to(method, &[value]),
        };
        if objects.is_empty() {
            return vec![self.unknown(procedure, value)];
        }
        if variable.ty == TypeId::OBJECT && !is_cast && objects.len() > MOST_OBJECTS_IF_UNTYPED {
            return Vec::new();
        }
        let may_be_builder = objects.iter().any(|(_, object)| builders.is_builder(object.ty));
        let others =
            objects.iter().filter(|it| self.can_be_filled(it.1) && !builders.is_builder(it.1.ty));
        others.map(|it| it.0).chain(as_builder.filter(|_| may_be_builder)).collect()
    }

    fn points_to(&self, method: MethodIndex, values: &[Value]) -> Vec<(Identity, Object)> {
        let Some(solution) = self.model.subject.solution else { return Vec::new() };
        let instances = solution.instances_of(self.model.subject.ids[method.index()]);
        let vars: SmallVec<[_; 2]> = values.iter().map(|it| (*it).into()).collect();
        let objects = solution.points_to(instances, &vars).into_iter();
        objects.map(|id| (id.0.into(), solution.object(id))).collect()
    }

    fn can_be_filled(&self, object: Object) -> bool {
        let name = self.model.program().internal_name(object.ty);
        object.ty != TypeId::STRING
            && !matches!(object.origin, Made::Site { is_empty: true, .. } | Made::Literal(_))
            && !CONSTANT_COLLECTIONS.iter().any(|start| name.starts_with(start))
    }

    /// What comes out of a missing class is told apart by the field or the method that gave it.
    fn unknown(&self, procedure: &Procedure, value: Value) -> Identity {
        let (program, variable) = (self.model.program(), procedure.variable(value));
        let name = match (variable.origin, procedure.node(variable.defined).what) {
            (Origin::Loaded { .. }, What::Load(field)) => program.field_ref_name(field),
            (_, What::Call(method)) => program.method_ref_name(method),
            _ => program.type_name(variable.ty),
        };
        UNKNOWN | hash(&name)
    }
}
