//! `wala-rs harness`: what Android calls in an app, when, and why.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::flags::CommonFlags;
use crate::output::{Outputs, write_text};
use crate::session::{Need, Session};

/// Show an Android app's entry points in order, and why each is there
#[derive(Args)]
#[command(after_help = "\
Examples:
  wala-rs harness shop.apk
  wala-rs harness shop.apk --mapping mapping.txt -o harness.json
  wala-rs harness shop.aab --format dot | dot -Tsvg > harness.svg")]
pub struct Harness {
    #[command(flatten)]
    common: CommonFlags<Format>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Dot,
}

impl Work for Harness {
    fn inputs(&self) -> Vec<PathBuf> {
        self.common.paths()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        self.common.outputs(inputs)
    }

    fn announce(&self, session: &mut Session) -> Result<(), Failure> {
        session.expect(&self.common.program, &self.common.analysis, Need::Graph)
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure> {
        let CommonFlags { output, program, analysis, .. } = &self.common;
        let (format, run) = (output.format()?, session.analyse(program, analysis)?);
        let harness = run.graph.harness()?;
        outputs.result.write(|out| match format {
            Format::Text => write_text(&harness, out),
            Format::Json => harness.write_json(out),
            Format::Dot => harness.write_dot(out),
        })?;
        outputs.finish(run)
    }
}
