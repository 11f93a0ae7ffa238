//! Mod/ref: the locations that each method may write and read, itself or through its callees.
//!
//! The answers have no contexts. Methods that call each other have the same, so it is worked out
//! once for each strongly connected part of the call graph, callees first.

use std::sync::OnceLock;

use dashmap::DashMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use wala_callgraph::{Global, Slot, Statement, Targets, Var};
use wala_ir::ssa::Op;
use wala_ir::{FieldId, IdCounter, MethodId, Table};

use crate::id_set::IdSet;
use crate::shared_sets::{SetId, SharedSets};
use crate::{Object, ObjectId, Solution};

/// Something that holds a reference or a primitive.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Location {
    Part(Object, Slot),
    Static(FieldId),
}

const READ: usize = 0;
const WRITTEN: usize = 1;

#[derive(Default)]
pub struct ModRef {
    numbers: DashMap<Location, u32, FxBuildHasher>,
    locations: Table<OnceLock<Location>>,
    count: IdCounter,
    sets: SharedSets,
    by_method: FxHashMap<MethodId, [SetId; 2]>,
}

/// What an instruction names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Access {
    Part(Slot, Var),
    Static(FieldId),
}

impl ModRef {
    /// On the threads of the current rayon pool.
    pub fn new(solution: &Solution) -> Self {
        let mut result = Self::default();
        let methods = Vec::from_iter(solution.methods());
        let own: Vec<_> = methods.par_iter().map(|it| result.own_effects(solution, *it)).collect();
        let graph = call_graph(solution, &methods);
        let mut effects = vec![[SetId::EMPTY; 2]; methods.len()];
        for part in kosaraju_scc(&graph) {
            let joined = [READ, WRITTEN].map(|kind| {
                let callees = part.iter().flat_map(|method| graph.neighbors(*method));
                let mut sets: Vec<_> = callees.map(|it| effects[it.index()][kind]).collect();
                sets.sort_unstable();
                sets.dedup();
                let mut all = IdSet::default();
                sets.into_iter().for_each(|set| all.union(result.sets.get(set).ids()));
                part.iter().for_each(|method| all.union(own[method.index()][kind].ids()));
                result.sets.intern(all.ids())
            });
            part.iter().for_each(|method| effects[method.index()] = joined);
        }
        result.by_method = methods.into_iter().zip(effects).collect();
        result
    }

    pub fn read(&self, method: MethodId) -> Vec<Location> {
        self.listed(method, READ)
    }

    pub fn written(&self, method: MethodId) -> Vec<Location> {
        self.listed(method, WRITTEN)
    }

    fn listed(&self, method: MethodId, kind: usize) -> Vec<Location> {
        let set = self.by_method.get(&method).map_or(SetId::EMPTY, |sets| sets[kind]);
        let mut locations = Vec::new();
        self.sets.get(set).ids().for_each(|id| locations.extend(self.locations[id].get()));
        locations
    }

    fn number(&self, location: Location) -> u32 {
        *self.numbers.entry(location).or_insert_with(|| {
            let number = self.count.take(1);
            self.locations[number].get_or_init(|| location);
            number
        })
    }

    fn own_effects(&self, solution: &Solution, method: MethodId) -> [IdSet; 2] {
        let instances = solution.instances_of(method);
        let mut accesses = modelled_accesses(solution, instances[0]);
        accesses.extend(primitive_accesses(solution, method));
        let mut groups = vec![(instances.to_vec(), accesses)];
        for reaction in instances.iter().flat_map(|it| solution.with_reactions(*it).split_off(1)) {
            groups.push((vec![reaction], modelled_accesses(solution, reaction)));
        }
        let mut numbers = [Vec::new(), Vec::new()];
        for (frames, mut accesses) in groups {
            accesses.sort_unstable();
            accesses.dedup();
            for (kind, access) in accesses {
                let (slot, base) = match access {
                    Access::Part(slot, base) => (slot, base),
                    Access::Static(field) => {
                        numbers[kind].push(self.number(Location::Static(field)));
                        continue;
                    }
                };
                let holders = solution.points_to(&frames, &[base]).into_iter();
                let holders = holders.filter(|it| has_part(solution, *it, slot));
                let parts = holders.map(|it| Location::Part(solution.object(it), slot));
                numbers[kind].extend(parts.map(|part| self.number(part)));
            }
        }
        numbers.map(|mut numbers| {
            numbers.sort_unstable();
            let mut set = IdSet::default();
            numbers.into_iter().for_each(|number| _ = set.insert(number));
            set
        })
    }
}

fn has_part(solution: &Solution, object: ObjectId, slot: Slot) -> bool {
    let (program, entry) = (&solution.program, solution.heap.entry(object.0));
    match slot {
        Slot::Field(field) => solution.heap.is_instance(entry, program.field(field).class),
        Slot::Elements => program.element_type(entry.object.ty).is_some(),
    }
}

/// Those of a summary: all the method's accesses to references, and what plug-ins add.
fn modelled_accesses(solution: &Solution, frame: crate::InstanceId) -> Vec<(usize, Access)> {
    let access = |statement: &Statement| match *statement {
        Statement::Load { base, slot, .. } => Some((READ, Access::Part(slot, base))),
        Statement::Store { base, slot, .. } => Some((WRITTEN, Access::Part(slot, base))),
        Statement::LoadGlobal { global: Global::Static(it), .. } => {
            Some((READ, Access::Static(it)))
        }
        Statement::StoreGlobal { global: Global::Static(it), .. } => {
            Some((WRITTEN, Access::Static(it)))
        }
        _ => None,
    };
    solution.source(frame).summary.statements.iter().filter_map(access).collect()
}

/// A summary leaves these out, so they come from the code.
fn primitive_accesses(solution: &Solution, method: MethodId) -> Vec<(usize, Access)> {
    let program = &solution.program;
    let Ok(Some(body)) = program.body(method) else { return Vec::new() };
    let access = |op: &Op| {
        let kind = usize::from(matches!(op, Op::PutField { .. } | Op::ArrayStore { .. }));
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
        Some((kind, access))
    };
    body.instructions().filter_map(|instruction| access(&instruction.op)).collect()
}

/// Its nodes are numbered as `methods` is.
fn call_graph(solution: &Solution, methods: &[MethodId]) -> DiGraph<(), ()> {
    let mut graph = DiGraph::with_capacity(methods.len(), 0);
    let nodes: FxHashMap<_, NodeIndex> =
        methods.iter().map(|it| (*it, graph.add_node(()))).collect();
    for reached in solution.findings().reached {
        let Some(caller) = reached.method.and_then(|method| nodes.get(&method)) else { continue };
        for call in &reached.calls {
            let callees = match &call.targets {
                Targets::One(callee) => std::slice::from_ref(callee),
                Targets::Many(callees) => callees,
                Targets::Shared(_) => unreachable!("the points-to solver shares none"),
            };
            callees.iter().for_each(|callee| _ = graph.add_edge(*caller, nodes[callee], ()));
        }
    }
    graph
}
