//! Arrays that hold no null: those that an initialiser or a counting loop fills before anything else
//! uses them, and to which no null is written later.

use std::collections::BTreeMap;

use wala_callgraph::Slot;
use wala_ir::ssa::{BlockId, Constant, Op, Value};
use wala_ir::{BinaryOp, Condition};
use wala_pointsto::{Object, Origin};

use super::Verifier;
use super::claims::{Claim, Suffix};
use super::heap::Objects;
use super::interner::Memo;
use super::procedure::{Action, Definition, Procedure, Step};
use super::proofs::{Prover, never};
use super::search::{Next, Place};
use super::solver::Proof;
use super::trail::Event;

#[derive(Default)]
pub(super) struct Arrays {
    are_filled: Memo<Objects, bool>,
    is_filled: Memo<Object, bool>,
}

impl Prover<'_, '_> {
    /// That a step does not read null from an array.
    pub fn element(&self, procedure: &Procedure, step: &Step, array: Value) -> Proof {
        let (verifier, method) = (self.verifier, procedure.method);
        if verifier.comes_full(procedure, procedure.uncast(array)) {
            return Vec::new();
        }
        let holders = verifier.heap.of_value(&verifier.code, method, array);
        if !verifier.are_filled(holders) {
            return never(method, Some(step.offset), Event::Element);
        }
        let stored = Claim::Stored { slot: Slot::Elements, holders, suffix: None };
        vec![self.need_by(stored, method, step, Event::LoadedElement)]
    }

    /// The claim about the elements that a step writes with no store, if it is known how it does so.
    pub fn elements_made(
        &self,
        procedure: &Procedure,
        position: u32,
        step: &Step,
        suffix: Suffix,
    ) -> Option<Proof> {
        let (code, heap) = (&self.verifier.code, &self.verifier.heap);
        let source = match &procedure.instruction(position).op {
            Op::NewArray { .. } => return Some(Vec::new()),
            Op::Invoke { method, arguments, .. } => {
                match (code.program.internal_name(method.class), code.program.text(method.name)) {
                    ("java/lang/System", "arraycopy") => arguments[0],
                    ("java/util/Arrays", "copyOf" | "copyOfRange") if suffix.is_some() => {
                        arguments[0]
                    }
                    _ => return None,
                }
            }
            _ => return None,
        };
        let holders = heap.of_value(code, procedure.method, source);
        Some(match suffix {
            Some(field) => vec![self.need(Claim::Within { slot: Slot::Elements, holders, field })],
            None => self.element(procedure, step, source),
        })
    }
}

impl Verifier<'_> {
    /// Whether the launcher or the JDK hands over a full array, which the method only reads.
    fn comes_full(&self, procedure: &Procedure, array: Value) -> bool {
        let (code, method) = (&self.code, procedure.method);
        let is_full = match procedure.defining_action(array) {
            Some(Action::Call(call)) => {
                !call.targets.is_empty()
                    && call.targets.iter().all(|it| code.library.full_arrays.has(*it))
            }
            _ => {
                procedure.definition(array) == Definition::Parameter
                    && self.is_main(method)
                    && self.unseen_caller(method) == Some(Event::Entry)
                    && code.sites_to(method).is_empty()
            }
        };
        is_full
            && procedure.search(BlockId::ENTRY, 0, |place| match Use::at(procedure, array, place) {
                Use::None | Use::Read => Next::GoOn,
                _ => Next::Fail,
            })
    }

    fn are_filled(&self, arrays: Objects) -> bool {
        *self.arrays.are_filled.get(arrays, || {
            let objects = self.heap.members(arrays).iter().map(|it| self.heap.solution.object(*it));
            let mut objects = objects.filter(|it| self.code.program.element_type(it.ty).is_some());
            arrays != Objects::UNKNOWN
                && objects.all(|it| {
                    !self.is_handed_out(it) && *self.arrays.is_filled.get(it, || self.is_filled(it))
                })
        })
    }

    fn is_filled(&self, array: Object) -> bool {
        if let Origin::Site { is_empty: true, .. } = array.origin {
            return true;
        }
        let Some((procedure, offset)) = self.site_of(array) else { return false };
        let mut verdicts = procedure.at_offset(offset).filter_map(|(position, step)| {
            let Op::NewArray { ty, lengths } = &procedure.instruction(position).op else {
                return None;
            };
            let levels = std::iter::successors(Some(*ty), |it| self.code.program.element_type(*it));
            Some(match lengths[..] {
                [length] => Filling { procedure, position, array: step.result?, length }.is_whole(),
                _ => levels.take(lengths.len() - 1).any(|it| it == array.ty),
            })
        });
        verdicts.next() == Some(true) && verdicts.all(|it| it)
    }
}

/// What a place does with an array.
#[derive(PartialEq, Eq)]
enum Use {
    None,
    Read,
    Write { index: Value },
    Escape,
}

