//! Gives each value of a body that was lifted from dex its kind.
//!
//! What a value can be flows forwards from its definition, and what it must be flows backwards from
//! its uses, both through phis. One constant may serve as an int, a float and `null` at once: it
//! then becomes a value of each kind, and so does each phi on the way.

use crate::ssa::{Body, Constant, Instruction, Op, Phi, Value, ValueType};
use crate::ssa::{declared_type, operand_kinds};
use crate::{Condition, Kind, LiftError, Primitive, Program, TypeId};

const ALL: [Kind; 5] = [Kind::Int, Kind::Float, Kind::Long, Kind::Double, Kind::Reference];

/// A set of kinds, in the order of `ALL`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Kinds(u8);

impl Kinds {
    const NONE: Self = Self(0);
    const NARROW: Self = Self(0b00011);
    const WIDE: Self = Self(0b01100);
    const ZERO: Self = Self(0b10011);
    const ANY: Self = Self(0b11111);

    #[inline]
    fn of(kind: Kind) -> Self {
        Self(match kind {
            Kind::Int => 1,
            Kind::Float => 2,
            Kind::Long => 4,
            Kind::Double => 8,
            Kind::Reference => 16,
        })
    }

    #[inline]
    fn has(self, kind: Kind) -> bool {
        self.0 & Self::of(kind).0 != 0
    }

    fn first(self) -> Option<Kind> {
        ALL.get(self.0.trailing_zeros() as usize).copied()
    }

    fn iter(self) -> impl Iterator<Item = Kind> {
        ALL.into_iter().filter(move |kind| self.has(*kind))
    }
}

/// What a value can be. Arrays of two different types never meet as an array of numbers, so no
/// class needs to be loaded.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Fact {
    kinds: Kinds,
    ty: ValueType,
}

impl Fact {
    const UNSEEN: Self = Self { kinds: Kinds::ANY, ty: ValueType::Null };

    fn meet(self, other: Self) -> Self {
        let ty = match (self.ty, other.ty) {
            (ValueType::Null, only) | (only, ValueType::Null) => only,
            (a, b) if a == b => a,
            _ => ValueType::Unknown,
        };
        Self { kinds: Kinds(self.kinds.0 & other.kinds.0), ty }
    }

    fn of_type(ty: TypeId) -> Self {
        Self { kinds: Kinds::of(ty.kind()), ty: ValueType::Of(ty) }
    }

    fn of_result(program: &Program, op: &Op) -> Self {
        let kinds = match op {
            Op::Constant(Constant::Int(0)) => Kinds::ZERO,
            Op::Constant(Constant::Int(_))
            | Op::ArrayLoad { element: Some(Primitive::Int), .. } => Kinds::NARROW,
            Op::Constant(Constant::Long(_))
            | Op::ArrayLoad { element: Some(Primitive::Long), .. } => Kinds::WIDE,
            Op::ArrayLoad { element, .. } => {
                Kinds::of(element.map_or(Kind::Reference, Primitive::kind))
            }
            _ => {
                let kinds = op.result_kind(program).map_or(Kinds::NONE, Kinds::of);
                let ty = declared_type(program, op).map_or(ValueType::Unknown, ValueType::Of);
                return Self { kinds, ty };
            }
        };
        Self { kinds, ty: ValueType::Null }
    }

    /// What is known of the elements of this array.
    fn element(self, program: &Program) -> Self {
        match self.ty.known().and_then(|array| program.element_type(array)) {
            Some(element) => Self::of_type(element),
            None if self.ty == ValueType::Null => Self::UNSEEN,
            None => Self { ty: ValueType::Unknown, ..Self::UNSEEN },
        }
    }
}

pub(super) fn assign(program: &Program, body: &mut Body) -> Result<(), LiftError> {
    let facts = find_facts(program, body);
    settle_stores(program, body, &facts);
    let mut needed = find_needs(program, body, &facts)?;
    for (needed, fact) in needed.iter_mut().zip(&facts) {
        if *needed == Kinds::NONE {
            *needed = Kinds::of(fact.kinds.first().unwrap_or(Kind::Int));
        }
    }
    body.kinds.clear();
    body.kinds.extend(needed.iter().flat_map(|kinds| kinds.iter()));
    if body.kinds.len() > needed.len() {
        split(program, body, &facts, &needed)?;
    }
    for instruction in &mut body.instructions {
        if let Some(result) = instruction.result {
            retype(&mut instruction.op, body.kinds[result.index()]);
        }
    }
    Ok(())
}

