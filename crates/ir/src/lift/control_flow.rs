//! A method's decoded instructions, and where control can arrive among them.

use bumpalo::Bump;
use bumpalo::collections::Vec as Scratch;
use fixedbitset::FixedBitSet;
use wala_bytecode::{Action, Code, Instruction, Operand};

use super::LiftError;

/// Instructions are referred to by their position in this list.
pub(super) struct ControlFlow<'a> {
    pub code: &'a Code<'a>,
    pub instructions: &'a [Instruction<'a>],
    /// The offsets that a jump or a handler leads to.
    joins: FixedBitSet,
    /// The locals that some instruction writes.
    written: FixedBitSet,
    pub has_subroutines: bool,
}

/// The offsets that an instruction jumps to, in the order of a block's successors.
pub(super) fn targets<'a>(instruction: &Instruction<'a>) -> impl Iterator<Item = u32> + use<'a> {
    let (table, last) = match instruction.operand {
        Operand::Target(target) => (None, Some(target)),
        Operand::Switch(table) => (Some(table), Some(table.default)),
        _ => (None, None),
    };
    table.into_iter().flat_map(|table| table.cases()).map(|case| case.1).chain(last)
}

impl<'a> ControlFlow<'a> {
    pub fn decode(scratch: &'a Bump, code: &'a Code<'a>) -> Result<Self, LiftError> {
        let mut instructions =
            Scratch::with_capacity_in(code.length() as usize * 2 / 3 + 1, scratch);
        let mut joins = FixedBitSet::with_capacity(code.length() as usize);
        let mut written = FixedBitSet::with_capacity(code.max_locals.into());
        let mut has_subroutines = false;
        for instruction in code.instructions() {
            let instruction = instruction?;
            match (instruction.opcode.action(), instruction.operand) {
                (Action::Store(_), Operand::Local(local))
                | (_, Operand::Increment { local, .. }) => {
                    written.grow_and_insert(local.into());
                }
                (action, Operand::Target(_) | Operand::Switch(_)) => {
                    has_subroutines |= action == Action::Jsr;
                    targets(&instruction).for_each(|target| joins.insert(target as usize));
                }
                _ => {}
            }
            instructions.push(instruction);
        }
        code.handlers.iter().for_each(|handler| joins.grow_and_insert(handler.target as usize));
        Ok(Self {
            code,
            instructions: instructions.into_bump_slice(),
            joins,
            written,
            has_subroutines,
        })
    }

    pub fn position_of(&self, offset: u32) -> Result<usize, LiftError> {
        let position =
            self.instructions.binary_search_by_key(&offset, |instruction| instruction.offset);
        position.map_err(|_| LiftError::BadTarget(offset))
    }

    #[inline]
    pub fn is_join(&self, offset: u32) -> bool {
        self.joins.contains(offset as usize)
    }

    #[inline]
    pub fn is_written(&self, local: u16) -> bool {
        self.written.contains(local.into())
    }

    /// The rows of the exception table that an exception at `offset` can reach, in order.
    pub fn handler_rows(&self, offset: u32) -> impl Iterator<Item = usize> {
        let mut all_caught = false;
        let rows = self.code.handlers.iter().enumerate();
        rows.filter(move |(_, row)| (row.start..row.end).contains(&offset))
            .take_while(move |(_, row)| !std::mem::replace(&mut all_caught, row.class.is_none()))
            .map(|(number, _)| number)
    }
}
