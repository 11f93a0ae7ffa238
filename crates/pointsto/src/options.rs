//! The choices that a points-to analysis leaves open.

use wala_ir::ssa::Body;
use wala_ir::{MethodId, Program};

use crate::policy::{ContextPolicy, Element, HeapAbstraction};

/// Gives some methods a body for each context.
pub trait ContextBodies: Sync {
    fn covers(&self, method: MethodId) -> bool;

    /// The error is the cause of a gap.
    fn body(
        &self,
        program: &Program,
        method: MethodId,
        context: &[Element],
    ) -> Result<Body, String>;
}

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub(crate) heap: &'a dyn HeapAbstraction,
    pub(crate) contexts: Option<&'a dyn ContextPolicy>,
    pub(crate) bodies: Option<&'a dyn ContextBodies>,
    pub(crate) keeps_variables: bool,
    pub(crate) shuffle: Option<u64>,
}

impl<'a> Options<'a> {
    /// Without contexts.
    pub fn new(heap: &'a dyn HeapAbstraction) -> Self {
        Self { heap, contexts: None, bodies: None, keeps_variables: false, shuffle: None }
    }

    pub fn with_contexts(self, policy: &'a dyn ContextPolicy) -> Self {
        Self { contexts: Some(policy), ..self }
    }

    pub fn with_bodies(self, bodies: &'a dyn ContextBodies) -> Self {
        Self { bodies: Some(bodies), ..self }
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
