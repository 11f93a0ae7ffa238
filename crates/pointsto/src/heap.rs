//! The abstract objects, and which of them are instances of each type.

use std::sync::OnceLock;

use dashmap::DashMap;
use parking_lot::RwLock;
use rustc_hash::FxBuildHasher;
use wala_callgraph::{Literal, Semantics, Sighting, TypeFilter};
use wala_ir::{IdCounter, MethodId, Program, Shape, Subtype, Table, TypeId, id};

use crate::Options;
use crate::id_set::{Batch, IdSet, Ids};

id! {
    pub(crate) ObjectId
}

/// One abstract object, which stands for any number of real ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Object {
    pub ty: TypeId,
    pub origin: Origin,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    /// Made by one instruction; with no method, at the start of the program.
    Site { method: Option<MethodId>, offset: u32, is_empty: bool },
    /// Made anywhere.
    Anywhere,
    /// One literal. It has no fields of its own.
    Literal(Literal),
    /// The fields of all the literals of a type. It goes wherever one of them goes, which spares
    /// the solver thousands of copies of the same fields.
    LiteralFields,
}

impl Object {
    /// What a plug-in hears of it.
    pub(crate) fn sighting(self) -> Option<Sighting> {
        match self.origin {
            Origin::Literal(literal) => Some(Sighting::Literal(literal)),
            Origin::LiteralFields => None,
            Origin::Site { .. } | Origin::Anywhere => Some(Sighting::Instance(self.ty)),
        }
    }
}

pub(crate) struct Entry {
    pub object: Object,
    /// Where its run of slots starts, if it can hold references.
    pub first_slot: Option<u32>,
}

/// What all the objects of one type have in common.
struct Layout {
    /// Every type that it is known to be, but for `Object`.
    supertypes: Box<[TypeId]>,
    /// A missing class may make it more than that.
    is_open: bool,
    slots: u32,
    is_merged: bool,
}

pub(crate) struct Heap<'a> {
    semantics: &'a Semantics<'a>,
    options: Options,
    ids: DashMap<Object, ObjectId, FxBuildHasher>,
    entries: Table<OnceLock<Entry>>,
    count: IdCounter,
    slots: IdCounter,
    layouts: Table<OnceLock<Layout>>,
    /// By type: the objects that are known to be instances. A type test is an intersection.
    instances: Table<RwLock<IdSet>>,
    /// The objects whose layout is open.
    open: RwLock<IdSet>,
}

impl<'a> Heap<'a> {
    pub fn new(semantics: &'a Semantics<'a>, options: Options) -> Self {
        Self {
            semantics,
            options,
            ids: DashMap::with_hasher_and_shard_amount(FxBuildHasher, 64),
            entries: Table::default(),
            count: IdCounter::default(),
            slots: IdCounter::default(),
            layouts: Table::default(),
            instances: Table::default(),
            open: RwLock::default(),
        }
    }

    pub fn len(&self) -> u32 {
        self.count.taken()
    }

    #[inline]
    pub fn entry(&self, id: u32) -> &Entry {
        self.entries[id].get().expect("an object is entered before its id is handed out")
    }

    /// The object that stands for what an instruction makes.
    pub fn allocated(
        &self,
        ty: TypeId,
        method: Option<MethodId>,
        offset: u32,
        is_empty: bool,
    ) -> Object {
        let origin = if self.layout(ty).is_merged {
            Origin::Anywhere
        } else {
            Origin::Site { method, offset, is_empty }
        };
        Object { ty, origin }
    }

    pub fn intern(&self, object: Object) -> ObjectId {
        if let Some(id) = self.ids.get(&object) {
            return *id;
        }
        let layout = self.layout(object.ty);
        *self.ids.entry(object).or_insert_with(|| {
            let id = self.count.take(1);
            let has_slots = layout.slots > 0
                && !matches!(
                    object.origin,
                    Origin::Literal(_) | Origin::Site { is_empty: true, .. }
                );
            let first_slot = has_slots.then(|| self.slots.take(layout.slots as usize));
            self.entries[id].get_or_init(|| Entry { object, first_slot });
            let sets = layout.supertypes.iter().map(|ty| &self.instances[ty.0]);
            for set in sets.chain(layout.is_open.then_some(&self.open)) {
                set.write().insert(id);
            }
            ObjectId(id)
        })
    }

