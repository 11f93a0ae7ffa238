//! What every check starts from.

use std::sync::atomic::AtomicBool;

use wala_callgraph::CallGraph;
use wala_ir::{MethodId, Program};
use wala_pointsto::Solution;

use crate::AppFacts;

/// A finished analysis. A check runs on the current rayon pool.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// With the analysis's synthetic classes and bodies.
    pub program: &'a Program,
    pub graph: &'a CallGraph,
    /// Of the method at each index of the graph.
    pub ids: &'a [MethodId],
    /// `None` if the algorithm went by types alone.
    pub solution: Option<&'a Solution>,
    /// `None` unless the program is for Android.
    pub app: Option<&'a AppFacts>,
    /// Set once a budget has run out. The check then ends soon, with what it has.
    pub is_to_stop: &'a AtomicBool,
}
