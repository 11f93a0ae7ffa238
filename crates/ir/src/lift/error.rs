//! Why a method cannot be lifted.

use wala_bytecode::{FormatError, Kind};

use crate::ssa::construction::{BadRead, Unfinished};

/// A reason for which the JVM or Android would refuse the method too, or a limit that it goes past.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum LiftError {
    #[error(transparent)]
    Format(#[from] FormatError),
    #[error(transparent)]
    Dex(#[from] wala_dex::Error),
    #[error("it has no code, and is neither abstract nor native")]
    NoCode,
    #[error("a jump or a handler leads to offset {0}, which is not the start of an instruction")]
    BadTarget(u32),
    #[error("control runs off the end of the code")]
    RunsOffEnd,
    #[error("the stack is too shallow at offset {0}")]
    StackUnderflow(u32),
    #[error("the stack is deeper than `max_stack` at offset {0}")]
    StackOverflow(u32),
    #[error("the instruction at offset {0} splits a long or a double")]
    SplitValue(u32),
    #[error("paths reach offset {0} with different stacks")]
    StacksDiffer(u32),
    #[error(
        "the instruction at offset {offset} needs a value of kind {expected}, and finds {found}"
    )]
    WrongKind { offset: u32, expected: Kind, found: Kind },
    #[error("the instruction at offset {offset} reads local {local}, which may be unset")]
    UnsetLocal { offset: u32, local: u32 },
    #[error("offset {offset} needs local {local}, which is beyond `max_locals`")]
    NoSuchLocal { offset: u32, local: u32 },
    #[error("the instruction at offset {offset} reads register {register}, which may be unset")]
    UnsetRegister { offset: u32, register: u32 },
    #[error("offset {offset} needs register {register}, which the method does not have")]
    NoSuchRegister { offset: u32, register: u32 },
    #[error("the instruction at offset {0} has no such result or exception to move")]
    NothingToMove(u32),
    #[error("the registers of the call at offset {0} do not fit its descriptor")]
    WrongArguments(u32),
    #[error("the instruction at offset {0} takes an array's element for another kind than it is")]
    WrongElement(u32),
    #[error("the return at offset {0} does not fit the method's descriptor")]
    WrongReturn(u32),
    #[error("the instruction at offset {0} cannot make an object of the type that it names")]
    BadAllocation(u32),
    #[error("the `ret` at offset {0} has no subroutine to return from")]
    StrayRet(u32),
    #[error("its `jsr` subroutines are nested too deeply to copy")]
    SubroutinesTooLarge,
    #[error("a dynamic constant contains itself, or bootstrap methods have too many arguments")]
    DynamicConstantTooLarge,
    #[error("it keeps too many values or handlers in force across too many blocks")]
    TooLarge,
}

impl From<Unfinished> for LiftError {
    fn from(unfinished: Unfinished) -> Self {
        match unfinished {
            Unfinished::BadRead(read) => read.into(),
            Unfinished::TooLarge => LiftError::TooLarge,
        }
    }
}

impl From<BadRead> for LiftError {
    fn from(BadRead { variable, offset, expected, found }: BadRead) -> Self {
        match found {
            Some(found) => LiftError::WrongKind { offset, expected, found },
            None => LiftError::UnsetLocal { offset, local: variable.0 },
        }
    }
}
