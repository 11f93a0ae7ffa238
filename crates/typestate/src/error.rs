//! What stops learning. The first line of a message says what failed; the others what to try.

use std::io;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    File(#[from] wala_config::Fault),
    #[error(
        "{} is not an experiment\n  give a Java file, with a class that extends wala.learn.Experiment",
        .0.display()
    )]
    NotAnExperiment(PathBuf),
    #[error("cannot find {}\n  check the path", .0.display())]
    Missing(PathBuf),
    #[error("cannot start {program}: {cause}\n  {advice}")]
    Start { program: String, cause: io::Error, advice: &'static str },
    #[error(
        "{} does not compile:{}\n  give what it depends on with `--lib`",
        path.display(),
        quoted(messages)
    )]
    Compile { path: PathBuf, messages: String },
    #[error(
        "Maven cannot fetch Robolectric:{}\n  \
         `--robolectric` takes a folder with its jars, which docs/learning.md describes",
        quoted(.0)
    )]
    Fetch(String),
    #[error(
        "{} has no jar named {lacks}\n  docs/learning.md says what a folder for Robolectric holds",
        folder.display()
    )]
    NoRobolectric { folder: PathBuf, lacks: &'static str },
    #[error("cannot write {}: {cause}\n  check the path and its permissions", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("the experiment is broken: {cause}{}", quoted(printed))]
    Broken { cause: String, printed: String },
    #[error("the driver {0}\n  docs/learning.md describes the line protocol")]
    Garbled(String),
    #[error("the driver {how} before it was ready{}", quoted(printed))]
    NotReady { how: String, printed: String },
    #[error(
        "the driver {how} each of {tries} times that it ran `{word}`{}\n  \
         keep the experiment from trying a callin where it blocks or ends the process",
        quoted(printed)
    )]
    NoAnswer { how: String, tries: usize, word: String, printed: String },
    #[error(
        "{name} answers the same inputs in two ways:\n    {}\n    {}\n  \
         give it a longer time-out, one name for callbacks that race, or a callin for each environment",
        traces[0],
        traces[1]
    )]
    Contradiction { name: String, traces: [String; 2] },
}

/// What another program printed, on lines of its own.
fn quoted(text: &str) -> String {
    text.trim_end().lines().map(|line| format!("\n  | {}", line.replace('\t', "    "))).collect()
}
