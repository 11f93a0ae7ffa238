//! Turns code over mutable variables into pruned SSA. The lifter and the builder both use it.
//!
//! It follows Braun et al., "Simple and Efficient Construction of Static Single Assignment Form"
//! (CC 2013), with the look-ups put off until every edge is known, and done with a worklist: a read
//! of a variable that its block has not written gives a placeholder, which later becomes a phi or
//! stands for another value.

use bumpalo::Bump;
use bumpalo::collections::Vec as Scratch;
use rustc_hash::FxHashMap;

use super::trivial_phis::{self, DraftPhi, find};
use super::{Block, BlockId, Body, Handler, HandlerList, Instruction, Op, Phi, Value};
use crate::{Kind, Symbol, TypeId, id};

/// Placeholders are blocks times live variables, and phi operands are edges times live variables.
/// These keep each to a few hundred megabytes.
const MAX_PLACEHOLDERS: usize = 1 << 22;
const MAX_PHI_OPERANDS: usize = 1 << 25;

id! {
    /// Something that code assigns, perhaps many times.
    pub Variable
}

/// A read that some path reaches with no value, or with one of another kind.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BadRead {
    pub variable: Variable,
    pub offset: u32,
    pub expected: Kind,
    pub found: Option<Kind>,
}

/// Why a body cannot be finished.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Unfinished {
    BadRead(BadRead),
    TooLarge,
}

impl From<BadRead> for Unfinished {
    fn from(read: BadRead) -> Self {
        Unfinished::BadRead(read)
    }
}

/// The value of a variable on entry to a block.
#[derive(Clone, Copy)]
struct Placeholder {
    value: Value,
    block: BlockId,
    variable: Variable,
    /// The read that needs it, for errors.
    offset: u32,
}

pub(crate) struct Construction<'s> {
    scratch: &'s Bump,
    parameters: Box<[TypeId]>,
    result: Option<TypeId>,
    blocks: Vec<Block>,
    /// Blocks end up sorted by this.
    ranks: Scratch<'s, u32>,
    instructions: Vec<Instruction>,
    handler_lists: Vec<Box<[Handler]>>,
    current: BlockId,
    kinds: Scratch<'s, Kind>,
    /// A union-find forest: what each value turned out to be.
    stands_for: Scratch<'s, Value>,
    /// What a variable holds at the end of a block, or so far in the current one.
    held: FxHashMap<(BlockId, Variable), Value>,
    placeholders: Scratch<'s, Placeholder>,
    names: Vec<(Value, Symbol)>,
}

impl<'s> Construction<'s> {
    /// Starts in the entry block. `size` is about how many instructions will come.
    pub fn new(
        scratch: &'s Bump,
        parameters: Box<[TypeId]>,
        result: Option<TypeId>,
        size: usize,
    ) -> Self {
        let values = parameters.len() + size;
        let mut construction = Self {
            scratch,
            parameters,
            result,
            blocks: Vec::with_capacity(2 + size / 6),
            ranks: Scratch::new_in(scratch),
            instructions: Vec::with_capacity(1 + size * 2 / 3),
            handler_lists: Vec::new(),
            current: BlockId::ENTRY,
            kinds: Scratch::with_capacity_in(values, scratch),
            stands_for: Scratch::with_capacity_in(values, scratch),
            held: FxHashMap::default(),
            placeholders: Scratch::new_in(scratch),
            names: Vec::new(),
        };
        construction.new_block(0);
        for index in 0..construction.parameters.len() {
            construction.new_value(construction.parameters[index].kind());
        }
        construction
    }

    pub fn new_block(&mut self, rank: u32) -> BlockId {
        self.blocks.push(Block::default());
        self.ranks.push(rank);
        BlockId::at(self.blocks.len() - 1)
    }

    /// Starts to fill a block. Each is filled in one go.
    pub fn enter(&mut self, block: BlockId) {
        let next = self.instructions.len() as u32;
        self.blocks[block.index()].instructions = next..next;
        self.current = block;
    }

    pub fn add_successor(&mut self, successor: BlockId) {
        self.blocks[self.current.index()].successors.push(successor);
    }

    pub fn new_handler_list(&mut self, handlers: Box<[Handler]>) -> HandlerList {
        self.handler_lists.push(handlers);
        HandlerList::at(self.handler_lists.len() - 1)
    }

    pub fn set_handlers(&mut self, list: HandlerList) {
        self.blocks[self.current.index()].handlers = Some(list);
    }

    pub fn has_value(&self, value: Value) -> bool {
        value.index() < self.kinds.len()
    }

