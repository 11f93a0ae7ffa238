//! Classes that no file holds, such as a lambda's, added to one analysis's overlay.

use std::sync::Arc;

use wala_bytecode::Access;

use crate::class::{Declaration, Source};
use crate::program::SYNTHETIC;
use crate::ssa::Body;
use crate::types::TypeEntry;
use crate::{Class, Descriptor, Program, Shape, Symbol, TypeId};

/// The content of a final class. Its members are public.
#[derive(Default)]
pub struct SyntheticClass {
    /// `None` for `Object`.
    pub superclass: Option<TypeId>,
    pub interfaces: Vec<TypeId>,
    pub fields: Vec<(Symbol, TypeId)>,
    pub methods: Vec<(Symbol, Descriptor, Body)>,
    /// Whether its members are all static. If not, none is.
    pub is_static: bool,
}

impl Program {
    /// The synthetic class called `name`, which `content` describes if it is new.
    ///
    /// The name should come from the site that needs the class, so that it is the same on every
    /// run. The class counts as part of its `host`'s archive.
    pub fn synthesise<E>(
        &self,
        name: &str,
        host: &Class,
        content: impl FnOnce(TypeId) -> Result<SyntheticClass, E>,
    ) -> Result<TypeId, E> {
        let id =
            TypeId(SYNTHETIC | self.overlay.types.intern(name, || TypeEntry::new(Shape::Class)));
        let declaration = &self.type_entry(id).declaration;
        if declaration.get().is_some() {
            return Ok(id);
        }
        let SyntheticClass { superclass, interfaces, fields, methods, is_static } = content(id)?;
        let access = Access::PUBLIC | Access::FINAL | Access::SYNTHETIC;
        let member =
            if is_static { Access::PUBLIC | Access::STATIC | Access::SYNTHETIC } else { access };
        declaration.get_or_init(|| {
            Ok(self.declare(Declaration {
                id,
                access,
                superclass: superclass.or(Some(TypeId::OBJECT)),
                interfaces: interfaces.into(),
                archive: host.archive,
                methods: methods.iter().map(|method| (method.0, method.1, member)).collect(),
                fields: fields.iter().map(|field| (field.0, field.1, member)).collect(),
                source: Source::Synthetic {
                    bodies: methods.into_iter().map(|method| Arc::new(method.2)).collect(),
                    host: host.id,
                },
            }))
        });
        Ok(id)
    }
}
