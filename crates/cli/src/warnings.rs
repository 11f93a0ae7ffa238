//! Tells of the gaps that the user can close by fixing the input or a budget, whatever the output's format.

use std::io::{self, Write};

use wala::{CallGraph, GapKind};

use crate::stats::Checked;

const MOST_OF_A_KIND: usize = 5;

pub fn print(graph: &CallGraph) {
    print_new(graph, "", &mut Vec::new());
}

/// For one of several graphs of a program. `told` has the kinds that earlier ones warned of.
pub fn print_for_row(graph: &CallGraph, told: &mut Vec<GapKind>) {
    print_new(graph, &format!("{}: ", graph.algorithm()), told);
}

fn print_new(graph: &CallGraph, whose_budget: &str, told: &mut Vec<GapKind>) {
    let mut out = io::stderr().lock();
    for gap in graph.gaps().filter(|gap| gap.kind() == GapKind::Budget) {
        _ = writeln!(out, "warning: {whose_budget}{gap}");
    }
    let mut is_new = |kind| {
        let is_new = !told.contains(&kind);
        told.push(kind);
        is_new
    };
    for kind in [
        GapKind::NoJdk,
        GapKind::ClassPath,
        GapKind::BadClass,
        GapKind::BadMethod,
        GapKind::BadSignature,
    ] {
        let mut gaps = graph.gaps().filter(|gap| gap.kind() == kind).peekable();
        if gaps.peek().is_none() || !is_new(kind) {
            continue;
        }
        for gap in gaps.by_ref().take(MOST_OF_A_KIND) {
            _ = writeln!(out, "warning: {gap}");
        }
        if let more @ 1.. = gaps.count() {
            _ = writeln!(out, "warning: and {more} more ({kind}): `--format json` lists every gap");
        }
    }
    let is_library = |gap: &wala::Gap| gap.remedy().is_some_and(|it| it.starts_with("--lib"));
    let mut missing =
        graph.gaps().filter(|gap| gap.kind() == GapKind::MissingClass && is_library(gap));
    if let Some(first) =
        missing.next().filter(|gap| gap.role() != wala::Role::Jdk && is_new(gap.kind()))
    {
        let more = match missing.filter(|gap| gap.role() != wala::Role::Jdk).count() {
            0 => String::new(),
            more => format!(" (and {more} more)"),
        };
        _ = writeln!(out, "warning: {first}{more}; `--lib` adds dependencies");
    }
}

/// The budget that ran out during a check, if it had sufficed for the graph.
pub fn print_overrun(graph: &CallGraph, checked: &Checked) {
    if let Some(gap) = checked.gaps.first().filter(|_| graph.is_complete() && !checked.is_complete)
    {
        _ = writeln!(io::stderr(), "warning: {gap}");
    }
}

/// The first few, and how many more there are.
pub fn print_some(warnings: &[String]) {
    let (mut out, mut warnings) = (io::stderr().lock(), warnings.iter());
    for warning in warnings.by_ref().take(2 * MOST_OF_A_KIND) {
        _ = writeln!(out, "warning: {warning}");
    }
    if let more @ 1.. = warnings.count() {
        _ = writeln!(out, "warning: and {more} more");
    }
}
