//! The constant pool of a class that is being written: its source's entries, and then new ones.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use simd_cesu8::mutf8;
use wala_bytecode::{self as raw, PoolIndex};

use super::{Put, too_many};
use crate::constant::{Member, bad_descriptor};
use crate::error::{Error, ErrorKind, Result};
use crate::source::Source;
use crate::{Constant, Dynamic, MethodHandle, Text, descriptor};

/// The tags of JVMS 4.4.
pub(crate) mod tag {
    pub const TEXT: u8 = 1;
    pub const INT: u8 = 3;
    pub const FLOAT: u8 = 4;
    pub const LONG: u8 = 5;
    pub const DOUBLE: u8 = 6;
    pub const CLASS: u8 = 7;
    pub const STRING: u8 = 8;
    pub const FIELD: u8 = 9;
    pub const METHOD: u8 = 10;
    pub const INTERFACE_METHOD: u8 = 11;
    pub const NAME_AND_TYPE: u8 = 12;
    pub const HANDLE: u8 = 15;
    pub const METHOD_TYPE: u8 = 16;
    pub const DYNAMIC: u8 = 17;
    pub const CALL_SITE: u8 = 18;
    pub const MODULE: u8 = 19;
    pub const PACKAGE: u8 = 20;
}

/// The magic number, the version and the count of entries.
pub(crate) const HEADER_SIZE: usize = 10;

pub(crate) struct Pool<'a> {
    source: Option<&'a Arc<Source>>,
    version: u16,
    /// The class file, up to the end of the pool.
    pub bytes: Vec<u8>,
    /// Where each entry starts, or zero.
    pub offsets: Vec<u32>,
    /// The entries by their bytes. It is filled when the first one is looked for.
    indices: HashTable<u16>,
    /// These too are filled on first use.
    bootstraps: Option<Bootstraps>,
}

/// Each bootstrap method with its arguments, and the number of each such row.
type Bootstraps = (Vec<Vec<u16>>, FxHashMap<Vec<u16>, usize>);

/// The bytes of the entry that starts at an offset.
#[inline]
pub(crate) fn entry(bytes: &[u8], offset: u32) -> &[u8] {
    let rest = &bytes[offset as usize..];
    &rest[..match rest[0] {
        tag::TEXT => 3 + usize::from(u16::from_be_bytes([rest[1], rest[2]])),
        tag::CLASS | tag::STRING | tag::METHOD_TYPE | tag::MODULE | tag::PACKAGE => 3,
        tag::HANDLE => 4,
        tag::LONG | tag::DOUBLE => 9,
        _ => 5,
    }]
}

impl<'a> Pool<'a> {
    pub fn new(source: Option<&'a Arc<Source>>, version: u16) -> Self {
        let (mut bytes, mut offsets) = (Vec::new(), vec![0]);
        match source.map(|it| &it.file) {
            Some(file) => {
                bytes.reserve(file.bytes().len() + file.bytes().len() / 8);
                bytes.extend_from_slice(&file.bytes()[..file.pool_end()]);
                offsets = file.pool().offsets().to_vec();
            }
            None => bytes.resize(HEADER_SIZE, 0),
        }
        Self { source, version, bytes, offsets, indices: HashTable::new(), bootstraps: None }
    }

    /// Whether the indices of a source mean the same here.
    #[inline]
    pub fn continues(&self, source: &Arc<Source>) -> bool {
        self.source.is_some_and(|own| Arc::ptr_eq(own, source))
    }

    /// The class file up to the end of the pool.
    pub fn finish(mut self, minor_version: u16) -> Vec<u8> {
        let header = [0xCAFE, 0xBABE, minor_version, self.version, self.offsets.len() as u16];
        self.bytes[..HEADER_SIZE].copy_from_slice(header.map(u16::to_be_bytes).as_flattened());
        self.bytes
    }

    /// Refuses what an older class cannot hold.
    pub fn require(&self, version: u16, what: &str) -> Result<()> {
        if self.version >= version {
            return Ok(());
        }
        let message = format!(
            "{what} needs class file version {version}, and this class has {}",
            self.version
        );
        Err(Error::invalid(message)
            .advise("do without it, or raise the version with `set_version`"))
    }

