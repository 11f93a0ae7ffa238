//! The outline of a class file (JVMS 4.1): its header, members and attributes.

use std::borrow::Cow;

use bytes::Bytes;

use crate::annotation::{read_annotations, read_value};
use crate::constant_pool::index_pool;
use crate::error::{FormatError, Result};
use crate::reader::Reader;
use crate::{Access, Annotation, Code, ConstantPool, Depths, ElementValue, PoolIndex};

const OLDEST_VERSION: u16 = 45;

/// A class file whose outline is known to be whole.
///
/// No version is too new: a later format is read for as long as its constants and opcodes are
/// ones that we know.
#[derive(Debug, Clone)]
pub struct ClassFile {
    bytes: Bytes,
    pool: Box<[u32]>,
    major_version: u16,
    access: Access,
    this_class: PoolIndex,
    super_class: Option<PoolIndex>,
    interfaces_at: u32,
    fields_at: u32,
    methods_at: u32,
    attributes_at: u32,
}

/// A field or method of one [`ClassFile`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Member {
    pub access: Access,
    pub name: PoolIndex,
    pub descriptor: PoolIndex,
    attributes_at: u32,
}

/// An entry of the `BootstrapMethods` attribute.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BootstrapMethod {
    pub handle: PoolIndex,
    pub arguments: Vec<PoolIndex>,
}

fn read_member(reader: &mut Reader) -> Result<Member> {
    let member = Member {
        access: Access::from_bits_retain(reader.u16()?),
        name: PoolIndex(reader.u16()?),
        descriptor: PoolIndex(reader.u16()?),
        attributes_at: reader.position() as u32,
    };
    reader.skip_attributes()?;
    Ok(member)
}

/// Steps over a table of members, and returns where it starts.
fn skip_members(reader: &mut Reader) -> Result<u32> {
    let start = reader.position() as u32;
    (0..reader.u16()?).try_for_each(|_| read_member(reader).map(drop))?;
    Ok(start)
}

impl ClassFile {
    pub fn parse(mut bytes: Bytes) -> Result<Self> {
        // Positions are kept in 32 bits. No JVM loads a class that needs more.
        bytes.truncate(u32::MAX as usize);
        let mut reader = Reader::new(&bytes);
        if reader.u32()? != 0xCAFE_BABE {
            return Err(FormatError::NotAClassFile);
        }
        let (_minor_version, major_version) = (reader.u16()?, reader.u16()?);
        if major_version < OLDEST_VERSION {
            return Err(FormatError::VersionTooOld(major_version));
        }
        let pool = index_pool(&mut reader)?;
        let access = Access::from_bits_retain(reader.u16()?);
        let this_class = PoolIndex(reader.u16()?);
        let super_class = PoolIndex::optional(reader.u16()?);
        let interfaces_at = reader.position() as u32;
        drop(reader.rows::<1>()?);
        let fields_at = skip_members(&mut reader)?;
        let methods_at = skip_members(&mut reader)?;
        let attributes_at = reader.position() as u32;
        reader.skip_attributes()?;
        Ok(Self {
            bytes,
            pool,
            major_version,
            access,
            this_class,
            super_class,
            interfaces_at,
            fields_at,
            methods_at,
            attributes_at,
        })
    }

