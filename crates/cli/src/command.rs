//! The commands that do work, and how one or several of them run.

use clap::Parser;

use crate::failure::Failure;
use crate::output::Outputs;
use crate::session::Session;
use crate::{cg, compare, ir, pts, why};

#[derive(Parser)]
#[command(name = "wala-rs")]
pub enum Command {
    Cg(cg::Cg),
    Why(why::Why),
    Compare(compare::Compare),
    Ir(ir::Ir),
    Pts(pts::Pts),
}

/// How a command that did its work ends. Of several, the last here counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Done = 0,
    /// `why` reached nothing, or `compare` found a difference.
    Negative = 1,
    /// A budget ran out.
    Incomplete = 3,
}

/// What every command can do.
pub trait Work {
    /// Checks where it is to write, before any work is spent.
    fn outputs(&self) -> Result<Outputs, Failure>;

    /// Tells what it will need of an analysis that it may share.
    fn announce(&self, _: &mut Session) {}

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure>;
}

impl Command {
    fn work(&self) -> &dyn Work {
        match self {
            Self::Cg(command) => command,
            Self::Why(command) => command,
            Self::Compare(command) => command,
            Self::Ir(command) => command,
            Self::Pts(command) => command,
        }
    }
}

/// In their order, up to the first that fails.
pub fn run_all(commands: Vec<Command>) -> Result<Outcome, Failure> {
    let all = commands.iter().map(|command| command.work().outputs());
    let all = all.collect::<Result<Vec<_>, _>>()?;
    Outputs::check_apart(&all)?;
    let mut session = Session::default();
    commands.iter().for_each(|command| command.work().announce(&mut session));
    commands.iter().zip(&all).try_fold(Outcome::Done, |worst, (command, outputs)| {
        Ok(worst.max(command.work().run(outputs, &mut session)?))
    })
}
