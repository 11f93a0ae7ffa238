//! Reads dex files of versions 035 to 041, as Android's "Dalvik executable format" and "Dalvik
//! bytecode format" define them.
//!
//! Opening a file checks its header and that its tables lie inside it. Everything else is decoded
//! when asked for, and every read is checked: damaged input is an [`Error`], never a panic. Nothing
//! here knows of SSA.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod error;
mod file;
mod reader;
mod tables;

pub use error::Error;
pub use file::Dex;
pub use tables::{
    CallSiteIndex, FieldId, FieldIndex, HandleIndex, MethodId, MethodIndex, ProtoIndex,
    StringIndex, TypeIndex,
};
