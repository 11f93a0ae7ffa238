//! Gives each context an id.

use std::sync::OnceLock;

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;
use wala_ir::{IdCounter, Table, id};

use crate::policy::Context;

id! {
    pub(crate) ContextId
}

impl ContextId {
    pub const EMPTY: Self = Self(0);
}

pub(crate) struct Contexts {
    ids: DashMap<Context, ContextId, FxBuildHasher>,
    entries: Table<OnceLock<Context>>,
    count: IdCounter,
}

impl Default for Contexts {
    fn default() -> Self {
        let ids = DashMap::with_hasher_and_shard_amount(FxBuildHasher, 64);
        let contexts = Self { ids, entries: Table::default(), count: IdCounter::default() };
        contexts.entries[contexts.count.take(1)].get_or_init(Context::default);
        contexts
    }
}

impl Contexts {
    #[inline]
    pub fn intern(&self, context: Context) -> ContextId {
        if context.is_empty() {
            return ContextId::EMPTY;
        }
        if let Some(id) = self.ids.get(&context) {
            return *id;
        }
        *self.ids.entry(context.clone()).or_insert_with(|| {
            let id = self.count.take(1);
            self.entries[id].get_or_init(|| context);
            ContextId(id)
        })
    }

    #[inline]
    pub fn get(&self, id: ContextId) -> &Context {
        self.entries[id.0].get().expect("a context is entered before its id is handed out")
    }
}
