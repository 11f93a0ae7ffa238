//! Patterns of methods and of instructions, and Java's regular expressions. An input is a letter for
//! the kind, the pattern, a line break, and a name to match.

#![no_main]

use std::sync::LazyLock;

use wala_code::escape::{escape, unescape};
use wala_code::pattern::{self, class_of};
use wala_config::{Expressions, nearest};
use wala_edit::ClassFile;
use wala_fuzz::inputs::fixture;
use wala_fuzz::seeds_must;

static CLASS: LazyLock<ClassFile> = LazyLock::new(|| {
    ClassFile::parse(std::fs::read(fixture("Searched.class")).unwrap()).expect("a sound class")
});

wala_fuzz::target!(|input| {
    let Some((kind, text)) = input.split_first() else { return };
    let text = String::from_utf8_lossy(text);
    let (pattern, name) = text.split_once('\n').unwrap_or((&text, ""));
    match kind {
        b'm' => methods(pattern, name),
        b'i' => instructions(pattern),
        b'r' => expression(pattern, name),
        _ => {}
    }
});

/// The short cuts must never rule out a name that matches.
fn methods(text: &str, name: &str) {
    assert_eq!(unescape(&escape(name)), name);
    let pattern = pattern::Pattern::new(text);
    if pattern.matches(name) && name.contains('.') {
        assert!(pattern.may_match_in(class_of(name)));
        assert_eq!(pattern.candidates(&[name], |it| it), 0..1);
    }
    nearest(text, [name, pattern::without_descriptor(name)].into_iter());
}

fn instructions(text: &str) {
    let Ok(pattern) = wala_edit::Pattern::new(text) else { return seeds_must(false) };
    for code in CLASS.methods().iter().filter_map(|it| it.code().expect("sound code")) {
        let found = pattern.find(code);
        assert!(found.iter().all(|it| !it.is_empty()));
        let offsets = found.concat().into_iter().map(|it| code.original_offset(it));
        assert!(offsets.is_sorted_by(|a, b| a < b), "matches overlap");
    }
}

/// What Java's `Pattern.quote` makes of a name must match it.
fn expression(text: &str, name: &str) {
    if let Ok(expressions) = Expressions::new([text]) {
        _ = (expressions.matches(name), expressions.doubtful().count());
    }
    if (1..64).contains(&name.len()) && !name.contains("\\E") {
        assert!(Expressions::new([&*format!("\\Q{name}\\E")]).unwrap().matches(name));
    }
}
