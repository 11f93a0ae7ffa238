//! Classes that a dex file defines: their outlines, their metadata, and their code as SSA.
//!
//! Registers have no types, so a method is lifted in two steps. `translate` builds SSA in which
//! every value is an int, and `kinds` then works out what each one is.

mod control_flow;
mod kinds;
mod loading;
mod metadata;
mod names;
mod pool;
mod renaming;
mod translate;

pub(crate) use loading::LoadedDex;
pub(crate) use pool::Interned;
pub(crate) use renaming::Renaming;
