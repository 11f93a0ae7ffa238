//! A [`Body`]: blocks of instructions, with normal and exceptional edges.

use std::ops::Range;

use smallvec::SmallVec;

use super::Instruction;
use crate::{Kind, Symbol, TypeId, id};

id! {
    /// Something computed once. A body's parameters are its first values, the receiver first.
    pub Value
}
id! {
    pub BlockId
}
id! {
    /// One of a body's lists of handlers. Blocks in the same `try` share one.
    pub HandlerList
}

impl BlockId {
    /// It has no predecessors.
    pub const ENTRY: Self = Self(0);
}

/// The code of a method. Every block is reachable, and blocks are in bytecode order.
#[derive(Debug, Clone)]
pub struct Body {
    pub(crate) parameters: Box<[TypeId]>,
    pub(crate) result: Option<TypeId>,
    pub(crate) kinds: Vec<Kind>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) instructions: Vec<Instruction>,
    pub(crate) handler_lists: Vec<Box<[Handler]>>,
    /// Sorted by value.
    pub(crate) names: Vec<(Value, Symbol)>,
}

/// Instructions that run in order.
///
/// Where handlers are in force, an instruction that may throw ends its block, and the block lists
/// them. An exception thrown anywhere else, or that none of them catches, leaves the method.
///
/// A very long list of handlers is spread over blocks that catch everything and throw it again.
#[derive(Debug, Clone, Default)]
pub struct Block {
    pub phis: Vec<Phi>,
    pub(crate) instructions: Range<u32>,
    /// Where control goes if nothing is thrown. After `If`: when it holds, then when it does not.
    /// After `Switch`: one for each key, then the default.
    pub successors: SmallVec<[BlockId; 4]>,
    pub handlers: Option<HandlerList>,
    /// Along normal and exceptional edges, each once.
    pub predecessors: SmallVec<[BlockId; 4]>,
}

/// The value that depends on the way a block was entered.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Phi {
    pub result: Value,
    /// One for each of the block's predecessors, in their order.
    pub operands: Box<[Value]>,
}

/// An exceptional edge. Its block starts with `Op::Catch`, and no normal edge leads there.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Handler {
    /// `None` catches everything.
    pub class: Option<TypeId>,
    pub block: BlockId,
}

impl Body {
    /// The declared types of the first values.
    pub fn parameters(&self) -> &[TypeId] {
        &self.parameters
    }

    /// The declared type of what it returns.
    pub fn result(&self) -> Option<TypeId> {
        self.result
    }

    pub fn value_count(&self) -> usize {
        self.kinds.len()
    }

    #[inline]
    pub fn kind(&self, value: Value) -> Kind {
        self.kinds[value.index()]
    }

    /// The source variables that hold a value, if the body was lifted with names.
    pub fn names(&self, value: Value) -> impl Iterator<Item = Symbol> {
        let from = self.names.partition_point(|(named, _)| *named < value);
        self.names[from..].iter().take_while(move |(named, _)| *named == value).map(|name| name.1)
    }

    #[inline]
    pub fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id.index()]
    }

    pub fn blocks(&self) -> impl ExactSizeIterator<Item = (BlockId, &Block)> {
        self.blocks.iter().enumerate().map(|(index, block)| (BlockId::at(index), block))
    }

    #[inline]
    pub fn instructions_of(&self, block: &Block) -> &[Instruction] {
        &self.instructions[block.instructions.start as usize..block.instructions.end as usize]
    }

    /// Every instruction, block by block.
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| self.instructions_of(block))
    }

    /// The handlers for a block's last instruction, in the order in which they are tried.
    pub fn handlers_of(&self, block: &Block) -> &[Handler] {
        block.handlers.map_or(&[], |list| &self.handler_lists[list.index()])
    }

    /// Indexed by [`HandlerList`].
    pub fn handler_lists(&self) -> &[Box<[Handler]>] {
        &self.handler_lists
    }

    /// The normal successors, then the handlers.
    pub fn all_successors(&self, block: &Block) -> impl Iterator<Item = BlockId> {
        let handlers = self.handlers_of(block).iter().map(|handler| handler.block);
        block.successors.iter().copied().chain(handlers)
    }
}
