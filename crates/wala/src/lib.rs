//! Whole-program static analysis of JVM bytecode.
//!
//! Open a [`Program`], analyse it with an [`Algorithm`], and follow the handles of its
//! [`CallGraph`]:
//!
//! ```
//! use wala::{Algorithm, Program};
//!
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
//! let program = Program::open("shop.jar")?;
//! let analysis = program.analyse(Algorithm::ZeroOneCfa)?;
//! for method in analysis.call_graph().matching("com.shop.*.pay") {
//!     for caller in method.callers() {
//!         println!("{caller} calls {method}");
//!     }
//! }
//! # Ok::<(), wala::Error>(())
//! ```
//!
//! A [`Config`] adds libraries, a JDK and entry points. What an analysis could not see is never
//! dropped in silence: it is in [`CallGraph::gaps`]. [`points_to`] has the points-to sets, and
//! [`policy`] lets you choose contexts yourself.
//!
//! # Names and patterns
//!
//! A method is spelled `java.util.Map$Entry.getKey()Ljava/lang/Object;`. A pattern is such a name
//! in which `*` stands for any text and the descriptor may be left out: `com.shop.*.check*`. If
//! there is a `*` before the last dot and none straight after it, what follows that dot is the
//! method's own name.

#![warn(missing_docs)]

mod analysis;
mod budget;
mod catalogue;
mod compare;
mod config;
mod entry;
mod error;
mod escape;
mod formats;
mod graph;
mod launcher;
mod listing;
mod near;
mod pattern;
pub mod points_to;
pub mod policy;
mod program;
mod run;
mod strategy;
mod text_file;
mod unreached;
mod user_data;
mod why;

pub use analysis::{Analysis, Phase, Progress};
pub use budget::MemorySize;
pub use compare::Comparison;
pub use config::{Algorithm, Config, Jdk, Merge, Reflection};
pub use entry::EntryRule;
pub use error::{Error, ErrorKind};
pub use formats::{GraphFormat, Scope};
pub use graph::{Call, CallGraph, CallKind, Cast, Counts, Gap, GapKind, Method, Place, Role};
pub use listing::Listing;
pub use program::Program;
pub use run::Run;
pub use why::{Explanation, Targets, Verdict};
