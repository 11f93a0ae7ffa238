//! Names the classes of a folder, which may lie above or below the root of their packages.
//!
//! Each of the application's classes is asked for its name. In a library one class of each
//! subfolder is: if it is where its name says, so are its neighbours.

use std::collections::{BTreeMap, BTreeSet};

use bytes::Bytes;
use rayon::prelude::*;
use wala_bytecode::ClassFile;

use crate::archive::{Files, Role};
use crate::container::Container;
use crate::error::{Fault, Problem, ProblemKind};

/// What becomes of a class that the JVM would not find, because its path is not its name.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Misplaced {
    Keep,
    Drop,
}

pub(crate) fn class_name(bytes: Bytes) -> Result<String, Fault> {
    let name = ClassFile::parse(bytes).and_then(|class| Ok(class.name()?.into_owned()));
    name.map_err(|error| Fault::BadClass(error.to_string()))
}

/// A class file, and the name that its path suggests.
type Candidate<'a> = (u32, &'a str);

/// Replaces the names that `files` took from paths with the classes' own.
pub(crate) fn correct(
    files: &mut Files,
    role: Role,
    misplaced: Misplaced,
    problems: &mut Vec<Problem>,
) {
    let by_path = std::mem::take(&mut files.classes);
    let container = &*files.container;
    let mut subfolders: BTreeMap<&str, Vec<Candidate>> = BTreeMap::new();
    for (class, name) in by_path.iter() {
        let subfolder = name.rsplit_once('/').map_or("", |(subfolder, _)| subfolder);
        subfolders.entry(subfolder).or_default().push((by_path.file(class), name));
    }
    let named: Vec<_> = subfolders
        .into_par_iter()
        .flat_map_iter(|(subfolder, classes)| {
            // Classes of any package get copied into the top folder.
            let by_sample = role != Role::Application && !subfolder.is_empty();
            name_all(container, classes, by_sample, misplaced)
        })
        .collect();

    let mut moved = Vec::new();
    for ((file, path), name) in named {
        match name {
            Ok(name) if name == path => files.classes.push(path, file),
            Ok(name) => moved.push((file, name)),
            Err(fault) => {
                let location = container.locate(container.name(file));
                problems.push(Problem::new(ProblemKind::UnreadableClass, location, fault));
            }
        }
    }
    if misplaced == Misplaced::Drop {
        return;
    }
    moved.sort();
    let mut roots = BTreeSet::new();
    for (file, name) in &moved {
        files.classes.push(name, *file);
        let path = container.name(*file).trim_end_matches(".class");
        roots.extend(path.strip_suffix(name).filter(|root| root.ends_with('/')));
    }
    // Resources are named from the roots of the packages too.
    for (file, _) in files.resources.clone().into_iter().rev() {
        let path = container.name(file);
        let ends = path.match_indices('/').map(|(slash, _)| slash + 1);
        files
            .resources
            .extend(ends.filter(|&end| roots.contains(&path[..end])).map(|it| (file, it)));
    }
}

fn name_all<'a>(
    container: &Container,
    classes: Vec<Candidate<'a>>,
    by_sample: bool,
    misplaced: Misplaced,
) -> Vec<(Candidate<'a>, Result<String, Fault>)> {
    let read = |file| class_name(container.read(file).map_err(|error| error.cause)?);
    if by_sample {
        let (file, path) = classes[0];
        match read(file) {
            Ok(name) if name == path => {
                return classes.into_iter().map(|it| (it, Ok(it.1.to_owned()))).collect();
            }
            Ok(_) if misplaced == Misplaced::Drop => return Vec::new(),
            _ => {}
        }
    }
    classes.into_par_iter().map(|class| (class, read(class.0))).collect()
}
