//! Call graphs: what one is, what every algorithm starts from, and the algorithms that need only
//! types. It knows no points-to sets, and no library's names.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod gap;
mod graph;

pub use gap::{Gap, GapKind, GapPlace};
pub use graph::{
    CallGraph, CallSite, Counts, Edge, EdgeKind, GraphArchive, GraphMethod, MethodIndex,
};
