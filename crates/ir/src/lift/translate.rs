//! Walks the reachable blocks of a method once, turning stack operations into SSA instructions.
//!
//! Locals are the first variables of the SSA construction. Stack entries that live from one block
//! to the next are the variables after them.

use bumpalo::Bump;
use bumpalo::collections::Vec as Scratch;
use rustc_hash::FxHashMap;
use wala_bytecode::{Action, BinaryOp, Code, Instruction, InvokeKind, Kind, Operand, Primitive};

use super::control_flow::{ControlFlow, targets};
use super::debug_info::VariableNames;
use super::operand_stack::OperandStack;
use super::pool::Pool;
use super::subroutines::{Nesting, Subroutines};
use super::{Detail, LiftError, MAX_STEPS};
use crate::ssa::construction::Construction;
use crate::ssa::{BlockId, Body, Constant, Handler, HandlerList, Op, Value, Variable};
use crate::{MethodId, TypeId};

/// The most classes that one block's handlers test for. Longer lists go through relays.
const MAX_HANDLERS: usize = 32;

type Result<T> = std::result::Result<T, LiftError>;

/// Where a block starts in the bytecode.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Start {
    position: usize,
    nesting: Nesting,
    /// The block that catches an exception comes before the handler's code, which normal edges
    /// may also reach.
    catches: bool,
}

/// A block that catches everything and throws it again, under a part of a long list of handlers.
/// With `n` instructions under `h` handlers, relays make `n + h` edges out of `n * h`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Relay<'a> {
    rows: &'a [usize],
    /// The relay for the rest of the list.
    next: Option<BlockId>,
    nesting: Nesting,
}

struct Translation<'a> {
    scratch: &'a Bump,
    pool: Pool<'a>,
    flow: &'a ControlFlow<'a>,
    subroutines: Subroutines,
    names: VariableNames,
    keeps_copies: bool,
    ssa: Construction<'a>,
    result: Option<Kind>,
    /// By local: the parameter that it holds throughout, which needs no look-up.
    fixed_locals: Scratch<'a, Option<Value>>,
    /// Each block, with the kinds on the stack when it starts.
    blocks: FxHashMap<Start, (BlockId, &'a [Kind])>,
    pending: Scratch<'a, (Start, BlockId, &'a [Kind])>,
    stack: OperandStack<'a>,
    nesting: Nesting,
    offset: u32,
    /// The rows and the nesting of the last list of handlers, which the next is likely to repeat.
    last_handlers: Option<(Vec<usize>, Nesting, HandlerList)>,
    relays: FxHashMap<Relay<'a>, BlockId>,
    /// Each with its offset and its handlers.
    unfilled_relays: Vec<(BlockId, u32, HandlerList)>,
    steps: usize,
    bootstrap_arguments: usize,
}

pub(super) fn translate(pool: Pool, method: MethodId, code: &Code, detail: Detail) -> Result<Body> {
    let program = pool.program;
    let scratch = &Bump::with_capacity(512 + code.length() as usize * 64);
    let flow = &ControlFlow::decode(scratch, code)?;
    let parameters: Box<[TypeId]> = program.parameter_types(method).collect();
    let parameter_count = parameters.len();
    let result = program.signature(program.method(method).descriptor).result;
    let mut translation = Translation {
        scratch,
        pool,
        flow,
        subroutines: Subroutines::find(flow)?,
        names: match detail {
            Detail::Names => VariableNames::read(pool, code),
            _ => VariableNames::default(),
        },
        keeps_copies: detail == Detail::Copies,
        ssa: Construction::new(scratch, parameters, result, flow.instructions.len()),
        result: result.map(TypeId::kind),
        fixed_locals: Scratch::new_in(scratch),
        blocks: FxHashMap::default(),
        pending: Scratch::new_in(scratch),
        stack: OperandStack::new(scratch, code.max_stack),
        nesting: None,
        offset: 0,
        last_handlers: None,
        relays: FxHashMap::default(),
        unfilled_relays: Vec::new(),
        steps: 0,
        bootstrap_arguments: 0,
    };
    translation.receive_parameters(parameter_count)?;
    if flow.is_join(0) {
        translation.leave_to([0])?;
    } else {
        translation.run_from(0)?;
    }
    while let Some((start, block, kinds)) = translation.pending.pop() {
        translation.fill(start, block, kinds)?;
    }
    translation.fill_relays();
    Ok(translation.ssa.finish()?)
}

