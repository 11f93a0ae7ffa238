//! A place in reachable code.

use std::fmt;

use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use super::ReachableMethod;

/// An instruction of a reachable method, or the method as a whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place<'g> {
    method: ReachableMethod<'g>,
    offset: Option<u32>,
    line: Option<u32>,
}

impl<'g> Place<'g> {
    pub(crate) fn new(method: ReachableMethod<'g>, offset: Option<u32>, line: Option<u32>) -> Self {
        Self { method, offset, line }
    }

    /// The method.
    pub fn method(self) -> ReachableMethod<'g> {
        self.method
    }

    /// The instruction's offset, or `None` for the method as a whole.
    pub fn offset(self) -> Option<u32> {
        self.offset
    }

    /// The source line, if it is known.
    pub fn line(self) -> Option<u32> {
        self.line
    }

    /// As it prints, without the method's descriptor.
    pub(crate) fn brief(self) -> String {
        self.method.brief() + &self.position()
    }

    /// What follows the method when it prints.
    pub(crate) fn position(self) -> String {
        match (self.line, self.offset) {
            (Some(line), _) => format!(" line {line}"),
            (None, Some(offset)) => format!("@{offset}"),
            (None, None) => String::new(),
        }
    }
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.method, self.position())
    }
}

impl Serialize for Place<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut place = serializer.serialize_struct("Place", 3)?;
        place.serialize_field("method", self.method.name())?;
        place.serialize_field("offset", &self.offset)?;
        place.serialize_field("line", &self.line)?;
        place.end()
    }
}
