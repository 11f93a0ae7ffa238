//! Walks the reachable blocks of a dex method once, turning register operations into SSA.
//!
//! Registers are the variables of the SSA construction, and every value is an int for now. A number
//! is an `Int` or a `Long` constant of its bits, and an array of numbers of four or eight bytes is
//! taken for one of ints or longs. The second register of a pair holds a mark of another kind, so
//! the construction itself finds a pair that was split.

use bumpalo::Bump;
use bumpalo::collections::Vec as Scratch;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use wala_dex::{
    Action, CallSiteIndex, Category, Dispatch, Element, Error, FieldIndex, HandleIndex,
    Instruction, MethodIndex, Operand, ProtoIndex, Registers, StringIndex, TypeIndex,
};

use super::control_flow::ControlFlow;
use super::names::RegisterNames;
use super::pool::Pool;
use super::{LoadedDex, kinds};
use crate::lift::MAX_STEPS;
use crate::ssa::construction::{BadRead, Construction, Unfinished};
use crate::ssa::{BlockId, Body, Constant, Handler, HandlerList, Op, Value, Variable};
use crate::{
    BinaryOp, Class, Descriptor, InvokeKind, Kind, LiftError, MethodId, MethodRef, Primitive,
    Program, Shape, TypeId,
};

const UNTYPED: Kind = Kind::Int;
const SECOND_HALF: Kind = Kind::Long;

type Result<T> = std::result::Result<T, LiftError>;

struct Translation<'a> {
    pool: Pool<'a>,
    class: &'a Class,
    flow: &'a ControlFlow<'a>,
    names: RegisterNames,
    ssa: Construction<'a>,
    result: Option<Category>,
    second_half: Value,
    /// By register, from the first argument's: what it holds throughout, which needs no look-up.
    fixed: Scratch<'a, Option<Value>>,
    /// By position: the block that starts there, and the one that catches exceptions for it.
    blocks: &'a mut [[Option<BlockId>; 2]],
    pending: Scratch<'a, (usize, bool, BlockId)>,
    handler_lists: FxHashMap<u16, (HandlerList, usize)>,
    /// Whether the current block ends with an instruction that has handlers. They must see the
    /// registers as they were, so even its result is written in the next block.
    is_sealed: bool,
    /// What the instruction just before left for a `move-result`.
    returned: Option<(Value, Category)>,
    offset: u32,
    steps: usize,
}

impl LoadedDex {
    pub fn lift(&self, program: &Program, method: MethodId, with_names: bool) -> Result<Body> {
        let (pool, class) = (self.pool(program), program.class_of(method));
        let code = &self.code(program, class.method_position(method))?.ok_or(LiftError::NoCode)?;
        if code.length() as usize > MAX_STEPS {
            return Err(LiftError::TooLarge);
        }
        let scratch = &Bump::with_capacity(512 + code.length().min(1 << 16) as usize * 96);
        let flow = &ControlFlow::decode(scratch, code)?;
        let count = flow.instructions.len();
        if flow.instructions.first().is_none_or(|first| first.offset != 0) {
            return Err(LiftError::RunsOffEnd);
        }
        let parameters: Box<[TypeId]> = program.parameter_types(method).collect();
        let result = program.signature(program.method(method).descriptor).result;
        let untyped = parameters.iter().map(|_| TypeId::primitive(Primitive::Int)).collect();
        let mut ssa = Construction::new(scratch, untyped, result, count * 3 / 2);
        let mut translation = Translation {
            pool,
            class,
            flow,
            names: match with_names {
                true => RegisterNames::read(pool, method, code),
                false => RegisterNames::default(),
            },
            second_half: ssa.new_value(SECOND_HALF),
            ssa,
            result: result.map(category),
            fixed: Scratch::new_in(scratch),
            blocks: scratch.alloc_slice_fill_default(count),
            pending: Scratch::new_in(scratch),
            handler_lists: FxHashMap::default(),
            is_sealed: false,
            returned: None,
            offset: 0,
            steps: 0,
        };
        translation.receive_parameters(&parameters)?;
        translation.fall_to(0)?;
        while let Some((position, catches, block)) = translation.pending.pop() {
            translation.fill(position, catches, block)?;
        }
        let mut body = translation.ssa.finish().map_err(|unfinished| match unfinished {
            Unfinished::BadRead(read) => bad_read(read),
            Unfinished::TooLarge => LiftError::TooLarge,
        })?;
        body.parameters = parameters;
        kinds::assign(program, &mut body)?;
        Ok(body)
    }
}

