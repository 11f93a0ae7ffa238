//! The built-in summaries: of the Java library, of servlets' attributes, and of Android.

use std::sync::LazyLock;

use serde::Deserialize;

use super::{Summary, Transfer};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    summary: Vec<Entry>,
}

/// Each of `methods` and `callbacks` in each of `classes`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    classes: Vec<String>,
    #[serde(default)]
    methods: Vec<Line>,
    #[serde(default)]
    callbacks: Vec<Line>,
}

/// Method patterns, split by spaces, and their flows, split by commas.
type Line = (String, String);

#[derive(Default)]
pub(super) struct Library {
    pub methods: Vec<Summary>,
    /// What it gives to the methods that override these, and what it does with their results.
    pub callbacks: Vec<Summary>,
}

pub(super) static JAVA: LazyLock<Library> =
    LazyLock::new(|| read(include_str!("../../data/summaries.toml")));
pub(super) static ANDROID: LazyLock<Library> =
    LazyLock::new(|| read(include_str!("../../data/android.toml")));

fn read(text: &str) -> Library {
    let file: File = toml::from_str(text).expect("the built-in summaries are valid");
    let mut library = Library::default();
    for Entry { classes, methods, callbacks } in &file.summary {
        library.methods.extend(methods.iter().map(|it| summary(classes, it)));
        library.callbacks.extend(callbacks.iter().map(|it| summary(classes, it)));
    }
    library
}

fn summary(classes: &[String], (names, flows): &Line) -> Summary {
    Summary {
        methods: classes
            .iter()
            .flat_map(|class| names.split_whitespace().map(move |name| format!("{class}.{name}")))
            .collect(),
        flows: flows
            .split_terminator(',')
            .map(|flow| Transfer::built_in(flow).expect("the built-in flows are valid"))
            .collect(),
    }
}
