//! Finds a body's constants, and the branches that they rule out.
//!
//! This is the conditional constant propagation of Wegman and Zadeck (1991), by rounds. It also
//! knows the bounds of a masked or a random number, and the constant that a callee returns.

use std::cmp::Ordering;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use wala_ir::ssa::{Block, BlockId, Body, Constant, Op, Value};
use wala_ir::{
    BinaryOp, Condition, InvokeKind, Kind, MethodRef, Primitive, Program, Subtype, Symbol, TypeId,
};

use super::path::{Slot, hash};

const RANDOM: [&str; 3] =
    ["java/util/Random", "java/security/SecureRandom", "java/util/concurrent/ThreadLocalRandom"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Known {
    /// No code that can run has defined it yet.
    Nothing,
    Number(i64),
    /// A number from zero up to this one.
    AtMost(i64),
    /// A box of this number.
    Boxed(i64),
    Text(Symbol),
    /// A new array of this length.
    Array(i64),
    Null,
    Anything,
}

impl Known {
    fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nothing, only) | (only, Self::Nothing) => only,
            _ if self == other => self,
            (Self::AtMost(most), any) | (any, Self::AtMost(most)) => match any.bounds() {
                Some((0.., other)) => Self::AtMost(most.max(other)),
                _ => Self::Anything,
            },
            _ => Self::Anything,
        }
    }

    /// The least and the greatest that it can be.
    fn bounds(self) -> Option<(i64, i64)> {
        match self {
            Self::Number(number) => Some((number, number)),
            Self::AtMost(most) => Some((0, most)),
            _ => None,
        }
    }

    fn of(constant: &Constant) -> Self {
        match *constant {
            Constant::Int(number) => Self::Number(number.into()),
            Constant::Long(number) => Self::Number(number),
            Constant::String(text) => Self::Text(text),
            Constant::Null => Self::Null,
            _ => Self::Anything,
        }
    }
}

pub(super) struct Folding<'a> {
    program: &'a Program,
    values: Vec<Known>,
    live: FixedBitSet,
    edges: FxHashSet<(BlockId, BlockId)>,
}

impl<'a> Folding<'a> {
    /// `result_at` gives the number that the call at an offset always returns.
    pub fn new(program: &'a Program, body: &Body, result_at: &dyn Fn(u32) -> Option<i64>) -> Self {
        let mut values = vec![Known::Nothing; body.value_count()];
        values[..body.parameters().len()].fill(Known::Anything);
        let live = FixedBitSet::with_capacity(body.blocks().len());
        let mut folding = Self { program, values, live, edges: FxHashSet::default() };
        folding.live.insert(BlockId::ENTRY.index());
        while body.blocks().fold(false, |changed, (id, block)| {
            (folding.is_live(id) && folding.visit(body, id, block, result_at)) | changed
        }) {}
        folding
    }

    pub fn is_live(&self, block: BlockId) -> bool {
        self.live.contains(block.index())
    }

    pub fn is_taken(&self, from: BlockId, to: BlockId) -> bool {
        self.edges.contains(&(from, to))
    }

