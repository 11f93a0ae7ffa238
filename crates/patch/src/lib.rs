//! Patches in Java source, as Javassist has them, compiled by the JDK's `javac`.
//!
//! Each snippet becomes a method of a *host*: a generated subclass of a copy of the patched class
//! whose private members are open. So `javac` needs no source of that class, and runs once for all
//! snippets. The host is then renamed to the class, and each snippet's code is copied to its place.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead, whose module
//! `edit` has these items.

#![warn(missing_docs)]

mod classes;
mod compile;
mod descriptor;
mod excerpt;
mod members;
mod patches;
mod round;
mod run;
mod selection;
mod tokens;
mod toml_file;
mod weave;

pub use patches::{Expression, Patches};
pub use run::Toolchain;

type Result<T = (), E = wala_edit::Error> = std::result::Result<T, E>;
