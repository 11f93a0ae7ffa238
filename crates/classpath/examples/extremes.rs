//! Prints how near some archives come to each limit, as docs/limits.md gives it.
//!
//!     cargo run --release -p wala-classpath --example extremes -- ARCHIVE…

use std::collections::{BTreeMap, HashMap};
use std::env;
use std::error::Error;
use std::path::Path;

use bytes::Bytes;
use wala_bytecode::ClassFile;
use wala_classpath::{Allowance, Limit, ZipFile, map};
use wala_dex::Dex;

type Outcome = Result<(), Box<dyn Error>>;

#[derive(Default)]
struct Survey {
    /// For each limit, the largest value and where it is.
    largest: BTreeMap<&'static str, (u64, String)>,
    /// Of all the archives together, so that a hierarchy goes on into libraries and the JDK.
    supertypes: HashMap<String, Vec<String>>,
    classes: usize,
}

impl Survey {
    fn note(&mut self, limit: Limit, value: usize, place: &str) {
        let largest = self.largest.entry(limit.name()).or_default();
        if value as u64 > largest.0 {
            *largest = (value as u64, place.to_owned());
        }
    }

    fn archive(&mut self, bytes: Bytes, allowance: Allowance, place: &str) -> Outcome {
        let (size, mut unpacked) = (bytes.len(), 0);
        let zip = ZipFile::open_whole(bytes, allowance)?;
        self.note(Limit::Entries, zip.file_count(), place);
        self.note(Limit::Nesting, place.matches("!/").count(), place);
        for file in 0..zip.file_count() {
            let place = format!("{place}!/{}", zip.name(file).unwrap_or_default());
            let length = zip.packed_file(file)?.size as usize;
            unpacked += length;
            let ending = place.rsplit('.').next().unwrap_or_default();
            let is_archive = ["jar", "war", "apk"].contains(&ending);
            self.note(
                if is_archive { Limit::ArchiveSize } else { Limit::FileSize },
                length,
                &place,
            );
            let outcome = match ending {
                "class" => self.class(zip.read(file)?, &place),
                "dex" => self.dex(zip.read(file)?, &place),
                _ if is_archive => {
                    self.archive(zip.read_archive(file)?, zip.allowance_for(file), &place)
                }
                _ => Ok(()),
            };
            outcome.unwrap_or_else(|error| eprintln!("{place}: {error}"));
        }
        self.note(Limit::Growth, unpacked.div_ceil(size), place);
        Ok(())
    }

    fn class(&mut self, bytes: Bytes, place: &str) -> Outcome {
        let class = ClassFile::parse(bytes)?;
        self.note(Limit::AnnotationDepth, class.depths().annotations, place);
        self.note(Limit::SignatureDepth, class.depths().signatures, place);
        let above = class.super_class().into_iter().chain(class.interfaces());
        let above = above.flat_map(|it| class.pool().class_name(it)).map(String::from);
        self.supertypes.insert(class.name()?.into(), above.collect());
        self.classes += 1;
        Ok(())
    }

    fn dex(&mut self, bytes: Bytes, place: &str) -> Outcome {
        for dex in Dex::open(bytes)? {
            self.note(Limit::AnnotationDepth, dex.annotation_depth(), place);
            for index in 0..dex.class_count() {
                let class = dex.class(index)?;
                let above = class.superclass.into_iter().chain(dex.interfaces(&class)?);
                let above = above.flat_map(|it| dex.internal_name(it)).map(String::from);
                self.supertypes.insert(dex.class_name(index)?.into(), above.collect());
                self.classes += 1;
            }
        }
        Ok(())
    }

    /// Takes each class out as it measures it, which ends a circle.
    fn depth(&mut self, name: &str, known: &mut HashMap<String, usize>) -> usize {
        if let Some(above) = self.supertypes.remove(name) {
            let depth = above.iter().map(|it| self.depth(it, known) + 1).max().unwrap_or(0);
            self.note(Limit::HierarchyDepth, depth, name);
            known.insert(name.to_owned(), depth);
        }
        known.get(name).copied().unwrap_or(0)
    }
}

fn main() {
    let mut survey = Survey::default();
    for path in env::args().skip(1) {
        let bytes = map(Path::new(&path)).map_err(Box::from);
        let outcome = bytes.and_then(|it| survey.archive(it, Allowance::default(), &path));
        outcome.unwrap_or_else(|error| eprintln!("{path}: {error}"));
    }
    let (names, mut known) = (Vec::from_iter(survey.supertypes.keys().cloned()), HashMap::new());
    names.iter().for_each(|name| _ = survey.depth(name, &mut known));
    println!("{} classes", survey.classes);
    for (limit, (value, place)) in survey.largest {
        println!("{limit}\t{value}\t{place}");
    }
}
