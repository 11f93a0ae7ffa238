//! The resources of one package, whichever way they were encoded.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::damage::Damage;
use crate::document::{Key, Value};

/// Most of a table is translations, which nothing here asks for, so values are decoded on request.
pub(crate) trait Table: Send + Sync {
    /// The resources of the kinds that are `wanted`, such as `layout`.
    fn list(&self, wanted: &dyn Fn(&str) -> bool) -> Vec<Listed>;

    /// What a resource is in each configuration, the default one first.
    fn contents<'a>(&'a self, key: &Key) -> Box<dyn Iterator<Item = Content> + 'a>;

    /// What has been found broken so far.
    fn damage(&self) -> Option<Damage>;
}

pub(crate) struct Listed {
    pub key: Key,
    pub kind: Arc<str>,
    pub name: Arc<str>,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Value(Value),
    Style(Style),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Style {
    pub parent: Option<Key>,
    /// Attributes and their values.
    pub items: Vec<(Key, Value)>,
}

/// The least id that could not be decoded, which is the same in whatever order threads ask.
pub(crate) struct DamagedResource(AtomicU64);

impl DamagedResource {
    pub fn new() -> DamagedResource {
        DamagedResource(AtomicU64::new(u64::MAX))
    }

    pub fn note<T>(&self, id: u32, decoded: Result<T, Damage>) -> Option<T> {
        decoded.inspect_err(|_| _ = self.0.fetch_min(id.into(), Ordering::Relaxed)).ok()
    }

    pub fn get(&self) -> Option<Damage> {
        u32::try_from(self.0.load(Ordering::Relaxed)).ok().map(Damage::Resource)
    }
}
