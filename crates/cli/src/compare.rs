//! `wala-rs compare`: what is in only one of two graphs or traces.

use std::path::PathBuf;

use clap::Args;
use wala::Comparison;

use crate::failure::Failure;
use crate::flags::Report;
use crate::output::{Destination, choose_format, write_text};
use crate::{Outcome, keep};

/// List the methods and edges that are in only one of two saved graphs or traces
#[derive(Args)]
#[command(after_help = "\
The exit code is 1 if they differ.

Examples:
  wala-rs compare before.json after.json
  java -Xint -XX:+UnlockDiagnosticVMOptions -XX:+LogTouchedMethods \\
       -XX:+PrintTouchedMethodsAtExit -jar shop.jar > run.txt
  wala-rs compare run.txt graph.json")]
pub struct Compare {
    /// A graph in the json, tsv or methods format, or JDK 17's list of touched methods
    a: PathBuf,
    /// Another, in any of those forms
    b: PathBuf,
    /// What to write [default: by the ending of -o, else text]
    #[arg(long, value_name = "NAME")]
    format: Option<Report>,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Compare {
    pub fn run(self) -> Result<Outcome, Failure> {
        let inputs = [self.a, self.b];
        let output = Destination::new(self.output.as_deref(), &inputs)?;
        let format = choose_format(self.format, self.output.as_deref())?;
        let comparison = keep(Comparison::of_files(&inputs[0], &inputs[1])?);
        output.write(|out| match format {
            Report::Text => write_text(comparison, out),
            Report::Json => comparison.write_json(out),
        })?;
        Ok(if comparison.differs() { Outcome::Negative } else { Outcome::Done })
    }
}
