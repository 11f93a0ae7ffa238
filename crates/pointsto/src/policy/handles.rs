//! What a policy is shown of the program.

use std::fmt;

use wala_ir::{MethodId, Program, Role, Shape, Subtype, TypeId};

use crate::{Object, Origin};

/// Leads between a handle and the ids behind it. Users of `wala` cannot name it.
#[allow(missing_docs)]
pub trait Handle<'p>: Copy {
    type Id;

    fn of(program: &'p Program, id: Self::Id) -> Self;
    fn program(self) -> &'p Program;
    fn id(self) -> Self::Id;
}

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident($id:ty),)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<'p> {
            program: &'p Program,
            id: $id,
        }

        #[doc(hidden)]
        impl<'p> Handle<'p> for $name<'p> {
            type Id = $id;

            #[inline]
            fn of(program: &'p Program, id: $id) -> Self {
                Self { program, id }
            }

            #[inline]
            fn program(self) -> &'p Program {
                self.program
            }

            #[inline]
            fn id(self) -> $id {
                self.id
            }
        }

        impl fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    )*};
}

handles! {
    /// A class, an interface or an array type. It prints as `java.util.Map$Entry[]`.
    Type(TypeId),
    /// A method. It prints as its whole name.
    Method(MethodId),
    /// A call instruction.
    Call((Option<MethodId>, u32)),
    /// The objects that one instruction makes, or all those of a class that are grouped by class.
    Allocation(Object),
}

impl Type<'_> {
    /// Whether it has this name, such as `java.util.Map$Entry`.
    pub fn is_named(self, name: &str) -> bool {
        match self.program.shape(self.id) {
            Shape::Class => self.after_prefix(name) == Some(""),
            _ => self.program.type_name(self.id) == name,
        }
    }

    /// Whether it is a class of this package, such as `com.shop`, or of one under it.
    pub fn is_in_package(self, package: &str) -> bool {
        !self.is_array()
            && self
                .after_prefix(package)
                .is_some_and(|it| package.is_empty() || it.starts_with('/'))
    }

    fn after_prefix(&self, dotted: &str) -> Option<&str> {
        let (start, rest) = self.program.internal_name(self.id).split_at_checked(dotted.len())?;
        let same = |(own, given)| if own == b'/' { given == b'.' } else { given == own };
        start.bytes().zip(dotted.bytes()).all(same).then_some(rest)
    }

    /// Whether it is known to be the class or interface of this name, or a subtype of it.
    pub fn is_subtype_of(self, name: &str) -> bool {
        let other = self.program.type_named(&name.replace('.', "/"));
        self.program.subtype(self.id, other) == Subtype::Yes
    }

    /// Whether it is an array type.
    pub fn is_array(self) -> bool {
        self.program.element_type(self.id).is_some()
    }

    /// Whether its objects have a field, or elements, that are references.
    pub fn holds_references(self) -> bool {
        crate::heap::slot_count(self.program, self.id) > 0
    }

    /// Whether it is a class of the inputs.
    pub fn is_in_application(self) -> bool {
        self.program.class(self.id).is_some_and(|class| class.role == Role::Application)
    }

    /// Whether it is a class of the Java library.
    pub fn is_in_jdk(self) -> bool {
        self.program.class(self.id).is_some_and(|class| class.role == Role::Jdk)
    }
}

impl<'p> Method<'p> {
    /// The class that declares it.
    pub fn class(self) -> Type<'p> {
        Type::of(self.program, self.program.method(self.id).class)
    }

    /// Its own name, without class or descriptor: `getKey`, `<init>`.
    pub fn simple_name(self) -> &'p str {
        self.program.text(self.program.method(self.id).name)
    }

    /// Whether it has no receiver.
    pub fn is_static(self) -> bool {
        self.program.method(self.id).is_static()
    }
}

impl<'p> Call<'p> {
    /// The method that has the instruction, or `None` for the call of an entry point.
    pub fn caller(self) -> Option<Method<'p>> {
        self.id.0.map(|method| Method::of(self.program, method))
    }

    /// The instruction's offset.
    pub fn offset(self) -> u32 {
        self.id.1
    }
}

impl<'p> Allocation<'p> {
    /// The objects' exact type.
    pub fn class(self) -> Type<'p> {
        Type::of(self.program, self.id.ty)
    }

    /// The method that makes them, or `None` if they are grouped by class or are made before the
    /// program starts.
    pub fn maker(self) -> Option<Method<'p>> {
        self.id.maker().map(|method| Method::of(self.program, method))
    }
}

impl fmt::Display for Type<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.program.type_name(self.id))
    }
}

impl fmt::Display for Method<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.program.method_name(self.id))
    }
}

impl fmt::Display for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.caller() {
            Some(caller) => write!(f, "{caller}@{}", self.offset()),
            None => f.write_str("the start"),
        }
    }
}

impl fmt::Display for Allocation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.class())?;
        match self.id.origin {
            Origin::Site { method, offset, .. } => {
                write!(f, " from {}", Call::of(self.program, (method, offset)))
            }
            _ => Ok(()),
        }
    }
}
