//! What each instruction takes from the stack and leaves on it, by the one table of opcodes.

use wala_bytecode::{Action, Kind, Primitive};

use crate::error::{Error, Result};
use crate::{Instruction, Opcode};

pub(super) struct Effect<'a> {
    /// Whether a reference lies below the other operands.
    pub has_receiver: bool,
    pub operands: &'a [Kind],
    pub result: Option<Kind>,
}

static LENGTHS: [Kind; 255] = [Kind::Int; 255];

/// One value of a kind, then another, then an `int`: every other list of operands is a part of it.
fn pattern(kind: Kind) -> &'static [Kind; 4] {
    use Kind::*;
    match kind {
        Int => &[Int, Int, Int, Int],
        Long => &[Long, Long, Int, Long],
        Float => &[Float, Float, Int, Float],
        Double => &[Double, Double, Int, Double],
        Reference => &[Reference, Reference, Int, Reference],
    }
}

fn one(kind: Kind) -> &'static [Kind] {
    &pattern(kind)[..1]
}

fn two(kind: Kind) -> &'static [Kind] {
    &pattern(kind)[..2]
}

/// Not for those that touch locals or shuffle the stack.
#[inline]
pub(super) fn of(instruction: &Instruction) -> Result<Effect<'_>> {
    use Instruction::*;
    let (has_receiver, operands, result): (_, &[Kind], _) = match instruction {
        Push(constant) => (false, &[], Some(constant.kind()?)),
        GetStatic(field) => (false, &[], field.0.shape()?.result),
        GetField(field) => (true, &[], field.0.shape()?.result),
        PutStatic(field) => (false, field.0.shape()?.result.as_slice(), None),
        PutField(field) => (true, field.0.shape()?.result.as_slice(), None),
        InvokeVirtual(method) | InvokeSpecial(method) | InvokeInterface(method) => {
            method.0.shape().map(|it| (true, &it.parameters[..], it.result))?
        }
        InvokeStatic(method) => {
            method.0.shape().map(|it| (false, &it.parameters[..], it.result))?
        }
        InvokeDynamic(site) => {
            site.0.call.0.shape().map(|it| (false, &it.parameters[..], it.result))?
        }
        New(_) => (false, &[], Some(Kind::Reference)),
        NewArray(_, lengths) => (false, &LENGTHS[..usize::from(*lengths)], Some(Kind::Reference)),
        CheckCast(_) => (true, &[], Some(Kind::Reference)),
        InstanceOf(_) => (true, &[], Some(Kind::Int)),
        Switch(..) => (false, one(Kind::Int), None),
        Jump(opcode, _) => match opcode.0.action() {
            Action::IfZero(_, kind) => (false, one(kind), None),
            Action::If(_, kind) => (false, two(kind), None),
            Action::Goto => (false, &[], None),
            Action::Jsr => (false, &[], Some(Kind::Reference)),
            _ => {
                return Err(
                    Error::invalid("this opcode is no jump").advise("use `Instruction::Plain`")
                );
            }
        },
        Plain(opcode) => return plain(*opcode),
        Load(..) | Store(..) | Increment(..) | Ret(_) => (false, &[], None),
    };
    Ok(Effect { has_receiver, operands, result })
}

#[inline]
fn plain(opcode: Opcode) -> Result<Effect<'static>> {
    let element = |it: Option<Primitive>| it.map_or(Kind::Reference, Primitive::kind);
    let (has_receiver, operands, result): (_, &[Kind], _) = match opcode.0.action() {
        Action::Nop if opcode == Opcode::NOP => (false, &[], None),
        Action::Return(None) => (false, &[], None),
        Action::Return(Some(kind)) => (false, one(kind), None),
        Action::ArrayLoad(it) => (true, one(Kind::Int), Some(element(it))),
        Action::ArrayStore(it) => (true, &pattern(element(it))[2..], None),
        Action::Binary(op, kind) if op.is_shift() => (false, &pattern(kind)[1..3], Some(kind)),
        Action::Binary(_, kind) => (false, two(kind), Some(kind)),
        Action::Negate(kind) => (false, one(kind), Some(kind)),
        Action::Convert(from, to) => (false, one(from), Some(to.kind())),
        Action::Compare(_, kind) => (false, two(kind), Some(Kind::Int)),
        Action::ArrayLength => (true, &[], Some(Kind::Int)),
        Action::Throw | Action::MonitorEnter | Action::MonitorExit => (true, &[], None),
        _ => {
            let error = Error::invalid("this opcode needs an operand");
            return Err(
                error.advise("use the variant of `Instruction` that has one, such as `Jump`")
            );
        }
    };
    Ok(Effect { has_receiver, operands, result })
}
