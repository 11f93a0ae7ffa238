//! The one walk over a method's frames (JVMS 4.10.2), in which what a value means is a parameter.
//!
//! The walk itself checks the stack's height, the kinds of values, and that objects are constructed
//! before they are used. An [`Interpreter`] adds the rest.

mod constants;
mod effect;
pub(crate) mod flow;
pub(crate) mod frame;
mod old_frames;
mod sources;
mod types;
mod verifier;
pub(crate) mod walk;

pub use constants::Constants;
use flow::Flow;
pub use frame::Frame;
use frame::Slot;
use rustc_hash::FxHashSet;
pub use sources::{Producer, Producers, Sources};
pub use types::Type;
pub use verifier::Verifier;
use wala_bytecode::{FieldType, Kind};

use crate::error::Result;
use crate::{Code, Handle, Handler, Instruction, descriptor};

/// What the values in a method's locals and on its stack mean, for [`Code::interpret`].
///
/// An instruction may be shown any number of times, last with its final operands. `pop`, `swap` and
/// the `dup`s only move values, and are not shown.
pub trait Interpreter {
    /// What is known of one value. A `long` or a `double` is one value.
    type Value: Clone + PartialEq;

    /// The receiver or a parameter, when the method starts.
    fn parameter(&mut self, local: u16, descriptor: &str) -> Self::Value;

    /// The exception, when a handler starts.
    fn caught(&mut self, handler: &Handler) -> Result<Self::Value>;

    /// What an instruction pushes, or puts into a local. A load's operand is the local's value.
    fn produce(&mut self, step: &Execution<Self::Value>) -> Result<Self::Value>;

    /// Sees an instruction that has no result.
    fn consume(&mut self, _step: &Execution<Self::Value>) -> Result<()> {
        Ok(())
    }

    /// A value that stands for two different ones of one kind, where paths meet. Merging over and
    /// over must come to an end.
    fn merge(&mut self, old: &Self::Value, new: &Self::Value, join: &Join) -> Self::Value;
}

/// An instruction with its operands.
pub struct Execution<'a, V> {
    code: &'a Code,
    handle: Handle,
    instruction: &'a Instruction,
    operands: &'a [Slot<V>],
    result: Option<Kind>,
}

impl<'a, V> Execution<'a, V> {
    /// Which instruction it is.
    pub fn handle(&self) -> Handle {
        self.handle
    }

    /// What it does.
    pub fn instruction(&self) -> &'a Instruction {
        self.instruction
    }

    /// In the order in which they were pushed, so a receiver comes first.
    pub fn operands(&self) -> impl Iterator<Item = &'a V> + ExactSizeIterator + use<'a, V> {
        self.operands.iter().map(|slot| &slot.value)
    }

    /// The kind of its result, if it has one. The address that `jsr` pushes counts as a reference.
    pub fn result(&self) -> Option<Kind> {
        self.result
    }
}

/// A local or a place on the stack, at an instruction where paths meet.
pub struct Join<'a> {
    flow: &'a Flow<'a>,
    block: usize,
    /// The locals come first.
    slot: usize,
}

impl Join<'_> {
    /// The instruction.
    pub fn handle(&self) -> Handle {
        self.flow.order[self.flow.blocks[self.block].start]
    }

    /// The local, unless it is on the stack.
    fn local(&self) -> Option<u16> {
        (self.slot < self.flow.locals).then_some(self.slot as u16)
    }

    /// How many values lie below it on the stack, unless it is in a local.
    fn height(&self) -> Option<usize> {
        self.slot.checked_sub(self.flow.locals)
    }
}

/// The frame before each instruction of a method.
#[derive(Debug, Clone)]
pub struct Frames<V> {
    /// By handle, each with the number of values that its instruction pops.
    frames: Vec<Option<(Frame<V>, usize)>>,
    max_stack: u32,
}

impl<V> Frames<V> {
    /// `None` if nothing leads to the instruction.
    pub fn before(&self, handle: Handle) -> Option<&Frame<V>> {
        self.frames.get(handle.index())?.as_ref().map(|it| &it.0)
    }

    /// What an instruction takes from the stack, such as a call's receiver and arguments.
    pub fn operands(&self, handle: Handle) -> impl Iterator<Item = &V> + ExactSizeIterator {
        let found = self.frames.get(handle.index()).and_then(Option::as_ref);
        let slots = found.map_or(&[][..], |(it, count)| &it.stack[it.stack.len() - count..]);
        slots.iter().map(|slot| &slot.value)
    }

    /// How many words the stack needs.
    pub fn max_stack(&self) -> u32 {
        self.max_stack
    }
}

/// Knows each value's [`Kind`], and nothing more.
#[derive(Debug, Clone, Copy, Default)]
pub struct BasicTypes;

impl Interpreter for BasicTypes {
    type Value = Kind;

    fn parameter(&mut self, _: u16, descriptor: &str) -> Kind {
        FieldType::parse(descriptor).map_or(Kind::Reference, descriptor::kind)
    }

    fn caught(&mut self, _: &Handler) -> Result<Kind> {
        Ok(Kind::Reference)
    }

    fn produce(&mut self, step: &Execution<Kind>) -> Result<Kind> {
        Ok(step.result.unwrap_or(Kind::Reference))
    }

    fn merge(&mut self, old: &Kind, _: &Kind, _: &Join) -> Kind {
        *old
    }
}

impl Code {
    /// Follows every path through the method, until nothing changes.
    pub fn interpret<I: Interpreter>(&self, interpreter: &mut I) -> Result<Frames<I::Value>> {
        let flow = Flow::new(self)?;
        flow.check_size(flow.order.len())?;
        let solution = walk::solve(&flow, interpreter)?;
        let mut frames = vec![None; self.nodes.len()];
        for (block, entry) in flow.blocks.iter().zip(solution.entries) {
            let Some(mut frame) = entry else { continue };
            for &handle in &flow.order[block.start..block.end] {
                let before = frame.clone();
                let popped = frame.execute(self, handle, interpreter)?.popped;
                frames[handle.index()] = Some((before, popped));
            }
        }
        Ok(Frames { frames, max_stack: solution.max_stack })
    }

    /// In a constructor: the instructions up to and with `super(…)` or `this(…)`, and those calls.
    pub(crate) fn construction(&self) -> Result<(FxHashSet<Handle>, FxHashSet<Handle>)> {
        if !self.head.method.is_constructor() {
            return Ok(Default::default());
        }
        let frames = self.interpret(&mut BasicTypes)?;
        let is_early = |it: &Handle| frames.before(*it).is_some_and(Frame::is_constructing);
        let early = FxHashSet::from_iter(self.iter().map(|it| it.0).filter(is_early));
        let is_chained = |it: &Handle| {
            let Some((frame, popped @ 1..)) = &frames.frames[it.index()] else { return false };
            matches!(&self[*it], Instruction::InvokeSpecial(called) if called.is_constructor())
                && frame.stack[frame.stack.len() - popped].tag == frame::Tag::FreshThis
        };
        let chained = early.iter().copied().filter(is_chained).collect();
        Ok((early, chained))
    }
}
