//! The abstract objects, and which of them are instances of each type.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;

use dashmap::DashMap;
use parking_lot::RwLock;
use rustc_hash::FxBuildHasher;
use wala_callgraph::{Literal, Sighting, TypeFilter};
use wala_ir::{IdCounter, MethodId, Program, Shape, Table, TypeId, id};

use crate::contexts::ContextId;
use crate::id_set::{Batch, IdSet, Ids};
use crate::template::Place;

/// Larger sets are intersected with the instances of the type, which takes a lock.
const TESTED_ONE_BY_ONE: u32 = 16;

id! {
    /// An abstract object in one context. The order of ids means nothing.
    pub ObjectId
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
    pub fn maker(self) -> Option<MethodId> {
        match self.origin {
            Origin::Site { method, .. } => method,
            _ => None,
        }
    }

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
    pub context: ContextId,
    /// Where its run of slots starts, if it can hold references.
    pub first_slot: Option<u32>,
    /// The context that it last gave a method as its receiver, which it mostly gives the next too.
    pub gave: AtomicU32,
}

/// What all the objects of one type have in common.
struct Layout {
    /// Every type that it is known to be, but for `Object`, sorted.
    supertypes: Box<[TypeId]>,
    /// A missing class may make it more than that.
    is_open: bool,
    slots: u32,
}

pub(crate) struct Heap {
    program: Program,
    ids: DashMap<(Object, ContextId), ObjectId, FxBuildHasher>,
    entries: Table<OnceLock<Entry>>,
    count: IdCounter,
    slots: IdCounter,
    layouts: Table<OnceLock<Layout>>,
    /// By type: the objects that are known to be instances. A type test is an intersection.
    instances: Table<RwLock<IdSet>>,
    /// The objects whose layout is open.
    open: RwLock<Vec<u32>>,
    /// By type: how many of those have been tested, and the ones that may be instances.
    maybe_instances: Table<RwLock<(usize, IdSet)>>,
}

impl Heap {
    pub fn new(program: Program) -> Self {
        Self {
            program,
            ids: DashMap::with_hasher_and_shard_amount(FxBuildHasher, 64),
            entries: Table::default(),
            count: IdCounter::default(),
            slots: IdCounter::default(),
            layouts: Table::default(),
            instances: Table::default(),
            open: RwLock::default(),
            maybe_instances: Table::default(),
        }
    }

    pub fn len(&self) -> u32 {
        self.count.taken()
    }

    #[inline]
    pub fn entry(&self, id: u32) -> &Entry {
        self.entries[id].get().expect("an object is entered before its id is handed out")
    }

    /// Where one slot of an object is among all slots, if the object has it.
    #[inline]
    pub fn slot(&self, object: &Entry, place: Place) -> Option<u32> {
        let first = object.first_slot.filter(|_| self.is_instance(object, place.holder))?;
        Some(first + place.slot)
    }

    pub fn intern(&self, object: Object, context: ContextId) -> ObjectId {
        if let Some(id) = self.ids.get(&(object, context)) {
            return *id;
        }
        let layout = self.layout(object.ty);
        *self.ids.entry((object, context)).or_insert_with(|| {
            let id = self.count.take(1);
            let has_slots = layout.slots > 0
                && !matches!(
                    object.origin,
                    Origin::Literal(_) | Origin::Site { is_empty: true, .. }
                );
            let first_slot = has_slots.then(|| self.slots.take(layout.slots as usize));
            self.entries[id].get_or_init(|| Entry { object, context, first_slot, gave: 0.into() });
            layout.supertypes.iter().for_each(|ty| _ = self.instances[ty.0].write().insert(id));
            if layout.is_open {
                self.open.write().push(id);
            }
            ObjectId(id)
        })
    }

    /// Whether an object is known to be an instance of a type.
    #[inline]
    pub fn is_instance(&self, object: &Entry, ty: TypeId) -> bool {
        object.object.ty == ty
            || ty == TypeId::OBJECT
            || self.layout(object.object.ty).supertypes.binary_search(&ty).is_ok()
    }

    #[inline]
    fn may_be_instance(&self, object: &Entry, ty: TypeId) -> bool {
        let own = object.object.ty;
        self.is_instance(object, ty)
            || self.layout(own).is_open && self.program.subtype(own, ty).is_possible()
    }

    /// Sets `passed` to the objects that pass a filter.
    #[inline]
    pub fn filter(&self, objects: Ids, filter: TypeFilter, passed: &mut Batch) {
        if objects.exceeds(TESTED_ONE_BY_ONE)
            && !matches!(filter, TypeFilter::Is(TypeId::OBJECT) | TypeFilter::IsNot(TypeId::OBJECT))
        {
            return self.filter_many(objects, filter, passed);
        }
        passed.clear();
        objects.for_each(|id| {
            let passes = match filter {
                TypeFilter::Is(ty) => self.may_be_instance(self.entry(id), ty),
                TypeFilter::IsNot(ty) => !self.is_instance(self.entry(id), ty),
            };
            if passes {
                passed.push(id);
            }
        });
    }

    fn filter_many(&self, objects: Ids, filter: TypeFilter, passed: &mut Batch) {
        let ty = match filter {
            TypeFilter::IsNot(ty) => {
                return passed.set_to_difference(objects, self.instances[ty.0].read().ids());
            }
            TypeFilter::Is(ty) => ty,
        };
        self.test_open_objects(ty);
        passed.set_to_intersection(objects, self.maybe_instances[ty.0].read().1.ids());
        let mut maybe = IdSet::from(passed.ids());
        passed.set_to_intersection(objects, self.instances[ty.0].read().ids());
        if !maybe.is_empty() {
            maybe.union(passed.ids());
            passed.set_to_difference(maybe.ids(), Ids::EMPTY);
        }
    }

    fn test_open_objects(&self, ty: TypeId) {
        let (open, known) = (self.open.read(), &self.maybe_instances[ty.0]);
        if known.read().0 < open.len() {
            let (tested, maybe) = &mut *known.write();
            for &id in open.get(*tested..).unwrap_or_default() {
                let object = self.entry(id);
                if !self.is_instance(object, ty) && self.may_be_instance(object, ty) {
                    maybe.insert(id);
                }
            }
            *tested = open.len().max(*tested);
        }
    }

    #[inline]
    fn layout(&self, ty: TypeId) -> &Layout {
        self.layouts[ty.0].get_or_init(|| {
            let program = &self.program;
            let innermost = program.innermost_type(ty);
            let mut supertypes = supertypes(program, ty);
            supertypes.retain(|ty| *ty != TypeId::OBJECT);
            supertypes.sort_unstable();
            let has_hole = innermost.is_reference()
                && program
                    .class(innermost)
                    .is_none_or(|class| !class.missing_supertypes().is_empty());
            Layout {
                supertypes: supertypes.into(),
                is_open: has_hole || ty == TypeId::UNKNOWN_ARRAY,
                slots: slot_count(program, ty),
            }
        })
    }
}

/// How many of the parts of an object of this type hold references.
pub(crate) fn slot_count(program: &Program, ty: TypeId) -> u32 {
    match program.shape(ty) {
        Shape::Array(element) => u32::from(element.is_reference()),
        _ => program.class(ty).map_or(0, |class| class.reference_slots()),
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
