//! `wala-rs typestate`: calls that break a protocol.

use std::fs;
use std::path::PathBuf;

use clap::Args;
use wala::typestate::Protocol;

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::findings::CheckFlags;
use crate::output::Outputs;
use crate::session::{Need, Session};

/// Find calls that break a protocol, such as a read after a close
#[derive(Args)]
#[command(after_help = "\
Protocols are written, or learned with `wala-rs learn`. Some are in configs/protocols.
The exit code is 1 if there is a finding.

Examples:
  wala-rs typestate shop.jar --protocol configs/protocols/iterator.toml
  wala-rs typestate app.apk --protocol configs/protocols -o findings.sarif")]
pub struct Typestate {
    /// A protocol's file, or a folder of them; repeatable
    #[arg(long, value_name = "FILE", required_unless_present = "config")]
    protocol: Vec<PathBuf>,
    /// Multiplies the steps for the objects that go far through the heap [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    effort: Option<u32>,
    #[command(flatten)]
    check: CheckFlags,
}

impl Typestate {
    /// A folder without any stays as it is, and then cannot be read.
    fn files(&self) -> Vec<PathBuf> {
        let files = |path: &PathBuf| {
            let inside = fs::read_dir(path).into_iter().flatten().flatten().map(|it| it.path());
            let mut files =
                Vec::from_iter(inside.filter(|it| it.extension().is_some_and(|it| it == "toml")));
            files.sort();
            if files.is_empty() { vec![path.clone()] } else { files }
        };
        self.protocol.iter().flat_map(files).collect()
    }
}

impl Work for Typestate {
    fn inputs(&self) -> Vec<PathBuf> {
        [self.files(), self.check.common.paths()].concat()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        self.check.common.outputs(inputs)
    }

    fn announce(&self, session: &mut Session) -> Result<(), Failure> {
        if self.protocol.is_empty() {
            return Err(Failure::NoProtocol);
        }
        session.expect(&self.check.common.program, &self.check.common.analysis, Need::PointsTo)
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure> {
        let protocols =
            self.files().iter().map(Protocol::from_file).collect::<Result<Vec<_>, _>>()?;
        let protocols =
            Vec::from_iter(protocols.into_iter().map(|it| it.effort(self.effort.unwrap_or(1))));
        self.check.run(outputs, session, |analysis| analysis.typestate(&protocols))
    }
}
