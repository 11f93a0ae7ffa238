//! A mapped zip archive (PKWARE's APPNOTE, section 4.3), read from many threads at once.
//!
//! The `zip` crate finds the directory of zip64 archives and of those with bytes after their end.
//! The directory is then walked in place, since building that crate's owned table of entries takes
//! several times as long as all the rest of opening a jar.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::str;

use bytes::Bytes;

use crate::allowance::{Allowance, GREATEST_GROWTH};
use crate::error::Fault;
use crate::inflate::{Framing, inflate, inflate_start};
use crate::limits::Limit;
use crate::mapping::{slice, u16_at, u32_at, u64_at};

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const RECORD: &[u8] = b"PK\x01\x02";
const END: &[u8] = b"PK\x05\x06";
const ZIP64_LOCATOR: &[u8] = b"PK\x06\x07";
const LOCAL_HEADER_SIZE: usize = 30;
const RECORD_SIZE: usize = 46;
const END_SIZE: usize = 22;
const ZIP64_LOCATOR_SIZE: usize = 20;
const ZIP64_EXTRA: u16 = 1;
const STORED: u16 = 0;
const DEFLATED: u16 = 8;

const BAD_DIRECTORY: Fault = Fault::Corrupt("the archive's directory is corrupt");

pub struct ZipFile {
    bytes: Bytes,
    /// What recorded offsets count from: past a script in front, unless they were adjusted for it.
    base: u64,
    /// Where each file's directory record starts. Folders are left out, unless it was opened whole.
    records: Vec<usize>,
    /// Whether to read as Android does, which installs what the JVM would refuse: it looks at
    /// neither the flag for encryption nor checksums, and takes any method for one that it knows.
    pub is_lenient: bool,
    allowance: Allowance,
    /// The packed sizes of its files together, which is more than its own if they overlap.
    claimed: u64,
}

/// A file as it stands in the archive, to be copied to another.
pub struct PackedFile {
    /// Its record in the directory, with its name, extra fields and comment.
    pub record: Bytes,
    /// The extra fields of its local header.
    pub local_extras: Bytes,
    pub content: Bytes,
    pub size: u64,
}

/// What the directory says about one file.
struct Record {
    encrypted: bool,
    method: u16,
    checksum: u32,
    packed_size: u64,
    size: u64,
    header: u64,
}

impl ZipFile {
    pub fn open(bytes: Bytes, allowance: Allowance) -> Result<ZipFile, Fault> {
        Self::listing(bytes, allowance, false)
    }

    /// With its folders among its files.
    pub fn open_whole(bytes: Bytes, allowance: Allowance) -> Result<ZipFile, Fault> {
        Self::listing(bytes, allowance, true)
    }

    fn listing(bytes: Bytes, allowance: Allowance, with_folders: bool) -> Result<ZipFile, Fault> {
        if bytes.is_empty() {
            return Err(Fault::Empty);
        }
        allowance.check_nesting()?;
        let (base, start, end) = match plain_directory(&bytes) {
            Some((base, start, end)) => (base, start, Some(end)),
            None => unusual_directory(&bytes).map(|(base, start)| (base, start, None))?,
        };
        let records = walk_directory(&bytes, start, end, with_folders).ok_or(BAD_DIRECTORY)?;
        allowance.limits.check(Limit::Entries, records.len() as u64)?;
        let mut zip = ZipFile { bytes, base, records, is_lenient: false, allowance, claimed: 0 };
        let mut unpacked = 0_u64;
        for file in 0..zip.file_count() {
            let Some(record) = zip.record(file) else { continue };
            let packed = record.packed_size.min(zip.packed_size());
            zip.claimed = zip.claimed.saturating_add(packed);
            if zip.may_unpack(file, &record) {
                let most = match record.method {
                    // Android takes a stored file's size from its other field.
                    STORED => zip.packed_size(),
                    DEFLATED => packed * GREATEST_GROWTH,
                    _ => zip.packed_size().max(packed * GREATEST_GROWTH),
                };
                unpacked = unpacked.saturating_add(record.size.max(packed).min(most));
            }
        }
        allowance.check_growth(zip.packed_size(), unpacked)?;
        Ok(zip)
    }

    /// A file that is past its own limit is refused when it is read, and leaves the others usable.
    fn may_unpack(&self, file: usize, record: &Record) -> bool {
        let fits = |limit| record.size <= self.allowance.limits.get(limit);
        let is_archive = |(_, ending): (_, &str)| {
            ["jar", "war", "apk"].iter().any(|it| ending.eq_ignore_ascii_case(it))
        };
        record.method == STORED
            || fits(Limit::FileSize)
            || fits(Limit::ArchiveSize)
                && self.name(file).and_then(|it| it.rsplit_once('.')).is_some_and(is_archive)
    }

    /// That of a file which is an archive.
    pub fn allowance_for(&self, file: usize) -> Allowance {
        let (size, part) = (self.packed_size(), self.record(file).map_or(0, |it| it.packed_size));
        self.allowance.shared(size, part, self.claimed.max(size))
    }

