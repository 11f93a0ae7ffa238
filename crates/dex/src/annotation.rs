//! Annotations, and the facts that a dex file keeps as annotations of the system.

use crate::error::{Error, Result};
use crate::tables::MAX_PARAMETERS;
use crate::value::read_annotation;
use crate::{ClassDef, Dex, FieldIndex, MethodIndex, StringIndex, TypeIndex, Value};

// An annotation's visibility.
const RUNTIME: u8 = 1;
const SYSTEM: u8 = 2;

// The lists of a class's directory of annotations.
const FIELDS: usize = 0;
const METHODS: usize = 1;
const PARAMETERS: usize = 2;

#[derive(Debug, Clone, PartialEq)]
pub struct Annotation {
    pub ty: TypeIndex,
    pub elements: Vec<(StringIndex, Value)>,
}

/// A class, or one of its members.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Annotated {
    Class,
    Field(FieldIndex),
    Method(MethodIndex),
}

/// The annotations of one declaration.
#[derive(Debug, Clone, Copy)]
pub struct Annotations<'a> {
    dex: &'a Dex,
    offsets: &'a [[u8; 4]],
}

impl Dex {
    pub fn annotations(&self, class: &ClassDef, annotated: Annotated) -> Result<Annotations<'_>> {
        self.annotation_set(match annotated {
            _ if class.annotations == 0 => 0,
            Annotated::Class => self.reader(class.annotations).u32()?,
            Annotated::Field(field) => self.listed(class, FIELDS, field.0)?,
            Annotated::Method(method) => self.listed(class, METHODS, method.0)?,
        })
    }

    /// A set for each parameter but the receiver, or no set if none has any.
    pub fn parameter_annotations(
        &self,
        class: &ClassDef,
        method: MethodIndex,
    ) -> Result<Vec<Annotations<'_>>> {
        let list = self.annotation_set(self.listed(class, PARAMETERS, method.0)?)?;
        let sets = list.offsets.iter().take(MAX_PARAMETERS);
        sets.map(|offset| self.annotation_set(u32::from_le_bytes(*offset))).collect()
    }

    /// The offset that one of the directory's sorted lists has for a member, or zero.
    fn listed(&self, class: &ClassDef, list: usize, member: u32) -> Result<u32> {
        if class.annotations == 0 {
            return Ok(0);
        }
        let mut directory = self.reader(class.annotations);
        let _of_class = directory.u32()?;
        let counts = [directory.u32()?, directory.u32()?, directory.u32()?];
        counts[..list].iter().try_for_each(|count| directory.rows(*count, 8).map(drop))?;
        let rows = directory.chunks(counts[list])?;
        let found = rows.binary_search_by_key(&member, |row| u64::from_le_bytes(*row) as u32);
        Ok(found.map_or(0, |row| (u64::from_le_bytes(rows[row]) >> 32) as u32))
    }

    fn annotation_set(&self, offset: u32) -> Result<Annotations<'_>> {
        let mut set = self.reader(offset);
        let count = if offset == 0 { 0 } else { set.u32()? };
        Ok(Annotations { dex: self, offsets: set.chunks(count)? })
    }
}

impl Annotations<'_> {
    /// Those that a program can ask for.
    pub fn at_run_time(self) -> Result<Vec<Annotation>> {
        self.read(RUNTIME, |_| true)
    }

    /// The generic signature, as a class file would have it.
    pub fn signature(self) -> Result<Option<String>> {
        let Some(Value::Array(parts)) = self.system("Signature", "value")? else { return Ok(None) };
        let mut signature = String::new();
        for part in parts {
            match part {
                Value::String(text) if signature.len() <= usize::from(u16::MAX) => {
                    signature.push_str(&self.dex.string(text)?);
                }
                _ => return Err(Error::Malformed("a generic signature")),
            }
        }
        Ok(Some(signature))
    }

    /// The classes in a method's `throws` clause.
    pub fn exceptions(self) -> Result<Vec<TypeIndex>> {
        let Some(Value::Array(classes)) = self.system("Throws", "value")? else {
            return Ok(Vec::new());
        };
        let class = |value| if let Value::Type(ty) = value { Some(ty) } else { None };
        Ok(classes.into_iter().filter_map(class).collect())
    }

    /// For an annotation interface, the values that its methods have by default.
    pub fn defaults(self) -> Result<Vec<(StringIndex, Value)>> {
        Ok(match self.system("AnnotationDefault", "value")? {
            Some(Value::Annotation(defaults)) => defaults.elements,
            _ => Vec::new(),
        })
    }

    /// An element of an annotation in `dalvik.annotation`, such as `name` of `InnerClass`.
    pub fn system(self, annotation: &str, element: &str) -> Result<Option<Value>> {
        let is_wanted = |ty| {
            let name = self.dex.internal_name(ty);
            name.is_ok_and(|name| name.strip_prefix("dalvik/annotation/") == Some(annotation))
        };
        let mut elements = self.read(SYSTEM, is_wanted)?.into_iter().flat_map(|it| it.elements);
        let found = elements.find(|(name, _)| self.dex.string(*name).is_ok_and(|it| it == element));
        Ok(found.map(|(_, value)| value))
    }

    fn read(self, visibility: u8, keeps: impl Fn(TypeIndex) -> bool) -> Result<Vec<Annotation>> {
        let (mut found, mut last) = (Vec::new(), None);
        for offset in self.offsets {
            let mut item = self.dex.reader(u32::from_le_bytes(*offset));
            let is_visible = item.u8()? == visibility;
            let ty = TypeIndex(item.clone().uleb128()?);
            // Types must rise, which keeps a small set from naming one large item many times.
            if last.replace(ty) >= Some(ty) {
                return Err(Error::Malformed("a set of annotations"));
            }
            if is_visible && keeps(ty) {
                found.push(read_annotation(&mut item, 0)?);
            }
        }
        Ok(found)
    }
}