impl<'a> Translation<'a> {
    fn receive_parameters(&mut self, count: usize) -> Result<()> {
        for value in (0..count).map(Value::at) {
            let kind = self.ssa.kind(value);
            let local = u16::try_from(self.fixed_locals.len()).unwrap_or(u16::MAX);
            let variable = self.local(local, kind)?;
            let is_fixed = !self.flow.is_written(local);
            if !is_fixed {
                self.ssa.write(variable, value);
            }
            self.name(value, local, 0);
            self.fixed_locals.push(is_fixed.then_some(value));
            self.fixed_locals.extend((1..kind.width()).map(|_| None));
        }
        Ok(())
    }

    fn fill(&mut self, start: Start, block: BlockId, kinds: &[Kind]) -> Result<()> {
        self.ssa.enter(block);
        self.stack.clear();
        self.steps += kinds.len();
        self.nesting = start.nesting;
        self.offset = self.flow.instructions[start.position].offset;
        if start.catches {
            self.emit(Op::Catch)?;
            return self.leave_to([start.position]);
        }
        for (depth, &kind) in kinds.iter().enumerate() {
            let value = self.ssa.read(self.stack_variable(depth), kind, self.offset)?;
            self.stack.push(value, kind, self.offset)?;
        }
        self.run_from(start.position)
    }

    /// Translates instructions until the current block ends.
    fn run_from(&mut self, first: usize) -> Result<()> {
        let flow = self.flow;
        for (position, instruction) in flow.instructions.iter().enumerate().skip(first) {
            if position > first && flow.is_join(instruction.offset) {
                return self.leave_to([position]);
            }
            self.steps += 1;
            self.offset = instruction.offset;
            let mut has_handlers = false;
            if let Some(op) = self.op(position, instruction)? {
                has_handlers =
                    !flow.code.handlers.is_empty() && op.may_throw() && self.attach_handlers()?;
                self.emit(op)?;
            }
            let next = position + 1;
            match (instruction.opcode.action(), instruction.operand) {
                (Action::Return(_) | Action::Throw, _) => return Ok(()),
                (Action::Jsr, Operand::Target(target)) => {
                    let entry = flow.position_of(target)?;
                    self.nesting = self.subroutines.call(flow, self.nesting, entry, next)?;
                    return self.leave_to([entry]);
                }
                (Action::Ret, Operand::Local(local)) => {
                    let exit = self.subroutines.ret(self.nesting, local);
                    let (return_to, outer) = exit.ok_or(LiftError::StrayRet(self.offset))?;
                    self.nesting = outer;
                    return self.leave_to([return_to]);
                }
                (action, Operand::Target(_) | Operand::Switch(_)) => {
                    let mut positions = Scratch::new_in(self.scratch);
                    for target in targets(instruction) {
                        positions.push(flow.position_of(target)?);
                    }
                    positions.extend(action.falls_through().then_some(next));
                    return self.leave_to(positions);
                }
                _ if has_handlers => return self.leave_to([next]),
                _ => {}
            }
        }
        Err(LiftError::RunsOffEnd)
    }

    /// Ends the current block with edges to these instructions.
    fn leave_to(&mut self, positions: impl IntoIterator<Item = usize>) -> Result<()> {
        for depth in 0..self.stack.entries().len() {
            self.ssa.write(self.stack_variable(depth), self.stack.entries()[depth].0);
        }
        let kinds =
            &*self.scratch.alloc_slice_fill_iter(self.stack.entries().iter().map(|entry| entry.1));
        for position in positions {
            let block = self.block_at(position, false, kinds)?;
            self.ssa.add_successor(block);
        }
        Ok(())
    }

    fn block_at(&mut self, position: usize, catches: bool, kinds: &'a [Kind]) -> Result<BlockId> {
        // A block costs much more than an instruction, and a deep stack is compared on every edge.
        self.steps += 2 + kinds.len() / 8;
        if self.steps > MAX_STEPS {
            let copies = self.flow.has_subroutines;
            return Err(if copies { LiftError::SubroutinesTooLarge } else { LiftError::TooLarge });
        }
        let offset = self.flow.instructions.get(position).ok_or(LiftError::RunsOffEnd)?.offset;
        let start = Start {
            position,
            nesting: self.subroutines.on_arrival(self.nesting, position),
            catches,
        };
        let (block, expected) = *self.blocks.entry(start).or_insert_with(|| {
            let block = self.ssa.new_block(2 * offset + 2 - u32::from(catches));
            self.pending.push((start, block, kinds));
            (block, kinds)
        });
        if expected == kinds { Ok(block) } else { Err(LiftError::StacksDiffer(offset)) }
    }

