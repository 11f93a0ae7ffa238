//! The flags that commands share.

mod analysis;
mod program;

use std::path::PathBuf;
use std::time::Duration;

pub use analysis::{AnalysisFlags, Merged};
use clap::{Args, ValueEnum};
pub use program::ProgramFlags;

use crate::ending::choose_format;
use crate::failure::Failure;
use crate::output::{Destination, Outputs};

#[derive(Args)]
pub struct OutputFlags<F: ValueEnum + Send + Sync + 'static> {
    /// What to write [default: by the ending of -o, else text]
    #[arg(long, value_name = "NAME")]
    format: Option<F>,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Args)]
pub struct ConfigFlag {
    /// Take flags from a file in TOML or HOCON; those given here win
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
}

/// All that the commands with one analysis have in common.
#[derive(Args)]
pub struct CommonFlags<F: ValueEnum + Send + Sync + 'static> {
    #[command(flatten)]
    pub output: OutputFlags<F>,
    /// Also write the analysis's counts, times and peak memory to this file, as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    #[command(flatten)]
    file: ConfigFlag,
    #[command(flatten)]
    pub program: ProgramFlags,
    #[command(flatten)]
    pub analysis: AnalysisFlags,
}

impl<F: ValueEnum + Default + Send + Sync> OutputFlags<F> {
    pub fn format(&self) -> Result<F, Failure> {
        choose_format(self.format.clone(), self.output.as_deref())
    }

    /// `inputs` are the files that must not be written over.
    pub fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        let result = Destination::new(self.output.as_deref(), inputs)?;
        self.format().map(|_| Outputs { result, stats: None })
    }
}

impl<F: ValueEnum + Default + Send + Sync> CommonFlags<F> {
    /// Every path that the flags name.
    pub fn paths(&self) -> Vec<PathBuf> {
        [self.program.paths(), self.analysis.paths()].concat()
    }

    pub fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        let outputs = self.output.outputs(inputs)?;
        let stats = self.stats.as_deref().map(|path| Destination::new(Some(path), inputs));
        Ok(Outputs { stats: stats.transpose()?, ..outputs })
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("give a number of seconds above zero")
}

/// The formats of a command that answers a question.
#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Report {
    #[default]
    Text,
    Json,
}
