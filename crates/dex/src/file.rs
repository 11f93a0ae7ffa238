//! The header of a dex file, and where its tables are.

use std::fmt;

use std::ops::Range;

use bytes::Bytes;

use crate::error::{Error, Result};
use crate::reader::Reader;
use crate::sharing::Sharing;

const LITTLE_ENDIAN: u32 = 0x1234_5678;
const CHECKSUM_END: usize = 12;
const HEADER_SIZE: u32 = 112;
/// From this version on, several dex files may share one container, and the header is longer.
const CONTAINER_VERSION: u16 = 41;
const CONTAINER_HEADER_SIZE: u32 = 120;

// The kinds of item in the map list that the header has no field for.
const CALL_SITE_IDS: u16 = 7;
const METHOD_HANDLES: u16 = 8;
/// The list has each kind once, and there are about twenty.
const MOST_SECTIONS: usize = 256;

/// A dex file whose tables are known to lie inside it.
#[derive(Clone)]
pub struct Dex {
    /// What offsets count from: the file, or the container that it is part of.
    bytes: Bytes,
    version: u16,
    /// The Adler-32 that its header gives, and the bytes that it is of.
    checksum: (u32, Range<usize>),
    /// Where its map list is.
    map: u32,
    pub(crate) strings: Table,
    pub(crate) types: Table,
    pub(crate) protos: Table,
    pub(crate) fields: Table,
    pub(crate) methods: Table,
    pub(crate) classes: Table,
    pub(crate) call_sites: Table,
    pub(crate) method_handles: Table,
}

/// Rows of one width.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Table {
    item: &'static str,
    width: u32,
    pub count: u32,
    pub offset: u32,
}

impl Table {
    /// Reads its count and offset, and checks them against the length of the file.
    fn read(reader: &mut Reader, item: &'static str, width: u32, length: usize) -> Result<Self> {
        let (count, offset) = (reader.u32()?, reader.u32()?);
        if count > 0 && u64::from(offset) + u64::from(count) * u64::from(width) > length as u64 {
            return Err(Error::BadTable(item));
        }
        Ok(Self { item, width, count, offset })
    }
}

impl Dex {
    /// The dex files in `bytes`, in the order in which Android searches them. Only version 041 can
    /// hold more than one.
    pub fn open(bytes: Bytes) -> Result<Vec<Self>> {
        let (mut files, mut start) = (Vec::new(), Some(0));
        let mut sharing = Sharing::new(bytes.len());
        while let Some(at) = start {
            let (file, next) = Self::read_header(&bytes, at)?;
            sharing.add(&file)?;
            files.push(file);
            start = next;
        }
        Ok(files)
    }

    /// Whether `start` is how a dex file begins, or one of the formats that a device makes of them,
    /// which [`Dex::open`] refuses by name.
    pub fn is_recognised(start: &[u8]) -> bool {
        !matches!(read_version(&mut Reader::at(start, 0)), Err(Error::NotDex))
    }

    /// Whether it has the checksum that its header gives. Android refuses one that has not.
    pub fn is_intact(&self) -> bool {
        let (expected, covered) = self.checksum.clone();
        simd_adler32::adler32(&&self.bytes[covered]) == expected
    }

