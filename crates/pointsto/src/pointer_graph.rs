//! The pointer graph: a node for each thing that holds references, and an edge for each flow.
//!
//! A node fills one cache line and has its own lock. No code holds two at once.

use std::sync::atomic::{AtomicU32, Ordering};

use dashmap::DashMap;
use parking_lot::{Mutex, MutexGuard};
use rustc_hash::FxBuildHasher;
use wala_callgraph::Global;
use wala_ir::{IdCounter, Table, TypeId, id};

use crate::few::Few;
use crate::id_set::IdSet;
use crate::solver::InstanceId;

id! {
    pub(crate) NodeId
}

/// An edge that was found while solving. Those within a method are in its template.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Edge {
    pub target: NodeId,
    /// Only instances of this type pass.
    pub filter: TypeId,
}

impl Edge {
    pub fn to(target: NodeId) -> Self {
        Self { target, filter: TypeId::OBJECT }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Node {
    pub objects: IdSet,
    /// The objects that have not been passed on yet. The node is queued while there are any.
    pub pending: IdSet,
    pub edges: Few<Edge>,
    pub role: NodeRole,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum NodeRole {
    /// Objects only leave it along its edges.
    #[default]
    Plain,
    /// A variable that its template has uses for.
    Used(InstanceId),
    /// As `Plain`, for exceptions on their way up the call graph.
    Exceptions,
    UsedForExceptions(InstanceId),
}

#[derive(Default)]
#[repr(align(64))]
struct Line(Mutex<Node>);

const _: () = assert!(size_of::<Line>() == 64);

#[derive(Default)]
pub(crate) struct PointerGraph {
    nodes: Table<Line>,
    count: IdCounter,
    /// The node of each slot of each object, plus one; zero until it is needed.
    slots: Table<AtomicU32>,
    globals: DashMap<Global, NodeId, FxBuildHasher>,
}

impl PointerGraph {
    pub fn len(&self) -> u32 {
        self.count.taken()
    }

    /// The first of `count` new nodes.
    pub fn add(&self, count: usize) -> NodeId {
        NodeId(self.count.take(count))
    }

    #[inline]
    pub fn lock(&self, node: NodeId) -> MutexGuard<'_, Node> {
        self.nodes[node.0].0.lock()
    }

    #[inline]
    pub fn slot(&self, slot: u32) -> NodeId {
        let entry = &self.slots[slot];
        let known = match entry.load(Ordering::Relaxed) {
            0 => {
                let fresh = self.add(1).0 + 1;
                entry
                    .compare_exchange(0, fresh, Ordering::Relaxed, Ordering::Relaxed)
                    .err()
                    .unwrap_or(fresh)
            }
            known => known,
        };
        NodeId(known - 1)
    }

    pub fn global(&self, global: Global) -> NodeId {
        *self.globals.entry(global).or_insert_with(|| self.add(1))
    }
}
