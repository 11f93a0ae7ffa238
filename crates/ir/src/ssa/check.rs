//! Checks that a body is well-formed SSA: one definition, dominance, pruned phis, and types.

use smallvec::{SmallVec, smallvec};

use super::{Block, BlockId, Body, Dominators, Op, Types, Value, ValueType};
use crate::{Condition, InvokeKind, Kind, Primitive, Program, Shape, TypeId};

/// The first rule that a body breaks.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum CheckError {
    #[error("v{} is not defined exactly once", .0.0)]
    Definitions(Value),
    #[error("block b{} uses a value that is not defined on every path to it", .0.0)]
    NotDominated(BlockId),
    #[error("block b{} does not end with a jump that fits its successors", .0.0)]
    BadEnd(BlockId),
    #[error("block b{} has a `catch` or an exceptional edge out of place", .0.0)]
    BadHandler(BlockId),
    #[error("the phi for v{} does not have one operand of its kind for each predecessor", .0.0)]
    BadPhi(Value),
    #[error("the phi for v{} is not needed", .0.0)]
    NeedlessPhi(Value),
    #[error("the instruction at offset {offset} has operands of the wrong number or kind")]
    WrongKind { offset: u32 },
    #[error("the instruction at offset {offset} needs a {expected}, and is given a {found}")]
    WrongType { offset: u32, expected: String, found: String },
}

/// Checks every rule.
pub fn check(program: &Program, body: &Body) -> Result<(), CheckError> {
    check_form(program, body)?;
    check_reference_types(program, body)
}

/// Checks all that can be checked without loading a class.
pub(super) fn check_form(program: &Program, body: &Body) -> Result<(), CheckError> {
    body.blocks().try_for_each(|(id, block)| check_edges(body, id, block))?;
    check_dominance(body)?;
    check_phis(body)?;
    for instruction in body.instructions() {
        let kinds = instruction.op.operands().into_iter().map(|operand| body.kind(operand));
        if !kinds.eq(needs(program, body, &instruction.op).iter().map(Need::kind))
            || instruction.result.map(|result| body.kind(result))
                != instruction.op.result_kind(program)
            || !exists(program, body, &instruction.op)
        {
            return Err(CheckError::WrongKind { offset: instruction.offset });
        }
    }
    Ok(())
}

/// Whether the JVM has such an operation: `Op` can spell some that it has not.
fn exists(program: &Program, body: &Body, op: &Op) -> bool {
    match op {
        Op::New(ty) => program.shape(*ty) == Shape::Class,
        Op::NewArray { ty, lengths } => program.has_dimensions(*ty, lengths.len()),
        Op::Cast { ty, .. } | Op::InstanceOf { ty, .. } => ty.is_reference(),
        Op::Binary { kind, .. }
        | Op::Negate { kind, .. }
        | Op::Compare { kind, .. }
        | Op::Convert { from: kind, .. } => *kind != Kind::Reference,
        Op::If { condition, left, .. } => {
            body.kind(*left) != Kind::Reference
                || matches!(condition, Condition::Eq | Condition::Ne)
        }
        _ => true,
    }
}

fn check_edges(body: &Body, id: BlockId, block: &Block) -> Result<(), CheckError> {
    let instructions = body.instructions_of(block);
    let last = instructions.last().map(|last| &last.op);
    let jumps_early =
        instructions.iter().rev().skip(1).any(|early| early.op.jump_targets().is_some());
    if jumps_early || block.successors.len() != last.and_then(Op::jump_targets).unwrap_or(1) {
        return Err(CheckError::BadEnd(id));
    }
    let catches = |block| starts_with_catch(body, block);
    let in_place = instructions.iter().skip(1).all(|late| late.op != Op::Catch)
        && (block.handlers.is_none() || last.is_some_and(Op::may_throw))
        && body.handlers_of(block).iter().all(|handler| catches(handler.block))
        && !block.successors.iter().any(|successor| catches(*successor))
        && (id != BlockId::ENTRY || block.predecessors.is_empty() && !catches(id));
    in_place.then_some(()).ok_or(CheckError::BadHandler(id))
}

fn starts_with_catch(body: &Body, block: BlockId) -> bool {
    body.instructions_of(body.block(block)).first().is_some_and(|first| first.op == Op::Catch)
}

