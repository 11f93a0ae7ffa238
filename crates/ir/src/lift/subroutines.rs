//! `jsr` and `ret`, which class files before version 51 use for `finally` (JVMS 4.10.2.5).
//!
//! A subroutine is copied for each chain of `jsr`s that leads to it, so that each `ret` has one
//! target and the callers' locals do not mix.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use wala_bytecode::{Action, Instruction, Operand, Shuffle};

use super::LiftError;
use super::control_flow::{ControlFlow, targets};
use crate::id;

/// Each `jsr` and `ret` looks along the chain of subroutines, so its length needs a bound.
const MAX_DEPTH: usize = 256;
/// Enough for 1,000 handlers over the whole of the longest method, for each of four locals.
const MAX_LIVENESS_WORK: usize = 1 << 28;

id! {
    pub(super) FrameId
}

/// The innermost subroutine that is running, or `None` in the method's own code.
pub(super) type Nesting = Option<FrameId>;

/// Where a subroutine keeps its return address. Compilers settle that in its first instruction.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Address {
    Local(u16),
    Dropped,
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Frame {
    outer: Nesting,
    entry: usize,
    address: Address,
    return_to: usize,
}

#[derive(Default)]
pub(super) struct Subroutines {
    frames: Vec<Frame>,
    ids: FxHashMap<Frame, FrameId>,
    /// By local: the instructions from which a `ret` may yet use the address that it holds. Any
    /// other code has left that subroutine for good, and needs no copy.
    live: FxHashMap<u16, FixedBitSet>,
}

impl Subroutines {
    pub fn find(flow: &ControlFlow) -> Result<Self, LiftError> {
        if !flow.has_subroutines {
            return Ok(Self::default());
        }
        let count = flow.instructions.len();
        let first_at =
            |offset| flow.instructions.partition_point(|instruction| instruction.offset < offset);
        // For each instruction, the ranges of instructions that lead to it.
        let mut sources = vec![Vec::new(); count + 1];
        let mut rets = FxHashMap::<u16, Vec<usize>>::default();
        for (position, instruction) in flow.instructions.iter().enumerate() {
            let action = instruction.opcode.action();
            if let (Action::Ret, Operand::Local(local)) = (action, instruction.operand) {
                rets.entry(local).or_default().push(position);
            } else if action.falls_through() || action == Action::Jsr {
                sources[position + 1].push(position..position + 1);
            }
            for target in targets(instruction) {
                sources[flow.position_of(target)?].push(position..position + 1);
            }
        }
        for row in &flow.code.handlers {
            sources[flow.position_of(row.target)?].push(first_at(row.start)..first_at(row.end));
        }

        let (mut subroutines, mut work) = (Self::default(), 0);
        for (local, mut pending) in rets {
            let mut live = FixedBitSet::with_capacity(count);
            live.extend(pending.iter().copied());
            while let Some(position) = pending.pop() {
                for source in sources[position].iter().cloned().flatten() {
                    work += 1;
                    if stored_local(&flow.instructions[source]) != Some(local) && !live.put(source)
                    {
                        pending.push(source);
                    }
                }
                if work > MAX_LIVENESS_WORK {
                    return Err(LiftError::SubroutinesTooLarge);
                }
            }
            subroutines.live.insert(local, live);
        }
        Ok(subroutines)
    }

    /// The nesting that still matters when control arrives at `position`.
    #[inline]
    pub fn on_arrival(&self, mut nesting: Nesting, position: usize) -> Nesting {
        while let Some(frame) = nesting.map(|id| self.frames[id.index()]) {
            let may_return = match frame.address {
                // On entry the address is still on the stack.
                Address::Local(local) => {
                    position == frame.entry
                        || self.live.get(&local).is_some_and(|live| live.contains(position))
                }
                Address::Dropped => false,
                Address::Unknown => true,
            };
            if may_return {
                break;
            }
            nesting = frame.outer;
        }
        nesting
    }

    /// The nesting after a `jsr`. Subroutines cannot recurse, so one that is already in the chain
    /// has been left by a jump or an exception.
    pub fn call(
        &mut self,
        flow: &ControlFlow,
        nesting: Nesting,
        entry: usize,
        return_to: usize,
    ) -> Result<Nesting, LiftError> {
        if self.chain(nesting).nth(MAX_DEPTH - 1).is_some() {
            return Err(LiftError::SubroutinesTooLarge);
        }
        let first = &flow.instructions[entry];
        let address = match first.opcode.action() {
            Action::Shuffle(Shuffle::Pop { .. }) => Address::Dropped,
            _ => stored_local(first).map_or(Address::Unknown, Address::Local),
        };
        let earlier = self.chain(nesting).find(|frame| frame.entry == entry);
        let outer = earlier.map_or(nesting, |earlier| earlier.outer);
        let frame = Frame { outer, entry, address, return_to };
        Ok(Some(*self.ids.entry(frame).or_insert_with(|| {
            self.frames.push(frame);
            FrameId::at(self.frames.len() - 1)
        })))
    }

    /// Where `ret local` goes: out of the innermost subroutine that keeps its return address there.
    pub fn ret(&self, nesting: Nesting, local: u16) -> Option<(usize, Nesting)> {
        let keeping = |address| self.chain(nesting).find(|frame| frame.address == address);
        let frame = keeping(Address::Local(local)).or_else(|| keeping(Address::Unknown))?;
        Some((frame.return_to, frame.outer))
    }

    fn chain(&self, nesting: Nesting) -> impl Iterator<Item = Frame> {
        let frame = |nesting: Nesting| nesting.map(|id| self.frames[id.index()]);
        std::iter::successors(frame(nesting), move |inner| frame(inner.outer))
    }
}

fn stored_local(instruction: &Instruction) -> Option<u16> {
    match (instruction.opcode.action(), instruction.operand) {
        (Action::Store(_), Operand::Local(local)) => Some(local),
        _ => None,
    }
}
