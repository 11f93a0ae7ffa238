//! `wala-rs compare`: what is in only one of two graphs or traces.

use std::path::PathBuf;

use clap::Args;
use wala::Comparison;

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::flags::{OutputFlags, Report};
use crate::keep;
use crate::output::{Outputs, write_text};
use crate::session::Session;

/// List the methods and edges that are in only one of two saved graphs or traces
#[derive(Args)]
#[command(after_help = "\
The exit code is 1 if they differ.

Examples:
  wala-rs compare before.json after.json
  wala-rs edit shop.jar --trace -o traced.jar && java -jar traced.jar
  wala-rs compare wala-trace.txt graph.json")]
pub struct Compare {
    /// A graph in the json, tsv, methods or probe format, a trace, or JDK 17's list of touched
    /// methods; it may be gzipped
    a: PathBuf,
    /// Another, in any of those forms
    b: PathBuf,
    #[command(flatten)]
    output: OutputFlags<Report>,
}

impl Work for Compare {
    fn inputs(&self) -> Vec<PathBuf> {
        // Its sides may be what an earlier command of the same run writes.
        Vec::new()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        self.output.outputs(&[inputs, &[self.a.clone(), self.b.clone()]].concat())
    }

    fn run(&self, outputs: &Outputs, _: &mut Session) -> Result<Outcome, Failure> {
        let (format, comparison) =
            (self.output.format()?, keep(Comparison::from_files(&self.a, &self.b)?));
        outputs.result.write(|out| match format {
            Report::Text => write_text(comparison, out),
            Report::Json => comparison.write_json(out),
        })?;
        Ok(if comparison.differs() { Outcome::Negative } else { Outcome::Done })
    }
}
