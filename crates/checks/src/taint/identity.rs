//! Which objects a value may be, as far as aliasing goes: its points-to set, made fit for that use.

use std::sync::OnceLock;

use smallvec::SmallVec;
use wala_callgraph::MethodIndex;
use wala_ir::ssa::Value;
use wala_ir::{Role, Subtype, TypeId};
use wala_pointsto::{Object, ObjectId, Origin as Made};

use super::holders::{Holders, OPEN};
use super::model::Model;
use super::ownership::Ownership;
use super::path::{Slot, hash};
use super::procedure::{Origin, Procedure, What};

/// An abstract object, or with the top bit set, one that stands for objects that are not known.
pub(super) type Identity = u64;
pub(super) const UNKNOWN: Identity = 1 << 63;
/// Set beside the number of a place that makes builders or collections.
const MADE: Identity = 1 << 32;

/// A mere `Object` with a larger set has come out of a container that the points-to analysis does
/// not tell from others. It is not taken for anything until it is cast.
pub(super) const MOST_OBJECTS_IF_UNTYPED: usize = 8;

/// The library's collections that never change, and that unrelated code shares.
const CONSTANT_COLLECTIONS: [&str; 2] =
    ["java/util/Collections$Empty", "java/util/ImmutableCollections$"];

pub(super) struct Identities<'a> {
    model: &'a Model<'a>,
    ownership: &'a Ownership<'a>,
    holders: OnceLock<Holders>,
}

impl<'a> Identities<'a> {
    pub fn new(model: &'a Model<'a>, ownership: &'a Ownership<'a>) -> Self {
        Self { model, ownership, holders: OnceLock::new() }
    }

    pub fn known(&self, method: MethodIndex, value: Value) -> Vec<Identity> {
        self.points_to(method, &[value]).iter().map(|object| object.0.into()).collect()
    }

    /// The objects of a value, as the holders of fields.
    pub fn with_fields(&self, method: MethodIndex, value: Value) -> Vec<Identity> {
        let objects = self.known(method, value);
        if objects.is_empty() { vec![UNKNOWN] } else { objects }
    }

    /// Likewise for what some slots lead to from a value. `None` if points-to cannot follow them.
    pub fn below(
        &self,
        method: MethodIndex,
        value: Value,
        slots: &[Slot],
    ) -> Option<Vec<Identity>> {
        let (solution, program) = (self.model.subject.solution?, self.model.program());
        let mut objects = self.points_to(method, &[value]);
        for &slot in slots {
            let is_array = |id: &ObjectId| program.element_type(solution.object(*id).ty).is_some();
            objects = match self.model.field(slot) {
                Some(field) if program.field(field).is_static() => solution.in_static(field),
                Some(field) => solution.in_slot(&objects, wala_callgraph::Slot::Field(field)),
                None if !slot.is_field() && objects.iter().all(is_array) => {
                    solution.in_slot(&objects, wala_callgraph::Slot::Elements)
                }
                None => return None,
            };
        }
        (!objects.is_empty()).then(|| objects.iter().map(|it| it.0.into()).collect())
    }

