//! Lays out a zip archive (PKWARE's APPNOTE, section 4.3) from files that are already packed.
//!
//! The `zip` crate packs as it writes, on one thread, and drops the extra fields of what it copies.

use bytes::Bytes;
use flate2::{Compress, Compression, FlushCompress, Status};
use wala_classpath::{PackedFile, ZipFile};

/// Class files come out within a hundredth of their size at the usual 6, in much less time.
const LEVEL: u32 = 4;
const RECORD_SIZE: usize = 46;
const STORED: u16 = 0;
const DEFLATED: u16 = 8;
const SIZES_FOLLOW: u16 = 1 << 3;
const NAME_IS_UTF8: u16 = 1 << 11;
const ZIP64_EXTRA: u16 = 1;
/// 1 February 1980, so that the output does not depend on the clock or the time zone.
const NEW_FILE_DATE: u16 = 2 << 5 | 1;

// Where the fields of a directory record are.
const NEEDED_VERSION: usize = 6;
const FLAGS: usize = 8;
const METHOD: usize = 10;
const DATE: usize = 14;
const CHECKSUM: usize = 16;
const PACKED_SIZE: usize = 20;
const SIZE: usize = 24;
const NAME_LENGTH: usize = 28;
const EXTRAS_LENGTH: usize = 30;
const DISK: usize = 34;
const OFFSET: usize = 42;

pub(super) struct Packed {
    /// The fixed part of its directory record.
    record: [u8; RECORD_SIZE],
    name: Bytes,
    extras: Vec<u8>,
    local_extras: Vec<u8>,
    comment: Bytes,
    content: Bytes,
    size: u64,
}

fn get(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes([bytes[at], bytes[at + 1]])
}

fn set<const N: usize>(record: &mut [u8], at: usize, value: [u8; N]) {
    record[at..at + N].copy_from_slice(&value);
}

/// Sizes and offsets go into their own fields, so the extra that overrides those must go.
fn without_zip64(mut extras: &[u8]) -> Vec<u8> {
    let mut kept = Vec::new();
    while let Some((extra, rest)) =
        extras.get(..4).and_then(|it| extras.split_at_checked(4 + usize::from(get(it, 2))))
    {
        if get(extra, 0) != ZIP64_EXTRA {
            kept.extend_from_slice(extra);
        }
        extras = rest;
    }
    kept
}

impl Packed {
    pub fn copy(file: PackedFile) -> Self {
        let name_end = RECORD_SIZE + usize::from(get(&file.record, NAME_LENGTH));
        let extras_end = name_end + usize::from(get(&file.record, EXTRAS_LENGTH));
        Self {
            record: std::array::from_fn(|at| file.record[at]),
            name: file.record.slice(RECORD_SIZE..name_end),
            extras: without_zip64(&file.record[name_end..extras_end]),
            local_extras: without_zip64(&file.local_extras),
            comment: file.record.slice(extras_end..),
            content: file.content,
            size: file.size,
        }
    }

    fn new(method: u16) -> Self {
        let mut record = [0; RECORD_SIZE];
        set(&mut record, 0, *b"PK\x01\x02\x14\x00\x14\x00");
        set(&mut record, METHOD, method.to_le_bytes());
        set(&mut record, DATE, NEW_FILE_DATE.to_le_bytes());
        let (name, comment, content) = Default::default();
        Self {
            record,
            name,
            extras: Vec::new(),
            local_extras: Vec::new(),
            comment,
            content,
            size: 0,
        }
    }
}

/// One thread's compressor, which is made when it is first needed.
pub(super) struct Packer(Option<Compress>);

impl Packer {
    pub fn new() -> Self {
        Self(None)
    }