    /// Gives the current block the handlers of the current instruction, if it has any.
    fn attach_handlers(&mut self) -> Result<bool> {
        let rows: Vec<usize> = self.flow.handler_rows(self.offset).collect();
        self.steps += self.flow.code.handlers.len() / 64;
        if rows.is_empty() {
            return Ok(false);
        }
        let list = match &self.last_handlers {
            Some((last, nesting, list)) if *last == rows && *nesting == self.nesting => *list,
            _ => {
                let handlers = if rows.len() <= MAX_HANDLERS {
                    rows.iter().map(|row| self.handler(*row)).collect::<Result<_>>()?
                } else {
                    self.relay(&rows)?.into_iter().collect()
                };
                let list = self.ssa.new_handler_list(handlers);
                self.last_handlers = Some((rows, self.nesting, list));
                list
            }
        };
        self.ssa.set_handlers(list);
        Ok(true)
    }

    /// The one handler that stands for all of `rows`. The list is cut up from its end, so that
    /// nested ranges share the relays for their outer handlers.
    #[cold]
    fn relay(&mut self, rows: &[usize]) -> Result<Option<Handler>> {
        let catch_all = |block| Handler { class: None, block };
        let mut next = None;
        self.steps += rows.len() / 16;
        for rows in rows.rchunks(MAX_HANDLERS) {
            let nesting = self.nesting;
            if let Some(&known) = self.relays.get(&Relay { rows, next, nesting }) {
                next = Some(known);
                continue;
            }
            let offset = self.flow.code.handlers[rows[0]].target;
            let block = self.ssa.new_block(2 * offset + 1);
            let handlers = rows.iter().map(|row| self.handler(*row));
            let handlers = handlers.chain(next.map(catch_all).map(Ok)).collect::<Result<_>>()?;
            self.unfilled_relays.push((block, offset, self.ssa.new_handler_list(handlers)));
            let rows = self.scratch.alloc_slice_copy(rows);
            self.relays.insert(Relay { rows, next, nesting }, block);
            next = Some(block);
        }
        Ok(next.map(catch_all))
    }

    fn fill_relays(&mut self) {
        for &(block, offset, handlers) in &self.unfilled_relays {
            self.ssa.enter(block);
            let caught = self.ssa.emit(offset, Op::Catch, Some(Kind::Reference));
            self.ssa.emit(offset, Op::Throw(caught.expect("it was given a kind")), None);
            self.ssa.set_handlers(handlers);
        }
    }

    fn handler(&mut self, row: usize) -> Result<Handler> {
        let row = self.flow.code.handlers[row];
        let block = self.block_at(self.flow.position_of(row.target)?, true, &[])?;
        Ok(Handler { class: row.class.map(|class| self.pool.class(class)).transpose()?, block })
    }

