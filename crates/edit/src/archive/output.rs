//! Writes an archive, whole or not at all, and never over an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path};

use bytes::Bytes;
use rayon::prelude::*;
use same_file::is_same_file;

use super::zip_writer::{self, Packed, Packer};
use super::{Archive, Entry, Form};
use crate::error::{Error, ErrorKind, Result};

const TEMPORARY: &str = ".wala-rs-";
const BUFFER_SIZE: usize = 1 << 18;

impl Archive {
    /// It as a jar. What stood before the input's first file, such as a script, is kept.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        Ok(self.pieces()?.concat())
    }

    fn pieces(&self) -> Result<Vec<Bytes>> {
        self.check_signature()?;
        let zip = if let Form::Zip(zip) = &self.form { Some(zip) } else { None };
        let pack = |packer: &mut Packer, entry: &Entry| {
            let origin = zip.zip(entry.origin).map(|(zip, file)| zip.packed_file(file)).transpose();
            match origin.map_err(|cause| Error::damaged(cause).within(self.locate(&entry.path)))? {
                Some(origin) if !entry.is_changed => Ok(Packed::copy(origin)),
                origin => Ok(packer.pack(&entry.path, self.content(entry)?, origin)),
            }
        };
        let packed: Vec<Result<Packed>> =
            self.in_pool(|| self.entries.par_iter().map_init(Packer::new, pack).collect());
        let packed = packed.into_iter().collect::<Result<Vec<_>>>()?;
        zip_writer::assemble(packed, zip).ok_or_else(|| {
            let message = format!("{}: a jar of 4 GiB or more cannot be written", self.location);
            Error::new(ErrorKind::TooLarge, message).advise("move its largest files to another jar")
        })
    }

    /// Writes it as a jar; as a class file if the path ends in `.class`; and as a folder if it was
    /// read from one and the path has no ending. It refuses to write over the input or a library.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.check_destination(path)?;
        self.check_signature()?;
        let is_folder = path.is_dir() || path.extension().is_none() && !path.exists();
        let written = if matches!(self.form, Form::Folder) && is_folder {
            self.write_folder(path)
        } else if path.extension().is_some_and(|it| it == "class") {
            write_file(path, &[self.only_class(path)?])
        } else {
            write_file(path, &self.pieces()?)
        };
        written.map_err(|cause| {
            let advice = match cause.kind() {
                io::ErrorKind::NotFound => "create its folder first",
                io::ErrorKind::IsADirectory => "name a file in it",
                io::ErrorKind::DirectoryNotEmpty => "name a new folder, or a jar",
                io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "make room",
                _ => "check the path and its permissions",
            };
            Error::new(ErrorKind::Output, format!("cannot write {}: {cause}", path.display()))
                .advise(advice)
        })
    }

    fn check_signature(&self) -> Result<()> {
        let Some(signature) = self.signature().filter(|_| self.is_edited) else { return Ok(()) };
        let message = format!(
            "{} is signed ({}), and the JVM would refuse its edited classes",
            self.location, signature.path
        );
        Err(Error::new(ErrorKind::Signed, message)
            .advise("`--unsign` removes the signature; sign the result again with `jarsigner`"))
    }

    fn check_destination(&self, path: &Path) -> Result<()> {
        let is = |input: &Path, other: &Path| is_same_file(input, other).unwrap_or(false);
        // A jar beside the classes of an input folder changes none of them, as with `edit . -o a.jar`.
        let may_be_class = path.extension().is_none_or(|it| it == "class");
        let absolute = std::path::absolute(path).unwrap_or_default();
        let is_inside =
            |input: &Path| absolute.ancestors().skip(1).any(|it| it.is_dir() && is(input, it));
        let own = self.inputs.last().filter(|it| it.is_dir() && (may_be_class || path.exists()));
        let reason =
            if (path.is_file() || path.is_dir()) && self.inputs.iter().any(|it| is(it, path)) {
                "it is an input"
            } else if own.is_some_and(|it| is_inside(it)) {
                "it lies in the folder that is being edited"
            } else {
                return Ok(());
            };
        let message = format!("will not write over {}: {reason}", path.display());
        Err(Error::new(ErrorKind::Output, message).advise("choose another name"))
    }

    fn only_class(&self, path: &Path) -> Result<Bytes> {
        match &Vec::from_iter(self.entries.iter().filter(|it| !it.path.ends_with('/')))[..] {
            [only] if only.class.is_some() => self.content(only),
            files => {
                let message = format!(
                    "{} can hold one class, and there are {} files",
                    path.display(),
                    files.len()
                );
                Err(Error::new(ErrorKind::Output, message).advise("name a jar"))
            }
        }
    }

    fn write_folder(&self, path: &Path) -> io::Result<()> {
        let path = std::path::absolute(path)?;
        let beside = path.parent().unwrap_or(&path);
        fs::metadata(beside)?;
        // Made inside the temporary folder, which is kept from other users.
        let temporary = tempfile::Builder::new().prefix(TEMPORARY).tempdir_in(beside)?;
        let root = temporary.path().join("new");
        fs::create_dir(&root)?;
        for entry in &self.entries {
            let relative = Path::new(&*entry.path);
            if !relative.components().all(|it| matches!(it, Component::Normal(_))) {
                return Err(io::Error::other(format!("{} is no relative path", entry.path)));
            }
            let file = root.join(relative);
            if entry.path.ends_with('/') {
                fs::create_dir_all(file)?;
            } else {
                fs::create_dir_all(file.parent().unwrap_or(&root))?;
                fs::write(&file, entry.content.as_deref().unwrap_or_default())?;
                let old = entry.class.is_none().then(|| fs::metadata(self.locate(&entry.path)));
                if let Some(Ok(old)) = old {
                    fs::set_permissions(file, old.permissions())?;
                }
            }
        }
        fs::rename(root, path)
    }
}

fn write_file(path: &Path, pieces: &[Bytes]) -> io::Result<()> {
    let write = |file: &File| {
        let mut out = BufWriter::with_capacity(BUFFER_SIZE, file);
        pieces.iter().try_for_each(|it| out.write_all(it)).and_then(|()| out.flush())
    };
    let old = fs::metadata(path).ok();
    if old.is_some() {
        // A read-only file could be replaced, but is meant to stay; a device or a pipe cannot be.
        let file = File::options().append(true).open(path)?;
        if !file.metadata()?.is_file() {
            return write(&file);
        }
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let mut options = File::options();
    options.write(true).create_new(true);
    // A jar that starts with a script is run by its name.
    #[cfg(unix)]
    if pieces[0].starts_with(b"#!") {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o777);
    }
    let create = |path: &Path| options.open(path);
    let file = tempfile::Builder::new()
        .prefix(TEMPORARY)
        .make_in(path.parent().unwrap_or(&path), create)?;
    old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
    write(file.as_file())?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
