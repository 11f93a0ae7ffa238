//! Reads the files that add to the JVM's model: `--resources` and `--models`.

use std::fs;
use std::path::{Path, PathBuf};

use wala_jvm_model::UserData;

use crate::Config;
use crate::error::{Cause, Error};
use crate::text_file::TextFile;
use crate::trace_file::TraceFile;

pub(crate) fn read(config: &Config) -> Result<UserData, Error> {
    let mut user = UserData::default();
    for path in &config.models {
        let file = TextFile::read(path)?;
        file.check_encoding()?;
        let advice = "docs/jvm-model.md describes the format";
        user.models
            .add_file(&file.plain_text())
            .map_err(|it| file.malformed(it.trim_end(), advice))?;
    }
    for path in &config.resources {
        for found in files_at(path)? {
            let file = TextFile::read(&found)?;
            let text = file.plain_text();
            if TraceFile::is_in(&file) {
                TraceFile::read(&file)?.add_to(&mut user.hints);
            } else if !text.contains('\0') {
                user.hints
                    .add_file(&text)
                    .map_err(|it| file.malformed(it, "mend or remove that line"))?;
            } else if found == *path {
                return Err(file.malformed("it is not text", "a jar goes with `--lib`"));
            }
        }
    }
    Ok(user)
}

/// The path itself, or the files under a folder in name order. Links to folders are not followed.
pub(crate) fn files_at(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let (mut files, mut folders) = (Vec::new(), vec![path.to_owned()]);
    while let Some(folder) = folders.pop() {
        let unreadable = |cause| Cause::Unreadable { path: folder.clone(), cause };
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(entry.path());
            } else if entry.path().is_file() {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}
