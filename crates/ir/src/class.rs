//! Classes and their members, as declared and as referred to.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use wala_bytecode::{Access, ClassFile};
use wala_classpath::{ArchiveId, Role};

use crate::dex::LoadedDex;
use crate::linking::{Ancestry, Unlinkable};
use crate::loading::LoadedFile;
use crate::program::SYNTHETIC;
use crate::ssa::Body;
use crate::{Descriptor, FieldId, MethodId, Program, Symbol, TypeId};

/// Android's classes come without their private fields. These stand for them, in each class of the
/// platform that extends one of Java's: what the object holds, and another that it refers to.
pub const PLATFORM_FIELDS: [&str; 2] = ["$contents", "$link"];

/// A loaded class or interface.
pub struct Class {
    pub id: TypeId,
    pub access: Access,
    /// As declared: it may be missing.
    pub superclass: Option<TypeId>,
    /// As declared: any may be missing.
    pub interfaces: Box<[TypeId]>,
    pub archive: ArchiveId,
    pub role: Role,
    is_android_platform: bool,
    is_summarised: bool,
    /// How many of its last fields are [`PLATFORM_FIELDS`].
    stand_in_fields: u8,
    methods: Range<u32>,
    fields: Range<u32>,
    /// Sorted, for look-up by name and descriptor.
    selectors: Box<[(Symbol, Descriptor, MethodId)]>,
    field_names: Box<[(Symbol, TypeId, FieldId)]>,
    pub(crate) reference_fields: u32,
    pub(crate) source: Source,
    pub(crate) ancestry: OnceLock<Result<Ancestry, Unlinkable>>,
}

pub(crate) enum Source {
    File(LoadedFile),
    Dex(LoadedDex),
    /// A body for each method, and the class whose code made this one necessary.
    Synthetic {
        bodies: Box<[Arc<Body>]>,
        host: TypeId,
    },
}

#[derive(Debug, Clone, Copy)]
pub struct Method {
    pub class: TypeId,
    pub name: Symbol,
    pub descriptor: Descriptor,
    pub access: Access,
}

#[derive(Debug, Clone, Copy)]
pub struct Field {
    pub class: TypeId,
    pub name: Symbol,
    pub ty: TypeId,
    pub access: Access,
    /// How many instance fields that hold references its class declares before it.
    pub(crate) references_before: u32,
}

/// A method as code names it, before resolution.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct MethodRef {
    pub class: TypeId,
    pub name: Symbol,
    pub descriptor: Descriptor,
}

/// A field as code names it, before resolution.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct FieldRef {
    pub class: TypeId,
    pub name: Symbol,
    pub ty: TypeId,
}

/// A class before its members have ids.
pub(crate) struct Declaration {
    pub id: TypeId,
    pub access: Access,
    pub superclass: Option<TypeId>,
    pub interfaces: Box<[TypeId]>,
    pub archive: ArchiveId,
    pub methods: Vec<(Symbol, Descriptor, Access)>,
    pub fields: Vec<(Symbol, TypeId, Access)>,
    pub source: Source,
}

impl Program {
    /// Gives a class's members their ids.
    pub(crate) fn declare(&self, declaration: Declaration) -> Box<Class> {
        let Declaration {
            id,
            access,
            superclass,
            interfaces,
            archive,
            methods,
            mut fields,
            source,
        } = declaration;
        let (layer, tag) = (self.layer(id.0), id.0 & SYNTHETIC);
        let is_android_platform =
            tag == 0 && self.class_path().archive(archive).is_android_platform();
        let real_fields = fields.len();
        if is_android_platform
            && !access.contains(Access::INTERFACE)
            && superclass.is_some_and(|it| self.internal_name(it).starts_with("java/"))
        {
            let access = Access::PRIVATE | Access::TRANSIENT | Access::SYNTHETIC;
            fields.extend(PLATFORM_FIELDS.map(|name| (self.symbol(name), TypeId::OBJECT, access)));
        }
        let method = |&(name, descriptor, access)| Method { class: id, name, descriptor, access };
        let first_method = tag | layer.methods.extend(methods.iter().map(method).collect());
        let mut reference_fields = 0;
        let field = |&(name, ty, access)| {
            let field = Field { class: id, name, ty, access, references_before: reference_fields };
            reference_fields += u32::from(field.holds_instance_reference());
            field
        };
        let first_field = tag | layer.fields.extend(fields.iter().map(field).collect());
        Box::new(Class {
            id,
            access,
            superclass,
            interfaces,
            archive,
            role: self.class_path().archive(archive).role(),
            is_android_platform,
            is_summarised: tag == 0
                && self.class_path().is_summarised(archive, self.internal_name(id)),
            stand_in_fields: (fields.len() - real_fields) as u8,
            methods: first_method..first_method + methods.len() as u32,
            fields: first_field..first_field + fields.len() as u32,
            selectors: sorted_index(&methods, (first_method..).map(MethodId)),
            field_names: sorted_index(&fields, (first_field..).map(FieldId)),
            reference_fields,
            source,
            ancestry: OnceLock::new(),
        })
    }

    /// The class that declares a method.
    #[inline]
    pub fn class_of(&self, method: MethodId) -> &Class {
        self.class(self.method(method).class).expect("only loaded classes hand out their methods")
    }

