//! The JDK's `lib/modules` file, known as a jimage. Opening one reads only its header, since it
//! carries a perfect hash table of its files and a table of its packages.
//!
//! The format has no specification. In order, and in the byte order of the JDK's platform:
//!
//! | part | content |
//! |---|---|
//! | header | magic, version, flags, file count, table length, size of locations, size of strings |
//! | redirects | for each hash: a slot (negative), a seed to hash again with (positive), or 0 |
//! | slots | where each file's location starts |
//! | locations | each file's attributes: the parts of its name, its offset and its sizes |
//! | strings | terminated by zero |
//! | data | the files; `/modules` lists the modules, `/packages/P` the modules that have `P` |

mod compression;

use std::ops::Range;
use std::str;

use bytes::Bytes;
use smallvec::SmallVec;

use crate::error::{Fault, ReadError};
use crate::mapping::{array_at, slice};

const MAGIC: u32 = 0xCAFE_DADA;
const HEADER_SIZE: u64 = 28;
const HASH_MULTIPLIER: u32 = 0x0100_0193;
const BAD_INDEX: Fault = Fault::Corrupt("its index is corrupt or cut short");

/// Room for nearly any name without allocating.
type Name = SmallVec<[u8; 128]>;

pub(crate) struct Image {
    location: String,
    bytes: Bytes,
    big_endian: bool,
    table_length: u32,
    redirects: usize,
    slots: usize,
    locations: Range<usize>,
    /// The data follows.
    strings: Range<usize>,
}

/// A file's attributes. It is named `/module/parent/base.extension`, less the empty parts, each of
/// which is an offset into the strings.
struct Location {
    module: u64,
    parent: u64,
    base: u64,
    extension: u64,
    offset: u64,
    /// Zero if the file is not compressed.
    packed_size: u64,
    size: u64,
}

impl Image {
    pub fn open(location: String, bytes: Bytes) -> Result<Image, Fault> {
        let big_endian = match array_at(&bytes, 0) {
            Some(magic) if magic == MAGIC.to_le_bytes() => false,
            Some(magic) if magic == MAGIC.to_be_bytes() => true,
            _ => return Err(Fault::Corrupt("it is not a module image")),
        };
        let header = |field: usize| read_u32(&bytes, field * 4, big_endian).ok_or(BAD_INDEX);
        if header(1)? >> 16 != 1 {
            return Err(Fault::Corrupt("its format is newer than this version of wala-rs"));
        }
        let table_length = header(4)?;
        let slots = HEADER_SIZE + 4 * u64::from(table_length);
        let locations = slots + 4 * u64::from(table_length);
        let strings = locations + u64::from(header(5)?);
        let data = strings + u64::from(header(6)?);
        if table_length == 0 || data > bytes.len() as u64 {
            return Err(BAD_INDEX);
        }
        Ok(Image {
            location,
            bytes,
            big_endian,
            table_length,
            redirects: HEADER_SIZE as usize,
            slots: slots as usize,
            locations: locations as usize..strings as usize,
            strings: strings as usize..data as usize,
        })
    }

    /// The names of the modules, sorted.
    pub fn modules(&self) -> Result<Vec<&str>, Fault> {
        let listing = self.lookup(&[b"/modules"]).and_then(|file| self.stored(file));
        let names = listing
            .ok_or(BAD_INDEX)?
            .chunks_exact(4)
            .map(|child| self.text(self.attributes(self.u32_at(child, 0)?)?.base));
        let mut names: Vec<&str> = names.collect::<Option<_>>().ok_or(BAD_INDEX)?;
        names.sort_unstable();
        names.dedup();
        Ok(names)
    }

    /// The modules with files in `package`, which is spelled with slashes.
    pub fn modules_of(&self, package: &str) -> impl Iterator<Item = &str> {
        let dotted: Name = package.bytes().map(|it| if it == b'/' { b'.' } else { it }).collect();
        let listing = self.lookup(&[b"/packages/", &dotted]).and_then(|file| self.stored(file));
        // Pairs of flags and a module. Version 1.0 has one flag, for a module that has only
        // subpackages. To ignore a later version's flags is safe: it only adds modules to ask.
        let flags_mean_empty = self.u32_at(&self.bytes, 4) == Some(1 << 16);
        listing.unwrap_or_default().chunks_exact(8).filter_map(move |pair| {
            let is_empty = flags_mean_empty && self.u32_at(pair, 0)? != 0;
            if is_empty { None } else { self.text(self.u32_at(pair, 4)?.into()) }
        })
    }

    /// The file of a module that is called `name` followed by `suffix`.
    pub fn find(&self, module: &str, name: &str, suffix: &str) -> Option<u32> {
        self.lookup(&[b"/", module.as_bytes(), b"/", name.as_bytes(), suffix.as_bytes()])
    }

    /// The internal name of every class, in no order.
    pub fn class_names(&self) -> impl Iterator<Item = String> {
        (0..self.table_length as usize).filter_map(|slot| {
            let location = self.attributes(self.u32_at(&self.bytes, self.slots + 4 * slot)?)?;
            let is_class = self.string(location.extension)? == b"class"
                && !matches!(self.string(location.module)?, b"modules" | b"packages");
            let (parent, base) = (self.text(location.parent)?, self.text(location.base)?);
            (is_class && !parent.is_empty()).then(|| format!("{parent}/{base}"))
        })
    }

