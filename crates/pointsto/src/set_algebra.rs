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

/// A set that is passed on again, to those that have had a part of it.
pub(crate) struct Growth {
    pub before: SetId,
    pub after: SetId,
    /// Their difference, once it has been needed.
    gain: Option<SetId>,
}

impl Growth {
    #[inline]
    pub fn new(before: SetId, after: SetId) -> Option<Self> {
        (before != SetId::EMPTY).then_some(Self { before, after, gain: None })
    }
}

pub(crate) struct SetAlgebra<'a> {
    sets: &'a SharedSets,
    pub known: Results,
    buffer: Batch,
}

impl<'a> SetAlgebra<'a> {
    pub fn new(sets: &'a SharedSets, known: Results) -> Self {
        Self { sets, known, buffer: Batch::default() }
    }

    /// It is `own` itself if `other` adds nothing.
    #[inline]
    pub fn union(&mut self, own: SetId, other: SetId) -> SetId {
        if own == other || own == SetId::EMPTY {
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
        let (sets, buffer) = (self.sets, &mut self.buffer);
        *self.known.filtered.entry((id, filter)).or_insert_with(|| {
            heap.filter(sets.get(id).ids(), filter, buffer);
            sets.intern(buffer.ids())
        })
    }

    /// What passes a filter of all that a set has now; `None` if nothing new does.
    #[inline]
    pub fn filter_grown(
        &mut self,
        set: &mut Growth,
        filter: TypeFilter,
        heap: &Heap,
    ) -> Option<SetId> {
        let gain = *set.gain.get_or_insert_with(|| self.difference(set.after, set.before));
        let gain = self.filter(gain, filter, heap);
        if gain == SetId::EMPTY {
            return None;
        }
        let known = &mut self.known.filtered;
        if !known.contains_key(&(set.after, filter))
            && let Some(&before) = known.get(&(set.before, filter))
        {
            let after = self.sets.extend(before, self.sets.get(gain).ids());
            known.insert((set.after, filter), after);
        }
        Some(self.filter(set.after, filter, heap))
    }
}
