//! `wala-rs run`: all that a config file asks for.

use std::path::PathBuf;

use clap::{ArgMatches, Args};
use wala_config::{Group, Key, Task};

use crate::command::Command;
use crate::configured::{self, from_file};
use crate::failure::Failure;
use crate::flags::{AnalysisFlags, ProgramFlags};

/// Do all that a config file asks for, on one loaded program
#[derive(Args)]
#[command(after_help = "\
The file's keys are the flags' names, and each table such as [[cg]] or [[why]] is a command.
Commands with the same settings share one analysis. Inputs and flags given here win over the file.

Examples:
  wala-rs run wala.toml
  wala-rs run configs/library.toml shop.jar --lib lib")]
pub struct Run {
    /// A file in TOML, or in WALAFacade's HOCON
    #[arg(value_name = "CONFIG")]
    config: PathBuf,
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    analysis: AnalysisFlags,
}

impl Run {
    pub fn commands(&self, matches: &ArgMatches) -> Result<Vec<Command>, Failure> {
        let document = configured::read(&self.config)?;
        let (output, shared): (Vec<_>, Vec<_>) =
            document.settings.into_iter().partition(|it| matches!(it.key.group, Group::Output(_)));
        let (stats, output): (Vec<_>, Vec<_>) =
            output.into_iter().partition(|it| it.key.name == "stats");
        let mut tasks = document.tasks;
        if tasks.is_empty() || !output.is_empty() {
            tasks.insert(0, Task { command: "cg", settings: output });
        }
        let analyses =
            |task: &&mut Task| Key::named("stats").is_some_and(|it| it.fits(Some(task.command)));
        tasks
            .iter_mut()
            .find(analyses)
            .into_iter()
            .for_each(|first| first.settings.extend(stats.clone()));
        let command = |task: &Task| {
            let given =
                [configured::typed_flags(matches), from_file(&task.settings), from_file(&shared)];
            configured::parse(task.command, &self.config, &given.concat())
        };
        tasks.iter().map(command).collect()
    }
}
