//! What Scala's compilers record of a program's types, and what that says of its bytecode.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod erasure;
mod inheritance;
mod lookup;
mod meaning;
mod members;
mod pickle;
mod reduction;
mod signature;
mod signatures;
mod tasty;
mod types;
mod view;

pub use signatures::is_scala;
pub use types::{Coverage, ScalaTypes};
pub use view::source_folding;
