//! Turns lists of names and bytes into jars and folders, and folders back into lists.

use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    Deflated,
    Stored,
    /// Deflated, with every size in a zip64 field.
    Zip64,
}

/// A zip archive of `files`, in their order.
pub fn zip_bytes(files: &[(impl AsRef<str>, impl AsRef<[u8]>)], packing: Packing) -> Vec<u8> {
    let method = match packing {
        Packing::Stored => CompressionMethod::Stored,
        Packing::Deflated | Packing::Zip64 => CompressionMethod::Deflated,
    };
    let options = SimpleFileOptions::default()
        .compression_method(method)
        .large_file(packing == Packing::Zip64);
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(name.as_ref(), options).expect("distinct names");
        writer.write_all(bytes.as_ref()).expect("writing to memory");
    }
    writer.finish().expect("writing to memory").into_inner()
}

/// Writes a jar of `files`, with the folders above it, and returns its path.
pub fn write_jar(path: impl AsRef<Path>, files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> PathBuf {
    write(path.as_ref(), &zip_bytes(files, Packing::Deflated));
    path.as_ref().to_owned()
}

/// Writes `files` under a folder.
pub fn write_files(folder: impl AsRef<Path>, files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) {
    for (name, bytes) in files {
        write(&folder.as_ref().join(name.as_ref()), bytes.as_ref());
    }
}

fn write(path: &Path, bytes: &[u8]) {
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    let written = folder.and_then(|()| fs::write(path, bytes));
    written.unwrap_or_else(|error| panic!("cannot write {}: {error}", path.display()));
}

/// Every file under a folder with its content, sorted by its relative name.
pub fn files_under(folder: impl AsRef<Path>) -> Vec<(String, Vec<u8>)> {
    let mut files = Vec::new();
    let mut prefixes = vec![String::new()];
    while let Some(prefix) = prefixes.pop() {
        let path = folder.as_ref().join(&prefix);
        let entries = fs::read_dir(&path);
        for entry in
            entries.unwrap_or_else(|error| panic!("cannot list {}: {error}", path.display()))
        {
            let entry = entry.expect("a readable folder");
            let name = format!("{prefix}{}", entry.file_name().display());
            if entry.path().is_dir() {
                prefixes.push(name + "/");
            } else {
                files.push((name, fs::read(entry.path()).expect("a readable file")));
            }
        }
    }
    files.sort();
    files
}