    fn intern(&mut self, tag: u8, parts: &[&[u8]]) -> Result<u16> {
        let Self { bytes, offsets, indices, .. } = self;
        let start = bytes.len();
        bytes.push(tag);
        parts.iter().for_each(|part| bytes.extend_from_slice(part));
        let at = |index: &u16| entry(bytes, offsets[usize::from(*index)]);
        let hash = |index: &u16| FxBuildHasher.hash_one(at(index));
        if indices.is_empty() {
            indices.reserve(offsets.len() + 16, hash);
            for index in (0..offsets.len() as u16).filter(|&it| offsets[usize::from(it)] != 0) {
                indices.entry(hash(&index), |it| at(it) == at(&index), hash).or_insert(index);
            }
        }
        let (wanted, index) = (&bytes[start..], offsets.len());
        let wanted_hash = FxBuildHasher.hash_one(wanted);
        if let Some(&known) = indices.find(wanted_hash, |it| at(it) == wanted) {
            bytes.truncate(start);
            return Ok(known);
        }
        let end = index + if matches!(tag, tag::LONG | tag::DOUBLE) { 2 } else { 1 };
        if end > u16::MAX.into() {
            return Err(too_many("constants"));
        }
        indices.insert_unique(wanted_hash, index as u16, hash);
        offsets.push(start as u32);
        offsets.resize(end, 0);
        Ok(index as u16)
    }

    pub fn of(&mut self, tag: u8, index: u16) -> Result<u16> {
        self.intern(tag, &[&index.to_be_bytes()])
    }

    pub fn of_two(&mut self, tag: u8, first: u16, second: u16) -> Result<u16> {
        self.intern(tag, &[&first.to_be_bytes(), &second.to_be_bytes()])
    }

    fn encoded(&mut self, text: &[u8]) -> Result<u16> {
        let length = u16::try_from(text.len()).map_err(|_| {
            let message =
                format!("a string or a name takes {} bytes, and the limit is 65535", text.len());
            Error::new(ErrorKind::TooLarge, message).advise("split it, or load it from a resource")
        })?;
        self.intern(tag::TEXT, &[&length.to_be_bytes(), text])
    }

    pub fn text(&mut self, text: &Text) -> Result<u16> {
        self.encoded(&text.encode())
    }

    pub fn str(&mut self, text: &str) -> Result<u16> {
        self.encoded(&mutf8::encode(text))
    }

    pub fn class(&mut self, name: &str) -> Result<u16> {
        let (before, text) = (self.offsets.len(), self.str(name)?);
        let class = self.of(tag::CLASS, text)?;
        if self.offsets.len() > before && !descriptor::is_class_name(name) {
            let error = Error::invalid(format!("{name:?} is not the internal name of a class"));
            return Err(error.advise("write it with slashes, as in java/util/Map$Entry"));
        }
        Ok(class)
    }

    fn name_and_type(&mut self, name: &Text, descriptor: &Text) -> Result<u16> {
        let is_method = descriptor.starts_with('(');
        if !if is_method {
            descriptor::is_method_name(name)
        } else {
            descriptor::is_field_name(name)
        } {
            return Err(Error::invalid(format!("{name:?} cannot name a field or a method")));
        }
        if descriptor.contains('.') {
            return Err(bad_descriptor(descriptor));
        }
        let (name, descriptor) = (self.text(name)?, self.text(descriptor)?);
        self.of_two(tag::NAME_AND_TYPE, name, descriptor)
    }

    pub fn member(&mut self, member: &Member, on_interface: bool) -> Result<u16> {
        member.shape()?;
        let tag = match member.descriptor.starts_with('(') {
            true if on_interface || member.on_interface => tag::INTERFACE_METHOD,
            true => tag::METHOD,
            false => tag::FIELD,
        };
        let class = self.class(&member.owner)?;
        let typed = self.name_and_type(&member.name, &member.descriptor)?;
        self.of_two(tag, class, typed)
    }

    pub fn constant(&mut self, constant: &Constant) -> Result<u16> {
        match constant {
            Constant::Null => Err(Error::invalid("null cannot stand in a constant pool")),
            Constant::Int(value) => self.intern(tag::INT, &[&value.to_be_bytes()]),
            Constant::Long(value) => self.intern(tag::LONG, &[&value.to_be_bytes()]),
            Constant::Float(value) => self.intern(tag::FLOAT, &[&value.to_be_bytes()]),
            Constant::Double(value) => self.intern(tag::DOUBLE, &[&value.to_be_bytes()]),
            Constant::String(text) => self.text(text).and_then(|it| self.of(tag::STRING, it)),
            Constant::Class(name) => self.class(name),
            Constant::MethodType(descriptor) => {
                self.require(51, "a method type")?;
                descriptor::Shape::of_method(descriptor)
                    .ok_or_else(|| bad_descriptor(descriptor))?;
                self.text(descriptor).and_then(|it| self.of(tag::METHOD_TYPE, it))
            }
            Constant::MethodHandle(handle) => self.handle(handle),
            Constant::Dynamic(dynamic) => {
                self.require(55, "a dynamic constant")?;
                constant.kind()?;
                self.dynamic(tag::DYNAMIC, dynamic)
            }
        }
    }

