//! Applies patches to an archive, its releases and the jars inside it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;

use rustc_hash::FxHashMap;
use wala_edit::{Archive, ClassFile, Text};

use crate::classes::Classes;
use crate::compile::imports::Imports;
use crate::compile::{Compiler, javac};
use crate::descriptor::dotted;
use crate::round::{Round, blame};
use crate::selection::Selection;
use crate::weave::planner::Counter;
use crate::{Patches, Result};

/// What patches are compiled with.
pub struct Toolchain<'a> {
    /// The JDK whose `javac` to prefer.
    pub jdk: Option<&'a Path>,
    /// The class file of an internal name, in the libraries or the JDK.
    pub lookup: &'a dyn Fn(&str) -> Option<Vec<u8>>,
}

struct Run<'a> {
    toolchain: &'a Toolchain<'a>,
    imports: Imports,
    selections: Vec<Selection<'a>>,
    counters: Vec<Counter>,
    /// Each method that was changed, with the places of its patches.
    changed: Vec<(String, String)>,
    warnings: Vec<String>,
}

impl Toolchain<'_> {
    /// Makes the patches. Each must match somewhere. Gives warnings.
    pub fn apply(&self, patches: &Patches, archive: &mut Archive) -> Result<Vec<String>> {
        let selections = patches.all.iter().map(Selection::new).collect();
        let imports = Imports::parse(&patches.imports)?;
        let mut run = Run {
            toolchain: self,
            imports,
            selections,
            counters: Vec::new(),
            changed: Vec::new(),
            warnings: Vec::new(),
        };
        let originals = classes_of(archive)?;
        let changes = run.changes(&originals, archive)?;
        if patches.is_nested {
            run.patch_nested(archive)?;
        }
        if let Some(idle) = run.selections.iter().find(|it| !it.is_used) {
            return Err(idle.miss(&originals));
        }
        run.write(changes, &originals, archive)?;
        Ok(run.warnings)
    }
}

/// Those that may be edited, by their paths.
fn classes_of(archive: &mut Archive) -> Result<Vec<ClassFile>> {
    let all = Mutex::new(Vec::new());
    archive.edit(|class| {
        all.lock().expect("no thread has panicked").push(class.clone());
        Ok(())
    })?;
    let mut all = all.into_inner().expect("no thread has panicked");
    all.sort_by(|one, other| one.path().map(|it| &**it).cmp(&other.path().map(|it| &**it)));
    Ok(all)
}

/// The folder in which a class's packages start, unless its file has another name.
fn root_of(class: &ClassFile) -> Option<&str> {
    let path = class.path().and_then(|it| it.strip_suffix(".class"));
    path.and_then(|it| it.strip_suffix(&**class.name()))
}

impl Run<'_> {
    fn patch_nested(&mut self, archive: &mut Archive) -> Result {
        archive.edit_nested(|nested| {
            let originals = classes_of(nested)?;
            let changes = self.changes(&originals, nested)?;
            self.write(changes, &originals, nested)?;
            self.patch_nested(nested)
        })
    }

    /// The new and the changed classes, by their paths. Each release of a multi-release jar is
    /// compiled on its own, over the earlier ones.
    fn changes(
        &mut self,
        originals: &[ClassFile],
        archive: &Archive,
    ) -> Result<BTreeMap<String, ClassFile>> {
        let mut roots = BTreeMap::<_, BTreeMap<&str, &ClassFile>>::new();
        for class in originals {
            let root = root_of(class).unwrap_or("");
            let twin =
                roots.entry((root.len(), root)).or_default().entry(class.name()).or_insert(class);
            // A stray copy gives way to the one that the JVM loads.
            *twin = if root_of(twin).is_some() { twin } else { class };
        }
        let (own, lookup) =
            (RefCell::new(FxHashMap::<&str, &ClassFile>::default()), self.toolchain.lookup);
        let mut classes = Classes::new(|name| {
            let own = own.borrow().get(name).map(|&it| it.clone());
            own.or_else(|| ClassFile::parse(lookup(name)?).ok())
        });
        let (javac, hierarchy) = (javac::find(self.toolchain.jdk), archive.hierarchy());
        let mut changes = BTreeMap::new();
        for ((_, root), files) in roots {
            let files = Vec::from_iter(files.into_values());
            for class in &files {
                own.borrow_mut().insert(class.name(), class);
                classes.forget(class.name());
            }
            let Self { imports, selections, counters, changed, .. } = self;
            let compiler = Compiler { javac: &javac, imports, hierarchy: &hierarchy };
            Round { compiler, selections, counters, changed }.patch(&files, &mut classes)?;
            for class in classes.take_changed() {
                let path = class
                    .file
                    .path()
                    .map_or_else(|| format!("{root}{}.class", class.name()), Text::to_string);
                changes.insert(path, class.file.clone());
            }
        }
        Ok(changes)
    }

    fn write(
        &mut self,
        changes: BTreeMap<String, ClassFile>,
        originals: &[ClassFile],
        archive: &mut Archive,
    ) -> Result {
        let (hierarchy, mut new) = (archive.hierarchy(), Vec::new());
        let added = || changes.iter().filter(|it| it.1.path().is_none());
        added().for_each(|it| hierarchy.declare(it.1));
        for (path, class) in added() {
            new.push((path, class.to_bytes(&hierarchy).map_err(|it| blame(it, &self.changed))?));
        }
        let written = archive.edit(|class| {
            if let Some(changed) = class.path().and_then(|it| changes.get(&**it)) {
                *class = changed.clone();
            }
            Ok(())
        });
        written.map_err(|it| blame(it, &self.changed))?;
        let is_raised = |old: &&ClassFile| {
            old.path()
                .and_then(|it| changes.get(&**it))
                .is_some_and(|new| new.version() > old.version())
        };
        let mut raised = originals.iter().filter(is_raised);
        if let Some(first) = raised.next() {
            let more = Some(raised.count())
                .filter(|it| *it > 0)
                .map_or(String::new(), |it| format!(" (and {it} more)"));
            self.warnings.push(format!("{}{more}: the class file got a newer version for the Java in its patch, so it needs a newer JVM", dotted(first.name()).escape_debug()));
        }
        new.into_iter().try_for_each(|(path, bytes)| archive.put_file(path, bytes))
    }
}
