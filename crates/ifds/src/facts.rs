//! Numbers a problem's facts, so that the solver's tables hold and hash only integers.

use std::hash::Hash;

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;

/// It depends on timing.
pub(crate) type FactId = u32;

pub(crate) struct Facts<T> {
    ids: DashMap<T, FactId, FxBuildHasher>,
    facts: boxcar::Vec<T>,
}

impl<T: Clone + Eq + Hash> Facts<T> {
    pub fn new() -> Self {
        Self { ids: DashMap::default(), facts: boxcar::Vec::new() }
    }

    pub fn find(&self, fact: &T) -> Option<FactId> {
        self.ids.get(fact).map(|id| *id)
    }

    pub fn intern(&self, fact: T) -> FactId {
        self.find(&fact).unwrap_or_else(|| {
            let add = || FactId::try_from(self.facts.push(fact.clone())).expect("under 2³² facts");
            *self.ids.entry(fact.clone()).or_insert_with(add)
        })
    }

    #[inline]
    pub fn get(&self, id: FactId) -> &T {
        &self.facts[id as usize]
    }
}
