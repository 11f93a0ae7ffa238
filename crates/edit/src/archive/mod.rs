//! A jar, a folder or one class file, whose classes are edited side by side.

mod depth;
mod editing;
mod entry;
mod input;
mod output;
mod zip_writer;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytes::Bytes;
use entry::{CLASS_ROOTS, Class, Entry};
use rayon::ThreadPool;
use wala_classpath::{Allowance, ZipFile};

use crate::error::{Error, ErrorKind, Result};
use crate::{ClassFile, Hierarchy, Text};

/// A jar, war, jmod, folder or class file, in memory. Its input is never changed, and every file
/// that is not edited is written back as it was, in its place.
pub struct Archive {
    /// What messages call it.
    location: String,
    form: Form,
    entries: Vec<Entry>,
    /// Its own classes, in front of those of the class path.
    hierarchy: Hierarchy,
    threads: Option<Arc<ThreadPool>>,
    /// What it must not be written over, or into.
    inputs: Vec<PathBuf>,
    excludes: Exclusion,
    allowance: Allowance,
    is_edited: bool,
    warnings: Vec<String>,
    /// Each missing class for which old frames were believed, with the methods.
    guessed: BTreeMap<String, Vec<String>>,
}

/// What an [`Archive`] is opened with.
pub struct Surroundings {
    /// The libraries and the JDK.
    pub hierarchy: Hierarchy,
    /// `None` is the current pool.
    pub threads: Option<Arc<ThreadPool>>,
    /// The files of the class path.
    pub inputs: Vec<PathBuf>,
    /// Whether the class of an internal name is to stay as it is.
    pub excludes: Exclusion,
    /// What it may hold.
    pub allowance: Allowance,
}

type Exclusion = Arc<dyn Fn(&str) -> bool + Send + Sync>;

enum Form {
    Zip(ZipFile),
    Folder,
    ClassFile,
}

impl Surroundings {
    /// Reads a jar, war, jmod, folder or class file.
    pub fn open(mut self, path: &Path) -> Result<Archive> {
        self.inputs.push(path.to_owned());
        let (form, entries) = input::read(path, self.allowance)?;
        Archive::new(path.display().to_string(), form, entries, self)
    }
}

impl Archive {
    /// Its own classes as they are now, and then the libraries and the JDK.
    pub fn hierarchy(&self) -> Hierarchy {
        self.hierarchy.clone()
    }

    /// The paths of its files, classes too, in their order.
    pub fn paths(&self) -> impl Iterator<Item = &Text> {
        self.entries.iter().map(|it| &it.path).filter(|it| !it.ends_with('/'))
    }

    /// The content of a file.
    pub fn file(&self, path: &str) -> Result<Vec<u8>> {
        let entry = self.entries.iter().rfind(|it| it.path == path);
        let entry =
            entry.ok_or_else(|| Error::invalid(format!("{} has no file {path}", self.location)))?;
        self.content(entry).map(Vec::from)
    }

    /// Adds a file, or replaces the one of its path.
    pub fn put_file(&mut self, path: &str, content: impl Into<Vec<u8>>) -> Result<()> {
        if path.split('/').any(|it| matches!(it, "" | "." | "..")) || path.len() > u16::MAX.into() {
            let error = Error::invalid(format!("{path:?} cannot name a file in {}", self.location));
            return Err(
                error.advise("give a relative path with slashes, such as META-INF/notes.txt")
            );
        }
        let mut entry = Entry::new(path, content.into().into());
        entry.class = self.class_in(&entry)?;
        self.learn(&entry);
        match self.entries.iter_mut().rfind(|it| it.path == path) {
            Some(old) => *old = Entry { origin: old.origin, ..entry },
            None => self.entries.push(entry),
        }
        self.is_edited = true;
        Ok(())
    }

    /// Tells whether there was such a file.
    pub fn remove_file(&mut self, path: &str) -> bool {
        self.remove(|entry| entry.path == path)
    }

    /// The internal names of its classes, in their order. A multi-release jar may have one twice.
    pub fn class_names(&self) -> impl Iterator<Item = &Text> {
        self.entries.iter().filter_map(|it| Some(&it.class.as_ref()?.header.name))
    }

    /// A copy of each class, in their order.
    pub fn classes(&self) -> impl Iterator<Item = Result<ClassFile>> {
        self.entries.iter().filter_map(|it| self.copy_of(it))
    }

    /// A copy of one class, to look at or to [put back](Self::put_class).
    pub fn class(&self, name: &str) -> Result<ClassFile> {
        self.entry_of(name).and_then(|it| self.copy_of(it)).unwrap_or_else(|| {
            let error = Error::invalid(format!("{} has no class {name}", self.location));
            Err(error.advise("give its internal name, such as com/shop/Cart$Item"))
        })
    }

    /// Writes a class, in place of the one of its name or else beside the application's.
    pub fn put_class(&mut self, class: &ClassFile) -> Result<()> {
        let has = |root: &&str| self.entries.iter().any(|it| it.root() == Some(root));
        let path = match self.entry_of(class.name()) {
            Some(old) => old.path.to_string(),
            None => {
                format!("{}{}.class", CLASS_ROOTS.into_iter().find(has).unwrap_or(""), class.name())
            }
        };
        let written = class.write(&self.hierarchy)?;
        self.note_guesses(written.guessed);
        self.put_file(&path, written.bytes)
    }

    /// Removes its signatures, so that it can be written after an edit.
    pub fn unsign(&mut self) {
        if self.signature().is_some() {
            self.remove(Entry::is_signature);
        }
    }

