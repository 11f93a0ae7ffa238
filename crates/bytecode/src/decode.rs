//! Decodes a method's code into instructions, driven by the opcode table.

use crate::error::{FormatError, Result};
use crate::opcode::Encoding;
use crate::reader::Reader;
use crate::{Opcode, PoolIndex, Primitive};

/// One decoded instruction. After a `wide` prefix, `opcode` is the one that was widened.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Instruction<'a> {
    pub offset: u32,
    pub opcode: Opcode,
    pub operand: Operand<'a>,
}

/// An instruction's operand, whether it is written out or implied by the opcode.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operand<'a> {
    None,
    Number(i32),
    Local(u16),
    Increment {
        local: u16,
        step: i16,
    },
    Pool(PoolIndex),
    MultiArray {
        class: PoolIndex,
        dimensions: u8,
    },
    Element(Primitive),
    /// An offset from the start of the code, known to lie inside it.
    Target(u32),
    Switch(SwitchTable<'a>),
}

/// The cases of a `tableswitch` or `lookupswitch`. Every target lies inside the code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SwitchTable<'a> {
    pub default: u32,
    offset: u32,
    /// The first key of a `tableswitch`, whose rows hold no keys.
    low: Option<i32>,
    rows: &'a [u8],
}

impl<'a> SwitchTable<'a> {
    /// Each key with its target.
    pub fn cases(self) -> impl ExactSizeIterator<Item = (i32, u32)> + use<'a> {
        let number = |bytes: &[u8]| i32::from_be_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
        let width = if self.low.is_some() { 4 } else { 8 };
        self.rows.chunks_exact(width).enumerate().map(move |(position, row)| {
            let key = self.low.map_or_else(|| number(row), |low| low + position as i32);
            (key, self.offset.wrapping_add_signed(number(&row[width - 4..])))
        })
    }
}

/// The instructions of a method in order. It ends after the first error.
#[derive(Debug, Clone)]
pub struct Instructions<'a> {
    reader: Reader<'a>,
    length: u32,
}

impl<'a> Instructions<'a> {
    pub(crate) fn new(code: &'a [u8]) -> Self {
        Self { reader: Reader::new(code), length: code.len() as u32 }
    }

    #[inline]
    fn opcode(&mut self, offset: u32) -> Result<Opcode> {
        let opcode = self.reader.u8()?;
        Opcode::new(opcode).ok_or(FormatError::UnknownOpcode { opcode, offset })
    }

    #[inline]
    fn target(&self, offset: u32, distance: i32) -> Result<u32> {
        let target = offset.checked_add_signed(distance).filter(|target| *target < self.length);
        target.ok_or(FormatError::BadOperand { offset })
    }

    #[inline]
    fn decode(&mut self) -> Result<Instruction<'a>> {
        let offset = self.reader.position() as u32;
        let mut opcode = self.opcode(offset)?;
        let reader = &mut self.reader;
        let operand = match opcode.encoding() {
            Encoding::Bare => Operand::None,
            Encoding::ImpliedNumber(number) => Operand::Number(number.into()),
            Encoding::ImpliedLocal(local) => Operand::Local(local.into()),
            Encoding::Byte => Operand::Number((reader.u8()? as i8).into()),
            Encoding::Short => Operand::Number((reader.u16()? as i16).into()),
            Encoding::Local => Operand::Local(reader.u8()?.into()),
            Encoding::LocalAndStep => {
                Operand::Increment { local: reader.u8()?.into(), step: (reader.u8()? as i8).into() }
            }
            Encoding::ShortPool => Operand::Pool(PoolIndex(reader.u8()?.into())),
            Encoding::Pool => Operand::Pool(PoolIndex(reader.u16()?)),
            Encoding::PaddedPool => Operand::Pool(PoolIndex((reader.u32()? >> 16) as u16)),
            Encoding::PoolAndDimensions => match (PoolIndex(reader.u16()?), reader.u8()?) {
                (_, 0) => return Err(FormatError::BadOperand { offset }),
                (class, dimensions) => Operand::MultiArray { class, dimensions },
            },
            Encoding::ElementType => {
                let element = Primitive::ALL.get(usize::from(reader.u8()?.wrapping_sub(4)));
                Operand::Element(*element.ok_or(FormatError::BadOperand { offset })?)
            }
            Encoding::Jump => {
                let distance = reader.u16()? as i16;
                Operand::Target(self.target(offset, distance.into())?)
            }
            Encoding::FarJump => {
                let distance = reader.i32()?;
                Operand::Target(self.target(offset, distance)?)
            }
            encoding @ (Encoding::Table | Encoding::Lookup) => {
                Operand::Switch(self.switch(offset, encoding)?)
            }
            Encoding::Wide => {
                opcode = self.opcode(offset)?;
                let local = self.reader.u16()?;
                match opcode.encoding() {
                    Encoding::Local => Operand::Local(local),
                    Encoding::LocalAndStep => {
                        Operand::Increment { local, step: self.reader.u16()? as i16 }
                    }
                    _ => return Err(FormatError::BadOperand { offset }),
                }
            }
        };
        Ok(Instruction { offset, opcode, operand })
    }

    fn switch(&mut self, offset: u32, encoding: Encoding) -> Result<SwitchTable<'a>> {
        self.reader.take(3 - offset as usize % 4)?;
        let default = self.reader.i32()?;
        let first = self.reader.i32()?;
        let (low, size) = match encoding {
            Encoding::Table => {
                (Some(first), (i64::from(self.reader.i32()?) - i64::from(first) + 1) * 4)
            }
            _ => (None, i64::from(first) * 8),
        };
        let size = usize::try_from(size).map_err(|_| FormatError::BadOperand { offset })?;
        let rows = self.reader.take(size)?;
        let table = SwitchTable { default: self.target(offset, default)?, offset, low, rows };
        if table.cases().any(|(_, target)| target >= self.length) {
            return Err(FormatError::BadOperand { offset });
        }
        Ok(table)
    }
}

impl<'a> Iterator for Instructions<'a> {
    type Item = Result<Instruction<'a>>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.reader.is_at_end() {
            return None;
        }
        Some(self.decode().inspect_err(|_| self.reader = Reader::new(&[])))
    }
}
