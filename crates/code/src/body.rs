//! A method's code in SSA form.

use std::fmt;

use wala_ir::ssa::{self, IndexedBody};
use wala_ir::{MethodId, Program};

use crate::handle::keyed;
use crate::{Block, Handle, Instruction, Method, Value, handle};

handle! {
    /// A method's code in pruned SSA form, and its control-flow graph. It prints as `wala-rs ir`
    /// lists it.
    ///
    /// Every block is reachable. Where handlers are in force, an instruction that may throw ends
    /// its block.
    Body(MethodId)
}
keyed!(Body);

pub(crate) fn indexed(program: &Program, method: MethodId) -> &IndexedBody {
    program.indexed_body(method).ok().flatten().expect("only code that lifts gets handles")
}

impl<'p> Body<'p> {
    /// The method whose code it is.
    pub fn method(self) -> Method<'p> {
        Method::of(self.program(), self.id)
    }

    /// The block that runs first. It has no predecessors.
    pub fn entry(self) -> Block<'p> {
        Block::of(self.program(), (self.id, ssa::BlockId::ENTRY))
    }

    /// In the order of the bytecode.
    pub fn blocks(self) -> impl Iterator<Item = Block<'p>> + ExactSizeIterator {
        self.ssa().blocks().map(move |(id, _)| Block::of(self.program(), (self.id, id)))
    }

    /// Block by block.
    pub fn instructions(self) -> impl Iterator<Item = Instruction<'p>> {
        self.blocks().flat_map(Block::instructions)
    }

    /// Its first values: the receiver, if it has one, and the arguments.
    pub fn parameters(self) -> impl Iterator<Item = Value<'p>> + ExactSizeIterator {
        self.values().take(self.ssa().parameters().len())
    }

    /// In the order in which they are defined.
    pub fn values(self) -> impl Iterator<Item = Value<'p>> + ExactSizeIterator {
        let value = move |index| Value::of(self.program(), (self.id, ssa::Value::at(index)));
        (0..self.ssa().value_count()).map(value)
    }

    pub(crate) fn ssa(self) -> &'p ssa::Body {
        &indexed(self.program(), self.id).body
    }

    fn key(self) -> [&'p str; 3] {
        self.method().key()
    }
}

impl fmt::Display for Body<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&ssa::Listing::new(self.program(), self.id, self.ssa()).text())
    }
}
