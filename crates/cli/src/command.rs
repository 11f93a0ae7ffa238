//! The commands that do work, and how one or several of them run.

use std::path::PathBuf;

use clap::Parser;

use crate::failure::Failure;
use crate::output::Outputs;
use crate::session::Session;
use crate::{
    cg, compare, constants, edit, find, harness, ir, learn, null, pts, slice, table, taint,
    typestate, why,
};

#[derive(Parser)]
#[command(name = "wala-rs")]
pub enum Command {
    Cg(cg::Cg),
    Why(why::Why),
    Compare(compare::Compare),
    Table(table::Table),
    Ir(ir::Ir),
    Pts(pts::Pts),
    Constants(constants::Constants),
    Taint(taint::Taint),
    Typestate(typestate::Typestate),
    Learn(learn::Learn),
    Null(null::Null),
    Slice(slice::Slice),
    Harness(harness::Harness),
    Find(find::Find),
    Edit(edit::Edit),
}

/// How a command that did its work ends. Of several, the last here counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Done = 0,
    /// A check has findings, `why` or `find` found nothing, or `compare` found a difference.
    Negative = 1,
    /// A budget ran out.
    Incomplete = 3,
}

/// What every command can do.
pub trait Work {
    /// The files that it reads, and that no command may write over.
    fn inputs(&self) -> Vec<PathBuf>;

    /// Checks where it is to write, before any work is spent.
    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure>;

    /// Checks its settings, and tells what it will need of an analysis that it may share.
    fn announce(&self, _: &mut Session) -> Result<(), Failure> {
        Ok(())
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure>;
}

impl Command {
    fn work(&self) -> &dyn Work {
        match self {
            Self::Cg(command) => command,
            Self::Why(command) => command,
            Self::Compare(command) => command,
            Self::Table(command) => command,
            Self::Ir(command) => command,
            Self::Pts(command) => command,
            Self::Constants(command) => command,
            Self::Taint(command) => command,
            Self::Typestate(command) => command,
            Self::Learn(command) => command,
            Self::Null(command) => command,
            Self::Slice(command) => command,
            Self::Harness(command) => command,
            Self::Find(command) => command,
            Self::Edit(command) => command,
        }
    }
}

/// In their order, up to the first that fails. `files` are those of the config that asks for them.
pub fn run_all(commands: &[Command], files: &[PathBuf]) -> Result<Outcome, Failure> {
    run_in(commands, files, &mut Session::default())
}

/// As [`run_all`], in a session that the caller looks at afterwards.
pub fn run_in(
    commands: &[Command],
    files: &[PathBuf],
    session: &mut Session,
) -> Result<Outcome, Failure> {
    let all = prepare(commands, files, session)?;
    commands.iter().zip(&all).try_fold(Outcome::Done, |worst, (command, outputs)| {
        // A name that is not found may be in what was left out.
        let outcome =
            command.work().run(outputs, session).inspect_err(|_| session.warn_of_unread());
        Ok(worst.max(outcome?))
    })
}

/// Checks all their outputs and settings, and does no work.
pub fn prepare(
    commands: &[Command],
    files: &[PathBuf],
    session: &mut Session,
) -> Result<Vec<Outputs>, Failure> {
    let inputs =
        Vec::from_iter(commands.iter().flat_map(|it| it.work().inputs()).chain(files.to_vec()));
    let all = commands.iter().map(|command| command.work().outputs(&inputs));
    let all = all.collect::<Result<Vec<_>, _>>()?;
    Outputs::check_apart(&all)?;
    commands.iter().try_for_each(|command| command.work().announce(session))?;
    Ok(all)
}
