//! `wala-rs ir`: methods in SSA form.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use wala::Program;

use crate::failure::Failure;
use crate::flags::ProgramFlags;
use crate::output::{Destination, choose_format, write_text};
use crate::{Outcome, keep};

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
    /// What to write [default: by the ending of -o, else text]
    #[arg(long, value_name = "NAME")]
    format: Option<Format>,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    program: ProgramFlags,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Dot,
}

impl Ir {
    pub fn run(self) -> Result<Outcome, Failure> {
        let output = Destination::new(self.output.as_deref(), &self.program.paths())?;
        let format = choose_format(self.format, self.output.as_deref())?;
        let program = keep(Program::open_with(&self.program.config())?);
        let listings = self.method.iter().map(|pattern| program.listing(pattern));
        let listings = listings.collect::<Result<Vec<_>, _>>()?;
        output.write(|out| {
            listings.iter().enumerate().try_for_each(|(number, listing)| match format {
                Format::Text if number == 0 => write_text(listing, out),
                Format::Text => write_text(&format_args!("\n{listing}"), out),
                Format::Dot => listing.write_dot(&mut *out),
            })
        })?;
        Ok(Outcome::Done)
    }
}
