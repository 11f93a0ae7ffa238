//! Maps a file into memory, and reads little-endian numbers from it without panicking.

use std::fs::{self, File};
use std::path::Path;

use bytes::Bytes;
use memmap2::Mmap;

use crate::error::Fault;

/// Below this size reading is faster than mapping, and saves one of the process's limited mappings.
const SMALL_FILE: u64 = 16 * 1024;

/// The whole of a regular file. Pages that nobody looks at are never loaded.
pub fn map(path: &Path) -> Result<Bytes, Fault> {
    // Asked before opening, because opening a pipe waits for its writer.
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(Fault::NotRegular);
    }
    if metadata.len() <= SMALL_FILE {
        return Ok(fs::read(path)?.into());
    }
    let file = File::open(path)?;
    #[allow(unsafe_code)]
    // SAFETY: the mapping is read-only and lives as long as any slice of it. It stays valid unless
    // another process rewrites the file in place during the run, which the JVM also rules out.
    let mapping = unsafe { Mmap::map(&file) };
    match mapping {
        Ok(mapping) => Ok(Bytes::from_owner(mapping)),
        // Some network and virtual file systems cannot map.
        Err(_) => Ok(fs::read(path)?.into()),
    }
}

pub(crate) fn array_at<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}

pub(crate) fn u16_at(bytes: &[u8], at: usize) -> Option<u16> {
    array_at(bytes, at).map(u16::from_le_bytes)
}

pub(crate) fn u32_at(bytes: &[u8], at: usize) -> Option<u32> {
    array_at(bytes, at).map(u32::from_le_bytes)
}

pub(crate) fn u64_at(bytes: &[u8], at: usize) -> Option<u64> {
    array_at(bytes, at).map(u64::from_le_bytes)
}

/// The `length` bytes from `start`, shared with `bytes`, if they are all there.
pub(crate) fn slice(bytes: &Bytes, start: u64, length: u64) -> Option<Bytes> {
    let end = usize::try_from(start.checked_add(length)?).ok()?;
    (end <= bytes.len()).then(|| bytes.slice(start as usize..end))
}
