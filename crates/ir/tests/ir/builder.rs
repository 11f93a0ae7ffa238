//! The builder places phis, and turns every mistake into an error.

use fastrand::Rng;
use wala_ir::ssa::{
    self, BlockId, Body, BuildError, Builder, CheckError, Constant, Handler, Op, Value, Variable,
};
use wala_ir::{BinaryOp, Condition, InvokeKind, Kind, Primitive, Program, TypeId};

use crate::fixture::open;
use crate::interpreter::{self, Datum};

const INT: TypeId = TypeId::primitive(Primitive::Int);

/// A body from an int to an int.
fn build(program: &Program, write: impl FnOnce(&mut Builder)) -> Result<Body, BuildError> {
    Builder::build(program, &[INT], Some(INT), write)
}

fn if_zero(left: Value) -> Op {
    Op::If { condition: Condition::Eq, left, right: None }
}

fn binary(op: BinaryOp, left: Value, right: Value) -> Op {
    Op::Binary { op, kind: Kind::Int, left, right }
}

fn set(b: &mut Builder, variable: Variable, number: i32) {
    let value = b.constant(Constant::Int(number));
    b.assign(variable, value);
}

fn give(b: &mut Builder, variable: Variable) {
    let value = b.read(variable);
    b.emit(Op::Return(Some(value)));
}

fn assert_built(phis: &[&str], results: [(i64, i64); 2], write: impl FnOnce(&mut Builder)) {
    let program = open(&[], None);
    let body = build(&program, write).unwrap();
    ssa::check(&program, &body).unwrap();
    let placed = body.blocks().flat_map(|(_, block)| &block.phis);
    let mut names: Vec<_> =
        placed.map(|phi| program.text(body.names(phi.result).next().unwrap())).collect();
    names.sort();
    assert_eq!(names, phis);
    for (input, output) in results {
        let outcome = interpreter::run(&program, &body, vec![Datum::Number(input)]);
        assert!(
            matches!(outcome, Ok(Some(Datum::Number(found))) if found == output),
            "{outcome:?}"
        );
    }
}

#[test]
fn a_diamond_gets_a_phi_only_for_what_differs_and_is_read() {
    assert_built(&["x"], [(0, 1), (9, 2)], |b| {
        let [x, unread] = ["x", "unread"].map(|name| b.variable(name, Kind::Int));
        let [left, right, end] = [(); 3].map(|()| b.block());
        b.jump(if_zero(b.parameter(0)), &[left, right]);
        for (block, number) in [(left, 1), (right, 2)] {
            b.enter(block);
            set(b, x, number);
            set(b, unread, number);
            b.goto(end);
        }
        b.enter(end);
        give(b, x);
    });
}

#[test]
fn a_loop_gets_a_phi_only_for_what_it_changes() {
    assert_built(&["n", "sum"], [(0, 0), (4, 10)], |b| {
        let [n, sum, one] = ["n", "sum", "one"].map(|name| b.variable(name, Kind::Int));
        let [head, body, end] = [(); 3].map(|()| b.block());
        b.assign(n, b.parameter(0));
        set(b, sum, 0);
        set(b, one, 1);
        b.enter(head);
        let test = if_zero(b.read(n));
        b.jump(test, &[end, body]);
        b.enter(body);
        for (target, op, by) in [(sum, BinaryOp::Add, n), (n, BinaryOp::Sub, one)] {
            let op = binary(op, b.read(target), b.read(by));
            let result = b.value(op);
            b.assign(target, result);
        }
        b.goto(head);
        b.enter(end);
        give(b, sum);
    });
}

#[test]
fn a_handler_sees_variables_as_they_were_at_the_throw() {
    assert_built(&["x"], [(0, 7), (9, 0)], |b| {
        let (x, handler) = (b.variable("x", Kind::Int), b.block());
        set(b, x, 7);
        b.set_handlers(&[Handler { class: None, block: handler }]);
        for _ in 0..2 {
            let op = binary(BinaryOp::Div, b.read(x), b.parameter(0));
            let quotient = b.value(op);
            b.assign(x, quotient);
        }
        give(b, x);
        b.enter(handler);
        b.emit(Op::Catch);
        give(b, x);
    });
}

