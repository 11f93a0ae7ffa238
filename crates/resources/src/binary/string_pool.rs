//! A pool of strings in UTF-8 or UTF-16. Each is decoded when it is first asked for.

use std::sync::{Arc, OnceLock};

use bytes::Bytes;

use crate::binary::chunk::{Chunk, offset_at, tail, u8_at, u16_at, u32_at};
use crate::damage::Damage;

pub(super) const STRING_POOL: u16 = 0x0001;

#[derive(Default)]
pub(super) struct StringPool {
    offsets: Bytes,
    data: Bytes,
    is_utf8: bool,
    decoded: Vec<OnceLock<Option<Arc<str>>>>,
}

impl StringPool {
    pub fn new(file: &Bytes, chunk: Chunk<'_>) -> Result<StringPool, Damage> {
        let header = chunk.header();
        // A count may claim more strings than are ever used.
        let count = offset_at(header, 8)?.min(chunk.body().len() / 4);
        let data = if count == 0 { &[] } else { tail(chunk.bytes, offset_at(header, 20)?)? };
        Ok(StringPool {
            offsets: file.slice_ref(chunk.body()),
            data: file.slice_ref(data),
            is_utf8: u32_at(header, 16)? & 0x100 != 0,
            decoded: vec![OnceLock::new(); count],
        })
    }

    pub fn get(&self, index: u32) -> Option<Arc<str>> {
        let index = index as usize;
        self.decoded.get(index)?.get_or_init(|| self.decode(index).ok()).clone()
    }

    fn decode(&self, index: usize) -> Result<Arc<str>, Damage> {
        let offset = offset_at(&self.offsets, index * 4)?;
        if self.is_utf8 {
            // The length in UTF-16 units comes first, and then that in bytes.
            let (_, rest) = length_in_bytes(tail(&self.data, offset)?)?;
            let (length, rest) = length_in_bytes(rest)?;
            let bytes = rest.get(..length).ok_or(Damage::CutShort)?;
            // aapt2 writes a character beyond U+FFFF as a pair of surrogates, and aapt does not.
            Ok(str::from_utf8(bytes)
                .map_or_else(|_| simd_cesu8::mutf8::decode_lossy(bytes).into(), Arc::from))
        } else {
            let (length, rest) = length_in_units(tail(&self.data, offset & !1)?)?;
            let units = rest.as_chunks().0.get(..length).ok_or(Damage::CutShort)?;
            let characters = char::decode_utf16(units.iter().copied().map(u16::from_le_bytes));
            let mut text = String::with_capacity(length);
            text.extend(characters.map(|it| it.unwrap_or(char::REPLACEMENT_CHARACTER)));
            Ok(text.into())
        }
    }
}

fn length_in_bytes(bytes: &[u8]) -> Result<(usize, &[u8]), Damage> {
    Ok(match usize::from(u8_at(bytes, 0)?) {
        short @ ..0x80 => (short, &bytes[1..]),
        high => ((high & 0x7f) << 8 | usize::from(u8_at(bytes, 1)?), &bytes[2..]),
    })
}

fn length_in_units(bytes: &[u8]) -> Result<(usize, &[u8]), Damage> {
    Ok(match usize::from(u16_at(bytes, 0)?) {
        short @ ..0x8000 => (short, &bytes[2..]),
        high => ((high & 0x7fff) << 16 | usize::from(u16_at(bytes, 2)?), &bytes[4..]),
    })
}
