//! Classes and interfaces that have been loaded.

use std::fmt;
use std::ops::Deref;

use wala_ir::{Access, Declared, Program, TypeId};

use crate::{Field, Handle, Jar, Method, Role, Twin, Type};

/// A class or an interface that the program has. It is also a [`Type`], and prints as that.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Class<'p>(Type<'p>);

/// Which code may use a class or a member.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Visibility {
    /// Its own class, and that one's nest.
    Private,
    /// Its package.
    Package,
    /// Its package, and subclasses.
    Protected,
    /// Any.
    Public,
}

impl Visibility {
    pub(crate) fn of(access: Access) -> Self {
        match access {
            _ if access.contains(Access::PUBLIC) => Self::Public,
            _ if access.contains(Access::PROTECTED) => Self::Protected,
            _ if access.contains(Access::PRIVATE) => Self::Private,
            _ => Self::Package,
        }
    }
}

pub(crate) fn is_annotated(program: &Program, declared: Declared, name: &str) -> bool {
    program.annotations(declared).iter().any(|it| Type::of(program, it.ty).is_named(name))
}

impl<'p> Class<'p> {
    /// The type that it declares.
    pub fn ty(self) -> Type<'p> {
        self.0
    }

    /// Whose code it is.
    pub fn role(self) -> Role {
        Role::of(self.declared().role)
    }

    /// The jar, folder or JDK module that it comes from.
    pub fn jar(self) -> Jar<'p> {
        Jar::of(self.program(), self.declared().archive)
    }

    /// What it extends. Only `Object` has none.
    pub fn superclass(self) -> Option<Type<'p>> {
        self.declared().superclass.map(|ty| Type::of(self.program(), ty))
    }

    /// The interfaces that it declares, in their order.
    pub fn interfaces(self) -> impl Iterator<Item = Type<'p>> + ExactSizeIterator {
        self.declared().interfaces.iter().map(move |ty| Type::of(self.program(), *ty))
    }

    /// The methods that it declares, constructors and its initialiser too, in the file's order.
    pub fn methods(self) -> impl Iterator<Item = Method<'p>> + ExactSizeIterator {
        self.declared().methods().map(move |id| Method::of(self.program(), id))
    }

    /// The fields that it declares, in the file's order.
    pub fn fields(self) -> impl Iterator<Item = Field<'p>> + ExactSizeIterator {
        self.declared().real_fields().map(move |id| Field::of(self.program(), id))
    }

    /// As the JVM has it: a nested class is public, or else visible in its package.
    pub fn visibility(self) -> Visibility {
        Visibility::of(self.declared().access)
    }

    /// Whether it is an interface or an annotation.
    pub fn is_interface(self) -> bool {
        self.declared().is_interface()
    }

    /// Whether it can have no objects of its own, as an interface cannot.
    pub fn is_abstract(self) -> bool {
        !self.declared().is_concrete()
    }

    /// Whether nothing may extend it.
    pub fn is_final(self) -> bool {
        self.declared().access.contains(Access::FINAL)
    }

    /// Whether it has the annotation of this name, among those that are kept at run time.
    pub fn is_annotated(self, annotation: &str) -> bool {
        is_annotated(self.program(), Declared::Class(self.id()), annotation)
    }

    fn declared(self) -> &'p wala_ir::Class {
        self.program().class(self.id()).expect("only a class that loads gets a handle")
    }
}

#[doc(hidden)]
impl<'p> Handle<'p> for Class<'p> {
    type Id = TypeId;

    #[inline]
    fn of(program: &'p Program, id: TypeId) -> Self {
        Self(Type::of(program, id))
    }

    #[inline]
    fn program(self) -> &'p Program {
        self.0.program()
    }

    #[inline]
    fn id(self) -> TypeId {
        self.0.id()
    }
}

impl<'p> Deref for Class<'p> {
    type Target = Type<'p>;

    fn deref(&self) -> &Type<'p> {
        &self.0
    }
}

impl fmt::Display for Class<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Class<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
