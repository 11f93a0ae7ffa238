//! `wala-rs constants`: the numbers and strings that calls pass.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::flags::{CommonFlags, Report};
use crate::output::{Outputs, write_text};
use crate::session::{Need, Session, display};
use crate::stats::Checked;
use crate::warnings;

/// Show the numbers and strings that can reach the arguments of some calls
#[derive(Args)]
#[command(after_help = "\
An argument that is not known to be one of a few constants is shown as `?`.

Examples:
  wala-rs constants shop.jar --method 'com.shop.Item.<init>'
  wala-rs constants app.jar --method javax.crypto.Cipher.getInstance -o ciphers.json")]
pub struct Constants {
    /// A pattern of the methods that are called; repeatable
    #[arg(long, required = true, value_name = "PATTERN")]
    method: Vec<String>,
    #[command(flatten)]
    common: CommonFlags<Report>,
}

impl Work for Constants {
    fn inputs(&self) -> Vec<PathBuf> {
        self.common.paths()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        self.common.outputs(inputs)
    }

    fn announce(&self, session: &mut Session) -> Result<(), Failure> {
        session.expect(&self.common.program, &self.common.analysis, Need::Analysis)
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure> {
        let CommonFlags { output, program, analysis, .. } = &self.common;
        let (format, run) = (output.format()?, session.analyse(program, analysis)?);
        let (progress, started) = (display().with_message("following constants"), Instant::now());
        let constants = run.analysis.expect("it was announced").constants();
        let arguments = constants.arguments(&self.method)?;
        drop(progress);
        let checked = Checked {
            time: started..Instant::now(),
            is_complete: constants.is_complete(),
            counts: [].into(),
            gaps: constants.gaps().collect(),
        };
        warnings::print_overrun(run.graph, &checked);
        outputs.result.write(|out| match format {
            Report::Text => write_text(&arguments, out),
            Report::Json => arguments.write_json(out),
        })?;
        outputs.write_stats(run, Some(&checked))?;
        Ok(if checked.is_complete { Outcome::Done } else { Outcome::Incomplete })
    }
}
