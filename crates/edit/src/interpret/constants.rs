//! Which values are the same on every run, with arithmetic as JVMS 6.5 defines it.

use wala_bytecode::{Action, BinaryOp, Comparison, Primitive};

use super::{Execution, Interpreter, Join};
use crate::Constant::{self, Double, Float, Int, Long};
use crate::error::Result;
use crate::{Handler, Instruction};

/// Knows a value if it is one constant on every path. It follows locals, casts and arithmetic, and
/// takes every branch.
#[derive(Debug, Clone, Copy, Default)]
pub struct Constants;

impl Interpreter for Constants {
    type Value = Option<Constant>;

    fn parameter(&mut self, _: u16, _: &str) -> Self::Value {
        None
    }

    fn caught(&mut self, _: &Handler) -> Result<Self::Value> {
        Ok(None)
    }

    fn produce(&mut self, step: &Execution<Self::Value>) -> Result<Self::Value> {
        let mut operands = step.operands().map(Option::as_ref);
        let (left, right) = (operands.next().flatten(), operands.next().flatten());
        Ok(match (step.instruction(), left) {
            (Instruction::Push(constant), _) => Some(constant.clone()),
            (Instruction::Load(..) | Instruction::Store(..) | Instruction::CheckCast(_), _) => {
                left.cloned()
            }
            (Instruction::Increment(_, by), Some(Int(value))) => {
                Some(Int(value.wrapping_add((*by).into())))
            }
            (Instruction::Plain(opcode), Some(left)) => match opcode.0.action() {
                Action::Negate(_) => negate(left),
                Action::Convert(_, to) => convert(left, to),
                Action::Binary(op, _) => right.and_then(|right| binary(op, left, right)),
                Action::Compare(nan, _) => right.and_then(|right| compare(nan, left, right)),
                _ => None,
            },
            _ => None,
        })
    }

    fn merge(&mut self, _: &Self::Value, _: &Self::Value, _: &Join) -> Self::Value {
        None
    }
}

fn negate(value: &Constant) -> Option<Constant> {
    Some(match *value {
        Int(it) => Int(it.wrapping_neg()),
        Long(it) => Long(it.wrapping_neg()),
        Float(it) => Float(-it),
        Double(it) => Double(-it),
        _ => return None,
    })
}

/// Rust's casts saturate, and make zero of NaN, just as the JVM's do.
fn convert(value: &Constant, to: Primitive) -> Option<Constant> {
    macro_rules! cast {
        ($value:expr) => {
            match to {
                Primitive::Byte | Primitive::Boolean => Int(($value as i8).into()),
                Primitive::Char => Int(($value as u16).into()),
                Primitive::Short => Int(($value as i16).into()),
                Primitive::Int => Int($value as i32),
                Primitive::Long => Long($value as i64),
                Primitive::Float => Float($value as f32),
                Primitive::Double => Double($value as f64),
            }
        };
    }
    Some(match *value {
        Int(it) => cast!(it),
        Long(it) => cast!(it),
        Float(it) => cast!(it),
        Double(it) => cast!(it),
        _ => return None,
    })
}

fn binary(op: BinaryOp, left: &Constant, right: &Constant) -> Option<Constant> {
    use BinaryOp::*;
    macro_rules! whole {
        ($a:expr, $b:expr) => {
            match op {
                Div | Rem if $b == 0 => return None,
                Add => $a.wrapping_add($b),
                Sub => $a.wrapping_sub($b),
                Mul => $a.wrapping_mul($b),
                Div => $a.wrapping_div($b),
                Rem => $a.wrapping_rem($b),
                Shl => $a.wrapping_shl($b as u32),
                Shr => $a.wrapping_shr($b as u32),
                Ushr => $a.cast_unsigned().wrapping_shr($b as u32).cast_signed(),
                And => $a & $b,
                Or => $a | $b,
                Xor => $a ^ $b,
            }
        };
    }
    macro_rules! floating {
        ($a:expr, $b:expr) => {
            match op {
                Add => $a + $b,
                Sub => $a - $b,
                Mul => $a * $b,
                Div => $a / $b,
                Rem => $a % $b,
                _ => return None,
            }
        };
    }
    Some(match (left, right) {
        (&Int(a), &Int(b)) => Int(whole!(a, b)),
        (&Long(a), &Long(b)) => Long(whole!(a, b)),
        (&Long(a), &Int(b)) => Long(whole!(a, i64::from(b))),
        (&Float(a), &Float(b)) => Float(floating!(a, b)),
        (&Double(a), &Double(b)) => Double(floating!(a, b)),
        _ => return None,
    })
}

fn compare(nan: Comparison, left: &Constant, right: &Constant) -> Option<Constant> {
    let order = match (left, right) {
        (Long(a), Long(b)) => a.partial_cmp(b),
        (Float(a), Float(b)) => a.partial_cmp(b),
        (Double(a), Double(b)) => a.partial_cmp(b),
        _ => return None,
    };
    Some(Int(order.map_or(if nan == Comparison::NanIsLess { -1 } else { 1 }, |it| it as i32)))
}