    /// The objects that are known to be instances of a type, which may be all of `objects`.
    #[inline]
    pub fn instances<'b>(&self, objects: Ids<'b>, ty: TypeId, buffer: &'b mut Batch) -> Ids<'b> {
        if ty == TypeId::OBJECT {
            return objects;
        }
        if let Some(only) = objects.only() {
            let is_instance = self.layout(self.entry(only).object.ty).supertypes.contains(&ty);
            return if is_instance { objects } else { Ids::Sparse(&[]) };
        }
        buffer.set_to_intersection(objects, self.instances[ty.0].read().ids());
        buffer.ids()
    }

    #[inline]
    pub fn filter<'b>(
        &self,
        objects: Ids<'b>,
        filter: TypeFilter,
        buffer: &'b mut Batch,
    ) -> Ids<'b> {
        match filter {
            TypeFilter::IsNot(TypeId::OBJECT) => Ids::Sparse(&[]),
            TypeFilter::IsNot(ty) => {
                buffer.set_to_difference(objects, self.instances[ty.0].read().ids());
                buffer.ids()
            }
            TypeFilter::Is(ty) => {
                let maybe = self.open_instances(objects, ty, buffer);
                if maybe.is_empty() {
                    return self.instances(objects, ty, buffer);
                }
                let mut all = self.instances(objects, ty, buffer).to_vec();
                all.extend(maybe);
                all.sort_unstable();
                buffer.clear();
                all.into_iter().for_each(|id| buffer.push(id));
                buffer.ids()
            }
        }
    }

    /// The objects that only a missing class could make instances of a type.
    #[inline]
    fn open_instances(&self, objects: Ids, ty: TypeId, buffer: &mut Batch) -> Vec<u32> {
        buffer.set_to_intersection(objects, self.open.read().ids());
        let mut maybe = buffer.ids().to_vec();
        maybe.retain(|id| {
            self.semantics.program.subtype(self.entry(*id).object.ty, ty) == Subtype::Maybe
        });
        maybe
    }

    #[inline]
    fn layout(&self, ty: TypeId) -> &Layout {
        self.layouts[ty.0].get_or_init(|| {
            let program = self.semantics.program;
            let slots = match program.shape(ty) {
                Shape::Array(element) => u32::from(element.is_reference()),
                _ => program.class(ty).map_or(0, |class| class.reference_slots()),
            };
            let innermost = program.innermost_type(ty);
            // Objects that hold no references differ in nothing that a call graph depends on.
            let is_plain = slots == 0 && !self.options.keeps_variables;
            Layout {
                supertypes: supertypes(program, ty)
                    .into_iter()
                    .filter(|ty| *ty != TypeId::OBJECT)
                    .collect(),
                is_open: innermost.is_reference()
                    && program
                        .class(innermost)
                        .is_none_or(|class| !class.missing_supertypes().is_empty()),
                slots,
                is_merged: !self.options.by_site || is_plain || self.semantics.merges(ty),
            }
        })
    }
}

/// Every type that `ty` is known to be, itself included. Arrays nest at most 255 deep.
fn supertypes(program: &Program, ty: TypeId) -> Vec<TypeId> {
    match (program.shape(ty), program.class(ty)) {
        (Shape::Primitive(_), _) => vec![ty],
        (Shape::Array(element), _) => {
            let arrays =
                supertypes(program, element).into_iter().map(|element| program.array_of(element));
            arrays.chain([TypeId::OBJECT, TypeId::CLONEABLE, TypeId::SERIALIZABLE]).collect()
        }
        (Shape::Class, Some(class)) => program.supertypes(class).collect(),
        (Shape::Class, None) => vec![ty, TypeId::OBJECT],
    }
}
