//! Changes all the classes of an archive side by side, and then keeps all the changes or none.

use std::collections::{BTreeMap, BTreeSet};

use bytes::Bytes;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use wala_bytecode::PoolIndex;

use super::{Archive, Class, Entry};
use crate::error::{Error, Result};
use crate::{Access, ClassFile, Hierarchy, Renaming, Text};

const MOST_FAILURES_SHOWN: usize = 3;

/// What became of one entry.
enum Outcome {
    Done(Edited),
    /// It has another place in the hierarchy, or it failed to verify in the old one.
    Waiting(Box<ClassFile>, Option<Error>),
}

#[derive(Default)]
struct Edited {
    /// `None` if its bytes are the same.
    class: Option<Class>,
    is_verified: bool,
    guessed: Vec<(String, String)>,
}

/// A hierarchy for each release of a multi-release jar, and for `None`.
struct Releases(BTreeMap<Option<u32>, Hierarchy>);

impl Releases {
    fn new(entries: &[Entry], base: Hierarchy) -> Self {
        let (mut all, mut last) = (BTreeMap::from([(None, base.clone())]), base);
        for release in BTreeSet::from_iter(entries.iter().filter_map(Entry::release)) {
            last = last.layered();
            let classes = entries.iter().filter(|it| it.release() == Some(release));
            classes
                .filter_map(|it| it.class.as_ref())
                .for_each(|it| last.insert(it.header.clone()));
            all.insert(Some(release), last.clone());
        }
        Self(all)
    }

    fn of(&self, entry: &Entry) -> &Hierarchy {
        &self.0[&entry.release()]
    }
}

fn write(class: &ClassFile, old: &Class, hierarchy: &Hierarchy) -> Result<Edited> {
    let written = class.write(hierarchy)?;
    let is_changed = written.bytes != **old.file.bytes();
    let class = is_changed.then(|| Class::parse(written.bytes.into())).transpose()?;
    Ok(Edited { class, is_verified: written.is_verified, guessed: written.guessed })
}

impl Archive {
    /// Calls `change` once for each class, on all threads, and then verifies and writes what it
    /// changed. After an error, no class has changed. Classes that the program's exclusions name are
    /// passed over.
    ///
    /// If it gives classes other superclasses, the code that names them gets new frames too.
    pub fn edit(&mut self, change: impl Fn(&mut ClassFile) -> Result<()> + Sync) -> Result<()> {
        let releases = Releases::new(&self.entries, self.hierarchy.layered());
        let edit = |entry: &Entry| {
            let Some(old) = entry.class.as_ref().filter(|it| !(self.excludes)(&it.header.name))
            else {
                return Ok(Outcome::Done(Edited::default()));
            };
            let mut class = old.editable(&entry.path)?;
            change(&mut class)?;
            let header = &old.header;
            if *class.name() != header.name
                || class.superclass() != header.superclass.as_ref()
                || class.access().contains(Access::INTERFACE) != header.is_interface()
            {
                return Ok(Outcome::Waiting(class.into(), None));
            }
            let written = write(&class, old, releases.of(entry));
            Ok(written
                .map_or_else(|error| Outcome::Waiting(class.into(), Some(error)), Outcome::Done))
        };
        let results = self.in_pool(|| {
            let outcomes: Vec<Result<Outcome>> =
                self.entries.par_iter().with_max_len(8).map(edit).collect();
            self.settle(outcomes, &releases)
        });
        self.keep(results)
    }

    /// Writes what had to wait until the new hierarchy was known, and again what depends on it.
    fn settle(&self, outcomes: Vec<Result<Outcome>>, releases: &Releases) -> Vec<Result<Edited>> {
        let mut moved = FxHashSet::default();
        for (entry, outcome) in self.entries.iter().zip(&outcomes) {
            if let Ok(Outcome::Waiting(class, None)) = outcome {
                releases.of(entry).declare(class);
                moved.insert(class.name().clone());
            }
        }
        let classes = self.entries.iter().filter(|_| !moved.is_empty()).filter_map(|entry| {
            let name = &entry.class.as_ref()?.header.name;
            releases
                .of(entry)
                .superclasses(name)
                .any(|it| moved.contains(&it.name))
                .then(|| name.clone())
        });
        let affected = FxHashSet::from_iter(classes.chain(moved.iter().cloned()));
        let settle = |(entry, outcome): (&Entry, Result<Outcome>)| match (outcome?, &entry.class) {
            (Outcome::Waiting(_, Some(error)), _) if moved.is_empty() => Err(error),
            (Outcome::Waiting(mut class, _), Some(old)) => {
                class.is_rebuilt |= names_any(old, &affected);
                write(&class, old, releases.of(entry))
            }
            (Outcome::Done(edited), Some(old))
                if names_any(edited.class.as_ref().unwrap_or(old), &affected) =>
            {
                let mut class = ClassFile::of(edited.class.as_ref().unwrap_or(old).file.clone())?;
                class.rebuild();
                write(&class, old, releases.of(entry))
            }
            (Outcome::Done(edited), _) => Ok(edited),
            (Outcome::Waiting(..), None) => Ok(Edited::default()),
        };
        self.entries.par_iter().zip(outcomes).map(settle).collect()
    }

