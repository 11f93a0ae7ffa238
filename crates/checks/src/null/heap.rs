//! What points-to says of values, and the instructions that write each field and array.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use wala_callgraph::{Global, MethodIndex, Slot, Statement, Var};
use wala_ir::FieldId;
use wala_ir::ssa::Value;
use wala_pointsto::{InstanceId, ObjectId, ObjectSet, Origin, Solution};

use super::code::Code;
use super::interner::Interner;

/// Some abstract objects.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Objects(u32);

impl Objects {
    /// Points-to knows of none. A gap may hide them, so this may be any object.
    pub const UNKNOWN: Self = Self(0);
}

/// An instruction, or a model, that writes a reference.
pub(super) struct Write {
    /// `None` for the callers of a library.
    pub method: Option<MethodIndex>,
    pub offset: Option<u32>,
    /// `None` for a static field.
    pub base: Option<Var>,
    pub source: Var,
    /// The reaction or reply that it is in, unless it is in the method's own summary.
    pub part: Option<(InstanceId, usize)>,
    holders: OnceLock<Objects>,
}

pub(super) struct Heap<'a> {
    pub solution: &'a Solution,
    /// Each is sorted.
    sets: Interner<Arc<[ObjectId]>, ()>,
    listed: DashMap<ObjectSet, Objects, FxBuildHasher>,
    of_values: DashMap<(MethodIndex, Value), Objects, FxBuildHasher>,
    in_slots: DashMap<(Objects, Slot), Objects, FxBuildHasher>,
    writes: OnceLock<FxHashMap<Slot, Vec<Write>>>,
}

impl<'a> Heap<'a> {
    pub fn new(solution: &'a Solution) -> Self {
        let (sets, listed, of_values, in_slots, writes) = Default::default();
        let heap = Self { solution, sets, listed, of_values, in_slots, writes };
        heap.intern(Vec::new());
        heap
    }

    pub fn members(&self, objects: Objects) -> &[ObjectId] {
        self.sets.key(objects.0)
    }

    /// In an order that is the same on every run, but for the copies of one object.
    pub fn ordered(&self, code: &Code, objects: Objects) -> Vec<ObjectId> {
        let mut members = self.members(objects).to_vec();
        members.sort_by_cached_key(|id| {
            let object = self.solution.object(*id);
            let site = match object.origin {
                Origin::Site { method, offset, .. } => {
                    Some((method.and_then(|it| code.index(it)), offset))
                }
                _ => None,
            };
            (site, code.program.internal_name(object.ty))
        });
        members
    }

    pub fn of_value(&self, code: &Code, method: MethodIndex, value: Value) -> Objects {
        let known = self.of_values.get(&(method, value)).map(|it| *it);
        known.unwrap_or_else(|| {
            let objects = match self.solution.instances_of(code.id(method)) {
                [only] => self.list(self.solution.part(*only).objects(value.into())),
                all => self.intern(self.solution.points_to(all, &[value.into()])),
            };
            self.of_values.insert((method, value), objects);
            objects
        })
    }

    pub fn in_slot(&self, holders: Objects, slot: Slot) -> Objects {
        let known = self.in_slots.get(&(holders, slot)).map(|it| *it);
        known.unwrap_or_else(|| {
            let objects = self.intern(match slot {
                Slot::Field(field) if self.solution.program().field(field).is_static() => {
                    self.solution.in_static(field)
                }
                _ => self.solution.in_slot(self.members(holders), slot),
            });
            self.in_slots.insert((holders, slot), objects);
            objects
        })
    }

    pub fn in_field(&self, holders: Objects, field: FieldId) -> Objects {
        self.in_slot(holders, Slot::Field(field))
    }

    pub fn may_alias(&self, a: Objects, b: Objects) -> bool {
        a == Objects::UNKNOWN || b == Objects::UNKNOWN || self.overlap(a, b)
    }

    pub fn overlap(&self, a: Objects, b: Objects) -> bool {
        let (a, b) = (self.members(a), self.members(b));
        let (few, many) = match a.len().cmp(&b.len()) {
            Ordering::Greater => (b, a),
            _ => (a, b),
        };
        few.iter().any(|it| many.binary_search(it).is_ok())
    }

    /// By method and offset. A static field counts as a slot too.
    pub fn writes(&self, code: &Code, slot: Slot) -> &[Write] {
        self.writes.get_or_init(|| self.find_writes(code)).get(&slot).map_or(&[], Vec::as_slice)
    }

    /// The objects that a write may be to.
    pub fn holders(&self, code: &Code, write: &Write) -> Objects {
        *write.holders.get_or_init(|| match (write.base, write.part, write.method) {
            (Some(base), Some((instance, position)), _) => {
                let part = self.solution.parts(instance).nth(position);
                part.map_or(Objects::UNKNOWN, |part| self.list(part.objects(base)))
            }
            (Some(base), None, Some(method)) => self.of_value(code, method, Value(base.0)),
            _ => Objects::UNKNOWN,
        })
    }

    fn list(&self, set: ObjectSet) -> Objects {
        let known = self.listed.get(&set).map(|it| *it);
        known.unwrap_or_else(|| {
            let mut members = Vec::new();
            self.solution.for_each_member(&set, |it| members.push(it));
            let objects = self.intern(members);
            self.listed.insert(set, objects);
            objects
        })
    }

    pub fn intern(&self, mut members: Vec<ObjectId>) -> Objects {
        members.sort_unstable();
        members.dedup();
        Objects(self.sets.id(members.into()))
    }

    fn find_writes(&self, code: &Code) -> FxHashMap<Slot, Vec<Write>> {
        let mut all = FxHashMap::<_, Vec<_>>::default();
        let mut read = |method: Option<MethodIndex>, instance, is_first: bool| {
            let parts = self.solution.parts(instance).enumerate();
            for (position, part) in parts.skip(usize::from(!is_first)) {
                let summary = part.summary();
                for (statement, &offset) in summary.statements.iter().zip(&summary.offsets) {
                    let (slot, base, source) = match *statement {
                        Statement::Store { base, slot, source } => (slot, Some(base), source),
                        Statement::StoreGlobal { global: Global::Static(field), source } => {
                            (Slot::Field(field), None, source)
                        }
                        _ => continue,
                    };
                    let part = (position > 0 || method.is_none()).then_some((instance, position));
                    let holders = OnceLock::new();
                    let write = Write { method, offset, base, source, part, holders };
                    all.entry(slot).or_default().push(write);
                }
            }
        };
        read(None, Solution::START, true);
        for method in code.methods() {
            for (at, instance) in self.solution.instances_of(code.id(method)).iter().enumerate() {
                read(Some(method), *instance, at == 0);
            }
        }
        all.values_mut().for_each(|it| it.sort_by_key(|it| (it.method, it.offset)));
        all
    }
}
