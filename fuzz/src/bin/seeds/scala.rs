//! The signatures of the programs that the tests of `wala-scala` compile.

use std::path::Path;

use wala_classpath::{Allowance, ZipFile, map};
use wala_fuzz::bundle::Files;
use wala_fuzz::scala::pickle_of;
use wala_testkit::scala::{Version, compile, library};
use wala_testkit::{Packing, files_under, write_files, zip_bytes};

use crate::read_text;

pub fn pickles(fixtures: &Path) -> Vec<Vec<u8>> {
    let files = compiled(fixtures, "scala2", Version::Scala213, &["Types.scala"]);
    let seeds = files.iter().map(|(name, bytes)| seed(name, ".class", &pickle_of(bytes)?));
    seeds.flatten().collect()
}

pub fn tasty_files(fixtures: &Path) -> Vec<Vec<u8>> {
    let files = compiled(fixtures, "scala3", Version::Scala3, &["Types.scala", "Three.scala"]);
    files.iter().filter_map(|(name, bytes)| seed(name, ".tasty", bytes)).collect()
}

fn seed(name: &str, ending: &str, signature: &[u8]) -> Option<Vec<u8>> {
    Some([name.strip_suffix(ending)?.as_bytes(), b"\n", signature].concat())
}

/// Also leaves the files among the fixtures, and a jar of them with the core of Scala's library.
fn compiled(fixtures: &Path, name: &str, version: Version, sources: &[&str]) -> Files {
    let texts = sources.iter().map(|it| read_text(&format!("crates/scala/tests/scala/{it}")));
    let texts = Vec::from_iter(texts);
    let sources = Vec::from_iter(sources.iter().copied().zip(texts.iter().map(String::as_str)));
    let files = files_under(compile(version, &sources));
    write_files(fixtures.join(name), &files);

    let is_core = |name: &str| {
        let simple = name.strip_prefix("scala/").unwrap_or("/");
        !simple.contains(|it| matches!(it, '/' | '2'..='9')) && !simple.contains("$mc")
    };
    let jar = map(&library(version)[0])
        .and_then(|it| ZipFile::open(it, Allowance::default()))
        .expect("Scala's library");
    let mut all = files.clone();
    for file in 0..jar.file_count() {
        if let Some(name) = jar.name(file).filter(|name| is_core(name)) {
            all.push((name.to_owned(), jar.read(file).expect("a sound jar").to_vec()));
        }
    }
    write_files(fixtures, &[(format!("{name}.jar"), zip_bytes(&all, Packing::Stored))]);
    files
}
