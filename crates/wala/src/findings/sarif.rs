//! Findings as a log of SARIF 2.1.0, the OASIS standard that code hosts and editors read.

use std::io::{self, Write};
use std::path::{MAIN_SEPARATOR, Path};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::{Finding, Findings, Rule, Step};
use crate::formats::Sink;
use crate::{Gap, GapKind, Role};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const RESERVED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'$');

pub(super) fn write(findings: &Findings, out: &mut Sink) -> io::Result<()> {
    write_with(findings, |_| "error", None, out)
}

/// With a level for each rule, and a property bag for the run.
pub(crate) fn write_with(
    findings: &Findings,
    level: fn(&Rule) -> &'static str,
    properties: Option<Value>,
    out: &mut Sink,
) -> io::Result<()> {
    let gaps = findings.gaps().filter(|it| it.role() != Role::Jdk || it.kind() == GapKind::Budget);
    let mut run = json!({
        "tool": {"driver": {
            "name": "wala-rs",
            "version": env!("CARGO_PKG_VERSION"),
            "rules": Vec::from_iter(findings.rules().map(|it| rule(it, level(it)))),
        }},
        "invocations": [{
            "executionSuccessful": findings.is_complete(),
            "toolExecutionNotifications": Vec::from_iter(gaps.map(notification)),
        }],
        "results": Vec::from_iter(findings.iter().map(|it| result(it, &findings.rules, level(&it.rule)))),
    });
    if let Some(properties) = properties {
        run["properties"] = properties;
    }
    let log = json!({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]});
    serde_json::to_writer_pretty(&mut *out, &log)?;
    out.write_all(b"\n")
}

fn rule(rule: &Rule, level: &str) -> Value {
    // Code hosts know a weakness by this tag.
    let cwe = rule.cwe.map(|cwe| ["security".to_owned(), format!("external/cwe/cwe-{cwe:03}")]);
    let mut record = json!({
        "id": rule.id,
        "shortDescription": {"text": rule.title},
        "defaultConfiguration": {"level": level},
        "properties": {"tags": Vec::from_iter(cwe.into_iter().flatten())},
    });
    if let Some(cwe) = rule.cwe {
        record["helpUri"] = format!("https://cwe.mitre.org/data/definitions/{cwe}.html").into();
    }
    record
}

fn notification(gap: Gap) -> Value {
    let level = if gap.kind() == GapKind::Budget { "error" } else { "note" };
    json!({"level": level, "message": message(&format!("{}: {gap}", gap.kind()))})
}

fn result(finding: &Finding, rules: &[Rule], level: &str) -> Value {
    let step = |step: &Step| {
        let mut location = location(step);
        location["message"] = message(&step.action);
        json!({"location": location})
    };
    let (rule, start) = (&finding.rule, finding.start().place());
    json!({
        "ruleId": rule.id,
        "ruleIndex": rules.iter().position(|it| it.id == rule.id),
        "level": level,
        "message": message(&format!("{}, by a path from {start}.", rule.title)),
        "locations": [location(finding.end())],
        "codeFlows": [{"threadFlows": [{"locations": Vec::from_iter(finding.path.iter().map(step))}]}],
    })
}

/// Square brackets would make a link (§3.11.6), and braces a placeholder (§3.11.5).
fn message(text: &str) -> Value {
    let text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

fn location(step: &Step) -> Value {
    let mut physical = json!({"artifactLocation": {"uri": uri(step.file())}});
    if let Some(line) = step.line.filter(|&line| line > 0) {
        physical["region"] = json!({"startLine": line});
        if let Some(text) = &step.text {
            physical["region"]["snippet"] = json!({"text": text});
        }
    }
    json!({
        "physicalLocation": physical,
        "logicalLocations": [{"fullyQualifiedName": step.method.name(), "kind": "function"}],
    })
}

fn uri(file: &Path) -> String {
    let path =
        file.strip_prefix(".").unwrap_or(file).to_string_lossy().replace(MAIN_SEPARATOR, "/");
    let encoded = utf8_percent_encode(path.trim_start_matches('/'), RESERVED);
    format!("{}{encoded}", if file.is_absolute() { "file:///" } else { "" })
}
