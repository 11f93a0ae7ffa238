//! Which gaps could hide a call to a method that the graph lacks?
//!
//! Strictly, any could. But every run on a real JDK has native and reflective gaps deep inside it,
//! and a verdict that is always `unknown` tells nothing. Where the JDK runs code on its caller's
//! behalf, as `ServiceLoader` does, the gap is the caller's, and so it counts.

use crate::pattern::Pattern;
use crate::{CallGraph, Gap, GapKind, Role};

/// The gaps that could hide any method.
pub(super) fn about_any_method(graph: &CallGraph) -> Vec<Gap<'_>> {
    // What these two leave out shows as a missing class or member where it matters.
    let is_indirect = |gap: &Gap| matches!(gap.kind(), GapKind::NoJdk | GapKind::ClassPath);
    graph.gaps().filter(|gap| gap.role() != Role::Jdk && !is_indirect(gap)).collect()
}

/// For a pattern that matches nothing: what it names and reachable code needed in vain.
pub(super) fn about_undeclared<'g>(graph: &'g CallGraph, pattern: &Pattern) -> Vec<Gap<'g>> {
    let is_named = |gap: &Gap| match gap.kind() {
        GapKind::MissingClass | GapKind::BadClass => {
            !pattern.prefix().is_empty() && pattern.may_match_in(gap.subject())
        }
        GapKind::MissingMember => pattern.matches(gap.subject()),
        _ => false,
    };
    graph.gaps().filter(is_named).collect()
}
