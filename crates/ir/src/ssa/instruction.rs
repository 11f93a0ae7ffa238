//! The instructions of the SSA form.

use smallvec::SmallVec;

use super::{Bootstrap, Constant, Value};
use crate::{
    BinaryOp, Comparison, Condition, Descriptor, FieldRef, InvokeKind, Kind, MethodRef, Primitive,
    Program, Symbol, TypeId,
};

#[derive(Debug, Clone, PartialEq)]
pub struct Instruction {
    /// The bytecode offset. The copies of a `jsr` subroutine share theirs; a synthetic body counts
    /// its instructions.
    pub offset: u32,
    pub result: Option<Value>,
    pub op: Op,
}

/// An operation and its operands. A block with no jump at its end goes to its one successor.
#[derive(Debug, Clone, PartialEq)]
pub enum Op {
    Constant(Constant),
    Binary {
        op: BinaryOp,
        kind: Kind,
        left: Value,
        right: Value,
    },
    Negate {
        kind: Kind,
        value: Value,
    },
    Convert {
        from: Kind,
        to: Primitive,
        value: Value,
    },
    Compare {
        comparison: Comparison,
        kind: Kind,
        left: Value,
        right: Value,
    },
    /// An object of a class. A later call runs its constructor.
    New(TypeId),
    /// An array of type `ty`, with as many levels made as there are lengths.
    NewArray {
        ty: TypeId,
        lengths: SmallVec<[Value; 4]>,
    },
    ArrayLength {
        array: Value,
    },
    /// `element` is `None` for references; `Byte` stands for `boolean` too.
    ArrayLoad {
        element: Option<Primitive>,
        array: Value,
        index: Value,
    },
    ArrayStore {
        element: Option<Primitive>,
        array: Value,
        index: Value,
        value: Value,
    },
    /// `object` is `None` for a static field.
    GetField {
        field: FieldRef,
        object: Option<Value>,
    },
    PutField {
        field: FieldRef,
        object: Option<Value>,
        value: Value,
    },
    /// The receiver, if there is one, is the first argument.
    Invoke {
        kind: InvokeKind,
        method: MethodRef,
        arguments: SmallVec<[Value; 4]>,
    },
    InvokeDynamic {
        name: Symbol,
        descriptor: Descriptor,
        bootstrap: Box<Bootstrap>,
        arguments: SmallVec<[Value; 4]>,
    },
    Cast {
        ty: TypeId,
        value: Value,
    },
    InstanceOf {
        ty: TypeId,
        value: Value,
    },
    MonitorEnter {
        object: Value,
    },
    MonitorExit {
        object: Value,
    },
    /// The exception that led to this block.
    Catch,
    /// With no `right`, it compares with zero or `null`.
    If {
        condition: Condition,
        left: Value,
        right: Option<Value>,
    },
    Switch {
        value: Value,
        keys: Box<[i32]>,
    },
    Return(Option<Value>),
    Throw(Value),
}

/// Calls `$visit` on each operand, by shared or by mutable reference as `$op` is.
macro_rules! visit_operands {
    ($op:expr, $visit:ident, $iter:ident) => {
        match $op {
            Op::Constant(_) | Op::New(_) | Op::Catch => {}
            Op::Negate { value, .. }
            | Op::Convert { value, .. }
            | Op::Cast { value, .. }
            | Op::InstanceOf { value, .. }
            | Op::Switch { value, .. }
            | Op::ArrayLength { array: value }
            | Op::MonitorEnter { object: value }
            | Op::MonitorExit { object: value }
            | Op::Throw(value) => $visit(value),
            Op::Binary { left, right, .. }
            | Op::Compare { left, right, .. }
            | Op::ArrayLoad { array: left, index: right, .. } => {
                [left, right].into_iter().for_each($visit)
            }
            Op::ArrayStore { array, index, value, .. } => {
                [array, index, value].into_iter().for_each($visit)
            }
            Op::GetField { object: value, .. } | Op::Return(value) => {
                value.$iter().for_each($visit)
            }
            Op::PutField { object, value, .. } => object.$iter().chain([value]).for_each($visit),
            Op::If { left, right, .. } => [left].into_iter().chain(right).for_each($visit),
            Op::NewArray { lengths: values, .. }
            | Op::Invoke { arguments: values, .. }
            | Op::InvokeDynamic { arguments: values, .. } => values.$iter().for_each($visit),
        }
    };
}

impl Op {
    /// In the order in which bytecode pushes them.
    pub fn operands(&self) -> SmallVec<[Value; 4]> {
        let mut operands = SmallVec::new();
        let mut visit = |value: &Value| operands.push(*value);
        visit_operands!(self, visit, iter);
        operands
    }

    #[inline]
    pub(crate) fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        visit_operands!(self, visit, iter_mut);
    }

    /// The kind of its result, if it has one.
    #[inline]
    pub fn result_kind(&self, program: &Program) -> Option<Kind> {
        Some(match self {
            Op::Constant(constant) => constant.kind(),
            Op::Binary { kind, .. } | Op::Negate { kind, .. } => *kind,
            Op::Convert { to, .. } => to.kind(),
            Op::Compare { .. } | Op::ArrayLength { .. } | Op::InstanceOf { .. } => Kind::Int,
            Op::New(_) | Op::NewArray { .. } | Op::Cast { .. } | Op::Catch => Kind::Reference,
            Op::ArrayLoad { element, .. } => element.map_or(Kind::Reference, Primitive::kind),
            Op::GetField { field, .. } => field.ty.kind(),
            Op::Invoke { method: MethodRef { descriptor, .. }, .. }
            | Op::InvokeDynamic { descriptor, .. } => program.signature(*descriptor).result?.kind(),
            Op::ArrayStore { .. }
            | Op::PutField { .. }
            | Op::MonitorEnter { .. }
            | Op::MonitorExit { .. }
            | Op::If { .. }
            | Op::Switch { .. }
            | Op::Return(_)
            | Op::Throw(_) => return None,
        })
    }

    /// Whether it can throw, counting the errors of loading and initialising a class.
    #[inline]
    pub fn may_throw(&self) -> bool {
        match self {
            Op::Constant(constant) => matches!(
                constant,
                Constant::Class(_)
                    | Constant::MethodType(_)
                    | Constant::MethodHandle(_)
                    | Constant::Dynamic(_)
            ),
            Op::Binary { op, kind, .. } => op.may_throw(*kind),
            Op::Negate { .. }
            | Op::Convert { .. }
            | Op::Compare { .. }
            | Op::Catch
            | Op::If { .. }
            | Op::Switch { .. }
            | Op::Return(_) => false,
            _ => true,
        }
    }

    /// How many normal successors a block that ends with it has, if it must end its block.
    pub fn jump_targets(&self) -> Option<usize> {
        match self {
            Op::If { .. } => Some(2),
            Op::Switch { keys, .. } => Some(keys.len() + 1),
            Op::Return(_) | Op::Throw(_) => Some(0),
            _ => None,
        }
    }
}
