//! Which gaps could hide a call to a method that the graph lacks?
//!
//! Strictly, any could. But every run on a real JDK has native and reflective gaps deep inside it,
//! and a verdict that is always `unknown` tells nothing. `docs/cli.md` gives the rule to users.

use rustc_hash::FxHashSet;

use crate::pattern::Pattern;
use crate::{CallGraph, CallKind, Gap, GapKind, Method, Role};

pub(super) struct Doubts<'g> {
    graph: &'g CallGraph,
    /// Those that could hide any method.
    general: Vec<Gap<'g>>,
}

impl<'g> Doubts<'g> {
    pub fn new(graph: &'g CallGraph) -> Self {
        let used = jdk_classes_called(graph);
        let could_hide = |gap: &Gap| match gap.kind() {
            // What these leave out shows as a missing class or member where it matters.
            GapKind::NoJdk | GapKind::ClassPath => false,
            _ if gap.role() != Role::Jdk => true,
            // `ServiceLoader` and its like load classes on their caller's behalf.
            GapKind::Reflection => gap.places().any(|it| used.contains(outermost(it.method()))),
            _ => false,
        };
        Self { graph, general: graph.gaps().filter(could_hide).collect() }
    }

    pub fn about_declared(&self) -> &[Gap<'g>] {
        &self.general
    }

    /// For a pattern that matches nothing: the classes that it names and that code needed in vain.
    pub fn about_undeclared(&self, pattern: &Pattern) -> Vec<Gap<'g>> {
        let is_named = |gap: &Gap| match gap.kind() {
            GapKind::MissingClass | GapKind::BadClass => {
                !pattern.prefix().is_empty() && pattern.may_match_in(gap.subject())
            }
            GapKind::MissingMember => pattern.matches(gap.subject()),
            _ => false,
        };
        self.graph.gaps().filter(is_named).collect()
    }
}

/// The top-level JDK classes that other code calls. `java.lang` is left out: all code calls it,
/// and a reflective call to it is a gap of the caller.
fn jdk_classes_called(graph: &CallGraph) -> FxHashSet<&str> {
    let data = &graph.data;
    let sites = data.sites.iter().filter(|site| {
        CallKind::of(site.kind) == CallKind::Direct && graph.at(site.caller).role() != Role::Jdk
    });
    let mut runs = FxHashSet::default();
    let sites = sites.filter(|site| runs.insert(site.targets.clone()));
    let callees = sites.flat_map(|site| data.targets(site)).map(|&callee| graph.at(callee));
    let classes = callees.filter(|callee| callee.role() == Role::Jdk).map(outermost);
    classes.filter(|class| !class.starts_with("java.lang.")).collect()
}

fn outermost(method: Method<'_>) -> &str {
    method.class_name().split('$').next().unwrap_or_default()
}
