//! Chunks, of which both binary formats are made, and the typed values in them.

use std::iter;

use crate::binary::string_pool::StringPool;
use crate::damage::Damage;
use crate::document::{Key, Value};

#[derive(Clone, Copy)]
pub(super) struct Chunk<'a> {
    pub kind: u16,
    pub header_size: usize,
    /// With the header.
    pub bytes: &'a [u8],
}

impl<'a> Chunk<'a> {
    /// The chunk that a file starts with. One that claims too much gives what there is.
    pub fn outermost(file: &'a [u8], damage: &mut Option<Damage>) -> Result<Chunk<'a>, Damage> {
        Chunk::first(file).or_else(|cause| {
            *damage = Some(cause);
            Chunk::of(file)
        })
    }

    fn first(bytes: &'a [u8]) -> Result<Chunk<'a>, Damage> {
        Chunk::of(bytes.get(..offset_at(bytes, 4)?).ok_or(Damage::CutShort)?)
    }

    fn of(bytes: &'a [u8]) -> Result<Chunk<'a>, Damage> {
        let header_size = usize::from(u16_at(bytes, 2)?);
        if !(8..=bytes.len()).contains(&header_size) {
            return Err(Damage::CutShort);
        }
        Ok(Chunk { kind: u16_at(bytes, 0)?, header_size, bytes })
    }

    pub fn header(&self) -> &'a [u8] {
        &self.bytes[..self.header_size]
    }

    pub fn body(&self) -> &'a [u8] {
        &self.bytes[self.header_size..]
    }

    /// The chunks in the body, up to the first broken one.
    pub fn children(&self) -> impl Iterator<Item = Result<Chunk<'a>, Damage>> + use<'a> {
        let mut rest = self.body();
        iter::from_fn(move || {
            let chunk = (!rest.is_empty()).then(|| Chunk::first(rest))?;
            rest = chunk.as_ref().map_or(&[], |it| &rest[it.bytes.len()..]);
            Some(chunk)
        })
    }
}

pub(super) fn tail(bytes: &[u8], at: usize) -> Result<&[u8], Damage> {
    bytes.get(at..).ok_or(Damage::CutShort)
}

fn array_at<const N: usize>(bytes: &[u8], at: usize) -> Result<[u8; N], Damage> {
    tail(bytes, at)?.first_chunk().copied().ok_or(Damage::CutShort)
}

pub(super) fn u8_at(bytes: &[u8], at: usize) -> Result<u8, Damage> {
    array_at(bytes, at).map(u8::from_le_bytes)
}

pub(super) fn u16_at(bytes: &[u8], at: usize) -> Result<u16, Damage> {
    array_at(bytes, at).map(u16::from_le_bytes)
}

pub(super) fn u32_at(bytes: &[u8], at: usize) -> Result<u32, Damage> {
    array_at(bytes, at).map(u32::from_le_bytes)
}

pub(super) fn offset_at(bytes: &[u8], at: usize) -> Result<usize, Damage> {
    u32_at(bytes, at).map(|it| it as usize)
}

/// A `Res_value`: its size, a spare byte, its type and its data.
pub(super) fn value_at(bytes: &[u8], at: usize, strings: &StringPool) -> Result<Value, Damage> {
    value(u8_at(bytes, at + 3)?, u32_at(bytes, at + 4)?, strings)
}

pub(super) fn value(kind: u8, data: u32, strings: &StringPool) -> Result<Value, Damage> {
    Ok(match kind {
        // 7 and 8 are the dynamic forms, which features and shared libraries use.
        1 | 7 if data != 0 => Value::Reference(Key::Id(data)),
        2 | 8 if data != 0 => Value::Themed(Key::Id(data)),
        3 => Value::Text(strings.get(data).ok_or(Damage::MissingString)?),
        0x10..=0x1f => Value::Number(data),
        _ => Value::Other,
    })
}