    #[inline]
    pub fn pool(&self) -> ConstantPool<'_> {
        ConstantPool { bytes: &self.bytes, offsets: &self.pool }
    }

    pub fn bytes(&self) -> &Bytes {
        &self.bytes
    }

    /// Where the constant pool ends and the access flags stand.
    pub fn pool_end(&self) -> usize {
        self.interfaces_at as usize - 6
    }

    pub fn major_version(&self) -> u16 {
        self.major_version
    }

    pub fn access(&self) -> Access {
        self.access
    }

    /// The internal name, such as `java/util/Map$Entry`.
    pub fn name(&self) -> Result<Cow<'_, str>> {
        self.pool().class_name(self.this_class)
    }

    pub fn super_class(&self) -> Option<PoolIndex> {
        self.super_class
    }

    pub fn interfaces(&self) -> impl Iterator<Item = PoolIndex> {
        self.reader(self.interfaces_at).rows().into_iter().flatten().map(|[index]| PoolIndex(index))
    }

    pub fn fields(&self) -> impl Iterator<Item = Member> {
        self.members(self.fields_at)
    }

    pub fn methods(&self) -> impl Iterator<Item = Member> {
        self.members(self.methods_at)
    }

    /// A method's code, if it has any.
    pub fn code(&self, method: Member) -> Result<Option<Code<'_>>> {
        let content = self.attribute(method.attributes_at, "Code");
        content.map(|content| Code::parse(self.pool(), content)).transpose()
    }

    /// The classes in a method's `throws` clause.
    pub fn declared_exceptions(&self, method: Member) -> Result<Vec<PoolIndex>> {
        let Some(content) = self.attribute(method.attributes_at, "Exceptions") else {
            return Ok(Vec::new());
        };
        Ok(Reader::new(content).rows()?.map(|[index]| PoolIndex(index)).collect())
    }

    /// The constant that a static field holds before any code runs.
    pub fn constant_value(&self, field: Member) -> Result<Option<PoolIndex>> {
        self.index_attribute(field.attributes_at, "ConstantValue")
    }

    /// The annotations that a member, or with `None` the class, keeps at run time.
    pub fn annotations(&self, member: Option<Member>) -> Result<Vec<Annotation>> {
        let content = self.attribute(self.table_of(member), "RuntimeVisibleAnnotations");
        content.map_or(Ok(Vec::new()), |content| read_annotations(&mut Reader::new(content)))
    }

    /// A list for each of a method's parameters.
    pub fn parameter_annotations(&self, method: Member) -> Result<Vec<Vec<Annotation>>> {
        let mut all = Vec::new();
        let name = "RuntimeVisibleParameterAnnotations";
        if let Some(mut reader) = self.attribute(method.attributes_at, name).map(Reader::new) {
            for _ in 0..reader.u8()? {
                all.push(read_annotations(&mut reader)?);
            }
        }
        Ok(all)
    }

    /// The values that a method of an annotation interface has by default.
    pub fn annotation_default(&self, method: Member) -> Result<Vec<ElementValue>> {
        let mut values = Vec::new();
        if let Some(content) = self.attribute(method.attributes_at, "AnnotationDefault") {
            read_value(&mut Reader::new(content), 0, &mut |value| values.push(value))?;
        }
        Ok(values)
    }

    /// The generic signature of a member, or with `None` of the class.
    pub fn signature(&self, member: Option<Member>) -> Result<Option<PoolIndex>> {
        self.index_attribute(self.table_of(member), "Signature")
    }

    pub fn depths(&self) -> Depths {
        let mut depths = Depths::default();
        for member in self.fields().chain(self.methods()).map(Some).chain([None]) {
            _ = depths.measure(self.pool(), self.reader(self.table_of(member)));
        }
        depths
    }

    /// The name of the file that it was compiled from, without a folder.
    pub fn source_file(&self) -> Result<Option<PoolIndex>> {
        self.index_attribute(self.attributes_at, "SourceFile")
    }

    /// The content of one of the class's own attributes.
    pub fn class_attribute(&self, name: &'static str) -> Option<&[u8]> {
        self.attribute(self.attributes_at, name)
    }

    pub fn bootstrap_methods(&self) -> Result<Vec<BootstrapMethod>> {
        let Some(content) = self.attribute(self.attributes_at, "BootstrapMethods") else {
            return Ok(Vec::new());
        };
        let mut reader = Reader::new(content);
        (0..reader.u16()?)
            .map(|_| {
                let handle = PoolIndex(reader.u16()?);
                let arguments = reader.rows()?.map(|[index]| PoolIndex(index)).collect();
                Ok(BootstrapMethod { handle, arguments })
            })
            .collect()
    }

    fn table_of(&self, member: Option<Member>) -> u32 {
        member.map_or(self.attributes_at, |member| member.attributes_at)
    }

    fn reader(&self, position: u32) -> Reader<'_> {
        Reader::at(&self.bytes, position as usize)
    }

    fn members(&self, position: u32) -> impl Iterator<Item = Member> {
        // `parse` has read this table once, so reading it again cannot fail.
        let mut reader = self.reader(position);
        (0..reader.u16().unwrap_or(0)).map_while(move |_| read_member(&mut reader).ok())
    }

    fn attribute(&self, table: u32, name: &'static str) -> Option<&[u8]> {
        self.pool().attributes(self.reader(table), name).next()
    }

    fn index_attribute(&self, table: u32, name: &'static str) -> Result<Option<PoolIndex>> {
        self.attribute(table, name)
            .map(|content| Reader::new(content).u16().map(PoolIndex))
            .transpose()
    }
}
