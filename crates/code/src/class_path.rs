//! Finds types and members by their names.

use std::fmt;

use wala_ir::{Primitive, TypeId};

use crate::{Class, Field, Handle, Jar, Method, Role, Twin, Type, handle};

handle! {
    /// All that a program declares, as plug-ins and synthetic bodies look it up.
    ClassPath(())
}

impl<'p> ClassPath<'p> {
    /// The type of a name such as `int`, `com.shop.Cart` or `java.util.Map$Entry[]`.
    pub fn ty(self, name: &str) -> Type<'p> {
        let (program, innermost) = (self.program(), name.trim_end_matches("[]"));
        let primitive = Primitive::ALL.into_iter().find(|it| it.name() == innermost);
        let start = primitive
            .map_or_else(|| program.type_named(&innermost.replace('.', "/")), TypeId::primitive);
        let dimensions = 0..(name.len() - innermost.len()) / 2;
        Type::of(program, dimensions.fold(start, |element, _| program.array_of(element)))
    }

    /// The class or interface of this name, if it can be loaded.
    pub fn class(self, name: &str) -> Option<Class<'p>> {
        self.ty(name).class()
    }

    /// Every class of a role that can be loaded, in name order.
    pub fn classes(self, role: Role) -> Vec<Class<'p>> {
        let types = self.program().load_classes(role.internal()).into_iter();
        types.filter_map(|ty| Type::of(self.program(), ty).class()).collect()
    }

    /// The method that a whole name stands for, or without a descriptor every overload. Inherited
    /// ones count, as they do where an instruction names them.
    pub fn methods(self, name: &str) -> Vec<Method<'p>> {
        let program = self.program();
        let Some((class, member)) = self.split(name) else { return Vec::new() };
        let above = program.supertypes(class).filter_map(|ty| program.class(ty));
        let named = above.flat_map(wala_ir::Class::methods).filter_map(|id| {
            let method = program.method(id);
            let (name, descriptor) = (program.text(method.name), method.descriptor);
            let rest = member.strip_prefix(name)?;
            let is_inherited = method.class == class.id || !name.starts_with('<');
            (is_inherited && (rest.is_empty() || rest == program.descriptor_text(descriptor)))
                .then_some(wala_ir::MethodRef { class: class.id, ..method.reference() })
        });
        let resolved = named.filter_map(|method| program.resolve_method(method));
        let mut methods = Vec::from_iter(resolved.map(|id| Method::of(program, id)));
        methods.sort_unstable();
        methods.dedup();
        methods
    }

    /// The field of a name such as `com.shop.Cart.items`. Inherited ones count.
    pub fn field(self, name: &str) -> Option<Field<'p>> {
        let (program, (class, member)) = (self.program(), self.split(name)?);
        let above = program.supertypes(class).filter_map(|ty| program.class(ty));
        let mut fields = above.flat_map(wala_ir::Class::fields).map(|id| program.field(id));
        let named = fields.find(|field| program.text(field.name) == member)?;
        let id = program.resolve_field(wala_ir::FieldRef { class: class.id, ..named.reference() });
        id.map(|id| Field::of(program, id))
    }

    /// The JDK's modules or jars, the inputs and the libraries, in the order of search.
    pub fn jars(self) -> impl Iterator<Item = Jar<'p>> {
        self.program().class_path().archive_ids().map(move |id| Jar::of(self.program(), id))
    }

    fn split(self, member: &str) -> Option<(&'p wala_ir::Class, &str)> {
        let (class, rest) = member.rsplit_once('.')?;
        Some((self.program().class(self.ty(class).id())?, rest))
    }
}

impl fmt::Display for ClassPath<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.jars().filter(|jar| jar.role() != Role::Jdk)).finish()
    }
}
