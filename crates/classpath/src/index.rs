//! Decides which of the classes with one name the JVM would load, and keeps the winners in a table.
//!
//! The classes of an image are not in the table: the image has its own.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::android::{JavaPackages, is_optional};
use crate::archive::{Archive, ArchiveId, Files, Role};
use crate::class_path::Entry;
use crate::error::{Problem, ProblemKind};
use crate::jdk::Form;
use crate::jimage::Image;
use crate::modules::ModuleGraph;

pub(crate) struct Index {
    winners: HashTable<Entry>,
}

impl Index {
    /// Indexes `archives`, of which the JDK's come first unless it is the built-in minimum.
    pub fn build(archives: &[Archive], form: &Form, problems: &mut Vec<Problem>) -> Index {
        let capacity = archives.iter().map(Archive::listed_classes).sum();
        let mut index = Index { winners: HashTable::with_capacity(capacity) };
        let jdk = &archives[..archives.iter().take_while(|it| it.role == Role::Jdk).count()];
        let packages = JdkPackages::new(jdk, form);
        let listed = || archives.iter().zip(0..).filter_map(|(it, id)| Some((it, it.files()?, id)));

        // Jmods come last: the resolved ones hide by package, and the others lose to the class path.
        let is_late = |archive: &Archive| archive.role == Role::Jdk && matches!(form, Form::Jmods);
        let in_order =
            listed().filter(|it| !is_late(it.0)).chain(listed().filter(|it| is_late(it.0)));
        for (archive, files, id) in in_order {
            let (mut hidden, mut by_library) = (Vec::new(), Vec::new());
            // Neighbours in an archive mostly share their package.
            let mut last = ("", false);
            for (class, name) in files.classes.iter() {
                if archive.role != Role::Jdk && package_of(name) != last.0 {
                    last = (package_of(name), packages.hides(package_of(name)));
                }
                let entry = Entry { archive: ArchiveId(id), slot: class };
                let winner = (!last.1).then(|| index.insert(archives, name, entry).archive.index());
                match winner.map(|it| (it < jdk.len(), archives[it].role)) {
                    _ if archive.role != Role::Application => {}
                    None | Some((true, _)) => hidden.push(name),
                    Some((false, Role::Library)) => by_library.push(name),
                    Some(_) => {}
                }
            }
            problems.extend(report_hidden_by_library(files, &by_library));
            problems.extend(report_hidden(files, &hidden));
        }
        index
    }

    /// Indexes `archives` as a device would. It hides class by class, not by package, and of the
    /// JDK it has only some packages: an app may well bring its own `javax.xml.stream`.
    pub fn for_android(archives: &[Archive], form: &Form, problems: &mut Vec<Problem>) -> Index {
        let capacity = archives.iter().map(Archive::listed_classes).sum();
        let mut index = Index { winners: HashTable::with_capacity(capacity) };
        let java = JavaPackages::new();
        let is_in_image = |name: &str| {
            java.hold(name) && matches!(form, Form::Image(it) if find_in_image(it, name).is_some())
        };
        let listed = || archives.iter().zip(0..).filter_map(|(it, id)| Some((it, it.files()?, id)));
        let mut late = Vec::new();
        for (archive, files, id) in listed().filter(|it| it.0.role == Role::Jdk) {
            for (slot, name) in files.classes.iter() {
                let is_early = match archive.is_android_platform {
                    // The JDK has bodies for what `android.jar` has of the Java library.
                    true => !is_optional(name) && !java.hold(name),
                    false => java.hold(name) && !matches!(form, Form::Minimum),
                };
                let entry = Entry { archive: ArchiveId(id), slot };
                if is_early {
                    index.insert(archives, name, entry);
                } else if !is_in_image(name) {
                    late.push((archive.is_android_platform, name, entry));
                }
            }
        }
        for (archive, files, id) in listed().filter(|it| it.0.role != Role::Jdk) {
            let (mut hidden, mut by_library) = (Vec::new(), Vec::new());
            for (slot, name) in files.classes.iter() {
                let entry = Entry { archive: ArchiveId(id), slot };
                let winner = (!is_in_image(name)).then(|| index.insert(archives, name, entry));
                match winner.map_or(Role::Jdk, |it| archives[it.archive.index()].role) {
                    _ if archive.role != Role::Application => {}
                    Role::Jdk if files.dex.is_synthetic(slot) => {}
                    Role::Jdk => hidden.push(name),
                    Role::Library => by_library.push(name),
                    Role::Application => {}
                }
            }
            problems.extend(report_hidden_by_library(files, &by_library));
            problems.extend(which_of(files, &hidden).map(|which| {
                let cause = format!("Android's platform hides {which}, as it would on a device");
                Problem::new(ProblemKind::HiddenByJdk, &files.container.location, cause)
            }));
        }
        late.sort_by_key(|&(is_platform, ..)| is_platform);
        for (_, name, entry) in late {
            index.insert(archives, name, entry);
        }
        index
    }

