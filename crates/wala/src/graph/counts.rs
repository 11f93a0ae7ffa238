//! The size of a call graph.

use serde::Serialize;

use super::{CallGraph, Origin};

/// The sizes by which call graphs are compared, all without contexts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Counts {
    methods: u64,
    app_methods: u64,
    edges: u64,
    poly_calls: u64,
    may_fail_casts: u64,
}

impl CallGraph {
    /// Its size.
    pub fn counts(&self) -> Counts {
        let wala_callgraph::Counts { methods, app_methods, edges, poly_calls, may_fail_casts } =
            self.data.counts();
        let may_fail_casts = match self.origin {
            Origin::Saved { may_fail_casts, .. } => may_fail_casts,
            Origin::Analysed { .. } => may_fail_casts,
        };
        Counts { methods, app_methods, edges, poly_calls, may_fail_casts }
    }
}

impl Counts {
    /// The reachable methods.
    pub fn methods(&self) -> u64 {
        self.methods
    }

    /// Those of them that belong to the application.
    pub fn app_methods(&self) -> u64 {
        self.app_methods
    }

    /// The pairs of a call site and one of its targets.
    pub fn edges(&self) -> u64 {
        self.edges
    }

    /// The call instructions that dispatch to more than one method.
    pub fn poly_calls(&self) -> u64 {
        self.poly_calls
    }

    /// The reachable casts that the algorithm cannot prove safe.
    pub fn may_fail_casts(&self) -> u64 {
        self.may_fail_casts
    }
}
