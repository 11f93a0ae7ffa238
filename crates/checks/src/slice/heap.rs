//! Dependences through the heap: a read depends on every write that may be to the same location.
//!
//! An edge for each such pair would be quadratic. So for each field a path leads from an access to
//! a hub for its set of objects, to each object, to the hubs of the sets that have it, and to their
//! accesses. Many accesses have the same set.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use wala_callgraph::{Global, Slot};
use wala_ifds::Adjacency;
use wala_pointsto::{Effect, InstanceId, ObjectId, ObjectSet};

use super::graph::{Graph, Point};
use super::procedure::NodeId;

/// Something that each object has, or that the program has once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Location {
    Slot(Slot),
    /// What a string builder holds.
    Text,
    Global(Global),
}

impl Location {
    pub const ELEMENTS: Self = Self::Slot(Slot::Elements);
}

/// An access in one frame.
pub(super) struct Touch {
    pub node: NodeId,
    pub effect: Effect,
    pub location: Location,
    /// Empty for a global, and for an object that is not known.
    pub objects: ObjectSet,
}

/// All accesses, by location.
#[derive(Default)]
pub(super) struct Heap {
    numbers: FxHashMap<Location, u32>,
    groups: Vec<Group>,
}

struct Group {
    location: Location,
    /// Each a frame, and a position among its touches.
    touches: Vec<(InstanceId, u32)>,
    hubs: OnceLock<Hubs>,
}

/// The graph for one location. Its nodes are the sets that a slice enters by, the objects, and the
/// sets that it leaves by.
struct Hubs {
    entries: FxHashMap<ObjectSet, u32>,
    edges: Adjacency<Point>,
}

impl Heap {
    pub fn add(&mut self, frame: InstanceId, touches: &[Touch]) {
        for (position, &Touch { location, .. }) in (0..).zip(touches) {
            let number = *self.numbers.entry(location).or_insert_with(|| {
                self.groups.push(Group { location, touches: Vec::new(), hubs: OnceLock::new() });
                self.groups.len() as u32 - 1
            });
            self.groups[number as usize].touches.push((frame, position));
        }
    }

    /// Where a slice goes on from an access.
    pub fn enter(&self, graph: &Graph, touch: &Touch) -> Point {
        let number = self.numbers[&touch.location];
        graph.hub(number, self.hubs(graph, number).entries[&touch.objects])
    }

    pub fn successors(&self, graph: &Graph, number: u32, hub: NodeId) -> &[Point] {
        self.hubs(graph, number).edges.of(hub.0)
    }

    fn hubs(&self, graph: &Graph, number: u32) -> &Hubs {
        let group = &self.groups[number as usize];
        group.hubs.get_or_init(|| Hubs::new(graph, number, group))
    }
}

impl Hubs {
    fn new(graph: &Graph, number: u32, group: &Group) -> Self {
        let (mut entries, mut exits) = (FxHashMap::default(), FxHashMap::default());
        let (mut edges, mut count) = (Vec::new(), 0);
        let mut fresh = || {
            count += 1;
            count - 1
        };
        for &(frame, position) in &group.touches {
            let touch = &graph.built_frame(frame).touches[position as usize];
            let leads_in = touch.effect == graph.effect_followed();
            let sets = if leads_in { &mut entries } else { &mut exits };
            let hub = match sets.get(&touch.objects) {
                Some(hub) => *hub,
                None => *sets.entry(touch.objects.clone()).or_insert(fresh()),
            };
            edges.extend((!leads_in).then_some((hub, Point::new(frame, touch.node))));
        }

        let solution = graph.solution;
        let has_location = |object: ObjectId| match group.location {
            Location::Slot(slot) => solution.has_slot(object, slot),
            Location::Text => graph.library.is_builder(solution.object(object).ty),
            Location::Global(_) => false,
        };
        let mut cells = FxHashMap::<ObjectId, Option<u32>>::default();
        for (set, &hub) in &exits {
            solution.for_each_member(set, |object| {
                let cell =
                    cells.entry(object).or_insert_with(|| has_location(object).then(&mut fresh));
                edges.extend(cell.map(|cell| (cell, graph.hub(number, hub))));
            });
        }
        for (set, &hub) in &entries {
            solution.for_each_member(set, |object| {
                let cell = cells.get(&object).copied().flatten();
                edges.extend(cell.map(|cell| (hub, graph.hub(number, cell))));
            });
        }
        let unknown = entries.get(&ObjectSet::empty()).zip(exits.get(&ObjectSet::empty()));
        edges.extend(unknown.map(|(entry, exit)| (*entry, graph.hub(number, *exit))));
        Self { entries, edges: Adjacency::new(count as usize, &edges) }
    }
}
