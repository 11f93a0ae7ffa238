//! `wala-rs batch`: one config over a list of programs.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use wala::{MemorySize, batch};
use wala_config::Setting;

use crate::command::Outcome;
use crate::configured::Given;
use crate::failure::Failure;
use crate::flags::seconds;
use crate::output::Destination;
use crate::session::display;

const BUDGETS: [&str; 4] = ["limit", "threads", "timeout", "max-memory"];
/// Between two lines of progress in a log.
const LOG_INTERVAL: Duration = Duration::from_secs(30);

/// Do what a config file asks for on each program of a list
#[derive(Args)]
#[command(after_help = "\
Each program has a process, budgets and a folder of its own, and a row in summary.csv and
summary.parquet. To resume a run that was killed, give the same command again.

Examples:
  find jars -name '*.jar' > list.txt
  wala-rs batch list.txt --config configs/batch.toml -o results
  wala-rs batch list.txt --config configs/batch.toml -o results --retry --max-memory 16g --jobs 1")]
pub struct Batch {
    /// A file with one program a line, and any libraries of its own after tabs
    list: PathBuf,
    /// What to do with each program, as for `run`
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
    /// The folder for the results
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// How many programs run at once [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// For each program [default: the config's, else the jobs share the cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// For each program [default: the config's, else 600]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// For each program [default: the config's, else 4g]
    #[arg(long, value_name = "SIZE")]
    max_memory: Option<MemorySize>,
    /// Raise a limit on what each program may hold, such as file-size=1g; repeatable
    #[arg(long, value_name = "NAME=VALUE")]
    limit: Vec<wala::Limit>,
    /// Run again the programs that failed, or that a budget ended
    #[arg(long)]
    retry: bool,
    /// Do only the Ith of N parts, from 1, and write no summary; for machines that share the folder
    #[arg(long, value_name = "I/N", value_parser = part)]
    part: Option<(NonZeroUsize, NonZeroUsize)>,
}

fn part(text: &str) -> Result<(NonZeroUsize, NonZeroUsize), &'static str> {
    let number = |text: &str| text.trim().parse().ok();
    let parts = text.split_once('/').and_then(|(part, count)| number(part).zip(number(count)));
    parts.ok_or("give a part from 1 to their number, such as 3/8")
}

/// How many programs have had each outcome.
struct Tally {
    counts: BTreeMap<batch::Outcome, u64>,
    logged: Instant,
}

impl Tally {
    fn text(&self) -> String {
        Vec::from_iter(self.counts.iter().map(|(outcome, count)| format!("{count} {outcome}")))
            .join(", ")
    }

    fn add(&mut self, outcome: batch::Outcome, total: usize, bar: &ProgressBar) {
        *self.counts.entry(outcome).or_default() += 1;
        if bar.length().is_none() {
            let style =
                ProgressStyle::with_template("{bar:20} {pos}/{len}, {eta} left: {wide_msg}");
            bar.set_length(total as u64);
            bar.set_style(style.expect("the template is valid"));
        }
        bar.inc(1);
        bar.set_message(self.text());
        if bar.is_hidden() && self.logged.elapsed() >= LOG_INTERVAL {
            self.logged = Instant::now();
            _ = writeln!(io::stderr(), "{} of {total}: {}", bar.position(), self.text());
        }
    }
}

impl Batch {
    /// What `run` does for a file with a table `[batch]`. Only budgets and limits may be flags.
    pub fn configured(config: &Path, table: &[Setting], flags: &[Given]) -> Result<Self, Failure> {
        if let Some((key, _)) = flags.iter().find(|it| !BUDGETS.contains(&it.0.name)) {
            return Err(Failure::FlagForBatch { file: config.to_owned(), flag: key.name });
        }
        let flag = |name| flags.iter().find(|it| it.0.name == name)?.1.first()?.to_str();
        let limits = flags.iter().filter(|it| it.0.name == "limit").flat_map(|it| &it.1);
        let path = |key| Setting::value(table, key).expect("the table needs it").into();
        Ok(Self {
            list: path("list"),
            config: config.to_owned(),
            output: path("output"),
            jobs: Setting::value(table, "jobs").and_then(|it| it.parse().ok()),
            threads: flag("threads").and_then(|it| it.parse().ok()),
            timeout: flag("timeout").and_then(|it| seconds(it).ok()),
            max_memory: flag("max-memory").and_then(|it| it.parse().ok()),
            limit: limits.filter_map(|it| it.to_str()?.parse().ok()).collect(),
            retry: Setting::value(table, "retry") == Some("true"),
            part: None,
        })
    }

    pub fn run(&self) -> Result<Outcome, Failure> {
        let batch = batch::Batch::new(&self.list, &self.config, &self.output).retry(self.retry);
        let batch = std::env::current_exe().into_iter().fold(batch, batch::Batch::executable);
        let batch = self.jobs.into_iter().fold(batch, batch::Batch::jobs);
        let batch = self.threads.into_iter().fold(batch, batch::Batch::threads);
        let batch = self.timeout.into_iter().fold(batch, batch::Batch::timeout);
        let batch = self.max_memory.into_iter().fold(batch, batch::Batch::max_memory);
        let batch = self.limit.iter().copied().fold(batch, batch::Batch::limit);
        let batch = self.part.into_iter().fold(batch, |batch, it| batch.part(it.0, it.1));

        let bar = display().with_message("starting, once no other batch works in the folder");
        let tally = Mutex::new(Tally { counts: BTreeMap::new(), logged: Instant::now() });
        let tally = || tally.lock().unwrap_or_else(PoisonError::into_inner);
        let records = batch.run(|record, total| tally().add(record.outcome(), total, &bar))?;
        drop(bar);
        Destination::new(None, &[])?.write(|out| {
            let plural = if records.len() == 1 { "" } else { "s" };
            writeln!(out, "{} program{plural}: {}", records.len(), tally().text())?;
            match self.part {
                Some(_) => writeln!(
                    out,
                    "when all parts are done, a run without `--part` writes the summary"
                ),
                None => {
                    writeln!(out, "each has a row in {}", self.output.join("summary.csv").display())
                }
            }
        })?;
        Ok(Outcome::Done)
    }
}