    #[inline]
    pub fn kind(&self, value: Value) -> Kind {
        self.kinds[value.index()]
    }

    #[inline]
    pub fn emit(&mut self, offset: u32, op: Op, result: Option<Kind>) -> Option<Value> {
        let result = result.map(|kind| self.new_value(kind));
        self.instructions.push(Instruction { offset, result, op });
        self.blocks[self.current.index()].instructions.end += 1;
        result
    }

    #[inline]
    pub fn write(&mut self, variable: Variable, value: Value) {
        self.held.insert((self.current, variable), value);
    }

    #[inline]
    pub fn read(&mut self, variable: Variable, kind: Kind, offset: u32) -> Result<Value, BadRead> {
        self.read_in(self.current, variable, kind, offset)
    }

    pub fn name(&mut self, value: Value, name: Symbol) {
        self.names.push((value, name));
    }

    pub fn finish(mut self) -> Result<Body, Unfinished> {
        let order = self.connect_reachable_blocks();
        let mut phis = self.fill_placeholders()?;
        // Values mostly flow forwards, so in this order one pass settles a whole chain.
        phis.sort_by_key(|phi| self.ranks[phi.block.index()]);
        trivial_phis::remove(&mut phis, &mut self.stands_for);
        self.drop_unused_phis(&order, &mut phis);
        Ok(self.renumber(&order, &phis))
    }

    /// A value that nothing defines yet. One that nothing ever defines must not be an operand.
    #[inline]
    pub fn new_value(&mut self, kind: Kind) -> Value {
        let value = Value::at(self.kinds.len());
        self.kinds.push(kind);
        self.stands_for.push(value);
        value
    }

    #[inline]
    fn read_in(
        &mut self,
        block: BlockId,
        variable: Variable,
        kind: Kind,
        offset: u32,
    ) -> Result<Value, BadRead> {
        let fresh = Value::at(self.kinds.len());
        let value = *self.held.entry((block, variable)).or_insert(fresh);
        if value == fresh {
            self.new_value(kind);
            self.placeholders.push(Placeholder { value, block, variable, offset });
        }
        match self.kind(value) {
            found if found == kind => Ok(value),
            found => Err(BadRead { variable, offset, expected: kind, found: Some(found) }),
        }
    }

