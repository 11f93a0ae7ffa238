//! The `Code` attribute (JVMS 4.7.3) and its debug tables.

use crate::error::{FormatError, Result};
use crate::reader::Reader;
use crate::{ConstantPool, Instructions, PoolIndex};

/// The body of one method.
#[derive(Debug, Clone)]
pub struct Code<'a> {
    pub max_stack: u16,
    pub max_locals: u16,
    /// In the order in which the JVM tries them.
    pub handlers: Vec<Handler>,
    bytes: &'a [u8],
    pool: ConstantPool<'a>,
    attributes: Reader<'a>,
}

/// A row of the exception table, which covers the offsets `start..end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Handler {
    pub start: u32,
    pub end: u32,
    pub target: u32,
    /// `None` catches everything.
    pub class: Option<PoolIndex>,
}

/// The code from `start` on comes from source line `line`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LineNumber {
    pub start: u32,
    pub line: u32,
}

/// A source variable that lives in `slot` at the offsets `start..end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LocalVariable {
    pub start: u32,
    pub end: u32,
    pub slot: u16,
    pub name: PoolIndex,
    pub descriptor: PoolIndex,
}

impl<'a> Code<'a> {
    pub fn parse(pool: ConstantPool<'a>, content: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::new(content);
        let (max_stack, max_locals, length) = (reader.u16()?, reader.u16()?, reader.u32()?);
        if !(1..=0xFFFF).contains(&length) {
            return Err(FormatError::BadCodeLength(length));
        }
        let bytes = reader.take(length as usize)?;
        let handlers = reader
            .rows()?
            .map(|[start, end, target, class]| Handler {
                start: start.into(),
                end: end.into(),
                target: target.into(),
                class: PoolIndex::optional(class),
            })
            .collect();
        let attributes = reader.clone();
        reader.skip_attributes()?;
        Ok(Self { max_stack, max_locals, handlers, bytes, pool, attributes })
    }

    /// The length of the code in bytes.
    pub fn length(&self) -> u32 {
        self.bytes.len() as u32
    }

    pub fn instructions(&self) -> Instructions<'a> {
        Instructions::new(self.bytes)
    }

    /// A reader that stands at the table of its attributes.
    pub fn attributes(&self) -> Reader<'a> {
        self.attributes.clone()
    }

    /// The rows of every `LineNumberTable`, in no order. A damaged table has none.
    pub fn line_numbers(&self) -> impl Iterator<Item = LineNumber> + use<'a> {
        self.debug_rows("LineNumberTable")
            .map(|[start, line]| LineNumber { start: start.into(), line: line.into() })
    }

    /// The rows of every `LocalVariableTable`, in no order. A damaged table has none.
    pub fn local_variables(&self) -> impl Iterator<Item = LocalVariable> + use<'a> {
        self.debug_rows("LocalVariableTable").map(|[start, length, name, descriptor, slot]| {
            LocalVariable {
                start: start.into(),
                end: u32::from(start) + u32::from(length),
                slot,
                name: PoolIndex(name),
                descriptor: PoolIndex(descriptor),
            }
        })
    }

    fn debug_rows<const N: usize>(
        &self,
        name: &'static str,
    ) -> impl Iterator<Item = [u16; N]> + use<'a, N> {
        let tables = self.pool.attributes(self.attributes.clone(), name);
        tables.filter_map(|content| Reader::new(content).rows().ok()).flatten()
    }
}
