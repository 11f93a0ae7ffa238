//! Types, whether or not a class stands behind them.

use std::fmt;

use wala_ir::{Shape, Subtype, TypeId};

use crate::escape::escape;
use crate::handle::keyed;
use crate::{Class, ClassPath, Handle, handle};

handle! {
    /// A primitive, an array type, or the name of a class or an interface, which may be missing.
    /// It prints as `java.util.Map$Entry[]`.
    Type(TypeId)
}
keyed!(Type);

impl<'p> Type<'p> {
    /// As in Java source, with `$` in nested classes: `int`, `java.util.Map$Entry[]`.
    pub fn name(self) -> String {
        self.program().type_name(self.id)
    }

    /// The class or interface, if it is one and can be loaded.
    pub fn class(self) -> Option<Class<'p>> {
        self.program().class(self.id).map(|class| Class::of(self.program(), class.id))
    }

    /// Why it has no [`class`](Self::class), though it names one.
    pub fn load_error(self) -> Option<String> {
        let program = self.program();
        let error = (program.shape(self.id) == Shape::Class).then(|| program.load_error(self.id));
        error.flatten().map(|error| error.to_string())
    }

    /// The type of its elements, if it is an array type.
    pub fn element(self) -> Option<Self> {
        self.program().element_type(self.id).map(|element| Self::of(self.program(), element))
    }

    /// Whether it has this [name](Self::name).
    pub fn is_named(self, name: &str) -> bool {
        match self.program().shape(self.id) {
            Shape::Class => self.after_prefix(name) == Some(""),
            _ => self.name() == name,
        }
    }

    /// Whether it is a class of this package, such as `com.shop`, or of one under it.
    pub fn is_in_package(self, package: &str) -> bool {
        let is_under = |rest: &str| package.is_empty() || rest.starts_with('/');
        self.program().shape(self.id) == Shape::Class
            && self.after_prefix(package).is_some_and(is_under)
    }

    /// Whether it is known to be the type of this name, or a subtype of it.
    pub fn is_subtype_of(self, name: &str) -> bool {
        let other = ClassPath::of(self.program(), ()).ty(name);
        self.program().subtype(self.id, other.id) == Subtype::Yes
    }

    /// Whether it is one of the eight that are not references.
    pub fn is_primitive(self) -> bool {
        !self.id.is_reference()
    }

    /// Whether it is an array type.
    pub fn is_array(self) -> bool {
        self.element().is_some()
    }

    /// Whether its objects have a field, or elements, that are references.
    pub fn holds_references(self) -> bool {
        match self.element() {
            Some(element) => !element.is_primitive(),
            None => self.program().class(self.id).is_some_and(|it| it.reference_slots() > 0),
        }
    }

    /// Whether it is a class of the inputs.
    pub fn is_in_application(self) -> bool {
        self.program().class(self.id).is_some_and(|it| it.role == wala_ir::Role::Application)
    }

    /// Whether it is a class of the Java library.
    pub fn is_in_jdk(self) -> bool {
        self.program().class(self.id).is_some_and(|it| it.role == wala_ir::Role::Jdk)
    }

    fn after_prefix(self, dotted: &str) -> Option<&'p str> {
        let (start, rest) = self.program().internal_name(self.id).split_at_checked(dotted.len())?;
        let same = |(own, given)| if own == b'/' { given == b'.' } else { given == own };
        start.bytes().zip(dotted.bytes()).all(same).then_some(rest)
    }

    /// A class may be called `I`.
    pub(crate) fn key(self) -> (&'p str, bool) {
        (self.program().internal_name(self.id), self.is_primitive())
    }
}

impl fmt::Display for Type<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&escape(&self.name()))
    }
}
