//! Writes a [`Slice`] for people, as lines, and as JSON.

use std::fmt;
use std::io::{self, Write};

use serde::Serialize;
use wala_checks::slice::Statement;

use super::Slice;
use crate::escape::{Printable, escape};
use crate::formats::{Document, buffered};
use crate::{Algorithm, Role};

/// The text shows so many of the application's methods, and so many runs of lines in each.
const MOST_METHODS: usize = 40;
const MOST_RUNS: usize = 16;
/// A slice with more of the JDK's methods has most likely met objects that all its users share.
const MANY_IN_THE_JDK: usize = 1000;

#[derive(Serialize)]
struct CriterionRecord<'a> {
    at: &'a [String],
    forward: bool,
    thin: bool,
    exceptions: bool,
}

#[derive(Serialize)]
struct MethodRecord<'a> {
    method: &'a str,
    role: Role,
    lines: Vec<u32>,
    offsets: Vec<u32>,
}

impl Slice<'_> {
    /// Writes one `CLASS:LINE` a line, in byte order. It buffers by itself.
    pub fn write_lines(&self, mut out: impl Write) -> io::Result<()> {
        let lines = self.lines().map(|(class, line)| format!("{}:{line}", escape(class)));
        let mut lines = Vec::from_iter(lines);
        lines.sort();
        buffered(&mut out, |out| lines.iter().try_for_each(|line| writeln!(out, "{line}")))
    }

    /// Writes all of it as a JSON document. It buffers by itself.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        let options = self.criterion.options;
        let criterion = CriterionRecord {
            at: &self.criterion.places,
            forward: options.is_forward,
            thin: options.is_thin,
            exceptions: options.follows_exceptions,
        };
        buffered(&mut out, |out| {
            let mut document = Document::start("slice", out)?;
            document.member("analysis", &self.graph.settings)?;
            document.member("criterion", &criterion)?;
            document.member("complete", &self.is_complete())?;
            document.list("methods", self.methods())?;
            document.list("gaps", self.gaps())?;
            document.finish()
        })
    }

    fn methods(&self) -> impl Iterator<Item = MethodRecord<'_>> {
        let record = |alike: &[Statement]| {
            let method = self.graph.at(alike[0].method);
            let mut lines = Vec::from_iter(alike.iter().filter_map(|it| it.line));
            lines.sort_unstable();
            lines.dedup();
            let offsets = alike.iter().map(|it| it.offset).collect();
            MethodRecord { method: method.name(), role: method.role(), lines, offsets }
        };
        self.statements.chunk_by(|a, b| a.method == b.method).map(record)
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// As `3, 5-7`.
fn runs(numbers: &[u32]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    let mut runs = Vec::from_iter(runs.take(MOST_RUNS + 1));
    runs.get_mut(MOST_RUNS).into_iter().for_each(|last| *last = "…".to_owned());
    runs.join(", ")
}

impl fmt::Display for Slice<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let options = self.criterion.options;
        writeln!(
            f,
            "{}{} slice from {}{}",
            if options.is_thin { "thin " } else { "" },
            if options.is_forward { "forward" } else { "backward" },
            Printable(&self.criterion.places.join(", ")),
            if self.is_complete() { "" } else { " (incomplete)" },
        )?;
        let methods = Vec::from_iter(self.methods());
        let of = |role| methods.iter().filter(move |method| method.role == role);
        let roles =
            [(Role::Application, "application"), (Role::Library, "libraries"), (Role::Jdk, "JDK")];
        for (role, name) in roles.into_iter().filter(|it| of(it.0).next().is_some()) {
            let lines = counted(of(role).map(|method| method.lines.len()).sum(), "line");
            writeln!(f, "  {name:<12} {lines} in {}", counted(of(role).count(), "method"))?;
        }
        if of(Role::Application).next().is_some() {
            writeln!(f)?;
        }
        let mut is_cut = methods.len() > of(Role::Application).take(MOST_METHODS).count();
        for method in of(Role::Application).take(MOST_METHODS) {
            let (noun, numbers) = match &*method.lines {
                [] => ("offset", &method.offsets),
                _ => ("line", &method.lines),
            };
            let (plural, runs) = (if numbers.len() == 1 { "" } else { "s" }, runs(numbers));
            is_cut |= runs.ends_with('…');
            let name = escape(crate::pattern::without_descriptor(method.method));
            writeln!(f, "{name}  {noun}{plural} {runs}")?;
        }
        if let more @ 1.. = of(Role::Application).skip(MOST_METHODS).count() {
            writeln!(f, "and {more} more")?;
        }
        let is_coarse =
            matches!(self.graph.algorithm(), Algorithm::ZeroCfa | Algorithm::ZeroOneCfa);
        if is_coarse && of(Role::Jdk).count() > MANY_IN_THE_JDK {
            let hint = "`--algo 0-1-container-cfa` keeps collections apart";
            writeln!(f, "\nmuch of this may have come in through the JDK's heap\n{hint}")?;
        }
        if is_cut {
            writeln!(f, "\n`--format lines` lists every line")?;
        }
        Ok(())
    }
}
