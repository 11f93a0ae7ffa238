//! Why an edit cannot be made or written.

use std::fmt;

use wala_bytecode::FormatError;
use wala_classpath::Fault;

use crate::Handle;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an edit failed. It prints as where and what, and on further lines what to try.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    handles: Vec<Handle>,
}

/// What an [`Error`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file is missing, damaged or of a kind that cannot be edited.
    Input,
    /// The edit makes no sense, such as two replacements of one instruction.
    Invalid,
    /// An instruction is still the target of a jump or the entry of a handler.
    InUse,
    /// The JVM would refuse the code.
    Unverifiable,
    /// A frame needs a class that is not on the class path.
    MissingClass,
    /// A method or a class is past a limit of the format.
    TooLarge,
    /// A jar is signed, and its signature would no longer hold.
    Signed,
    /// The result cannot be written.
    Output,
}

impl Error {
    /// An error of your own, to end an edit or an analysis with.
    pub fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self(Box::new(Details { kind, message: message.to_string(), handles: Vec::new() }))
    }

    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The instructions at fault: the one that does not verify, or the jumps to one that is in use.
    pub fn handles(&self) -> &[Handle] {
        &self.0.handles
    }

    pub(crate) fn invalid(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn unverifiable(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Unverifiable, message)
    }

    pub(crate) fn damaged(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, format!("{cause}\n  build or download it again"))
    }

    pub(crate) fn unreadable(cause: Fault) -> Self {
        Self::new(ErrorKind::Input, &cause).advise(cause.advice())
    }

    pub(crate) fn with_handles(mut self, handles: Vec<Handle>) -> Self {
        self.0.handles = handles;
        self
    }

    /// Puts a place in front.
    pub(crate) fn within(mut self, place: impl fmt::Display) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    /// Adds a line of what to try.
    pub(crate) fn advise(mut self, advice: impl fmt::Display) -> Self {
        self.0.message = format!("{}\n  {advice}", self.0.message);
        self
    }
}

#[doc(hidden)]
impl From<FormatError> for Error {
    fn from(cause: FormatError) -> Self {
        Self::damaged(cause)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // Names come from class files, and must not steer a terminal.
        self.0.message.chars().try_for_each(|it| match it.is_control() && it != '\n' {
            true => write!(f, "{}", it.escape_default()),
            false => write!(f, "{it}"),
        })
    }
}

impl std::error::Error for Error {}
