//! The constant pool (JVMS 4.4), decoded one entry at a time.

use std::borrow::Cow;

use crate::error::{FormatError, Result};
use crate::reader::Reader;

/// The number of an entry in a constant pool.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PoolIndex(pub u16);

impl PoolIndex {
    /// Reads a field in which zero stands for "none".
    pub(crate) fn optional(index: u16) -> Option<Self> {
        (index != 0).then_some(Self(index))
    }
}

/// One entry. Indices named for text (`name`, `descriptor`) lead to `Utf8` entries.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Constant<'a> {
    /// Text in the JVM's modified UTF-8.
    Utf8(&'a [u8]),
    Integer(i32),
    Float(f32),
    Long(i64),
    Double(f64),
    Class {
        name: PoolIndex,
    },
    String {
        text: PoolIndex,
    },
    Field {
        class: PoolIndex,
        name_and_type: PoolIndex,
    },
    Method {
        class: PoolIndex,
        name_and_type: PoolIndex,
        on_interface: bool,
    },
    NameAndType {
        name: PoolIndex,
        descriptor: PoolIndex,
    },
    MethodHandle {
        kind: HandleKind,
        member: PoolIndex,
    },
    MethodType {
        descriptor: PoolIndex,
    },
    Dynamic {
        bootstrap: u16,
        name_and_type: PoolIndex,
    },
    InvokeDynamic {
        bootstrap: u16,
        name_and_type: PoolIndex,
    },
    Module {
        name: PoolIndex,
    },
    Package {
        name: PoolIndex,
    },
}

/// What a method handle constant does with its member (JVMS 5.4.3.5).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum HandleKind {
    GetField,
    GetStatic,
    PutField,
    PutStatic,
    InvokeVirtual,
    InvokeStatic,
    InvokeSpecial,
    NewInvokeSpecial,
    InvokeInterface,
}

impl HandleKind {
    fn from_number(number: u8) -> Option<Self> {
        use HandleKind::*;
        let kinds = [
            GetField,
            GetStatic,
            PutField,
            PutStatic,
            InvokeVirtual,
            InvokeStatic,
            InvokeSpecial,
            NewInvokeSpecial,
            InvokeInterface,
        ];
        kinds.get(usize::from(number).checked_sub(1)?).copied()
    }
}

/// A reference to a field or method, as the indices of its three texts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MemberRef {
    pub class_name: PoolIndex,
    pub name: PoolIndex,
    pub descriptor: PoolIndex,
    pub on_interface: bool,
}

/// A view of one class file's constants.
#[derive(Debug, Clone, Copy)]
pub struct ConstantPool<'a> {
    pub(crate) bytes: &'a [u8],
    /// Where each entry starts; zero for entry 0 and for the second half of a long or double.
    pub(crate) offsets: &'a [u32],
}

/// Steps over the pool, and returns where each entry starts.
pub(crate) fn index_pool(reader: &mut Reader) -> Result<Box<[u32]>> {
    let count = reader.u16()?;
    let mut offsets = vec![0; usize::from(count)];
    let mut index = 1;
    while index < offsets.len() {
        offsets[index] = reader.position() as u32;
        let tag = reader.u8()?;
        let length = match tag {
            1 => usize::from(reader.u16()?),
            7 | 8 | 16 | 19 | 20 => 2,
            15 => 3,
            3 | 4 | 9..=12 | 17 | 18 => 4,
            5 | 6 => 8,
            _ => return Err(FormatError::UnknownConstantTag { index: index as u16, tag }),
        };
        reader.take(length)?;
        index += if matches!(tag, 5 | 6) { 2 } else { 1 };
    }
    Ok(offsets.into())
}

fn wrong(index: PoolIndex, expected: &'static str) -> FormatError {
    FormatError::WrongConstant { index: index.0, expected }
}

