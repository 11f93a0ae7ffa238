//! Reads JVM class files, as chapters 4 and 6 of the JVM specification define them.
//!
//! Parsing checks the outline of a file and remembers where things are. Constants, attributes and
//! instructions are decoded when asked for, and every read is checked: damaged input is a
//! [`FormatError`], never a panic.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod access;
mod annotation;
mod class_file;
mod code;
mod constant_pool;
mod decode;
mod depths;
mod descriptor;
mod error;
mod opcode;
mod reader;

pub use access::Access;
pub use annotation::{Annotation, ElementValue};
pub use class_file::{BootstrapMethod, ClassFile, Member};
pub use code::{Code, Handler, LineNumber, LocalVariable};
pub use constant_pool::{Constant, ConstantPool, HandleKind, MemberRef, PoolIndex};
pub use decode::{Instruction, Instructions, Operand, SwitchTable};
pub use depths::{DEEPEST_ANNOTATION, DEEPEST_SIGNATURE, Depths};
pub use descriptor::{FieldType, Kind, MethodDescriptor, Primitive};
pub use error::FormatError;
pub use opcode::{Action, BinaryOp, Comparison, Condition, Encoding, InvokeKind, Opcode, Shuffle};
pub use reader::Reader;
