//! The choices that a points-to analysis leaves open.

use crate::policy::{ContextPolicy, HeapAbstraction};

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub(crate) heap: &'a dyn HeapAbstraction,
    pub(crate) contexts: Option<&'a dyn ContextPolicy>,
    pub(crate) keeps_variables: bool,
    pub(crate) shuffle: Option<u64>,
}

impl<'a> Options<'a> {
    /// Without contexts.
    pub fn new(heap: &'a dyn HeapAbstraction) -> Self {
        Self { heap, contexts: None, keeps_variables: false, shuffle: None }
    }

    pub fn with_contexts(self, policy: &'a dyn ContextPolicy) -> Self {
        Self { contexts: Some(policy), ..self }
    }

    /// Solves for every variable and every object, in every context, so that the
    /// [`Solution`](crate::Solution) can answer about them. Otherwise the solver leaves out
    /// whatever cannot change the call graph or a cast.
    pub fn keeping_variables(self) -> Self {
        Self { keeps_variables: true, ..self }
    }

    /// Works in a random order and frees sets very often, neither of which may change the result.
    pub fn shuffled(self, seed: u64) -> Self {
        Self { shuffle: Some(seed), ..self }
    }
}
