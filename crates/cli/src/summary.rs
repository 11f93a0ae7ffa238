//! The text that `cg` writes for people. It fits a screen, and is the same on every run.

use std::io::{self, Write};

use indicatif::HumanCount;
use wala::android::ComponentKind;
use wala::{CallGraph, EntryRule, Gap, ReachableMethod, Role};

use crate::flags::{AnalysisFlags, ProgramFlags};
use crate::session::Analysed;
use crate::shell::quote;

const COLUMNS: usize = 100;

pub fn write(
    run: &Analysed,
    shown: &CallGraph,
    program: &ProgramFlags,
    analysis: &AnalysisFlags,
    out: &mut dyn Write,
) -> io::Result<()> {
    let report = [heading(run, program), counts(shown), gaps(shown)];
    let report =
        report.map(|lines| lines.iter().map(|line| clipped(line) + "\n").collect::<String>());
    let next: String =
        next(run.graph, program, analysis).iter().map(|it| format!("  {it}\n")).collect();
    out.write_all(format!("{}\nNext:\n{next}", report.join("\n")).as_bytes())
}

fn heading(run: &Analysed, program: &ProgramFlags) -> Vec<String> {
    let inputs = [program.scope.as_slice(), &program.inputs].concat();
    let inputs = and_more(quote(&inputs[0]), inputs.len());
    let jdk = run.program.jdk_version().map_or("no JDK".to_owned(), |it| format!("JDK {it}"));
    let first = run.graph.entry_points().next().map(short_name).unwrap_or_default();
    let mut entries = and_more(first, run.graph.entry_points().len());
    if let (EntryRule::Android, Ok(harness)) = (run.graph.entry_rule(), run.graph.harness()) {
        let declared = || harness.components().filter(|it| it.kind() != ComponentKind::Fragment);
        let first = declared().next().map_or("none".to_owned(), |it| it.to_string());
        entries = and_more(first, declared().count().max(1));
    }
    let rule = match run.graph.entry_rule() {
        EntryRule::Android => "the app's components",
        EntryRule::Manifest => "the manifest's main class",
        EntryRule::EveryMain => "every main, as no manifest names one",
        EntryRule::Public => "every public method, as there is no main",
        _ => "--entry",
    };
    vec![
        format!("Call graph by {}, with {jdk}, of {inputs}", run.graph.algorithm()),
        format!("Starting from {rule}: {entries}"),
    ]
}

fn counts(graph: &CallGraph) -> Vec<String> {
    let counts = graph.counts();
    let [methods, app_methods, edges, poly_calls, casts] = [
        counts.methods(),
        counts.app_methods(),
        counts.edges(),
        counts.poly_calls(),
        counts.may_fail_casts(),
    ]
    .map(|count| HumanCount(count).to_string());
    vec![
        format!("Reachable methods: {methods}, with {app_methods} in the application"),
        format!(
            "Edges: {edges}; calls with several targets: {poly_calls}; casts that may fail: {casts}"
        ),
    ]
}

pub fn gaps(graph: &CallGraph) -> Vec<String> {
    let (hiding, erasing): (Vec<_>, Vec<_>) =
        graph.gaps().partition(|gap| gap.kind().can_hide_calls());
    let mut lines = gaps_of("Gaps, where calls may be missing", &hiding);
    lines.extend(gaps_of("Erased Scala types, where calls may be too many", &erasing));
    if lines.is_empty() { vec!["Gaps: none".to_owned()] } else { lines }
}

fn gaps_of(title: &str, gaps: &[Gap]) -> Vec<String> {
    if gaps.is_empty() {
        return Vec::new();
    }
    let [application, libraries, jdk] = [Role::Application, Role::Library, Role::Jdk]
        .map(|role| HumanCount(gaps.iter().filter(|gap| gap.role() == role).count() as u64));
    let mut lines = vec![format!(
        "{title}: {application} in the application, {libraries} in libraries, {jdk} in the JDK"
    )];
    // The user can do little about those in the JDK, so they are only counted.
    lines.extend(
        gaps.iter().find(|it| it.role() != Role::Jdk).into_iter().flat_map(|it| describe(*it)),
    );
    lines
}

fn describe(gap: Gap) -> Vec<String> {
    let place = gap.places().next().map(|place| {
        let line = place.line().map(|line| format!(" line {line}")).unwrap_or_default();
        and_more(format!("in {}{line}", short_name(place.method())), gap.places().len())
    });
    let remedy = gap.remedy().map(|setting| format!("try `{setting}`"));
    let details = Vec::from_iter(place.into_iter().chain(remedy)).join("; ");
    let details = (!details.is_empty()).then(|| format!("    {details}"));
    [format!("  nearest: {}: {gap}", gap.kind())].into_iter().chain(details).collect()
}

/// Commands that repeat this run's flags, and so work when pasted.
fn next(graph: &CallGraph, program: &ProgramFlags, analysis: &AnalysisFlags) -> Vec<String> {
    let opened = program.words().join(" ");
    let analysed = [program.words(), analysis.words()].concat().join(" ");
    let mut commands = vec![
        format!("wala-rs cg {analysed} --only app --format methods"),
        format!("wala-rs cg {analysed} -o report.html"),
    ];
    if let Some(method) = example(graph).map(|method| quote(short_name(method))) {
        commands.push(format!("wala-rs why {analysed} --to {method}"));
        commands.push(format!("wala-rs ir {opened} --method {method}"));
    }
    commands
}

/// A method of the application that makes a good question: one that is called, and has a short
/// name from the source.
fn example(graph: &CallGraph) -> Option<ReachableMethod<'_>> {
    let entries: Vec<_> = graph.entry_points().collect();
    let is_ordinary = |method: &ReachableMethod| {
        method.role() == Role::Application
            && !method.name()[method.class_name().len()..].contains(['<', '$'])
            && entries.binary_search(method).is_err()
    };
    let ordinary =
        graph.methods().filter(|method| !method.is_made_by_analysis()).filter(is_ordinary);
    ordinary.min_by_key(|method| method.name().len()).or(entries.first().copied())
}

fn short_name(method: ReachableMethod) -> String {
    let mut name = method.to_string();
    name.truncate(name.rfind('(').unwrap_or(name.len()));
    name
}

fn and_more(first: String, count: usize) -> String {
    match count {
        0 | 1 => first,
        _ => format!("{first} and {} more", HumanCount(count as u64 - 1)),
    }
}

/// Cuts the middle out of a long line, since both its ends tell something.
pub fn clipped(line: &str) -> String {
    let length = line.chars().count();
    if length <= COLUMNS {
        return line.to_owned();
    }
    let (start, end) = (COLUMNS * 3 / 5, COLUMNS * 2 / 5 - 3);
    line.chars().take(start).chain("...".chars()).chain(line.chars().skip(length - end)).collect()
}
