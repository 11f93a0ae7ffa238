//! `wala-rs table`: several algorithms on one program, side by side.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use wala::table::{self, Row};
use wala::{Algorithm, Config};

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::flags::{AnalysisFlags, ConfigFlag, OutputFlags, ProgramFlags};
use crate::output::Outputs;
use crate::session::Session;

/// Run several algorithms, and tabulate their graphs' sizes and their times
#[derive(Args)]
#[command(after_help = "\
Each algorithm opens the program afresh, and has the budgets to itself. --algo adds one more row.

Examples:
  wala-rs table app.jar --lib scala-library.jar
  wala-rs table shop.jar --algos cha,rta,0-1cfa,2obj -o sizes.tex")]
pub struct Table {
    /// The algorithms, one for each row
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', value_parser = algorithm)]
    #[arg(default_value = "ra,rta,tca-names,tca-bounds,tca-expand,tca-expand-this")]
    algos: Vec<Algorithm>,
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
    Csv,
    Markdown,
    Latex,
    Json,
}

fn algorithm(name: &str) -> Result<Algorithm, wala::Error> {
    name.trim().parse()
}

impl Table {
    fn config(&self) -> Config {
        self.analysis.apply(self.program.config())
    }

    fn algorithms(&self) -> Vec<Algorithm> {
        let more = self.analysis.algo.filter(|algo| !self.algos.contains(algo));
        self.algos.iter().copied().chain(more).collect()
    }
}

impl Work for Table {
    fn inputs(&self) -> Vec<PathBuf> {
        [self.program.paths(), self.analysis.paths()].concat()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        self.output.outputs(inputs)
    }

    fn announce(&self, _: &mut Session) -> Result<(), Failure> {
        Ok(self.algorithms().into_iter().try_for_each(|algo| self.config().algo(algo).check())?)
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure> {
        let format = match self.output.format()? {
            Format::Text => table::Format::Text,
            Format::Csv => table::Format::Csv,
            Format::Markdown => table::Format::Markdown,
            Format::Latex => table::Format::Latex,
            Format::Json => table::Format::Json,
        };
        let table = session.table(self.config(), self.algorithms())?;
        outputs.result.write(|out| table.write(format, out))?;
        Ok(if table.rows().all(Row::is_complete) { Outcome::Done } else { Outcome::Incomplete })
    }
}
