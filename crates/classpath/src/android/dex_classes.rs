//! Opens dex files, in parallel, and lists the classes that they define.

use std::sync::Arc;

use bytes::Bytes;
use rayon::prelude::*;
use wala_bytecode::Access;
use wala_dex::Dex;

use crate::archive::{Classes, Files};
use crate::container::{Container, Store};
use crate::error::{Fault, Problem, ProblemKind};
use crate::limits::{Limit, Limits};

/// Where a class is defined, if it is in a dex file.
#[derive(Clone, Copy, Debug)]
pub struct DexClass<'a> {
    pub dex: &'a Arc<Dex>,
    /// The dex file's, below [`ClassPath::dex_count`](crate::ClassPath::dex_count).
    pub number: usize,
    /// The class's position among the file's definitions.
    pub index: u32,
}

/// An archive's dex files. An archive that has any has no class files.
#[derive(Default)]
pub(crate) struct DexClasses {
    files: Vec<Arc<Dex>>,
    /// For each class of the archive, its dex file and its position there.
    definitions: Vec<(u32, u32)>,
    /// How many dex files the archives before this one have.
    pub first_number: usize,
}

/// One of the dex files that a file holds. Each class comes with its position.
struct Listing {
    dex: Dex,
    classes: Classes,
}

impl DexClasses {
    pub fn count(&self) -> usize {
        self.files.len()
    }

    /// D8 adds such classes as empty stand-ins for those that old devices lack.
    pub fn is_synthetic(&self, slot: u32) -> bool {
        let definition = self.class(slot).and_then(|it| it.dex.class(it.index).ok());
        definition.is_some_and(|it| it.access.contains(Access::SYNTHETIC))
    }

    pub fn files(&self) -> &[Arc<Dex>] {
        &self.files
    }

    pub fn class(&self, slot: u32) -> Option<DexClass<'_>> {
        let &(file, index) = self.definitions.get(slot as usize)?;
        let number = self.first_number + file as usize;
        Some(DexClass { dex: &self.files[file as usize], number, index })
    }
}

impl Files {
    /// Adds the classes of these files of the container. One that is damaged leaves the rest.
    pub fn add_dex(&mut self, files: &[u32], problems: &mut Vec<Problem>) {
        let container = self.container.clone();
        // One task for each, since they are few and their sizes differ widely.
        let opened = files.par_iter().with_max_len(1).map(|&file| {
            let mut problems = Vec::new();
            let listings = list(&container, file, &mut problems).unwrap_or_else(|fault| {
                let location = container.locate(container.name(file));
                problems.push(Problem::new(ProblemKind::UnreadableArchive, location, fault));
                Vec::new()
            });
            (file, listings, problems)
        });
        for (file, listings, found) in opened.collect::<Vec<_>>() {
            problems.extend(found);
            listings.into_iter().for_each(|listing| self.add_listing(file, listing));
        }
    }

    fn add_listing(&mut self, file: u32, Listing { dex, classes }: Listing) {
        for (class, name) in classes.iter() {
            self.classes.push(name, file);
            self.dex.definitions.push((self.dex.files.len() as u32, classes.file(class)));
        }
        self.dex.files.push(Arc::new(dex));
    }
}

/// A dex file that stands alone.
pub(crate) fn bare_dex(
    location: String,
    bytes: Bytes,
    limits: Limits,
    problems: &mut Vec<Problem>,
) -> Result<Files, Fault> {
    let mut files =
        Files::new(Arc::new(Container { location, store: Store::Single(bytes), limits }));
    for listing in list(&files.container, 0, problems)? {
        files.add_listing(0, listing);
    }
    Ok(files)
}

fn list(
    container: &Container,
    file: u32,
    problems: &mut Vec<Problem>,
) -> Result<Vec<Listing>, Fault> {
    let bytes = container.read(file).map_err(|error| error.cause)?;
    let files = Dex::open(bytes).map_err(Fault::BadDex)?;
    let mut report = |cause: String| {
        let location = container.locate(container.name(file));
        problems.push(Problem::new(ProblemKind::UnreadableClass, location, cause));
    };
    let mut listings = Vec::new();
    for dex in files {
        container.limits.check(Limit::AnnotationDepth, dex.annotation_depth() as u64)?;
        if !dex.is_intact() {
            report("it fails its checksum, so its code may not be what was built".to_owned());
        }
        let (mut classes, mut faults) = (Classes::default(), 0);
        for index in 0..dex.class_count() {
            match dex.class_name(index) {
                Ok(name) => classes.push(&name, index),
                Err(_) => faults += 1,
            }
        }
        if faults > 0 {
            report(format!("{faults} of its {} classes have no readable name", dex.class_count()));
        }
        listings.push(Listing { dex, classes });
    }
    Ok(listings)
}