    /// Adds `entry` unless its name is taken, and returns the winner.
    fn insert(&mut self, archives: &[Archive], name: &str, entry: Entry) -> Entry {
        let is_same = |&other: &Entry| name_of(archives, other) == name;
        let rehash = |&other: &Entry| FxBuildHasher.hash_one(name_of(archives, other));
        *self.winners.entry(FxBuildHasher.hash_one(name), is_same, rehash).or_insert(entry).get()
    }

    /// Finds the same classes under the names that they have now.
    pub fn rehash(&mut self, archives: &[Archive]) {
        for entry in Vec::from_iter(self.winners.drain()) {
            self.insert(archives, name_of(archives, entry), entry);
        }
    }

    pub fn find(&self, archives: &[Archive], name: &str) -> Option<Entry> {
        let is_same = |&entry: &Entry| name_of(archives, entry) == name;
        self.winners.find(FxBuildHasher.hash_one(name), is_same).copied()
    }

    pub fn names<'a>(&self, archives: &'a [Archive], role: Role) -> Vec<&'a str> {
        let winners = self.winners.iter().filter(|it| archives[it.archive.index()].role == role);
        winners.map(|&entry| name_of(archives, entry)).collect()
    }
}

fn name_of(archives: &[Archive], entry: Entry) -> &str {
    archives[entry.archive.index()].files().map_or("", |files| files.classes.name(entry.slot))
}

pub(crate) fn package_of(name: &str) -> &str {
    name.rsplit_once('/').map_or("", |(package, _)| package)
}

/// A class's module and its file.
pub(crate) fn find_in_image<'a>(image: &'a Image, name: &str) -> Option<(&'a str, u32)> {
    let mut modules = image.modules_of(package_of(name));
    modules.find_map(|module| Some((module, image.find(module, name, ".class")?)))
}

/// The position of a module among the JDK's.
pub(crate) fn module_named(modules: &[Archive], name: &str) -> Option<usize> {
    modules.binary_search_by(|module| module.name.as_str().cmp(name)).ok()
}

/// The packages that belong to the modules of JDK 9 or later.
struct JdkPackages<'a> {
    modules: &'a [Archive],
    form: &'a Form,
    of_jmods: FxHashMap<&'a str, usize>,
    graph: ModuleGraph<'a>,
}

impl<'a> JdkPackages<'a> {
    fn new(modules: &'a [Archive], form: &'a Form) -> JdkPackages<'a> {
        let mut of_jmods = FxHashMap::default();
        if matches!(form, Form::Jmods) {
            for (module, files) in modules.iter().filter_map(Archive::files).enumerate() {
                of_jmods.extend(files.classes.iter().map(|(_, name)| (package_of(name), module)));
            }
        }
        JdkPackages { modules, form, of_jmods, graph: ModuleGraph::new(modules) }
    }

    fn hides(&self, package: &str) -> bool {
        let module = match self.form {
            _ if package.is_empty() => None,
            Form::Image(image) => {
                image.modules_of(package).find_map(|name| module_named(self.modules, name))
            }
            _ => self.of_jmods.get(package).copied(),
        };
        module.is_some_and(|module| self.graph.is_resolved(module))
    }
}

fn which_of(files: &Files, hidden: &[&str]) -> Option<String> {
    let example = hidden.iter().min()?.replace('/', ".");
    Some(match hidden.len() {
        1 => format!("its class {example}"),
        count if count == files.classes.len() => format!("all of its {count} classes"),
        count => format!("{count} of its classes, such as {example}"),
    })
}

fn report_hidden_by_library(files: &Files, hidden: &[&str]) -> Option<Problem> {
    let which = which_of(files, hidden)?;
    let cause = format!("a library comes first on the class path, and hides {which}");
    Some(Problem::new(ProblemKind::HiddenByLibrary, &files.container.location, cause))
}

/// Libraries often repeat the JDK's classes, but the user means to analyse an application's.
fn report_hidden(files: &Files, hidden: &[&str]) -> Option<Problem> {
    let which = which_of(files, hidden)?;
    let cause = format!(
        "the JDK hides {which}, as it would at run time; `--jdk none` analyses them instead"
    );
    Some(Problem::new(ProblemKind::HiddenByJdk, &files.container.location, cause))
}
