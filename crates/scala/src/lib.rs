//! What Scala's compilers record of a program's types, and what that says of its bytecode.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod types;

pub use types::{ScalaTypes, is_scala};
