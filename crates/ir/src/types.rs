//! Types and method descriptors, interned by their text.

use std::sync::OnceLock;

use wala_bytecode::{FieldType, FormatError, MethodDescriptor, Primitive};

use crate::program::SYNTHETIC;
use crate::{Class, Descriptor, LoadError, Program, TypeId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Primitive(Primitive),
    /// A class or an interface.
    Class,
    /// An array with elements of this type.
    Array(TypeId),
}

/// A method descriptor's types. The receiver is not among the parameters.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Signature {
    pub parameters: Box<[TypeId]>,
    /// `None` for `void`.
    pub result: Option<TypeId>,
}

pub(crate) struct TypeEntry {
    pub shape: Shape,
    pub declaration: OnceLock<Result<Box<Class>, Box<LoadError>>>,
}

impl TypeEntry {
    pub fn new(shape: Shape) -> Self {
        Self { shape, declaration: OnceLock::new() }
    }
}

impl Program {
    /// The class or array type with this internal name: `java/lang/String` or `[I`.
    pub fn type_named(&self, name: &str) -> TypeId {
        TypeId(self.shared.loaded.types.intern(name, || {
            if name == "[?" {
                return TypeEntry::new(Shape::Array(TypeId::OBJECT));
            }
            let element = name.strip_prefix('[').filter(|_| FieldType::parse(name).is_ok());
            let element = element.and_then(|element| self.type_described(element).ok());
            TypeEntry::new(element.map_or(Shape::Class, Shape::Array))
        }))
    }

    /// The type of a field descriptor, such as `Ljava/lang/String;` or `I`.
    pub fn type_described(&self, descriptor: &str) -> Result<TypeId, FormatError> {
        FieldType::parse(descriptor).map(|parsed| self.intern_type(parsed))
    }

    fn intern_type(&self, parsed: FieldType) -> TypeId {
        match parsed {
            FieldType::Primitive(primitive) => TypeId::primitive(primitive),
            FieldType::Class(name) | FieldType::Array(name) => self.type_named(name),
        }
    }

    /// The type of arrays of `element`. No code can name a synthetic class, so `Object[]` stands
    /// for arrays of one. An array of 256 dimensions cannot exist, and is a missing class.
    pub fn array_of(&self, element: TypeId) -> TypeId {
        if element.is_synthetic() {
            return TypeId::OBJECT_ARRAY;
        }
        self.type_named(&format!("[{}", self.type_descriptor(element)))
    }

    pub fn type_descriptor(&self, ty: TypeId) -> String {
        match self.shape(ty) {
            Shape::Class => format!("L{};", self.internal_name(ty)),
            _ => self.internal_name(ty).to_owned(),
        }
    }

    #[inline]
    pub fn internal_name(&self, ty: TypeId) -> &str {
        self.layer(ty.0).types.get(ty.0 & !SYNTHETIC).0
    }

    #[inline]
    pub fn shape(&self, ty: TypeId) -> Shape {
        self.type_entry(ty).shape
    }

    /// The type of an array's elements.
    #[inline]
    pub fn element_type(&self, ty: TypeId) -> Option<TypeId> {
        match self.shape(ty) {
            Shape::Array(element) => Some(element),
            _ => None,
        }
    }

    /// Whether it is an array type of at least this many dimensions.
    pub(crate) fn has_dimensions(&self, ty: TypeId, count: usize) -> bool {
        (0..count).try_fold(ty, |ty, _| self.element_type(ty)).is_some()
    }

    /// The type without its array dimensions.
    pub fn innermost_type(&self, ty: TypeId) -> TypeId {
        std::iter::successors(Some(ty), |ty| self.element_type(*ty)).last().unwrap_or(ty)
    }

    #[inline]
    pub(crate) fn type_entry(&self, ty: TypeId) -> &TypeEntry {
        self.layer(ty.0).types.get(ty.0 & !SYNTHETIC).1
    }

    pub fn descriptor(&self, text: &str) -> Result<Descriptor, FormatError> {
        let descriptors = &self.shared.descriptors;
        if let Some(id) = descriptors.find(text) {
            return Ok(Descriptor(id));
        }
        MethodDescriptor::parse(text)?;
        Ok(Descriptor(descriptors.insert(text, OnceLock::new())))
    }

    pub fn descriptor_text(&self, descriptor: Descriptor) -> &str {
        self.shared.descriptors.get(descriptor.0).0
    }

    #[inline]
    pub fn signature(&self, descriptor: Descriptor) -> &Signature {
        let (text, signature) = self.shared.descriptors.get(descriptor.0);
        signature.get_or_init(|| {
            let parsed = MethodDescriptor::parse(text).expect("checked when it was interned");
            Signature {
                parameters: parsed.parameters.iter().map(|ty| self.intern_type(*ty)).collect(),
                result: parsed.result.map(|ty| self.intern_type(ty)),
            }
        })
    }
}

impl TypeId {
    /// Whether it is a class of an analysis's overlay, such as a lambda's.
    pub fn is_synthetic(self) -> bool {
        self.0 & SYNTHETIC != 0
    }
}
