//! `jsr` and `ret`, which class files before version 51 use for `finally` (JVMS 4.10.2.5).
//!
//! A subroutine is copied for each chain of `jsr`s that leads to it, so that each `ret` has one
//! target and the callers' locals do not mix.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use wala_bytecode::{Action, Operand};

use super::LiftError;
use super::control_flow::{ControlFlow, targets};
use crate::id;

id! {
    pub(super) FrameId
}

/// The innermost subroutine that is running, or `None` in the method's own code.
pub(super) type Nesting = Option<FrameId>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Frame {
    outer: Nesting,
    entry: usize,
    return_to: usize,
}

#[derive(Default)]
pub(super) struct Subroutines {
    frames: Vec<Frame>,
    ids: FxHashMap<Frame, FrameId>,
    /// The instructions from which a `ret` can be reached without its `jsr`. Any other code has
    /// left its subroutine for good, and needs no copy.
    inside: FixedBitSet,
}

impl Subroutines {
    pub fn find(flow: &ControlFlow) -> Result<Self, LiftError> {
        if !flow.has_subroutines {
            return Ok(Self::default());
        }
        let count = flow.instructions.len();
        let mut jumps_to = vec![Vec::new(); count];
        let mut rows_to = vec![Vec::new(); count];
        let mut pending = Vec::new();
        for (position, instruction) in flow.instructions.iter().enumerate() {
            match instruction.opcode.action() {
                Action::Ret => pending.push(position),
                Action::Jsr => {}
                _ => {
                    for target in targets(instruction) {
                        jumps_to[flow.position_of(target)?].push(position);
                    }
                }
            }
        }
        for row in &flow.code.handlers {
            rows_to[flow.position_of(row.target)?].push(row);
        }
        let first_at =
            |offset| flow.instructions.partition_point(|instruction| instruction.offset < offset);
        let mut inside = FixedBitSet::with_capacity(count);
        pending.iter().for_each(|position| inside.insert(*position));
        while let Some(position) = pending.pop() {
            let previous = position.checked_sub(1).filter(|previous| {
                let action = flow.instructions[*previous].opcode.action();
                action.falls_through() || action == Action::Jsr
            });
            let covered =
                rows_to[position].iter().flat_map(|row| first_at(row.start)..first_at(row.end));
            let sources =
                previous.into_iter().chain(jumps_to[position].iter().copied()).chain(covered);
            pending.extend(sources.filter(|source| !inside.put(*source)));
        }
        Ok(Self { inside, ..Self::default() })
    }

    /// The nesting that still matters when control arrives at `position`.
    #[inline]
    pub fn on_arrival(&self, nesting: Nesting, position: usize) -> Nesting {
        nesting.filter(|_| self.inside.contains(position))
    }

    /// The nesting after a `jsr`. Subroutines cannot recurse, so one that is already in the chain
    /// has been left by a jump or an exception.
    pub fn call(&mut self, nesting: Nesting, entry: usize, return_to: usize) -> Nesting {
        let earlier = self.chain(nesting).find(|frame| frame.entry == entry);
        let frame =
            Frame { outer: earlier.map_or(nesting, |earlier| earlier.outer), entry, return_to };
        Some(*self.ids.entry(frame).or_insert_with(|| {
            self.frames.push(frame);
            FrameId::at(self.frames.len() - 1)
        }))
    }

    /// Where `ret local` goes: out of the innermost subroutine that keeps its return address there.
    pub fn ret(
        &self,
        flow: &ControlFlow,
        nesting: Nesting,
        local: u16,
    ) -> Option<(usize, Nesting)> {
        let keeps_address_there = |frame: &Frame| {
            let first = flow.instructions[frame.entry];
            matches!(first.opcode.action(), Action::Store(_))
                && first.operand == Operand::Local(local)
        };
        let frame = self.chain(nesting).find(keeps_address_there).or(self.chain(nesting).next())?;
        Some((frame.return_to, frame.outer))
    }

    fn chain(&self, nesting: Nesting) -> impl Iterator<Item = Frame> {
        let frame = |nesting: Nesting| nesting.map(|id| self.frames[id.index()]);
        std::iter::successors(frame(nesting), move |inner| frame(inner.outer))
    }
}