fn check_dominance(body: &Body) -> Result<(), CheckError> {
    // Each definition's block, and its step there: 0 for parameters and phis.
    let mut definitions = vec![None; body.value_count()];
    let mut define =
        |value: Value, place: (BlockId, usize)| match definitions.get_mut(value.index()) {
            Some(slot @ None) => {
                *slot = Some(place);
                Ok(())
            }
            _ => Err(CheckError::Definitions(value)),
        };
    (0..body.parameters().len())
        .try_for_each(|index| define(Value::at(index), (BlockId::ENTRY, 0)))?;
    for (id, block) in body.blocks() {
        block.phis.iter().try_for_each(|phi| define(phi.result, (id, 0)))?;
        for (step, instruction) in (1..).zip(body.instructions_of(block)) {
            instruction.result.map_or(Ok(()), |result| define(result, (id, step)))?;
        }
    }
    if let Some(index) = definitions.iter().position(Option::is_none) {
        return Err(CheckError::Definitions(Value::at(index)));
    }

    let dominators = (body.blocks().len() > 1).then(|| Dominators::new(body));
    let dominates = |a, b| dominators.as_ref().is_some_and(|tree| tree.dominates(a, b));
    // The result of an instruction that has handlers exists only along its block's normal edge.
    let is_fragile = |(home, step): (BlockId, usize)| {
        let home = body.block(home);
        home.handlers.is_some() && step == body.instructions_of(home).len()
    };
    let has_one_way_in = |(id, block): (BlockId, &Block)| {
        block.predecessors.iter().filter(|from| !dominates(id, **from)).count() == 1
    };
    let has_one_way_in: Vec<bool> = body.blocks().map(has_one_way_in).collect();
    let definition = |value: Value| definitions.get(value.index()).copied().flatten();
    let is_ready = |value: Value, block: BlockId, step: usize| {
        let Some((home, defined)) = definition(value) else { return false };
        if home == block {
            return defined < step;
        }
        let leads_there = |next: &BlockId| {
            has_one_way_in[next.index()] && dominates(*next, block) && !dominates(*next, home)
        };
        dominates(home, block)
            && (!is_fragile((home, defined)) || body.block(home).successors.iter().any(leads_there))
    };
    for (id, block) in body.blocks() {
        let is_handler = starts_with_catch(body, id);
        let arrives = |(operand, from): (&Value, &BlockId)| {
            let was_thrown_away = |place: (BlockId, usize)| place.0 == *from && is_fragile(place);
            is_ready(*operand, *from, usize::MAX)
                && !(is_handler && definition(*operand).is_some_and(was_thrown_away))
        };
        let phis_ready =
            block.phis.iter().all(|phi| phi.operands.iter().zip(&block.predecessors).all(arrives));
        let instructions_ready =
            (1..).zip(body.instructions_of(block)).all(|(step, instruction)| {
                instruction.op.operands().iter().all(|operand| is_ready(*operand, id, step))
            });
        if !phis_ready || !instructions_ready {
            return Err(CheckError::NotDominated(id));
        }
    }
    Ok(())
}

fn check_phis(body: &Body) -> Result<(), CheckError> {
    let phis =
        || body.blocks().flat_map(|(_, block)| block.phis.iter().map(move |phi| (block, phi)));
    let mut used = vec![false; body.value_count()];
    for operand in body.instructions().flat_map(|instruction| instruction.op.operands()) {
        used[operand.index()] = true;
    }
    for (block, phi) in phis() {
        let kind = body.kind(phi.result);
        if phi.operands.len() != block.predecessors.len()
            || phi.operands.iter().any(|operand| body.kind(*operand) != kind)
        {
            return Err(CheckError::BadPhi(phi.result));
        }
        let others = phi.operands.iter().filter(|operand| **operand != phi.result);
        if others.clone().min() == others.clone().max() {
            return Err(CheckError::NeedlessPhi(phi.result));
        }
        others.for_each(|operand| used[operand.index()] = true);
    }
    let unused = phis().find(|(_, phi)| !used[phi.result.index()]);
    unused.map_or(Ok(()), |(_, phi)| Err(CheckError::NeedlessPhi(phi.result)))
}

/// What an instruction needs of an operand.
#[derive(Clone, Copy)]
enum Need {
    Kind(Kind),
    Type(TypeId),
    AnyArray,
    /// An array of this primitive, or of references.
    ArrayOf(Option<Primitive>),
}

impl Need {
    fn kind(&self) -> Kind {
        match self {
            Need::Kind(kind) => *kind,
            Need::Type(ty) => ty.kind(),
            Need::AnyArray | Need::ArrayOf(_) => Kind::Reference,
        }
    }
}

fn needs(program: &Program, body: &Body, op: &Op) -> SmallVec<[Need; 4]> {
    let compared = if let Op::If { left, .. } = op { body.kind(*left) } else { Kind::Int };
    needs_given(program, body.result(), compared, op)
}

