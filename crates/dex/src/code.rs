//! A method's code item: its registers, instructions and try ranges.

use crate::error::{Error, Result};
use crate::reader::Reader;
use crate::{Dex, Member, MethodIndex, TypeIndex};

/// The body of one method.
#[derive(Debug, Clone)]
pub struct Code<'a> {
    pub registers: u16,
    /// How many of the last registers the arguments arrive in.
    pub arguments: u16,
    pub(crate) units: &'a [u8],
    pub(crate) debug_info: Option<Reader<'a>>,
    tries: &'a [[u8; 8]],
    handlers: &'a [u8],
}

/// The offsets `start..end`, and where their exceptions go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Try {
    pub start: u32,
    pub end: u32,
    /// Ranges with the same handlers mostly have the same number here.
    pub list: u16,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Handler {
    /// `None` catches everything.
    pub class: Option<TypeIndex>,
    pub target: u32,
}

impl Dex {
    /// `None` for an abstract or a native method.
    pub fn code(&self, method: &Member<MethodIndex>) -> Result<Option<Code<'_>>> {
        if method.code == 0 {
            return Ok(None);
        }
        let mut item = self.reader(method.code);
        let (registers, arguments, _outgoing) = (item.u16()?, item.u16()?, item.u16()?);
        let (try_count, debug_info, length) = (item.u16()?, item.u32()?, item.u32()?);
        if arguments > registers {
            return Err(Error::Malformed("the count of a method's registers"));
        }
        let units = item.rows(length, 2)?;
        if try_count > 0 {
            let _padding = item.take(units.len() % 4)?;
        }
        Ok(Some(Code {
            registers,
            arguments,
            units,
            debug_info: (debug_info != 0).then(|| self.reader(debug_info)),
            tries: item.chunks(try_count.into())?,
            handlers: item.rest(),
        }))
    }
}

impl<'a> Code<'a> {
    /// In 16-bit units.
    pub fn length(&self) -> u32 {
        (self.units.len() / 2) as u32
    }

    /// In a valid file they are in order, and do not overlap.
    pub fn tries(&self) -> impl ExactSizeIterator<Item = Try> + use<'a> {
        self.tries.iter().map(|&[a, b, c, d, e, f, g, h]| {
            let start = u32::from_le_bytes([a, b, c, d]);
            let end = start.saturating_add(u16::from_le_bytes([e, f]).into());
            Try { start, end, list: u16::from_le_bytes([g, h]) }
        })
    }

    /// In the order in which they are tried.
    pub fn handlers(&self, range: Try) -> Result<impl Iterator<Item = Result<Handler>> + use<'a>> {
        let mut list = Reader::at(self.handlers, range.list.into());
        let size = list.sleb128()?;
        let typed = size.unsigned_abs();
        Ok((0..typed + u32::from(size <= 0)).map(move |position| {
            let class = (position < typed).then(|| list.uleb128()).transpose()?;
            Ok(Handler { class: class.map(TypeIndex), target: list.uleb128()? })
        }))
    }
}
