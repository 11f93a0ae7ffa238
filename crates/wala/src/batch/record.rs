//! What became of one program, as `record.json` has it.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// How the work on a program ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Outcome {
    /// All was done, with the exit code 0.
    Done,
    /// All was done, with the exit code 1: a check has findings, say.
    Negative,
    /// A budget ran out, and what was found is written.
    Incomplete,
    /// It is missing or damaged, or the config does not fit it.
    Error,
    /// It went far past a budget, and was stopped.
    Stopped,
    /// Its process died twice. That is a fault of wala-rs, unless the system killed it.
    Crashed,
}

impl Outcome {
    /// Whether all that the config asks for was done.
    pub fn is_complete(self) -> bool {
        matches!(self, Self::Done | Self::Negative)
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// What became of one program: a row of the summary.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub(super) schema: u32,
    /// Of wala-rs.
    pub(super) version: String,
    pub(super) program: String,
    pub(super) folder: String,
    pub(super) outcome: Outcome,
    pub(super) message: Option<String>,
    #[serde(flatten)]
    pub(super) figures: Figures,
    pub(super) seconds: f64,
    pub(super) stamp: Option<Vec<[u64; 2]>>,
}

/// What the program's process reports: the sizes of its first graph, and all its findings.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Figures {
    pub methods: Option<u64>,
    pub app_methods: Option<u64>,
    pub edges: Option<u64>,
    pub gaps: Option<u64>,
    pub findings: Option<u64>,
    pub peak_bytes: Option<u64>,
}

impl Record {
    /// Its line in the list.
    pub fn program(&self) -> &str {
        &self.program
    }

    /// The folder with its outputs, within the batch's.
    pub fn folder(&self) -> &Path {
        Path::new(&self.folder)
    }

    /// How the work ended.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// What went wrong, for people.
    pub fn message(&self) -> Option<&str> {
        self.message.as_deref()
    }

    /// Those of the summary's counts that it has, by their columns' names: `methods`,
    /// `app_methods`, `edges`, `gaps`, `findings` and `peak_bytes`.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let Figures { methods, app_methods, edges, gaps, findings, peak_bytes } = self.figures;
        let names = ["methods", "app_methods", "edges", "gaps", "findings", "peak_bytes"];
        let counts =
            names.into_iter().zip([methods, app_methods, edges, gaps, findings, peak_bytes]);
        counts.filter_map(|(name, count)| Some((name, count?)))
    }

    /// How long its process ran.
    pub fn time(&self) -> Duration {
        Duration::try_from_secs_f64(self.seconds).unwrap_or_default()
    }
}