fn category(ty: TypeId) -> Category {
    Category::of(ty.kind())
}

fn bad_read(BadRead { variable, offset, found, .. }: BadRead) -> LiftError {
    match found {
        Some(_) => LiftError::SplitValue(offset),
        None => LiftError::UnsetRegister { offset, register: variable.0 },
    }
}

/// The element as an `Op` has it, and what a register needs to hold one.
fn element_of(element: Element) -> (Option<Primitive>, Category) {
    match element {
        Element::Any(Category::Object) => (None, Category::Object),
        Element::Any(Category::Narrow) => (Some(Primitive::Int), Category::Narrow),
        Element::Any(Category::Wide) => (Some(Primitive::Long), Category::Wide),
        Element::Small(Primitive::Boolean) => (Some(Primitive::Byte), Category::Narrow),
        Element::Small(small) => (Some(small), Category::Narrow),
    }
}

impl Translation<'_> {
    fn receive_parameters(&mut self, parameters: &[TypeId]) -> Result<()> {
        let width = parameters.iter().map(|ty| usize::from(ty.kind().width())).sum::<usize>();
        if width != usize::from(self.flow.code.arguments) {
            return Err(Error::Malformed("the count of a method's arguments").into());
        }
        for (value, ty) in (0..).map(Value).zip(parameters) {
            for half in [value, self.second_half].into_iter().take(ty.kind().width().into()) {
                let register = self.first_argument() + self.fixed.len() as u32;
                let is_fixed = !self.flow.is_written(register);
                if !is_fixed {
                    self.ssa.write(Variable(register), half);
                }
                self.name(half, register, 0);
                self.fixed.push(is_fixed.then_some(half));
            }
        }
        Ok(())
    }

    fn first_argument(&self) -> u32 {
        (self.flow.code.registers - self.flow.code.arguments).into()
    }

    fn fill(&mut self, position: usize, catches: bool, block: BlockId) -> Result<()> {
        let first = &self.flow.instructions[position];
        self.ssa.enter(block);
        (self.is_sealed, self.returned, self.offset) = (false, None, first.offset);
        if !catches {
            return self.run_from(position);
        }
        let caught = self.define(Op::Catch)?;
        if first.opcode.action() != Action::MoveException {
            return self.leave_to(position);
        }
        self.write(first, Category::Object, caught)?;
        self.fall_to(self.flow.after(position)?)
    }

    fn fall_to(&mut self, position: usize) -> Result<()> {
        if self.flow.is_join(position) { self.leave_to(position) } else { self.run_from(position) }
    }

    /// Translates instructions until a jump or a join.
    fn run_from(&mut self, mut position: usize) -> Result<()> {
        let flow = self.flow;
        loop {
            let instruction = &flow.instructions[position];
            self.offset = instruction.offset;
            self.translate(instruction)?;
            match (instruction.opcode.action(), instruction.operand) {
                (Action::Return(_) | Action::Throw, _) => return Ok(()),
                (Action::Goto, Operand::Target(target)) => {
                    return self.leave_to(flow.position_of(target)?);
                }
                (Action::If(_), Operand::Target(target)) => {
                    self.leave_to(flow.position_of(target)?)?;
                    return self.leave_to(flow.after(position)?);
                }
                (Action::PackedSwitch | Action::SparseSwitch, _) => {
                    for case in flow.code.cases(instruction)? {
                        self.leave_to(flow.position_of(case?.1)?)?;
                    }
                    return self.leave_to(flow.after(position)?);
                }
                _ => position = flow.after(position)?,
            }
            if flow.is_join(position) {
                return self.leave_to(position);
            }
        }
    }

    fn leave_to(&mut self, position: usize) -> Result<()> {
        let block = self.block_at(position, false);
        self.ssa.add_successor(block);
        self.spend(2)
    }

    fn block_at(&mut self, position: usize, catches: bool) -> BlockId {
        *self.blocks[position][usize::from(catches)].get_or_insert_with(|| {
            let offset = self.flow.instructions[position].offset;
            let block = self.ssa.new_block(2 * offset + 2 - u32::from(catches));
            self.pending.push((position, catches, block));
            block
        })
    }

    #[inline]
    fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps += steps;
        if self.steps > MAX_STEPS { Err(LiftError::TooLarge) } else { Ok(()) }
    }

    /// Goes on in a new block, if the current one can take no more.
    #[inline]
    fn unseal(&mut self) {
        if std::mem::take(&mut self.is_sealed) {
            let block = self.ssa.new_block(2 * self.offset + 2);
            self.ssa.add_successor(block);
            self.ssa.enter(block);
        }
    }

    /// Gives the current block the handlers of the current instruction, if it has any.
    fn attach_handlers(&mut self) -> Result<()> {
        let Some(range) = self.flow.try_at(self.offset) else { return Ok(()) };
        if !self.handler_lists.contains_key(&range.list) {
            let mut handlers = Vec::new();
            for handler in self.flow.code.handlers(range)? {
                let wala_dex::Handler { class, target } = handler?;
                handlers.push(Handler {
                    class: class.map(|class| self.pool.class(class)).transpose()?,
                    block: self.block_at(self.flow.position_of(target)?, true),
                });
            }
            let count = handlers.len();
            let list = self.ssa.new_handler_list(handlers.into());
            self.handler_lists.insert(range.list, (list, count));
        }
        let (list, count) = self.handler_lists[&range.list];
        self.ssa.set_handlers(list);
        self.is_sealed = true;
        self.spend(2 + count)
    }

    #[inline]
    fn emit(&mut self, op: Op, has_result: bool) -> Result<Option<Value>> {
        self.unseal();
        if op.may_throw() {
            self.attach_handlers()?;
        }
        Ok(self.ssa.emit(self.offset, op, has_result.then_some(UNTYPED)))
    }

    #[inline]
    fn define(&mut self, op: Op) -> Result<Value> {
        Ok(self.emit(op, true)?.expect("it was given a kind"))
    }

    fn int(&mut self, number: i32) -> Result<Value> {
        self.define(Op::Constant(Constant::Int(number)))
    }

    #[inline]
    fn translate(&mut self, instruction: &Instruction) -> Result<()> {
        let (action, registers) = (instruction.opcode.action(), instruction.registers);
        let returned = self.returned.take();
        let value = match (action, instruction.operand) {
            (Action::Nop | Action::Goto, _) => None,
            (Action::Move(category), _) => Some(self.read(registers.at(1), category)?),
            (Action::MoveResult(category), _) => {
                let fitting = returned.filter(|it| it.1 == category);
                Some(fitting.ok_or(LiftError::NothingToMove(self.offset))?.0)
            }
            (Action::MoveException, _) => return Err(LiftError::NothingToMove(self.offset)),
            (Action::FillArray, _) => return self.fill_array(instruction),
            (Action::FilledNewArray, Operand::Index(ty)) => {
                return self.filled_new_array(self.pool.ty(TypeIndex(ty))?, registers);
            }
            (Action::Invoke(_) | Action::InvokePolymorphic | Action::InvokeCustom, _) => {
                let op = self.call(instruction)?;
                let result = op.result_kind(self.pool.program).map(Category::of);
                self.returned = self.emit(op, result.is_some())?.zip(result);
                None
            }
            _ => {
                let op = self.op(instruction)?;
                self.emit(op, action.writes().is_some())?
            }
        };
        match value.zip(action.writes()) {
            Some((value, category)) => self.write(instruction, category, value),
            None => Ok(()),
        }
    }

    /// Reads an instruction's operands and returns what it does.
    #[inline]
    fn op(&mut self, instruction: &Instruction) -> Result<Op> {
        use Category::{Narrow, Object};
        let (pool, offset, registers) = (self.pool, self.offset, instruction.registers);
        let at = |position| registers.at(position);
        let from_end = |back: usize| registers.at(registers.count() - 1 - back);
        let field = |index, expected| match pool.field(FieldIndex(index))? {
            field if category(field.ty) == expected => Ok(field),
            _ => Err(Error::BadOperand { offset }),
        };
        Ok(match (instruction.opcode.action(), instruction.operand) {
            (Action::Const, Operand::Literal(bits)) => Op::Constant(Constant::Int(bits as i32)),
            (Action::ConstWide, Operand::Literal(bits)) => Op::Constant(Constant::Long(bits)),
            (Action::ConstString, Operand::Index(index)) => {
                Op::Constant(Constant::String(pool.symbol(StringIndex(index))?))
            }
            (Action::ConstClass, Operand::Index(index)) => {
                Op::Constant(Constant::Class(pool.ty(TypeIndex(index))?))
            }
            (Action::ConstMethodHandle, Operand::Index(index)) => {
                Op::Constant(Constant::MethodHandle(pool.handle(HandleIndex(index))?))
            }
            (Action::ConstMethodType, Operand::Index(index)) => {
                Op::Constant(Constant::MethodType(pool.descriptor(ProtoIndex(index))?))
            }
            (Action::Return(category), _) if category != self.result => {
                return Err(LiftError::WrongReturn(offset));
            }
            (Action::Return(category), _) => {
                Op::Return(category.map(|category| self.read(at(0), category)).transpose()?)
            }
            (Action::MonitorEnter, _) => Op::MonitorEnter { object: self.read(at(0), Object)? },
            (Action::MonitorExit, _) => Op::MonitorExit { object: self.read(at(0), Object)? },
            (Action::CheckCast, Operand::Index(index)) => {
                Op::Cast { ty: pool.class(TypeIndex(index))?, value: self.read(at(0), Object)? }
            }
            (Action::InstanceOf, Operand::Index(index)) => Op::InstanceOf {
                ty: pool.class(TypeIndex(index))?,
                value: self.read(at(1), Object)?,
            },
            (Action::ArrayLength, _) => Op::ArrayLength { array: self.read(at(1), Object)? },
            (Action::New, Operand::Index(index)) => match pool.ty(TypeIndex(index))? {
                ty if pool.program.shape(ty) == Shape::Class => Op::New(ty),
                _ => return Err(LiftError::BadAllocation(offset)),
            },
            (Action::NewArray, Operand::Index(index)) => match pool.ty(TypeIndex(index))? {
                ty if pool.program.has_dimensions(ty, 1) => {
                    Op::NewArray { ty, lengths: smallvec![self.read(at(1), Narrow)?] }
                }
                _ => return Err(LiftError::BadAllocation(offset)),
            },
            (Action::Throw, _) => Op::Throw(self.read(at(0), Object)?),
            (Action::PackedSwitch | Action::SparseSwitch, _) => {
                let keys = self.flow.code.cases(instruction)?.map(|case| Ok(case?.0));
                Op::Switch { keys: keys.collect::<Result<_>>()?, value: self.read(at(0), Narrow)? }
            }
            (Action::Compare(comparison, kind), _) => Op::Compare {
                comparison,
                kind,
                left: self.read(at(1), Category::of(kind))?,
                right: self.read(at(2), Category::of(kind))?,
            },
            (Action::If(condition), _) => Op::If {
                condition,
                left: self.read(at(0), Narrow)?,
                right: (registers.count() > 1).then(|| self.read(at(1), Narrow)).transpose()?,
            },
            (Action::ArrayLoad(element), _) => Op::ArrayLoad {
                element: element_of(element).0,
                array: self.read(at(1), Object)?,
                index: self.read(at(2), Narrow)?,
            },
            (Action::ArrayStore(element), _) => Op::ArrayStore {
                element: element_of(element).0,
                array: self.read(at(1), Object)?,
                index: self.read(at(2), Narrow)?,
                value: self.read(at(0), element_of(element).1)?,
            },
            (Action::GetField(category), Operand::Index(index)) => Op::GetField {
                field: field(index, category)?,
                object: (registers.count() > 1).then(|| self.read(at(1), Object)).transpose()?,
            },
            (Action::PutField(category), Operand::Index(index)) => Op::PutField {
                field: field(index, category)?,
                object: (registers.count() > 1).then(|| self.read(at(1), Object)).transpose()?,
                value: self.read(at(0), category)?,
            },
            (Action::Negate(kind), _) => {
                Op::Negate { kind, value: self.read(at(1), Category::of(kind))? }
            }
            (Action::Not(kind), _) => Op::Binary {
                op: BinaryOp::Xor,
                kind,
                left: self.read(at(1), Category::of(kind))?,
                right: self.define(Op::Constant(Constant::number(kind, -1)))?,
            },
            (Action::Convert(from, to), _) => {
                Op::Convert { from, to, value: self.read(at(1), Category::of(from))? }
            }
            (Action::Binary(op, kind), Operand::Literal(number)) => Op::Binary {
                op,
                kind,
                left: self.read(at(1), Narrow)?,
                right: self.int(number as i32)?,
            },
            (Action::Binary(op, kind), _) => {
                let right = if op.is_shift() { Narrow } else { Category::of(kind) };
                Op::Binary {
                    op,
                    kind,
                    left: self.read(from_end(1), Category::of(kind))?,
                    right: self.read(from_end(0), right)?,
                }
            }
            (Action::ReverseSubtract, Operand::Literal(number)) => Op::Binary {
                op: BinaryOp::Sub,
                kind: Kind::Int,
                left: self.int(number as i32)?,
                right: self.read(at(1), Narrow)?,
            },
            (action, operand) => unreachable!("the opcode table gives {action:?} no {operand:?}"),
        })
    }

    fn call(&mut self, instruction: &Instruction) -> Result<Op> {
        let (pool, registers) = (self.pool, instruction.registers);
        let (kind, method) = match (instruction.opcode.action(), instruction.operand) {
            (Action::Invoke(dispatch), Operand::Index(index)) => {
                let method = pool.method(MethodIndex(index))?;
                match dispatch {
                    Dispatch::Virtual => (InvokeKind::Virtual, method),
                    Dispatch::Interface => (InvokeKind::Interface, method),
                    Dispatch::Static => (InvokeKind::Static, method),
                    // It starts at the superclass even if it names the class that it is in.
                    Dispatch::Super
                        if method.class == self.class.id && !self.class.is_interface() =>
                    {
                        let class = self.class.superclass.unwrap_or(method.class);
                        (InvokeKind::Special, MethodRef { class, ..method })
                    }
                    Dispatch::Super | Dispatch::Direct => (InvokeKind::Special, method),
                }
            }
            (_, Operand::MethodAndProto(index, proto)) => {
                let descriptor = pool.descriptor(ProtoIndex(proto))?;
                (InvokeKind::Virtual, MethodRef { descriptor, ..pool.method(MethodIndex(index))? })
            }
            (_, Operand::Index(index)) => {
                let (name, descriptor, bootstrap) = pool.call_site(CallSiteIndex(index))?;
                self.spend(bootstrap.arguments.len())?;
                let arguments = self.arguments(false, descriptor, registers)?;
                let bootstrap = Box::new(bootstrap);
                return Ok(Op::InvokeDynamic { name, descriptor, bootstrap, arguments });
            }
            (action, operand) => unreachable!("the opcode table gives {action:?} no {operand:?}"),
        };
        let arguments = self.arguments(kind != InvokeKind::Static, method.descriptor, registers)?;
        Ok(Op::Invoke { kind, method, arguments })
    }

    fn arguments(
        &mut self,
        has_receiver: bool,
        descriptor: Descriptor,
        registers: Registers,
    ) -> Result<SmallVec<[Value; 4]>> {
        let wrong = LiftError::WrongArguments(self.offset);
        let parameters = self.pool.program.signature(descriptor).parameters.iter().copied();
        let (mut registers, mut arguments) = (registers.iter(), SmallVec::new());
        for ty in has_receiver.then_some(TypeId::OBJECT).into_iter().chain(parameters) {
            let Some(first) = registers.next() else { return Err(wrong) };
            if category(ty) == Category::Wide && registers.next() != Some(first + 1) {
                return Err(wrong);
            }
            arguments.push(self.read(first, category(ty))?);
        }
        self.spend(arguments.len() / 4)?;
        if registers.next().is_some() { Err(wrong) } else { Ok(arguments) }
    }

    fn filled_new_array(&mut self, ty: TypeId, registers: Registers) -> Result<()> {
        let element = self.pool.program.element_type(ty);
        let element = element.filter(|element| category(*element) != Category::Wide);
        let element = match element.ok_or(LiftError::BadAllocation(self.offset))?.as_primitive() {
            Some(Primitive::Boolean) => Some(Primitive::Byte),
            other => other,
        };
        self.spend(2 * registers.count())?;
        let lengths = smallvec![self.int(registers.count() as i32)?];
        let array = self.define(Op::NewArray { ty, lengths })?;
        for (position, register) in (0..).zip(registers.iter()) {
            let (index, value) = (self.int(position)?, self.read(register, Category::Narrow)?);
            self.emit(Op::ArrayStore { element, array, index, value }, false)?;
        }
        self.returned = Some((array, Category::Object));
        Ok(())
    }

    /// A store for each element, as a Java compiler writes it. Each comes right after its constant.
    fn fill_array(&mut self, instruction: &Instruction) -> Result<()> {
        let data = self.flow.code.array_data(instruction)?;
        self.spend(3 * data.count())?;
        let array = self.read(instruction.registers.at(0), Category::Object)?;
        let element = Some(match data.width {
            1 => Primitive::Byte,
            2 => Primitive::Short,
            4 => Primitive::Int,
            _ => Primitive::Long,
        });
        for position in 0..data.count() {
            let index = self.int(position as i32)?;
            let value = match data.at(position) {
                bits if data.width == 8 => self.define(Op::Constant(Constant::Long(bits)))?,
                bits => self.int(bits as i32)?,
            };
            self.emit(Op::ArrayStore { element, array, index, value }, false)?;
        }
        Ok(())
    }

    #[inline]
    fn read(&mut self, register: u32, category: Category) -> Result<Value> {
        let value = self.read_half(register, UNTYPED)?;
        if category == Category::Wide {
            self.read_half(register + 1, SECOND_HALF)?;
        }
        self.name(value, register, self.offset);
        Ok(value)
    }

    #[inline]
    fn read_half(&mut self, register: u32, kind: Kind) -> Result<Value> {
        let argument = register.checked_sub(self.first_argument());
        match argument.and_then(|argument| *self.fixed.get(argument as usize)?) {
            Some(value) if self.ssa.kind(value) == kind => Ok(value),
            Some(_) => Err(LiftError::SplitValue(self.offset)),
            None => self.ssa.read(self.variable(register)?, kind, self.offset).map_err(bad_read),
        }
    }

    /// Writes an instruction's first register.
    #[inline]
    fn write(&mut self, instruction: &Instruction, category: Category, value: Value) -> Result<()> {
        let register = instruction.registers.at(0);
        self.unseal();
        self.ssa.write(self.variable(register)?, value);
        if category == Category::Wide {
            self.ssa.write(self.variable(register + 1)?, self.second_half);
        }
        self.name(value, register, instruction.offset + u32::from(instruction.length));
        Ok(())
    }

    #[inline]
    fn variable(&self, register: u32) -> Result<Variable> {
        match register < self.flow.code.registers.into() {
            true => Ok(Variable(register)),
            false => Err(LiftError::NoSuchRegister { offset: self.offset, register }),
        }
    }

    #[inline]
    fn name(&mut self, value: Value, register: u32, offset: u32) {
        if let Some(name) = self.names.at(register, offset) {
            self.ssa.name(value, name);
        }
    }
}
