//! Findings for people.

use std::fmt;

use super::{Finding, Findings, Step};
use crate::escape::{Escaped, Printable};

const MOST_STARTS: usize = 5;

impl<'a> fmt::Display for Findings<'a> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ends = |it: &Finding<'a>| (it.end().method, it.end().offset);
        let end_alike = |a: &Finding<'a>, b: &Finding<'a>| a.rule == b.rule && ends(a) == ends(b);
        for alike in self.findings.chunk_by(end_alike) {
            write_alike(alike, f)?;
        }
        write!(f, "Findings: {}", self.findings.len())?;
        let mut separator = " (";
        for rule in &self.rules {
            if let count @ 1.. = self.iter().filter(|it| it.rule.id == rule.id).count() {
                write!(f, "{separator}{count} {}", Printable(&rule.id))?;
                separator = ", ";
            }
        }
        writeln!(f, "{}", if self.is_empty() { "" } else { ")" })?;
        match self.is_complete() {
            true => Ok(()),
            false => writeln!(f, "Incomplete: the analysis was stopped early"),
        }
    }
}

/// Findings of one rule and one end need one fix, so the shortest path stands for them all.
fn write_alike(alike: &[Finding], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let shortest = (0..alike.len()).min_by_key(|&at| alike[at].path.len()).unwrap_or_default();
    write!(f, "{}", alike[shortest])?;
    let others = alike[..shortest].iter().chain(&alike[shortest + 1..]);
    let mut starts = Vec::from_iter(others.map(|it| it.start().place()));
    if starts.len() > MOST_STARTS {
        let more = starts.drain(MOST_STARTS..).count();
        starts.push(format!("and {more} more"));
    }
    if !starts.is_empty() {
        writeln!(f, "  also from {}", Printable(&starts.join(", ")))?;
    }
    writeln!(f)
}

/// A heading as a compiler would write it, and the path below. Steps on one line share its text.
impl fmt::Display for Finding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (rule, end) = (&self.rule, self.end());
        let cwe = rule.cwe.map(|cwe| format!(", CWE-{cwe}")).unwrap_or_default();
        let heading = format!("{}{}: {} [{}{cwe}]", end.file, end.position(), rule.title, rule.id);
        writeln!(f, "{}", Printable(&heading))?;
        let on_one_line = |a: &Step, b: &Step| a.method == b.method && a.position() == b.position();
        for steps in self.path.chunk_by(on_one_line) {
            let step = &steps[0];
            let class = step.method.class().name();
            let method = format!(
                "{}.{}",
                class.rsplit('.').next().unwrap_or_default(),
                step.method.simple_name()
            );
            writeln!(f, "  {} in {}", Printable(&step.place()), Escaped(&method))?;
            if let Some(text) = &step.text {
                writeln!(f, "    | {}", Printable(&text.replace('\t', " ")))?;
            }
            steps.iter().try_for_each(|step| writeln!(f, "    {}", Printable(&step.action)))?;
        }
        Ok(())
    }
}

impl Step<'_> {
    /// Such as `Cart.java:12`.
    pub(crate) fn place(&self) -> String {
        format!("{}{}", self.file().file_name().unwrap_or_default().display(), self.position())
    }

    fn position(&self) -> String {
        match (self.line, self.offset) {
            (Some(line), _) => format!(":{line}"),
            (None, Some(offset)) => format!("@{offset}"),
            (None, None) => String::new(),
        }
    }
}
