//! The checker rejects each kind of broken body. Only code in this crate can make one.

use wala_classpath::{ClassPath, JdkChoice, Sources};

use super::*;
use crate::ssa::{Builder, Constant, Handler, Instruction, Phi};

const INT: TypeId = TypeId::primitive(Primitive::Int);

/// The verdict on this body, once `damage` has been done to it:
///
/// ```text
/// b0: v1 = 1; if v0 == 0 goto b1 else b2
/// b1: v2 = f(); on any goto b3; goto b4
/// b2: v3 = phi [b0: v1, b3: v0, b4: v2]; return v3
/// b3: v4 = catch; goto b2
/// b4: goto b2
/// ```
fn verdict(damage: impl FnOnce(&mut Body)) -> Result<(), CheckError> {
    let sources = Sources { jdk: JdkChoice::None, ..Sources::default() };
    let program = Program::new(ClassPath::open(&sources).unwrap());
    let mut body = Builder::build(&program, &[INT], Some(INT), |b| {
        let (x, one) = (b.variable("x", Kind::Int), b.constant(Constant::Int(1)));
        let (call, end, handler) = (b.block(), b.block(), b.block());
        b.assign(x, one);
        b.jump(Op::If { condition: Condition::Eq, left: Value(0), right: None }, &[call, end]);
        b.enter(call);
        b.set_handlers(&[Handler { class: None, block: handler }]);
        let result = b.call(InvokeKind::Static, program.method_ref("T", "f", "()I"), &[]);
        b.assign(x, result.unwrap());
        b.goto(end);
        b.enter(handler);
        b.emit(Op::Catch);
        b.assign(x, Value(0));
        b.enter(end);
        let x = b.read(x);
        b.emit(Op::Return(Some(x)));
    })
    .unwrap();
    damage(&mut body);
    check(&program, &body)
}

fn last(body: &mut Body, block: usize) -> &mut Instruction {
    &mut body.instructions[body.blocks[block].instructions.end as usize - 1]
}

fn phi(body: &mut Body) -> &mut Phi {
    &mut body.blocks[2].phis[0]
}

#[test]
fn the_undamaged_body_passes() {
    assert_eq!(verdict(|body| assert_eq!(*phi(body).operands, [1, 0, 2].map(Value))), Ok(()));
}

#[test]
fn a_value_is_defined_exactly_once() {
    let error = |value| Err(CheckError::Definitions(Value(value)));
    assert_eq!(verdict(|body| last(body, 1).result = Some(Value(1))), error(1));
    assert_eq!(verdict(|body| last(body, 1).result = None), error(2));
}

#[test]
fn a_definition_dominates_its_uses() {
    let error = |block| Err(CheckError::NotDominated(BlockId(block)));
    assert_eq!(verdict(|body| last(body, 2).op = Op::Return(Some(Value(2)))), error(2));
    assert_eq!(verdict(|body| last(body, 2).op = Op::Return(Some(Value(99)))), error(2));
    assert_eq!(verdict(|body| phi(body).operands[0] = Value(2)), error(2));
    let own_operand = Op::Negate { kind: Kind::Int, value: Value(1) };
    assert_eq!(verdict(|body| body.instructions[0].op = own_operand), error(0));
}

#[test]
fn a_call_that_threw_has_no_result() {
    let error = |block| Err(CheckError::NotDominated(BlockId(block)));
    assert_eq!(verdict(|body| phi(body).operands[1] = Value(2)), error(2));
    let phi_in_handler = |body: &mut Body| {
        body.kinds.push(Kind::Int);
        body.blocks[3].phis.push(Phi { result: Value(5), operands: [Value(2)].into() });
    };
    assert_eq!(verdict(phi_in_handler), error(3));
    let handler_rejoins_early = |body: &mut Body| {
        body.blocks[3].successors[0] = BlockId(4);
        body.blocks[4].predecessors.push(BlockId(3));
        body.blocks[2].predecessors.remove(1);
        phi(body).operands = [Value(1), Value(2)].into();
    };
    assert_eq!(verdict(handler_rejoins_early), error(2));
}

#[test]
fn a_block_ends_as_its_successors_say() {
    let error = |block| Err(CheckError::BadEnd(BlockId(block)));
    assert_eq!(verdict(|body| body.blocks[0].successors.truncate(1)), error(0));
    assert_eq!(verdict(|body| body.blocks[4].successors.clear()), error(4));
    assert_eq!(verdict(|body| body.instructions[0].op = Op::Return(None)), error(0));
}

#[test]
fn only_exceptional_edges_lead_to_a_catch() {
    let error = |block| Err(CheckError::BadHandler(BlockId(block)));
    assert_eq!(verdict(|body| body.blocks[4].successors[0] = BlockId(3)), error(4));
    assert_eq!(verdict(|body| last(body, 3).op = Op::Constant(Constant::Null)), error(1));
    assert_eq!(verdict(|body| last(body, 1).op = Op::Constant(Constant::Int(0))), error(1));
    assert_eq!(verdict(|body| body.instructions[0].op = Op::Catch), error(0));
}

#[test]
fn a_phi_fits_its_block_and_is_needed() {
    let (bad, needless) = (CheckError::BadPhi(Value(3)), CheckError::NeedlessPhi(Value(3)));
    assert_eq!(verdict(|body| phi(body).operands = [Value(1)].into()), Err(bad.clone()));
    assert_eq!(verdict(|body| phi(body).operands[1] = Value(4)), Err(bad));
    assert_eq!(verdict(|body| phi(body).operands.fill(Value(1))), Err(needless.clone()));
    assert_eq!(verdict(|body| last(body, 2).op = Op::Return(Some(Value(0)))), Err(needless));
}

#[test]
fn operands_and_results_have_the_right_kinds() {
    let error = |offset| Err(CheckError::WrongKind { offset });
    assert_eq!(verdict(|body| body.result = Some(TypeId::STRING)), error(4));
    assert_eq!(verdict(|body| body.result = None), error(4));
    assert_eq!(verdict(|body| body.instructions[0].op = Op::Constant(Constant::Long(1))), error(0));
}
