//! Call graphs: what one is, what every algorithm starts from, and the algorithms that need only
//! types. It knows no points-to sets, and no library's names.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod arguments;
mod computed_text;
mod dispatch;
mod effects;
mod entry_points;
mod findings;
mod folding;
mod gap;
mod graph;
mod inquiry;
mod plugin;
mod semantics;
mod source_types;
mod summarise;
mod summary;
mod type_based;

pub use dispatch::{Dispatch, Selector};
pub use effects::{Effects, Interest};
pub use entry_points::EntryPoints;
pub use findings::{Findings, FoundCall, Reached, Targets};
pub use folding::Folding;
pub use gap::{Gap, GapKind, GapPlace};
pub use graph::{
    CallGraph, CallSite, Counts, Edge, EdgeKind, FailingCast, GraphArchive, GraphMethod,
    MethodIndex,
};
pub use inquiry::{Fixpoint, Inquiry, News, Reply, Resolver, Round, Sightings};
pub use plugin::{Code, DynamicCall, Handling, Invocation, Plugin};
pub use semantics::{Progress, Semantics};
pub use source_types::{AbstractType, SourceType, SourceTypes, Typed, UnreadTypes};
pub use summary::{
    Call, Callee, Cast, Global, Literal, Omission, Purpose, Sighting, Slot, Statement, Summary,
    Token, TypeFilter, Var, Watch,
};
pub use type_based::{TypeAlgorithm, solve_by_types};
