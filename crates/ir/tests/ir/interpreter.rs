//! Runs SSA bodies over ints, longs, arrays of them, and exceptions.

use std::cell::RefCell;
use std::rc::Rc;

use wala_ir::ssa::{BlockId, Body, Constant, Op, Value};
use wala_ir::{BinaryOp, Condition, Kind, Primitive, Program, Subtype, Symbol, TypeId};

#[derive(Debug, Clone)]
pub enum Datum {
    /// An int is kept sign-extended.
    Number(i64),
    Null,
    Array(Rc<RefCell<Vec<i64>>>),
    Object(TypeId),
}

/// An error is the class of the exception.
pub type Outcome = Result<Option<Datum>, TypeId>;

pub fn run(program: &Program, body: &Body, arguments: Vec<Datum>) -> Outcome {
    let mut frame = Frame { program, values: arguments.into_iter().map(Some).collect() };
    frame.values.resize(body.value_count(), None);
    let (mut current, mut thrown) = (BlockId::ENTRY, None);
    for _ in 0..1_000_000 {
        let block = body.block(current);
        let instructions = body.instructions_of(block);
        let mut next = block.successors.first().copied();
        for (position, instruction) in instructions.iter().enumerate() {
            let outcome = match &instruction.op {
                Op::Return(value) => return Ok(value.map(|value| frame.get(value))),
                Op::Catch => Ok(Some(Datum::Object(thrown.take().expect("an exception")))),
                op @ (Op::If { .. } | Op::Switch { .. }) => {
                    next = Some(block.successors[frame.choice(op)]);
                    Ok(None)
                }
                op => frame.evaluate(op),
            };
            if let Some(result) = instruction.result {
                frame.values[result.index()] = outcome.clone().ok().flatten();
            }
            if let Err(class) = outcome {
                let is_last = position + 1 == instructions.len();
                let handler = body.handlers_of(block).iter().find(|handler| {
                    is_last
                        && handler
                            .class
                            .is_none_or(|caught| program.subtype(class, caught) == Subtype::Yes)
                });
                (next, thrown) = (Some(handler.ok_or(class)?.block), Some(class));
                break;
            }
        }
        let next = next.expect("a successor");
        let target = body.block(next);
        let edge = target.predecessors.iter().position(|from| *from == current).expect("an edge");
        let incoming: Vec<_> =
            target.phis.iter().map(|phi| frame.get(phi.operands[edge])).collect();
        for (phi, datum) in target.phis.iter().zip(incoming) {
            frame.values[phi.result.index()] = Some(datum);
        }
        current = next;
    }
    panic!("the body does not end")
}

struct Frame<'p> {
    program: &'p Program,
    values: Vec<Option<Datum>>,
}

