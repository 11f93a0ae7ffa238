//! Constants, including those that a bootstrap method computes.

use std::sync::Arc;

use crate::{Descriptor, FieldRef, HandleKind, Kind, MethodRef, Primitive, Symbol, TypeId};

#[derive(Debug, Clone, PartialEq)]
pub enum Constant {
    Null,
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    String(Symbol),
    Class(TypeId),
    MethodType(Descriptor),
    MethodHandle(Handle),
    Dynamic(Arc<DynamicConstant>),
}

/// A method handle constant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Handle {
    Field(HandleKind, FieldRef),
    Method(HandleKind, MethodRef),
}

/// The method that links an `invokedynamic` or computes a dynamic constant, and its arguments.
#[derive(Debug, Clone, PartialEq)]
pub struct Bootstrap {
    pub method: MethodRef,
    pub arguments: Box<[Constant]>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct DynamicConstant {
    pub name: Symbol,
    pub ty: TypeId,
    pub bootstrap: Bootstrap,
}

impl Constant {
    /// `None` for `null`.
    pub fn ty(&self) -> Option<TypeId> {
        Some(match self {
            Constant::Null => return None,
            Constant::Int(_) => TypeId::primitive(Primitive::Int),
            Constant::Long(_) => TypeId::primitive(Primitive::Long),
            Constant::Float(_) => TypeId::primitive(Primitive::Float),
            Constant::Double(_) => TypeId::primitive(Primitive::Double),
            Constant::String(_) => TypeId::STRING,
            Constant::Class(_) => TypeId::CLASS,
            Constant::MethodType(_) => TypeId::METHOD_TYPE,
            Constant::MethodHandle(_) => TypeId::METHOD_HANDLE,
            Constant::Dynamic(dynamic) => dynamic.ty,
        })
    }

    pub fn kind(&self) -> Kind {
        self.ty().map_or(Kind::Reference, TypeId::kind)
    }

    /// A small whole number as a constant of a numeric kind, or `null` for references.
    pub fn number(kind: Kind, number: i32) -> Self {
        match kind {
            Kind::Int => Constant::Int(number),
            Kind::Long => Constant::Long(number.into()),
            Kind::Float => Constant::Float(number as f32),
            Kind::Double => Constant::Double(number.into()),
            Kind::Reference => Constant::Null,
        }
    }
}
