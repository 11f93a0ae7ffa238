//! An instruction's place, result and operands.

use std::fmt;

use wala_ir::MethodId;
use wala_ir::ssa::{self, BlockId};

use crate::body::indexed;
use crate::escape::Printable;
use crate::handle::keyed;
use crate::{Block, Handle, Method, Op, Value, handle};

handle! {
    /// One step of a body. Match on its [`op`](Self::op) for what it does. It prints as
    /// `wala-rs ir` lists it.
    Instruction((MethodId, BlockId, u32))
}
keyed!(Instruction);

impl<'p> Instruction<'p> {
    /// What it does, with its operands.
    pub fn op(self) -> Op<'p> {
        Op::of(self.program(), self.id.0, &self.ssa().op)
    }

    /// The value that it defines, if any.
    pub fn result(self) -> Option<Value<'p>> {
        self.ssa().result.map(|value| self.value(value))
    }

    /// The values that it reads, in the order in which bytecode pushes them.
    pub fn operands(self) -> impl Iterator<Item = Value<'p>> + ExactSizeIterator {
        self.ssa().op.operands().into_iter().map(move |value| self.value(value))
    }

    /// Whether it can throw, counting the errors of loading and initialising a class.
    pub fn may_throw(self) -> bool {
        self.ssa().op.may_throw()
    }

    /// The method that it belongs to.
    pub fn method(self) -> Method<'p> {
        Method::of(self.program(), self.id.0)
    }

    /// The block that it is in.
    pub fn block(self) -> Block<'p> {
        Block::of(self.program(), (self.id.0, self.id.1))
    }

    /// Its offset in the bytecode. Several may share one: an `iinc` is a constant and an addition.
    pub fn offset(self) -> u32 {
        self.ssa().offset
    }

    /// Its source line, if the class has line numbers.
    pub fn line(self) -> Option<u32> {
        indexed(self.program(), self.id.0).lines.line(self.offset())
    }

    fn value(self, value: ssa::Value) -> Value<'p> {
        Value::of(self.program(), (self.id.0, value))
    }

    fn ssa(self) -> &'p ssa::Instruction {
        let block = self.block();
        &block.body().ssa().instructions_of(block.ssa())[self.id.2 as usize]
    }

    fn key(self) -> (Block<'p>, u32) {
        (self.block(), self.id.2)
    }
}

impl fmt::Display for Instruction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let listing = indexed(self.program(), self.id.0).listing(self.program(), self.id.0);
        write!(f, "{}", Printable(&listing.instruction(self.ssa(), self.block().ssa())))
    }
}