impl<'a> ConstantPool<'a> {
    /// Where each entry starts in the class file, or zero for an index that has none.
    pub fn offsets(self) -> &'a [u32] {
        self.offsets
    }

    /// One more than the highest index.
    pub fn size(self) -> usize {
        self.offsets.len()
    }

    #[inline]
    pub fn get(self, index: PoolIndex) -> Result<Constant<'a>> {
        let mut entry = match self.offsets.get(usize::from(index.0)) {
            None | Some(0) => return Err(wrong(index, "in the pool")),
            Some(&offset) => Reader::at(self.bytes, offset as usize),
        };
        let next = |entry: &mut Reader| entry.u16().map(PoolIndex);
        let entry = &mut entry;
        Ok(match entry.u8()? {
            1 => {
                let length = entry.u16()?;
                Constant::Utf8(entry.take(length.into())?)
            }
            3 => Constant::Integer(entry.i32()?),
            4 => Constant::Float(f32::from_be_bytes(entry.array()?)),
            5 => Constant::Long(i64::from_be_bytes(entry.array()?)),
            6 => Constant::Double(f64::from_be_bytes(entry.array()?)),
            7 => Constant::Class { name: next(entry)? },
            8 => Constant::String { text: next(entry)? },
            9 => Constant::Field { class: next(entry)?, name_and_type: next(entry)? },
            tag @ (10 | 11) => Constant::Method {
                class: next(entry)?,
                name_and_type: next(entry)?,
                on_interface: tag == 11,
            },
            12 => Constant::NameAndType { name: next(entry)?, descriptor: next(entry)? },
            15 => Constant::MethodHandle {
                kind: HandleKind::from_number(entry.u8()?)
                    .ok_or_else(|| wrong(index, "a known kind of method handle"))?,
                member: next(entry)?,
            },
            16 => Constant::MethodType { descriptor: next(entry)? },
            17 => Constant::Dynamic { bootstrap: entry.u16()?, name_and_type: next(entry)? },
            18 => Constant::InvokeDynamic { bootstrap: entry.u16()?, name_and_type: next(entry)? },
            19 => Constant::Module { name: next(entry)? },
            20 => Constant::Package { name: next(entry)? },
            tag => return Err(FormatError::UnknownConstantTag { index: index.0, tag }),
        })
    }

    /// The bytes of a `Utf8` entry, undecoded.
    #[inline]
    pub fn raw_text(self, index: PoolIndex) -> Result<&'a [u8]> {
        match self.get(index)? {
            Constant::Utf8(bytes) => Ok(bytes),
            _ => Err(wrong(index, "text")),
        }
    }

    /// The text of a `Utf8` entry. A surrogate without its partner becomes U+FFFD.
    #[inline]
    pub fn text(self, index: PoolIndex) -> Result<Cow<'a, str>> {
        let bytes = self.raw_text(index)?;
        Ok(match std::str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => simd_cesu8::mutf8::decode_lossy(bytes),
        })
    }

    /// The index of the name that a `Class` entry holds.
    #[inline]
    pub fn class(self, index: PoolIndex) -> Result<PoolIndex> {
        match self.get(index)? {
            Constant::Class { name } => Ok(name),
            _ => Err(wrong(index, "a class")),
        }
    }

    pub fn class_name(self, index: PoolIndex) -> Result<Cow<'a, str>> {
        self.text(self.class(index)?)
    }

    #[inline]
    pub fn name_and_type(self, index: PoolIndex) -> Result<(PoolIndex, PoolIndex)> {
        match self.get(index)? {
            Constant::NameAndType { name, descriptor } => Ok((name, descriptor)),
            _ => Err(wrong(index, "a name and type")),
        }
    }

    pub fn field(self, index: PoolIndex) -> Result<MemberRef> {
        match self.get(index)? {
            Constant::Field { class, name_and_type } => self.member(class, name_and_type, false),
            _ => Err(wrong(index, "a field")),
        }
    }

    pub fn method(self, index: PoolIndex) -> Result<MemberRef> {
        match self.get(index)? {
            Constant::Method { class, name_and_type, on_interface } => {
                self.member(class, name_and_type, on_interface)
            }
            _ => Err(wrong(index, "a method")),
        }
    }

    fn member(self, class: PoolIndex, member: PoolIndex, on_interface: bool) -> Result<MemberRef> {
        let (name, descriptor) = self.name_and_type(member)?;
        Ok(MemberRef { class_name: self.class(class)?, name, descriptor, on_interface })
    }

    /// The contents of the attributes called `name`, in the table that `reader` stands at.
    pub(crate) fn attributes(
        self,
        mut reader: Reader<'a>,
        name: &'static str,
    ) -> impl Iterator<Item = &'a [u8]> {
        // Tables are checked before they get here, so a failed read cannot hide an attribute.
        (0..reader.u16().unwrap_or(0))
            .map_while(move |_| reader.attribute().ok())
            .filter(move |(index, _)| self.raw_text(PoolIndex(*index)) == Ok(name.as_bytes()))
            .map(|(_, content)| content)
    }
}