impl Use {
    fn at(procedure: &Procedure, array: Value, place: Place) -> Self {
        let is_it = |value: &Value| procedure.uncast(*value) == array;
        let op = match place {
            Place::Edge { from, to } if procedure.is_copied(array, from, to) => {
                return Self::Escape;
            }
            Place::Edge { .. } => return Self::None,
            Place::Step(position) => &procedure.instruction(position).op,
        };
        match op {
            _ if !op.operands().iter().any(is_it) => Self::None,
            Op::ArrayLength { .. } | Op::Cast { .. } | Op::If { .. } => Self::None,
            Op::ArrayLoad { .. } => Self::Read,
            Op::ArrayStore { index, value, .. } if !is_it(value) => Self::Write { index: *index },
            _ => Self::Escape,
        }
    }
}

/// A new array in the method that makes it.
struct Filling<'p> {
    procedure: &'p Procedure,
    position: u32,
    array: Value,
    length: Value,
}

impl Filling<'_> {
    fn is_whole(&self) -> bool {
        let written =
            |(position, _)| match Use::at(self.procedure, self.array, Place::Step(position)) {
                Use::Write { index } => Some((position, index)),
                _ => None,
            };
        let writes = Vec::from_iter(self.procedure.numbered().filter_map(written));
        self.is_listed(&writes) || writes.iter().any(|&(at, index)| self.is_counted(at, index))
    }

    fn constant(&self, value: Value) -> Option<i32> {
        match self.procedure.defining_op(value)? {
            Op::Constant(Constant::Int(number)) => Some(*number),
            _ => None,
        }
    }

    /// Whether nothing reads or keeps the array from a step on, until `is_done`.
    fn is_private(&self, after: u32, is_done: impl Fn(Place) -> bool) -> bool {
        self.procedure.search_after(after, |place| {
            match Use::at(self.procedure, self.array, place) {
                _ if is_done(place) => Next::Done,
                Use::None | Use::Write { .. } => Next::GoOn,
                Use::Read | Use::Escape => Next::Fail,
            }
        })
    }

    /// As in `{a, b, c}`.
    fn is_listed(&self, writes: &[(u32, Value)]) -> bool {
        let known =
            writes.iter().rev().filter_map(|&(at, index)| Some((self.constant(index)?, at)));
        let (by_index, Some(length)) = (BTreeMap::from_iter(known), self.constant(self.length))
        else {
            return false;
        };
        let next = |last, index| {
            let at = *by_index.get(&index)?;
            self.is_private(last, |it| matches!(it, Place::Step(it) if it == at)).then_some(at)
        };
        (0..length).try_fold(self.position, next).is_some()
    }

    /// As in `for (i = 0; i < a.length; i++) a[i] = x`.
    fn is_counted(&self, write: u32, index: Value) -> bool {
        let (procedure, body) = (self.procedure, &self.procedure.body);
        let Definition::Phi(header, position) = procedure.definition(index) else { return false };
        let block = body.block(header);
        let (inside, exit, limit) = match body.instructions_of(block).last().map(|it| &it.op) {
            Some(&Op::If { condition, left, right: Some(limit) }) if left == index => {
                match condition {
                    Condition::Lt => (block.successors[0], block.successors[1], limit),
                    Condition::Ge => (block.successors[1], block.successors[0], limit),
                    _ => return false,
                }
            }
            _ => return false,
        };
        let measured = |value| match procedure.defining_op(value) {
            Some(&Op::ArrayLength { array }) => Some(procedure.uncast(array)),
            _ => None,
        };
        let is_length = limit == self.length
            || measured(limit)
                .is_some_and(|it| it == self.array || Some(it) == measured(self.length))
            || self.constant(limit).is_some_and(|it| Some(it) == self.constant(self.length));
        let counts = |operand: &Value| match procedure.defining_op(*operand) {
            Some(&Op::Binary { op: BinaryOp::Add, left, right, .. }) => {
                left == index && self.constant(right) == Some(1)
            }
            _ => self.constant(*operand) == Some(0),
        };
        let always_writes = || {
            procedure.search(inside, procedure.positions(inside).start, |place| match place {
                Place::Step(it) if it == write => Next::Done,
                Place::Step(it) if it == self.position => Next::Fail,
                Place::Edge { to, .. } if to == header => Next::Fail,
                _ => Next::GoOn,
            })
        };
        let is_exit = |it| matches!(it, Place::Edge { from, to } if (from, to) == (header, exit));
        is_length
            && inside != exit
            && procedure.step(self.position).block != header
            && block.phis[position as usize].operands.iter().all(counts)
            && self.is_private(self.position, is_exit)
            && always_writes()
            && procedure.search(exit, procedure.positions(exit).start, |place| match place {
                // Outside the loop, the counter must start again.
                Place::Edge { from, to } if to == header => {
                    let edge = block.predecessors.iter().position(|it| *it == from);
                    let operand = edge.map(|it| block.phis[position as usize].operands[it]);
                    if operand.and_then(|it| self.constant(it)) == Some(0) {
                        Next::Done
                    } else {
                        Next::Fail
                    }
                }
                _ => Next::GoOn,
            })
    }
}
