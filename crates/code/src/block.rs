//! The blocks of a control-flow graph, with their phis and handlers.

use std::fmt;

use wala_ir::MethodId;
use wala_ir::ssa::{self, BlockId};

use crate::body::indexed;
use crate::handle::keyed;
use crate::{Body, Handle, Instruction, Type, Value, handle};

handle! {
    /// Instructions that run in order. It prints as `b3`.
    Block((MethodId, BlockId))
}
keyed!(Block);

handle! {
    /// Picks a value by the way in which its block was entered.
    Phi((MethodId, BlockId, u32))
}
keyed!(Phi);

/// An exceptional edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Handler<'p> {
    caught: Option<Type<'p>>,
    block: Block<'p>,
}

impl<'p> Block<'p> {
    /// The body that it is in.
    pub fn body(self) -> Body<'p> {
        Body::of(self.program(), self.id.0)
    }

    /// Its position among its body's blocks.
    pub fn index(self) -> usize {
        self.id.1.index()
    }

    /// They take effect together, before its instructions.
    pub fn phis(self) -> impl Iterator<Item = Phi<'p>> + ExactSizeIterator {
        let positions = 0..self.ssa().phis.len() as u32;
        positions.map(move |position| Phi::of(self.program(), (self.id.0, self.id.1, position)))
    }

    /// In their order. There may be none.
    pub fn instructions(
        self,
    ) -> impl Iterator<Item = Instruction<'p>> + ExactSizeIterator + DoubleEndedIterator {
        let positions = 0..self.body().ssa().instructions_of(self.ssa()).len() as u32;
        positions.map(move |it| Instruction::of(self.program(), (self.id.0, self.id.1, it)))
    }

    /// Where control goes if nothing is thrown. After an `If`: where its condition holds, then
    /// where it does not. After a `Switch`: one for each key, then the default.
    pub fn successors(self) -> impl Iterator<Item = Self> + ExactSizeIterator {
        self.ssa().successors.iter().map(move |id| self.beside(*id))
    }

    /// Those for its last instruction, in the order in which they are tried. An exception that is
    /// thrown elsewhere, or that none of them catches, leaves the method.
    pub fn handlers(self) -> impl Iterator<Item = Handler<'p>> + ExactSizeIterator {
        self.body().ssa().handlers_of(self.ssa()).iter().map(move |handler| Handler {
            caught: handler.class.map(|ty| Type::of(self.program(), ty)),
            block: self.beside(handler.block),
        })
    }

    /// The blocks with a normal or an exceptional edge to it, each once.
    pub fn predecessors(self) -> impl Iterator<Item = Self> + ExactSizeIterator {
        self.ssa().predecessors.iter().map(move |id| self.beside(*id))
    }

    /// Whether every path from the entry to `other` goes through it. A block dominates itself.
    pub fn dominates(self, other: Block<'_>) -> bool {
        self.body().method().key() == other.body().method().key()
            && indexed(self.program(), self.id.0).dominators().dominates(self.id.1, other.id.1)
    }

    pub(crate) fn beside(self, id: BlockId) -> Self {
        Self::of(self.program(), (self.id.0, id))
    }

    pub(crate) fn ssa(self) -> &'p ssa::Block {
        self.body().ssa().block(self.id.1)
    }

    fn key(self) -> (Body<'p>, BlockId) {
        (self.body(), self.id.1)
    }
}

impl<'p> Phi<'p> {
    /// The block that it starts.
    pub fn block(self) -> Block<'p> {
        Block::of(self.program(), (self.id.0, self.id.1))
    }

    /// The value that it defines.
    pub fn result(self) -> Value<'p> {
        Value::of(self.program(), (self.id.0, self.ssa().result))
    }

    /// Each predecessor of its block, with the value that comes from there.
    pub fn operands(self) -> impl Iterator<Item = (Block<'p>, Value<'p>)> + ExactSizeIterator {
        let values = self.ssa().operands.iter();
        let values = values.map(move |value| Value::of(self.program(), (self.id.0, *value)));
        self.block().predecessors().zip(values)
    }

    fn ssa(self) -> &'p ssa::Phi {
        &self.block().ssa().phis[self.id.2 as usize]
    }

    fn key(self) -> Value<'p> {
        self.result()
    }
}

impl<'p> Handler<'p> {
    /// The class of exceptions that it takes, or `None` for all.
    pub fn caught(self) -> Option<Type<'p>> {
        self.caught
    }

    /// Where they go. It starts with [`Op::Catch`](crate::Op::Catch).
    pub fn block(self) -> Block<'p> {
        self.block
    }
}

impl fmt::Display for Block<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("b{}", self.index()))
    }
}

impl fmt::Display for Phi<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operands = self.operands().map(|(from, value)| format!("{from}: {value}"));
        write!(f, "{} = phi [{}]", self.result(), Vec::from_iter(operands).join(", "))
    }
}

#[cfg(feature = "petgraph08")]
mod graph {
    use super::*;
    use crate::digraph::Digraph;

    /// With the exceptional edges.
    #[doc(hidden)]
    impl<'p> Digraph for Body<'p> {
        type Node = Block<'p>;

        fn size(self) -> usize {
            self.blocks().len()
        }

        fn node(self, index: usize) -> Block<'p> {
            self.entry().beside(BlockId::at(index))
        }

        fn index(self, block: Block<'p>) -> usize {
            block.index()
        }

        fn after(self, block: Block<'p>) -> Vec<Block<'p>> {
            let mut ids = Vec::from_iter(self.ssa().all_successors(block.ssa()));
            ids.sort_unstable();
            ids.dedup();
            ids.into_iter().map(|id| block.beside(id)).collect()
        }

        fn before(self, block: Block<'p>) -> Vec<Block<'p>> {
            block.predecessors().collect()
        }
    }

    crate::petgraph_traits!('p, Body<'p>, Block<'p>);
}
