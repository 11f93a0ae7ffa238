//! What a class says for reflection alone: annotations and generic signatures.
//!
//! The JVM reads neither until it is asked to, so a damaged one counts as absent.

use wala_bytecode::{ClassFile, ConstantPool, ElementValue, Member};

use crate::class::Source;
use crate::dex::LoadedDex;
use crate::{Class, FieldId, MethodId, Program, Symbol, TypeId};

/// Something that can carry annotations.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Declared {
    Class(TypeId),
    Method(MethodId),
    Field(FieldId),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Annotation {
    pub ty: TypeId,
    /// Each element's name and value. An array has an entry for each of its values, and numbers
    /// have none.
    pub elements: Vec<(Symbol, Element)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Element {
    Text(Symbol),
    Class(TypeId),
    /// A constant of this enum.
    Enum(TypeId, Symbol),
    Annotation(Annotation),
}

impl Annotation {
    /// The classes among its values, and among those of the annotations in it.
    pub fn classes(&self) -> Vec<TypeId> {
        let classes = self.elements.iter().flat_map(|(_, element)| match element {
            Element::Class(ty) => vec![*ty],
            Element::Annotation(inner) => inner.classes(),
            _ => Vec::new(),
        });
        classes.collect()
    }
}

impl Program {
    /// Those that are kept at run time.
    pub fn annotations(&self, declared: Declared) -> Vec<Annotation> {
        if let Some(loaded) = self.dex_declaring(declared) {
            return loaded.annotations(self, declared);
        }
        let Some((file, member)) = self.declaration_in_file(declared) else { return Vec::new() };
        let found = file.annotations(member).into_iter().flatten();
        found.filter_map(|it| self.annotation(file.pool(), &it)).collect()
    }

    /// A list for each parameter but the receiver, or no list if none has any.
    pub fn parameter_annotations(&self, method: MethodId) -> Vec<Vec<Annotation>> {
        if let Some(loaded) = self.dex_declaring(Declared::Method(method)) {
            let position = self.class_of(method).method_position(method);
            return loaded.parameter_annotations(self, position);
        }
        let Some((file, Some(member))) = self.declaration_in_file(Declared::Method(method)) else {
            return Vec::new();
        };
        let lists = file.parameter_annotations(member).into_iter().flatten();
        let read = |it| self.annotation(file.pool(), &it);
        lists.map(|list| list.into_iter().filter_map(read).collect()).collect()
    }

    /// The values that a method of an annotation interface has by default.
    pub fn default_elements(&self, method: MethodId) -> Vec<Element> {
        if let Some(loaded) = self.dex_declaring(Declared::Method(method)) {
            return loaded.default_elements(self, method);
        }
        let Some((file, Some(member))) = self.declaration_in_file(Declared::Method(method)) else {
            return Vec::new();
        };
        let found = file.annotation_default(member).into_iter().flatten();
        found.filter_map(|it| self.element(file.pool(), &it)).collect()
    }

    /// The classes on the class path that a generic signature names, such as `Item` in `List<Item>`.
    pub fn generic_types(&self, declared: Declared) -> Vec<TypeId> {
        let text = self
            .declaration_in_file(declared)
            .and_then(|(file, member)| file.pool().text(file.signature(member).ok()??).ok())
            .or_else(|| self.dex_declaring(declared)?.signature(self, declared).map(Into::into));
        let parts = text.as_deref().unwrap_or_default().split(['<', '>', ';', ':', '(', ')']);
        // Primitives, array marks and wildcards stand before a class's `L` with nothing between.
        let names = parts.map(|part| part.trim_start_matches(|it| "BCDFIJSZV[+-*^".contains(it)));
        let names = names.filter_map(|part| part.strip_prefix('L'));
        let map = self.class_path().name_map();
        let names = names.map(|name| map.map_or(name, |map| map.original(name)));
        let names = names.filter(|name| self.class_path().find(name).is_some());
        names.map(|name| self.type_named(name)).collect()
    }

    /// Where a class's source would lie under a root: `com/shop/Cart.java`. Without debug data it
    /// is guessed from the name.
    pub fn source_path(&self, class: TypeId) -> String {
        let recorded = self.declaration_in_file(Declared::Class(class));
        let recorded =
            recorded.and_then(|(file, _)| file.pool().text(file.source_file().ok()??).ok());
        let in_dex = || self.dex_declaring(Declared::Class(class))?.source_file(self, class);
        let recorded = recorded.or_else(|| in_dex().map(Into::into));
        let name = self.internal_name(class);
        let (folder, simple) = name.split_at(name.rfind('/').map_or(0, |slash| slash + 1));
        // Some compilers record a whole path.
        match recorded.as_deref().and_then(|it| it.rsplit(['/', '\\']).next()) {
            Some(file) if !file.is_empty() => format!("{folder}{file}"),
            _ => format!(
                "{folder}{}.java",
                simple.split('$').find(|it| !it.is_empty()).unwrap_or(simple)
            ),
        }
    }

    /// The direct supertypes of a class, from a reading of its file that keeps nothing else.
    pub fn peek_supertypes(&self, name: &str) -> Option<Vec<TypeId>> {
        let class_path = self.class_path();
        let entry = class_path.find(name)?;
        if let Some(class) = class_path.dex_class(entry) {
            return self.peek_dex_supertypes(class);
        }
        let file = ClassFile::parse(class_path.read(entry).ok()?).ok()?;
        let indices = file.super_class().into_iter().chain(file.interfaces());
        indices.map(|index| Some(self.type_named(&file.pool().class_name(index).ok()?))).collect()
    }

    pub(crate) fn class_declaring(&self, declared: Declared) -> Option<&Class> {
        self.class(match declared {
            Declared::Class(ty) => ty,
            Declared::Method(id) => self.method(id).class,
            Declared::Field(id) => self.field(id).class,
        })
    }

    fn dex_declaring(&self, declared: Declared) -> Option<&LoadedDex> {
        match &self.class_declaring(declared)?.source {
            Source::Dex(loaded) => Some(loaded),
            _ => None,
        }
    }

    fn declaration_in_file(&self, declared: Declared) -> Option<(&ClassFile, Option<Member>)> {
        let class = self.class_declaring(declared)?;
        let Source::File(loaded) = &class.source else { return None };
        let member = match declared {
            Declared::Class(_) => None,
            Declared::Method(id) => Some(loaded.methods[class.method_position(id)]),
            Declared::Field(id) => {
                let fields = loaded.fields.get_or_init(|| loaded.file.fields().collect());
                Some(*fields.get(class.field_position(id))?)
            }
        };
        Some((&loaded.file, member))
    }

    fn annotation(&self, pool: ConstantPool, it: &wala_bytecode::Annotation) -> Option<Annotation> {
        let elements = it.elements.iter().filter_map(|(name, value)| {
            Some((self.symbol(&pool.text(*name).ok()?), self.element(pool, value)?))
        });
        let ty = self.type_described(&pool.text(it.descriptor).ok()?).ok()?;
        Some(Annotation { ty, elements: elements.collect() })
    }

    fn element(&self, pool: ConstantPool, value: &ElementValue) -> Option<Element> {
        let symbol = |index| Some(self.symbol(&pool.text(index).ok()?));
        let ty = |index| self.type_described(&pool.text(index).ok()?).ok();
        Some(match *value {
            ElementValue::Text(text) => Element::Text(symbol(text)?),
            ElementValue::Enum { descriptor, name } => {
                Element::Enum(ty(descriptor)?, symbol(name)?)
            }
            ElementValue::Class { descriptor } => Element::Class(ty(descriptor)?),
            ElementValue::Annotation(ref it) => Element::Annotation(self.annotation(pool, it)?),
        })
    }
}
