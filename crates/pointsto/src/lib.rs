//! Inclusion-based, field-sensitive, type-filtered points-to analysis that builds the call graph
//! as it goes, on every core. It knows no library's names.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod calls;
mod context;
mod few;
mod fields;
mod heap;
mod id_set;
mod instances;
mod options;
mod pointer_graph;
mod policies;
mod reactions;
mod schedule;
mod shared_sets;
mod solution;
mod solver;
mod template;
mod variables;
mod worker;

pub use context::{Basis, Context, ContextPolicy, Element};
pub use heap::{Object, Origin};
pub use options::Options;
pub use policies::{Flavour, Limited};
pub use solution::Solution;
pub use solver::{solve, solve_with};
