//! Carries frames from block to block, the earliest first, until none changes.

use std::slice;

use wala_bytecode::Kind;

use super::Interpreter;
use super::flow::Flow;
use super::frame::{Frame, Slot, Tag};
use crate::Instruction;
use crate::error::{Error, Result};

pub(crate) struct Solution<V> {
    pub initial: Frame<V>,
    /// For each block that can run.
    pub entries: Vec<Option<Frame<V>>>,
    /// Whether a jump or an exception leads to a block.
    pub is_target: Vec<bool>,
    pub max_stack: u32,
}

struct Walk<'a, I: Interpreter> {
    flow: &'a Flow<'a>,
    interpreter: &'a mut I,
    solution: Solution<I::Value>,
    is_pending: Vec<bool>,
    /// No block before this one is pending.
    earliest: usize,
    /// By handler.
    caught: Vec<Option<Slot<I::Value>>>,
}

pub(crate) fn solve<I: Interpreter>(
    flow: &Flow,
    interpreter: &mut I,
) -> Result<Solution<I::Value>> {
    let (mut frame, count) = (Frame::initial(flow, interpreter)?, flow.blocks.len());
    let (entries, is_target) = (vec![None; count], vec![false; count]);
    let solution = Solution { initial: frame.clone(), entries, is_target, max_stack: 0 };
    let (is_pending, caught) = (vec![false; count], vec![None; flow.covered.len()]);
    let mut walk = Walk { flow, interpreter, solution, is_pending, earliest: 0, caught };
    walk.arrive(0, &frame, &[])?;
    while walk.earliest < count {
        let block = walk.earliest;
        walk.earliest += 1;
        if std::mem::take(&mut walk.is_pending[block])
            && let Some(entry) = &walk.solution.entries[block]
        {
            frame.become_like(entry);
            walk.run(block, &mut frame)?;
        }
    }
    Ok(walk.solution)
}

impl<I: Interpreter> Walk<'_, I> {
    fn run(&mut self, number: usize, frame: &mut Frame<I::Value>) -> Result<()> {
        let (flow, block) = (self.flow, &self.flow.blocks[number]);
        let is_covered = !block.handlers.is_empty();
        let (mut has_new_locals, mut most) = (is_covered, frame.words);
        for &handle in &flow.order[block.start..block.end] {
            if has_new_locals {
                self.throw(number, frame)?;
            }
            let done = frame.execute(flow.code, handle, self.interpreter)?;
            most = most.max(frame.words);
            has_new_locals = is_covered && done.wrote_local;
            // A constructor may throw when its object is half made, so the JVM checks both states.
            if has_new_locals && done.constructed {
                self.throw(number, frame)?;
            }
        }
        self.solution.max_stack = self.solution.max_stack.max(most);
        let last = flow.instruction(block.end - 1);
        for target in last.targets() {
            self.jump(flow.block_of(target), frame, &frame.stack)?;
        }
        match last {
            _ if last.is_of_subroutine() => self.return_from_subroutines(),
            _ if last.falls_through() => self.fall(number, frame),
            _ => Ok(()),
        }
    }

    fn fall(&mut self, from: usize, frame: &Frame<I::Value>) -> Result<()> {
        let (flow, end) = (self.flow, self.flow.blocks[from].end);
        if flow.order.get(end).is_none_or(|next| flow.code.nodes[next.index()].stands_apart) {
            let error = Error::unverifiable(
                "the code runs on past its end, for want of a jump, a return or a throw",
            );
            return Err(flow.code.fault(flow.order[end - 1], error));
        }
        self.arrive(from + 1, frame, &frame.stack)
    }

    fn throw(&mut self, block: usize, frame: &Frame<I::Value>) -> Result<()> {
        let flow = self.flow;
        for &number in &flow.blocks[block].handlers {
            let handler = &flow.code.handlers[number as usize];
            let exception = match self.caught[number as usize].take() {
                Some(known) => known,
                None => {
                    let value = self.interpreter.caught(handler);
                    let value = value.map_err(|error| flow.code.fault(handler.entry(), error))?;
                    Slot { tag: Tag::Ready(Kind::Reference), value }
                }
            };
            self.jump(flow.block_of(handler.entry().into()), frame, slice::from_ref(&exception))?;
            self.caught[number as usize] = Some(exception);
        }
        Ok(())
    }

    /// Pairs each `ret` with each `jsr` to its subroutine. Only old compilers wrote them, and few.
    fn return_from_subroutines(&mut self) -> Result<()> {
        let flow = self.flow;
        let firsts = || flow.blocks.iter().map(|it| flow.instruction(it.start)).enumerate();
        let mut left = Vec::new();
        for (exit, instruction) in firsts() {
            let (Instruction::Ret(local), Some(frame)) =
                (instruction, &self.solution.entries[exit])
            else {
                continue;
            };
            let Ok((entry, written)) = frame.subroutine(*local) else { continue };
            if left.contains(entry) {
                let error =
                    Error::unverifiable("its subroutine has another `ret`, and may have one");
                return Err(flow.code.fault(flow.order[flow.blocks[exit].start], error));
            }
            left.push(*entry);
            let calls =
                |it: &Instruction| it.is_of_subroutine() && it.targets().eq([(*entry).into()]);
            let returns = firsts().filter(|it| calls(it.1)).filter_map(|(caller, _)| {
                Some((
                    caller,
                    frame.returned(*entry, written, self.solution.entries[caller].as_ref()?),
                ))
            });
            for (caller, frame) in Vec::from_iter(returns) {
                self.fall(caller, &frame)?;
            }
        }
        Ok(())
    }

    fn jump(
        &mut self,
        block: usize,
        frame: &Frame<I::Value>,
        stack: &[Slot<I::Value>],
    ) -> Result<()> {
        self.solution.is_target[block] = true;
        self.arrive(block, frame, stack)
    }

    fn arrive(
        &mut self,
        block: usize,
        frame: &Frame<I::Value>,
        stack: &[Slot<I::Value>],
    ) -> Result<()> {
        let flow = self.flow;
        let has_changed = match &mut self.solution.entries[block] {
            Some(entry) => (entry.absorb(frame, stack, flow, block, self.interpreter))
                .map_err(|error| flow.code.fault(flow.order[flow.blocks[block].start], error))?,
            empty => {
                *empty = Some(frame.with_stack(stack));
                true
            }
        };
        if has_changed {
            self.is_pending[block] = true;
            self.earliest = self.earliest.min(block);
        }
        Ok(())
    }
}
