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
use crate::instances::InstanceId;
use crate::shared_sets::SetId;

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

/// The part of a node that is under its lock.
///
/// Its objects are those of `own` and of its [`Tag::shared`].
#[derive(Debug, Default)]
pub(crate) struct Node {
    /// A node with few objects keeps them here. For any other, these are only the latest arrivals.
    pub own: IdSet,
    /// Those of `own` that have not been passed on.
    pub pending: IdSet,
    /// What its shared set was when it was last passed on.
    pub passed: SetId,
    /// What its shared set was when its accesses and calls were last made, and [`Self::QUEUED`].
    used: u32,
    pub edges: Few<Edge>,
}

impl Node {
    /// A field of its own would not fit the cache line.
    const QUEUED: u32 = 1 << 31;

    /// Returns whether it was waiting to be passed on.
    #[inline]
    pub fn set_queued(&mut self, is_queued: bool) -> bool {
        let was_queued = self.used & Self::QUEUED != 0;
        self.used = self.used().0 | if is_queued { Self::QUEUED } else { 0 };
        was_queued
    }

    #[inline]
    pub fn used(&self) -> SetId {
        SetId(self.used & !Self::QUEUED)
    }

    #[inline]
    pub fn set_used(&mut self, set: SetId) {
        self.used = self.used & Self::QUEUED | set.0;
    }
}

/// The part of a node that is read without its lock. Most of what is sent to a node is already in
/// its shared set, and the tags are small enough to stay in the processor's cache.
#[derive(Default)]
pub(crate) struct Tag {
    shared: AtomicU32,
    role: AtomicU32,
}

impl Tag {
    /// It only grows, so an old value is still a part of the node's objects.
    #[inline]
    pub fn shared(&self) -> SetId {
        SetId(self.shared.load(Ordering::Acquire))
    }

    /// The node's lock must be held.
    #[inline]
    pub fn set_shared(&self, set: SetId) {
        self.shared.store(set.0, Ordering::Release);
    }

    #[inline]
    pub fn role(&self) -> NodeRole {
        NodeRole(self.role.load(Ordering::Relaxed))
    }

    /// To be called before any other thread knows of the node, or while the threads pause.
    pub fn set_role(&self, role: NodeRole) {
        self.role.store(role.0, Ordering::Relaxed);
    }
}

/// What a node is to its instance, packed into one word.
#[derive(Debug, Clone, Copy)]
pub(crate) struct NodeRole(u32);

impl NodeRole {
    const EXCEPTIONS: u32 = 1 << 31;
    /// In place of a user.
    const CENTRE: u32 = Self::EXCEPTIONS - 1;

    pub fn new(user: Option<InstanceId>, carries_exceptions: bool) -> Self {
        Self(
            user.map_or(0, |user| user.0 + 1)
                | if carries_exceptions { Self::EXCEPTIONS } else { 0 },
        )
    }

    /// That of the centre of a star.
    pub fn centre(carries_exceptions: bool) -> Self {
        Self(Self::new(None, carries_exceptions).0 | Self::CENTRE)
    }

    #[inline]
    pub fn is_centre(self) -> bool {
        self.0 & !Self::EXCEPTIONS == Self::CENTRE
    }

    /// The instance whose template has uses for the node, if any.
    #[inline]
    pub fn user(self) -> Option<InstanceId> {
        (self.0 & !Self::EXCEPTIONS).checked_sub(1).filter(|_| !self.is_centre()).map(InstanceId)
    }

    #[inline]
    pub fn carries_exceptions(self) -> bool {
        self.0 & Self::EXCEPTIONS != 0
    }
}

#[derive(Default)]
#[repr(align(64))]
struct Line(Mutex<Node>);

const _: () = assert!(size_of::<Line>() == 64);

#[derive(Default)]
pub(crate) struct PointerGraph {
    nodes: Table<Line>,
    tags: Table<Tag>,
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
    pub fn is_locked(&self, node: NodeId) -> bool {
        self.nodes[node.0].0.is_locked()
    }

    #[inline]
    pub fn tag(&self, node: NodeId) -> &Tag {
        &self.tags[node.0]
    }

    /// The shared sets that a node holds.
    pub fn held_sets(&self, node: NodeId) -> impl Iterator<Item = SetId> {
        let shared = Some(self.tag(node).shared()).filter(|shared| *shared != SetId::EMPTY);
        shared.into_iter().flat_map(move |shared| {
            let node = self.lock(node);
            [shared, node.passed, node.used()]
        })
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

    /// The node of a slot, if anything has used it.
    pub fn used_slot(&self, slot: u32) -> Option<NodeId> {
        self.slots[slot].load(Ordering::Relaxed).checked_sub(1).map(NodeId)
    }

    pub fn used_global(&self, global: Global) -> Option<NodeId> {
        self.globals.get(&global).map(|node| *node)
    }

    pub fn used_globals(&self) -> impl Iterator<Item = Global> {
        self.globals.iter().map(|entry| *entry.key())
    }

    pub fn global(&self, global: Global) -> NodeId {
        *self.globals.entry(global).or_insert_with(|| self.add(1))
    }
}
