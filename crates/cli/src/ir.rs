//! `wala-rs ir`: methods in SSA form.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use wala::ErrorKind;

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::flags::{AnalysisFlags, ConfigFlag, OutputFlags, ProgramFlags};
use crate::output::{Outputs, write_text};
use crate::session::Session;

/// Show methods in SSA form, or their control-flow graphs
#[derive(Args)]
#[command(after_help = "\
A pattern with `$$` or `Harness` in it may name what only an analysis makes, such as the class of a
lambda. If the program has no such method, it is analysed first.

Examples:
  wala-rs ir shop.jar --method 'com.shop.Cart.*'
  wala-rs ir shop.jar --method com.shop.Cart.checkout --format dot | dot -Tsvg > checkout.svg
  wala-rs ir app.apk --method wala.android.Harness.main --harness-shape loop")]
pub struct Ir {
    /// A method pattern; repeatable
    #[arg(long, required = true, value_name = "PATTERN")]
    method: Vec<String>,
    #[command(flatten)]
    output: OutputFlags<Format>,
    #[command(flatten)]
    file: ConfigFlag,
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    analysis: AnalysisFlags,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Dot,
}

impl Work for Ir {
    fn inputs(&self) -> Vec<PathBuf> {
        [self.program.paths(), self.analysis.paths()].concat()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        self.output.outputs(inputs)
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure> {
        let (format, program) = (self.output.format()?, session.program(&self.program)?);
        let (mut listings, mut outcome) = (Vec::new(), Outcome::Done);
        for pattern in &self.method {
            listings.push(match program.listing(pattern) {
                Err(error) if error.kind() == ErrorKind::NoMatch && may_be_made(pattern) => {
                    let run = session.analyse(&self.program, &self.analysis)?;
                    outcome = outputs.finish(run)?;
                    run.graph.listing(pattern)?
                }
                declared => declared?,
            });
        }
        outputs.result.write(|out| {
            listings.iter().enumerate().try_for_each(|(number, listing)| match format {
                Format::Text if number == 0 => write_text(listing, out),
                Format::Text => write_text(&format_args!("\n{listing}"), out),
                Format::Dot => listing.write_dot(&mut *out),
            })
        })?;
        session.warn_of_unread();
        Ok(outcome)
    }
}

/// Any other pattern that matches nothing is a slip, which should not wait for an analysis.
fn may_be_made(pattern: &str) -> bool {
    pattern.contains("$$") || pattern.contains("Harness") || pattern.starts_with("wala.")
}
