//! Reads a class from the class path (JVMS 5.3), without looking at its supertypes.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;

use wala_bytecode::{Access, BootstrapMethod, ClassFile, FormatError, Member, PoolIndex};
use wala_classpath::{Entry, Fault, Limit, OverLimit};

use crate::class::{Declaration, Source};
use crate::linking::Unlinkable;
use crate::{Class, Program, Shape, TypeId};

/// Why a class is not in the program.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    #[error("it is not on the class path")]
    Missing,
    #[error("it is excluded")]
    Excluded,
    #[error("{location} cannot be read: {cause}")]
    Unreadable { location: String, cause: String },
    #[error("{location} is damaged: {cause}")]
    Malformed { location: String, cause: FormatError },
    #[error("{location} is damaged: {cause}")]
    MalformedDex { location: String, cause: wala_dex::Error },
    #[error("{location}: {cause}")]
    OverLimit { location: String, cause: OverLimit },
    #[error("{location} holds the class {found}")]
    WrongName { location: String, found: String },
    #[error("{location} has a cycle among its supertypes")]
    Circular { location: String },
    #[error("{location} takes {supertype} for a class where it is an interface, or the reverse")]
    WrongSupertype { location: String, supertype: String },
}

/// A class's file, kept for lifting its methods.
pub(crate) struct LoadedFile {
    pub entry: Entry,
    pub file: ClassFile,
    pub methods: Box<[Member]>,
    pub fields: OnceLock<Box<[Member]>>,
    /// What each constant was interned as, so that its text is hashed once.
    pub interned: OnceLock<Box<[AtomicU32]>>,
    pub bootstrap_methods: OnceLock<Result<Vec<BootstrapMethod>, FormatError>>,
}

impl Program {
    /// The class as its file declares it. Only one thread reads the file.
    #[inline]
    pub(crate) fn declaration(&self, ty: TypeId) -> Result<&Class, &LoadError> {
        let entry = self.type_entry(ty);
        let declaration = entry.declaration.get_or_init(|| match entry.shape {
            Shape::Class => self.load(ty).map_err(Box::new),
            _ => Err(Box::new(LoadError::Missing)),
        });
        declaration.as_deref().map_err(|error| &**error)
    }

    /// Why [`Program::class`] finds no class of this name.
    pub fn load_error(&self, ty: TypeId) -> Option<LoadError> {
        let class = match self.declaration(ty) {
            Err(error) => return Some(error.clone()),
            Ok(_) if self.class(ty).is_some() => return None,
            Ok(class) => class,
        };
        let location = self.location(class);
        Some(match class.ancestry.get()?.as_ref().err()? {
            Unlinkable::Circular => LoadError::Circular { location },
            Unlinkable::TooDeep => {
                let limit = Limit::HierarchyDepth;
                let allowed = self.class_path().limits().get(limit);
                LoadError::OverLimit {
                    location,
                    cause: OverLimit { limit, allowed, found: allowed + 1 },
                }
            }
            Unlinkable::WrongKind(ty) => {
                LoadError::WrongSupertype { location, supertype: self.type_name(*ty) }
            }
        })
    }

    /// The file that a class came from, for messages.
    pub fn location(&self, class: &Class) -> String {
        match &class.source {
            Source::File(loaded) => self.class_path().location(loaded.entry),
            Source::Dex(loaded) => self.class_path().location(loaded.entry),
            Source::Synthetic { .. } => format!("the synthetic class {}", self.type_name(class.id)),
        }
    }

    fn load(&self, ty: TypeId) -> Result<Box<Class>, LoadError> {
        let (class_path, name) = (self.class_path(), self.internal_name(ty));
        let entry = class_path.find(name).ok_or_else(|| match class_path.is_excluded(name) {
            true => LoadError::Excluded,
            false => LoadError::Missing,
        })?;
        let location = || class_path.location(entry);
        if let Some(class) = class_path.dex_class(entry) {
            let malformed = |cause| LoadError::MalformedDex { location: location(), cause };
            return Ok(self.declare(self.outline_dex(ty, entry, class).map_err(malformed)?));
        }
        let malformed = |cause| LoadError::Malformed { location: location(), cause };
        let over_limit = |cause| LoadError::OverLimit { location: location(), cause };
        let bytes = class_path.read(entry).map_err(|error| match error.cause {
            Fault::OverLimit(cause) => over_limit(cause),
            cause => LoadError::Unreadable { location: location(), cause: cause.to_string() },
        })?;
        let file = ClassFile::parse(bytes).map_err(malformed)?;
        class_path.check_class(entry, &file).map_err(over_limit)?;
        let found = file.name().map_err(malformed)?;
        if found != name {
            return Err(LoadError::WrongName {
                location: location(),
                found: found.replace('/', "."),
            });
        }
        Ok(self.declare(self.outline(ty, entry, file).map_err(malformed)?))
    }

    fn outline(
        &self,
        id: TypeId,
        entry: Entry,
        file: ClassFile,
    ) -> Result<Declaration, FormatError> {
        let pool = file.pool();
        let class = |index: PoolIndex| pool.class_name(index).map(|name| self.type_named(&name));
        let name = |member: &Member| pool.text(member.name).map(|name| self.symbol(&name));
        let method = |member: &Member| {
            Ok((name(member)?, self.descriptor(&pool.text(member.descriptor)?)?, member.access))
        };
        let field = |member: Member| {
            Ok((
                name(&member)?,
                self.type_described(&pool.text(member.descriptor)?)?,
                member.access,
            ))
        };
        let members: Box<[Member]> = file.methods().collect();
        let mut access = file.access();
        if access.contains(Access::INTERFACE) {
            // Compilers before Java 6 left it out.
            access |= Access::ABSTRACT;
        }
        // Everything inherits from `Object`, so a supertype of its own would leave no class usable.
        let inherits = id != TypeId::OBJECT;
        let superclass = file.super_class().map(class).transpose()?.unwrap_or(TypeId::OBJECT);
        Ok(Declaration {
            id,
            access,
            superclass: inherits.then_some(superclass),
            interfaces: file
                .interfaces()
                .filter(|_| inherits)
                .map(class)
                .collect::<Result<_, _>>()?,
            archive: self.class_path().archive_of(entry),
            methods: members.iter().map(method).collect::<Result<_, FormatError>>()?,
            fields: file.fields().map(field).collect::<Result<_, FormatError>>()?,
            source: Source::File(LoadedFile {
                entry,
                file,
                methods: members,
                fields: OnceLock::new(),
                interned: OnceLock::new(),
                bootstrap_methods: OnceLock::new(),
            }),
        })
    }
}
