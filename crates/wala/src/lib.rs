//! Whole-program static analysis of JVM bytecode and Android apps.
//!
//! Open a [`Program`], analyse it with an [`Algorithm`], and follow the handles:
//!
//! ```
//! use wala::{Algorithm, Program};
//!
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
//! let program = Program::open("shop.jar")?;
//! let analysis = program.analyse(Algorithm::ZeroOneCfa)?;
//! for field in analysis.reachable_from("*.pay")?.flat_map(|method| method.fields_written()) {
//!     println!("{field}");
//! }
//! # Ok::<(), wala::Error>(())
//! ```
//!
//! | for | start from |
//! |---|---|
//! | libraries, a JDK, entry points, budgets | [`Config`] |
//! | what the program declares | [`Program::classes`], then [`Class`], [`Method`] and [`Field`] |
//! | code in SSA form, and its control flow | [`Method::body`], then [`Instruction`], [`Op`], [`Value`] and [`Block`] |
//! | what can run, and what calls what | [`CallGraph`], then [`ReachableMethod`] and [`Call`] |
//! | whether methods can run, and through which calls | [`why`] |
//! | what is in only one of two saved graphs or traces | [`Comparison`] |
//! | several algorithms' sizes and times | [`table`] |
//! | what the analysis could not see | [`CallGraph::gaps`] |
//! | points-to sets and the heap graph | [`points_to`] |
//! | an Android app's components and entry points | [`android`] |
//! | flows from sources to sinks | [`taint`], then [`findings`] |
//! | learning a class's protocol, and calls that break one | [`typestate`] |
//! | dereferences that cannot meet a null | [`null`] |
//! | your own IFDS or IDE analysis, and which constants reach a value | [`dataflow`] |
//! | what may affect a line, or what it may affect | [`slice`](mod@slice) |
//! | changing, searching and interpreting bytecode | [`edit`] |
//! | one config over many programs | [`batch`] |
//! | your own contexts, entry points and models | [`Run`], with [`policy`] and [`plugin`] |
//!
//! Handles are `Copy`, `Send` and `Sync`. They print, compare and hash by name, so a set of them is
//! the same on every run.
//!
//! # Names and patterns
//!
//! A method is spelled `java.util.Map$Entry.getKey()Ljava/lang/Object;`. A pattern is such a name
//! in which `*` stands for any text and the descriptor may be left out: `com.shop.*.check*`. If
//! there is a `*` before the last dot and none straight after it, what follows that dot is the
//! method's own name.
//!
//! # petgraph
//!
//! With the default feature `petgraph08`, `&`[`CallGraph`], [`Body`] and the two graphs of
//! [`points_to`] implement the traits of petgraph 0.8, and that crate is `wala::petgraph08`. Their
//! nodes are the handles, and they have at most one edge from a node to another. Prefer
//! `kosaraju_scc` to `tarjan_scc`, which recurses as deep as the graph.

#![warn(missing_docs)]

mod analysis;
pub mod android;
pub mod batch;
mod budget;
mod cancellation;
mod catalogue;
mod check;
mod class_path;
mod compare;
mod config;
pub mod dataflow;
pub mod edit;
mod entry;
mod error;
pub mod findings;
mod formats;
mod graph;
mod job;
mod listing;
pub mod null;
mod places;
pub mod plugin;
pub mod points_to;
pub mod policy;
mod program;
mod run;
pub mod slice;
mod strategy;
pub mod table;
pub mod taint;
mod text_file;
mod trace_file;
pub mod typestate;
mod unreached;
mod user_data;
pub mod why;

pub use analysis::{Analysis, Phase, Progress};
pub use budget::MemorySize;
pub use cancellation::Cancellation;
pub use compare::Comparison;
pub use config::{Algorithm, Config, Jdk, Limit, Merge, Reflection};
pub use entry::EntryRule;
pub use error::{Error, ErrorKind};
pub use formats::{Extent, GraphFormat};
pub use graph::{Call, CallGraph, CallKind, Cast, Counts, Gap, GapKind, Place, ReachableMethod};
pub use listing::Listing;
#[cfg(feature = "petgraph08")]
#[doc(no_inline)]
pub use petgraph as petgraph08;
pub use program::Program;
pub use run::Run;
pub use wala_code::{
    BinaryOp, Block, Body, Bootstrap, Class, ClassPath, Condition, Constant, Definition, Field,
    FieldRef, HandleKind, Handler, Instruction, InvokeKind, Jar, Method, MethodRef, NanOrder, Op,
    Phi, Role, Type, Value, Visibility,
};
use wala_code::{escape, pattern};
