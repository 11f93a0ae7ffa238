//! Where results go. A file is written whole or not at all, and never over an input.

use std::collections::HashSet;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use same_file::{Handle, is_same_file};
use tempfile::NamedTempFile;
use wala::batch::contract::UNFINISHED;

use crate::command::Outcome;
use crate::ending::is_gzipped;
use crate::failure::Failure;
use crate::session::Analysed;
use crate::stats::{self, Checked};

/// How a jar, a class file, a jmod and a JDK's image start.
const CODE_MAGIC: [&[u8; 4]; 4] =
    [b"PK\x03\x04", b"\xCA\xFE\xBA\xBE", b"JM\x01\x00", b"\xDA\xDA\xFE\xCA"];
const MOST_LINKS: usize = 40;

pub struct Destination {
    /// As the user wrote it.
    name: PathBuf,
    target: Target,
}

enum Target {
    StandardOutput,
    /// A device, a pipe or an open descriptor, which cannot be replaced.
    Stream,
    /// A regular file, with every link followed.
    File(PathBuf),
}

/// Where one command writes.
pub struct Outputs {
    pub result: Destination,
    pub stats: Option<Destination>,
}

impl Outputs {
    /// Refuses two that would replace each other.
    pub fn check_apart(all: &[Self]) -> Result<(), Failure> {
        let mut files = HashSet::new();
        for destination in all.iter().flat_map(|it| [&it.result].into_iter().chain(&it.stats)) {
            if matches!(&destination.target, Target::File(file) if !files.insert(file)) {
                let path = destination.name.clone();
                return Err(Failure::Overwrite { path, reason: "another output names it too" });
            }
        }
        Ok(())
    }

    pub fn write_stats(&self, run: &Analysed, checked: Option<&Checked>) -> Result<(), Failure> {
        self.stats.iter().try_for_each(|file| file.write(|out| stats::write(run, checked, out)))
    }

    /// Writes `--stats` if it is asked for, and tells whether the analysis came to its end.
    pub fn finish(&self, run: &Analysed) -> Result<Outcome, Failure> {
        self.write_stats(run, None)?;
        Ok(if run.graph.is_complete() { Outcome::Done } else { Outcome::Incomplete })
    }
}

impl Destination {
    /// Checks that `path`, or else standard output, can be written, before any work is spent.
    pub fn new(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            return Ok(Self { name: "standard output".into(), target: Target::StandardOutput });
        };
        if let Some(reason) = reason_to_keep(path, inputs) {
            return Err(Failure::Overwrite { path: path.to_owned(), reason });
        }
        let target = target(path).map_err(|cause| Failure::Write { path: path.into(), cause })?;
        Ok(Self { name: path.to_owned(), target })
    }

    /// As [`new`](Self::new), for a jar or a folder of classes, which may replace an older one.
    pub fn for_code(path: &Path, inputs: &[PathBuf]) -> Result<Self, Failure> {
        if path.as_os_str() == "-" {
            return Self::new(None, inputs);
        }
        if is_input(path, inputs) {
            return Err(Failure::Overwrite { path: path.to_owned(), reason: "it is an input" });
        }
        let target = match target(path) {
            Err(cause) if cause.kind() == io::ErrorKind::IsADirectory => Target::File(path.into()),
            target => target.map_err(|cause| Failure::Write { path: path.into(), cause })?,
        };
        Ok(Self { name: path.to_owned(), target })
    }

    pub fn is_file(&self) -> bool {
        matches!(self.target, Target::File(_))
    }

    /// A reader that has gone away is no failure: it has all that it wanted.
    pub fn write(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let write = |out: &mut dyn Write| match is_gzipped(&self.name) {
            true => {
                let mut packer = GzEncoder::new(out, Compression::default());
                write(&mut packer).and_then(|()| packer.try_finish())
            }
            false => write(out),
        };
        let written = match &self.target {
            Target::StandardOutput => {
                standard_output().and_then(|mut out| write(&mut out).and_then(|()| out.flush()))
            }
            Target::Stream => {
                File::options().append(true).open(&self.name).and_then(|mut out| write(&mut out))
            }
            Target::File(path) => replace(path, write),
        };
        match written {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::Write { path: self.name.clone(), cause })
            }
            _ => Ok(()),
        }
    }
}

pub fn write_text(text: &dyn Display, out: &mut dyn Write) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    write!(out, "{text}")?;
    out.flush()
}

/// `Stdout` would look for a newline in every block, and write it in two parts.
#[cfg(unix)]
fn standard_output() -> io::Result<impl Write> {
    std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().map(File::from)
}

#[cfg(not(unix))]
fn standard_output() -> io::Result<impl Write> {
    Ok(io::stdout().lock())
}

fn is_input(path: &Path, inputs: &[PathBuf]) -> bool {
    let is_same = |input: &PathBuf| input.is_file() && is_same_file(input, path).unwrap_or(false);
    path.is_file() && inputs.iter().any(is_same)
}

/// Manifests, wildcards and folders bring in files that no flag names, so all code is kept.
fn reason_to_keep(path: &Path, inputs: &[PathBuf]) -> Option<&'static str> {
    if !path.is_file() {
        return None;
    }
    if is_input(path, inputs) {
        return Some("it is an input");
    }
    let mut start = [0; 4];
    _ = File::open(path).and_then(|mut file| file.read_exact(&mut start));
    let is_code = CODE_MAGIC.contains(&&start)
        || path.extension().is_some_and(|ending| ending == "jar" || ending == "class")
        || path.ends_with("META-INF/MANIFEST.MF");
    is_code.then_some("it is part of a program, and may be an input")
}

fn target(path: &Path) -> io::Result<Target> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Ok(found) if !found.is_file() && path != Path::new("/dev/stdout") => {
            return Ok(Target::Stream);
        }
        Ok(_) if path == Path::new("/dev/stdout") || is_standard_output(path) => {
            return Ok(Target::StandardOutput);
        }
        Ok(_) if ["/dev/stderr", "/dev/fd", "/proc"].iter().any(|it| path.starts_with(it)) => {
            return Ok(Target::Stream);
        }
        // A read-only file could be replaced, but is meant to stay.
        Ok(_) => drop(File::options().append(true).open(path)?),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {}
        Err(error) => return Err(error),
    }
    let path = resolve(path)?;
    // Made again when the result is ready, so that an interrupted analysis leaves nothing behind.
    temporary_beside(&path)?;
    Ok(Target::File(path))
}

fn is_standard_output(path: &Path) -> bool {
    matches!((Handle::from_path(path), Handle::stdout()), (Ok(a), Ok(b)) if a == b)
}

/// The real path of a file that need not exist yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    if path.as_os_str().to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(link) = fs::read_link(&path) else { break };
        path.pop();
        path.push(link);
    }
    let (folder, name) = path.parent().zip(path.file_name()).ok_or(io::ErrorKind::IsADirectory)?;
    Ok(folder.canonicalize()?.join(name))
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    // Created by hand, since `tempfile` would keep it from other users and put its name in errors.
    let create = |path: &Path| File::create_new(path);
    tempfile::Builder::new().prefix(UNFINISHED).make_in(path.parent().unwrap_or(path), create)
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut file = temporary_beside(path)?;
    if let Ok(old) = fs::metadata(path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    write(file.as_file_mut())?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
