//! The solver's rules for fields and array elements.
//!
//! Each slot of each object is a node, and an access is an edge to or from it. Accesses to the same
//! shared set of objects go through one hub node, so that n accesses to m objects take n + m edges.

use smallvec::SmallVec;
use wala_callgraph::TypeFilter;
use wala_ir::TypeId;

use crate::pointer_graph::{Edge, NodeId};
use crate::shared_sets::SetId;
use crate::template::Place;
use crate::worker::{Objects, Worker};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Load,
    Store,
}

impl Worker<'_> {
    pub fn load(&mut self, bases: Objects, place: Place, target: NodeId) {
        self.access(bases, place, Direction::Load, target);
    }

    pub fn store(&mut self, bases: Objects, place: Place, source: NodeId) {
        self.access(bases, place, Direction::Store, source);
    }

    #[inline]
    fn access(&mut self, bases: Objects, place: Place, direction: Direction, value: NodeId) {
        if let Objects::Few(_) = bases {
            return self.connect_slots(bases, place, direction, value);
        }
        self.with_filtered(bases, TypeFilter::Is(place.holder), |worker, bases| {
            let Objects::Many(set) = bases else {
                return worker.connect_slots(bases, place, direction, value);
            };
            match (direction, worker.hub(set, place, direction)) {
                (Direction::Load, hub) => worker.connect(hub, &[Edge::to(value)]),
                (Direction::Store, hub) => worker.connect(value, &[Edge::to(hub)]),
            }
        });
    }

    fn hub(&mut self, bases: SetId, place: Place, direction: Direction) -> NodeId {
        let mut is_new = false;
        let hub = *self.solver.hubs.entry((bases, place, direction)).or_insert_with(|| {
            is_new = true;
            self.solver.graph.add(1)
        });
        if is_new {
            self.connect_slots(Objects::Many(bases), place, direction, hub);
        }
        hub
    }

    fn connect_slots(&mut self, bases: Objects, place: Place, direction: Direction, value: NodeId) {
        let solver = self.solver;
        let mut stores = SmallVec::<[Edge; 8]>::new();
        self.ids(bases).for_each(|base| {
            let entry = solver.heap.entry(base);
            let Some(slot) = solver.heap.slot(entry, place) else { return };
            let slot = solver.graph.slot(slot);
            match direction {
                Direction::Load => self.connect(slot, &[Edge::to(value)]),
                Direction::Store => {
                    let element = solver.semantics.program.element_type(entry.object.ty);
                    stores.push(Edge { target: slot, filter: element.unwrap_or(TypeId::OBJECT) });
                }
            }
        });
        if !stores.is_empty() {
            self.connect(value, &stores);
        }
    }
}
