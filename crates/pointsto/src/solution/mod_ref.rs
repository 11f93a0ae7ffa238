//! Mod/ref: the locations that a method may write and read, itself or through its callees.
//!
//! A question walks the call graph with contexts, so a method that adds to one list writes only
//! that list. Most walks would soon cover the same large cycles, whose answers are kept.

use std::sync::Arc;

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use wala_callgraph::{Global, Slot, Statement, Var};
use wala_ir::ssa::Op;
use wala_ir::{FieldId, MethodId, Symbol};

use crate::components::Successors;
use crate::id_set::IdSet;
use crate::template::{Kind, Template};
use crate::{InstanceId, Object, ObjectId, Solution};

/// The fewest instances in a cycle whose answer is kept.
const LARGE_CYCLE: usize = 500;

/// Something that holds a reference or a primitive.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Location {
    Part(Object, Slot),
    Static(FieldId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Effect {
    Read,
    Write,
}

/// What an instruction names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Access {
    Part(Slot, Var),
    Static(FieldId),
}

#[derive(Default)]
struct Effects {
    /// With the objects that it is had on.
    parts: FxHashMap<(Effect, Slot), IdSet>,
    statics: FxHashSet<(Effect, FieldId)>,
}

pub struct ModRef {
    /// A node for each instance, with an edge to all that runs as a part of it.
    graph: Successors,
    /// For the instances in large cycles, a position in `cycles`.
    cycle_of: FxHashMap<u32, usize>,
    cycles: Vec<Effects>,
    /// By the address of a template.
    accesses: DashMap<usize, Arc<[(Effect, Access)]>, FxBuildHasher>,
}

impl ModRef {
    pub fn new(solution: &Solution) -> Self {
        let (cycle_of, cycles, accesses) = Default::default();
        let mut result = Self { graph: instance_graph(solution), cycle_of, cycles, accesses };
        let mut large = Vec::new();
        result.graph.for_each_component(|cycle| {
            large.extend((cycle.len() >= LARGE_CYCLE).then(|| cycle.to_vec()));
        });
        // Callees come first.
        for cycle in large {
            let effects = result.walk(solution, cycle.clone());
            result.cycle_of.extend(cycle.into_iter().map(|node| (node, result.cycles.len())));
            result.cycles.push(effects);
        }
        result
    }

    /// For some instances of the solution that it was made from. A location may repeat.
    pub fn of(
        &self,
        solution: &Solution,
        instances: &[InstanceId],
        wanted: Effect,
    ) -> Vec<Location> {
        let effects = self.walk(solution, instances.iter().map(|it| node(*it)).collect());
        let statics = effects.statics.iter().filter(|(effect, _)| *effect == wanted);
        let mut locations = Vec::from_iter(statics.map(|(_, field)| Location::Static(*field)));
        for (&(_, slot), objects) in effects.parts.iter().filter(|(key, _)| key.0 == wanted) {
            objects.ids().for_each(|id| {
                if solution.is_shown(ObjectId(id)) && has_part(solution, ObjectId(id), slot) {
                    locations.push(Location::Part(solution.object(ObjectId(id)), slot));
                }
            });
        }
        locations
    }

    fn walk(&self, solution: &Solution, mut waiting: Vec<u32>) -> Effects {
        let mut effects = Effects::default();
        let mut seen = FxHashSet::from_iter(waiting.iter().copied());
        let (mut cycles, mut large_sets) = (FxHashSet::default(), FxHashSet::default());
        while let Some(next) = waiting.pop() {
            if let Some(cycle) = self.cycle_of.get(&next) {
                cycles.insert(*cycle);
                continue;
            }
            waiting.extend(self.graph.of(next).iter().filter(|callee| seen.insert(**callee)));
            let frame = InstanceId::at(next as usize);
            for &(effect, access) in &*self.accesses_of(solution, frame) {
                match access {
                    Access::Static(field) => _ = effects.statics.insert((effect, field)),
                    Access::Part(slot, base) => {
                        let Some(base) = solution.node(frame, base) else { continue };
                        let (objects, large) = (
                            effects.parts.entry((effect, slot)).or_default(),
                            solution.graph.tag(base).shared(),
                        );
                        objects.union(solution.graph.lock(base).own.ids());
                        if large_sets.insert((effect, slot, large)) {
                            objects.union(solution.sets.get(large).ids());
                        }
                    }
                }
            }
        }
        for cycle in cycles.into_iter().map(|position| &self.cycles[position]) {
            effects.statics.extend(&cycle.statics);
            cycle
                .parts
                .iter()
                .for_each(|(key, it)| effects.parts.entry(*key).or_default().union(it.ids()));
        }
        effects
    }

