//! Turns the rows of a dex file's tables into the program's ids, with the original names if the app
//! was shrunk and its mapping is known.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU32, Ordering};

use wala_classpath::DexClass;
use wala_dex::{
    CallSiteIndex, Dex, Error, FieldIndex, HandleIndex, MethodHandle, MethodIndex, ProtoIndex,
    StringIndex, TypeIndex, Value,
};

use super::Renaming;
use crate::ssa::{Bootstrap, Constant, Handle};
use crate::{Descriptor, FieldRef, MethodRef, Program, Symbol, TypeId};

type Result<T> = std::result::Result<T, Error>;

/// What each row of one dex file was interned as, plus one, so that its text is hashed once.
pub(crate) struct Interned {
    strings: Box<[AtomicU32]>,
    types: Box<[AtomicU32]>,
    protos: Box<[AtomicU32]>,
}

#[derive(Clone, Copy)]
pub(super) struct Pool<'a> {
    pub program: &'a Program,
    pub dex: &'a Dex,
    interned: &'a Interned,
}

#[inline]
fn cached(cache: &[AtomicU32], row: u32, intern: impl FnOnce() -> Result<u32>) -> Result<u32> {
    let slot = cache.get(row as usize);
    if let Some(id) = slot.and_then(|slot| slot.load(Ordering::Acquire).checked_sub(1)) {
        return Ok(id);
    }
    let id = intern()?;
    slot.inspect(|slot| slot.store(id + 1, Ordering::Release));
    Ok(id)
}

impl<'a> Pool<'a> {
    pub fn new(program: &'a Program, class: DexClass<'a>) -> Self {
        let interned = program.shared.dex_files[class.number].get_or_init(|| {
            let empty = |count| (0..count).map(|_| AtomicU32::new(0)).collect();
            let sizes = class.dex.sizes();
            Interned {
                strings: empty(sizes.strings),
                types: empty(sizes.types),
                protos: empty(sizes.protos),
            }
        });
        Self { program, dex: class.dex, interned }
    }

    pub fn symbol(self, index: StringIndex) -> Result<Symbol> {
        let intern = || Ok(self.program.symbol(&self.dex.string(index)?).0);
        cached(&self.interned.strings, index.0, intern).map(Symbol)
    }

    pub fn ty(self, index: TypeIndex) -> Result<TypeId> {
        let intern = || {
            let ty = self.program.type_described(&self.restored(self.dex.descriptor(index)?));
            Ok(ty.map_err(|_| Error::Malformed("the descriptor of a type"))?.0)
        };
        cached(&self.interned.types, index.0, intern).map(TypeId)
    }

    /// A class or an array type.
    pub fn class(self, index: TypeIndex) -> Result<TypeId> {
        match self.ty(index)? {
            ty if ty.is_reference() => Ok(ty),
            ty => Err(Error::NotAClass(self.program.type_descriptor(ty))),
        }
    }

    pub fn descriptor(self, index: ProtoIndex) -> Result<Descriptor> {
        let intern = || {
            let text = self.restored(self.dex.method_descriptor(index)?.into());
            let descriptor = self.program.descriptor(&text);
            Ok(descriptor.map_err(|_| Error::Malformed("a prototype"))?.0)
        };
        cached(&self.interned.protos, index.0, intern).map(Descriptor)
    }

    fn restored(self, descriptor: Cow<str>) -> Cow<str> {
        match self.program.class_path().name_map() {
            Some(map) => map.original_descriptor(descriptor),
            None => descriptor,
        }
    }

    pub fn field(self, index: FieldIndex) -> Result<FieldRef> {
        let field = self.field_at_run_time(index)?;
        Ok(Renaming::of(self.program).map_or(field, |it| it.field(field)))
    }

    pub fn method(self, index: MethodIndex) -> Result<MethodRef> {
        let method = self.method_at_run_time(index)?;
        Ok(Renaming::of(self.program).map_or(method, |it| it.method(method)))
    }

    /// Only its own name is left as the file has it.
    pub fn field_at_run_time(self, index: FieldIndex) -> Result<FieldRef> {
        let field = self.dex.field(index)?;
        Ok(FieldRef {
            class: self.class(field.class)?,
            name: self.symbol(field.name)?,
            ty: self.ty(field.ty)?,
        })
    }

    pub fn method_at_run_time(self, index: MethodIndex) -> Result<MethodRef> {
        let method = self.dex.method(index)?;
        Ok(MethodRef {
            class: self.class(method.class)?,
            name: self.symbol(method.name)?,
            descriptor: self.descriptor(method.proto)?,
        })
    }

    pub fn handle(self, index: HandleIndex) -> Result<Handle> {
        Ok(match self.dex.method_handle(index)? {
            MethodHandle::Field(kind, field) => Handle::Field(kind, self.field(field)?),
            MethodHandle::Method(kind, method) => Handle::Method(kind, self.method(method)?),
        })
    }

    pub fn constant(self, value: &Value) -> Result<Constant> {
        Ok(match *value {
            Value::Null => Constant::Null,
            Value::Int(number) => Constant::Int(number),
            Value::Long(number) => Constant::Long(number),
            Value::Float(number) => Constant::Float(number),
            Value::Double(number) => Constant::Double(number),
            Value::String(text) => Constant::String(self.symbol(text)?),
            Value::Type(ty) => Constant::Class(self.ty(ty)?),
            Value::MethodType(proto) => Constant::MethodType(self.descriptor(proto)?),
            Value::MethodHandle(handle) => Constant::MethodHandle(self.handle(handle)?),
            _ => return Err(Error::Malformed("a constant")),
        })
    }

    /// The name, descriptor and bootstrap method of an `invoke-custom`.
    pub fn call_site(self, index: CallSiteIndex) -> Result<(Symbol, Descriptor, Bootstrap)> {
        let site = self.dex.call_site(index)?;
        let Handle::Method(_, method) = self.handle(site.bootstrap)? else {
            return Err(Error::Malformed("a call site"));
        };
        let arguments: Box<_> =
            site.arguments.iter().map(|it| self.constant(it)).collect::<Result<_>>()?;
        let (mut name, descriptor) = (self.symbol(site.name)?, self.descriptor(site.proto)?);
        // That of a lambda is the name of the method that it implements.
        if let Some(renaming) = Renaming::of(self.program)
            && let Some(class) = self.program.signature(descriptor).result
            && let Some(&Constant::MethodType(descriptor)) = arguments.first()
        {
            name = renaming.method(MethodRef { class, name, descriptor }).name;
        }
        Ok((name, descriptor, Bootstrap { method, arguments }))
    }
}