impl Frame<'_> {
    fn get(&self, value: Value) -> Datum {
        self.values[value.index()].clone().unwrap_or_else(|| panic!("{value:?} is undefined"))
    }

    fn number(&self, value: Value) -> i64 {
        match self.get(value) {
            Datum::Number(number) => number,
            other => panic!("{other:?} is not a number"),
        }
    }

    fn exception(&self, name: &str) -> TypeId {
        self.program.type_named(&format!("java/lang/{name}Exception"))
    }

    fn array(&self, value: Value) -> Result<Rc<RefCell<Vec<i64>>>, TypeId> {
        match self.get(value) {
            Datum::Array(array) => Ok(array),
            _ => Err(self.exception("NullPointer")),
        }
    }

    fn index(&self, array: Value, index: Value) -> Result<usize, TypeId> {
        let length = self.array(array)?.borrow().len();
        let index = usize::try_from(self.number(index)).ok().filter(|index| *index < length);
        index.ok_or_else(|| self.exception("ArrayIndexOutOfBounds"))
    }

    /// Which successor a jump takes.
    fn choice(&self, op: &Op) -> usize {
        let comparable = |value| match self.get(value) {
            Datum::Number(number) => number,
            Datum::Null => 0,
            Datum::Array(array) => Rc::as_ptr(&array) as i64,
            Datum::Object(_) => panic!("objects have no identity here"),
        };
        match op {
            Op::If { condition, left, right } => {
                let order = comparable(*left).cmp(&right.map_or(0, comparable));
                usize::from(!match condition {
                    Condition::Eq => order.is_eq(),
                    Condition::Ne => order.is_ne(),
                    Condition::Lt => order.is_lt(),
                    Condition::Ge => order.is_ge(),
                    Condition::Gt => order.is_gt(),
                    Condition::Le => order.is_le(),
                })
            }
            Op::Switch { value, keys } => {
                keys.iter().take_while(|key| i64::from(**key) != self.number(*value)).count()
            }
            _ => unreachable!(),
        }
    }

    fn evaluate(&self, op: &Op) -> Outcome {
        let number = match *op {
            Op::Constant(Constant::Int(number)) => number.into(),
            Op::Constant(Constant::Long(number)) => number,
            Op::Constant(Constant::Null) => return Ok(Some(Datum::Null)),
            Op::Binary { op, kind, left, right } => {
                let result = binary(op, kind, self.number(left), self.number(right));
                wrap(kind, result.ok_or_else(|| self.exception("Arithmetic"))?)
            }
            Op::Negate { kind, value } => wrap(kind, self.number(value).wrapping_neg()),
            Op::Convert { to, value, .. } => match to {
                Primitive::Byte => (self.number(value) as i8).into(),
                Primitive::Short => (self.number(value) as i16).into(),
                Primitive::Char => (self.number(value) as u16).into(),
                _ => wrap(to.kind(), self.number(value)),
            },
            Op::Compare { left, right, .. } => self.number(left).cmp(&self.number(right)) as i64,
            Op::ArrayLength { array } => self.array(array)?.borrow().len() as i64,
            Op::ArrayLoad { array, index, .. } => {
                self.array(array)?.borrow()[self.index(array, index)?]
            }
            _ => return self.perform(op),
        };
        Ok(Some(Datum::Number(number)))
    }

    fn perform(&self, op: &Op) -> Outcome {
        match op {
            Op::New(ty) => Ok(Some(Datum::Object(*ty))),
            Op::NewArray { lengths, .. } => match usize::try_from(self.number(lengths[0])) {
                Ok(length) => Ok(Some(Datum::Array(Rc::new(vec![0; length].into())))),
                Err(_) => Err(self.exception("NegativeArraySize")),
            },
            Op::ArrayStore { array, index, value, .. } => {
                let index = self.index(*array, *index)?;
                self.array(*array)?.borrow_mut()[index] = self.number(*value);
                Ok(None)
            }
            Op::Throw(value) => match self.get(*value) {
                Datum::Object(class) => Err(class),
                _ => Err(self.exception("NullPointer")),
            },
            Op::Invoke { method, .. } if method.name == Symbol::CONSTRUCTOR => Ok(None),
            Op::Invoke { method, arguments, .. } => {
                let callee = self.program.resolve_method(*method).expect("a callee");
                let body = self.program.body(callee).unwrap().unwrap();
                run(self.program, &body, arguments.iter().map(|value| self.get(*value)).collect())
            }
            _ => panic!("{op:?} is not interpreted"),
        }
    }
}

fn wrap(kind: Kind, number: i64) -> i64 {
    if kind == Kind::Int { (number as i32).into() } else { number }
}

fn binary(op: BinaryOp, kind: Kind, left: i64, right: i64) -> Option<i64> {
    let distance = right & if kind == Kind::Int { 31 } else { 63 };
    Some(match op {
        BinaryOp::Div | BinaryOp::Rem if right == 0 => return None,
        BinaryOp::Add => left.wrapping_add(right),
        BinaryOp::Sub => left.wrapping_sub(right),
        BinaryOp::Mul => left.wrapping_mul(right),
        BinaryOp::Div => left.wrapping_div(right),
        BinaryOp::Rem => left.wrapping_rem(right),
        BinaryOp::Shl => left << distance,
        BinaryOp::Shr => left >> distance,
        BinaryOp::Ushr if kind == Kind::Int => (left as u32 >> distance).into(),
        BinaryOp::Ushr => (left as u64 >> distance) as i64,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
    })
}
