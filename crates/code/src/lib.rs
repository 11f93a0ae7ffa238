//! Handles to what a program declares: types, classes, members, and the SSA form of its code. They
//! are what users, context policies and plug-ins see in place of ids.
//!
//! This crate is internal to wala-rs. Of all that it has, only what `wala` exports is promised.

#![warn(missing_docs)]
// Where `wala` exports an item, rustdoc shows no `Item` for an `impl ExactSizeIterator` alone.
#![allow(clippy::implied_bounds_in_impls)]

mod block;
mod body;
mod class;
mod class_path;
mod constant;
#[cfg(feature = "petgraph08")]
#[doc(hidden)]
pub mod digraph;
#[doc(hidden)]
pub mod escape;
mod field;
mod handle;
mod instruction;
mod jar;
mod method;
mod op;
mod operator;
#[doc(hidden)]
pub mod pattern;
mod role;
mod types;
mod value;

pub use block::{Block, Handler, Phi};
pub use body::Body;
pub use class::{Class, Visibility};
pub use class_path::ClassPath;
pub use constant::{Bootstrap, Constant};
pub use field::{Field, FieldRef};
#[doc(hidden)]
pub use handle::{Handle, Opaque};
pub use instruction::Instruction;
pub use jar::Jar;
pub use method::{Method, MethodRef};
pub use op::Op;
pub use operator::{BinaryOp, Condition, HandleKind, InvokeKind, NanOrder};
pub use role::Role;
#[doc(hidden)]
pub use role::Twin;
pub use types::Type;
pub use value::{Definition, Value};
