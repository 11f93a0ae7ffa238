//! Finds the source file of a class.

use std::ffi::OsString;
use std::fs;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;
use wala_config::{Text, decode};

use crate::Error;
use crate::error::Cause;
use crate::user_data::files_at;

/// Where Maven, Gradle and sbt keep a project's sources.
const USUAL_ROOTS: [&str; 5] =
    ["src/main/java", "src/main/kotlin", "src/main/scala", "src/main/groovy", "src"];
/// As many as from `build/classes/java/main` to its project.
const MOST_LEVELS: usize = 4;
/// A generated file can be one line.
const LONGEST_LINE: usize = 300;

/// Where to look for source files, so that [findings](super::Findings::with_source_files) can quote them.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct SourceFiles {
    /// The files under the given folders, by their last names.
    listed: FxHashMap<OsString, Vec<PathBuf>>,
    /// Folders with packages straight under them.
    roots: Vec<PathBuf>,
}

impl SourceFiles {
    /// Nowhere.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a folder that has source files at any depth, such as a project's root.
    pub fn folder(mut self, path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        match fs::metadata(path) {
            Err(cause) => Err(Cause::Unreadable { path: path.to_owned(), cause })?,
            Ok(found) if !found.is_dir() => Err(Cause::Malformed {
                path: path.to_owned(),
                fault: "it is not a folder".to_owned(),
                advice: "name a folder with source files; unpack a jar of them first",
            })?,
            Ok(_) => {}
        }
        for file in files_at(path)? {
            let name = file.file_name().unwrap_or_default().to_owned();
            self.listed.entry(name).or_default().push(file);
        }
        Ok(self)
    }

    /// Adds the usual folders of the project that built `input`: `src/main/java` and the like, for
    /// `target/shop.war`.
    pub fn beside(mut self, input: impl AsRef<Path>) -> Self {
        let projects = input.as_ref().ancestors().take(MOST_LEVELS + 1);
        let roots = projects.flat_map(|project| USUAL_ROOTS.map(|root| project.join(root)));
        self.roots.extend(roots.filter(|root| root.is_dir()));
        self
    }

    /// The file for a name such as `com/shop/Cart.java`, and its lines.
    pub(super) fn read(&self, name: &str) -> Option<(PathBuf, Vec<String>)> {
        let (package, name) = (name.rsplit_once('/').map_or("", |it| it.0), Path::new(name));
        // The name comes from a class file, and must not lead out of the folders.
        if !name.components().all(|part| matches!(part, Component::Normal(_))) {
            return None;
        }
        let namesakes = self.listed.get(name.file_name()?).into_iter().flatten().cloned();
        let (in_place, elsewhere): (Vec<_>, Vec<_>) = namesakes.partition(|it| it.ends_with(name));
        let usual = self.roots.iter().map(|root| root.join(name));
        in_place.into_iter().chain(elsewhere).chain(usual).find_map(|path| {
            let bytes = path.is_file().then(|| fs::read(&path))?.ok()?;
            let text = Text::new(&path, &decode(bytes).0).content;
            let shown = |line: &str| line.trim().chars().take(LONGEST_LINE).collect();
            // Kotlin and Scala do not tie a package to a folder.
            let fits =
                (path.ends_with(name) && !package.is_empty()) || package_of(&text) == package;
            fits.then(|| (path, text.lines().map(shown).collect()))
        })
    }
}

/// With slashes. Scala may declare it in several parts.
fn package_of(source: &str) -> String {
    let declared = source.lines().filter_map(|line| line.trim_start().strip_prefix("package "));
    let parts = declared.filter_map(|rest| rest.trim_start().split([';', ' ', '{']).next());
    Vec::from_iter(parts.filter(|&part| part != "object")).join("/").replace('.', "/")
}
