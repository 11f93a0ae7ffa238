//! Steps through TASTy's numbers and trees.

use crate::signature::{Fault, TRUNCATED};

/// The tags from which a tree has a number, a tree, both, or a length after its tag.
const WITH_NUMBER: u8 = 60;
const WITH_TREE: u8 = 90;
const WITH_NUMBER_AND_TREE: u8 = 110;
const WITH_LENGTH: u8 = 128;

/// The most trees without a length that may lie one in another, as in `a.b.c`.
const LONGEST_PATH: usize = 4096;

/// A stretch of a section. Positions count from the section's start.
#[derive(Clone, Copy)]
pub struct Cursor<'b> {
    /// Up to the end of the stretch.
    bytes: &'b [u8],
    pub position: usize,
}

impl<'b> Cursor<'b> {
    pub fn new(bytes: &'b [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    pub fn at(self, position: usize) -> Self {
        Self { position, ..self }
    }

    pub fn rest(self) -> &'b [u8] {
        self.bytes.get(self.position..).unwrap_or_default()
    }

    pub fn peek(self) -> Option<u8> {
        self.bytes.get(self.position).copied()
    }

    pub fn byte(&mut self) -> Result<u8, Fault> {
        let byte = self.peek().ok_or(TRUNCATED)?;
        self.position += 1;
        Ok(byte)
    }

    /// Base 128, the highest digit first. Only the last byte has its top bit set.
    pub fn number(&mut self) -> Result<usize, Fault> {
        let mut value = 0;
        for _ in 0..10 {
            let byte = self.byte()?;
            value = value << 7 | usize::from(byte & 0x7F);
            if byte >= 0x80 {
                return Ok(value);
            }
        }
        Err(Fault::Damaged("a number is too long"))
    }

    pub fn take(&mut self, length: usize) -> Result<Self, Fault> {
        let end = self.position.saturating_add(length);
        let taken = Self { bytes: self.bytes.get(..end).ok_or(TRUNCATED)?, ..*self };
        self.position = end;
        Ok(taken)
    }

    /// A length, and that many bytes.
    pub fn sized(&mut self) -> Result<Self, Fault> {
        let length = self.number()?;
        self.take(length)
    }

    /// Steps over a tree, and returns where it starts.
    pub fn tree(&mut self) -> Result<usize, Fault> {
        let start = self.position;
        for _ in 0..LONGEST_PATH {
            match self.byte()? {
                0..WITH_NUMBER => return Ok(start),
                WITH_NUMBER..WITH_TREE => return self.number().map(|_| start),
                WITH_TREE..WITH_NUMBER_AND_TREE => {}
                WITH_NUMBER_AND_TREE..WITH_LENGTH => _ = self.number()?,
                WITH_LENGTH.. => return self.sized().map(|_| start),
            }
        }
        Err(Fault::Damaged("a path is too long"))
    }
}
