//! A batch's folder. A program's results appear in it all at once, by one rename, so a run that is
//! killed leaves each program either done or not begun.

use std::collections::BTreeMap;
use std::env;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tempfile::TempDir;
use wala_config::{Document, Setting};

use super::contract::RECORD;
use super::{Listed, Record};
use crate::Error;
use crate::error::Cause;
use crate::formats::buffered;

/// Of the settings and of each record. It is raised for all that an earlier release would misread,
/// such as a new outcome.
pub(super) const SCHEMA: u32 = 1;
const SETTINGS: &str = "batch.json";
const SCRATCH: &str = ".unfinished";
const LOCK: &str = ".lock";
/// These may differ between the runs that fill one folder.
const FREE_KEYS: [&str; 5] = ["timeout", "max-memory", "limit", "threads", "inputs"];

pub(super) struct Store {
    root: PathBuf,
    /// Parts share it, and a run of the whole has it alone.
    _lock: File,
}

impl Store {
    pub fn open(
        root: &Path,
        config: &Path,
        document: &Document,
        is_whole: bool,
    ) -> Result<Self, Error> {
        let unwritable = |cause| Cause::Unwritable { path: root.to_owned(), cause };
        let refuse = |fault: &str, advice| Cause::Malformed {
            path: root.to_owned(),
            fault: fault.into(),
            advice,
        };
        fs::create_dir_all(root).map_err(unwritable)?;
        let names = fs::read_dir(root).map_err(unwritable)?.flatten().map(|it| it.file_name());
        let names = Vec::from_iter(names.filter(|it| !it.as_encoded_bytes().starts_with(b".")));
        if !names.is_empty() && !root.join(SETTINGS).exists() {
            return Err(refuse(
                "it has other files than a batch's",
                "choose a new or an empty folder",
            )
            .into());
        }
        let lock = File::options().create(true).append(true).read(true).open(root.join(LOCK));
        let store =
            Self { root: root.to_owned(), _lock: take(lock.map_err(unwritable)?, is_whole) };
        if is_whole {
            // Only runs that were killed have left anything here.
            _ = fs::remove_dir_all(root.join(SCRATCH));
        }
        fs::create_dir_all(root.join(SCRATCH)).map_err(unwritable)?;
        let settings = settings(config, document);
        match fs::read(root.join(SETTINGS)).map(|it| serde_json::from_slice::<Value>(&it)) {
            Ok(Ok(stored)) if is_newer(&stored) => Err(newer(root.join(SETTINGS))),
            Ok(Ok(stored)) if stored == settings => Ok(store),
            Ok(Err(_)) => {
                Err(refuse("its batch.json is damaged", "restore it, or choose another folder")
                    .into())
            }
            Ok(_) => Err(refuse(
                "it has the results of other settings, which its batch.json lists",
                "choose another folder; only the budgets, the limits and the threads may change",
            )
            .into()),
            Err(_) => store.replace(SETTINGS, |out| writeln!(out, "{settings:#}")).map(|()| store),
        }
    }

    /// One that is missing or damaged is to be made again.
    pub fn record(&self, program: &Listed) -> Result<Option<Record>, Error> {
        let path = self.root.join(program.folder()).join(RECORD);
        let stored =
            serde_json::from_slice(&fs::read(&path).unwrap_or_default()).unwrap_or_default();
        if is_newer(&stored) {
            return Err(newer(path));
        }
        Ok(serde_json::from_value(stored).ok().filter(|it: &Record| it.program == program.name))
    }

    pub fn scratch(&self) -> Result<TempDir, Error> {
        let mut builder = tempfile::Builder::new();
        // As any new folder has them, since this one is to stay.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o777));
        builder.tempdir_in(self.root.join(SCRATCH)).map_err(|cause| self.unwritable(SCRATCH, cause))
    }

    /// Moves a program's results into their place, over any older ones.
    pub fn keep(&self, record: &Record, results: TempDir) -> Result<(), Error> {
        let (place, old) = (self.root.join(&record.folder), self.scratch()?);
        let keep = || {
            fs::write(results.path().join(RECORD), serde_json::to_string_pretty(record)? + "\n")?;
            // A power cut must not leave a record without its outputs.
            for file in fs::read_dir(results.path())? {
                _ = File::open(file?.path()).and_then(|it| it.sync_all());
            }
            place.parent().map_or(Ok(()), fs::create_dir_all)?;
            _ = fs::rename(&place, old.path().join("old"));
            // Another machine may have done the same program just now.
            fs::rename(results.path(), &place)
                .or_else(|it| if place.exists() { Ok(()) } else { Err(it) })
        };
        keep().map_err(|cause| self.unwritable(&record.folder, cause))
    }

    pub fn replace(
        &self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let scratch = self.scratch()?;
        let replace = || {
            let mut file = File::create(scratch.path().join(name))?;
            buffered(&mut file, |out| write(out))?;
            file.sync_all()?;
            fs::rename(scratch.path().join(name), self.root.join(name))
        };
        replace().map_err(|cause| self.unwritable(name, cause))
    }

    fn unwritable(&self, name: &str, cause: io::Error) -> Error {
        Cause::Unwritable { path: self.root.join(name), cause }.into()
    }
}

fn is_newer(stored: &Value) -> bool {
    stored["schema"].as_u64().is_some_and(|schema| schema > SCHEMA.into())
}

fn newer(path: PathBuf) -> Error {
    let (fault, advice) = ("a newer wala-rs has written it", "use that one, or another folder");
    Cause::Malformed { path, fault: fault.to_owned(), advice }.into()
}

/// Waits for its turn. Some shared file systems have no locks, and there it goes on without.
fn take(lock: File, is_exclusive: bool) -> File {
    let tried = if is_exclusive { lock.try_lock() } else { lock.try_lock_shared() };
    if let Err(TryLockError::WouldBlock) = tried {
        tracing::warn!("waiting for another batch that works in this folder");
        _ = if is_exclusive { lock.lock() } else { lock.lock_shared() };
    }
    lock
}

/// With paths as the config has them, so that it can be moved together with the folder.
fn settings(config: &Path, document: &Document) -> Value {
    // Not only at the start: a value may be `@` and a path, or a class path.
    let folder = config.with_file_name("").display().to_string();
    let relative = |value: &String| {
        let (mark, paths) = value.split_at(usize::from(value.starts_with('@')));
        let paths =
            env::split_paths(paths).map(|it| it.strip_prefix(&folder).unwrap_or(&it).to_owned());
        match env::join_paths(paths) {
            Ok(joined) if value.contains(&folder) => format!("{mark}{}", joined.display()),
            _ => value.clone(),
        }
    };
    let table = |settings: &[Setting]| {
        let fixed = settings.iter().filter(|it| !FREE_KEYS.contains(&it.key.name));
        BTreeMap::from_iter(
            fixed.map(|it| (it.key.name, Vec::from_iter(it.values.iter().map(relative)))),
        )
    };
    let commands = document
        .tasks
        .iter()
        .map(|it| json!({"command": it.command, "settings": table(&it.settings)}));
    json!({"schema": SCHEMA, "settings": table(&document.settings), "commands": Vec::from_iter(commands)})
}
