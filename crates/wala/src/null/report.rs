//! The verdicts as text, JSON, SARIF and HTML.

use std::fmt;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::{Dereference, Dereferences, Reason, Status};
use crate::Method;
use crate::escape::{Escaped, escape};
use crate::findings::json::{StepRecord, for_page, step};
use crate::findings::{Format, sarif};
use crate::formats::{Document, Sink, buffered};

const MOST_PATHS: usize = 20;
const MOST_NAMES: usize = 3;
const ASSUMES: &str = "\"Safe\" assumes that the call graph's gaps hide no call, and that no other \
    thread, native code or unresolved reflection writes the fields concerned.";

#[derive(Serialize)]
struct Record<'a> {
    method: String,
    offset: u32,
    line: Option<u32>,
    verdict: &'static str,
    reason: &'static str,
    /// From 1, for the likeliest bug.
    #[serde(skip_serializing_if = "Option::is_none")]
    rank: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    path: Vec<StepRecord<'a>>,
}

impl Status {
    fn word(self) -> &'static str {
        match self {
            Self::Trivial => "trivial",
            Self::Local => "local",
            Self::Proved => "proved",
            Self::Unproved(reason, _) => reason.words().0,
        }
    }
}

impl<'a> Dereferences<'a> {
    /// Writes them. Text has the paths of only the first unproved ones, and SARIF has no safe ones.
    /// It buffers by itself.
    pub fn write(&self, format: Format, mut out: impl Write) -> io::Result<()> {
        buffered(&mut out, |out| match format {
            Format::Text => write!(out, "{self}"),
            Format::Json => self.write_json(out),
            Format::Sarif => {
                let level = |rule: &crate::findings::Rule| rule.cwe.map_or("note", |_| "warning");
                let mut properties = json!({"summary": self.summary(), "assumes": ASSUMES});
                properties["assumed"] = names(self.assumed()).collect();
                properties["uncalled"] = names(self.uncalled()).collect();
                sarif::write_with(&self.findings, level, Some(properties), out)
            }
            Format::Html => {
                let mut page = for_page(&self.findings);
                let list = |title: &str, methods: &mut dyn Iterator<Item = Method<'a>>| {
                    json!([
                        title,
                        Vec::from_iter(methods.map(|it| escape(&it.name()).into_owned()))
                    ])
                };
                page["notes"] = json!([self.totals(), self.share(), ASSUMES]);
                page["lists"] = json!([
                    list("Library methods that were assumed about", &mut self.assumed()),
                    list("Methods that are never called", &mut self.uncalled()),
                ]);
                self.findings.graph.write_page(&page, out)
            }
        })
    }

    fn count(&self, word: &str) -> usize {
        self.records.iter().filter(|it| it.status.word() == word).count()
    }

    fn summary(&self) -> Value {
        let counts = |words: &[&str]| {
            Map::from_iter(words.iter().map(|&it| (it.into(), self.count(it).into())))
        };
        json!({
            "dereferences": self.records.len(),
            "safe": counts(&["trivial", "local", "proved"]),
            "unproved": counts(&Reason::ALL.map(|it| it.words().0)),
        })
    }

    fn write_json(&self, out: &mut Sink) -> io::Result<()> {
        let (findings, settings) = (&self.findings, &self.options.settings);
        let mut document = Document::start(findings.kind, out)?;
        document.member("analysis", &findings.graph.settings)?;
        let options = json!({
            "at": self.options.places,
            "thin": settings.is_thin,
            "skip": settings.skip,
            "enter": settings.enter,
        });
        document.member("options", &options)?;
        document.member("complete", &findings.is_complete())?;
        document.member("assumes", &ASSUMES)?;
        document.member("summary", &self.summary())?;
        document.list("dereferences", self.iter().map(record))?;
        document.list("assumed", names(self.assumed()))?;
        document.list("uncalled", names(self.uncalled()))?;
        document.list("gaps", findings.gaps())?;
        document.finish()
    }

    fn totals(&self) -> String {
        let (all, unproved) = (self.records.len(), self.findings.findings.len());
        format!("Dereferences: {all} ({} safe, {unproved} unproved)", all - unproved)
    }

    fn share(&self) -> String {
        let (trivial, local) = (self.count("trivial"), self.count("local"));
        let (rest, safe) = (self.records.len() - trivial, local + self.count("proved"));
        // Rounded down, so that 100% means all.
        let share = |part: usize| (part * 1000).checked_div(rest).unwrap_or(1000) as f64 / 10.0;
        format!(
            "Without the {trivial} of `this` and of new objects: {:.1}% safe, {:.1}% by local tests alone",
            share(safe),
            share(local)
        )
    }
}

fn names<'a>(methods: impl Iterator<Item = Method<'a>>) -> impl Iterator<Item = String> {
    methods.map(|it| it.name())
}

fn record<'d>(it: Dereference<'d, '_>) -> Record<'d> {
    Record {
        method: it.method().name(),
        offset: it.offset(),
        line: it.line(),
        verdict: if it.is_safe() { "safe" } else { "unproved" },
        reason: it.record.status.word(),
        rank: match it.record.status {
            Status::Unproved(_, position) => Some(position + 1),
            _ => None,
        },
        path: it.path().iter().map(|it| step(it, |name| name.into())).collect(),
    }
}

impl fmt::Display for Dereferences<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (findings, is_whole) = (&self.findings.findings, self.options.places.is_empty());
        let shown = if is_whole { MOST_PATHS } else { findings.len() };
        findings.iter().take(shown).try_for_each(|it| writeln!(f, "{it}"))?;
        if let more @ 1.. = findings.len().saturating_sub(shown) {
            writeln!(f, "… and {more} more: `--at` explains any, and the other formats all\n")?;
        }
        for it in self.iter().filter(|_| !is_whole) {
            let verdict = if it.is_safe() { "safe" } else { "unproved" };
            let (method, word) = (it.method().name(), it.record.status.word());
            writeln!(f, "{verdict:8}  {}@{} ({word})", Escaped(&method), it.offset())?;
        }
        writeln!(f, "{}", self.totals())?;
        if is_whole {
            writeln!(f, "{}", self.share())?;
            for (word, title) in Reason::ALL.map(Reason::words) {
                if let count @ 1.. = self.count(word) {
                    writeln!(f, "{count:8}  {word:15}  {title}")?;
                }
            }
            write_some("Methods that are never called", self.uncalled(), f)?;
        }
        write_some("Library methods that were assumed about", self.assumed(), f)?;
        writeln!(f, "{ASSUMES}")?;
        match self.findings.is_complete() {
            true => Ok(()),
            false => writeln!(f, "Incomplete: the analysis was stopped early"),
        }
    }
}

fn write_some<'a>(
    title: &str,
    methods: impl ExactSizeIterator<Item = Method<'a>>,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    let count = methods.len();
    writeln!(f, "{title}: {count}")?;
    names(methods).take(MOST_NAMES).try_for_each(|it| writeln!(f, "  {}", Escaped(&it)))?;
    match count.saturating_sub(MOST_NAMES) {
        0 => Ok(()),
        more => writeln!(f, "  … and {more} more"),
    }
}
