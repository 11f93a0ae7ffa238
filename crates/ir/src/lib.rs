//! The program under analysis: its classes, their hierarchy, and method bodies in SSA form.
//!
//! A [`Program`] parses a class when it is first asked for and lifts a body on request. It knows
//! nothing of call graphs.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod class;
mod dex;
mod hierarchy;
mod ids;
mod interface_set;
mod interner;
mod lift;
mod linking;
mod loading;
mod metadata;
mod program;
mod resolution;
mod run_time_names;
mod spelling;
pub mod ssa;
mod synthetic;
mod table;
mod types;

pub use class::{Class, Field, FieldRef, Method, MethodRef, PLATFORM_FIELDS};
pub use hierarchy::Subtype;
pub use ids::{Descriptor, FieldId, MethodId, Symbol, TypeId};
pub use lift::{LiftError, LineTable};
pub use loading::LoadError;
pub use metadata::{Annotation, Declared, Element};
pub use program::Program;
pub use synthetic::SyntheticClass;
pub use table::{IdCounter, Table};
pub use types::{Shape, Signature};
pub use wala_bytecode::{
    Access, BinaryOp, Comparison, Condition, HandleKind, InvokeKind, Kind, Primitive,
};
pub use wala_classpath::{ArchiveId, Role};
