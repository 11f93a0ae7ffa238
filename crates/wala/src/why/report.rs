//! Writes an [`Explanation`] as text and as JSON.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::{self, Write};

use serde::Serialize;

use super::{Answer, Explanation, Finding, Verdict};
use crate::escape::{Escaped, Printable};
use crate::formats::{Document, buffered};
use crate::{CallKind, Gap, ReachableMethod};

const MOST_GAPS_SHOWN: usize = 5;

#[derive(Serialize)]
struct TargetRecord<'a> {
    method: &'a str,
    verdict: Verdict,
    pattern: &'a str,
    jar: Option<&'a str>,
    coordinates: Option<&'a str>,
    path: Vec<Step<'a>>,
    /// Without their places, which the document's own `gaps` has.
    gaps: Vec<GapSummary<'a>>,
    note: Option<String>,
}

/// A method of a chain, with its call to the next one.
#[derive(Serialize)]
struct Step<'a> {
    method: &'a str,
    jar: &'a str,
    coordinates: Option<&'a str>,
    offset: Option<u32>,
    line: Option<u32>,
    kind: Option<CallKind>,
}

#[derive(Serialize)]
struct GapSummary<'a> {
    kind: &'a str,
    subject: &'a str,
    cause: &'a str,
}

impl<'g> Explanation<'g> {
    /// Writes it as a JSON document. It buffers by itself.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        buffered(&mut out, |out| {
            let mut document = Document::start("why", out)?;
            document.list("targets", self.answers.iter().map(|answer| self.record(answer)))?;
            document.list("gaps", self.graph.gaps())?;
            document.finish()
        })
    }

    fn record<'a>(&'a self, answer: &'a Answer<'g>) -> TargetRecord<'a> {
        let gaps = self.gaps(answer).iter().map(|gap| GapSummary {
            kind: gap.data.kind.name(),
            subject: gap.subject(),
            cause: gap.cause(),
        });
        TargetRecord {
            method: &answer.name,
            verdict: self.verdict(answer),
            pattern: &answer.pattern,
            jar: answer.home.as_ref().map(|(jar, _)| jar.as_str()),
            coordinates: answer.home.as_ref().and_then(|(_, it)| it.as_deref()),
            path: self.path(answer),
            gaps: gaps.collect(),
            note: self.note(answer),
        }
    }

    fn path(&self, answer: &Answer<'g>) -> Vec<Step<'g>> {
        let Finding::Reached(target) = answer.finding else { return Vec::new() };
        let last = |method: ReachableMethod<'g>| Step {
            method: method.name(),
            jar: method.jar_name(),
            coordinates: method.coordinates(),
            offset: None,
            line: None,
            kind: None,
        };
        let calls = self.chains.to(target.index).into_iter().map(|site| Step {
            offset: Some(site.offset),
            line: site.line,
            kind: Some(CallKind::of(site.kind)),
            ..last(self.graph.at(site.caller))
        });
        calls.chain([last(target)]).collect()
    }

    fn note(&self, answer: &Answer<'g>) -> Option<String> {
        Some(match &answer.finding {
            Finding::Reached(target) => {
                let root =
                    self.chains.to(target.index).first().map_or(target.index, |it| it.caller);
                self.graph.data.entry_points.binary_search(&root).err()?;
                "the JVM starts this chain by itself".to_owned()
            }
            Finding::NotReachedInJdk => {
                "a saved graph does not say whether the JDK has such a method".to_owned()
            }
            Finding::Abstract => {
                "it is abstract: ask about its implementations, with `*` for the class".to_owned()
            }
            Finding::Damaged(cause) => format!("its class cannot be loaded: {cause}"),
            Finding::Missing(_) => {
                "the program lacks it, but reachable code may call it".to_owned()
            }
            Finding::NotReached(_) | Finding::Absent => return None,
        })
    }
}

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut doubted = BTreeMap::new();
        for answer in &self.answers {
            write!(f, "{}: {}", self.verdict(answer), Escaped(&answer.name))?;
            match &answer.home {
                Some((jar, coordinates)) => {
                    writeln!(f, " in {}", Home(jar, coordinates.as_deref()))?
                }
                None => writeln!(f)?,
            }
            self.note(answer).iter().try_for_each(|note| writeln!(f, "  {}", Printable(note)))?;
            for (depth, step) in self.path(answer).iter().enumerate() {
                writeln!(f, "  {} {step}", if depth == 0 { "  " } else { "->" })?;
            }
            match answer.finding {
                Finding::Missing(_) => write_gaps(self.gaps(answer), f)?,
                _ if !self.gaps(answer).is_empty() => _ = doubted.insert(answer.class(), answer),
                _ => {}
            }
        }
        let doubts = doubted.into_values().flat_map(|answer| self.gaps(answer));
        let doubts: BTreeSet<_> = doubts.map(|gap| std::ptr::from_ref(gap.data)).collect();
        if doubts.is_empty() {
            return Ok(());
        }
        writeln!(f, "\nThe gaps that could hide a call to what is unknown:")?;
        let gaps = self.graph.gaps().filter(|gap| doubts.contains(&std::ptr::from_ref(gap.data)));
        write_gaps(&Vec::from_iter(gaps), f)
    }
}

fn write_gaps(gaps: &[Gap], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    for gap in gaps.iter().take(MOST_GAPS_SHOWN) {
        writeln!(f, "  {}: {gap}", gap.kind())?;
        gap.places().take(1).try_for_each(|place| writeln!(f, "    in {place}"))?;
    }
    match gaps.len().saturating_sub(MOST_GAPS_SHOWN) {
        0 => Ok(()),
        more => writeln!(f, "  and {more} more, which the JSON format lists"),
    }
}

impl fmt::Display for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}  [{}]", Escaped(self.method), Home(self.jar, self.coordinates))?;
        match (self.line, self.offset) {
            (Some(line), _) => write!(f, " line {line}")?,
            (None, Some(offset)) => write!(f, " offset {offset}")?,
            (None, None) => {}
        }
        let unusual = self.kind.filter(|&kind| kind != CallKind::Direct);
        unusual.map_or(Ok(()), |kind| write!(f, ", {kind}"))
    }
}

struct Home<'a>(&'a str, Option<&'a str>);

impl fmt::Display for Home<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", Printable(self.0))?;
        self.1.map_or(Ok(()), |coordinates| write!(f, " ({})", Printable(coordinates)))
    }
}
