//! Reads a class's outline from a dex file.

use std::sync::OnceLock;

use wala_bytecode::Access;
use wala_classpath::{DexClass, Entry};
use wala_dex::{ClassDef, Code, Error, FieldIndex, Member, Members, MethodIndex, Value};

use super::pool::Pool;
use crate::class::{Declaration, Source};
use crate::{Program, TypeId};

/// A class's definition, kept for lifting its methods.
pub(crate) struct LoadedDex {
    pub entry: Entry,
    pub(super) definition: ClassDef,
    pub(super) members: Members,
    pub(super) static_values: OnceLock<Vec<Value>>,
}

impl LoadedDex {
    pub(super) fn pool<'a>(&self, program: &'a Program) -> Pool<'a> {
        let class = program.class_path().dex_class(self.entry);
        Pool::new(program, class.expect("it was loaded from there"))
    }

    /// The code of the method at this position.
    pub(super) fn code<'a>(
        &self,
        program: &'a Program,
        position: usize,
    ) -> Result<Option<Code<'a>>, Error> {
        self.pool(program).dex.code(&self.members.methods[position])
    }
}

impl Program {
    pub(crate) fn outline_dex(
        &self,
        id: TypeId,
        entry: Entry,
        class: DexClass,
    ) -> Result<Declaration, Error> {
        let pool = Pool::new(self, class);
        let definition = pool.dex.class(class.index)?;
        let members = pool.dex.members(&definition)?;
        let method = |member: &Member<MethodIndex>| {
            pool.method(member.index).map(|it| (it.name, it.descriptor, member.access))
        };
        let field = |member: &Member<FieldIndex>| {
            pool.field(member.index).map(|it| (it.name, it.ty, member.access))
        };
        let mut access = definition.access;
        if access.contains(Access::INTERFACE) {
            access |= Access::ABSTRACT;
        }
        let inherits = id != TypeId::OBJECT;
        let superclass = definition.superclass.map(|ty| pool.class(ty)).transpose()?;
        let interfaces = pool.dex.interfaces(&definition)?.filter(|_| inherits);
        Ok(Declaration {
            id,
            access,
            superclass: inherits.then_some(superclass.unwrap_or(TypeId::OBJECT)),
            interfaces: interfaces.map(|ty| pool.class(ty)).collect::<Result<_, _>>()?,
            archive: self.class_path().archive_of(entry),
            methods: members.methods.iter().map(method).collect::<Result<_, _>>()?,
            fields: members.fields.iter().map(field).collect::<Result<_, _>>()?,
            source: Source::Dex(LoadedDex {
                entry,
                definition,
                members,
                static_values: OnceLock::new(),
            }),
        })
    }

    pub(crate) fn peek_dex_supertypes(&self, class: DexClass) -> Option<Vec<TypeId>> {
        let pool = Pool::new(self, class);
        let definition = pool.dex.class(class.index).ok()?;
        let interfaces = pool.dex.interfaces(&definition).ok()?;
        definition.superclass.into_iter().chain(interfaces).map(|ty| pool.class(ty).ok()).collect()
    }
}
