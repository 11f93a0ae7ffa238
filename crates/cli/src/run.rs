//! `wala-rs run`: all that a config file asks for.

use std::path::PathBuf;

use clap::{ArgMatches, Args};
use wala_config::{Document, Group, Setting, Task};

use crate::command::{Command, Outcome, run_all};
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
    pub analysis: AnalysisFlags,
}

impl Run {
    pub fn run(&self, matches: &ArgMatches) -> Result<Outcome, Failure> {
        let (commands, files) = self.commands(matches, |_| Ok(()))?;
        run_all(&commands, &files)
    }

    /// What the file asks for once `adapt` has changed it, and the files that it is made of.
    pub fn commands(
        &self,
        matches: &ArgMatches,
        adapt: impl FnOnce(&mut Document) -> Result<(), Failure>,
    ) -> Result<(Vec<Command>, Vec<PathBuf>), Failure> {
        let mut document = configured::read(&self.config)?;
        adapt(&mut document)?;
        let is_for_graph =
            |it: &Setting| matches!(it.key.group, Group::Output(_)) && it.key.fits(Some("cg"));
        let (output, shared): (Vec<_>, Vec<_>) =
            document.settings.into_iter().partition(is_for_graph);
        let (stats, output): (Vec<_>, Vec<_>) =
            output.into_iter().partition(|it| it.key.name == "stats");
        let mut tasks = document.tasks;
        if tasks.is_empty() || !output.is_empty() {
            tasks.insert(0, Task { command: "cg", settings: output });
        }
        if let Some(stats) = stats.into_iter().next() {
            let is_free = |task: &&mut Task| {
                stats.key.fits(Some(task.command))
                    && task.settings.iter().all(|it| it.key != stats.key)
            };
            let unused = || Failure::UnusedStats(self.config.clone());
            tasks.iter_mut().find(is_free).ok_or_else(unused)?.settings.push(stats);
        }
        let command = |task: &Task| {
            let given =
                [configured::typed_flags(matches), from_file(&task.settings), from_file(&shared)];
            configured::parse(task.command, &self.config, &given)
        };
        Ok((tasks.iter().map(command).collect::<Result<_, _>>()?, document.files))
    }
}