/// The kind of each operand, in a method that returns `result`, if an `If` compares `compared`.
pub(crate) fn operand_kinds(
    program: &Program,
    result: Option<TypeId>,
    compared: Kind,
    op: &Op,
) -> impl Iterator<Item = Kind> + use<> {
    needs_given(program, result, compared, op).into_iter().map(|need| need.kind())
}

fn needs_given(
    program: &Program,
    result: Option<TypeId>,
    compared: Kind,
    op: &Op,
) -> SmallVec<[Need; 4]> {
    const INT: Need = Need::Kind(Kind::Int);
    const REFERENCE: Need = Need::Kind(Kind::Reference);
    let types = |first: Option<TypeId>, rest: &[TypeId]| {
        first.iter().chain(rest).map(|ty| Need::Type(*ty)).collect()
    };
    match op {
        Op::Constant(_) | Op::New(_) | Op::Catch => smallvec![],
        Op::Binary { op, kind, .. } if op.is_shift() => smallvec![Need::Kind(*kind), INT],
        Op::Binary { kind, .. } | Op::Compare { kind, .. } => smallvec![Need::Kind(*kind); 2],
        Op::Negate { kind, .. } | Op::Convert { from: kind, .. } => smallvec![Need::Kind(*kind)],
        Op::NewArray { lengths, .. } => smallvec![INT; lengths.len().max(1)],
        Op::ArrayLength { .. } => smallvec![Need::AnyArray],
        Op::ArrayLoad { element, .. } => smallvec![Need::ArrayOf(*element), INT],
        Op::ArrayStore { element, .. } => {
            let value = element.map_or(REFERENCE, |element| Need::Kind(element.kind()));
            smallvec![Need::ArrayOf(*element), INT, value]
        }
        Op::GetField { field, object } => types(object.map(|_| field.class), &[]),
        Op::PutField { field, object, .. } => types(object.map(|_| field.class), &[field.ty]),
        Op::Invoke { kind, method, .. } => {
            let receiver = (*kind != InvokeKind::Static).then_some(method.class);
            types(receiver, &program.signature(method.descriptor).parameters)
        }
        Op::InvokeDynamic { descriptor, .. } => {
            types(None, &program.signature(*descriptor).parameters)
        }
        Op::Cast { .. }
        | Op::InstanceOf { .. }
        | Op::MonitorEnter { .. }
        | Op::MonitorExit { .. } => {
            smallvec![REFERENCE]
        }
        Op::If { right, .. } => {
            let need = if compared == Kind::Reference { REFERENCE } else { INT };
            smallvec![need; 1 + usize::from(right.is_some())]
        }
        Op::Switch { .. } => smallvec![INT],
        Op::Return(_) => types(result, &[]),
        Op::Throw(_) => smallvec![Need::Type(TypeId::THROWABLE)],
    }
}

fn check_reference_types(program: &Program, body: &Body) -> Result<(), CheckError> {
    let types = Types::infer(program, body);
    for instruction in body.instructions() {
        let op = &instruction.op;
        for (operand, need) in op.operands().into_iter().zip(needs(program, body, op)) {
            let ValueType::Of(found) = types.of(operand) else { continue };
            let element = program.element_type(found).map(TypeId::as_primitive);
            let expected = match need {
                Need::Type(ty) if ty.is_reference() && !is_assignable(program, found, ty) => {
                    program.type_name(ty)
                }
                Need::AnyArray if element.is_none() => "array".to_owned(),
                Need::ArrayOf(Some(Primitive::Byte))
                    if element == Some(Some(Primitive::Boolean)) =>
                {
                    continue;
                }
                Need::ArrayOf(needed) if element != Some(needed) => {
                    format!("{}[]", needed.map_or("java.lang.Object", Primitive::name))
                }
                _ => continue,
            };
            let found = program.type_name(found);
            return Err(CheckError::WrongType { offset: instruction.offset, expected, found });
        }
    }
    Ok(())
}

/// The verifier's rule, which leaves interfaces to be checked at run time.
fn is_assignable(program: &Program, from: TypeId, to: TypeId) -> bool {
    match (program.shape(from), program.shape(to)) {
        (Shape::Array(from), Shape::Array(to)) => is_assignable(program, from, to),
        (Shape::Class, Shape::Class) if program.class(to).is_none_or(|to| to.is_interface()) => {
            true
        }
        _ => program.subtype(from, to).is_possible(),
    }
}

#[cfg(test)]
mod tests;
