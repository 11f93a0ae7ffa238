//! Finds a body's constants, and the branches that they rule out.
//!
//! This is the conditional constant propagation of Wegman and Zadeck (1991), by rounds.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;
use wala_ir::ssa::{Block, BlockId, Body, Constant, Op, Value};
use wala_ir::{
    BinaryOp, Condition, InvokeKind, Kind, MethodRef, Primitive, Program, Symbol, TypeId,
};

use super::path::{Slot, hash};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Known {
    /// No code that can run has defined it yet.
    Nothing,
    Number(i64),
    /// A box of this number.
    Boxed(i64),
    Text(Symbol),
    Null,
    Anything,
}

impl Known {
    fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nothing, only) | (only, Self::Nothing) => only,
            _ if self == other => self,
            _ => Self::Anything,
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
    pub fn new(program: &'a Program, body: &Body) -> Self {
        let mut values = vec![Known::Nothing; body.value_count()];
        values[..body.parameters().len()].fill(Known::Anything);
        let live = FixedBitSet::with_capacity(body.blocks().len());
        let mut folding = Self { program, values, live, edges: FxHashSet::default() };
        folding.live.insert(BlockId::ENTRY.index());
        while body.blocks().fold(false, |changed, (id, block)| {
            (folding.is_live(id) && folding.visit(body, id, block)) | changed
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

    /// The slot that a value selects as a key or an index.
    pub fn key(&self, value: Value) -> Slot {
        match self.values[value.index()] {
            Known::Number(number) | Known::Boxed(number) => Slot::index(number),
            Known::Text(text) => Slot::key(hash(self.program.text(text))),
            _ => Slot::ELEMENTS,
        }
    }

    /// Says whether it has learned anything.
    fn visit(&mut self, body: &Body, id: BlockId, block: &Block) -> bool {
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
                let known = self.evaluate(&instruction.op).unwrap_or(Known::Anything);
                changed |= self.raise(result, known);
            }
        }
        let only = instructions.last().and_then(|last| self.only_successor(&last.op));
        let successors = block.successors.iter().enumerate();
        let successors = successors.filter(|(at, _)| only.is_none_or(|only| only == *at));
        let handlers = body.handlers_of(block).iter().map(|handler| handler.block);
        for next in successors.map(|(_, next)| *next).chain(handlers) {
            self.live.insert(next.index());
            changed |= self.edges.insert((id, next));
        }
        changed
    }

    fn raise(&mut self, value: Value, known: Known) -> bool {
        let joined = self.values[value.index()].join(known);
        std::mem::replace(&mut self.values[value.index()], joined) != joined
    }

    fn only_successor(&self, op: &Op) -> Option<usize> {
        match op {
            Op::If { condition, left, right } => {
                let right = right.map(|right| self.values[right.index()]);
                let order = match (self.values[left.index()], right) {
                    (Known::Number(left), Some(Known::Number(right))) => left.cmp(&right),
                    (Known::Number(left), None) => left.cmp(&0),
                    (Known::Null, None) => std::cmp::Ordering::Equal,
                    (Known::Text(_) | Known::Boxed(_), None) => std::cmp::Ordering::Greater,
                    _ => return None,
                };
                let holds = match condition {
                    Condition::Eq => order.is_eq(),
                    Condition::Ne => order.is_ne(),
                    Condition::Lt => order.is_lt(),
                    Condition::Ge => order.is_ge(),
                    Condition::Gt => order.is_gt(),
                    Condition::Le => order.is_le(),
                };
                Some(usize::from(!holds))
            }
            Op::Switch { value, keys } => {
                let number = self.number(*value)?;
                Some(keys.iter().position(|key| i64::from(*key) == number).unwrap_or(keys.len()))
            }
            _ => None,
        }
    }

    fn evaluate(&self, op: &Op) -> Option<Known> {
        let number = match *op {
            Op::Constant(ref constant) => return Some(Known::of(constant)),
            Op::Cast { value, .. } => return Some(self.values[value.index()]),
            Op::Invoke { kind, method, ref arguments } => {
                return self.call(kind, method, arguments);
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

    /// Boxing, and the methods of `String` that a `switch` or a test of a constant uses.
    fn call(&self, kind: InvokeKind, method: MethodRef, arguments: &[Value]) -> Option<Known> {
        let program = self.program;
        let known = |at: usize| arguments.get(at).map(|value| self.values[value.index()]);
        match known(0)? {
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
