//! Edits, interprets, searches, verifies and writes class files.
//!
//! A [`ClassFile`] keeps what it read until something is changed. A method that is changed becomes
//! a [`Code`], and goes through the [`Verifier`] when it is written, which also yields its frames.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead, whose module
//! `edit` has these items.

#![warn(missing_docs)]
// Where `wala` exports an item, rustdoc shows no `Item` for an `impl ExactSizeIterator` alone.
#![allow(clippy::implied_bounds_in_impls)]

mod archive;
mod circle;
mod class;
mod code;
mod constant;
mod descriptor;
mod error;
mod find;
mod hierarchy;
mod interpret;
mod rename;
mod source;
mod text;
mod trace;
mod write;

pub use archive::{Archive, Surroundings};
pub use class::{
    Access, Annotation, AnnotationValue, Attributes, ClassFile, Enclosure, Field, InnerClass,
    Method,
};
pub use code::{Code, Fragment, Handle, Handler, Instruction, Label, Opcode, Pass, Variable};
pub use constant::{Constant, Dynamic, FieldRef, MethodHandle, MethodRef};
pub use error::{Error, ErrorKind};
pub use find::Pattern;
pub use hierarchy::{Hierarchy, hierarchy_over};
pub use interpret::{
    BasicTypes, Constants, Execution, Frame, Frames, Interpreter, Join, Producer, Producers,
    Sources, Type, Verifier,
};
pub use rename::Renaming;
pub use text::Text;
pub use wala_bytecode::Kind;