    pub fn number(&self, value: Value) -> Option<i64> {
        match self.values[value.index()] {
            Known::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The number that the body always returns.
    pub fn result(&self, body: &Body) -> Option<i64> {
        let blocks = body.blocks().filter(|(id, _)| self.is_live(*id));
        let ends = blocks.filter_map(|(_, block)| body.instructions_of(block).last());
        let results = ends.filter_map(|last| match last.op {
            Op::Return(Some(value)) => Some(self.values[value.index()]),
            _ => None,
        });
        match results.fold(Known::Nothing, Known::join) {
            Known::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The slot that a value selects as a key or an index.
    pub fn key(&self, value: Value) -> Slot {
        match self.values[value.index()] {
            Known::Number(number) | Known::Boxed(number) => Slot::index(number),
            Known::Text(text) => Slot::key(hash(self.program.text(text))),
            _ => Slot::ELEMENTS,
        }
    }

    /// Says whether it has learned anything.
    fn visit(
        &mut self,
        body: &Body,
        id: BlockId,
        block: &Block,
        result_at: &dyn Fn(u32) -> Option<i64>,
    ) -> bool {
        let mut changed = false;
        for phi in &block.phis {
            let incoming = block.predecessors.iter().zip(&phi.operands);
            let taken = incoming.filter(|(from, _)| self.is_taken(**from, id));
            let known =
                taken.map(|(_, it)| self.values[it.index()]).fold(Known::Nothing, Known::join);
            changed |= self.raise(phi.result, known);
        }
        let instructions = body.instructions_of(block);
        for instruction in instructions {
            if let Some(result) = instruction.result {
                let is_call = matches!(instruction.op, Op::Invoke { .. });
                let returned =
                    || is_call.then(|| result_at(instruction.offset))?.map(Known::Number);
                let known = self.evaluate(&instruction.op).or_else(returned);
                changed |= self.raise(result, known.unwrap_or(Known::Anything));
            }
        }
        let may_take = |at| instructions.last().is_none_or(|last| self.may_take(&last.op, at));
        let successors = block.successors.iter().enumerate().filter(|(at, _)| may_take(*at));
        let successors: SmallVec<[_; 2]> = successors.map(|(_, next)| *next).collect();
        let is_safe = instructions.last().is_some_and(|last| self.is_safe(&last.op));
        let handlers = body.handlers_of(block).iter();
        let handlers = handlers.filter(|it| !is_safe || self.may_catch_error(it.class));
        let handlers: SmallVec<[_; 2]> = handlers.map(|handler| handler.block).collect();
        for next in successors.into_iter().chain(handlers) {
            self.live.insert(next.index());
            changed |= self.edges.insert((id, next));
        }
        changed
    }

    fn raise(&mut self, value: Value, known: Known) -> bool {
        let joined = self.values[value.index()].join(known);
        std::mem::replace(&mut self.values[value.index()], joined) != joined
    }

    /// Whether it is a use of an array that throws no exception, though maybe an error.
    fn is_safe(&self, op: &Op) -> bool {
        match *op {
            Op::NewArray { .. } => matches!(self.evaluate(op), Some(Known::Array(_))),
            Op::ArrayLoad { array, index, .. } => matches!(
                (self.values[array.index()], self.values[index.index()].bounds()),
                (Known::Array(length), Some((0.., most))) if most < length
            ),
            _ => false,
        }
    }

    fn may_catch_error(&self, class: Option<TypeId>) -> bool {
        let exception = self.program.type_named("java/lang/Exception");
        class.is_none_or(|it| self.program.subtype(it, exception) != Subtype::Yes)
    }

    /// Whether the last instruction of a block may go to the successor at this position.
    fn may_take(&self, op: &Op, successor: usize) -> bool {
        match op {
            Op::If { condition, left, right } => {
                let right = right.map(|right| self.values[right.index()]);
                let sides = match (self.values[left.index()], right) {
                    (Known::Null, None) => Some(((0, 0), (0, 0))),
                    (Known::Text(_) | Known::Boxed(_), None) => Some(((1, 1), (0, 0))),
                    (left, right) => left.bounds().zip(right.map_or(Some((0, 0)), Known::bounds)),
                };
                let Some((left, right)) = sides else { return true };
                let (first, last) = (left.0.cmp(&right.1), left.1.cmp(&right.0));
                let orders = [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter();
                let mut possible = orders.filter(|it| (first..=last).contains(it));
                possible.any(|order| holds(*condition, order) == (successor == 0))
            }
            Op::Switch { value, keys } => {
                let Some((least, most)) = self.values[value.index()].bounds() else { return true };
                let fits = |key: &i32| (least..=most).contains(&i64::from(*key));
                keys.get(successor).map_or_else(|| least < most || !keys.iter().any(fits), fits)
            }
            _ => true,
        }
    }

    fn evaluate(&self, op: &Op) -> Option<Known> {
        let number = match *op {
            Op::Constant(ref constant) => return Some(Known::of(constant)),
            Op::NewArray { ref lengths, .. } => {
                let length = self.number(*lengths.first().filter(|_| lengths.len() == 1)?)?;
                return (length >= 0).then_some(Known::Array(length));
            }
            Op::Cast { value, .. } => return Some(self.values[value.index()]),
            Op::Invoke { kind, method, ref arguments } => {
                return self.call(kind, method, arguments);
            }
            Op::Binary { op: BinaryOp::And, left, right, .. }
                if self.number(left).is_none() || self.number(right).is_none() =>
            {
                let mask = self.number(left).or(self.number(right))?;
                return (mask >= 0).then_some(Known::AtMost(mask));
            }
            Op::Binary { op, kind, left, right } => {
                binary(op, kind, self.number(left)?, self.number(right)?)?
            }
            Op::Negate { kind, value } => binary(BinaryOp::Sub, kind, 0, self.number(value)?)?,
            Op::Compare { left, right, .. } => self.number(left)?.cmp(&self.number(right)?) as i64,
            Op::Convert { to, value, .. } => match (to, self.number(value)?) {
                (Primitive::Long, number) => number,
                (Primitive::Int, number) => (number as i32).into(),
                (Primitive::Char, number) => (number as u16).into(),
                (Primitive::Short, number) => (number as i16).into(),
                (Primitive::Byte, number) => (number as i8).into(),
                _ => return None,
            },
            _ => return None,
        };
        Some(Known::Number(number))
    }

    /// Boxing, random numbers, and the methods of `String` that a `switch` or a test of a constant uses.
    fn call(&self, kind: InvokeKind, method: MethodRef, arguments: &[Value]) -> Option<Known> {
        let program = self.program;
        let known = |at: usize| arguments.get(at).map(|value| self.values[value.index()]);
        match known(0)? {
            _ if program.text(method.name) == "nextInt" => match known(1)? {
                Known::Number(bound @ 1..)
                    if arguments.len() == 2
                        && RANDOM.contains(&program.internal_name(method.class)) =>
                {
                    Some(Known::AtMost(bound - 1))
                }
                _ => None,
            },
            Known::Number(number) if kind == InvokeKind::Static => {
                let boxes = program.internal_name(method.class) == "java/lang/Integer"
                    && program.text(method.name) == "valueOf";
                boxes.then_some(Known::Boxed(number))
            }
            Known::Text(text) if method.class == TypeId::STRING && kind != InvokeKind::Static => {
                let mut units = program.text(text).encode_utf16();
                Some(Known::Number(match (program.text(method.name), known(1)) {
                    ("length", None) => units.count() as i64,
                    ("isEmpty", None) => units.next().is_none().into(),
                    ("charAt", Some(Known::Number(at))) => units.nth(at.try_into().ok()?)?.into(),
                    ("equals", Some(Known::Text(other))) => (text == other).into(),
                    ("hashCode", None) => {
                        let mix = |sum: i32, unit| sum.wrapping_mul(31).wrapping_add(unit);
                        units.map(i32::from).fold(0, mix).into()
                    }
                    _ => return None,
                }))
            }
            _ => None,
        }
    }
}

fn holds(condition: Condition, order: Ordering) -> bool {
    match condition {
        Condition::Eq => order.is_eq(),
        Condition::Ne => order.is_ne(),
        Condition::Lt => order.is_lt(),
        Condition::Ge => order.is_ge(),
        Condition::Gt => order.is_gt(),
        Condition::Le => order.is_le(),
    }
}

fn binary(op: BinaryOp, kind: Kind, left: i64, right: i64) -> Option<i64> {
    let is_int = kind == Kind::Int;
    let distance = right as u32 & if is_int { 31 } else { 63 };
    let result = match op {
        BinaryOp::Div | BinaryOp::Rem if right == 0 => return None,
        BinaryOp::Add => left.wrapping_add(right),
        BinaryOp::Sub => left.wrapping_sub(right),
        BinaryOp::Mul => left.wrapping_mul(right),
        BinaryOp::Div => left.wrapping_div(right),
        BinaryOp::Rem => left.wrapping_rem(right),
        BinaryOp::Shl => left << distance,
        BinaryOp::Shr => left >> distance,
        BinaryOp::Ushr if is_int => (left as u32 >> distance).into(),
        BinaryOp::Ushr => (left as u64 >> distance) as i64,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
    };
    Some(if is_int { (result as i32).into() } else { result })
}
