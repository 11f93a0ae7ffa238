//! Encoded values, and the call sites and method handles that they lead to.

use wala_bytecode::{DEEPEST_ANNOTATION, HandleKind};

use crate::error::{Error, Result};
use crate::reader::Reader;
use crate::{
    Annotation, CallSiteIndex, Dex, FieldIndex, HandleIndex, MethodIndex, ProtoIndex, StringIndex,
    TypeIndex,
};

const MALFORMED: Error = Error::Malformed("an encoded value");

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Null,
    /// A boolean, a byte, a char and a short too.
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    String(StringIndex),
    Type(TypeIndex),
    Field(FieldIndex),
    Enum(FieldIndex),
    Method(MethodIndex),
    MethodType(ProtoIndex),
    MethodHandle(HandleIndex),
    Array(Vec<Value>),
    Annotation(Annotation),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MethodHandle {
    Field(HandleKind, FieldIndex),
    Method(HandleKind, MethodIndex),
}

/// What an `invoke-custom` is linked from.
#[derive(Debug, Clone, PartialEq)]
pub struct CallSite {
    pub bootstrap: HandleIndex,
    pub name: StringIndex,
    pub proto: ProtoIndex,
    pub arguments: Vec<Value>,
}

impl Dex {
    pub fn method_handle(&self, index: HandleIndex) -> Result<MethodHandle> {
        use HandleKind::*;
        const ON_FIELDS: [HandleKind; 4] = [PutStatic, GetStatic, PutField, GetField];
        const ON_METHODS: [HandleKind; 5] =
            [InvokeStatic, InvokeVirtual, NewInvokeSpecial, InvokeSpecial, InvokeInterface];
        let mut row = self.row(&self.method_handles, index.0)?;
        let (kind, _unused, member) = (usize::from(row.u16()?), row.u16()?, row.u16()?.into());
        match kind {
            0..4 => Ok(MethodHandle::Field(ON_FIELDS[kind], FieldIndex(member))),
            4..9 => Ok(MethodHandle::Method(ON_METHODS[kind - 4], MethodIndex(member))),
            _ => Err(Error::Malformed("a method handle")),
        }
    }

    pub fn call_site(&self, index: CallSiteIndex) -> Result<CallSite> {
        let mut values = self.encoded_array(self.row(&self.call_sites, index.0)?.u32()?)?;
        match *values {
            [Value::MethodHandle(bootstrap), Value::String(name), Value::MethodType(proto), ..] => {
                Ok(CallSite { bootstrap, name, proto, arguments: values.split_off(3) })
            }
            _ => Err(Error::Malformed("a call site")),
        }
    }

    pub(crate) fn encoded_array(&self, offset: u32) -> Result<Vec<Value>> {
        read_array(&mut self.reader(offset), 0)
    }
}

fn read_array(data: &mut Reader, depth: u32) -> Result<Vec<Value>> {
    (0..data.uleb128()?).map(|_| read_value(data, depth)).collect()
}

pub(crate) fn read_annotation(data: &mut Reader, depth: u32) -> Result<Annotation> {
    let (ty, count) = (TypeIndex(data.uleb128()?), data.uleb128()?);
    let elements = (0..count).map(|_| Ok((StringIndex(data.uleb128()?), read_value(data, depth)?)));
    Ok(Annotation { ty, elements: elements.collect::<Result<_>>()? })
}

fn read_value(data: &mut Reader, depth: u32) -> Result<Value> {
    let head = data.u8()?;
    let (tag, argument) = (head & 0x1f, head >> 5);
    match tag {
        _ if depth > DEEPEST_ANNOTATION => return Err(MALFORMED),
        0x1c => return read_array(data, depth + 1).map(Value::Array),
        0x1d => return read_annotation(data, depth + 1).map(Value::Annotation),
        0x1e => return Ok(Value::Null),
        0x1f => return Ok(Value::Int((argument != 0).into())),
        _ => {}
    }
    // A floating-point number leaves out its low bytes, and any other its high ones.
    let (size, mut bytes) = (usize::from(argument) + 1, [0; 8]);
    bytes[8 - size..].copy_from_slice(data.take(size)?);
    let (high, missing) = (u64::from_le_bytes(bytes), 64 - 8 * size);
    let (signed, unsigned) = (high as i64 >> missing, (high >> missing) as u32);
    Ok(match (tag, size) {
        (0x00, 1) | (0x02, ..=2) | (0x04, ..=4) => Value::Int(signed as i32),
        (0x03, ..=2) => Value::Int(unsigned as i32),
        (0x06, _) => Value::Long(signed),
        (0x10, ..=4) => Value::Float(f32::from_bits((high >> 32) as u32)),
        (0x11, _) => Value::Double(f64::from_bits(high)),
        (0x15, ..=4) => Value::MethodType(ProtoIndex(unsigned)),
        (0x16, ..=4) => Value::MethodHandle(HandleIndex(unsigned)),
        (0x17, ..=4) => Value::String(StringIndex(unsigned)),
        (0x18, ..=4) => Value::Type(TypeIndex(unsigned)),
        (0x19, ..=4) => Value::Field(FieldIndex(unsigned)),
        (0x1a, ..=4) => Value::Method(MethodIndex(unsigned)),
        (0x1b, ..=4) => Value::Enum(FieldIndex(unsigned)),
        _ => return Err(MALFORMED),
    })
}
