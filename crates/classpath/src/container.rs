//! A numbered list of named files, whether they lie in a zip, in a folder or on their own.

use std::path::Path;

use bytes::Bytes;

use crate::android::Signatures;
use crate::error::{Fault, ReadError};
use crate::folder::Folder;
use crate::inflate::FILE_LIMIT;
use crate::mapping::map;
use crate::zip_file::ZipFile;

/// The most that one nested archive may unpack to.
const NESTED_LIMIT: u64 = 1 << 30;

pub(crate) struct Container {
    /// The path as the user would write it, with `!/` before the name of a nested archive.
    pub location: String,
    pub store: Store,
}

pub(crate) enum Store {
    Zip(ZipFile),
    Folder(Folder),
    /// A class file or a dex file.
    Single(Bytes),
    Signatures(Signatures),
}

impl Container {
    pub fn zip(location: String, bytes: Bytes) -> Result<Container, Fault> {
        Ok(Container { location, store: Store::Zip(ZipFile::open(bytes)?) })
    }

    pub fn is_folder(&self) -> bool {
        matches!(self.store, Store::Folder(_))
    }

    /// Each file's number and name. Of two with one name the JVM takes the later.
    pub fn files(&self) -> impl DoubleEndedIterator<Item = (u32, &str)> {
        let count = match &self.store {
            Store::Zip(zip) => zip.file_count(),
            Store::Folder(folder) => folder.files.len(),
            Store::Single(_) => 0,
            Store::Signatures(signatures) => signatures.count(),
        };
        let count = u32::try_from(count).unwrap_or(u32::MAX);
        (0..count).map(|file| (file, self.name(file)))
    }

    pub fn name(&self, file: u32) -> &str {
        match &self.store {
            Store::Zip(zip) => zip.name(file as usize).unwrap_or_default(),
            Store::Folder(folder) => &folder.files[file as usize],
            Store::Single(_) => &self.location,
            Store::Signatures(signatures) => signatures.name(file as usize),
        }
    }

    /// The first file of this name, by a search through all of them.
    pub fn find(&self, wanted: &str) -> Option<u32> {
        self.files().find(|&(_, name)| name == wanted).map(|(file, _)| file)
    }

    /// From now on overlooks what Android overlooks in a zip.
    pub fn read_as_android_does(&mut self) {
        if let Store::Zip(zip) = &mut self.store {
            zip.is_lenient = true;
        }
    }

    /// Enough of a file to tell its format by.
    pub fn first_bytes(&self, file: u32) -> Option<[u8; 8]> {
        match &self.store {
            Store::Zip(zip) => zip.first_bytes(file as usize),
            _ => self.read(file).ok()?.first_chunk().copied(),
        }
    }

    pub fn read(&self, file: u32) -> Result<Bytes, ReadError> {
        match &self.store {
            Store::Zip(zip) => zip.read(file as usize, FILE_LIMIT),
            Store::Folder(folder) => map(&folder.root.join(self.name(file))),
            Store::Single(bytes) => Ok(bytes.clone()),
            Store::Signatures(signatures) => signatures.read(file as usize),
        }
        .map_err(|cause| ReadError { location: self.locate(self.name(file)), cause })
    }

    /// Opens a file as an archive.
    pub fn open_nested(&self, file: u32) -> Result<Container, Fault> {
        let bytes = match &self.store {
            Store::Zip(zip) => zip.read_unchecked(file as usize, NESTED_LIMIT)?,
            _ => self.read(file).map_err(|error| error.cause)?,
        };
        Container::zip(self.locate(self.name(file)), bytes)
    }

    /// Refuses to unpack `files` when together they are out of all proportion to the archive.
    /// Jars are compressed already, so honest ones hardly grow.
    pub fn check_growth(&self, files: impl Iterator<Item = u32>) -> Result<(), Fault> {
        let Store::Zip(zip) = &self.store else { return Ok(()) };
        let size = files.map(|file| zip.inflated_size(file as usize)).fold(0, u64::saturating_add);
        let limit = (16 << 20) + zip.packed_size() * 16;
        if size > limit { Err(Fault::TooLarge { size, limit }) } else { Ok(()) }
    }

    /// Where the file of this name is, for messages.
    pub fn locate(&self, name: &str) -> String {
        match &self.store {
            Store::Zip(_) | Store::Signatures(_) => format!("{}!/{name}", self.location),
            Store::Folder(_) => Path::new(&self.location).join(name).display().to_string(),
            Store::Single(_) => self.location.clone(),
        }
    }
}

/// The last part of a path or of a name in an archive.
pub(crate) fn last_part(location: &str) -> &str {
    Path::new(location).file_name().and_then(|name| name.to_str()).unwrap_or(location)
}
