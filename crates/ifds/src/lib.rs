//! Supergraphs, and the IFDS and IDE solvers. It knows no program, and no one problem.
//!
//! This crate is internal to wala-rs and promises nothing, but for what `wala` exports.

mod adjacency;
mod engine;
mod exploded;
mod facts;
mod problem;
mod solution;
mod supergraph;
mod tables;
mod tabulation;
mod unfolding;
mod values;
mod witness;

pub use adjacency::Adjacency;
pub use exploded::{Exploded, Next};
pub use problem::{EdgeFunction, Flow, Problem};
pub use solution::Solved;
pub use supergraph::{Backward, EdgeKind, Position, Supergraph};
pub use tabulation::{Tabulation, tabulate};
pub use witness::{Paths, Step, Via, Witness};
