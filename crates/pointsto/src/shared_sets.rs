//! Large points-to sets, each stored once and never changed.
//!
//! In a real program tens of thousands of nodes hold one of a few hundred large sets. So a node
//! names its set by an id, and `set_algebra` does each operation on two ids once (Barbar and
//! Sui, "Hash Consed Points-To Sets", SAS 2021). Sets that no node holds any more are freed while
//! the threads pause.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use dashmap::DashMap;
use fixedbitset::FixedBitSet;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;
use wala_ir::{IdCounter, Table, TypeId, id};

use crate::heap::Heap;
use crate::id_set::{Digest, FrozenSet, Ids};

id! {
    /// Two ids seldom stand for equal sets, and nothing but speed depends on it.
    pub(crate) SetId
}

impl SetId {
    pub const EMPTY: Self = Self(0);
}

impl Default for SetId {
    fn default() -> Self {
        Self::EMPTY
    }
}

pub(crate) struct SharedSet {
    members: FrozenSet,
    digest: Digest,
    likely_class: OnceLock<TypeId>,
}

impl SharedSet {
    #[inline]
    pub fn ids(&self) -> Ids<'_> {
        self.members.ids()
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.digest.len
    }

    /// The class of all its objects, by a sample of them, or else `Object`.
    #[inline]
    pub fn likely_class(&self, heap: &Heap) -> TypeId {
        *self.likely_class.get_or_init(|| {
            let mut classes = self.ids().sample().map(|id| heap.entry(id).object.ty);
            classes.next().filter(|first| classes.all(|it| it == *first)).unwrap_or(TypeId::OBJECT)
        })
    }

    fn bytes(&self) -> usize {
        128 + self.members.heap_bytes()
    }
}

pub(crate) struct SharedSets {
    sets: Table<OnceLock<SharedSet>>,
    by_digest: DashMap<Digest, SetId, FxBuildHasher>,
    count: IdCounter,
    free: Mutex<Vec<SetId>>,
    bytes: AtomicUsize,
}

impl Default for SharedSets {
    fn default() -> Self {
        let sets = Self {
            sets: Table::default(),
            by_digest: DashMap::with_hasher_and_shard_amount(FxBuildHasher, 64),
            count: IdCounter::default(),
            free: Mutex::default(),
            bytes: AtomicUsize::new(0),
        };
        sets.intern(Ids::EMPTY);
        sets
    }
}

impl SharedSets {
    #[inline]
    pub fn get(&self, id: SetId) -> &SharedSet {
        self.sets[id.0].get().expect("a set that something holds is not freed")
    }

    /// About how much memory the sets take.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }

    pub fn intern(&self, ids: Ids) -> SetId {
        self.find_or_add(ids.digest(), [ids, Ids::EMPTY])
    }

    /// `base` with `more`, of which it holds none.
    pub fn extend(&self, base: SetId, more: Ids) -> SetId {
        if more.is_empty() {
            return base;
        }
        let base = self.get(base);
        let parts = if base.len() == 0 { [more, Ids::EMPTY] } else { [base.ids(), more] };
        self.find_or_add(base.digest + more.digest(), parts)
    }

    /// The union of two disjoint parts, whose digest is known.
    fn find_or_add(&self, digest: Digest, parts: [Ids; 2]) -> SetId {
        let holds_parts = |id: &SetId| parts.iter().all(|part| part.is_subset(self.get(*id).ids()));
        if let Some(known) = self.by_digest.get(&digest).map(|id| *id).filter(holds_parts) {
            return known;
        }
        let set = SharedSet {
            members: FrozenSet::union_of(parts[0], parts[1]),
            digest,
            likely_class: OnceLock::new(),
        };
        self.bytes.fetch_add(set.bytes(), Ordering::Relaxed);
        let id = self.free.lock().pop().unwrap_or_else(|| SetId(self.count.take(1)));
        self.sets[id.0].get_or_init(|| set);
        // Another thread may have added it meanwhile.
        let first = *self.by_digest.entry(digest).or_insert(id);
        if first == id || holds_parts(&first) { first } else { id }
    }

    /// Room to mark every id, with only the empty set marked.
    pub fn marks(&self) -> FixedBitSet {
        let mut marks = FixedBitSet::with_capacity(self.count.taken() as usize);
        marks.insert(SetId::EMPTY.index());
        marks
    }

    /// Frees every set that is not marked, and lets its id be used again.
    pub fn sweep(&mut self, marks: &FixedBitSet) {
        self.by_digest.retain(|_, id| marks.contains(id.index()));
        for id in marks.zeroes().map(SetId::at) {
            if let Some(set) = self.sets[id.0].take() {
                *self.bytes.get_mut() -= set.bytes();
                self.free.get_mut().push(id);
            }
        }
    }
}