    fn handle(&mut self, handle: &MethodHandle) -> Result<u16> {
        self.require(51, "a method handle")?;
        let (kind, member) = handle.parts();
        let constructs = matches!(handle, MethodHandle::NewInvokeSpecial(_));
        if member.descriptor.starts_with('(')
            && if constructs { member.name != "<init>" } else { member.name.starts_with('<') }
        {
            return Err(Error::invalid(format!("a handle of this kind cannot lead to {member}"))
                .advise("`NewInvokeSpecial` is for constructors, and the others are not"));
        }
        match handle {
            MethodHandle::InvokeVirtual(_) | MethodHandle::NewInvokeSpecial(_)
                if member.on_interface =>
            {
                return Err(Error::invalid(format!("{member} is of an interface"))
                    .advise("use `InvokeInterface`"));
            }
            MethodHandle::InvokeStatic(_) | MethodHandle::InvokeSpecial(_)
                if member.on_interface =>
            {
                self.require(52, "a direct handle of an interface's method")?;
            }
            _ => {}
        }
        let member = self.member(member, matches!(handle, MethodHandle::InvokeInterface(_)))?;
        self.intern(tag::HANDLE, &[&[kind], &member.to_be_bytes()])
    }

    pub fn dynamic(&mut self, tag: u8, dynamic: &Dynamic) -> Result<u16> {
        if tag == tag::CALL_SITE && dynamic.name().starts_with('<') {
            return Err(Error::invalid(format!("{:?} cannot name a call site", dynamic.name())));
        }
        let mut row = vec![self.handle(dynamic.bootstrap())?];
        for argument in dynamic.arguments() {
            row.push(self.constant(argument)?);
        }
        let (rows, numbers) = self.bootstraps()?;
        let number = *numbers.entry(row).or_insert_with_key(|row| {
            rows.push(row.clone());
            rows.len() - 1
        });
        let number = u16::try_from(number).map_err(|_| too_many("bootstrap methods"))?;
        let typed = self.name_and_type(dynamic.name(), dynamic.descriptor())?;
        self.of_two(tag, number, typed)
    }

    fn bootstraps(&mut self) -> Result<&mut Bootstraps> {
        if self.bootstraps.is_none() {
            let old = self.source.map(|it| it.bootstraps()).transpose()?.unwrap_or_default();
            let row = |it: &raw::BootstrapMethod| {
                [it.handle].iter().chain(&it.arguments).map(|it| it.0).collect()
            };
            let rows: Vec<Vec<u16>> = old.iter().map(row).collect();
            let numbers = rows.iter().cloned().zip(0..).collect();
            self.bootstraps = Some((rows, numbers));
        }
        Ok(self.bootstraps.get_or_insert_default())
    }

    /// The content of `BootstrapMethods`, if the class needs one and the one that it has will not do.
    pub fn bootstrap_table(&mut self, has_old_one: bool) -> Result<Option<Vec<u8>>> {
        if has_old_one && self.bootstraps.is_none() {
            return Ok(None);
        }
        let (rows, mut out) = (&self.bootstraps()?.0, Vec::new());
        out.count(rows.len(), "bootstrap methods")?;
        for row in rows {
            out.u16(row[0]);
            out.count(row.len() - 1, "bootstrap arguments")?;
            row[1..].iter().for_each(|&it| out.u16(it));
        }
        Ok((!rows.is_empty()).then_some(out))
    }

    /// The index here of an entry that an attribute of another class names.
    pub fn import(&mut self, source: &Source, index: u16) -> Result<u16> {
        let index = PoolIndex(index);
        let mut text = |index| self.encoded(source.file.pool().raw_text(index)?);
        match source.file.pool().get(index)? {
            raw::Constant::Utf8(_) => text(index),
            raw::Constant::Module { name } => text(name).and_then(|it| self.of(tag::MODULE, it)),
            raw::Constant::Package { name } => text(name).and_then(|it| self.of(tag::PACKAGE, it)),
            raw::Constant::NameAndType { name, descriptor } => {
                let (name, descriptor) = (text(name)?, text(descriptor)?);
                self.of_two(tag::NAME_AND_TYPE, name, descriptor)
            }
            _ => self.constant(&source.constant(index)?),
        }
    }
}
