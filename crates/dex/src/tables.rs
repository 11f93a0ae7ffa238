//! The tables that all the classes of a dex file share: strings, types, prototypes and members.

use std::borrow::Cow;

use crate::Dex;
use crate::error::{Error, Result};

/// No call can pass more.
pub(crate) const MAX_PARAMETERS: usize = 255;

macro_rules! indices {
    ($($name:ident)*) => {$(
        /// The number of a row, which means nothing in another file.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);
    )*};
}

indices!(StringIndex TypeIndex ProtoIndex FieldIndex MethodIndex CallSiteIndex HandleIndex);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FieldId {
    pub class: TypeIndex,
    pub name: StringIndex,
    pub ty: TypeIndex,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MethodId {
    pub class: TypeIndex,
    pub name: StringIndex,
    pub proto: ProtoIndex,
}

/// How many rows the shared tables have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sizes {
    pub strings: u32,
    pub types: u32,
    pub protos: u32,
    pub fields: u32,
    pub methods: u32,
}

impl Dex {
    pub fn sizes(&self) -> Sizes {
        Sizes {
            strings: self.strings.count,
            types: self.types.count,
            protos: self.protos.count,
            fields: self.fields.count,
            methods: self.methods.count,
        }
    }

    /// A string as it is stored, in modified UTF-8.
    pub fn raw_string(&self, index: StringIndex) -> Result<&[u8]> {
        let mut data = self.reader(self.row(&self.strings, index.0)?.u32()?);
        // The length is in UTF-16 units, each of one to three bytes, and a zero byte ends the text.
        let most = (data.uleb128()? as usize).saturating_mul(3).saturating_add(1);
        let end = data.rest().iter().take(most).position(|&byte| byte == 0);
        data.take(end.ok_or(Error::Malformed("a string"))?)
    }

    /// A surrogate without its partner becomes U+FFFD.
    #[inline]
    pub fn string(&self, index: StringIndex) -> Result<Cow<'_, str>> {
        let bytes = self.raw_string(index)?;
        Ok(match std::str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => simd_cesu8::mutf8::decode_lossy(bytes),
        })
    }

    /// A type's descriptor, such as `Ljava/lang/String;` or `V`.
    pub fn descriptor(&self, index: TypeIndex) -> Result<Cow<'_, str>> {
        self.string(StringIndex(self.row(&self.types, index.0)?.u32()?))
    }

    /// The internal name, such as `java/util/Map$Entry`, of a type that must be a class.
    pub fn internal_name(&self, index: TypeIndex) -> Result<Cow<'_, str>> {
        let descriptor = self.descriptor(index)?;
        let name = descriptor.strip_prefix('L').and_then(|rest| rest.strip_suffix(';'));
        let name = name.filter(|name| !name.is_empty() && !name.contains([';', '[']));
        match (name, &descriptor) {
            (Some(_), Cow::Borrowed(whole)) => Ok(Cow::Borrowed(&whole[1..whole.len() - 1])),
            (Some(name), Cow::Owned(_)) => Ok(Cow::Owned(name.to_owned())),
            (None, _) => Err(Error::NotAClass(descriptor.into_owned())),
        }
    }

    /// A prototype as a method descriptor, such as `(ILjava/lang/String;)V`.
    pub fn method_descriptor(&self, index: ProtoIndex) -> Result<String> {
        let mut row = self.row(&self.protos, index.0)?;
        let (_shorty, result, parameters) = (row.u32()?, row.u32()?, row.u32()?);
        let mut descriptor = String::with_capacity(64);
        descriptor.push('(');
        for (position, parameter) in self.type_list(parameters)?.enumerate() {
            descriptor.push_str(&self.descriptor(parameter)?);
            // A small file could otherwise name one long type many times over.
            if position == MAX_PARAMETERS || descriptor.len() > usize::from(u16::MAX) {
                return Err(Error::Malformed("a prototype"));
            }
        }
        descriptor.push(')');
        descriptor.push_str(&self.descriptor(TypeIndex(result))?);
        Ok(descriptor)
    }

    #[inline]
    pub fn field(&self, index: FieldIndex) -> Result<FieldId> {
        let mut row = self.row(&self.fields, index.0)?;
        let (class, ty) = (TypeIndex(row.u16()?.into()), TypeIndex(row.u16()?.into()));
        Ok(FieldId { class, ty, name: StringIndex(row.u32()?) })
    }

    #[inline]
    pub fn method(&self, index: MethodIndex) -> Result<MethodId> {
        let mut row = self.row(&self.methods, index.0)?;
        let (class, proto) = (TypeIndex(row.u16()?.into()), ProtoIndex(row.u16()?.into()));
        Ok(MethodId { class, proto, name: StringIndex(row.u32()?) })
    }

    /// How many classes the file defines.
    pub fn class_count(&self) -> u32 {
        self.classes.count
    }

    /// The internal name of the class that the file defines at `index`.
    pub fn class_name(&self, index: u32) -> Result<Cow<'_, str>> {
        self.internal_name(TypeIndex(self.row(&self.classes, index)?.u32()?))
    }

    /// The list at `offset`, which is zero for an empty one.
    pub(crate) fn type_list(&self, offset: u32) -> Result<impl Iterator<Item = TypeIndex>> {
        let mut list = self.reader(offset);
        let count = if offset == 0 { 0 } else { list.u32()? };
        let rows = list.rows(count, 2)?.chunks_exact(2);
        Ok(rows.map(|row| TypeIndex(u16::from_le_bytes([row[0], row[1]]).into())))
    }
}
