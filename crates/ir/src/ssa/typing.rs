//! Infers the static type of each value, as the JVM's verifier would (JVMS 4.10.2).

use super::{Body, Op, Value};
use crate::{Kind, MethodRef, Primitive, Program, TypeId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ValueType {
    /// Only `null`.
    Null,
    /// This type or a subtype.
    Of(TypeId),
    /// A reference whose type a missing class hides.
    Unknown,
}

impl ValueType {
    pub fn known(self) -> Option<TypeId> {
        match self {
            ValueType::Of(ty) => Some(ty),
            _ => None,
        }
    }

    fn join(self, other: Self, program: &Program) -> Self {
        match (self, other) {
            (ValueType::Null, only) | (only, ValueType::Null) => only,
            (ValueType::Of(a), ValueType::Of(b)) => {
                program.common_supertype(a, b).map_or(ValueType::Unknown, ValueType::Of)
            }
            _ => ValueType::Unknown,
        }
    }
}

/// How one value's type follows from another's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Flow {
    Same,
    Element,
}

/// The type of each value of one body.
#[derive(Debug, Clone)]
pub struct Types(Vec<ValueType>);

impl Types {
    pub fn infer(program: &Program, body: &Body) -> Self {
        let start = |index| ValueType::of_kind(body.kind(Value::at(index)));
        let mut types = Self((0..body.value_count()).map(start).collect());
        for (slot, ty) in types.0.iter_mut().zip(body.parameters()) {
            *slot = ValueType::Of(*ty);
        }
        for instruction in body.instructions() {
            if let Some((result, ty)) =
                instruction.result.zip(declared_type(program, &instruction.op))
            {
                types.0[result.index()] = ValueType::Of(ty);
            }
        }
        for handler in body.handler_lists().iter().flatten() {
            let first = body.instructions_of(body.block(handler.block)).first();
            if let Some(caught) = first.and_then(|catch| catch.result) {
                types.widen(
                    caught,
                    ValueType::Of(handler.class.unwrap_or(TypeId::THROWABLE)),
                    program,
                );
            }
        }
        types.widen_phis_and_elements(program, body);
        types
    }

    pub fn of(&self, value: Value) -> ValueType {
        self.0[value.index()]
    }

    fn widen_phis_and_elements(&mut self, program: &Program, body: &Body) {
        let mut flows = Vec::new();
        for (_, block) in body.blocks() {
            for phi in block.phis.iter().filter(|phi| body.kind(phi.result) == Kind::Reference) {
                flows.extend(phi.operands.iter().map(|from| (*from, phi.result, Flow::Same)));
            }
            for instruction in body.instructions_of(block) {
                if let Op::ArrayLoad { element: None, array, .. } = instruction.op {
                    flows.extend(instruction.result.map(|to| (array, to, Flow::Element)));
                }
            }
        }
        flows.sort_unstable();
        flows.dedup();
        let mut pending: Vec<_> = flows.iter().rev().map(|flow| flow.0).collect();
        pending.dedup();
        while let Some(from) = pending.pop() {
            let outgoing = flows[flows.partition_point(|flow| flow.0 < from)..].iter();
            for &(_, to, flow) in outgoing.take_while(|flow| flow.0 == from) {
                let ty = match (flow, self.of(from)) {
                    (Flow::Element, ValueType::Of(array)) => program
                        .element_type(array)
                        .filter(|element| element.is_reference())
                        .map_or(ValueType::Unknown, ValueType::Of),
                    (_, ty) => ty,
                };
                if self.widen(to, ty, program) {
                    pending.push(to);
                }
            }
        }
    }

    fn widen(&mut self, value: Value, ty: ValueType, program: &Program) -> bool {
        let old = self.of(value);
        self.0[value.index()] = old.join(ty, program);
        self.of(value) != old
    }
}

impl ValueType {
    fn of_kind(kind: Kind) -> Self {
        ValueType::Of(TypeId::primitive(match kind {
            Kind::Int => Primitive::Int,
            Kind::Long => Primitive::Long,
            Kind::Float => Primitive::Float,
            Kind::Double => Primitive::Double,
            Kind::Reference => return ValueType::Null,
        }))
    }
}

/// The type of a result, where the instruction alone says more than its kind.
pub(crate) fn declared_type(program: &Program, op: &Op) -> Option<TypeId> {
    match op {
        Op::Constant(constant) => constant.ty(),
        Op::Convert { to, .. } => Some(TypeId::primitive(*to)),
        Op::New(ty) | Op::NewArray { ty, .. } | Op::Cast { ty, .. } => Some(*ty),
        Op::GetField { field, .. } => Some(field.ty),
        Op::InstanceOf { .. } => Some(TypeId::primitive(Primitive::Boolean)),
        Op::Invoke { method: MethodRef { descriptor, .. }, .. }
        | Op::InvokeDynamic { descriptor, .. } => program.signature(*descriptor).result,
        _ => None,
    }
}
