//! Turns a class file's constants into the program's ids.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use wala_bytecode::{self as bytecode, ConstantPool, FormatError, HandleKind, PoolIndex};

use super::LiftError;
use crate::loading::LoadedFile;
use crate::ssa::{Bootstrap, Constant, DynamicConstant, Handle};
use crate::{Descriptor, FieldRef, IdCounter, MethodRef, Program, Symbol, TypeId};

/// Dynamic constants may be each other's arguments. This bounds the depth of one constant's tree.
const MAX_DYNAMIC_DEPTH: u32 = 64;
/// Each use has its own copy of its bootstrap arguments. This bounds their sum over one method.
const MAX_BOOTSTRAP_ARGUMENTS: usize = 1 << 20;

/// What a text was read as. One text can be read in several ways; the cache keeps the last.
#[derive(Clone, Copy)]
enum Reading {
    Symbol,
    ClassName,
    FieldDescriptor,
    MethodDescriptor,
}

#[derive(Clone, Copy)]
pub(super) struct Pool<'a> {
    pub program: &'a Program,
    loaded: &'a LoadedFile,
    constants: ConstantPool<'a>,
    interned: &'a [AtomicU32],
}

impl<'a> Pool<'a> {
    pub fn new(program: &'a Program, loaded: &'a LoadedFile) -> Self {
        let constants = loaded.file.pool();
        let interned = loaded
            .interned
            .get_or_init(|| (0..constants.size()).map(|_| AtomicU32::new(0)).collect());
        Self { program, loaded, constants, interned }
    }

    /// A cache entry is the reading in the top two bits and the id plus one; zero is empty.
    #[inline]
    fn intern(
        self,
        text: PoolIndex,
        reading: Reading,
        intern: impl FnOnce(&str) -> Result<u32, FormatError>,
    ) -> Result<u32, FormatError> {
        let base = reading as u32 * IdCounter::LIMIT + 1;
        let slot = self.interned.get(usize::from(text.0));
        let cached = slot.map_or(0, |slot| slot.load(Ordering::Acquire)).wrapping_sub(base);
        if cached < IdCounter::LIMIT - 1 {
            return Ok(cached);
        }
        let id = intern(&self.constants.text(text)?)?;
        slot.inspect(|slot| slot.store(base + id, Ordering::Release));
        Ok(id)
    }

    pub fn symbol(self, text: PoolIndex) -> Result<Symbol, FormatError> {
        self.intern(text, Reading::Symbol, |text| Ok(self.program.symbol(text).0)).map(Symbol)
    }

    fn class_named(self, text: PoolIndex) -> Result<TypeId, FormatError> {
        self.intern(text, Reading::ClassName, |text| Ok(self.program.type_named(text).0))
            .map(TypeId)
    }

    fn field_type(self, text: PoolIndex) -> Result<TypeId, FormatError> {
        self.intern(text, Reading::FieldDescriptor, |text| Ok(self.program.type_described(text)?.0))
            .map(TypeId)
    }

    fn descriptor(self, text: PoolIndex) -> Result<Descriptor, FormatError> {
        self.intern(text, Reading::MethodDescriptor, |text| Ok(self.program.descriptor(text)?.0))
            .map(Descriptor)
    }

    pub fn class(self, index: PoolIndex) -> Result<TypeId, FormatError> {
        self.class_named(self.constants.class(index)?)
    }

    pub fn field(self, index: PoolIndex) -> Result<FieldRef, FormatError> {
        let field = self.constants.field(index)?;
        Ok(FieldRef {
            class: self.class_named(field.class_name)?,
            name: self.symbol(field.name)?,
            ty: self.field_type(field.descriptor)?,
        })
    }

    pub fn method(self, index: PoolIndex) -> Result<MethodRef, FormatError> {
        let method = self.constants.method(index)?;
        Ok(MethodRef {
            class: self.class_named(method.class_name)?,
            name: self.symbol(method.name)?,
            descriptor: self.descriptor(method.descriptor)?,
        })
    }

