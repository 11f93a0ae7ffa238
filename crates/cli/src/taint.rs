//! `wala-rs taint`: flows from sources to sinks.

use std::path::PathBuf;

use clap::Args;
use wala::taint::Rules;

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::findings::CheckFlags;
use crate::output::Outputs;
use crate::session::{Need, Session};

/// Find data that flows from a source to a sink, such as from a request into SQL
#[derive(Args)]
#[command(after_help = "\
The built-in rules are for servlets, JAX-RS and Spring, and for private data in Android apps.
The exit code is 1 if there is a finding.

Examples:
  wala-rs taint shop.war
  wala-rs taint app.apk
  wala-rs taint shop.war --source-files shop/src -o findings.sarif
  wala-rs taint shop.jar --rules SourcesAndSinks.txt -o report.html")]
pub struct Taint {
    /// Rules in TOML, or FlowDroid's sources and sinks; repeatable [default: the built-in rules]
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
    /// How many fields deep data is told apart [default: 5]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=8))]
    depth: Option<u8>,
    #[command(flatten)]
    check: CheckFlags,
}

impl Work for Taint {
    fn inputs(&self) -> Vec<PathBuf> {
        [self.rules.clone(), self.check.common.paths()].concat()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        self.check.common.outputs(inputs)
    }

    fn announce(&self, session: &mut Session) -> Result<(), Failure> {
        session.expect(&self.check.common.program, &self.check.common.analysis, Need::PointsTo)
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure> {
        let rules = match &self.rules[..] {
            [] => Rules::built_in(),
            files => Rules::from_files(files)?,
        };
        let rules = self.depth.into_iter().fold(rules, Rules::depth);
        self.check.run(outputs, session, |analysis| analysis.taint(&rules))
    }
}