    /// The objects of a value that the library keeps data in.
    pub fn containers(&self, method: MethodIndex, value: Value) -> Vec<Identity> {
        let holders = self.holders.get_or_init(|| Holders::new(self.model, self.ownership));
        let procedure = self.model.procedure(method);
        let variable = procedure.variable(value);
        let numbers = holders.of(method, procedure, value);
        let made = numbers.iter().filter(|it| **it != OPEN).map(|it| MADE | Identity::from(*it));
        if holders.is_builder(variable.ty) {
            return made.chain(numbers.contains(&OPEN).then_some(MADE)).collect();
        }
        let mut found = Vec::new();
        let is_followed = holders.is_followed(procedure, value);
        if is_followed {
            let pooled = numbers.iter().flat_map(|it| holders.pooled(*it));
            // A builder comes out of the pool at any cast, but passes none to a collection.
            let own = numbers.iter().filter(|it| **it != OPEN && !holders.makes_builders(**it));
            found.extend(
                own.map(|it| MADE | Identity::from(*it))
                    .chain(pooled.map(|it| Identity::from(it.0))),
            );
            if !found.is_empty() && !numbers.contains(&OPEN) {
                return found;
            }
        }
        let names = if variable.casts.is_empty() { &[value] } else { &variable.casts[..] };
        let types: SmallVec<[_; 2]> = names.iter().map(|it| procedure.variable(*it).ty).collect();
        let (mut ids, program) = (self.points_to(method, names), self.model.program());
        self.narrow_views(&mut ids, &types);
        if types[..] == [TypeId::OBJECT] && ids.len() > MOST_OBJECTS_IF_UNTYPED {
            return Vec::new();
        }
        // An object with a missing supertype has passed every cast, and so is in most large sets.
        let fits = |class| types.iter().any(|ty| program.subtype(class, *ty) == Subtype::Yes);
        let (mut is_known, mut may_be_builder) = (false, false);
        for (id, object) in
            ids.iter().filter_map(|id| Some((id, self.model.subject.solution?.object(*id))))
        {
            if fits(object.ty) || object.ty == TypeId::UNKNOWN_ARRAY {
                is_known = true;
                may_be_builder |= holders.is_builder(object.ty);
                if !holders.is_builder(object.ty)
                    && !holders.is_confined(*id)
                    && self.can_be_filled(object)
                {
                    found.push(id.0.into());
                }
            }
        }
        found.extend(made.chain([MADE]).filter(|_| may_be_builder));
        found.extend((!is_known).then(|| self.unknown(procedure, value)));
        found.sort_unstable();
        found.dedup();
        found
    }

    /// A view that is looked up by its id may be of any of the app's classes, as far as calls go.
    /// Unless the code names such a class, only the object that stands for the id holds its data.
    fn narrow_views(&self, ids: &mut Vec<ObjectId>, types: &[TypeId]) {
        let crate::Subject { program, solution: Some(solution), app: Some(_), .. } =
            self.model.subject
        else {
            return;
        };
        let is_platform = |ty| program.class(ty).is_some_and(|it| it.is_android_platform());
        let view = program.type_named("android/view/View");
        let is_distinct = |id: &ObjectId| {
            let object = solution.object(*id);
            is_platform(object.ty)
                && program.subtype(object.ty, view) == Subtype::Yes
                && types.iter().any(|ty| program.subtype(object.ty, *ty) == Subtype::Yes)
                && object.maker().is_some_and(|it| program.class_of(it).role != Role::Jdk)
        };
        if ids.iter().any(is_distinct) {
            ids.retain(is_distinct);
        }
    }

    fn points_to(&self, method: MethodIndex, values: &[Value]) -> Vec<ObjectId> {
        let is_statics = values == [self.model.procedure(method).statics()];
        let Some(solution) = self.model.subject.solution.filter(|_| !is_statics) else {
            return Vec::new();
        };
        let instances = solution.instances_of(self.model.subject.ids[method.index()]);
        let first = |it: &Value| self.model.procedure(method).variable(*it).stored.unwrap_or(*it);
        let vars: SmallVec<[_; 2]> = values.iter().map(|it| first(it).into()).collect();
        solution.points_to(instances, &vars)
    }

    fn can_be_filled(&self, object: Object) -> bool {
        let program = self.model.program();
        let name = program.internal_name(object.ty);
        let has_library_part = |class| {
            program
                .superclasses(class)
                .any(|it| it.id != TypeId::OBJECT && it.role != Role::Application)
        };
        object.ty != TypeId::STRING
            && !matches!(object.origin, Made::Site { is_empty: true, .. } | Made::Literal(_))
            && !CONSTANT_COLLECTIONS.iter().any(|start| name.starts_with(start))
            && program.class(object.ty).is_none_or(has_library_part)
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
