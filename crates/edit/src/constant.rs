//! What instructions name: fields, methods and constants, free of any constant pool.

use std::fmt;
use std::sync::Arc;

use wala_bytecode::Kind;

use crate::Text;
use crate::descriptor::{self, Shape};
use crate::error::{Error, Result};

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Member {
    pub owner: Text,
    pub name: Text,
    pub descriptor: Text,
    pub on_interface: bool,
    shape: Option<Shape>,
}

impl Member {
    #[inline]
    pub fn shape(&self) -> Result<&Shape> {
        self.shape.as_ref().ok_or_else(|| bad_descriptor(&self.descriptor))
    }
}

#[cold]
pub(crate) fn bad_descriptor(descriptor: &str) -> Error {
    Error::invalid(format!("{descriptor:?} is not a valid descriptor here"))
        .advise("a field's is like `I` or `Ljava/lang/String;`, and a method's like `(IJ)V`")
}

/// A field, as an instruction names it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct FieldRef(pub(crate) Arc<Member>);

/// A method, as an instruction names it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct MethodRef(pub(crate) Arc<Member>);

impl FieldRef {
    /// For example `("java/lang/System", "out", "Ljava/io/PrintStream;")`.
    pub fn new(owner: impl Into<Text>, name: impl Into<Text>, descriptor: impl Into<Text>) -> Self {
        let (owner, name, descriptor) = (owner.into(), name.into(), descriptor.into());
        let shape = Shape::of_field(&descriptor);
        Self(Arc::new(Member { owner, name, descriptor, on_interface: false, shape }))
    }

    /// The class in which the search for it starts.
    pub fn owner(&self) -> &Text {
        &self.0.owner
    }

    /// Its own name.
    pub fn name(&self) -> &Text {
        &self.0.name
    }

    /// Its type.
    pub fn descriptor(&self) -> &Text {
        &self.0.descriptor
    }
}

impl MethodRef {
    /// A method of a class, for example `("java/io/PrintStream", "println", "(I)V")`.
    pub fn new(owner: impl Into<Text>, name: impl Into<Text>, descriptor: impl Into<Text>) -> Self {
        Self::of(owner.into(), name.into(), descriptor.into(), false)
    }

    /// A method of an interface.
    pub fn on_interface(
        owner: impl Into<Text>,
        name: impl Into<Text>,
        descriptor: impl Into<Text>,
    ) -> Self {
        Self::of(owner.into(), name.into(), descriptor.into(), true)
    }

    pub(crate) fn of(owner: Text, name: Text, descriptor: Text, on_interface: bool) -> Self {
        let shape = Shape::of_method(&descriptor);
        Self(Arc::new(Member { owner, name, descriptor, on_interface, shape }))
    }

    /// The class in which the search for it starts.
    pub fn owner(&self) -> &Text {
        &self.0.owner
    }

    /// Its own name; a constructor's is `<init>`.
    pub fn name(&self) -> &Text {
        &self.0.name
    }

    /// Its parameters and result.
    pub fn descriptor(&self) -> &Text {
        &self.0.descriptor
    }

    /// Whether its owner is an interface.
    pub fn is_on_interface(&self) -> bool {
        self.0.on_interface
    }

    /// The descriptor of each parameter, without the receiver.
    pub fn parameters(&self) -> impl Iterator<Item = &str> {
        let count = self.0.shape.as_ref().map_or(0, |shape| shape.parameters.len());
        descriptor::parts(&self.0.descriptor).take(count)
    }

    /// The descriptor of its result, which is `V` for none.
    pub fn result(&self) -> &str {
        descriptor::parts(&self.0.descriptor).last().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn is_constructor(&self) -> bool {
        self.0.name == "<init>"
    }
}

/// A value that an instruction pushes, or that a bootstrap method is given. Numbers compare by
/// their bits.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Constant {
    /// `null`.
    Null,
    /// Also a `boolean`, `byte`, `char` or `short`.
    Int(i32),
    /// A `long`.
    Long(i64),
    /// A `float`.
    Float(f32),
    /// A `double`.
    Double(f64),
    /// A `String`.
    String(Text),
    /// The `Class` of this internal name.
    Class(Text),
    /// The `MethodType` of this descriptor.
    MethodType(Text),
    /// A `MethodHandle`.
    MethodHandle(MethodHandle),
    /// What a bootstrap method computes on first use.
    Dynamic(Dynamic),
}

impl Constant {
    #[inline]
    pub(crate) fn kind(&self) -> Result<Kind> {
        Ok(match self {
            Self::Int(_) => Kind::Int,
            Self::Long(_) => Kind::Long,
            Self::Float(_) => Kind::Float,
            Self::Double(_) => Kind::Double,
            Self::Dynamic(dynamic) => Shape::of_field(dynamic.descriptor())
                .and_then(|shape| shape.result)
                .ok_or_else(|| bad_descriptor(dynamic.descriptor()))?,
            _ => Kind::Reference,
        })
    }
}

impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        use Constant::*;
        match (self, other) {
            (Null, Null) => true,
            (Int(a), Int(b)) => a == b,
            (Long(a), Long(b)) => a == b,
            (Float(a), Float(b)) => a.to_bits() == b.to_bits(),
            (Double(a), Double(b)) => a.to_bits() == b.to_bits(),
            (String(a), String(b)) | (Class(a), Class(b)) | (MethodType(a), MethodType(b)) => {
                a == b
            }
            (MethodHandle(a), MethodHandle(b)) => a == b,
            (Dynamic(a), Dynamic(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Constant {}

macro_rules! constant_from {
    ($($from:ty => $variant:ident),*) => {$(
        impl From<$from> for Constant {
            fn from(value: $from) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

constant_from!(i32 => Int, i64 => Long, f32 => Float, f64 => Double, &str => String, String => String);

/// A direct method handle, by what it does (JVMS 5.4.3.5).
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum MethodHandle {
    GetField(FieldRef),
    GetStatic(FieldRef),
    PutField(FieldRef),
    PutStatic(FieldRef),
    InvokeVirtual(MethodRef),
    InvokeStatic(MethodRef),
    InvokeSpecial(MethodRef),
    NewInvokeSpecial(MethodRef),
    InvokeInterface(MethodRef),
}

impl MethodHandle {
    /// The number of its kind, and what it leads to.
    pub(crate) fn parts(&self) -> (u8, &Member) {
        match self {
            Self::GetField(it) => (1, &it.0),
            Self::GetStatic(it) => (2, &it.0),
            Self::PutField(it) => (3, &it.0),
            Self::PutStatic(it) => (4, &it.0),
            Self::InvokeVirtual(it) => (5, &it.0),
            Self::InvokeStatic(it) => (6, &it.0),
            Self::InvokeSpecial(it) => (7, &it.0),
            Self::NewInvokeSpecial(it) => (8, &it.0),
            Self::InvokeInterface(it) => (9, &it.0),
        }
    }
}

/// A call site or a constant that a bootstrap method makes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Dynamic(pub(crate) Arc<Bootstrapped>);

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Bootstrapped {
    /// The name and descriptor, with no owner.
    pub call: MethodRef,
    bootstrap: MethodHandle,
    arguments: Vec<Constant>,
}

impl Dynamic {
    /// A call site has a method's descriptor, and a constant a field's.
    pub fn new(
        name: impl Into<Text>,
        descriptor: impl Into<Text>,
        bootstrap: MethodHandle,
        arguments: impl IntoIterator<Item = Constant>,
    ) -> Self {
        let (call, arguments) = (MethodRef::new("", name, descriptor), Vec::from_iter(arguments));
        Self(Arc::new(Bootstrapped { call, bootstrap, arguments }))
    }

    /// The name that the bootstrap method is given.
    pub fn name(&self) -> &Text {
        self.0.call.name()
    }

    /// The type of the call site or the constant.
    pub fn descriptor(&self) -> &Text {
        self.0.call.descriptor()
    }

    /// The method that makes it.
    pub fn bootstrap(&self) -> &MethodHandle {
        &self.0.bootstrap
    }

    /// What else that method is given.
    pub fn arguments(&self) -> &[Constant] {
        &self.0.arguments
    }
}

impl fmt::Display for Member {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let colon = if self.descriptor.starts_with('(') { "" } else { ":" };
        let dot = if self.owner.is_empty() { "" } else { "." };
        write!(f, "{}{dot}{}{colon}{}", self.owner.dotted(), self.name, self.descriptor)
    }
}

macro_rules! prints_as_member {
    ($($format:ident for $name:ident),*) => {$(
        impl fmt::$format for $name {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                fmt::Display::fmt(&self.0, f)
            }
        }
    )*};
}

prints_as_member!(Display for FieldRef, Debug for FieldRef, Display for MethodRef, Debug for MethodRef);

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Int(value) => write!(f, "{value}"),
            Self::Long(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Double(value) => write!(f, "{value:?}"),
            Self::String(text) => write!(f, "{text:?}"),
            Self::Class(name) => write!(f, "{}.class", name.dotted()),
            Self::MethodType(descriptor) => write!(f, "{descriptor}"),
            Self::MethodHandle(handle) => write!(f, "{}", handle.parts().1),
            Self::Dynamic(dynamic) => write!(f, "{}", dynamic.0.call),
        }
    }
}
