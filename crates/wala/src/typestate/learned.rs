//! The result of learning, and its files.

use std::fmt;
use std::io::{self, Write};
use std::time::{Duration, SystemTime};

use wala_typestate::learner::{Outcome, Stop};
use wala_typestate::protocol::{State, Target};
use wala_typestate::{Outline, reports};

use super::Protocol;
use crate::formats::buffered;

/// A protocol, with the queries that led to it. It prints as a summary for people.
#[derive(Debug, Clone)]
pub struct Learned {
    pub(super) protocol: Protocol,
    pub(super) outline: Outline,
    pub(super) outcome: Outcome,
    pub(super) resumed: u64,
    pub(super) date: SystemTime,
    pub(super) time: Duration,
}

/// A file that tells of learning. All but the first are as DroidStar writes them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `NAME.toml`
    Protocol,
    /// `NAME-diagram.gv`, for Graphviz.
    Diagram,
    /// `NAME-data.txt`: the time, and the counts of queries.
    Data,
    /// `NAME-log.txt`: the queries with their answers.
    Log,
}

impl Learned {
    /// If learning was stopped early, what it did not try is allowed, and may lead anywhere.
    pub fn protocol(&self) -> &Protocol {
        &self.protocol
    }

    /// `false` if a limit or a cancellation ended learning.
    pub fn is_complete(&self) -> bool {
        self.outcome.stop.is_none()
    }

    /// The counts of queries, by their names in [`Format::Data`].
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.outcome.counts.named().into_iter()
    }

    /// Signs that the experiment or its bound should be changed.
    pub fn warnings(&self) -> Vec<String> {
        let (protocol, counts) = (&self.protocol.automaton, self.outcome.counts);
        let mut warnings = Vec::from_iter(self.outcome.stop.map(|stop| {
            match stop {
                Stop::States => {
                    "it has more states than `--max-states`; if it counts its callins, limit them"
                }
                Stop::Queries => {
                    "it needs more queries than `--max-queries`; a run with more resumes"
                }
                Stop::Cancelled => "learning was cancelled",
            }
            .to_owned()
        }));
        let drifts = |state: &&State| matches!(state.wait, Some(Target::State(_)));
        warnings.extend(protocol.states.iter().filter(drifts).map(|state| {
            format!(
                "time alone changes the state {}; a callback may be unreported, or late",
                state.name
            )
        }));
        let is_legal =
            |callin| protocol.states.iter().flat_map(|it| &it.callins).any(|it| it.0 == callin);
        let callins = protocol.callins.iter().enumerate().filter(|it| !is_legal(it.0));
        warnings
            .extend(callins.map(|(_, it)| format!("the callin {} fails in every state", it.name)));
        warnings.extend((counts.refuted > 0).then(|| {
            "some of its states differ only beyond the bound, so others may too; raise `--bound`".into()
        }));
        warnings.extend((counts.retried > 0).then(|| {
            "an answer contradicted another, and was settled by running it again".to_owned()
        }));
        warnings.into_iter().map(|warning| format!("{}: {warning}", protocol.name)).collect()
    }

    /// Such as `Timer-diagram.gv`.
    pub fn file_name(&self, format: Format) -> String {
        let ending = match format {
            Format::Protocol => ".toml",
            Format::Diagram => "-diagram.gv",
            Format::Data => "-data.txt",
            Format::Log => "-log.txt",
        };
        format!("{}{ending}", self.protocol.name())
    }

    /// Writes one of its files. It buffers by itself.
    pub fn write(&self, format: Format, mut out: impl Write) -> io::Result<()> {
        let protocol = &self.protocol.automaton;
        buffered(&mut out, |out| match format {
            Format::Protocol if self.is_complete() => write!(out, "{protocol}"),
            Format::Protocol => {
                write!(out, "# Incomplete: learning was stopped early.\n{protocol}")
            }
            Format::Diagram => reports::diagram(protocol, out),
            Format::Data => reports::data(protocol, &self.outcome, (self.date, self.time), out),
            Format::Log => reports::log(&self.outline, &self.outcome, out),
        })
    }
}

impl fmt::Display for Learned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (protocol, counts) = (&self.protocol.automaton, self.outcome.counts);
        let (states, bound) = (protocol.states.len(), protocol.bound.unwrap_or(self.outline.bound));
        let plural = if states == 1 { "" } else { "s" };
        write!(f, "{}: {states} state{plural} at bound {bound}, ", protocol.name)?;
        write!(f, "from {} queries and {} to confirm", counts.run, counts.confirming)?;
        match self.resumed {
            0 => writeln!(f)?,
            resumed => writeln!(f, ", {resumed} of them answered in an earlier run")?,
        }
        for state in &protocol.states {
            let is_illegal = |at: &usize| state.callins.iter().all(|it| it.0 != *at);
            let illegal = (0..protocol.callins.len()).filter(is_illegal);
            let illegal = Vec::from_iter(illegal.map(|at| &*protocol.callins[at].name));
            let illegal =
                if illegal.is_empty() { "nothing".to_owned() } else { illegal.join(", ") };
            writeln!(f, "  {} forbids {illegal}", state.name)?;
        }
        f.write_str(if self.is_complete() {
            ""
        } else {
            "Incomplete: learning was stopped early\n"
        })
    }
}