    /// Verifies every method, and writes it with new offsets, sizes and frames.
    pub fn rebuild(&mut self) -> Result<()> {
        self.edit(|class| {
            class.rebuild();
            Ok(())
        })
    }

    /// Renames classes and members in all its classes, and classes also in the paths of their files,
    /// in the manifest and in `META-INF/services`.
    pub fn rename(&mut self, renaming: &Renaming) -> Result<()> {
        renaming.check(&self.hierarchy)?;
        if let Some(unknown) = renaming.old_classes().find(|it| self.hierarchy.header(it).is_none())
        {
            let error = Error::invalid(format!("there is no class {unknown} to rename"));
            return Err(error.advise("check its name, or add its jar with `--lib`"));
        }
        let mut files = Vec::new();
        for (index, entry) in
            self.entries.iter().enumerate().filter(|it| Renaming::concerns_file(&it.1.path))
        {
            let old = self.content(entry)?;
            let (path, content) = renaming.new_file(&entry.path, &old);
            files.extend(
                (*path != *entry.path || content != *old).then_some((index, path, content)),
            );
        }
        let releases = Releases::new(&self.entries, self.hierarchy());
        let rename = |entry: &Entry| {
            let Some(old) = &entry.class else { return Ok(Edited::default()) };
            let renamed = renaming.rewrite(old.file.clone(), releases.of(entry))?;
            Ok(Edited { class: renamed.map(Class::of).transpose()?, ..Edited::default() })
        };
        let results = self.in_pool(|| self.entries.par_iter().map(rename).collect());
        self.keep(results)?;
        for (index, path, content) in files {
            let entry = &mut self.entries[index];
            *entry = Entry { origin: entry.origin, ..Entry::new(&path, content.into()) };
            self.is_edited = true;
        }
        self.add_folders();
        Ok(())
    }

    /// Class loaders find a package only by its folder's entry, so a jar that has any gets new ones.
    fn add_folders(&mut self) {
        let paths = || self.entries.iter().map(|it| &*it.path);
        let known = FxHashSet::from_iter(paths().filter(|it| it.ends_with('/')));
        let moved = self.entries.iter().filter(|it| it.is_changed && !known.is_empty());
        let above = moved.flat_map(|it| it.path.match_indices('/').map(|end| &it.path[..=end.0]));
        let missing = BTreeSet::from_iter(above.filter(|it| !known.contains(it)));
        let missing = Vec::from_iter(missing.into_iter().map(|it| Entry::new(it, Bytes::new())));
        self.entries.extend(missing);
    }

    fn keep(&mut self, results: Vec<Result<Edited>>) -> Result<()> {
        let placed = self.entries.iter().zip(&results);
        let mut failures = placed.filter_map(|(entry, it)| {
            Some((entry, it.as_ref().err()?.clone().within(self.locate(&entry.path))))
        });
        if let Some((entry, first)) = failures.next() {
            let first = entry.with_way_out(first);
            let others = failures.by_ref().take(MOST_FAILURES_SHOWN).map(|it| it.1);
            let error = others.fold(first, |error, other| {
                error.advise(format!(
                    "also {}",
                    other.to_string().lines().next().unwrap_or_default()
                ))
            });
            return Err(match failures.count() {
                0 => error,
                more => error.advise(format!("and so on in {more} more")),
            });
        }
        let results = Vec::from_iter(results.into_iter().flatten());
        self.check_names(&results)?;
        for (index, edited) in results.into_iter().enumerate() {
            self.is_edited |= edited.is_verified || edited.class.is_some();
            self.note_guesses(edited.guessed);
            if let Some(class) = edited.class {
                self.entries[index].set_class(class);
                self.learn(&self.entries[index]);
            }
        }
        Ok(())
    }

    /// Refuses a new name that another class has too.
    fn check_names(&self, results: &[Edited]) -> Result<()> {
        let named = self.entries.iter().zip(results).filter_map(|(entry, edited)| {
            let old = &entry.class.as_ref()?.header.name;
            let new = edited.class.as_ref().map_or(old, |it| &it.header.name);
            Some(((entry.root()?, &**new), new != old))
        });
        let (renamed, kept): (Vec<_>, Vec<_>) = named.partition(|it| it.1);
        let mut taken =
            FxHashSet::from_iter(kept.into_iter().filter(|_| !renamed.is_empty()).map(|it| it.0));
        match renamed.into_iter().find(|it| !taken.insert(it.0)) {
            Some(((_, name), _)) => {
                let error = Error::invalid(format!(
                    "{} would have two classes named {name}",
                    self.location
                ));
                Err(error.advise("choose another name, or remove the old one first"))
            }
            None => Ok(()),
        }
    }
}

/// Whether some name or descriptor in a class has one of these classes in it.
fn names_any(class: &Class, names: &FxHashSet<Text>) -> bool {
    let pool = class.file.pool();
    let indices = 1..if names.is_empty() { 0 } else { pool.size() as u16 };
    indices.filter_map(|it| pool.text(PoolIndex(it)).ok()).any(|text| {
        text.split(';').any(|part| {
            names.contains(part) || part.split_once('L').is_some_and(|it| names.contains(it.1))
        })
    })
}
