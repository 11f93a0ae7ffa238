//! Writes a JSON document a member at a time, with each element of a list on a line of its own, so
//! that it streams and `diff` and `grep` work on it.

use std::io::{self, Write};

use serde::Serialize;

use super::Sink;

/// Raised when a member goes away or changes its meaning, and not when one is added.
pub(crate) const SCHEMA: u32 = 1;

pub(crate) struct Document<'a, 'w>(&'a mut Sink<'w>);

impl<'a, 'w> Document<'a, 'w> {
    pub fn start(kind: &str, out: &'a mut Sink<'w>) -> io::Result<Self> {
        write!(out, "{{\n\"schema\": {SCHEMA},\n\"kind\": \"{kind}\"")?;
        Ok(Self(out))
    }

    pub fn member(&mut self, key: &str, value: &impl Serialize) -> io::Result<()> {
        write!(self.0, ",\n\"{key}\": ")?;
        Ok(serde_json::to_writer(&mut *self.0, value)?)
    }

    /// A member that is laid out over many lines.
    pub fn tall_member(&mut self, key: &str, value: &impl Serialize) -> io::Result<()> {
        write!(self.0, ",\n\"{key}\": ")?;
        Ok(serde_json::to_writer_pretty(&mut *self.0, value)?)
    }

    pub fn list(&mut self, key: &str, items: impl Iterator<Item: Serialize>) -> io::Result<()> {
        write!(self.0, ",\n\"{key}\": [")?;
        let mut is_empty = true;
        for item in items {
            self.0.write_all(if is_empty { b"\n  " } else { b",\n  " })?;
            serde_json::to_writer(&mut *self.0, &item)?;
            is_empty = false;
        }
        self.0.write_all(if is_empty { b"]" } else { b"\n]" })
    }

    pub fn finish(self) -> io::Result<()> {
        self.0.write_all(b"\n}\n")
    }
}
