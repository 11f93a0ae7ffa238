//! What can be wrong with a class file.

/// Why some part of a class file cannot be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum FormatError {
    #[error("it is not a class file: it does not start with 0xCAFEBABE")]
    NotAClassFile,
    #[error("class file version {0} is older than any JVM's")]
    VersionTooOld(u16),
    #[error("it is truncated")]
    Truncated,
    #[error("constant #{index} has the unknown tag {tag}")]
    UnknownConstantTag { index: u16, tag: u8 },
    #[error("constant #{index} is not {expected}")]
    WrongConstant { index: u16, expected: &'static str },
    #[error("{0:?} is not a valid descriptor")]
    BadDescriptor(String),
    #[error("unknown opcode {opcode:#04x} at offset {offset}")]
    UnknownOpcode { opcode: u8, offset: u32 },
    #[error("the instruction at offset {offset} has an invalid operand")]
    BadOperand { offset: u32 },
    #[error("a method's code is {0} bytes long, and must be 1 to 65535")]
    BadCodeLength(u32),
    #[error("there is no bootstrap method {0}")]
    NoBootstrapMethod(u16),
    #[error("an annotation is malformed")]
    BadAnnotation,
}

pub(crate) type Result<T> = std::result::Result<T, FormatError>;
