//! Supergraphs, and the IFDS and IDE solvers. It knows no program, and no one problem.
//!
//! This crate is internal to wala-rs and promises nothing, but for what `wala` exports.

mod engine;
mod exploded;
mod tabulation;
mod witness;

pub use exploded::{Exploded, Next};
pub use tabulation::{Tabulation, tabulate};
pub use witness::{Paths, Step, Via, Witness};
