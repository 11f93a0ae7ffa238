//! What ends a command with exit code 2.

use std::io;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Library(#[from] wala::Error),
    #[error(transparent)]
    Config(#[from] wala_config::Fault),
    #[error("{} does not suit `{command}`: {cause}\n  a flag wins over the file", file.display())]
    Unfit { file: PathBuf, command: String, cause: String },
    #[error("{0} goes by types, and has no points-to sets\n  choose 0-1cfa or a finer algorithm")]
    NoPointsTo(wala::Algorithm),
    #[error("no analysis is left for the `stats` at the top of {}\n  take it out", .0.display())]
    UnusedStats(PathBuf),
    #[error(
        "{} asks for a batch, to which `--{flag}` cannot apply\n  put that setting in the file",
        file.display()
    )]
    FlagForBatch { file: PathBuf, flag: &'static str },
    #[error("`edit` needs a place for its result\n  name one with `-o`")]
    NoOutput,
    #[error(
        "there is nothing to learn\n  give an experiment in Java, or a command with `--driver`"
    )]
    NoExperiment,
    #[error("`learn` writes several files\n  name a folder for them with `-o`")]
    NoFolder,
    #[error("there is no protocol to check\n  name a file or a folder with `--protocol`")]
    NoProtocol,
    #[error("cannot write {}: {cause}\n  {}", path.display(), advice(cause))]
    Write { path: PathBuf, cause: io::Error },
    #[error("will not write over {}: {reason}\n  choose another name", path.display())]
    Overwrite { path: PathBuf, reason: &'static str },
    #[error(
        "the name {} asks for a format that this command does not write\n  \
         choose one with `--format`: {choices}",
        path.display()
    )]
    Ending { path: PathBuf, choices: String },
    #[error(
        "{} is a saved graph, so {surplus} cannot apply\n  \
         give the graph alone, or the program in its place",
        path.display()
    )]
    SavedGraph { path: PathBuf, surplus: String },
}

fn advice(cause: &io::Error) -> &'static str {
    match cause.kind() {
        io::ErrorKind::NotFound => "create its folder first",
        io::ErrorKind::IsADirectory => "name a file in it",
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "make room, or write less",
        _ => "check the path and its permissions",
    }
}
