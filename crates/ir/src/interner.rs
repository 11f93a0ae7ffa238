//! Gives each distinct text one id, and keeps some data beside it.

use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;

use crate::{IdCounter, Table};

pub(crate) struct Interner<T> {
    ids: DashMap<Arc<str>, u32, FxBuildHasher>,
    entries: Table<OnceLock<(Arc<str>, T)>>,
    counter: IdCounter,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        // Many shards, so that two threads seldom touch the same lock's cache line in turn.
        let ids = DashMap::with_hasher_and_shard_amount(FxBuildHasher, 256);
        Self { ids, entries: Table::default(), counter: IdCounter::default() }
    }
}

impl<T> Interner<T> {
    #[inline]
    pub fn find(&self, text: &str) -> Option<u32> {
        self.ids.get(text).map(|id| *id)
    }

    /// The id of `text`. `data` runs with no lock held, so it may intern other texts.
    #[inline]
    pub fn intern(&self, text: &str, data: impl FnOnce() -> T) -> u32 {
        self.find(text).unwrap_or_else(|| self.insert(text, data()))
    }

    /// The id of `text`; `data` is dropped if it has one already.
    pub fn insert(&self, text: &str, data: T) -> u32 {
        let text = Arc::<str>::from(text);
        *self.ids.entry(text.clone()).or_insert_with(|| self.push(text, data))
    }

    /// Adds an entry that `find` does not see.
    pub fn push(&self, text: Arc<str>, data: T) -> u32 {
        let id = self.counter.take(1);
        self.entries[id].get_or_init(|| (text, data));
        id
    }

    #[inline]
    pub fn get(&self, id: u32) -> (&str, &T) {
        let (text, data) = self.entries[id].get().expect("an id of another program");
        (text, data)
    }
}