fn find_facts(program: &Program, body: &Body) -> Vec<Fact> {
    let mut facts = vec![Fact::UNSEEN; body.value_count()];
    facts.iter_mut().zip(body.parameters()).for_each(|(fact, ty)| *fact = Fact::of_type(*ty));
    // From, to, and whether it is an element that flows.
    let mut flows = Vec::new();
    for instruction in &body.instructions {
        let Some(result) = instruction.result else { continue };
        facts[result.index()] = Fact::of_result(program, &instruction.op);
        if let Op::ArrayLoad { array, .. } = instruction.op {
            flows.push((array, result, true));
        }
    }
    for phi in body.blocks.iter().flat_map(|block| &block.phis) {
        flows.extend(phi.operands.iter().map(|from| (*from, phi.result, false)));
    }
    flows.sort_unstable();
    flows.dedup();
    let mut pending = Vec::from_iter(flows.iter().rev().map(|flow| flow.0));
    pending.dedup();
    while let Some(from) = pending.pop() {
        let outgoing = flows[flows.partition_point(|flow| flow.0 < from)..].iter();
        for &(_, to, is_element) in outgoing.take_while(|flow| flow.0 == from) {
            let fact = facts[from.index()];
            let met = facts[to.index()].meet(if is_element { fact.element(program) } else { fact });
            if std::mem::replace(&mut facts[to.index()], met) != met {
                pending.push(to);
            }
        }
    }
    facts
}

/// A store takes its element from the array, or from the value if the array is `null`.
fn settle_stores(program: &Program, body: &mut Body, facts: &[Fact]) {
    for position in 0..body.instructions.len() {
        let (before, [store, ..]) = body.instructions.split_at_mut(position) else { continue };
        let Op::ArrayStore { element: Some(element), array, value, .. } = &mut store.op else {
            continue;
        };
        let held = facts[array.index()].element(program).ty.known().and_then(TypeId::as_primitive);
        let kind = held.map(Primitive::kind).or(facts[value.index()].kinds.first());
        match (*element, kind, before.last_mut()) {
            (Primitive::Int, Some(Kind::Float), _) => *element = Primitive::Float,
            (Primitive::Long, Some(Kind::Double), _) => *element = Primitive::Double,
            // The data of `fill-array-data` has no sign in an array of chars.
            (Primitive::Short, _, Some(Instruction { offset, op: Op::Constant(constant), .. }))
                if held == Some(Primitive::Char) && *offset == store.offset =>
            {
                *element = Primitive::Char;
                if let Constant::Int(bits) = constant {
                    *bits &= 0xffff;
                }
            }
            _ => {}
        }
    }
}

/// Visits each operand with the kind that it must have.
#[inline]
fn for_each_use(
    program: &Program,
    (result, facts): (Option<TypeId>, &[Fact]),
    op: &mut Op,
    mut visit: impl FnMut(&mut Value, Kind),
) {
    let is_int = |value: &Value| facts[value.index()].kinds.has(Kind::Int);
    let compared = match op {
        Op::If { condition: Condition::Eq | Condition::Ne, left, right }
            if !is_int(left) || !right.iter().all(is_int) =>
        {
            Kind::Reference
        }
        _ => Kind::Int,
    };
    let mut kinds = operand_kinds(program, result, compared, op);
    op.for_each_operand_mut(|value| visit(value, kinds.next().expect("a kind for each operand")));
}

