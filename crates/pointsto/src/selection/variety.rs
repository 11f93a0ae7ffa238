//! How unlike the objects of a points-to set are. Contexts can only pay where they differ.

use rustc_hash::FxHashMap;
use wala_ir::{Program, TypeId};

use crate::Solution;
use crate::heap::slot_count;
use crate::id_set::{Batch, IdSet, Ids};
use crate::pointer_graph::NodeId;
use crate::shared_sets::SetId;

/// How many fields deep to look for objects that differ.
const DEPTH: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variety {
    /// They have one type, and so has what each of their fields holds, and so on.
    Uniform,
    /// They differ, or what they hold does, but they have a superclass in common.
    Related,
    /// They have no superclass in common but `Object`, as in generic code.
    Mixed,
}

pub(super) struct Varieties<'s> {
    solution: &'s Solution,
    /// The objects that lead to a set of several types.
    varied: IdSet,
    known: FxHashMap<SetId, Variety>,
    families: FxHashMap<TypeId, TypeId>,
}

impl<'s> Varieties<'s> {
    pub fn new(solution: &'s Solution) -> Self {
        let (varied, known, families) = Default::default();
        let mut varieties = Self { solution, varied, known, families };
        let mut uniform = Vec::from_iter(0..solution.heap.len());
        for _ in 0..DEPTH {
            let found = Vec::from_iter(uniform.extract_if(.., |id| varieties.holds_variety(*id)));
            found.into_iter().for_each(|id| _ = varieties.varied.insert(id));
            varieties.known.clear();
        }
        varieties
    }

    pub fn is_varied(&self, object: u32) -> bool {
        self.varied.ids().contains(object)
    }

    pub fn of(&mut self, node: NodeId) -> Variety {
        let solution = self.solution;
        let set = solution.graph.tag(node).shared();
        if let Some(known) = self.known.get(&set) {
            return *known;
        }
        let mut variety = Variety::Uniform;
        solution.read(node, |ids| variety = variety.max(self.of_set(ids)));
        self.known.extend((set != SetId::EMPTY).then_some((set, variety)));
        variety
    }

    fn holds_variety(&mut self, object: u32) -> bool {
        let (solution, entry) = (self.solution, self.solution.heap.entry(object));
        let count = slot_count(solution.program(), entry.object.ty);
        let slots = entry.first_slot.into_iter().flat_map(|first| first..first + count);
        slots.filter_map(|it| solution.graph.used_slot(it)).any(|it| self.of(it) > Variety::Uniform)
    }

    fn of_set(&mut self, objects: Ids) -> Variety {
        let (program, heap) = (self.solution.program(), &self.solution.heap);
        let (mut first, mut variety) = (None, Variety::Uniform);
        objects.for_each(|id| {
            let ty = heap.entry(id).object.ty;
            let first = *first.get_or_insert(ty);
            if ty != first && variety != Variety::Mixed {
                let mut family =
                    |ty| *self.families.entry(ty).or_insert_with(|| family(program, ty));
                variety =
                    if family(ty) == family(first) { Variety::Related } else { Variety::Mixed };
            }
        });
        if variety == Variety::Uniform {
            let mut varied = Batch::default();
            varied.set_to_intersection(objects, self.varied.ids());
            variety = if varied.ids().is_empty() { variety } else { Variety::Related };
        }
        variety
    }
}

/// The superclass just below `Object`; for an array, that of its elements.
fn family(program: &Program, ty: TypeId) -> TypeId {
    let ty = program.innermost_type(ty);
    let classes = program.class(ty).into_iter().flat_map(|class| program.superclasses(class));
    classes.map(|class| class.id).filter(|class| *class != TypeId::OBJECT).last().unwrap_or(ty)
}
