//! The ways in which a file of resources can be broken.

use thiserror::Error;

#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub(crate) enum Damage {
    #[error("it is cut short, or a size in it is wrong")]
    CutShort,
    #[error("it is not {0}")]
    WrongFormat(&'static str),
    #[error("it refers to a string that it does not hold")]
    MissingString,
    #[error("it is not well-formed XML: {0}")]
    Xml(String),
    #[error("the resource {0:#010x} is damaged")]
    Resource(u32),
}
