//! `wala-rs slice`: the code that may affect a place, or that the place may affect.

use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueEnum};
use wala::slice::Criterion;
use wala::{Algorithm, Merge};

use crate::cg::Only;
use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::flags::{AnalysisFlags, CommonFlags, Merged};
use crate::output::{Outputs, write_text};
use crate::session::{Need, Session, display};
use crate::stats::Checked;
use crate::warnings;

/// Show the code that may affect a line, or that the line may affect
#[derive(Args)]
#[command(after_help = "\
Examples:
  wala-rs slice shop.jar --at com.shop.Cart:27 --thin
  wala-rs slice shop.jar --at com.shop.Cart:27 --format lines --only app
  wala-rs slice shop.jar --at com.shop.Main:11 --forward -o slice.json")]
pub struct Slice {
    /// Where to start: CLASS:LINE or METHOD@OFFSET; repeatable
    #[arg(long, required = true, value_name = "PLACE")]
    at: Vec<String>,
    /// Show what the place may affect, and not what may affect it
    #[arg(long)]
    forward: bool,
    /// Follow only the values themselves: no branches, base pointers or indices
    #[arg(long)]
    thin: bool,
    /// Count each instruction that may throw as a branch
    #[arg(long, conflicts_with = "thin")]
    exceptions: bool,
    /// Write only the application's part of the slice
    #[arg(long, value_name = "PART")]
    only: Option<Only>,
    #[command(flatten)]
    common: CommonFlags<Format>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Lines,
    Json,
}

impl Slice {
    /// Builders are kept apart, or each that leaves its method would have the text of all.
    fn analysis(&self) -> AnalysisFlags {
        let mut flags = self.common.analysis.clone();
        if flags.algo.is_none_or(|algo| algo.has_points_to() && algo != Algorithm::ZeroCfa) {
            flags.merge.get_or_insert_with(|| Merged(vec![Merge::Strings, Merge::Exceptions]));
        }
        flags
    }

    fn criterion(&self) -> Criterion {
        let (first, others) = self.at.split_first().expect("clap demands a place");
        let criterion = others.iter().fold(Criterion::at(first), Criterion::and_at);
        criterion.forward(self.forward).thin(self.thin).exceptions(self.exceptions)
    }
}

impl Work for Slice {
    fn inputs(&self) -> Vec<PathBuf> {
        self.common.paths()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        self.common.outputs(inputs)
    }

    fn announce(&self, session: &mut Session) -> Result<(), Failure> {
        session.expect(&self.common.program, &self.analysis(), Need::PointsTo)
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure> {
        let CommonFlags { output, program, .. } = &self.common;
        let (format, criterion) = (output.format()?, self.criterion());
        criterion.check(session.program(program)?)?;
        let run = session.analyse(program, &self.analysis())?;
        let (progress, started) = (display().with_message("slicing"), Instant::now());
        let mut slice = run.analysis.expect("it was announced").slice(&criterion)?;
        drop(progress);
        if self.only.is_some() {
            slice = slice.in_application();
        }
        let checked = Checked {
            time: started..Instant::now(),
            is_complete: slice.is_complete(),
            counts: [("instructions", slice.places().len() as u64)].into(),
            gaps: slice.gaps().collect(),
        };
        warnings::print_overrun(run.graph, &checked);
        outputs.result.write(|out| match format {
            Format::Text => write_text(&slice, out),
            Format::Lines => slice.write_lines(out),
            Format::Json => slice.write_json(out),
        })?;
        outputs.write_stats(run, Some(&checked))?;
        Ok(if slice.is_complete() { Outcome::Done } else { Outcome::Incomplete })
    }
}