    /// Sets the predecessors, and returns the reachable blocks in their final order.
    fn connect_reachable_blocks(&mut self) -> Scratch<'s, BlockId> {
        let edges = |blocks: &[Block], from: BlockId, targets: &mut Scratch<BlockId>| {
            let block = &blocks[from.index()];
            let handlers = block.handlers.map_or(&[][..], |list| &self.handler_lists[list.index()]);
            targets.extend_from_slice_copy(&block.successors);
            targets.extend(handlers.iter().map(|handler| handler.block));
        };
        let seen = self.scratch.alloc_slice_fill_copy(self.blocks.len(), false);
        let mut order = Scratch::with_capacity_in(self.blocks.len(), self.scratch);
        let mut targets = Scratch::new_in(self.scratch);
        order.push(BlockId::ENTRY);
        seen[0] = true;
        let mut next = 0;
        while let Some(&block) = order.get(next) {
            next += 1;
            edges(&self.blocks, block, &mut targets);
            order.extend(
                targets.drain(..).filter(|to| !std::mem::replace(&mut seen[to.index()], true)),
            );
        }
        order.sort_unstable_by_key(|block| (self.ranks[block.index()], *block));
        for &block in &order {
            edges(&self.blocks, block, &mut targets);
            for target in targets.drain(..) {
                let predecessors = &mut self.blocks[target.index()].predecessors;
                if predecessors.last() != Some(&block) {
                    predecessors.push(block);
                }
            }
        }
        order
    }

    fn fill_placeholders(&mut self) -> Result<Scratch<'s, DraftPhi<'s>>, Unfinished> {
        let mut phis = Scratch::new_in(self.scratch);
        let (mut next, mut operand_count) = (0, 0);
        while let Some(&Placeholder { value, block, variable, offset }) =
            self.placeholders.get(next)
        {
            next += 1;
            if self.placeholders.len() > MAX_PLACEHOLDERS || operand_count > MAX_PHI_OPERANDS {
                return Err(Unfinished::TooLarge);
            }
            let kind = self.kind(value);
            match *self.blocks[block.index()].predecessors {
                [] if block == BlockId::ENTRY => {
                    return Err(BadRead { variable, offset, expected: kind, found: None }.into());
                }
                [] => {}
                [only] => {
                    self.stands_for[value.index()] = self.read_in(only, variable, kind, offset)?
                }
                ref several => {
                    operand_count += several.len();
                    let operands = self.scratch.alloc_slice_fill_copy(several.len(), value);
                    for (position, operand) in operands.iter_mut().enumerate() {
                        let predecessor = self.blocks[block.index()].predecessors[position];
                        *operand = self.read_in(predecessor, variable, kind, offset)?;
                    }
                    phis.push(DraftPhi { value, block, operands });
                }
            }
        }
        Ok(phis)
    }

    /// Bytecode may load a variable only to drop it or to copy it to one that is never read.
    fn drop_unused_phis(&mut self, order: &[BlockId], phis: &mut Scratch<DraftPhi>) {
        if phis.is_empty() {
            return;
        }
        let unvisited = self.scratch.alloc_slice_fill_copy(self.kinds.len(), None);
        for (position, phi) in phis.iter().enumerate() {
            unvisited[phi.value.index()] = Some(position as u32);
        }
        let mut pending = Scratch::new_in(self.scratch);
        for block in order {
            let range = &self.blocks[block.index()].instructions;
            for instruction in &mut self.instructions[range.start as usize..range.end as usize] {
                instruction.op.for_each_operand_mut(|operand| {
                    pending.extend(unvisited[find(&mut self.stands_for, *operand).index()].take());
                });
            }
        }
        while let Some(position) = pending.pop() {
            let operands = phis[position as usize].operands.iter();
            pending.extend(operands.filter_map(|operand| unvisited[operand.index()].take()));
        }
        phis.retain(|phi| unvisited[phi.value.index()].is_none());
    }

    /// Numbers blocks and values in reading order.
    fn renumber(mut self, order: &[BlockId], phis: &[DraftPhi]) -> Body {
        // A use of a value from an unreachable block keeps this number, which the checker reports.
        const UNDEFINED: Value = Value(u32::MAX);
        let block_numbers = self.scratch.alloc_slice_fill_copy(self.blocks.len(), None);
        for (number, block) in order.iter().enumerate() {
            block_numbers[block.index()] = Some(BlockId::at(number));
        }
        for phi in phis {
            let finished = Phi { result: phi.value, operands: (*phi.operands).into() };
            self.blocks[phi.block.index()].phis.push(finished);
        }
        let mut blocks: Vec<Block> =
            order.iter().map(|block| std::mem::take(&mut self.blocks[block.index()])).collect();
        let span =
            |block: &Block| block.instructions.start as usize..block.instructions.end as usize;

        let numbers = self.scratch.alloc_slice_fill_copy(self.kinds.len(), UNDEFINED);
        let mut kinds = Vec::with_capacity(self.kinds.len());
        let mut define = |value: &mut Value| {
            numbers[value.index()] = Value::at(kinds.len());
            kinds.push(self.kinds[value.index()]);
            *value = numbers[value.index()];
        };
        (0..self.parameters.len()).for_each(|index| define(&mut Value::at(index)));
        for block in &mut blocks {
            block.phis.iter_mut().for_each(|phi| define(&mut phi.result));
            let instructions = self.instructions[span(block)].iter_mut();
            instructions
                .filter_map(|instruction| instruction.result.as_mut())
                .for_each(&mut define);
        }

        let mut refer =
            |value: &mut Value| *value = numbers[find(&mut self.stands_for, *value).index()];
        let list_is_used = self.scratch.alloc_slice_fill_copy(self.handler_lists.len(), false);
        let refer_to_block = |block: &mut BlockId| {
            *block = block_numbers[block.index()].expect("an edge of a reachable block");
        };
        for block in &mut blocks {
            block.phis.iter_mut().flat_map(|phi| &mut phi.operands).for_each(&mut refer);
            for instruction in &mut self.instructions[span(block)] {
                instruction.op.for_each_operand_mut(&mut refer);
            }
            block.successors.iter_mut().chain(&mut block.predecessors).for_each(refer_to_block);
            block.handlers.inspect(|list| list_is_used[list.index()] = true);
        }
        for (list, used) in self.handler_lists.iter_mut().zip(list_is_used) {
            if !*used {
                *list = Box::default();
            }
            list.iter_mut().for_each(|handler| refer_to_block(&mut handler.block));
        }

        self.names.iter_mut().for_each(|(value, _)| refer(value));
        let mut seen = rustc_hash::FxHashSet::default();
        self.names.retain(|name| name.0 != UNDEFINED && seen.insert(*name));
        self.names.sort_by_key(|(value, _)| *value);
        let Self { parameters, result, instructions, handler_lists, names, .. } = self;
        Body { parameters, result, kinds, blocks, instructions, handler_lists, names }
    }
}
