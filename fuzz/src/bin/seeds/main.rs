//! Makes each target's first inputs from this repository's own sources: `seeds FOLDER TARGET…`.

mod android;
mod archive;
mod image;
mod java;
mod scala;
mod text;

use std::env;
use std::path::{Path, PathBuf};

// The crates below are built with calls to its counters.
use libfuzzer_sys as _;
use wala_fuzz::bundle::Files;
use wala_testkit::{repository_root, write_files, write_jar};

fn main() {
    let mut arguments = env::args().skip(1);
    let folder = PathBuf::from(arguments.next().expect("a folder for the seeds"));
    let fixtures = &folder.join("fixtures");
    write_fixtures(fixtures);
    for target in arguments.filter(|target| !folder.join(target).exists()) {
        let seeds = match &*target {
            "archive" => archive::archives(),
            "patterns" => text::patterns(fixtures),
            "text" => text::files(fixtures),
            "class" => java::classes(),
            "dex" => android::dex_files(),
            "jimage" => image::images(),
            "pickle" => scala::pickles(fixtures),
            "resources" => android::packages(),
            "tasty" => scala::tasty_files(fixtures),
            _ => panic!("there is no target {target}"),
        };
        let numbered = seeds.into_iter().enumerate().map(|(at, seed)| (at.to_string(), seed));
        write_files(folder.join(target), &Files::from_iter(numbered));
    }
}

fn write_fixtures(folder: &Path) {
    write_files(folder, &[("shop.jar", read("examples/shop.jar"))]);
    write_jar(folder.join("android.jar"), &[java::empty_class("android/content/Context")]);
    write_jar(folder.join("shadowing.jar"), &["java/lang/Own", "extra/Own"].map(java::empty_class));
}

/// A file of the repository.
fn read(path: &str) -> Vec<u8> {
    std::fs::read(repository_root().join(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}

fn read_text(path: &str) -> String {
    String::from_utf8(read(path)).expect("text")
}