/// The kinds that each value is used as.
fn find_needs(program: &Program, body: &mut Body, facts: &[Fact]) -> Result<Vec<Kinds>, LiftError> {
    let mut needed = vec![Kinds::NONE; facts.len()];
    // Values are numbered in reading order, so this is sorted by result.
    let phis = Vec::from_iter(body.blocks.iter().flat_map(|block| &block.phis));
    let mut pending = Vec::new();
    for Instruction { offset, op, .. } in &mut body.instructions {
        for_each_use(program, (body.result, facts), op, |value, kind| pending.push((*value, kind)));
        while let Some((value, expected)) = pending.pop() {
            if needed[value.index()].has(expected) {
                continue;
            }
            needed[value.index()].0 |= Kinds::of(expected).0;
            let possible = facts[value.index()].kinds;
            if let Ok(phi) = phis.binary_search_by_key(&value, |phi| phi.result) {
                pending.extend(phis[phi].operands.iter().map(|operand| (*operand, expected)));
            } else if !possible.has(expected) {
                let offset = *offset;
                return Err(match possible.first() {
                    Some(found) => LiftError::WrongKind { offset, expected, found },
                    None => LiftError::WrongElement(offset),
                });
            }
        }
    }
    Ok(needed)
}

/// Makes a value for each kind that one is used as. They are numbered side by side.
fn split(
    program: &Program,
    body: &mut Body,
    facts: &[Fact],
    needed: &[Kinds],
) -> Result<(), LiftError> {
    let take =
        |next: &mut u32, kinds: &Kinds| Some(std::mem::replace(next, *next + kinds.0.count_ones()));
    let first = Vec::from_iter(needed.iter().scan(0, take));
    let typed = |value: Value, kind: Kind| {
        let earlier = needed[value.index()].0 & (Kinds::of(kind).0 - 1);
        Value(first[value.index()] + earlier.count_ones())
    };
    let copies = |value: Value| needed[value.index()].iter().map(move |it| (typed(value, it), it));
    let mut instructions = Vec::with_capacity(body.instructions.len() + 4);
    for block in &mut body.blocks {
        for Phi { result, operands } in std::mem::take(&mut block.phis) {
            block.phis.extend(copies(result).map(|(result, kind)| Phi {
                result,
                operands: operands.iter().map(|operand| typed(*operand, kind)).collect(),
            }));
        }
        let start = instructions.len() as u32;
        for position in block.instructions.clone() {
            let Instruction { offset, result, ref mut op } = body.instructions[position as usize];
            let mut op = std::mem::replace(op, Op::Catch);
            for_each_use(program, (body.result, facts), &mut op, |it, kind| *it = typed(*it, kind));
            let mut last = None;
            for (copy, kind) in result.into_iter().flat_map(copies) {
                let Some((earlier, kind)) = last.replace((copy, kind)) else { continue };
                let op = match op {
                    Op::Constant(_) => op.clone(),
                    // A load from `null` never gives anything.
                    _ if result.is_some_and(|it| facts[it.index()].ty == ValueType::Null) => {
                        Op::Constant(Constant::number(kind, 0))
                    }
                    _ => return Err(LiftError::WrongElement(offset)),
                };
                instructions.push(Instruction { offset, result: Some(earlier), op });
            }
            instructions.push(Instruction { offset, result: last.map(|it| it.0), op });
        }
        block.instructions = start..instructions.len() as u32;
    }
    body.instructions = instructions;
    let names = body.names.iter().flat_map(|&(it, name)| copies(it).map(move |it| (it.0, name)));
    body.names = names.collect();
    body.names.sort_by_key(|(value, _)| *value);
    Ok(())
}

/// Makes an operation whose result could have had several kinds give this one.
#[inline]
fn retype(op: &mut Op, kind: Kind) {
    match (&mut *op, kind) {
        (Op::Constant(Constant::Int(_)), Kind::Reference) => *op = Op::Constant(Constant::Null),
        (&mut Op::Constant(Constant::Int(bits)), Kind::Float) => {
            *op = Op::Constant(Constant::Float(f32::from_bits(bits as u32)))
        }
        (&mut Op::Constant(Constant::Long(bits)), Kind::Double) => {
            *op = Op::Constant(Constant::Double(f64::from_bits(bits as u64)))
        }
        (Op::ArrayLoad { element, .. }, Kind::Float) => *element = Some(Primitive::Float),
        (Op::ArrayLoad { element, .. }, Kind::Double) => *element = Some(Primitive::Double),
        _ => {}
    }
}
