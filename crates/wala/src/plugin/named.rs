//! Lets a model give a type or a member by its name or by its handle.

use wala_code::Handle;
use wala_ir::{FieldId, MethodId, Program, Symbol, TypeId};

use crate::{Class, ClassPath, Field, Method, Type};

/// A [`Type`], a [`Method`] or a [`Field`], given as its handle or as its name. A method's name may
/// leave out the descriptor.
///
/// A handle must be of the program that is being analysed. One of another causes a panic.
#[derive(Debug, Clone, Copy)]
pub struct Named<'a, H>(Result<H, &'a str>);

impl<'a, H> From<&'a str> for Named<'a, H> {
    fn from(name: &'a str) -> Self {
        Self(Err(name))
    }
}

impl<'a, H> From<&'a String> for Named<'a, H> {
    fn from(name: &'a String) -> Self {
        Self(Err(name))
    }
}

macro_rules! from_handles {
    ($($handle:ident),*) => {$(
        impl<'a> From<$handle<'a>> for Named<'a, $handle<'a>> {
            fn from(handle: $handle<'a>) -> Self {
                Self(Ok(handle))
            }
        }
    )*};
}
from_handles!(Type, Method, Field);

impl<'a> From<Class<'a>> for Named<'a, Type<'a>> {
    fn from(class: Class<'a>) -> Self {
        Self(Ok(class.ty()))
    }
}

fn id_in<'a, H: Handle<'a>>(handle: H, program: &Program) -> H::Id {
    assert!(handle.program().shares_classes_with(program), "a handle is of another program");
    handle.id()
}

impl<'a> Named<'a, Type<'a>> {
    pub(super) fn find(self, program: &Program) -> TypeId {
        self.0.map_or_else(|name| ClassPath::of(program, ()).ty(name).id(), |it| id_in(it, program))
    }
}

impl<'a> Named<'a, Method<'a>> {
    pub(super) fn find_constructors(
        self,
        program: &Program,
        count: usize,
    ) -> Result<Vec<MethodId>, Absent> {
        let found = self.find(program, count)?;
        match program.method(found[0]).name {
            Symbol::CONSTRUCTOR => Ok(found),
            _ => Err(Absent {
                name: program.method_name(found[0]),
                cause: "it is no constructor".into(),
            }),
        }
    }

    /// The overloads that take this many arguments, the receiver included. The error says why
    /// there is none.
    pub(super) fn find(self, program: &Program, count: usize) -> Result<Vec<MethodId>, Absent> {
        let mut methods = match self.0 {
            Ok(method) => vec![id_in(method, program)],
            Err(name) => {
                ClassPath::of(program, ()).methods(name).into_iter().map(Method::id).collect()
            }
        };
        let cause = match methods.len() {
            0 => NOT_THERE.to_owned(),
            _ => format!("it does not take {count} arguments, counting any receiver"),
        };
        methods.retain(|method| program.parameter_types(*method).count() == count);
        let name = || self.0.map_or_else(str::to_owned, Method::name);
        if methods.is_empty() { Err(Absent { name: name(), cause }) } else { Ok(methods) }
    }
}

impl<'a> Named<'a, Field<'a>> {
    /// The error also says if an object is given for a static field, or none for another.
    pub(super) fn find(self, program: &Program, has_object: bool) -> Result<FieldId, Absent> {
        let absent = |cause: &str| Absent {
            name: self.0.map_or_else(str::to_owned, Field::name),
            cause: cause.into(),
        };
        let field = match self.0 {
            Ok(field) => id_in(field, program),
            Err(name) => {
                ClassPath::of(program, ()).field(name).ok_or_else(|| absent(NOT_THERE))?.id()
            }
        };
        match (program.field(field).is_static(), has_object) {
            (true, true) => Err(absent("it is static, and is given an object")),
            (false, false) => Err(absent("it is not static, and is given no object")),
            _ => Ok(field),
        }
    }
}

const NOT_THERE: &str = "the program has no such member";

/// A member that a model names and cannot use.
pub(super) struct Absent {
    pub name: String,
    pub cause: String,
}
