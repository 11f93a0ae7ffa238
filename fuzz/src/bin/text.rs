//! The text files that users hand in. An input is a letter for the kind, and then the file.

#![no_main]

use std::io::sink;
use std::path::Path;

use wala::Comparison;
use wala_classpath::JdkChoice;
use wala_config::{Document, Scope, Text, decode};
use wala_fuzz::inputs::{fixture, open, scratch};
use wala_fuzz::program;

// `patch` exports no way to these that does not run `javac`.
#[allow(dead_code)]
#[path = "../../../crates/patch/src/descriptor.rs"]
mod descriptor;
#[allow(dead_code)]
#[path = "../../../crates/patch/src/excerpt.rs"]
mod excerpt;
#[allow(dead_code)]
#[path = "../../../crates/patch/src/tokens.rs"]
mod tokens;

type Result<T> = std::result::Result<T, wala_edit::Error>;

wala_fuzz::target!(|input| {
    let Some((kind, file)) = input.split_first() else { return };
    let (text, _) = decode(file.to_vec());
    let is_sound = match kind {
        b'c' if !includes_from_elsewhere(&text) => Document::read(&scratch("a.conf", file)).is_ok(),
        b'g' => graph(&scratch("graph", file)).is_some(),
        b'j' => snippet(&text).is_some(),
        b'k' => wala::typestate::Protocol::parse(&text).is_ok(),
        b'm' => mapping(&text).is_some(),
        b'p' => wala::edit::Patches::from_file(scratch("patches.toml", file)).is_ok(),
        b'r' => wala::taint::Rules::parse(&text).is_ok(),
        b's' => Scope::read(&scratch("scope.txt", file)).is_ok(),
        b't' => signature(&text).is_some(),
        _ => false,
    };
    wala_fuzz::seeds_must(is_sound);
});

/// Whether a config may name a file to include that lies outside the working folder.
fn includes_from_elsewhere(text: &str) -> bool {
    let text = Text::new(Path::new(""), text).content;
    text.split_once("include").is_some_and(|(_, rest)| rest.contains(['/', '\\']))
}

/// JSON, TSV, ProBe's format, a trace, or a list of methods.
fn graph(path: &Path) -> Option<()> {
    Comparison::from_files(path, fixture("graph.tsv")).ok()?.write_json(sink()).ok()
}

fn mapping(text: &str) -> Option<()> {
    let mut class_path = open(fixture("shrunk.dex"), &[], JdkChoice::None)?;
    class_path
        .restore_names(Path::new("mapping.txt"), text)
        .ok()
        .map(|()| program::exercise(class_path))
}

fn snippet(text: &str) -> Option<()> {
    let code = excerpt::Excerpt::alone("snippet", text);
    let tokens = tokens::Tokens::of(&code).ok()?;
    tokens.declared();
    (0..tokens.len()).for_each(|at| _ = (tokens.opens_class(at), tokens.is_simple_name(at)));
    Some(())
}

fn signature(text: &str) -> Option<()> {
    _ = (descriptor::classes_in(text).count(), descriptor::shown(text));
    descriptor::split_method(text).map(drop)
}
