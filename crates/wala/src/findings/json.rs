//! Findings as JSON, for programs and for the page.

use std::borrow::Cow;
use std::io;

use serde::Serialize;
use serde_json::{Value, json};

use super::{Finding, Findings, Step};
use crate::escape::escape;
use crate::formats::{Document, Sink};

#[derive(Serialize)]
struct RuleRecord<'a> {
    id: &'a str,
    title: &'a str,
    cwe: Option<u32>,
}

#[derive(Serialize)]
struct PlaceRecord<'a> {
    method: String,
    offset: Option<u32>,
    line: Option<u32>,
    file: &'a str,
}

#[derive(Serialize)]
pub(crate) struct StepRecord<'a> {
    #[serde(flatten)]
    place: PlaceRecord<'a>,
    action: &'a str,
    text: Option<&'a str>,
}

#[derive(Serialize)]
struct FindingRecord<'a> {
    rule: &'a str,
    #[serde(flatten)]
    end: PlaceRecord<'a>,
    source: PlaceRecord<'a>,
    path: Vec<StepRecord<'a>>,
}

pub(super) fn write(findings: &Findings, out: &mut Sink) -> io::Result<()> {
    let mut document = Document::start(findings.kind, out)?;
    document.member("analysis", &findings.graph.settings)?;
    document.member("complete", &findings.is_complete())?;
    document.list("rules", rules(findings))?;
    document.list("findings", findings.iter().map(|it| record(it, |name| name.into())))?;
    document.list("gaps", findings.gaps())?;
    document.finish()
}

/// Methods are spelled as the page spells them.
pub(crate) fn for_page(findings: &Findings) -> Value {
    json!({
        "rules": Vec::from_iter(rules(findings)),
        "findings": Vec::from_iter(findings.iter().map(|it| record(it, escape))),
        "stopped": !findings.is_complete(),
    })
}

fn rules<'a>(findings: &'a Findings) -> impl Iterator<Item = RuleRecord<'a>> {
    findings.rules().map(|rule| RuleRecord { id: &rule.id, title: &rule.title, cwe: rule.cwe })
}

fn record<'a>(finding: &'a Finding, spell: fn(&str) -> Cow<str>) -> FindingRecord<'a> {
    FindingRecord {
        rule: &finding.rule.id,
        end: place(finding.end(), spell),
        source: place(finding.start(), spell),
        path: finding.path.iter().map(|it| step(it, spell)).collect(),
    }
}

pub(crate) fn step<'a>(step: &'a Step, spell: fn(&str) -> Cow<str>) -> StepRecord<'a> {
    StepRecord { place: place(step, spell), action: &step.action, text: step.text() }
}

fn place<'a>(step: &'a Step, spell: fn(&str) -> Cow<str>) -> PlaceRecord<'a> {
    let method = spell(&step.method.name()).into_owned();
    PlaceRecord { method, offset: step.offset, line: step.line, file: &step.file }
}
