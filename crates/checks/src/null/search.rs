//! A forward search of one method's control flow, for what may happen before something is done.

use fixedbitset::FixedBitSet;
use wala_ir::ssa::{BlockId, Value};

use super::procedure::Procedure;

/// What a search meets.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Step(u32),
    Edge { from: BlockId, to: BlockId },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Next {
    GoOn,
    /// Go on only to the handlers, in case the step throws.
    Done,
    Fail,
}

impl Procedure {
    /// Visits all that may follow from the start of a block, or a position in it. `false` on a failure.
    pub fn search(&self, block: BlockId, start: u32, mut visit: impl FnMut(Place) -> Next) -> bool {
        let mut seen = FixedBitSet::with_capacity(self.body.blocks().len());
        let mut waiting = vec![(block, start)];
        while let Some((from, start)) = waiting.pop() {
            let (block, end) = (self.body.block(from), self.positions(from).end);
            let mut stops = (start..end).map(|it| (it, visit(Place::Step(it))));
            let (successors, handlers) = (&block.successors[..], self.body.handlers_of(block));
            let (successors, handlers) = match stops.find(|it| it.1 != Next::GoOn) {
                Some((_, Next::Fail)) => return false,
                Some((position, _)) if position + 1 < end => continue,
                Some(_) => (&[][..], handlers),
                None if start == end => (successors, &[][..]),
                None => (successors, handlers),
            };
            for to in successors.iter().copied().chain(handlers.iter().map(|it| it.block)) {
                match visit(Place::Edge { from, to }) {
                    Next::Fail => return false,
                    Next::GoOn if !seen.put(to.index()) => {
                        waiting.push((to, self.positions(to).start))
                    }
                    _ => {}
                }
            }
        }
        true
    }

    /// The same from just after a step that has ended normally.
    pub fn search_after(&self, position: u32, visit: impl FnMut(Place) -> Next) -> bool {
        self.search(self.step(position).block, position + 1, visit)
    }

    /// Whether a phi copies a value on an edge.
    pub fn is_copied(&self, value: Value, from: BlockId, to: BlockId) -> bool {
        let block = self.body.block(to);
        let edge = block.predecessors.iter().position(|it| *it == from);
        edge.is_some_and(|at| block.phis.iter().any(|phi| self.uncast(phi.operands[at]) == value))
    }
}
