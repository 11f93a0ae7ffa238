//! Reads the files of an input, and the outlines of its classes.

use std::fs;
use std::path::Path;

use bytes::Bytes;
use rayon::prelude::*;
use wala_classpath::{Allowance, Limit, Limits, ZipFile, map};

use super::{Archive, Class, Entry, Form, Surroundings};
use crate::error::{Error, ErrorKind, Result};

const MAGIC: &[u8] = b"\xCA\xFE\xBA\xBE";
const MANIFEST: &str = "META-INF/MANIFEST.MF";

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Input, format!("cannot read {}: {cause}", path.display()))
        .advise("check the path and its permissions")
}

fn android(location: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Input,
        format!("{location} holds Android's dex code, and only class files can be edited"),
    )
    .advise("edit the jars that it was built from, before D8 or R8 runs")
}

pub(super) fn read(path: &Path, allowance: Allowance) -> Result<(Form, Vec<Entry>)> {
    if path.is_dir() {
        return Ok((Form::Folder, folder(path, &allowance.limits)?));
    }
    let bytes = map(path).map_err(|cause| unreadable(path, cause))?;
    if bytes.starts_with(b"dex\n") {
        return Err(android(path.display()));
    }
    if !bytes.starts_with(MAGIC) {
        return unzip(bytes, &path.display().to_string(), allowance);
    }
    let class = Class::parse(bytes.clone()).map_err(|error| error.within(path.display()))?;
    Ok((Form::ClassFile, vec![Entry::new(&format!("{}.class", class.header.name), bytes)]))
}

pub(super) fn unzip(
    bytes: Bytes,
    location: &str,
    allowance: Allowance,
) -> Result<(Form, Vec<Entry>)> {
    let zip = ZipFile::open_whole(bytes, allowance)
        .map_err(|cause| Error::unreadable(cause).within(location))?;
    let entries = Vec::from_iter((0..zip.file_count()).map(|file| Entry {
        // A name that is not UTF-8 is no class's, and is copied with its record.
        path: zip.name(file).unwrap_or("\u{FFFD}").into(),
        origin: Some(file),
        content: None,
        is_changed: false,
        class: None,
    }));
    let ending = |ending| entries.iter().filter(move |it| it.path.ends_with(ending));
    if ending(".class").next().is_none() && ending(".dex").chain(ending(".apk")).next().is_some() {
        return Err(android(location));
    }
    Ok((Form::Zip(zip), entries))
}

/// In name order, but with the manifest first, where `JarInputStream` looks for it.
fn folder(root: &Path, limits: &Limits) -> Result<Vec<Entry>> {
    let (mut entries, mut waiting) = (Vec::new(), vec![(String::new(), Vec::new())]);
    while let Some((prefix, mut above)) = waiting.pop() {
        let folder = root.join(&prefix);
        let real = folder.canonicalize().map_err(|cause| unreadable(&folder, cause))?;
        if above.contains(&real) {
            continue;
        }
        above.push(real);
        for child in fs::read_dir(&folder).map_err(|cause| unreadable(&folder, cause))? {
            let child = child.map_err(|cause| unreadable(&folder, cause))?;
            let (path, name) = (child.path(), child.file_name().into_string());
            let name = name.map_err(|_| unreadable(&path, "its name is not UTF-8"))?;
            if path.is_dir() {
                entries.push(Entry::new(&format!("{prefix}{name}/"), Bytes::new()));
                waiting.push((format!("{prefix}{name}/"), above.clone()));
            } else {
                let content = map(&path).map_err(|cause| unreadable(&path, cause))?;
                entries.push(Entry::new(&format!("{prefix}{name}"), content));
            }
            let checked = limits.check(Limit::Entries, entries.len() as u64);
            checked.map_err(|over| Error::unreadable(over.into()).within(root.display()))?;
        }
    }
    entries.sort_by_cached_key(|it| (!MANIFEST.starts_with(&*it.path), it.path.to_string()));
    Ok(entries)
}

impl Archive {
    pub(super) fn new(
        location: String,
        form: Form,
        entries: Vec<Entry>,
        around: Surroundings,
    ) -> Result<Self> {
        let mut archive = Self {
            location,
            form,
            entries,
            hierarchy: around.hierarchy.layered(),
            threads: around.threads,
            inputs: around.inputs,
            excludes: around.excludes,
            allowance: around.allowance,
            is_edited: false,
            warnings: Vec::new(),
            guessed: Default::default(),
        };
        let classes: Vec<_> =
            archive.in_pool(|| archive.entries.par_iter().map(|it| archive.class_in(it)).collect());
        for (index, class) in classes.into_iter().enumerate() {
            archive.entries[index].class = class?;
            let entry = &archive.entries[index];
            archive.learn(entry);
            // macOS puts a file's attributes into a twin of this name.
            if entry.class.is_none()
                && entry.path.ends_with(".class")
                && !entry.path.contains("/._")
                && !(archive.excludes)(entry.class_name())
            {
                let place = archive.locate(&entry.path);
                archive.warnings.push(format!("{place} is not a class file, and is kept as it is"));
            }
        }
        archive.check_hierarchy().map(|()| archive)
    }

    pub(super) fn class_in(&self, entry: &Entry) -> Result<Option<Class>> {
        let content = entry.path.ends_with(".class").then(|| self.content(entry)).transpose()?;
        let class = content.filter(|it| it.starts_with(MAGIC)).map(|bytes| {
            let class = Class::parse(bytes)?;
            let checked = self.allowance.limits.check_class(&class.file);
            checked.map(|()| class).map_err(|over| Error::unreadable(over.into()))
        });
        match class.transpose() {
            Err(_) if (self.excludes)(entry.class_name()) => Ok(None),
            class => class.map_err(|it| entry.with_way_out(it.within(self.locate(&entry.path)))),
        }
    }
}
