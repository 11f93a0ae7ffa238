//! Typed ids for what a program interns.
//!
//! They are handed out in the order in which threads happen to ask, so their order means nothing:
//! sort by name before anything is written.

use wala_bytecode::Primitive;

/// Declares a typed `u32` id.
#[macro_export]
macro_rules! id {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(pub u32);

        impl $name {
            /// The id of a position in a flat table.
            #[allow(dead_code)]
            #[inline]
            pub fn at(index: usize) -> Self {
                Self(u32::try_from(index).expect(concat!("too many of ", stringify!($name))))
            }

            #[allow(dead_code)]
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A member's name, or a string literal.
    pub Symbol
}
id! {
    /// A valid method descriptor.
    pub Descriptor
}
id! {
    /// A primitive, an array type, or the name of a class, which may be missing.
    pub TypeId
}
id! {
    /// A method that a loaded class declares.
    pub MethodId
}
id! {
    /// A field that a loaded class declares.
    pub FieldId
}

/// Declares constants for the texts that every program interns first, in this order.
macro_rules! predefined {
    ($id:ident from $first:literal: $($name:ident = $text:literal,)*) => {
        impl $id {
            pub(crate) const PREDEFINED: &[&str] = &[$($text),*];
            predefined!(@number $first, $($name)*);
        }
    };
    (@number $next:expr, $name:ident $($rest:ident)*) => {
        pub const $name: Self = Self($next);
        predefined!(@number $next + 1, $($rest)*);
    };
    (@number $next:expr,) => {};
}

predefined! { Symbol from 0:
    CONSTRUCTOR = "<init>",
    INITIALISER = "<clinit>",
}
predefined! { Descriptor from 0:
    NOTHING_TO_VOID = "()V",
}
// The primitives come first.
predefined! { TypeId from 8:
    OBJECT = "java/lang/Object",
    STRING = "java/lang/String",
    CLASS = "java/lang/Class",
    THROWABLE = "java/lang/Throwable",
    CLONEABLE = "java/lang/Cloneable",
    SERIALIZABLE = "java/io/Serializable",
    METHOD_TYPE = "java/lang/invoke/MethodType",
    METHOD_HANDLE = "java/lang/invoke/MethodHandle",
    VAR_HANDLE = "java/lang/invoke/VarHandle",
    OBJECT_ARRAY = "[Ljava/lang/Object;",
    // An array whose type is only known at run time. It holds objects, and may pass any array cast.
    UNKNOWN_ARRAY = "[?",
}

impl TypeId {
    pub const fn primitive(primitive: Primitive) -> Self {
        Self(primitive as u32)
    }

    #[inline]
    pub fn as_primitive(self) -> Option<Primitive> {
        Primitive::ALL.get(self.index()).copied()
    }

    #[inline]
    pub fn kind(self) -> crate::Kind {
        self.as_primitive().map_or(crate::Kind::Reference, Primitive::kind)
    }

    #[inline]
    pub fn is_reference(self) -> bool {
        self.as_primitive().is_none()
    }
}