    pub fn file_count(&self) -> usize {
        self.records.len()
    }

    fn packed_size(&self) -> u64 {
        self.bytes.len() as u64
    }

    /// A file's name, unless it is not UTF-8, in which case no Java code can ask for it.
    pub fn name(&self, file: usize) -> Option<&str> {
        str::from_utf8(raw_name(&self.bytes, self.records[file])?).ok()
    }

    pub fn read(&self, file: usize) -> Result<Bytes, Fault> {
        let (content, checksum) = self.unpack(file, Limit::FileSize)?;
        let is_intact = self.is_lenient || crc32fast::hash(&content) == checksum;
        if is_intact { Ok(content) } else { Err(Fault::Checksum) }
    }

    pub fn first_bytes<const N: usize>(&self, file: usize) -> Option<[u8; N]> {
        let record = self.record(file)?;
        let packed = self.packed(&record, record.packed_size)?;
        let inflated = (record.method != STORED).then(|| inflate_start(&packed)).flatten();
        inflated.or(packed.first_chunk().copied())
    }

    /// Reads a nested archive. Its files have their own checksums, and checking the whole would
    /// load every page of it.
    pub fn read_archive(&self, file: usize) -> Result<Bytes, Fault> {
        Ok(self.unpack(file, Limit::ArchiveSize)?.0)
    }

    pub fn packed_file(&self, file: usize) -> Result<PackedFile, Fault> {
        let whole = || {
            let (record, at) = (self.record(file)?, self.records[file]);
            let content = self.packed(&record, record.packed_size)?;
            let length = |at| u16_at(&self.bytes, at).map(u64::from);
            let variable = length(at + 28)? + length(at + 30)? + length(at + 32)?;
            let header = (self.base + record.header) as usize;
            let extras = (header + LOCAL_HEADER_SIZE) as u64 + length(header + 26)?;
            Some(PackedFile {
                record: slice(&self.bytes, at as u64, RECORD_SIZE as u64 + variable)?,
                local_extras: slice(&self.bytes, extras, length(header + 28)?)?,
                content,
                size: record.size,
            })
        };
        whole().ok_or(Fault::Corrupt("its zip header is corrupt"))
    }

    /// What stands before the first file, such as a script, and what offsets count from.
    pub fn preamble(&self) -> (&[u8], u64) {
        let headers = (0..self.file_count()).filter_map(|file| Some(self.record(file)?.header));
        let first = self.base.saturating_add(headers.min().unwrap_or(0));
        self.bytes.get(..first as usize).map_or((&[], 0), |preamble| (preamble, self.base))
    }

    pub fn comment(&self) -> &[u8] {
        end_record(&self.bytes).map_or(&[], |end| &self.bytes[end + END_SIZE..])
    }

    fn unpack(&self, file: usize, limit: Limit) -> Result<(Bytes, u32), Fault> {
        let record = self.record(file).ok_or(BAD_DIRECTORY)?;
        if record.encrypted && !self.is_lenient {
            return Err(Fault::Encrypted);
        }
        let packed =
            |size| self.packed(&record, size).ok_or(Fault::Corrupt("its zip header is corrupt"));
        let deflated = || {
            self.allowance.limits.check(limit, record.size)?;
            inflate(&packed(record.packed_size)?, Framing::Raw, record.size).map(Bytes::from)
        };
        let content = match record.method {
            STORED if self.is_lenient => packed(record.size)?,
            STORED => packed(record.packed_size)?,
            DEFLATED => deflated()?,
            // Which of the two it is taken for differs between Android's readers.
            _ if self.is_lenient => deflated().or_else(|_| packed(record.size))?,
            method => return Err(Fault::Compression(format!("zip method {method}"))),
        };
        Ok((content, record.checksum))
    }

    fn packed(&self, record: &Record, size: u64) -> Option<Bytes> {
        let at = usize::try_from(self.base.checked_add(record.header)?).ok()?;
        let header = self.bytes.get(at..).filter(|header| header.starts_with(LOCAL_HEADER))?;
        let variable = usize::from(u16_at(header, 26)?) + usize::from(u16_at(header, 28)?);
        slice(&self.bytes, (at + LOCAL_HEADER_SIZE + variable) as u64, size)
    }

    fn record(&self, file: usize) -> Option<Record> {
        let bytes = &self.bytes[self.records[file]..];
        let extras = bytes.get(RECORD_SIZE + usize::from(u16_at(bytes, 28)?)..)?;
        let extras = extras.get(..usize::from(u16_at(bytes, 30)?))?;
        // A number too large for its field is in the zip64 extra, in the order of the calls below.
        let mut next_wide = 0;
        let mut number = |at| match u32_at(bytes, at)? {
            u32::MAX => {
                next_wide += 8;
                u64_at(zip64_extra(extras)?, next_wide - 8)
            }
            narrow => Some(u64::from(narrow)),
        };
        let (size, packed_size, header) = (number(24)?, number(20)?, number(42)?);
        Some(Record {
            encrypted: u16_at(bytes, 8)? & 1 != 0,
            method: u16_at(bytes, 10)?,
            checksum: u32_at(bytes, 16)?,
            packed_size,
            size,
            header,
        })
    }
}

