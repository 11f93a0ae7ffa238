//! `wala-rs run`: all that a config file asks for.

use std::path::PathBuf;

use clap::{ArgMatches, Args};
use wala_config::{Document, Group, Setting, Task};

use crate::batch::Batch;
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
    pub config: PathBuf,
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    analysis: AnalysisFlags,
}

impl Run {
    pub fn run(&self, matches: &ArgMatches) -> Result<Outcome, Failure> {
        let document = configured::read(&self.config)?;
        // With an input, the file is tried on that one program.
        if !document.batch.is_empty() && self.program.inputs.is_empty() {
            let flags = configured::typed_flags(matches);
            return Batch::configured(&self.config, &document.batch, &flags)?.run();
        }
        let (commands, files) = self.commands(document, matches)?;
        run_all(&commands, &files)
    }

    /// What its file asks for, and the files that this is made of.
    pub fn commands(
        &self,
        document: Document,
        matches: &ArgMatches,
    ) -> Result<(Vec<Command>, Vec<PathBuf>), Failure> {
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
