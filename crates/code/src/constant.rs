//! Constants, including those that a bootstrap method computes.

use wala_ir::{Program, ssa};

use crate::{FieldRef, Handle, HandleKind, MethodRef, Type};

/// What an instruction or a bootstrap method is given by its class file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Constant<'p> {
    /// `null`.
    Null,
    /// An `int`, or a `boolean`, `byte`, `char` or `short`.
    Int(i32),
    /// A `long`.
    Long(i64),
    /// A `float`.
    Float(f32),
    /// A `double`.
    Double(f64),
    /// A string.
    String(&'p str),
    /// A class literal.
    Class(Type<'p>),
    /// A `MethodType`, as a descriptor.
    MethodType(&'p str),
    /// A `MethodHandle` that calls a method or a constructor.
    MethodHandle(HandleKind, MethodRef<'p>),
    /// A `MethodHandle` that reads or writes a field.
    FieldHandle(HandleKind, FieldRef<'p>),
    /// One of this type that a bootstrap method computes.
    Dynamic(Type<'p>, Bootstrap<'p>),
}

/// The method that links an `invokedynamic` or computes a constant, with what it is given.
#[derive(Debug, Clone, PartialEq)]
pub struct Bootstrap<'p> {
    method: MethodRef<'p>,
    name: &'p str,
    arguments: Vec<Constant<'p>>,
}

impl<'p> Constant<'p> {
    pub(crate) fn of(program: &'p Program, constant: &ssa::Constant) -> Self {
        match *constant {
            ssa::Constant::Null => Self::Null,
            ssa::Constant::Int(number) => Self::Int(number),
            ssa::Constant::Long(number) => Self::Long(number),
            ssa::Constant::Float(number) => Self::Float(number),
            ssa::Constant::Double(number) => Self::Double(number),
            ssa::Constant::String(text) => Self::String(program.text(text)),
            ssa::Constant::Class(ty) => Self::Class(Type::of(program, ty)),
            ssa::Constant::MethodType(it) => Self::MethodType(program.descriptor_text(it)),
            ssa::Constant::MethodHandle(ssa::Handle::Method(kind, method)) => {
                Self::MethodHandle(HandleKind::of(kind), MethodRef::of(program, method))
            }
            ssa::Constant::MethodHandle(ssa::Handle::Field(kind, field)) => {
                Self::FieldHandle(HandleKind::of(kind), FieldRef::of(program, field))
            }
            ssa::Constant::Dynamic(ref it) => Self::Dynamic(
                Type::of(program, it.ty),
                Bootstrap::of(program, it.name, &it.bootstrap),
            ),
        }
    }
}

impl<'p> Bootstrap<'p> {
    pub(crate) fn of(program: &'p Program, name: wala_ir::Symbol, it: &ssa::Bootstrap) -> Self {
        Self {
            method: MethodRef::of(program, it.method),
            name: program.text(name),
            arguments: it.arguments.iter().map(|it| Constant::of(program, it)).collect(),
        }
    }

    /// The method, such as `LambdaMetafactory.metafactory`.
    pub fn method(&self) -> MethodRef<'p> {
        self.method
    }

    /// The name that the call site or the constant passes.
    pub fn name(&self) -> &'p str {
        self.name
    }

    /// Its static arguments.
    pub fn arguments(&self) -> &[Constant<'p>] {
        &self.arguments
    }
}
