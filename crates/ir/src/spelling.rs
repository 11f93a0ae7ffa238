//! How types and members are written for people, which is as WALA writes them.

use crate::{FieldRef, MethodId, MethodRef, Program, Shape, TypeId};

impl Program {
    /// As in Java source, with `$` in nested classes: `java.util.Map$Entry[]`.
    pub fn type_name(&self, ty: TypeId) -> String {
        match self.shape(ty) {
            Shape::Primitive(primitive) => primitive.name().to_owned(),
            Shape::Class => self.internal_name(ty).replace('/', "."),
            Shape::Array(element) => self.type_name(element) + "[]",
        }
    }

    /// `java.util.Map$Entry.getKey()Ljava/lang/Object;`
    pub fn method_name(&self, method: MethodId) -> String {
        self.method_ref_name(self.method(method).reference())
    }

    pub fn method_ref_name(&self, method: MethodRef) -> String {
        let (name, descriptor) = (self.text(method.name), self.descriptor_text(method.descriptor));
        [&self.type_name(method.class), ".", name, descriptor].concat()
    }

    /// `com.shop.Cart.owner`
    pub fn field_ref_name(&self, field: FieldRef) -> String {
        format!("{}.{}", self.type_name(field.class), self.text(field.name))
    }

    /// A reference from its three texts, with the class as an internal name.
    ///
    /// # Panics
    /// If `descriptor` is not a method descriptor. This is for names that a model spells out.
    pub fn method_ref(&self, class: &str, name: &str, descriptor: &str) -> MethodRef {
        MethodRef {
            class: self.type_named(class),
            name: self.symbol(name),
            descriptor: self.descriptor(descriptor).expect("a model's descriptor is valid"),
        }
    }
}
