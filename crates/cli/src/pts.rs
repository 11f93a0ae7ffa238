//! `wala-rs pts`: what the variables of some methods may point to.

use std::path::PathBuf;

use clap::Args;
use wala::points_to::Query;

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::flags::{CommonFlags, Report};
use crate::output::{Outputs, write_text};
use crate::session::{Need, Session};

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
    #[command(flatten)]
    common: CommonFlags<Report>,
}

impl Work for Pts {
    fn inputs(&self) -> Vec<PathBuf> {
        self.common.paths()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        self.common.outputs(inputs)
    }

    fn announce(&self, session: &mut Session) -> Result<(), Failure> {
        session.expect(&self.common.program, &self.common.analysis, Need::PointsTo)
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure> {
        let CommonFlags { output, program, analysis, .. } = &self.common;
        let (format, opened) = (output.format()?, session.program(program)?);
        // A slip shows before the analysis, unless the class may be one that the analysis makes.
        for pattern in self.method.iter().filter(|it| !it.contains(['$', '*'])) {
            _ = opened.methods(pattern)?;
        }
        let query = self.method.iter().fold(Query::new(), Query::method);
        let query = self.variable.iter().fold(query, Query::variable);
        let query = self.why.iter().fold(query, Query::why);
        let query =
            query.temporaries(self.temporaries).by_context(self.by_context).mod_ref(self.mod_ref);

        let run = session.analyse(program, analysis)?;
        let report = run.analysis.expect("it was announced").points_to()?.report(&query)?;
        outputs.result.write(|out| match format {
            Report::Text => write_text(&report, out),
            Report::Json => report.write_json(out),
        })?;
        outputs.finish(run)
    }
}
