//! Decodes instructions, and the payloads that lie among them.

use crate::error::{Error, Result};
use crate::opcode::Format;
use crate::reader::Reader;
use crate::{Action, Code, Opcode};

// A payload starts with one of these units, each of which would be a `nop`.
const PACKED_SWITCH: u16 = 0x0100;
const SPARSE_SWITCH: u16 = 0x0200;
const ARRAY_DATA: u16 = 0x0300;

/// Offsets and lengths count 16-bit units.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Instruction {
    pub offset: u32,
    pub length: u8,
    pub opcode: Opcode,
    pub registers: Registers,
    pub operand: Operand,
}

/// The registers that an instruction names. Only a call names the second half of a pair.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Registers {
    count: u8,
    is_range: bool,
    listed: [u16; 5],
}

impl Registers {
    #[inline]
    fn of<const N: usize>(registers: [u16; N]) -> Self {
        let mut listed = [0; 5];
        listed[..N].copy_from_slice(&registers);
        Self { count: N as u8, is_range: false, listed }
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.count.into()
    }

    /// `position` must be below the count.
    #[inline]
    pub fn at(&self, position: usize) -> u32 {
        match self.is_range {
            true => u32::from(self.listed[0]) + position as u32,
            false => self.listed[position].into(),
        }
    }

    pub fn iter(self) -> impl Iterator<Item = u32> {
        (0..self.count()).map(move |position| self.at(position))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    None,
    /// Sign-extended, and shifted if the opcode gives the high bits.
    Literal(i64),
    /// The offset of an instruction or a payload, inside the code.
    Target(u32),
    /// A row of the table that the opcode implies.
    Index(u32),
    /// The method of `invoke-polymorphic`, and the prototype that it is called with.
    MethodAndProto(u32, u32),
}

/// A method's instructions in order, without the payloads. It ends after an error.
pub struct Instructions<'a> {
    code: Reader<'a>,
    length: u32,
}

impl Iterator for Instructions<'_> {
    type Item = Result<Instruction>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let offset = self.length - (self.code.rest().len() / 2) as u32;
            let first = self.code.u16().ok()?;
            let found = match first {
                PACKED_SWITCH | SPARSE_SWITCH => read_switch(&mut self.code, first).map(|_| None),
                ARRAY_DATA => read_array_data(&mut self.code).map(|_| None),
                _ => self.decode(first, offset).map(Some),
            };
            if found.is_err() {
                self.code = Reader::at(&[], 0);
            }
            if let Some(found) = found.transpose() {
                return Some(found);
            }
        }
    }
}

impl Instructions<'_> {
    #[inline]
    fn decode(&mut self, first: u16, offset: u32) -> Result<Instruction> {
        use Format::*;
        let byte = first as u8;
        let opcode = Opcode::new(byte).ok_or(Error::UnknownOpcode { opcode: byte, offset })?;
        let (code, length) = (&mut self.code, self.length);
        let before = code.rest().len();
        let (high, low_nibble, high_nibble) = (first >> 8, (first >> 8) & 15, first >> 12);
        let (none, one) = (Registers::of([]), Registers::of([high]));
        let two = Registers::of([low_nibble, high_nibble]);
        let target = |distance| jump(offset, distance, length).map(Operand::Target);
        let (registers, operand) = match opcode.format() {
            F10x => (none, Operand::None),
            F11x => (one, Operand::None),
            F12x => (two, Operand::None),
            F22x => (Registers::of([high, code.u16()?]), Operand::None),
            F32x => (Registers::of([code.u16()?, code.u16()?]), Operand::None),
            F23x => (Registers::of([high, code.u8()?.into(), code.u8()?.into()]), Operand::None),
            F11n => (Registers::of([low_nibble]), Operand::Literal((first as i16 >> 12).into())),
            F21s => (one, Operand::Literal((code.u16()? as i16).into())),
            F22s => (two, Operand::Literal((code.u16()? as i16).into())),
            F22b => (
                Registers::of([high, code.u8()?.into()]),
                Operand::Literal((code.u8()? as i8).into()),
            ),
            F21h => {
                let shift = if opcode.action() == Action::ConstWide { 48 } else { 16 };
                (one, Operand::Literal(i64::from(code.u16()? as i16) << shift))
            }
            F31i => (one, Operand::Literal((code.u32()? as i32).into())),
            F51l => (one, Operand::Literal(i64::from_le_bytes(code.array()?))),
            F10t => (none, target((high as i8).into())?),
            F20t => (none, target((code.u16()? as i16).into())?),
            F21t => (one, target((code.u16()? as i16).into())?),
            F22t => (two, target((code.u16()? as i16).into())?),
            F30t => (none, target(code.u32()? as i32)?),
            F31t => (one, target(code.u32()? as i32)?),
            F21c => (one, Operand::Index(code.u16()?.into())),
            F22c => (two, Operand::Index(code.u16()?.into())),
            F31c => (one, Operand::Index(code.u32()?)),
            format @ (F35c | F3rc | F45cc | F4rcc) => {
                let (index, unit) = (code.u16()?.into(), code.u16()?);
                let registers = match format {
                    F3rc | F4rcc => {
                        Registers { count: high as u8, is_range: true, ..Registers::of([unit]) }
                    }
                    _ if high_nibble > 5 => return Err(Error::BadOperand { offset }),
                    _ => {
                        let [c, d, e, f] = [0, 4, 8, 12].map(|shift| (unit >> shift) & 15);
                        let all = Registers::of([c, d, e, f, low_nibble]);
                        Registers { count: high_nibble as u8, ..all }
                    }
                };
                match format {
                    F35c | F3rc => (registers, Operand::Index(index)),
                    _ => (registers, Operand::MethodAndProto(index, code.u16()?.into())),
                }
            }
        };
        let length = 1 + ((before - code.rest().len()) / 2) as u8;
        Ok(Instruction { offset, length, opcode, registers, operand })
    }
}

