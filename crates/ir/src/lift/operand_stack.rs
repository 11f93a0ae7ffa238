//! The JVM's operand stack, holding SSA values.

use bumpalo::Bump;
use bumpalo::collections::Vec as Scratch;
use smallvec::SmallVec;
use wala_bytecode::{Kind, Shuffle};

use super::LiftError;
use crate::ssa::Value;

/// A long or a double is one entry of two words. Every `offset` is for errors.
pub(super) struct OperandStack<'a> {
    entries: Scratch<'a, (Value, Kind)>,
    words: u32,
    max_words: u32,
}

impl<'a> OperandStack<'a> {
    pub fn new(scratch: &'a Bump, max_words: u16) -> Self {
        Self {
            entries: Scratch::with_capacity_in(8, scratch),
            words: 0,
            max_words: max_words.into(),
        }
    }

    /// From the bottom up.
    pub fn entries(&self) -> &[(Value, Kind)] {
        &self.entries
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.words = 0;
    }

    #[inline]
    pub fn push(&mut self, value: Value, kind: Kind, offset: u32) -> Result<(), LiftError> {
        self.words += u32::from(kind.width());
        self.entries.push((value, kind));
        if self.words > self.max_words { Err(LiftError::StackOverflow(offset)) } else { Ok(()) }
    }

    #[inline]
    pub fn pop(&mut self, expected: Kind, offset: u32) -> Result<Value, LiftError> {
        match self.entries.pop() {
            None => Err(LiftError::StackUnderflow(offset)),
            Some((_, found)) if found != expected => {
                Err(LiftError::WrongKind { offset, expected, found })
            }
            Some((value, kind)) => {
                self.words -= u32::from(kind.width());
                Ok(value)
            }
        }
    }

    /// Pops values of these kinds, and returns them; both are in the order of pushing.
    #[inline]
    pub fn pop_all(
        &mut self,
        kinds: impl DoubleEndedIterator<Item = Kind>,
        offset: u32,
    ) -> Result<SmallVec<[Value; 4]>, LiftError> {
        let mut values = SmallVec::new();
        for kind in kinds.rev() {
            values.push(self.pop(kind, offset)?);
        }
        values.reverse();
        Ok(values)
    }

    pub fn shuffle(&mut self, shuffle: Shuffle, offset: u32) -> Result<(), LiftError> {
        let top = self.entries.len();
        match shuffle {
            Shuffle::Pop { words } => {
                self.entries.truncate(self.below(top, words, offset)?);
                self.words -= u32::from(words);
            }
            Shuffle::Dup { words, under } => {
                let copied = self.below(top, words, offset)?;
                let place = self.below(copied, under, offset)?;
                for position in copied..top {
                    let (value, kind) = self.entries[position];
                    self.push(value, kind, offset)?;
                }
                self.entries[place..].rotate_right(top - copied);
            }
            Shuffle::Swap => {
                let second = self.below(self.below(top, 1, offset)?, 1, offset)?;
                self.entries.swap(second, top - 1);
            }
        }
        Ok(())
    }

    /// The position that lies `words` words below `position`.
    fn below(&self, mut position: usize, words: u8, offset: u32) -> Result<usize, LiftError> {
        let mut left = u16::from(words);
        while left > 0 {
            position = position.checked_sub(1).ok_or(LiftError::StackUnderflow(offset))?;
            left = left
                .checked_sub(self.entries[position].1.width())
                .ok_or(LiftError::SplitValue(offset))?;
        }
        Ok(position)
    }
}
