//! Fields, as classes declare them and as code names them.

use std::fmt;

use wala_ir::{Access, Declared, FieldId};

use crate::class::is_annotated;
use crate::escape::escape;
use crate::handle::keyed;
use crate::{Class, Handle, Type, Visibility, handle};

handle! {
    /// A field that a class declares. It prints as `com.shop.Cart.items`, and compares by class,
    /// name and type.
    Field(FieldId)
}
keyed!(Field);

handle! {
    /// A field as an instruction names it. Its class may only inherit it, or be missing.
    FieldRef(wala_ir::FieldRef)
}
keyed!(FieldRef);

impl<'p> Field<'p> {
    /// The whole name: `com.shop.Cart.items`.
    pub fn name(self) -> String {
        self.reference().name()
    }

    /// Its own name: `items`.
    pub fn simple_name(self) -> &'p str {
        self.reference().simple_name()
    }

    /// The class that declares it.
    pub fn class(self) -> Class<'p> {
        Class::of(self.program(), self.declared().class)
    }

    /// The type of what it holds.
    pub fn ty(self) -> Type<'p> {
        self.reference().ty()
    }

    /// Which code may use it.
    pub fn visibility(self) -> Visibility {
        Visibility::of(self.declared().access)
    }

    /// Whether it belongs to its class, and not to each object.
    pub fn is_static(self) -> bool {
        self.declared().is_static()
    }

    /// Whether only initialisation may write it.
    pub fn is_final(self) -> bool {
        self.declared().access.contains(Access::FINAL)
    }

    /// Whether it has the annotation of this name, among those that are kept at run time.
    pub fn is_annotated(self, annotation: &str) -> bool {
        is_annotated(self.program(), Declared::Field(self.id), annotation)
    }

    fn reference(self) -> FieldRef<'p> {
        FieldRef::of(self.program(), self.declared().reference())
    }

    fn declared(self) -> &'p wala_ir::Field {
        self.program().field(self.id)
    }

    fn key(self) -> (Type<'p>, &'p str, Type<'p>) {
        self.reference().key()
    }
}

impl<'p> FieldRef<'p> {
    /// The whole name, with the class that the instruction names.
    pub fn name(self) -> String {
        self.program().field_ref_name(self.id)
    }

    /// Its own name.
    pub fn simple_name(self) -> &'p str {
        self.program().text(self.id.name)
    }

    /// The class or interface that the instruction names.
    pub fn owner(self) -> Type<'p> {
        Type::of(self.program(), self.id.class)
    }

    /// The type of what it holds.
    pub fn ty(self) -> Type<'p> {
        Type::of(self.program(), self.id.ty)
    }

    /// The declaration that the JVM links it to.
    pub fn resolve(self) -> Option<Field<'p>> {
        self.program().resolve_field(self.id).map(|id| Field::of(self.program(), id))
    }

    /// An obfuscated class may have two fields of one name.
    fn key(self) -> (Type<'p>, &'p str, Type<'p>) {
        (self.owner(), self.simple_name(), self.ty())
    }
}

impl fmt::Display for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.reference(), f)
    }
}

impl fmt::Display for FieldRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&escape(&self.name()))
    }
}
