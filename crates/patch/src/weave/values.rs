//! What a patch must know of the values around its place.

use wala_edit::{Execution, Handle, Handler, Instruction, Interpreter, Join, Kind};

use crate::{Result, descriptor};

pub struct Values;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Value {
    pub kind: Kind,
    /// The `new` that made it.
    pub made_by: Option<Handle>,
    /// Whether it is the method's receiver.
    pub is_this: bool,
}

impl Value {
    fn of(kind: Option<Kind>) -> Self {
        Self { kind: kind.unwrap_or(Kind::Reference), made_by: None, is_this: false }
    }
}

impl Interpreter for Values {
    type Value = Value;

    fn parameter(&mut self, local: u16, descriptor: &str) -> Value {
        Value { is_this: local == 0, ..Value::of(descriptor::kind(descriptor)) }
    }

    fn caught(&mut self, _: &Handler) -> Result<Value> {
        Ok(Value::of(None))
    }

    fn produce(&mut self, step: &Execution<Value>) -> Result<Value> {
        Ok(match (step.instruction(), step.operands().next()) {
            (
                Instruction::Load(..) | Instruction::Store(..) | Instruction::Increment(..),
                Some(&moved),
            ) => moved,
            (Instruction::New(_), _) => Value { made_by: Some(step.handle()), ..Value::of(None) },
            _ => Value::of(step.result()),
        })
    }

    fn merge(&mut self, old: &Value, _: &Value, _: &Join) -> Value {
        Value::of(Some(old.kind))
    }
}
