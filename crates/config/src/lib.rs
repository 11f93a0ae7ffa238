//! Reads the files that describe a run: TOML and HOCON configs, and WALA's scope and exclusions
//! files. It knows each key's name and shape, and nothing of what a setting does.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod document;
mod expressions;
mod facade;
mod fault;
mod hocon;
mod keys;
mod near;
mod schema;
mod scope;
mod text;
mod toml_file;
pub mod toml_tree;

pub use document::{Document, Piece, Setting, Task};
pub use expressions::Expressions;
pub use fault::{Fault, suggestion};
pub use keys::{BATCH, COMMANDS, Group, KEYS, Key, Shape};
pub use near::nearest;
pub use schema::schema;
pub use scope::{Loader, Scope};
pub use text::{Text, decode};
