//! Numbers for keys, each with a value that threads fill in. The order of the numbers means nothing.

use std::hash::Hash;
use std::sync::OnceLock;

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;
use wala_ir::{IdCounter, Table};

pub(super) struct Interner<K, V> {
    ids: DashMap<K, u32, FxBuildHasher>,
    entries: Table<(OnceLock<K>, V)>,
    counter: IdCounter,
}

impl<K: Eq + Hash, V> Default for Interner<K, V> {
    fn default() -> Self {
        Self { ids: DashMap::default(), entries: Table::default(), counter: IdCounter::default() }
    }
}

impl<K: Clone + Eq + Hash, V: Default> Interner<K, V> {
    pub fn id(&self, key: K) -> u32 {
        if let Some(known) = self.ids.get(&key) {
            return *known;
        }
        *self.ids.entry(key.clone()).or_insert_with(|| {
            let id = self.counter.take(1);
            self.entries[id].0.get_or_init(|| key);
            id
        })
    }

    pub fn key(&self, id: u32) -> &K {
        self.entries[id].0.get().expect("a number is given out with its key")
    }

    pub fn value(&self, id: u32) -> &V {
        &self.entries[id].1
    }
}

/// A function's results, each computed once. One may be asked for while another is computed.
pub(super) struct Memo<K, V>(Interner<K, OnceLock<V>>);

impl<K: Eq + Hash, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Interner::default())
    }
}

impl<K: Clone + Eq + Hash, V> Memo<K, V> {
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> &V {
        self.0.value(self.0.id(key)).get_or_init(compute)
    }
}
