//! What instructions do.

use wala_ir::{MethodId, Program, TypeId, ssa};

use crate::{
    BinaryOp, Bootstrap, Condition, Constant, FieldRef, Handle, InvokeKind, MethodRef, NanOrder,
    Type, Value,
};

/// What an [`Instruction`](crate::Instruction) does. A block with no jump at its end goes on to
/// its one successor.
///
/// Variants may gain fields, so end each pattern with `..`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Op<'p> {
    /// Gives a constant.
    #[non_exhaustive]
    Constant {
        /// Which.
        constant: Constant<'p>,
    },
    /// Arithmetic, a shift or a bitwise operation on two numbers.
    #[non_exhaustive]
    Binary {
        /// Which.
        op: BinaryOp,
        /// The first operand.
        left: Value<'p>,
        /// The second.
        right: Value<'p>,
    },
    /// Changes a number's sign.
    #[non_exhaustive]
    Negate {
        /// The number.
        value: Value<'p>,
    },
    /// Makes one primitive of another.
    #[non_exhaustive]
    Convert {
        /// The number.
        value: Value<'p>,
        /// The type that it is to have.
        to: Type<'p>,
    },
    /// Gives −1, 0 or 1 for two `long`s, `float`s or `double`s.
    #[non_exhaustive]
    Compare {
        /// What it makes of NaN.
        nan: NanOrder,
        /// The first operand.
        left: Value<'p>,
        /// The second.
        right: Value<'p>,
    },
    /// Makes an object. A later call runs its constructor.
    #[non_exhaustive]
    New {
        /// Its class.
        ty: Type<'p>,
    },
    /// Makes an array.
    #[non_exhaustive]
    NewArray {
        /// The array's own type.
        ty: Type<'p>,
        /// One for each level that is made.
        lengths: Vec<Value<'p>>,
    },
    /// Gives an array's length.
    #[non_exhaustive]
    ArrayLength {
        /// The array.
        array: Value<'p>,
    },
    /// Reads an element.
    #[non_exhaustive]
    ArrayLoad {
        /// The array.
        array: Value<'p>,
        /// The position.
        index: Value<'p>,
    },
    /// Writes an element.
    #[non_exhaustive]
    ArrayStore {
        /// The array.
        array: Value<'p>,
        /// The position.
        index: Value<'p>,
        /// What is written.
        value: Value<'p>,
    },
    /// Reads a field.
    #[non_exhaustive]
    GetField {
        /// The field.
        field: FieldRef<'p>,
        /// `None` for a static one.
        object: Option<Value<'p>>,
    },
    /// Writes a field.
    #[non_exhaustive]
    PutField {
        /// The field.
        field: FieldRef<'p>,
        /// `None` for a static one.
        object: Option<Value<'p>>,
        /// What is written.
        value: Value<'p>,
    },
    /// Calls a method.
    #[non_exhaustive]
    Invoke {
        /// How its target is chosen.
        kind: InvokeKind,
        /// What it names.
        method: MethodRef<'p>,
        /// The receiver first, if there is one.
        arguments: Vec<Value<'p>>,
    },
    /// Calls what a bootstrap method links, as lambdas and string concatenation do.
    #[non_exhaustive]
    InvokeDynamic {
        /// What links it.
        bootstrap: Bootstrap<'p>,
        /// What it is called with.
        arguments: Vec<Value<'p>>,
    },
    /// Gives its operand if that has a type, and else throws.
    #[non_exhaustive]
    Cast {
        /// The type.
        ty: Type<'p>,
        /// The operand.
        value: Value<'p>,
    },
    /// Tests an object's type.
    #[non_exhaustive]
    InstanceOf {
        /// The type.
        ty: Type<'p>,
        /// The object.
        value: Value<'p>,
    },
    /// Takes a lock.
    #[non_exhaustive]
    MonitorEnter {
        /// Whose.
        object: Value<'p>,
    },
    /// Gives up a lock.
    #[non_exhaustive]
    MonitorExit {
        /// Whose.
        object: Value<'p>,
    },
    /// Gives the exception that led to its block.
    #[non_exhaustive]
    Catch {},
    /// Chooses between its block's two successors.
    #[non_exhaustive]
    If {
        /// The test.
        condition: Condition,
        /// The first operand.
        left: Value<'p>,
        /// `None` for zero or `null`.
        right: Option<Value<'p>>,
    },
    /// Chooses among its block's successors.
    #[non_exhaustive]
    Switch {
        /// What it goes by.
        value: Value<'p>,
        /// One for each successor but the last.
        keys: &'p [i32],
    },
    /// Leaves the method.
    #[non_exhaustive]
    Return {
        /// `None` for `void`.
        value: Option<Value<'p>>,
    },
    /// Throws.
    #[non_exhaustive]
    Throw {
        /// The exception.
        value: Value<'p>,
    },
}

