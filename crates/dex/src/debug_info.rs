//! Source lines and variable names, from the program that a code item keeps for debuggers.

use std::collections::BTreeMap;

use wala_bytecode::LineNumber;

use crate::error::Result;
use crate::reader::Reader;
use crate::{Code, StringIndex};

// An opcode from here on advances both the offset and the line, and adds a row.
const FIRST_SPECIAL: u8 = 10;
const LINE_BASE: i32 = -4;
const LINE_RANGE: u8 = 15;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct DebugInfo {
    /// In the order of their offsets.
    pub lines: Vec<LineNumber>,
    /// The names of the parameters but the receiver.
    pub parameters: Vec<Option<StringIndex>>,
    /// Every change of a register's name, in the order of their offsets.
    pub namings: Vec<Naming>,
}

/// From `start` on, a register has this name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Naming {
    pub start: u32,
    pub register: u32,
    pub name: Name,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Name {
    None,
    Text(StringIndex),
    /// That of the parameter which arrived in the register.
    Parameter,
}

impl Code<'_> {
    /// `None` if it was left out.
    pub fn debug_info(&self) -> Result<Option<DebugInfo>> {
        self.debug_info.clone().map(|program| run(program, self.length())).transpose()
    }
}

fn run(mut program: Reader, length: u32) -> Result<DebugInfo> {
    let (mut offset, mut line) = (0u32, program.uleb128()?);
    let parameters = (0..program.uleb128()?).map(|_| read_string(&mut program));
    let mut info = DebugInfo { parameters: parameters.collect::<Result<_>>()?, ..<_>::default() };
    let mut last_names = BTreeMap::new();
    // R8 has many methods share one program, which is as long as the longest of them needs.
    while offset < length {
        match program.u8()? {
            0 => break,
            1 => offset = offset.saturating_add(program.uleb128()?),
            2 => line = line.wrapping_add_signed(program.sleb128()?),
            opcode @ (3 | 4) => {
                let (register, name) = (program.uleb128()?, read_string(&mut program)?);
                // Its type, and in the longer form its signature.
                (3..=opcode).try_for_each(|_| program.uleb128().map(drop))?;
                let name = name.map_or(Name::None, Name::Text);
                last_names.insert(register, name);
                info.namings.push(Naming { start: offset, register, name });
            }
            opcode @ (5 | 6) => {
                let register = program.uleb128()?;
                let last = last_names.get(&register).copied().unwrap_or(Name::Parameter);
                let name = if opcode == 6 { last } else { Name::None };
                info.namings.push(Naming { start: offset, register, name });
            }
            // The end of the prologue, and the start of the epilogue.
            7 | 8 => {}
            9 => _ = read_string(&mut program)?,
            special => {
                let step = special - FIRST_SPECIAL;
                line = line.wrapping_add_signed(LINE_BASE + i32::from(step % LINE_RANGE));
                offset = offset.saturating_add((step / LINE_RANGE).into());
                info.lines.extend((offset < length).then_some(LineNumber { start: offset, line }));
            }
        }
    }
    Ok(info)
}

fn read_string(program: &mut Reader) -> Result<Option<StringIndex>> {
    Ok(program.uleb128()?.checked_sub(1).map(StringIndex))
}
