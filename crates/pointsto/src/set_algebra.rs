//! One thread's operations on shared sets, each done once and then remembered.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use wala_callgraph::TypeFilter;

use crate::heap::Heap;
use crate::id_set::{Batch, Ids};
use crate::shared_sets::{SetId, SharedSets};

/// The results that a thread has seen.
#[derive(Default)]
pub(crate) struct Results {
    unions: FxHashMap<(SetId, SetId), SetId>,
    differences: FxHashMap<(SetId, SetId), SetId>,
    filtered: FxHashMap<(SetId, TypeFilter), SetId>,
}

impl Results {
    /// Forgets those that name a set which is being freed.
    pub fn retain(&mut self, marks: &FixedBitSet) {
        self.unions.clear();
        self.differences.clear();
        // These are what the next version of a set is filtered from.
        self.filtered.retain(|key, passed| marks[key.0.index()] && marks[passed.index()]);
    }
}

pub(crate) struct SetAlgebra<'a> {
    sets: &'a SharedSets,
    pub known: Results,
    /// What the node at hand has passed on before, and what it has now.
    growth: (SetId, SetId),
    buffer: Batch,
}

impl<'a> SetAlgebra<'a> {
    pub fn new(sets: &'a SharedSets, known: Results) -> Self {
        Self { sets, known, growth: Default::default(), buffer: Batch::default() }
    }

    /// Says that `whole` holds `part`, which spares work on `whole` that was done on `part`.
    #[inline]
    pub fn note_growth(&mut self, part: SetId, whole: SetId) {
        self.growth = (part, whole);
    }

    /// It is `own` itself if `other` adds nothing.
    #[inline]
    pub fn union(&mut self, own: SetId, other: SetId) -> SetId {
        if own == other || own == SetId::EMPTY || (own, other) == self.growth {
            return other;
        }
        let (sets, buffer) = (self.sets, &mut self.buffer);
        *self.known.unions.entry((own, other)).or_insert_with(|| {
            let (large, small) = if sets.get(own).len() < sets.get(other).len() {
                (other, own)
            } else {
                (own, other)
            };
            buffer.set_to_difference(sets.get(small).ids(), sets.get(large).ids());
            sets.extend(large, buffer.ids())
        })
    }

    pub fn with(&mut self, base: SetId, more: Ids) -> SetId {
        self.buffer.set_to_difference(more, self.sets.get(base).ids());
        self.sets.extend(base, self.buffer.ids())
    }

    pub fn difference(&mut self, all: SetId, taken: SetId) -> SetId {
        if taken == SetId::EMPTY {
            return all;
        }
        let (sets, buffer) = (self.sets, &mut self.buffer);
        *self.known.differences.entry((all, taken)).or_insert_with(|| {
            buffer.set_to_difference(sets.get(all).ids(), sets.get(taken).ids());
            sets.intern(buffer.ids())
        })
    }

    #[inline]
    pub fn filter(&mut self, id: SetId, filter: TypeFilter, heap: &Heap) -> SetId {
        match self.known.filtered.get(&(id, filter)) {
            Some(known) => *known,
            None => self.filter_anew(id, filter, heap),
        }
    }

    fn filter_anew(&mut self, id: SetId, filter: TypeFilter, heap: &Heap) -> SetId {
        let (part, whole) = self.growth;
        let earlier = self.known.filtered.get(&(part, filter)).copied().filter(|_| id == whole);
        let rest = if earlier.is_some() { self.difference(whole, part) } else { id };
        heap.filter(self.sets.get(rest).ids(), filter, &mut self.buffer);
        let passed = self.sets.extend(earlier.unwrap_or(SetId::EMPTY), self.buffer.ids());
        self.known.filtered.insert((id, filter), passed);
        passed
    }
}
