//! A numbered list of named files, whether they lie in a zip, in a folder or on their own.

use std::path::Path;

use bytes::Bytes;

use crate::allowance::Allowance;
use crate::android::Signatures;
use crate::error::{Fault, ReadError};
use crate::folder::Folder;
use crate::limits::Limits;
use crate::mapping::map;
use crate::zip_file::ZipFile;

pub(crate) struct Container {
    /// The path as the user would write it, with `!/` before the name of a nested archive.
    pub location: String,
    pub store: Store,
    pub limits: Limits,
}

pub(crate) enum Store {
    Zip(ZipFile),
    Folder(Folder),
    /// A class file or a dex file.
    Single(Bytes),
    Signatures(Signatures),
}

impl Container {
    pub fn zip(location: String, bytes: Bytes, allowance: Allowance) -> Result<Container, Fault> {
        let store = Store::Zip(ZipFile::open(bytes, allowance)?);
        Ok(Container { location, store, limits: allowance.limits })
    }

    /// A zip that is a file of its own.
    pub fn open(path: &Path, limits: Limits) -> Result<Container, Fault> {
        Container::zip(path.display().to_string(), map(path)?, Allowance::new(limits))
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
            Store::Zip(zip) => zip.read(file as usize),
            Store::Folder(folder) => map(&folder.root.join(self.name(file))),
            Store::Single(bytes) => Ok(bytes.clone()),
            Store::Signatures(signatures) => signatures.read(file as usize),
        }
        .map_err(|cause| ReadError { location: self.locate(self.name(file)), cause })
    }

    /// Opens a file as an archive.
    pub fn open_nested(&self, file: u32) -> Result<Container, Fault> {
        let (bytes, allowance) = match &self.store {
            Store::Zip(zip) => (zip.read_archive(file as usize)?, zip.allowance_for(file as usize)),
            _ => (self.read(file).map_err(|it| it.cause)?, Allowance::new(self.limits).inside()),
        };
        Container::zip(self.locate(self.name(file)), bytes, allowance)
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
