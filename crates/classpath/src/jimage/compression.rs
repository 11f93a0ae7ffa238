//! Undoes `jlink --compress`: zlib, and constant pools whose strings were moved into the image's.
//!
//! Each layer of compression starts with a header: magic, packed size, size, the name of the
//! method, its configuration, and a flag.

use bytes::Bytes;

use super::Image;
use crate::error::Fault;
use crate::inflate::{Framing, inflate};
use crate::limits::Limit;

const MAGIC: u32 = 0xCAFE_FAFA;
const HEADER_SIZE: usize = 29;
/// `jlink` writes nothing like so large, so more is damage.
const LARGEST_FILE: u64 = Limit::FileSize.default();
const MAX_LAYERS: usize = 4;
const CORRUPT: Fault = Fault::Corrupt("its compressed data is corrupt");

const UTF8: u8 = 1;
/// A constant that is one of the image's strings.
const SHARED_STRING: u8 = 23;
/// A descriptor with its class names cut out, and a package and a simple name for each.
const SHARED_DESCRIPTOR: u8 = 25;

pub(super) fn expand(image: &Image, mut bytes: Bytes) -> Result<Bytes, Fault> {
    for _ in 0..MAX_LAYERS {
        let (size, method) =
            image.u64_at(&bytes, 12).zip(image.u32_at(&bytes, 20)).ok_or(CORRUPT)?;
        let packed = bytes.get(HEADER_SIZE..).ok_or(CORRUPT)?;
        bytes = Bytes::from(match image.text(method.into()).ok_or(CORRUPT)? {
            "zip" if size > LARGEST_FILE => return Err(CORRUPT),
            "zip" => inflate(packed, Framing::Zlib, size)?,
            "compact-cp" => restore_strings(image, Reader(packed)).ok_or(CORRUPT)?,
            _ => return Err(Fault::Corrupt("it is compressed by an unknown jlink plug-in")),
        });
        if image.u32_at(&bytes, 0) != Some(MAGIC) {
            return Ok(bytes);
        }
    }
    Err(CORRUPT)
}

fn restore_strings(image: &Image, mut input: Reader) -> Option<Vec<u8>> {
    let mut class = input.take(10)?.to_vec();
    let count = u16::from_be_bytes([class[8], class[9]]);
    let mut index = 1;
    while index < u32::from(count) {
        let tag = input.take(1)?[0];
        match tag {
            UTF8 => {
                let length = input.take(2)?;
                push_utf8(
                    &mut class,
                    input.take(u16::from_be_bytes([length[0], length[1]]).into())?,
                )?
            }
            SHARED_STRING => push_utf8(&mut class, image.string(input.number()?)?)?,
            SHARED_DESCRIPTOR => push_utf8(&mut class, &descriptor(image, &mut input)?)?,
            _ => {
                // JVMS 4.4. A long or a double takes two indices.
                let size = match tag {
                    7 | 8 | 16 | 19 | 20 => 2,
                    15 => 3,
                    3 | 4 | 9..=12 | 17 | 18 => 4,
                    5 | 6 => 8,
                    _ => return None,
                };
                index += u32::from(size == 8);
                class.push(tag);
                class.extend_from_slice(input.take(size)?);
            }
        }
        index += 1;
    }
    class.extend_from_slice(input.0);
    Some(class)
}

fn push_utf8(class: &mut Vec<u8>, text: &[u8]) -> Option<()> {
    class.push(UTF8);
    class.extend(u16::try_from(text.len()).ok()?.to_be_bytes());
    class.extend_from_slice(text);
    (class.len() as u64 <= LARGEST_FILE).then_some(())
}

fn descriptor(image: &Image, input: &mut Reader) -> Option<Vec<u8>> {
    let outline = image.string(input.number()?)?;
    let length = input.number()? as usize;
    let mut names = Reader(input.take(length)?);
    let mut descriptor = Vec::new();
    for &byte in outline {
        descriptor.push(byte);
        if byte == b'L' {
            let package = image.string(names.number()?)?;
            descriptor.extend_from_slice(package);
            descriptor.extend((!package.is_empty()).then_some(b'/'));
            descriptor.extend_from_slice(image.string(names.number()?)?);
        }
        u16::try_from(descriptor.len()).ok()?;
    }
    Some(descriptor)
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    /// Big-endian: four bytes, unless the top bit is set, when the next two bits give the length.
    fn number(&mut self) -> Option<u64> {
        let head = self.take(1)?[0];
        let (first, length) = if head < 0x80 { (head, 4) } else { (head & 0x1F, head >> 5 & 3) };
        let rest = self.take(usize::from(length).checked_sub(1)?)?;
        Some(rest.iter().fold(first.into(), |value, &byte| value << 8 | u64::from(byte)))
    }
}