#[test]
fn each_mistake_has_its_error() {
    let program = open(&[], None);
    let error = |write: &dyn Fn(&mut Builder)| build(&program, write).unwrap_err();
    let undefined = error(&|b| {
        let (x, assigns, end) = (b.variable("x", Kind::Int), b.block(), b.block());
        b.jump(if_zero(b.parameter(0)), &[assigns, end]);
        b.enter(assigns);
        set(b, x, 1);
        b.enter(end);
        give(b, x);
    });
    assert_eq!(undefined.to_string(), "instruction 2 reads `x`, which some path has not assigned");
    let wrong_kind = error(&|b| {
        let x = b.variable("x", Kind::Long);
        set(b, x, 1);
    });
    assert_eq!(
        wrong_kind.to_string(),
        "`x` is of kind long, and instruction 1 assigns it kind int"
    );
    let return_twice =
        |b: &mut Builder| (0..2).for_each(|_| _ = b.emit(Op::Return(Some(Value(0)))));
    assert_eq!(error(&return_twice), BuildError::AfterJump { offset: 1 });
    let enter_twice = |b: &mut Builder| [b.block(); 2].into_iter().for_each(|block| b.enter(block));
    assert_eq!(error(&enter_twice), BuildError::EnteredTwice { offset: 0 });
    assert_eq!(error(&|b| _ = b.value(Op::Return(None))), BuildError::NoResult { offset: 0 });
    assert_eq!(error(&|_| {}), CheckError::BadEnd(BlockId::ENTRY).into());
    assert_eq!(
        error(&|b| _ = b.emit(Op::Return(None))),
        CheckError::WrongKind { offset: 0 }.into()
    );
    let new_array_object = |b: &mut Builder| {
        b.emit(Op::New(TypeId::OBJECT_ARRAY));
        b.emit(Op::Return(Some(Value(0))));
    };
    assert_eq!(error(&new_array_object), CheckError::WrongKind { offset: 0 }.into());

    let foreign = |what, offset| BuildError::Foreign { what, offset };
    assert_eq!(error(&|b| b.goto(BlockId::ENTRY)), foreign("block", 0));
    assert_eq!(error(&|b| _ = b.read(Variable(3))), foreign("variable", 0));
    let second_parameter = |b: &mut Builder| {
        b.constant(Constant::Int(1));
        b.emit(Op::Return(Some(b.parameter(1))));
    };
    assert_eq!(error(&second_parameter), foreign("value", 1));
}

#[test]
fn no_sequence_of_calls_panics() {
    let program = open(&[], None);
    let callee = program.method_ref("T", "f", "(I)I");
    let mut built = 0;
    for seed in 0..50_000 {
        let mut rng = Rng::with_seed(seed);
        let body = build(&program, |b| {
            // Ids are drawn from a slightly wider range than exists.
            let x = b.variable("x", Kind::Int);
            b.variable("y", Kind::Reference);
            (0..3).for_each(|_| _ = b.block());
            b.assign(x, Value(0));
            for _ in 0..rng.u32(..12) {
                let (value, variable) = (Value(rng.u32(..9) / 4), Variable(rng.u32(..9) / 4));
                let [block, other] = [(); 2].map(|()| BlockId(rng.u32(3..18) / 4));
                match rng.u32(..11) {
                    0 => b.assign(variable, value),
                    1 => _ = b.read(variable),
                    2 | 3 => b.enter(block),
                    4 => b.goto(block),
                    5 => b.jump(if_zero(value), &[block, other][..rng.usize(1..3)]),
                    6 => b.jump(Op::Constant(Constant::Null), &[block]),
                    7 => b.set_handlers(&[Handler { class: None, block }]),
                    8 => _ = b.call(InvokeKind::Static, callee, &[value]),
                    9 => _ = b.emit(Op::Catch),
                    _ => give(b, variable),
                }
            }
            give(b, x);
        });
        if let Ok(body) = body {
            assert_eq!(ssa::check(&program, &body), Ok(()), "seed {seed}");
            built += 1;
        }
    }
    assert!(built > 1_000, "only {built} bodies were built");
}