    /// What `ldc` pushes. `count` adds up the bootstrap arguments that are read.
    pub fn constant(self, index: PoolIndex, count: &mut usize) -> Result<Constant, LiftError> {
        self.nested_constant(index, 0, count)
    }

    /// The name, descriptor and bootstrap method of an `invokedynamic`.
    pub fn call_site(
        self,
        index: PoolIndex,
        count: &mut usize,
    ) -> Result<(Symbol, Descriptor, Bootstrap), LiftError> {
        let bytecode::Constant::InvokeDynamic { bootstrap, name_and_type } =
            self.constants.get(index)?
        else {
            return Err(wrong(index, "a dynamic call site"));
        };
        let (name, descriptor) = self.constants.name_and_type(name_and_type)?;
        Ok((self.symbol(name)?, self.descriptor(descriptor)?, self.bootstrap(bootstrap, 0, count)?))
    }

    fn nested_constant(
        self,
        index: PoolIndex,
        depth: u32,
        count: &mut usize,
    ) -> Result<Constant, LiftError> {
        use bytecode::Constant as Entry;
        Ok(match self.constants.get(index)? {
            Entry::Integer(number) => Constant::Int(number),
            Entry::Float(number) => Constant::Float(number),
            Entry::Long(number) => Constant::Long(number),
            Entry::Double(number) => Constant::Double(number),
            Entry::String { text } => Constant::String(self.symbol(text)?),
            Entry::Class { name } => Constant::Class(self.class_named(name)?),
            Entry::MethodType { descriptor } => Constant::MethodType(self.descriptor(descriptor)?),
            Entry::MethodHandle { kind, member } => {
                Constant::MethodHandle(self.handle(kind, member)?)
            }
            Entry::Dynamic { bootstrap, name_and_type } => {
                let (name, ty) = self.constants.name_and_type(name_and_type)?;
                Constant::Dynamic(Arc::new(DynamicConstant {
                    name: self.symbol(name)?,
                    ty: self.field_type(ty)?,
                    bootstrap: self.bootstrap(bootstrap, depth + 1, count)?,
                }))
            }
            _ => return Err(wrong(index, "a value that can be loaded")),
        })
    }

    fn handle(self, kind: HandleKind, member: PoolIndex) -> Result<Handle, FormatError> {
        use HandleKind::{GetField, GetStatic, PutField, PutStatic};
        Ok(match kind {
            GetField | GetStatic | PutField | PutStatic => Handle::Field(kind, self.field(member)?),
            _ => Handle::Method(kind, self.method(member)?),
        })
    }

    fn bootstrap(self, number: u16, depth: u32, count: &mut usize) -> Result<Bootstrap, LiftError> {
        let table =
            self.loaded.bootstrap_methods.get_or_init(|| self.loaded.file.bootstrap_methods());
        let entry = table.as_ref().map_err(Clone::clone)?.get(usize::from(number));
        let entry = entry.ok_or(FormatError::NoBootstrapMethod(number))?;
        let bytecode::Constant::MethodHandle { member, .. } = self.constants.get(entry.handle)?
        else {
            return Err(wrong(entry.handle, "a method handle"));
        };
        *count += entry.arguments.len();
        if depth > MAX_DYNAMIC_DEPTH || *count > MAX_BOOTSTRAP_ARGUMENTS {
            return Err(LiftError::DynamicConstantTooLarge);
        }
        let arguments =
            entry.arguments.iter().map(|index| self.nested_constant(*index, depth, count));
        Ok(Bootstrap {
            arguments: arguments.collect::<Result<_, _>>()?,
            method: self.method(member)?,
        })
    }
}

fn wrong(index: PoolIndex, expected: &'static str) -> LiftError {
    FormatError::WrongConstant { index: index.0, expected }.into()
}
