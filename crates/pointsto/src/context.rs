//! Contexts: what tells one analysed copy of a method, or of an allocation site, from another.

use std::sync::OnceLock;

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use wala_ir::{IdCounter, MethodId, Program, Table, TypeId, id};

use crate::Object;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Element {
    /// A call instruction; with no method, the start of the program.
    Call {
        method: Option<MethodId>,
        offset: u32,
    },
    Object(Object),
    Class(TypeId),
}

/// A list of elements, the most recent first.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Context(SmallVec<[Element; 2]>);

impl Context {
    pub fn elements(&self) -> &[Element] {
        &self.0
    }

    /// `element`, then its own, cut to `depth`.
    pub fn after(&self, element: Element, depth: usize) -> Self {
        Self([element].iter().chain(&self.0).take(depth).copied().collect())
    }

    pub fn cut(&self, depth: usize) -> Self {
        Self(self.0.iter().take(depth).copied().collect())
    }
}

impl FromIterator<Element> for Context {
    fn from_iter<I: IntoIterator<Item = Element>>(elements: I) -> Self {
        Self(elements.into_iter().collect())
    }
}

/// What a method's context is chosen from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    /// It has one context, the empty one.
    Nothing,
    Call,
    /// For a static method, this means [`Basis::Call`].
    Receiver,
}

/// Chooses contexts. Each answer must follow from the arguments alone, and there must be finitely
/// many. Class initialisers, and objects that are merged by type, always have the empty context.
#[allow(unused_variables)]
pub trait ContextPolicy: Sync {
    fn basis(&self, program: &Program, callee: MethodId) -> Basis;

    /// For [`Basis::Call`]. `context` is the caller's, which by default the callee keeps.
    fn at_call(&self, call: Element, context: &Context, callee: MethodId) -> Context {
        context.clone()
    }

    /// For [`Basis::Receiver`]. `context` is the receiver's, which by default the callee keeps.
    fn on_receiver(
        &self,
        program: &Program,
        receiver: Object,
        context: &Context,
        callee: MethodId,
    ) -> Context {
        context.clone()
    }

    /// For an object that a method makes in `context`.
    fn of_object(&self, object: Object, context: &Context) -> Context {
        Context::default()
    }
}

id! {
    pub(crate) ContextId
}

impl ContextId {
    pub const EMPTY: Self = Self(0);
}

/// Gives each context an id.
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
        if context.0.is_empty() {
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
