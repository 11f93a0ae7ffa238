//! Which gaps could hide a call to a method that the graph lacks?
//!
//! Strictly, any could. But every run on a real JDK has native and reflective gaps deep inside it,
//! and most libraries have some too: a verdict that is always `unknown` tells nothing. Where the JDK
//! runs code on its caller's behalf, as `ServiceLoader` does, the gap is the caller's.

use crate::pattern::Pattern;
use crate::{CallGraph, Gap, GapKind, Role};

/// The gaps that could hide a method of a class.
///
/// Those of the application could hide any. Those of a library could hide the application's, which
/// libraries call back, and their own package's. Reflection in one could also reach any class that
/// has objects.
pub(super) fn about_class<'g>(graph: &'g CallGraph, class: &str, role: Role) -> Vec<Gap<'g>> {
    fn package(class: &str) -> &str {
        class.rsplit_once('.').map_or("", |(package, _)| package)
    }
    let has_objects = graph.matching(&format!("{class}.<init>")).next().is_some();
    let could_hide = |gap: &Gap| match (gap.role(), gap.kind()) {
        // What these two leave out shows as a missing class or member where it matters.
        (Role::Jdk, _) | (_, GapKind::NoJdk | GapKind::ClassPath) => false,
        (_, kind) if !kind.can_hide_calls() => false,
        (Role::Application, _) => true,
        _ if role == Role::Application => true,
        (_, GapKind::Reflection | GapKind::Dynamic | GapKind::Native) if has_objects => true,
        _ => gap.places().any(|place| package(place.method().class_name()) == package(class)),
    };
    graph.gaps().filter(could_hide).collect()
}

/// For a pattern that matches nothing: what it names and reachable code needed in vain.
pub(super) fn about_undeclared<'g>(graph: &'g CallGraph, pattern: &Pattern) -> Vec<Gap<'g>> {
    let is_named = |gap: &Gap| match gap.kind() {
        GapKind::MissingClass | GapKind::BadClass | GapKind::ExcludedClass => {
            !pattern.prefix().is_empty() && pattern.may_match_in(gap.subject())
        }
        GapKind::MissingMember => pattern.matches(gap.subject()),
        _ => false,
    };
    graph.gaps().filter(is_named).collect()
}
