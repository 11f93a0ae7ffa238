//! The class file that members and attributes were read from, whose constants they still name.
//!
//! Whatever is written back into the same class keeps its indices. Elsewhere it is translated.

use std::sync::OnceLock;

use wala_bytecode::{self as raw, BootstrapMethod, FormatError, HandleKind, PoolIndex};

use crate::error::{Error, Result};
use crate::{Constant, Dynamic, FieldRef, MethodHandle, MethodRef, Text};

/// Dynamic constants nest a few deep, unless they form a circle.
const DEEPEST_CONSTANT: u32 = 64;

pub(crate) struct Source {
    pub file: raw::ClassFile,
    decoded: Box<[OnceLock<Decoded>]>,
    bootstraps: OnceLock<Result<Vec<BootstrapMethod>, FormatError>>,
}

enum Decoded {
    Text(Text),
    Field(FieldRef),
    Method(MethodRef),
    Dynamic(Dynamic),
}

fn wrong(index: PoolIndex, expected: &'static str) -> Error {
    FormatError::WrongConstant { index: index.0, expected }.into()
}

impl Source {
    pub fn new(file: raw::ClassFile) -> Self {
        let decoded = (0..file.pool().size()).map(|_| OnceLock::new()).collect();
        Self { file, decoded, bootstraps: OnceLock::new() }
    }

    #[inline]
    fn cached(
        &self,
        index: PoolIndex,
        decode: impl FnOnce() -> Result<Decoded>,
    ) -> Result<&Decoded> {
        let cell = self.decoded.get(usize::from(index.0));
        let cell = cell.ok_or_else(|| wrong(index, "in the pool"))?;
        match cell.get() {
            Some(known) => Ok(known),
            None => decode().map(|decoded| cell.get_or_init(|| decoded)),
        }
    }

    pub fn text(&self, index: PoolIndex) -> Result<Text> {
        let decode = || Ok(Decoded::Text(Text::decode(self.file.pool().raw_text(index)?)));
        match self.cached(index, decode)? {
            Decoded::Text(text) => Ok(text.clone()),
            _ => Err(wrong(index, "text")),
        }
    }

    pub fn class(&self, index: PoolIndex) -> Result<Text> {
        self.text(self.file.pool().class(index)?)
    }

    fn names(&self, member: raw::MemberRef) -> Result<(Text, Text, Text)> {
        Ok((self.text(member.class_name)?, self.text(member.name)?, self.text(member.descriptor)?))
    }

    pub fn field(&self, index: PoolIndex) -> Result<FieldRef> {
        let decode = || {
            let (owner, name, descriptor) = self.names(self.file.pool().field(index)?)?;
            Ok(Decoded::Field(FieldRef::new(owner, name, descriptor)))
        };
        match self.cached(index, decode)? {
            Decoded::Field(field) => Ok(field.clone()),
            _ => Err(wrong(index, "a field")),
        }
    }

    pub fn method(&self, index: PoolIndex) -> Result<MethodRef> {
        let decode = || {
            let member = self.file.pool().method(index)?;
            let (owner, name, descriptor) = self.names(member)?;
            Ok(Decoded::Method(MethodRef::of(owner, name, descriptor, member.on_interface)))
        };
        match self.cached(index, decode)? {
            Decoded::Method(method) => Ok(method.clone()),
            _ => Err(wrong(index, "a method")),
        }
    }

    pub fn call_site(&self, index: PoolIndex) -> Result<Dynamic> {
        match self.file.pool().get(index)? {
            raw::Constant::InvokeDynamic { bootstrap, name_and_type } => {
                self.dynamic(index, bootstrap, name_and_type, 0)
            }
            _ => Err(wrong(index, "a call site")),
        }
    }

    pub fn constant(&self, index: PoolIndex) -> Result<Constant> {
        self.nested_constant(index, 0)
    }

    pub fn bootstraps(&self) -> Result<&[BootstrapMethod]> {
        let read = self.bootstraps.get_or_init(|| self.file.bootstrap_methods());
        read.as_deref().map_err(|cause| cause.clone().into())
    }

    fn nested_constant(&self, index: PoolIndex, depth: u32) -> Result<Constant> {
        Ok(match self.file.pool().get(index)? {
            raw::Constant::Integer(value) => Constant::Int(value),
            raw::Constant::Long(value) => Constant::Long(value),
            raw::Constant::Float(value) => Constant::Float(value),
            raw::Constant::Double(value) => Constant::Double(value),
            raw::Constant::String { text } => Constant::String(self.text(text)?),
            raw::Constant::Class { name } => Constant::Class(self.text(name)?),
            raw::Constant::MethodType { descriptor } => {
                Constant::MethodType(self.text(descriptor)?)
            }
            raw::Constant::MethodHandle { .. } => Constant::MethodHandle(self.handle(index)?),
            raw::Constant::Dynamic { bootstrap, name_and_type } if depth < DEEPEST_CONSTANT => {
                Constant::Dynamic(self.dynamic(index, bootstrap, name_and_type, depth)?)
            }
            _ => return Err(wrong(index, "a constant that can be loaded")),
        })
    }

    fn handle(&self, index: PoolIndex) -> Result<MethodHandle> {
        let raw::Constant::MethodHandle { kind, member } = self.file.pool().get(index)? else {
            return Err(wrong(index, "a method handle"));
        };
        Ok(match kind {
            HandleKind::GetField => MethodHandle::GetField(self.field(member)?),
            HandleKind::GetStatic => MethodHandle::GetStatic(self.field(member)?),
            HandleKind::PutField => MethodHandle::PutField(self.field(member)?),
            HandleKind::PutStatic => MethodHandle::PutStatic(self.field(member)?),
            HandleKind::InvokeVirtual => MethodHandle::InvokeVirtual(self.method(member)?),
            HandleKind::InvokeStatic => MethodHandle::InvokeStatic(self.method(member)?),
            HandleKind::InvokeSpecial => MethodHandle::InvokeSpecial(self.method(member)?),
            HandleKind::NewInvokeSpecial => MethodHandle::NewInvokeSpecial(self.method(member)?),
            HandleKind::InvokeInterface => MethodHandle::InvokeInterface(self.method(member)?),
        })
    }

    fn dynamic(&self, index: PoolIndex, row: u16, typed: PoolIndex, depth: u32) -> Result<Dynamic> {
        let decode = || {
            let (name, descriptor) = self.file.pool().name_and_type(typed)?;
            let bootstrap = self.bootstraps()?.get(usize::from(row));
            let bootstrap = bootstrap.ok_or(FormatError::NoBootstrapMethod(row))?;
            let arguments =
                bootstrap.arguments.iter().map(|&it| self.nested_constant(it, depth + 1));
            let arguments = arguments.collect::<Result<Vec<_>>>()?;
            let (name, descriptor) = (self.text(name)?, self.text(descriptor)?);
            let handle = self.handle(bootstrap.handle)?;
            Ok(Decoded::Dynamic(Dynamic::new(name, descriptor, handle, arguments)))
        };
        match self.cached(index, decode)? {
            Decoded::Dynamic(dynamic) => Ok(dynamic.clone()),
            _ => Err(wrong(index, "dynamic")),
        }
    }
}