    /// Pops an instruction's operands and returns what it does, unless it only moves values.
    #[inline]
    fn op(&mut self, position: usize, instruction: &Instruction) -> Result<Option<Op>> {
        use Kind::{Int, Reference};
        let (pool, program, offset) = (self.pool, self.pool.program, self.offset);
        let stack = &mut self.stack;
        let kind_of = |element: Option<Primitive>| element.map_or(Reference, Primitive::kind);
        Ok(Some(match (instruction.opcode.action(), instruction.operand) {
            (Action::Nop | Action::Goto | Action::Ret, _) => return Ok(None),
            (Action::Shuffle(shuffle), _) => return stack.shuffle(shuffle, offset).map(|()| None),
            (Action::Load(kind), Operand::Local(local)) => {
                return self.load(local, kind).map(|()| None);
            }
            (Action::Store(kind), Operand::Local(local)) => {
                let value = stack.pop(kind, offset)?;
                let value = if self.keeps_copies { self.copy(value, kind) } else { value };
                return self.store(local, value, position).map(|()| None);
            }
            (Action::Increment, Operand::Increment { local, step }) => {
                return self.increment(local, step, position).map(|()| None);
            }
            // Each copy of a subroutine knows where it returns to, so its address can be anything.
            (Action::PushNull | Action::Jsr, _) => Op::Constant(Constant::Null),
            (Action::PushNumber(kind), Operand::Number(number)) => {
                Op::Constant(Constant::number(kind, number))
            }
            (Action::PushConstant, Operand::Pool(index)) => {
                Op::Constant(pool.constant(index, &mut self.bootstrap_arguments)?)
            }
            (Action::ArrayLoad(element), _) => Op::ArrayLoad {
                element,
                index: stack.pop(Int, offset)?,
                array: stack.pop(Reference, offset)?,
            },
            (Action::ArrayStore(element), _) => Op::ArrayStore {
                element,
                value: stack.pop(kind_of(element), offset)?,
                index: stack.pop(Int, offset)?,
                array: stack.pop(Reference, offset)?,
            },
            (Action::Binary(op, kind), _) => Op::Binary {
                op,
                kind,
                right: stack.pop(if op.is_shift() { Int } else { kind }, offset)?,
                left: stack.pop(kind, offset)?,
            },
            (Action::Negate(kind), _) => Op::Negate { kind, value: stack.pop(kind, offset)? },
            (Action::Convert(from, to), _) => {
                Op::Convert { from, to, value: stack.pop(from, offset)? }
            }
            (Action::Compare(comparison, kind), _) => Op::Compare {
                comparison,
                kind,
                right: stack.pop(kind, offset)?,
                left: stack.pop(kind, offset)?,
            },
            (Action::IfZero(condition, kind), _) => {
                Op::If { condition, left: stack.pop(kind, offset)?, right: None }
            }
            (Action::If(condition, kind), _) => Op::If {
                condition,
                right: Some(stack.pop(kind, offset)?),
                left: stack.pop(kind, offset)?,
            },
            (Action::Switch, Operand::Switch(table)) => Op::Switch {
                value: stack.pop(Int, offset)?,
                keys: table.cases().map(|case| case.0).collect(),
            },
            (Action::Return(kind), _) if kind != self.result => {
                return Err(LiftError::WrongReturn(offset));
            }
            (Action::Return(kind), _) => {
                Op::Return(kind.map(|kind| stack.pop(kind, offset)).transpose()?)
            }
            (action @ (Action::GetStatic | Action::GetField), Operand::Pool(index)) => {
                let object = (action == Action::GetField).then(|| stack.pop(Reference, offset));
                Op::GetField { field: pool.field(index)?, object: object.transpose()? }
            }
            (action @ (Action::PutStatic | Action::PutField), Operand::Pool(index)) => {
                let field = pool.field(index)?;
                let value = stack.pop(field.ty.kind(), offset)?;
                let object = (action == Action::PutField).then(|| stack.pop(Reference, offset));
                Op::PutField { field, object: object.transpose()?, value }
            }
            (Action::Invoke(kind), Operand::Pool(index)) => {
                let method = pool.method(index)?;
                let receiver = (kind != InvokeKind::Static).then_some(Reference);
                let parameters =
                    program.signature(method.descriptor).parameters.iter().map(|ty| ty.kind());
                Op::Invoke {
                    kind,
                    method,
                    arguments: stack.pop_all(receiver.into_iter().chain(parameters), offset)?,
                }
            }
            (Action::InvokeDynamic, Operand::Pool(index)) => {
                let (name, descriptor, bootstrap) =
                    pool.call_site(index, &mut self.bootstrap_arguments)?;
                let parameters =
                    program.signature(descriptor).parameters.iter().map(|ty| ty.kind());
                let arguments = stack.pop_all(parameters, offset)?;
                Op::InvokeDynamic { name, descriptor, bootstrap: Box::new(bootstrap), arguments }
            }
            (Action::New, Operand::Pool(index)) => match pool.class(index)? {
                ty if program.element_type(ty).is_some() => {
                    return Err(LiftError::BadAllocation(offset));
                }
                ty => Op::New(ty),
            },
            (Action::NewArray, operand) => {
                let (ty, levels) = match operand {
                    Operand::Element(element) => (program.array_of(TypeId::primitive(element)), 1),
                    Operand::Pool(element) => (program.array_of(pool.class(element)?), 1),
                    Operand::MultiArray { class, dimensions } => (pool.class(class)?, dimensions),
                    _ => unreachable!("the opcode table gives `NewArray` no other operand"),
                };
                if !program.has_dimensions(ty, levels.into()) {
                    return Err(LiftError::BadAllocation(offset));
                }
                Op::NewArray { ty, lengths: stack.pop_all((0..levels).map(|_| Int), offset)? }
            }
            (Action::ArrayLength, _) => Op::ArrayLength { array: stack.pop(Reference, offset)? },
            (Action::Throw, _) => Op::Throw(stack.pop(Reference, offset)?),
            (Action::CheckCast, Operand::Pool(index)) => {
                Op::Cast { ty: pool.class(index)?, value: stack.pop(Reference, offset)? }
            }
            (Action::InstanceOf, Operand::Pool(index)) => {
                Op::InstanceOf { ty: pool.class(index)?, value: stack.pop(Reference, offset)? }
            }
            (Action::MonitorEnter, _) => Op::MonitorEnter { object: stack.pop(Reference, offset)? },
            (Action::MonitorExit, _) => Op::MonitorExit { object: stack.pop(Reference, offset)? },
            (action, operand) => unreachable!("the opcode table gives {action:?} no {operand:?}"),
        }))
    }

