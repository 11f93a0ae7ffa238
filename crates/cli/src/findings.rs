//! What the commands that report findings have in common.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueEnum};
use wala::Analysis;
use wala::findings::{self, Findings, SourceFiles};
use wala::null::Dereferences;

use crate::command::Outcome;
use crate::failure::Failure;
use crate::flags::CommonFlags;
use crate::output::Outputs;
use crate::session::{Session, display};
use crate::stats::Checked;
use crate::{summary, warnings};

#[derive(Args)]
pub struct CheckFlags {
    /// A folder with source files, to show their lines; repeatable
    /// [default: src/main/java and the like, in the folders above each input]
    #[arg(long, value_name = "DIR")]
    source_files: Vec<PathBuf>,
    #[command(flatten)]
    pub common: CommonFlags<Format>,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    Sarif,
    Html,
}

/// What a check gives: findings, or more than those.
pub trait Report {
    fn findings(&self) -> &Findings<'_>;
    fn with_source_files(self, files: &SourceFiles) -> Self;
    fn write(&self, format: findings::Format, out: &mut dyn Write) -> io::Result<()>;
}

impl Report for Findings<'_> {
    fn findings(&self) -> &Findings<'_> {
        self
    }

    fn with_source_files(self, files: &SourceFiles) -> Self {
        self.with_source_files(files)
    }

    fn write(&self, format: findings::Format, out: &mut dyn Write) -> io::Result<()> {
        self.write(format, out)
    }
}

impl Report for Dereferences<'_> {
    fn findings(&self) -> &Findings<'_> {
        self.findings()
    }

    fn with_source_files(self, files: &SourceFiles) -> Self {
        self.with_source_files(files)
    }

    fn write(&self, format: findings::Format, out: &mut dyn Write) -> io::Result<()> {
        self.write(format, out)
    }
}

impl CheckFlags {
    fn source_files(&self) -> Result<SourceFiles, wala::Error> {
        match &self.source_files[..] {
            [] => {
                Ok(self.common.program.inputs.iter().fold(SourceFiles::new(), SourceFiles::beside))
            }
            folders => folders.iter().try_fold(SourceFiles::new(), SourceFiles::folder),
        }
    }

    /// Analyses the program, runs `check` on the result, and writes all that the flags ask for.
    pub fn run<R: Report>(
        &self,
        outputs: &Outputs,
        session: &mut Session,
        check: impl FnOnce(&'static Analysis) -> Result<R, wala::Error>,
    ) -> Result<Outcome, Failure> {
        let CommonFlags { output, program, analysis, .. } = &self.common;
        let (format, sources) = (output.format()?, self.source_files()?);
        let run = session.analyse(program, analysis)?;
        let (progress, started) = (display().with_message("checking"), Instant::now());
        let found = check(run.analysis.expect("it was announced"))?;
        let checking = started..Instant::now();
        drop(progress);
        let report = found.with_source_files(&sources);
        let found = report.findings();
        warnings::print_some(&found.warnings());
        *session.findings.get_or_insert(0) += found.iter().len();
        let checked = Checked {
            time: checking,
            is_complete: found.is_complete(),
            counts: found.counts().collect(),
            gaps: found.gaps().collect(),
        };
        warnings::print_overrun(run.graph, &checked);

        outputs.result.write(|out| match format {
            Format::Json => report.write(findings::Format::Json, out),
            Format::Sarif => report.write(findings::Format::Sarif, out),
            Format::Html => report.write(findings::Format::Html, out),
            Format::Text => {
                report.write(findings::Format::Text, &mut *out)?;
                let gaps = summary::gaps(run.graph);
                gaps.iter().try_for_each(|line| writeln!(out, "{}", summary::clipped(line)))
            }
        })?;
        outputs.write_stats(run, Some(&checked))?;
        Ok(match (found.is_complete(), found.is_empty()) {
            (false, _) => Outcome::Incomplete,
            (true, false) => Outcome::Negative,
            (true, true) => Outcome::Done,
        })
    }
}
