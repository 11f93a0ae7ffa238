//! `wala-rs null`: dereferences proved safe, and the rest.

use std::path::PathBuf;

use clap::Args;
use wala::null::Options;

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::findings::CheckFlags;
use crate::output::Outputs;
use crate::session::{Need, Session};

/// Prove that dereferences cannot meet a null, and explain the rest
#[derive(Args)]
#[command(after_help = "\
The exit code is 1 if a dereference is unproved, which need not be a bug.

Examples:
  wala-rs null shop.jar
  wala-rs null shop.jar --at com.shop.Cart:27
  wala-rs null shop.jar --source-files shop/src -o report.html
  wala-rs null bcel.jar --entry-file entryPoints_bcel.txt --thin -o verdicts.json")]
pub struct Null {
    /// Check only this place: CLASS:LINE or METHOD@OFFSET; repeatable
    #[arg(long, value_name = "PLACE")]
    at: Vec<String>,
    /// Follow only the producers of each value: faster, and it proves less
    #[arg(long)]
    thin: bool,
    /// Library methods that are taken to write nothing; repeatable
    #[arg(long, value_name = "PATTERN")]
    skip: Vec<String>,
    /// Library methods to analyse as precisely as the application; repeatable
    #[arg(long, value_name = "PATTERN")]
    enter: Vec<String>,
    #[command(flatten)]
    check: CheckFlags,
}

impl Work for Null {
    fn inputs(&self) -> Vec<PathBuf> {
        self.check.common.paths()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        self.check.common.outputs(inputs)
    }

    fn announce(&self, session: &mut Session) -> Result<(), Failure> {
        session.expect(&self.check.common.program, &self.check.common.analysis, Need::PointsTo)
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure> {
        let options = self.at.iter().fold(Options::new().thin(self.thin), Options::at);
        let options =
            self.enter.iter().fold(self.skip.iter().fold(options, Options::skip), Options::enter);
        options.check(session.program(&self.check.common.program)?)?;
        self.check.run(outputs, session, |analysis| analysis.dereferences(&options))
    }
}