fn zip64_extra(mut extras: &[u8]) -> Option<&[u8]> {
    loop {
        let (content, rest) = extras.get(4..)?.split_at_checked(u16_at(extras, 2)?.into())?;
        if u16_at(extras, 0)? == ZIP64_EXTRA {
            return Some(content);
        }
        extras = rest;
    }
}

fn raw_name(bytes: &[u8], record: usize) -> Option<&[u8]> {
    bytes.get(record + RECORD_SIZE..)?.get(..u16_at(bytes, record + 28)?.into())
}

/// Where the end record is, if only its comment follows it.
fn end_record(bytes: &[u8]) -> Option<usize> {
    let last = bytes.len().checked_sub(END_SIZE)?;
    (last.saturating_sub(u16::MAX.into())..=last).rev().find(|&at| {
        bytes[at..].starts_with(END) && u16_at(bytes, at + 20) == Some((last - at) as u16)
    })
}

/// The base offset and the directory's bounds, for an archive that ends with a plain end record.
fn plain_directory(bytes: &[u8]) -> Option<(u64, usize, usize)> {
    let end = end_record(bytes)?;
    if bytes[end.saturating_sub(ZIP64_LOCATOR_SIZE)..].starts_with(ZIP64_LOCATOR) {
        return None;
    }
    let (size, recorded) = (u32_at(bytes, end + 12)? as usize, u32_at(bytes, end + 16)? as usize);
    let start = end.checked_sub(size)?;
    let base = start.checked_sub(recorded)?;
    if start == end || bytes[start..].starts_with(RECORD) {
        return (!is_nested(bytes, base)).then_some((base as u64, start, end));
    }
    // Android goes by the recorded offset alone, so padding may follow the directory.
    bytes[recorded..].starts_with(RECORD).then_some((0, recorded, recorded + size))
}

fn unusual_directory(bytes: &[u8]) -> Result<(u64, usize), Fault> {
    let reader = Rationed { bytes: Cursor::new(bytes), allowance: 4 * bytes.len() + (1 << 20) };
    let archive = zip::ZipArchive::new(reader).map_err(|_| diagnose(bytes))?;
    if is_nested(bytes, usize::try_from(archive.offset()).map_err(|_| BAD_DIRECTORY)?) {
        return Err(diagnose(bytes));
    }
    let start = usize::try_from(archive.central_directory_start()).map_err(|_| BAD_DIRECTORY)?;
    Ok((archive.offset(), start))
}

/// A reader that fails once it has given out enough bytes. The `zip` crate searches the file anew
/// for each thing in it that looks like an end record, which takes quadratic time.
struct Rationed<'a> {
    bytes: Cursor<&'a [u8]>,
    allowance: usize,
}

impl Read for Rationed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.allowance.checked_sub(buffer.len());
        self.allowance = left.ok_or(io::ErrorKind::QuotaExceeded)?;
        self.bytes.read(buffer)
    }
}

impl Seek for Rationed<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(position)
    }
}

/// Whether the archive at `base` is itself a file in an archive. A search from the end of a fat jar
/// that was cut short finds one of its libraries, which must not pass for the whole.
fn is_nested(bytes: &[u8], base: usize) -> bool {
    (base.saturating_sub(1024)..base).any(|at| {
        let Some(header) = bytes.get(at..).filter(|it| it.starts_with(LOCAL_HEADER)) else {
            return false;
        };
        let length = |at| u16_at(header, at).map_or(0, usize::from);
        at + LOCAL_HEADER_SIZE + length(26) + length(28) == base
    })
}

/// Why no directory was found.
fn diagnose(bytes: &[u8]) -> Fault {
    let contains = |part: &[u8], mark| part.windows(4).any(|window| window == mark);
    if contains(&bytes[bytes.len().saturating_sub(END_SIZE)..], END) {
        BAD_DIRECTORY
    } else if contains(&bytes[..bytes.len().min(1 << 16)], LOCAL_HEADER) {
        Fault::Truncated
    } else {
        Fault::UnknownFormat
    }
}

/// The recorded count of entries is ignored, as the JVM does: old tools let it wrap at 65,536.
fn walk_directory(
    bytes: &[u8],
    mut at: usize,
    end: Option<usize>,
    with_folders: bool,
) -> Option<Vec<usize>> {
    let mut records = Vec::new();
    while bytes.get(at..)?.starts_with(RECORD) {
        let name = raw_name(bytes, at)?;
        if with_folders || !name.ends_with(b"/") {
            records.push(at);
        }
        let rest = usize::from(u16_at(bytes, at + 30)?) + usize::from(u16_at(bytes, at + 32)?);
        at += RECORD_SIZE + name.len() + rest;
    }
    // An end record, its zip64 form, or the directory's signature.
    let is_marked = matches!(bytes[at..], [b'P', b'K', 5, 5 | 6, ..] | [b'P', b'K', 6, 6, ..]);
    (is_marked || end == Some(at)).then_some(records)
}
