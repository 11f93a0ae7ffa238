//! `wala-rs cg`: the call graph.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use wala::{GraphFormat, Scope};

use crate::failure::Failure;
use crate::flags::{AnalysisFlags, ProgramFlags};
use crate::output::{Destination, choose_format};
use crate::{Outcome, progress, stats, summary};

/// Build the call graph
#[derive(Args)]
#[command(after_help = "\
Examples:
  wala-rs cg shop.jar
  wala-rs cg shop.jar --lib 'lib/*' --algo rta -o graph.json
  wala-rs cg shop.jar --entry public --only app --format methods")]
pub struct Cg {
    /// What to write [default: by the ending of -o, else text]
    #[arg(long, value_name = "NAME")]
    format: Option<Format>,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Keep the application's methods, and the edges with an end among them
    #[arg(long, value_name = "PART")]
    only: Option<Only>,
    /// Also write counts, times and peak memory to this file, as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    analysis: AnalysisFlags,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Methods,
    Tsv,
    Json,
    Dot,
    Graphml,
}

#[derive(Clone, Copy, ValueEnum)]
enum Only {
    App,
}

impl Cg {
    pub fn run(self) -> Result<Outcome, Failure> {
        let inputs = [self.program.paths(), self.analysis.paths()].concat();
        let output = Destination::new(self.output.as_deref(), &inputs)?;
        let format = choose_format(self.format, self.output.as_deref())?;
        let stats = output.second(self.stats.as_deref(), &inputs)?;

        let run = progress::call_graph(&self.analysis.apply(self.program.config()))?;
        let scope = self.only.map_or(Scope::All, |Only::App| Scope::Application);
        output.write(|out| match format {
            Format::Text => summary::write(&run, &self.program, &self.analysis, out),
            Format::Methods => run.graph.write(GraphFormat::Methods, scope, out),
            Format::Tsv => run.graph.write(GraphFormat::Tsv, scope, out),
            Format::Json => run.graph.write(GraphFormat::Json, scope, out),
            Format::Dot => run.graph.write(GraphFormat::Dot, scope, out),
            Format::Graphml => run.graph.write(GraphFormat::GraphMl, scope, out),
        })?;
        stats.iter().try_for_each(|file| file.write(|out| stats::write(&run, out)))?;
        Ok(if run.graph.is_complete() { Outcome::Done } else { Outcome::Incomplete })
    }
}
