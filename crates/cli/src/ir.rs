//! `wala-rs ir`: methods in SSA form.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::flags::{ConfigFlag, OutputFlags, ProgramFlags};
use crate::output::{Outputs, write_text};
use crate::session::Session;

/// Show methods in SSA form, or their control-flow graphs
#[derive(Args)]
#[command(after_help = "\
Examples:
  wala-rs ir shop.jar --method 'com.shop.Cart.*'
  wala-rs ir shop.jar --method com.shop.Cart.checkout --format dot | dot -Tsvg > checkout.svg")]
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
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Dot,
}

impl Work for Ir {
    fn inputs(&self) -> Vec<PathBuf> {
        self.program.paths()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        self.output.outputs(inputs)
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure> {
        let (format, program) = (self.output.format()?, session.program(&self.program)?);
        let listings = self.method.iter().map(|pattern| program.listing(pattern));
        let listings = listings.collect::<Result<Vec<_>, _>>()?;
        outputs.result.write(|out| {
            listings.iter().enumerate().try_for_each(|(number, listing)| match format {
                Format::Text if number == 0 => write_text(listing, out),
                Format::Text => write_text(&format_args!("\n{listing}"), out),
                Format::Dot => listing.write_dot(&mut *out),
            })
        })?;
        Ok(Outcome::Done)
    }
}
