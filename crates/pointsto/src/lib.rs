//! Inclusion-based, field-sensitive, type-filtered points-to analysis that builds the call graph
//! as it goes, on every core. It knows no library's names.
//!
//! This crate is internal to wala-rs and promises nothing, but for [`policy`], which `wala` exports.

mod calls;
mod compile;
mod components;
mod contexts;
mod cycles;
mod draft;
mod factoring;
mod few;
mod fields;
mod heap;
mod id_set;
mod inquiries;
mod instances;
mod options;
mod pointer_graph;
#[warn(missing_docs)]
pub mod policy;
mod reactions;
mod schedule;
mod selection;
mod set_algebra;
mod shared_sets;
mod solution;
mod solver;
mod template;
mod variables;
mod worker;

pub use heap::{Object, ObjectId, Origin};
pub use instances::InstanceId;
pub use options::{ContextBodies, Options};
pub use policy::context::Step;
pub use selection::Selection;
pub use solution::{Assignment, Effect, Location, ModRef, Move, ObjectSet, Part, Solution};
pub use solver::solve;
pub use wala_code::Handle;
