//! Tells a base APK from a split by two attributes of its binary manifest's root. The rest of the
//! manifest, and whatever is wrong with it, is left to the reader of resources.

use crate::mapping::{u16_at, u32_at};

const STRING_POOL: u16 = 0x0001;
const START_ELEMENT: u16 = 0x0102;
const UTF8: u32 = 0x100;
const NO_STRING: u32 = u32::MAX;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Identity {
    pub package: Option<String>,
    /// `None` for a base.
    pub split: Option<String>,
}

impl Identity {
    pub fn read(manifest: &[u8]) -> Option<Identity> {
        let (mut rest, mut strings) = (manifest.get(u16_at(manifest, 2)?.into()..)?, None);
        let root = loop {
            let (chunk, after) = rest.split_at_checked(u32_at(rest, 4)?.max(8) as usize)?;
            match u16_at(chunk, 0)? {
                STRING_POOL => strings = Some(chunk),
                START_ELEMENT => break chunk.get(u16_at(chunk, 2)?.into()..)?,
                _ => {}
            }
            rest = after;
        };
        let (strings, mut identity) = (strings?, Identity::default());
        let [start, width, count] = [8, 10, 12].map(|at| u16_at(root, at).map_or(0, usize::from));
        for index in 0..count {
            let attribute = root.get(start + index * width..)?;
            let text = |at| string(strings, u32_at(attribute, at)?).filter(|it| !it.is_empty());
            let value = || text(8).or_else(|| text(16));
            match text(4).filter(|_| u32_at(attribute, 0) == Some(NO_STRING)).as_deref() {
                Some("package") => identity.package = value(),
                Some("split") => identity.split = value(),
                _ => {}
            }
        }
        Some(identity)
    }
}

/// A string that is short, as the name of a package must be.
fn string(pool: &[u8], index: u32) -> Option<String> {
    if index >= u32_at(pool, 8)? {
        return None;
    }
    let offset = u32_at(pool, usize::from(u16_at(pool, 2)?) + 4 * index as usize)?;
    let text = pool.get(u32_at(pool, 20)?.checked_add(offset)? as usize..)?;
    if u32_at(pool, 16)? & UTF8 == 0 {
        let units = (1..=usize::from(u16_at(text, 0)?)).map(|at| u16_at(text, 2 * at));
        return String::from_utf16(&units.collect::<Option<Vec<_>>>()?).ok();
    }
    // Its length in characters and then in bytes, each in one byte or two.
    let (length, text) = match text.get(1 + usize::from(*text.first()? >> 7)..)? {
        [high @ 0x80..=0xFF, low, text @ ..] => (u16::from_be_bytes([high & 0x7F, *low]), text),
        [length, text @ ..] => (u16::from(*length), text),
        [] => return None,
    };
    String::from_utf8(text.get(..length.into())?.to_vec()).ok()
}
