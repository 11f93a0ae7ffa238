//! What can be wrong with a dex file.

/// Why some part of a dex file cannot be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("it is not a dex file: it does not start with \"dex\\n\" and a version")]
    NotDex,
    #[error(
        "it is {0}, which a device makes for its own use; give the APK that it was made from instead"
    )]
    DeviceFormat(&'static str),
    #[error("dex version {0:03} is not one of 035 to 041")]
    UnknownVersion(u16),
    #[error("it is not little-endian, as every dex file that Android runs is")]
    WrongByteOrder,
    #[error("it is truncated")]
    Truncated,
    #[error("its header is malformed")]
    BadHeader,
    #[error("its table of {0}s lies outside the file")]
    BadTable(&'static str),
    #[error("its rows share so much that their names would be many times its size")]
    TooMuchSharing,
    #[error("there is no {table} {index}")]
    NoSuchItem { table: &'static str, index: u32 },
    #[error("{0:?} is not the descriptor of a class")]
    NotAClass(String),
    #[error("{0} is malformed")]
    Malformed(&'static str),
    #[error("unknown opcode {opcode:#04x} at offset {offset}")]
    UnknownOpcode { opcode: u8, offset: u32 },
    #[error("the instruction at offset {offset} has an invalid operand")]
    BadOperand { offset: u32 },
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