    /// Hands over each jar and war inside it, such as the libraries of a Spring Boot jar, and puts
    /// back those that were edited.
    pub fn edit_nested<E: From<Error>>(
        &mut self,
        mut edit: impl FnMut(&mut Archive) -> Result<(), E>,
    ) -> Result<(), E> {
        for index in 0..self.entries.len() {
            let entry = &self.entries[index];
            if !entry.path.ends_with(".jar") && !entry.path.ends_with(".war") {
                continue;
            }
            let location = self.locate(&entry.path);
            let (content, allowance) = match (&self.form, entry.origin) {
                (Form::Zip(zip), Some(file)) if entry.content.is_none() => {
                    let unreadable = |cause| Error::unreadable(cause).within(&location);
                    (zip.read_archive(file).map_err(unreadable)?, zip.allowance_for(file))
                }
                _ => (self.content(entry)?, self.allowance.inside()),
            };
            if !content.starts_with(b"PK") && !content.starts_with(b"#!") {
                self.warnings.push(format!("{location} is not a jar, and is kept as it is"));
                continue;
            }
            let (form, entries) = input::unzip(content, &location, allowance)?;
            let (hierarchy, threads) = (self.hierarchy(), self.threads.clone());
            let mut nested = Self::new(
                location,
                form,
                entries,
                Surroundings {
                    hierarchy,
                    threads,
                    inputs: Vec::new(),
                    excludes: self.excludes.clone(),
                    allowance,
                },
            )?;
            edit(&mut nested)?;
            if nested.is_edited {
                let entry = &mut self.entries[index];
                (entry.content, entry.is_changed, self.is_edited) =
                    (Some(nested.to_bytes()?.into()), true, true);
            }
            self.warnings.append(&mut nested.warnings);
            for (missing, methods) in nested.guessed {
                self.guessed.entry(missing).or_default().extend(methods);
            }
        }
        Ok(())
    }

    /// What the user should know, although the edits went through.
    pub fn warnings(&self) -> Vec<String> {
        let guessed = self.guessed.iter().map(|(missing, methods)| {
            let more = match methods.len() - 1 {
                0 => String::new(),
                more => format!(" (and {more} more)"),
            };
            format!(
                "{}{more}: a frame needs {missing}, which is not on the class path, so the old frame's type was kept; `--lib` adds dependencies",
                methods[0]
            )
        });
        // An error prints names so that they cannot steer a terminal.
        self.warnings
            .iter()
            .cloned()
            .chain(guessed)
            .map(|it| Error::invalid(it).to_string())
            .collect()
    }

    fn note_guesses(&mut self, guessed: Vec<(String, String)>) {
        for (method, missing) in guessed {
            let methods = self.guessed.entry(missing).or_default();
            if !methods.contains(&method) {
                methods.push(method);
            }
        }
    }

    fn remove(&mut self, is_doomed: impl Fn(&Entry) -> bool) -> bool {
        let before = self.entries.len();
        self.entries.retain(|it| !is_doomed(it));
        self.is_edited |= self.entries.len() < before;
        self.entries.len() < before
    }

    fn signature(&self) -> Option<&Entry> {
        self.entries
            .iter()
            .find(|it| it.is_signature() && it.path.to_ascii_uppercase().ends_with(".SF"))
    }

    fn copy_of(&self, entry: &Entry) -> Option<Result<ClassFile>> {
        let class = entry.class.as_ref()?.editable(&entry.path);
        Some(class.map_err(|error| error.within(self.locate(&entry.path))))
    }

    fn entry_of(&self, name: &str) -> Option<&Entry> {
        let named = self
            .entries
            .iter()
            .rev()
            .filter(|it| it.class.as_ref().is_some_and(|it| it.header.name == name));
        named.min_by_key(|it| (it.root().is_none(), it.release()))
    }

    /// Tells the hierarchy of a class that every release of Java would load.
    fn learn(&self, entry: &Entry) {
        let is_loaded = entry.root().is_some() || !matches!(self.form, Form::Zip(_));
        if let Some(class) = entry.class.as_ref().filter(|_| is_loaded && entry.release().is_none())
        {
            self.hierarchy.insert(class.header.clone());
        }
    }

    fn content(&self, entry: &Entry) -> Result<Bytes> {
        match (&entry.content, &self.form, entry.origin) {
            (Some(content), ..) => Ok(content.clone()),
            (None, Form::Zip(zip), Some(file)) => zip
                .read(file)
                .map_err(|cause| Error::unreadable(cause).within(self.locate(&entry.path))),
            _ => Err(Error::new(
                ErrorKind::Input,
                format!("{} has no content", self.locate(&entry.path)),
            )),
        }
    }

    fn locate(&self, path: &str) -> String {
        match self.form {
            Form::Zip(_) => format!("{}!/{path}", self.location),
            Form::Folder => Path::new(&self.location).join(path).display().to_string(),
            Form::ClassFile => self.location.clone(),
        }
    }

    pub(crate) fn location(&self) -> &str {
        &self.location
    }

    pub(crate) fn warn(&mut self, warnings: Vec<String>) {
        self.warnings.extend(warnings);
    }

    /// The folder in which a new class is visible to all its classes, if it has any.
    pub(crate) fn outermost_root(&self) -> Result<Option<String>> {
        if matches!(self.form, Form::ClassFile) {
            let error = Error::invalid(format!("{} has no room for more classes", self.location));
            return Err(error.advise("give the jar or the folder that it is in"));
        }
        let classes = self.entries.iter().filter(|it| it.class.is_some());
        let roots = classes.map(|it| it.root().filter(|_| it.release().is_none()));
        let outermost = roots.min_by_key(|root| root.map_or(usize::MAX, str::len));
        Ok(outermost.map(|root| root.unwrap_or("").to_owned()))
    }

    fn in_pool<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.threads {
            Some(threads) => threads.install(work),
            None => work(),
        }
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Archive").field(&self.location).finish()
    }
}