impl<'p> Op<'p> {
    pub(crate) fn of(program: &'p Program, method: MethodId, op: &'p ssa::Op) -> Self {
        let it = |value| Value::of(program, (method, value));
        let all = |values: &[ssa::Value]| values.iter().copied().map(it).collect();
        let named = |ty| Type::of(program, ty);
        match *op {
            ssa::Op::Constant(ref constant) => {
                Self::Constant { constant: Constant::of(program, constant) }
            }
            ssa::Op::Binary { op, left, right, .. } => {
                Self::Binary { op: BinaryOp::of(op), left: it(left), right: it(right) }
            }
            ssa::Op::Negate { value, .. } => Self::Negate { value: it(value) },
            ssa::Op::Convert { to, value, .. } => {
                Self::Convert { value: it(value), to: named(TypeId::primitive(to)) }
            }
            ssa::Op::Compare { comparison, left, right, .. } => {
                Self::Compare { nan: NanOrder::of(comparison), left: it(left), right: it(right) }
            }
            ssa::Op::New(ty) => Self::New { ty: named(ty) },
            ssa::Op::NewArray { ty, ref lengths } => {
                Self::NewArray { ty: named(ty), lengths: all(lengths) }
            }
            ssa::Op::ArrayLength { array } => Self::ArrayLength { array: it(array) },
            ssa::Op::ArrayLoad { array, index, .. } => {
                Self::ArrayLoad { array: it(array), index: it(index) }
            }
            ssa::Op::ArrayStore { array, index, value, .. } => {
                Self::ArrayStore { array: it(array), index: it(index), value: it(value) }
            }
            ssa::Op::GetField { field, object } => {
                Self::GetField { field: FieldRef::of(program, field), object: object.map(it) }
            }
            ssa::Op::PutField { field, object, value } => Self::PutField {
                field: FieldRef::of(program, field),
                object: object.map(it),
                value: it(value),
            },
            ssa::Op::Invoke { kind, method, ref arguments } => Self::Invoke {
                kind: InvokeKind::of(kind),
                method: MethodRef::of(program, method),
                arguments: all(arguments),
            },
            ssa::Op::InvokeDynamic { name, ref bootstrap, ref arguments, .. } => {
                Self::InvokeDynamic {
                    bootstrap: Bootstrap::of(program, name, bootstrap),
                    arguments: all(arguments),
                }
            }
            ssa::Op::Cast { ty, value } => Self::Cast { ty: named(ty), value: it(value) },
            ssa::Op::InstanceOf { ty, value } => {
                Self::InstanceOf { ty: named(ty), value: it(value) }
            }
            ssa::Op::MonitorEnter { object } => Self::MonitorEnter { object: it(object) },
            ssa::Op::MonitorExit { object } => Self::MonitorExit { object: it(object) },
            ssa::Op::Catch => Self::Catch {},
            ssa::Op::If { condition, left, right } => Self::If {
                condition: Condition::of(condition),
                left: it(left),
                right: right.map(it),
            },
            ssa::Op::Switch { value, ref keys } => Self::Switch { value: it(value), keys },
            ssa::Op::Return(value) => Self::Return { value: value.map(it) },
            ssa::Op::Throw(value) => Self::Throw { value: it(value) },
        }
    }
}
