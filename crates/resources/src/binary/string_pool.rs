//! A pool of strings in UTF-8 or UTF-16. Each is decoded when it is first asked for.

use std::sync::{Arc, OnceLock};

use bytes::Bytes;

use crate::binary::chunk::{Chunk, offset_at, tail, u8_at, u16_at, u32_at};
use crate::damage::Damage;

pub(super) const STRING_POOL: u16 = 0x0001;
/// Strings may overlap. Together they may be this many times as long as their pool.
const MOST_GROWTH: usize = 16;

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
        let mut pool = StringPool {
            offsets: file.slice_ref(chunk.body()),
            data: file.slice_ref(data),
            is_utf8: u32_at(header, 16)? & 0x100 != 0,
            decoded: Vec::new(),
        };
        let mut total = 0;
        let fits = |&index: &usize| {
            total += pool.stored(index).map_or(0, <[u8]>::len);
            total / MOST_GROWTH <= chunk.bytes.len()
        };
        pool.decoded = vec![OnceLock::new(); (0..count).take_while(fits).count()];
        Ok(pool)
    }

    pub fn get(&self, index: u32) -> Option<Arc<str>> {
        let index = index as usize;
        self.decoded.get(index)?.get_or_init(|| self.decode(index).ok()).clone()
    }

    fn stored(&self, index: usize) -> Result<&[u8], Damage> {
        let offset = offset_at(&self.offsets, index * 4)?;
        if self.is_utf8 {
            // The length in UTF-16 units comes first, and then that in bytes.
            let (_, rest) = length_in_bytes(tail(&self.data, offset)?)?;
            let (length, rest) = length_in_bytes(rest)?;
            rest.get(..length).ok_or(Damage::CutShort)
        } else {
            let (length, rest) = length_in_units(tail(&self.data, offset & !1)?)?;
            rest.get(..2 * length).ok_or(Damage::CutShort)
        }
    }

    fn decode(&self, index: usize) -> Result<Arc<str>, Damage> {
        let bytes = self.stored(index)?;
        if self.is_utf8 {
            // aapt2 writes a character beyond U+FFFF as a pair of surrogates, and aapt does not.
            Ok(str::from_utf8(bytes)
                .map_or_else(|_| simd_cesu8::mutf8::decode_lossy(bytes).into(), Arc::from))
        } else {
            let units = bytes.as_chunks().0;
            let characters = char::decode_utf16(units.iter().copied().map(u16::from_le_bytes));
            let mut text = String::with_capacity(units.len());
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_that_overlap_without_end_are_missing() {
        // A thousand offsets lead to one string of 4,000 units.
        let header = [1 | 28 << 16, 28 + 4000 + 8002, 1000, 0, 0, 28 + 4000, 0];
        let header = header.map(u32::to_le_bytes).concat();
        let file = [&header[..], &[0; 4000], &4000u16.to_le_bytes(), &b"a\0".repeat(4000)];
        let file = Bytes::from(file.concat());
        let pool = StringPool::new(&file, Chunk::outermost(&file, &mut None).unwrap()).unwrap();
        assert_eq!(pool.get(0).unwrap().len(), 4000);
        assert_eq!((0..1000).filter_map(|index| pool.get(index)).count(), 24);
    }
}