    /// A file keeps the time, the attributes and the method of its origin. Spring Boot, for one,
    /// cannot read a nested jar that is compressed.
    pub fn pack(&mut self, path: &str, content: Bytes, origin: Option<PackedFile>) -> Packed {
        let is_stored = content.is_empty() || path.ends_with(".jar");
        let mut packed = origin
            .map_or_else(|| Packed::new(if is_stored { STORED } else { DEFLATED }), Packed::copy);
        let flags = get(&packed.record, FLAGS) & NAME_IS_UTF8
            | if path.is_ascii() { 0 } else { NAME_IS_UTF8 };
        set(&mut packed.record, FLAGS, flags.to_le_bytes());
        set(&mut packed.record, CHECKSUM, crc32fast::hash(&content).to_le_bytes());
        (packed.name, packed.size) =
            (Bytes::copy_from_slice(path.as_bytes()), content.len() as u64);
        let deflated =
            (get(&packed.record, METHOD) != STORED).then(|| self.deflate(&content)).flatten();
        set(
            &mut packed.record,
            METHOD,
            if deflated.is_some() { DEFLATED } else { STORED }.to_le_bytes(),
        );
        packed.content = deflated.map_or(content, Bytes::from);
        packed
    }

    /// `None` if it would not shrink.
    fn deflate(&mut self, content: &[u8]) -> Option<Vec<u8>> {
        let stream = self.0.take().map(|mut used| {
            used.reset();
            used
        });
        let stream =
            self.0.insert(stream.unwrap_or_else(|| Compress::new(Compression::new(LEVEL), false)));
        let mut out = vec![0; content.len()];
        let status = stream.compress(content, &mut out, FlushCompress::Finish).ok();
        out.truncate(stream.total_out() as usize);
        if status != Some(Status::StreamEnd) {
            // A stream that was cut short keeps some of its state through a reset.
            self.0 = None;
            return None;
        }
        Some(out.as_slice().to_vec())
    }
}

/// The archive in pieces, so that no content is copied; `None` if something does not fit into 32
/// bits. The preamble and the comment are those of `like`.
pub(super) fn assemble(files: Vec<Packed>, like: Option<&ZipFile>) -> Option<Vec<Bytes>> {
    let ((preamble, base), comment) =
        like.map_or(((&[][..], 0), &[][..]), |it| (it.preamble(), it.comment()));
    let narrow =
        |number: u64| u32::try_from(number).ok().filter(|&it| it != u32::MAX).map(u32::to_le_bytes);
    let length = |bytes: &[u8]| u16::try_from(bytes.len()).ok().map(u16::to_le_bytes);
    let (mut pieces, mut directory) = (vec![Bytes::copy_from_slice(preamble)], Vec::new());
    let (mut start, count) = (preamble.len() as u64 - base, files.len() as u64);
    for file in files {
        let mut record = file.record;
        set(&mut record, FLAGS, (get(&file.record, FLAGS) & !SIZES_FOLLOW).to_le_bytes());
        set(&mut record, PACKED_SIZE, narrow(file.content.len() as u64)?);
        set(&mut record, SIZE, narrow(file.size)?);
        set(&mut record, NAME_LENGTH, length(&file.name)?);
        set(&mut record, EXTRAS_LENGTH, length(&file.extras)?);
        set(&mut record, DISK, [0; 2]);
        set(&mut record, OFFSET, narrow(start)?);
        let (shared, extras) =
            (&record[NEEDED_VERSION..EXTRAS_LENGTH], length(&file.local_extras)?);
        let header = [b"PK\x03\x04", shared, &extras, &file.name, &file.local_extras].concat();
        for part in [&record[..], &file.name, &file.extras, &file.comment] {
            directory.extend_from_slice(part);
        }
        start += (header.len() + file.content.len()) as u64;
        pieces.extend([header.into(), file.content]);
    }
    let (size, mut out) = (directory.len() as u64, directory);
    if count >= u16::MAX.into() {
        out.extend(b"PK\x06\x06".iter().chain(&44u64.to_le_bytes()).chain(b"\x2D\0\x2D\0"));
        out.extend([0, count, count, size, start].map(u64::to_le_bytes).as_flattened());
        out.extend(
            b"PK\x06\x07\0\0\0\0"
                .iter()
                .chain(&(start + size).to_le_bytes())
                .chain(&1u32.to_le_bytes()),
        );
    }
    let count = u16::try_from(count).unwrap_or(u16::MAX).to_le_bytes();
    for part in [
        &b"PK\x05\x06\0\0\0\0"[..],
        &count,
        &count,
        &narrow(size)?,
        &narrow(start)?,
        &length(comment)?,
        comment,
    ] {
        out.extend_from_slice(part);
    }
    pieces.push(out.into());
    Some(pieces)
}
