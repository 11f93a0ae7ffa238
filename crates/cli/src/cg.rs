//! `wala-rs cg`: the call graph.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use wala::{Extent, GraphFormat};

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::flags::CommonFlags;
use crate::output::Outputs;
use crate::session::{Need, Session};
use crate::summary;

/// Build the call graph
#[derive(Args)]
#[command(after_help = "\
Examples:
  wala-rs cg shop.jar
  wala-rs cg shop.jar -o report.html
  wala-rs cg shop.jar --lib 'lib/*' --algo rta -o graph.json
  wala-rs cg app.jar --lib scala-library.jar --algo rta -o callgraph.txt.gzip
  wala-rs cg shop.jar --entry public --only app --format methods")]
pub struct Cg {
    /// Keep the application's methods, and the edges with an end among them
    #[arg(long, value_name = "PART")]
    only: Option<Only>,
    /// With source, fold away what Scala's compilers add, and show Scala's names [default: bytecode]
    #[arg(long, value_name = "VIEW")]
    view: Option<View>,
    #[command(flatten)]
    common: CommonFlags<Format>,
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
    Html,
    Probe,
    ProbeSummary,
    Parquet,
}

impl Format {
    fn of_graph(self) -> Option<GraphFormat> {
        Some(match self {
            Self::Text => return None,
            Self::Methods => GraphFormat::Methods,
            Self::Tsv => GraphFormat::Tsv,
            Self::Json => GraphFormat::Json,
            Self::Dot => GraphFormat::Dot,
            Self::Graphml => GraphFormat::GraphMl,
            Self::Html => GraphFormat::Html,
            Self::Probe => GraphFormat::Probe,
            Self::ProbeSummary => GraphFormat::ProbeSummary,
            Self::Parquet => GraphFormat::Parquet,
        })
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Only {
    App,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum View {
    Bytecode,
    Source,
}

impl Work for Cg {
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
        let extent = self.only.map_or(Extent::All, |Only::App| Extent::Application);
        let source =
            (self.view == Some(View::Source)).then(|| run.graph.source_view()).transpose()?;
        let graph = source.as_ref().unwrap_or(run.graph);
        outputs.result.write(|out| match format.of_graph() {
            Some(format) => graph.write(format, extent, out),
            None => summary::write(run, graph, program, analysis, out),
        })?;
        outputs.finish(run)
    }
}
