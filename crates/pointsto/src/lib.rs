//! Inclusion-based, field-sensitive, type-filtered points-to analysis that builds the call graph
//! as it goes, on every core. It knows no library's names.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod calls;
mod few;
mod fields;
mod heap;
mod id_set;
mod options;
mod pointer_graph;
mod schedule;
mod shared_sets;
mod solution;
mod solver;
mod template;
mod variables;
mod worker;

pub use heap::{Object, Origin};
pub use options::Options;
pub use solution::Solution;
pub use solver::solve;
