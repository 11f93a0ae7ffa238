//! The built-in summaries of the Java library and of servlets' attributes.

use std::sync::LazyLock;

use serde::Deserialize;

use super::Summary;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    summary: Vec<Entry>,
}

/// Each of `methods` in each of `classes`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    classes: Vec<String>,
    methods: Vec<Line>,
}

/// Method patterns, split by spaces, and their flows, split by commas.
type Line = (String, String);

static BUILT_IN: LazyLock<Vec<Summary>> = LazyLock::new(|| {
    let file: File = toml::from_str(include_str!("../../data/summaries.toml"))
        .expect("the built-in summaries are valid");
    let summary = |classes: &[String], (names, flows): &Line| Summary {
        methods: classes
            .iter()
            .flat_map(|class| names.split_whitespace().map(move |name| format!("{class}.{name}")))
            .collect(),
        flows: flows
            .split_terminator(',')
            .map(|flow| flow.parse().expect("the built-in flows are valid"))
            .collect(),
    };
    let entries = file.summary.iter();
    entries.flat_map(|it| it.methods.iter().map(|line| summary(&it.classes, line))).collect()
});

pub(super) fn built_in() -> &'static [Summary] {
    &BUILT_IN
}