    /// Whether a method stands for code of a device's that cannot be seen. An abstract method of
    /// Java's stands for the platform's own implementations of it.
    pub fn is_summarised(&self, method: MethodId) -> bool {
        let class = self.class_of(method);
        class.is_summarised()
            || self.method(method).is_abstract()
                && class.role == Role::Jdk
                && self.class_path().is_android()
    }

    /// The types of a method's parameters, the receiver first.
    pub fn parameter_types(&self, method: MethodId) -> impl Iterator<Item = TypeId> {
        let method = self.method(method);
        let receiver = (!method.is_static()).then_some(method.class);
        receiver.into_iter().chain(self.signature(method.descriptor).parameters.iter().copied())
    }
}

fn sorted_index<T: Copy + Ord, I: Ord>(
    members: &[(Symbol, T, Access)],
    ids: impl Iterator<Item = I>,
) -> Box<[(Symbol, T, I)]> {
    let mut index: Box<_> =
        members.iter().zip(ids).map(|(&(name, ty, _), id)| (name, ty, id)).collect();
    index.sort_unstable();
    index
}

/// The first declared, should a damaged class declare one twice.
#[inline]
fn look_up<T: Copy + Ord, I: Copy>(index: &[(Symbol, T, I)], name: Symbol, ty: T) -> Option<I> {
    let entry = index.get(index.partition_point(|entry| (entry.0, entry.1) < (name, ty)))?;
    (entry.0 == name && entry.1 == ty).then_some(entry.2)
}

impl Class {
    /// In the order of the class file.
    pub fn methods(&self) -> impl ExactSizeIterator<Item = MethodId> + use<> {
        self.methods.clone().map(MethodId)
    }

    /// In the order of the class file.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = FieldId> + use<> {
        self.fields.clone().map(FieldId)
    }

    /// The same, without [`PLATFORM_FIELDS`].
    pub fn real_fields(&self) -> impl ExactSizeIterator<Item = FieldId> + use<> {
        (self.fields.start..self.fields.end - u32::from(self.stand_in_fields)).map(FieldId)
    }

    #[inline]
    pub fn declared_method(&self, name: Symbol, descriptor: Descriptor) -> Option<MethodId> {
        look_up(&self.selectors, name, descriptor)
    }

    /// Its own overloads of one name, in no order.
    pub fn methods_named(&self, name: Symbol) -> impl Iterator<Item = MethodId> {
        let rest = &self.selectors[self.selectors.partition_point(|entry| entry.0 < name)..];
        rest.iter().take_while(move |entry| entry.0 == name).map(|entry| entry.2)
    }

    #[inline]
    pub fn declared_field(&self, name: Symbol, ty: TypeId) -> Option<FieldId> {
        look_up(&self.field_names, name, ty)
    }

    pub fn initialiser(&self) -> Option<MethodId> {
        self.declared_method(Symbol::INITIALISER, Descriptor::NOTHING_TO_VOID)
    }

    pub fn is_interface(&self) -> bool {
        self.access.contains(Access::INTERFACE)
    }

    /// Whether it can have instances of its own.
    pub fn is_concrete(&self) -> bool {
        !self.access.intersects(Access::INTERFACE | Access::ABSTRACT)
    }

    /// Whether it is part of Android's own library.
    #[inline]
    pub fn is_android_platform(&self) -> bool {
        self.is_android_platform
    }

    /// Whether its methods have no bodies, since a device has other code in their place.
    #[inline]
    pub fn is_summarised(&self) -> bool {
        self.is_summarised
    }

    /// Whether a dex file defines it. Its offsets then count 16-bit units.
    pub fn is_dex(&self) -> bool {
        matches!(self.source, Source::Dex(_))
    }

    /// Its class file, for what a compiler keeps there beside code.
    pub fn file(&self) -> Option<&ClassFile> {
        match &self.source {
            Source::File(loaded) => Some(&loaded.file),
            Source::Dex(_) | Source::Synthetic { .. } => None,
        }
    }

    /// For a synthetic class, the class whose code it serves.
    pub fn host(&self) -> Option<TypeId> {
        match self.source {
            Source::Synthetic { host, .. } => Some(host),
            Source::File(_) | Source::Dex(_) => None,
        }
    }

    /// Where one of its methods stands in the class file.
    pub fn method_position(&self, method: MethodId) -> usize {
        (method.0 - self.methods.start) as usize
    }

    pub(crate) fn field_position(&self, field: FieldId) -> usize {
        (field.0 - self.fields.start) as usize
    }
}

impl Method {
    /// Old class files leave the flag off a class initialiser.
    pub fn is_static(&self) -> bool {
        self.access.contains(Access::STATIC) || self.name == Symbol::INITIALISER
    }

    pub fn is_private(&self) -> bool {
        self.access.contains(Access::PRIVATE)
    }

    pub fn is_abstract(&self) -> bool {
        self.access.contains(Access::ABSTRACT)
    }

    pub fn is_native(&self) -> bool {
        self.access.contains(Access::NATIVE)
    }

    pub fn reference(&self) -> MethodRef {
        MethodRef { class: self.class, name: self.name, descriptor: self.descriptor }
    }
}

impl Field {
    pub fn is_static(&self) -> bool {
        self.access.contains(Access::STATIC)
    }

    pub fn holds_instance_reference(&self) -> bool {
        self.ty.is_reference() && !self.is_static()
    }

    pub fn reference(&self) -> FieldRef {
        FieldRef { class: self.class, name: self.name, ty: self.ty }
    }
}
