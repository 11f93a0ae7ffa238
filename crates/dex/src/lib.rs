//! Reads dex files of versions 035 to 041, as Android's "Dalvik executable format" and "Dalvik
//! bytecode format" define them.
//!
//! Opening a file checks its header and that its tables lie inside it. Everything else is decoded
//! when asked for, and every read is checked: damaged input is an [`Error`], never a panic. Nothing
//! here knows of SSA.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod annotation;
mod class;
mod code;
mod debug_info;
mod decode;
mod depth;
mod error;
mod file;
mod opcode;
mod reader;
mod sharing;
mod tables;
mod value;

pub use annotation::{Annotated, Annotation, Annotations};
pub use class::{ClassDef, Member, Members};
pub use code::{Code, Handler, Try};
pub use debug_info::{DebugInfo, Name, Naming};
pub use decode::{ArrayData, Instruction, Instructions, Operand, Registers};
pub use error::Error;
pub use file::Dex;
pub use opcode::{Action, Category, Dispatch, Element, Opcode};
pub use tables::{
    CallSiteIndex, FieldId, FieldIndex, HandleIndex, MethodId, MethodIndex, ProtoIndex, Sizes,
    StringIndex, TypeIndex,
};
pub use value::{CallSite, MethodHandle, Value};
