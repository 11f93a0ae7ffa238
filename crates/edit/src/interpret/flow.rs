//! A method's instructions in a row, cut into blocks that the same handlers cover.

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::code::{Runs, Span};
use crate::error::{Error, ErrorKind, Result};
use crate::{Code, Handle, Instruction, Label};

/// The values in all frames of one method. Compilers stay below a hundredth of this.
const MOST_SLOTS: usize = 1 << 27;
const NOWHERE: u32 = u32::MAX;

pub(crate) struct Flow<'a> {
    pub code: &'a Code,
    pub order: Vec<Handle>,
    /// By handle.
    positions: Vec<u32>,
    /// Whether each handle's number is its position.
    is_in_order: bool,
    pub blocks: Vec<Block>,
    /// By position, for the first instruction of each block.
    block_at: Vec<u32>,
    /// What each handler covers.
    pub covered: Vec<Runs>,
    pub locals: usize,
    pub has_subroutines: bool,
    live: OnceCell<Vec<FixedBitSet>>,
}

pub(crate) struct Block {
    pub start: usize,
    pub end: usize,
    pub handlers: SmallVec<[u32; 4]>,
}

impl<'a> Flow<'a> {
    pub fn new(code: &'a Code) -> Result<Self> {
        let order = code.handles();
        if order.is_empty() {
            let error = Error::unverifiable("it has no instructions").within(&code.head.method);
            return Err(
                error.advise("add some, or use `remove_code` and make it abstract or native")
            );
        }
        let mut positions = vec![NOWHERE; code.nodes.len()];
        let mut is_in_order = order.len() == code.nodes.len();
        for (position, handle) in (0..).zip(&order) {
            positions[handle.index()] = position;
            is_in_order &= handle.0 == position;
        }
        let mut flow = Self {
            code,
            block_at: vec![NOWHERE; order.len() + 1],
            order,
            positions,
            is_in_order,
            blocks: Vec::new(),
            covered: Vec::new(),
            locals: code.head.locals() as usize,
            has_subroutines: false,
            live: OnceCell::new(),
        };
        flow.covered = code.handlers.iter().map(|it| flow.runs(&it.span)).collect();
        flow.mark_starts();
        flow.cut()?;
        Ok(flow)
    }

    fn mark_starts(&mut self) {
        let (code, positions) = (self.code, &self.positions);
        let mut mark = |position: usize| self.block_at[position] = 0;
        mark(self.order.len());
        for (position, handle) in self.order.iter().enumerate() {
            let node = &code.nodes[handle.index()];
            self.locals = self.locals.max(node.instruction.locals() as usize);
            // The walk comes back to these two, and needs the frames before them.
            let is_subroutine = node.instruction.is_of_subroutine();
            self.has_subroutines |= is_subroutine;
            if node.stands_apart || is_subroutine {
                mark(position);
            }
            if let Instruction::Jump(..) | Instruction::Switch(..) = node.instruction {
                mark(position + 1);
                let targets = node.instruction.targets().filter_map(Label::handle);
                targets.for_each(|it| mark(positions[it.index()] as usize));
            } else if !node.instruction.falls_through() {
                mark(position + 1);
            }
        }
        for (handler, runs) in code.handlers.iter().zip(&self.covered) {
            mark(positions[handler.entry().index()] as usize);
            runs.iter().flat_map(|it| [it.start, it.end]).for_each(|it| mark(it as usize));
        }
    }

    fn cut(&mut self) -> Result<()> {
        let mut start = 0;
        self.block_at[0] = 0;
        for end in 1..self.block_at.len() {
            if self.block_at[end] != NOWHERE {
                self.blocks.push(Block { start, end, handlers: SmallVec::new() });
                (self.block_at[end], start) = (self.blocks.len() as u32, end);
            }
        }
        self.check_size(self.blocks.len())?;
        for (handler, runs) in (0..).zip(&self.covered) {
            for run in runs {
                let [first, end] =
                    [run.start, run.end].map(|it| self.block_at[it as usize] as usize);
                self.blocks[first..end].iter_mut().for_each(|it| it.handlers.push(handler));
            }
        }
        Ok(())
    }

    pub fn check_size(&self, frames: usize) -> Result<()> {
        let method = &self.code.head.method;
        if self.locals > u16::MAX.into() {
            return Err(crate::write::too_many("locals").within(method));
        }
        if frames.saturating_mul(self.locals + self.covered.len()) > MOST_SLOTS {
            let message = format!("{method} has too many locals or handlers for its length");
            return Err(
                Error::new(ErrorKind::TooLarge, message).advise("split it, or leave it as it is")
            );
        }
        Ok(())
    }

    /// `None` for an instruction that is gone.
    #[inline]
    pub fn position(&self, handle: Handle) -> Option<u32> {
        self.positions.get(handle.index()).copied().filter(|&it| it != NOWHERE)
    }

    #[inline]
    pub fn target(&self, label: Label) -> usize {
        let position = label.handle().and_then(|it| self.position(it));
        position.expect("edits keep every target in the method") as usize
    }

    #[inline]
    pub fn block_of(&self, target: Label) -> usize {
        self.block_at[self.target(target)] as usize
    }

    #[inline]
    pub fn instruction(&self, position: usize) -> &'a Instruction {
        &self.code.nodes[self.order[position].index()].instruction
    }

    pub fn runs(&self, span: &Span) -> Runs {
        if self.is_in_order { span.numbers() } else { span.runs(|it| self.position(it)) }
    }

    /// Whether some path from the start of a block reads a local before it writes it.
    pub fn is_live(&self, block: usize, local: usize) -> bool {
        self.has_subroutines || self.live.get_or_init(|| self.liveness())[block][local]
    }

    fn liveness(&self) -> Vec<FixedBitSet> {
        let mut now = FixedBitSet::with_capacity(self.locals);
        let (mut live, mut has_changed) = (vec![now.clone(); self.blocks.len() + 1], true);
        while std::mem::take(&mut has_changed) {
            for (number, block) in self.blocks.iter().enumerate().rev() {
                now.clear();
                let last = self.instruction(block.end - 1);
                let next = last.falls_through().then_some(number + 1);
                let successors = last.targets().map(|it| self.block_of(it)).chain(next);
                successors.for_each(|it| now.union_with(&live[it]));
                for position in (block.start..block.end).rev() {
                    match *self.instruction(position) {
                        Instruction::Store(_, local) => now.remove(local.into()),
                        ref other => other.local().into_iter().for_each(|it| now.insert(it.into())),
                    }
                }
                for &handler in &block.handlers {
                    let entry = self.code.handlers[handler as usize].entry();
                    now.union_with(&live[self.block_of(entry.into())]);
                }
                if now != live[number] {
                    std::mem::swap(&mut now, &mut live[number]);
                    has_changed = true;
                }
            }
        }
        live
    }
}