    /// Adds an instruction, and pushes its result.
    #[inline]
    fn emit(&mut self, op: Op) -> Result<()> {
        let kind = op.result_kind(self.pool.program);
        match self.ssa.emit(self.offset, op, kind).zip(kind) {
            Some((value, kind)) => self.stack.push(value, kind, self.offset),
            None => Ok(()),
        }
    }

    #[inline]
    fn load(&mut self, local: u16, kind: Kind) -> Result<()> {
        let value = self.read(local, kind)?;
        self.stack.push(value, kind, self.offset)
    }

    #[inline]
    fn read(&mut self, local: u16, expected: Kind) -> Result<Value> {
        let value = match self.fixed_locals.get(usize::from(local)) {
            Some(&Some(parameter)) => parameter,
            _ => self.ssa.read(self.local(local, expected)?, expected, self.offset)?,
        };
        let found = self.ssa.kind(value);
        if found != expected {
            return Err(LiftError::WrongKind { offset: self.offset, expected, found });
        }
        self.name(value, local, self.offset);
        Ok(value)
    }

    fn store(&mut self, local: u16, value: Value, position: usize) -> Result<()> {
        self.ssa.write(self.local(local, self.ssa.kind(value))?, value);
        // A variable's scope starts after its first store, and may end with its last.
        let after = self.flow.instructions.get(position + 1).map(|next| next.offset);
        self.name(
            value,
            local,
            after.filter(|after| self.names.at(local, *after).is_some()).unwrap_or(self.offset),
        );
        Ok(())
    }

    fn copy(&mut self, value: Value, kind: Kind) -> Value {
        let convert = |to| Op::Convert { from: kind, to, value };
        let op = match kind {
            Kind::Int => convert(Primitive::Int),
            Kind::Long => convert(Primitive::Long),
            Kind::Float => convert(Primitive::Float),
            Kind::Double => convert(Primitive::Double),
            Kind::Reference => Op::Cast { ty: TypeId::OBJECT, value },
        };
        self.ssa.emit(self.offset, op, Some(kind)).expect("it was given a kind")
    }

    fn increment(&mut self, local: u16, step: i16, position: usize) -> Result<()> {
        let left = self.read(local, Kind::Int)?;
        let mut int =
            |op| self.ssa.emit(self.offset, op, Some(Kind::Int)).expect("it was given a kind");
        let right = int(Op::Constant(Constant::Int(step.into())));
        let sum = int(Op::Binary { op: BinaryOp::Add, kind: Kind::Int, left, right });
        self.store(local, sum, position)
    }

    #[inline]
    fn name(&mut self, value: Value, local: u16, offset: u32) {
        if let Some(name) = self.names.at(local, offset) {
            self.ssa.name(value, name);
        }
    }

    #[inline]
    fn local(&self, local: u16, kind: Kind) -> Result<Variable> {
        let local = u32::from(local);
        if local + u32::from(kind.width()) > u32::from(self.flow.code.max_locals) {
            return Err(LiftError::NoSuchLocal { offset: self.offset, local });
        }
        Ok(Variable(local))
    }

    fn stack_variable(&self, depth: usize) -> Variable {
        Variable::at(usize::from(self.flow.code.max_locals) + depth)
    }
}