    /// The file whose header is at `start`, and where the container's next header is.
    fn read_header(bytes: &Bytes, start: u32) -> Result<(Self, Option<u32>)> {
        let mut header = Reader::at(bytes, start as usize);
        let version = read_version(&mut header)?;
        let (checksum, _signature) = (header.u32()?, header.take(20)?);
        let (file_size, _header_size) = (header.u32()?, header.u32()?);
        if header.u32()? != LITTLE_ENDIAN {
            return Err(Error::WrongByteOrder);
        }
        let _link_section = header.take(8)?;
        let map = header.u32()?;
        let mut tables = header.clone();
        let _tables_and_data_section = header.take(56)?;

        let (least_size, length, own_offset) = match version {
            CONTAINER_VERSION.. => (CONTAINER_HEADER_SIZE, header.u32()?, header.u32()?),
            _ => (HEADER_SIZE, file_size, 0),
        };
        let end = start.checked_add(file_size).filter(|&end| end <= length);
        let end = end.filter(|_| file_size >= least_size && own_offset == start);
        let end = end.ok_or(Error::BadHeader)?;
        if length as usize > bytes.len() {
            return Err(Error::Truncated);
        }
        let bytes = bytes.slice(..length as usize);

        let mut table = |item, width| Table::read(&mut tables, item, width, bytes.len());
        let file = Self {
            version,
            checksum: (checksum, start as usize + CHECKSUM_END..end as usize),
            map,
            strings: table("string", 4)?,
            types: table("type", 4)?,
            protos: table("prototype", 12)?,
            fields: table("field", 8)?,
            methods: table("method", 8)?,
            classes: table("class definition", 32)?,
            call_sites: mapped_table(&bytes, map, CALL_SITE_IDS, "call site", 4)?,
            method_handles: mapped_table(&bytes, map, METHOD_HANDLES, "method handle", 8)?,
            bytes,
        };
        Ok((file, (end < length).then_some(end)))
    }

    /// How many items of a kind the map list has, and a reader at the first.
    pub(crate) fn section(&self, kind: u16) -> Option<(u32, Reader<'_>)> {
        let Table { count, offset, .. } =
            mapped_table(&self.bytes, self.map, kind, "item", 1).ok()?;
        Some((count, self.reader(offset)))
    }

    /// Of those for whose rows a reader may keep something.
    pub(crate) fn size_of_tables(&self) -> usize {
        let tables = [self.strings, self.types, self.protos, self.classes];
        tables.iter().map(|table| table.count as usize * table.width as usize).sum()
    }

    /// From 35 to 41.
    pub fn version(&self) -> u16 {
        self.version
    }

    #[inline]
    pub(crate) fn reader(&self, offset: u32) -> Reader<'_> {
        Reader::at(&self.bytes, offset as usize)
    }

    #[inline]
    pub(crate) fn row(&self, table: &Table, index: u32) -> Result<Reader<'_>> {
        if index >= table.count {
            return Err(Error::NoSuchItem { table: table.item, index });
        }
        Ok(self.reader(table.offset + index * table.width))
    }
}

impl fmt::Debug for Dex {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Dex(version {:03}, {} classes)", self.version, self.classes.count)
    }
}

fn read_version(header: &mut Reader) -> Result<u16> {
    let magic: [u8; 8] = header.array().map_err(|_| Error::NotDex)?;
    let [_, _, _, _, a @ b'0'..=b'9', b @ b'0'..=b'9', c @ b'0'..=b'9', 0] = magic else {
        return Err(Error::NotDex);
    };
    let version = [a, b, c].iter().fold(0, |number, digit| 10 * number + u16::from(digit - b'0'));
    match &magic[..4] {
        b"dex\n" if (35..=CONTAINER_VERSION).contains(&version) => Ok(version),
        b"dex\n" => Err(Error::UnknownVersion(version)),
        b"dey\n" => Err(Error::DeviceFormat("an odex file")),
        b"vdex" => Err(Error::DeviceFormat("a vdex file")),
        b"cdex" => Err(Error::DeviceFormat("a compact dex file")),
        _ => Err(Error::NotDex),
    }
}

/// A table that only the map list leads to. It is empty if the list does not have it.
fn mapped_table(
    bytes: &[u8],
    map: u32,
    kind: u16,
    item: &'static str,
    width: u32,
) -> Result<Table> {
    let mut list = Reader::at(bytes, map as usize);
    let rows = list.u32().and_then(|count| list.rows(count, 12));
    let rows = rows.map_err(|_| Error::BadTable("section"))?.chunks_exact(12);
    match rows.take(MOST_SECTIONS).find(|row| row[..2] == kind.to_le_bytes()) {
        Some(row) => Table::read(&mut Reader::at(row, 4), item, width, bytes.len()),
        None => Ok(Table { item, width, count: 0, offset: 0 }),
    }
}