#[inline]
fn jump(offset: u32, distance: i32, length: u32) -> Result<u32> {
    let target = offset.checked_add_signed(distance).filter(|target| *target < length);
    target.ok_or(Error::BadOperand { offset })
}

/// The payload of a switch. A packed one lists only its first key.
struct SwitchData<'a> {
    keys: &'a [[u8; 4]],
    distances: &'a [[u8; 4]],
}

fn read_switch<'a>(code: &mut Reader<'a>, kind: u16) -> Result<SwitchData<'a>> {
    let count = code.u16()?.into();
    let keys = code.chunks(if kind == PACKED_SWITCH { 1 } else { count })?;
    Ok(SwitchData { keys, distances: code.chunks(count)? })
}

/// What `fill-array-data` writes.
#[derive(Debug, Clone, Copy)]
pub struct ArrayData<'a> {
    /// Of one element, in bytes: 1, 2, 4 or 8.
    pub width: usize,
    bytes: &'a [u8],
}

impl ArrayData<'_> {
    pub fn count(&self) -> usize {
        self.bytes.len() / self.width
    }

    /// Sign-extended. `position` must be below the count.
    pub fn at(&self, position: usize) -> i64 {
        let mut bytes = [0; 8];
        bytes[8 - self.width..].copy_from_slice(&self.bytes[position * self.width..][..self.width]);
        i64::from_le_bytes(bytes) >> (64 - 8 * self.width)
    }
}

fn read_array_data<'a>(code: &mut Reader<'a>) -> Result<ArrayData<'a>> {
    let (width, count) = (code.u16()?.into(), code.u32()?);
    if !matches!(width, 1 | 2 | 4 | 8) {
        return Err(Error::Malformed("the data of an array"));
    }
    let bytes = code.rows(count, width)?;
    code.take(bytes.len() % 2)?;
    Ok(ArrayData { width, bytes })
}

impl<'a> Code<'a> {
    pub fn instructions(&self) -> Instructions<'a> {
        Instructions { code: Reader::at(self.units, 0), length: self.length() }
    }

    /// Each key of a switch, and the offset that it leads to.
    pub fn cases(
        &self,
        switch: &Instruction,
    ) -> Result<impl ExactSizeIterator<Item = Result<(i32, u32)>> + use<'a>> {
        let is_packed = switch.opcode.action() == Action::PackedSwitch;
        let kind = if is_packed { PACKED_SWITCH } else { SPARSE_SWITCH };
        let SwitchData { keys, distances } = read_switch(&mut self.payload(switch, kind)?, kind)?;
        let (offset, length) = (switch.offset, self.length());
        Ok(distances.iter().enumerate().map(move |(position, distance)| {
            let key = match is_packed {
                true => i32::from_le_bytes(keys[0]).wrapping_add(position as i32),
                false => i32::from_le_bytes(keys[position]),
            };
            Ok((key, jump(offset, i32::from_le_bytes(*distance), length)?))
        }))
    }

    pub fn array_data(&self, fill: &Instruction) -> Result<ArrayData<'a>> {
        read_array_data(&mut self.payload(fill, ARRAY_DATA)?)
    }

    /// What follows the first unit of an instruction's payload, which must be `kind`.
    fn payload(&self, instruction: &Instruction, kind: u16) -> Result<Reader<'a>> {
        if let Operand::Target(target) = instruction.operand {
            let mut payload = Reader::at(self.units, 2 * target as usize);
            if payload.u16()? == kind {
                return Ok(payload);
            }
        }
        Err(Error::BadOperand { offset: instruction.offset })
    }
}
