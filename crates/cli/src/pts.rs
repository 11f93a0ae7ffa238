//! `wala-rs pts`: what the variables of some methods may point to.

use std::path::PathBuf;

use clap::Args;
use wala::points_to::Query;

use crate::failure::Failure;
use crate::flags::{AnalysisFlags, ProgramFlags, Report};
use crate::output::{Destination, choose_format, write_text};
use crate::{Outcome, progress, stats};

/// Show what variables may point to, and why
#[derive(Args)]
#[command(after_help = "\
Examples:
  wala-rs pts shop.jar --method com.shop.Cart.checkout --algo selective-2obj
  wala-rs pts shop.jar --method com.shop.Cart.checkout --variable payment --why '*Card'
  wala-rs pts shop.jar --method 'com.shop.*' --mod-ref -o pts.json")]
pub struct Pts {
    /// A method pattern; repeatable
    #[arg(long, required = true, value_name = "PATTERN")]
    method: Vec<String>,
    /// Show only the variables of this name; repeatable
    #[arg(long, value_name = "NAME")]
    variable: Vec<String>,
    /// Show only objects of this type, with the assignments that bring each; `*` is any text
    #[arg(long, value_name = "TYPE")]
    why: Vec<String>,
    /// Also show the values that have no name in the source
    #[arg(long)]
    temporaries: bool,
    /// Show each variable apart in each of its contexts
    #[arg(long)]
    by_context: bool,
    /// Also show what each method may read and write, itself or through its callees
    #[arg(long)]
    mod_ref: bool,
    /// What to write [default: by the ending of -o, else text]
    #[arg(long, value_name = "NAME")]
    format: Option<Report>,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write the analysis's counts, times and peak memory to this file, as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    analysis: AnalysisFlags,
}

impl Pts {
    pub fn run(self) -> Result<Outcome, Failure> {
        let inputs = [self.program.paths(), self.analysis.paths()].concat();
        let output = Destination::new(self.output.as_deref(), &inputs)?;
        let format = choose_format(self.format, self.output.as_deref())?;
        let stats = output.second(self.stats.as_deref(), &inputs)?;
        let query = self.method.iter().fold(Query::new(), Query::method);
        let query = self.variable.iter().fold(query, Query::variable);
        let query = self.why.iter().fold(query, Query::why);
        let query =
            query.temporaries(self.temporaries).by_context(self.by_context).mod_ref(self.mod_ref);

        let (run, analysis) = progress::analyse(&self.analysis.apply(self.program.config()))?;
        let report = analysis.points_to()?.report(&query)?;
        output.write(|out| match format {
            Report::Text => write_text(&report, out),
            Report::Json => report.write_json(out),
        })?;
        stats.iter().try_for_each(|file| file.write(|out| stats::write(&run, out)))?;
        Ok(if run.graph.is_complete() { Outcome::Done } else { Outcome::Incomplete })
    }
}