    fn accesses_of(&self, solution: &Solution, frame: InstanceId) -> Arc<[(Effect, Access)]> {
        let template = &solution.instances.get(frame).template;
        let key = Arc::as_ptr(template) as usize;
        self.accesses.get(&key).map(|known| known.clone()).unwrap_or_else(|| {
            let mut accesses = modelled_accesses(template);
            if let (Kind::Method { .. }, Some(method)) = (template.kind, template.method) {
                accesses.extend(primitive_accesses(solution, method));
            }
            accesses.sort_unstable();
            accesses.dedup();
            self.accesses.entry(key).or_insert(accesses.into()).clone()
        })
    }
}

fn node(instance: InstanceId) -> u32 {
    instance.index() as u32
}

/// Class initialisers are left out. One runs at most once, and through them nearly every method
/// would write nearly everything.
fn instance_graph(solution: &Solution) -> Successors {
    let is_initialiser = |id| {
        let method = solution.method_of(id).map(|method| solution.program.method(method));
        method.is_some_and(|method| method.name == Symbol::INITIALISER)
    };
    let mut graph = Successors::default();
    for (id, instance) in solution.instances.all() {
        let calls = 0..instance.template.calls.len() as u32;
        let callees =
            calls.flat_map(|call| solution.linked(id, call)).filter(|it| !is_initialiser(*it));
        for part in callees.chain(solution.parts_of(id)).chain(instance.template.common()) {
            graph.push(node(part));
        }
        graph.end_vertex();
    }
    graph
}

pub(super) fn has_part(solution: &Solution, object: ObjectId, slot: Slot) -> bool {
    let (program, entry) = (&solution.program, solution.heap.entry(object.0));
    match slot {
        Slot::Field(field) => solution.heap.is_instance(entry, program.field(field).class),
        Slot::Elements => program.element_type(entry.object.ty).is_some(),
    }
}

/// Those of a summary: all the method's accesses to references, and what plug-ins add.
fn modelled_accesses(template: &Template) -> Vec<(Effect, Access)> {
    let access = |statement: &Statement| {
        Some(match *statement {
            Statement::Load { base, slot, .. } => (Effect::Read, Access::Part(slot, base)),
            Statement::Store { base, slot, .. } => (Effect::Write, Access::Part(slot, base)),
            Statement::LoadGlobal { global: Global::Static(it), .. } => {
                (Effect::Read, Access::Static(it))
            }
            Statement::StoreGlobal { global: Global::Static(it), .. } => {
                (Effect::Write, Access::Static(it))
            }
            _ => return None,
        })
    };
    template
        .source
        .iter()
        .flat_map(|source| &source.summary.statements)
        .filter_map(access)
        .collect()
}

/// A summary leaves these out, so they come from the code.
fn primitive_accesses(solution: &Solution, method: MethodId) -> Vec<(Effect, Access)> {
    let program = &solution.program;
    let Ok(Some(body)) = program.body(method) else { return Vec::new() };
    let access = |op: &Op| {
        let access = match *op {
            Op::ArrayLoad { element: Some(_), array, .. }
            | Op::ArrayStore { element: Some(_), array, .. } => {
                Access::Part(Slot::Elements, array.into())
            }
            Op::GetField { field, object } | Op::PutField { field, object, .. }
                if !field.ty.is_reference() =>
            {
                let field = program.resolve_field(field)?;
                object
                    .map_or(Access::Static(field), |it| Access::Part(Slot::Field(field), it.into()))
            }
            _ => return None,
        };
        let writes = matches!(op, Op::PutField { .. } | Op::ArrayStore { .. });
        Some((if writes { Effect::Write } else { Effect::Read }, access))
    };
    body.instructions().filter_map(|instruction| access(&instruction.op)).collect()
}