    pub fn read(&self, file: u32) -> Result<Bytes, ReadError> {
        self.unpack(file).map_err(|cause| ReadError { location: self.locate(file), cause })
    }

    /// Where a file is, for messages.
    pub fn locate(&self, file: u32) -> String {
        let name = self.attributes(file).and_then(|it| self.name(&it)).unwrap_or_default();
        format!("{}!{}", self.location, String::from_utf8_lossy(&name.concat()))
    }

    fn unpack(&self, file: u32) -> Result<Bytes, Fault> {
        let Location { offset, packed_size, size, .. } = self.attributes(file).ok_or(BAD_INDEX)?;
        let start = offset.saturating_add(self.strings.end as u64);
        let stored = slice(&self.bytes, start, if packed_size == 0 { size } else { packed_size })
            .ok_or(Fault::Corrupt("the image is cut short"))?;
        if packed_size == 0 { Ok(stored) } else { compression::expand(self, stored) }
    }

    /// The content of one of the image's own tables, which are never compressed.
    fn stored(&self, file: u32) -> Option<&[u8]> {
        let location = self.attributes(file)?;
        let data = self.bytes[self.strings.end..].get(usize::try_from(location.offset).ok()?..)?;
        data.get(..usize::try_from(location.size).ok()?)
    }

    /// The file whose name is `parts` joined.
    fn lookup(&self, parts: &[&[u8]]) -> Option<u32> {
        let mut name = Name::new();
        parts.iter().for_each(|part| name.extend_from_slice(part));
        let slot_for = |seed: u32| {
            let step = |hash: u32, &byte| hash.wrapping_mul(HASH_MULTIPLIER) ^ u32::from(byte);
            let hash = name.iter().fold(seed, step);
            ((hash & 0x7FFF_FFFF) % self.table_length) as usize
        };
        let redirect = self.u32_at(&self.bytes, self.redirects + 4 * slot_for(HASH_MULTIPLIER))?;
        let slot = match redirect as i32 {
            0 => return None,
            ..0 => Some(!redirect).filter(|&slot| slot < self.table_length)? as usize,
            _ => slot_for(redirect),
        };
        let file = self.u32_at(&self.bytes, self.slots + 4 * slot)?;
        // A perfect hash gives some slot for any name, even one that is not there.
        let found = self.name(&self.attributes(file)?)?;
        let rest = found.into_iter().try_fold(&name[..], |rest, part| rest.strip_prefix(part))?;
        rest.is_empty().then_some(file)
    }

    fn name(&self, location: &Location) -> Option<[&[u8]; 8]> {
        let (module, parent) = (self.string(location.module)?, self.string(location.parent)?);
        let (base, extension) = (self.string(location.base)?, self.string(location.extension)?);
        let mark = |part: &[u8], mark: &'static [u8]| if part.is_empty() { &[][..] } else { mark };
        let slash = mark(module, b"/");
        Some([
            slash,
            module,
            slash,
            parent,
            mark(parent, b"/"),
            base,
            mark(extension, b"."),
            extension,
        ])
    }

    /// Each attribute is a byte of kind and length, then a big-endian number. Kind 0 ends the list.
    fn attributes(&self, file: u32) -> Option<Location> {
        let mut rest = self.bytes[self.locations.clone()].get(file as usize..)?;
        let mut values = [0; 7];
        while let Some((&head @ 8.., tail)) = rest.split_first() {
            let (number, tail) = tail.split_at_checked(usize::from(head & 7) + 1)?;
            if let Some(value) = values.get_mut(usize::from(head >> 3) - 1) {
                *value = number.iter().fold(0, |value, &byte| value << 8 | u64::from(byte));
            }
            rest = tail;
        }
        let [module, parent, base, extension, offset, packed_size, size] = values;
        Some(Location { module, parent, base, extension, offset, packed_size, size })
    }

    fn string(&self, offset: u64) -> Option<&[u8]> {
        let rest = self.bytes[self.strings.clone()].get(usize::try_from(offset).ok()?..)?;
        Some(&rest[..rest.iter().position(|&byte| byte == 0)?])
    }

    fn text(&self, offset: u64) -> Option<&str> {
        str::from_utf8(self.string(offset)?).ok()
    }

    fn u32_at(&self, bytes: &[u8], at: usize) -> Option<u32> {
        read_u32(bytes, at, self.big_endian)
    }

    fn u64_at(&self, bytes: &[u8], at: usize) -> Option<u64> {
        array_at(bytes, at).map(if self.big_endian {
            u64::from_be_bytes
        } else {
            u64::from_le_bytes
        })
    }
}

fn read_u32(bytes: &[u8], at: usize, big_endian: bool) -> Option<u32> {
    array_at(bytes, at).map(if big_endian { u32::from_be_bytes } else { u32::from_le_bytes })
}
