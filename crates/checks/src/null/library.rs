//! What is taken as known about library methods: the summaries in `data/null.toml`, and the user's
//! lists.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use fixedbitset::FixedBitSet;
use serde::Deserialize;
use wala_callgraph::{CallGraph, MethodIndex};
use wala_code::pattern::Pattern;
use wala_ir::{FieldId, Program, Role};

use super::Options;
use super::collections::Summaries;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Facts {
    pub collections: Summaries,
    never_null: Vec<String>,
    full_arrays: Vec<String>,
    never_return: Vec<String>,
    closed: Vec<String>,
    open: Vec<String>,
    written_by_jvm: Vec<String>,
    streams: BTreeMap<String, String>,
}

pub(super) static FACTS: LazyLock<Facts> = LazyLock::new(|| {
    toml::from_str(include_str!("../../data/null.toml")).expect("the built-in facts are valid")
});

/// Some of the call graph's methods.
pub(super) struct Methods(FixedBitSet);

impl Methods {
    fn matching(graph: &CallGraph, patterns: &[String]) -> Self {
        let mut set = FixedBitSet::with_capacity(graph.methods.len());
        set.extend(patterns.iter().flat_map(|it| matching(graph, it)).map(MethodIndex::index));
        Self(set)
    }

    pub fn has(&self, method: MethodIndex) -> bool {
        self.0.contains(method.index())
    }
}

/// The reachable methods outside the application that fit a pattern.
pub fn matching<'g>(
    graph: &'g CallGraph,
    pattern: &str,
) -> impl Iterator<Item = MethodIndex> + use<'g> {
    let pattern = Pattern::new(pattern);
    let candidates = pattern.candidates(&graph.methods, |it| &it.name).map(MethodIndex::at);
    candidates.filter(move |it| {
        graph.role(*it) != Role::Application && pattern.matches(&graph.method(*it).name)
    })
}

pub(super) struct Library {
    pub never_null: Methods,
    pub full_arrays: Methods,
    pub never_return: Methods,
    /// They run no code outside the JDK.
    pub closed: Methods,
    /// The user says that they write nothing.
    pub skipped: Methods,
    pub entered: Methods,
    collections: Methods,
}

impl Library {
    pub fn new(graph: &CallGraph, options: &Options) -> Self {
        let entered = Methods::matching(graph, &options.enter);
        let mut skipped = Methods::matching(graph, &options.skip);
        skipped.0.difference_with(&entered.0);
        let mut closed = Methods::matching(graph, &FACTS.closed);
        closed.0.difference_with(&Methods::matching(graph, &FACTS.open).0);
        Self {
            never_null: Methods::matching(graph, &FACTS.never_null),
            full_arrays: Methods::matching(graph, &FACTS.full_arrays),
            never_return: Methods::matching(graph, &FACTS.never_return),
            closed,
            collections: Methods::matching(graph, &FACTS.collections.patterns()),
            skipped,
            entered,
        }
    }

    /// Whether anything about the method is taken on trust.
    pub fn assumes_about(&self, method: MethodIndex) -> bool {
        [
            &self.never_null,
            &self.full_arrays,
            &self.never_return,
            &self.closed,
            &self.skipped,
            &self.collections,
        ]
        .iter()
        .any(|it| it.has(method))
    }
}

/// Whether the field's instructions do not show all that is written to it.
pub(super) fn is_written_by_jvm(program: &Program, field: FieldId) -> bool {
    let Some(class) = program.class(program.field(field).class) else { return true };
    let name = program.internal_name(class.id);
    class.is_summarised()
        || class.role == Role::Jdk && FACTS.written_by_jvm.iter().any(|it| name.starts_with(it))
}

/// For a standard stream, the pattern of the method that replaces it.
pub(super) fn stream_setter(program: &Program, field: FieldId) -> Option<&'static str> {
    let field = program.field(field);
    let is_system = program.internal_name(field.class) == "java/lang/System";
    FACTS.streams.get(program.text(field.name)).filter(|_| is_system).map(String::as_str)
}
