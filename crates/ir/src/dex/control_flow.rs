//! A dex method's decoded instructions, and where control can arrive among them.

use bumpalo::Bump;
use bumpalo::collections::Vec as Scratch;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;
use wala_dex::{Action, Category, Code, Error, Instruction, Operand, Try};

use crate::LiftError;
use crate::lift::MAX_STEPS;

/// Instructions are referred to by their position in this list.
pub(super) struct ControlFlow<'a> {
    pub code: &'a Code<'a>,
    pub instructions: &'a [Instruction],
    tries: &'a [Try],
    /// The offsets that a jump or a handler leads to.
    joins: FixedBitSet,
    /// The registers that some instruction writes.
    written: FixedBitSet,
}

impl<'a> ControlFlow<'a> {
    pub fn decode(scratch: &'a Bump, code: &'a Code<'a>) -> Result<Self, LiftError> {
        let length = code.length() as usize;
        let mut instructions = Scratch::with_capacity_in(length * 2 / 3 + 1, scratch);
        let mut joins = FixedBitSet::with_capacity(length);
        let mut written = FixedBitSet::with_capacity(code.registers.into());
        // Many switches may share one payload, and many lists of handlers the same bytes.
        let mut edges = 0;
        let mut join = |offset: u32| {
            edges += 1;
            match offset as usize {
                _ if edges > MAX_STEPS => return Err(LiftError::TooLarge),
                target if target < length => joins.insert(target),
                _ => return Err(LiftError::BadTarget(offset)),
            }
            Ok(())
        };
        for instruction in code.instructions() {
            let instruction = instruction?;
            match (instruction.opcode.action(), instruction.operand) {
                (Action::Goto | Action::If(_), Operand::Target(target)) => join(target)?,
                (Action::PackedSwitch | Action::SparseSwitch, _) => {
                    code.cases(&instruction)?.try_for_each(|case| join(case?.1))?
                }
                (action, _) => {
                    if let Some(category) = action.writes() {
                        let first = instruction.registers.at(0) as usize;
                        written.grow_and_insert(first);
                        written.grow_and_insert(first + usize::from(category == Category::Wide));
                    }
                }
            }
            instructions.push(instruction);
        }
        let tries = &*scratch.alloc_slice_fill_iter(code.tries());
        if tries.windows(2).any(|pair| pair[0].end > pair[1].start) {
            return Err(Error::Malformed("the order of a method's try ranges").into());
        }
        let mut lists = FxHashSet::default();
        for range in tries.iter().filter(|range| lists.insert(range.list)) {
            code.handlers(*range)?.try_for_each(|handler| join(handler?.target))?;
        }
        Ok(Self { code, instructions: instructions.into_bump_slice(), tries, joins, written })
    }

    pub fn position_of(&self, offset: u32) -> Result<usize, LiftError> {
        let position = self.instructions.binary_search_by_key(&offset, |it| it.offset);
        position.map_err(|_| LiftError::BadTarget(offset))
    }

    /// The instruction that control falls through to. It never passes a payload.
    #[inline]
    pub fn after(&self, position: usize) -> Result<usize, LiftError> {
        let Instruction { offset, length, .. } = self.instructions[position];
        match self.instructions.get(position + 1) {
            Some(next) if next.offset == offset + u32::from(length) => Ok(position + 1),
            _ => Err(LiftError::RunsOffEnd),
        }
    }

    #[inline]
    pub fn is_join(&self, position: usize) -> bool {
        self.joins.contains(self.instructions[position].offset as usize)
    }

    #[inline]
    pub fn is_written(&self, register: u32) -> bool {
        self.written.contains(register as usize)
    }

    #[inline]
    pub fn try_at(&self, offset: u32) -> Option<Try> {
        let range = self.tries.get(self.tries.partition_point(|range| range.end <= offset))?;
        (range.start <= offset).then_some(*range)
    }
}
