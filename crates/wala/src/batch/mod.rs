//! One config over many programs, each in a process of its own, so that none can stop the run.
//!
//! ```no_run
//! use wala::batch::Batch;
//!
//! let batch = Batch::new("jars.txt", "wala.toml", "results");
//! for record in batch.run(|_, _| {})? {
//!     println!("{}: {}", record.program(), record.outcome());
//! }
//! # Ok::<(), wala::Error>(())
//! ```
//!
//! It needs the `wala-rs` command. docs/batch.md describes the list and the folder.

#[doc(hidden)]
pub mod contract;
mod list;
mod process;
mod record;
mod store;
mod summary;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use list::Listed;
use process::Launcher;
pub use record::{Outcome, Record};
use store::Store;
use wala_config::Document;

use crate::error::Cause;
use crate::{Error, Limit, MemorySize};

/// A run of one config file over a list of programs, into a folder.
#[derive(Debug, Clone)]
#[must_use]
pub struct Batch {
    list: PathBuf,
    config: PathBuf,
    folder: PathBuf,
    executable: PathBuf,
    jobs: Option<NonZeroUsize>,
    threads: Option<NonZeroUsize>,
    timeout: Option<Duration>,
    max_memory: Option<MemorySize>,
    limits: Vec<Limit>,
    part: Option<(NonZeroUsize, NonZeroUsize)>,
    retry: bool,
}

impl Batch {
    /// The folder is made if need be. What it has from an earlier run is not done again.
    pub fn new(
        list: impl Into<PathBuf>,
        config: impl Into<PathBuf>,
        folder: impl Into<PathBuf>,
    ) -> Self {
        Self {
            list: list.into(),
            config: config.into(),
            folder: folder.into(),
            executable: "wala-rs".into(),
            jobs: None,
            threads: None,
            timeout: None,
            max_memory: None,
            limits: Vec::new(),
            part: None,
            retry: false,
        }
    }

    /// The `wala-rs` to run, in place of the one on the path.
    pub fn executable(self, path: impl Into<PathBuf>) -> Self {
        Self { executable: path.into(), ..self }
    }

    /// How many programs run at once. The default is one for each core.
    pub fn jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs: Some(jobs), ..self }
    }

    /// For each program, in place of the config's. By default the jobs share the cores.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// For each program, in place of the config's. The default is ten minutes.
    pub fn timeout(self, time: Duration) -> Self {
        Self { timeout: Some(time), ..self }
    }

    /// For each program, in place of the config's. The default is 4 GiB.
    pub fn max_memory(self, size: MemorySize) -> Self {
        Self { max_memory: Some(size), ..self }
    }

    /// Changes a limit on what each program may hold, whatever the config says of it.
    pub fn limit(mut self, limit: Limit) -> Self {
        self.limits.push(limit);
        self
    }

    /// Only one of `count` parts, which are numbered from 1. Parts may run at the same time on
    /// machines that share the folder. They write no summary: a last run of the whole does.
    pub fn part(self, number: NonZeroUsize, count: NonZeroUsize) -> Self {
        Self { part: Some((number, count)), ..self }
    }

    /// Whether to run again each program whose [`Outcome`] was not complete.
    pub fn retry(self, retry: bool) -> Self {
        Self { retry, ..self }
    }

    /// Gives a record for each program, in the list's order, and tells `on_record` of each as it
    /// is known, with the number of programs. What a program does is never an error here.
    pub fn run(&self, on_record: impl Fn(&Record, usize) + Sync) -> Result<Vec<Record>, Error> {
        let (number, count) = self.part.unwrap_or((NonZeroUsize::MIN, NonZeroUsize::MIN));
        if number > count {
            let advice = "give a part from 1 to their number, such as 3/8";
            return Err(
                Cause::Batch(format!("there is no part {number} of {count}\n  {advice}")).into()
            );
        }
        let all = list::read(&self.list)?;
        let programs = Vec::from_iter(all.iter().skip(number.get() - 1).step_by(count.get()));
        let config = std::path::absolute(&self.config).unwrap_or(self.config.clone());
        let document = Document::read(&config).map_err(Cause::from)?;
        let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let jobs = self.jobs.map_or(cores, NonZeroUsize::get).min(programs.len()).max(1);
        let launcher = Launcher::new(self, &config, &document, (cores / jobs).max(1))?;
        launcher.check()?;
        let store = Store::open(&self.folder, &config, &document, self.part.is_none())?;

        let next = AtomicUsize::new(0);
        let work = || -> Result<Vec<(usize, Record)>, Error> {
            let mut done = Vec::new();
            loop {
                let position = next.fetch_add(1, Relaxed);
                let Some(program) = programs.get(position) else { return Ok(done) };
                let record = record_of(program, &store, &launcher, self.retry);
                let record = record.inspect_err(|_| next.store(programs.len(), Relaxed))?;
                on_record(&record, programs.len());
                done.push((position, record));
            }
        };
        let shares: Result<Vec<_>, Error> = thread::scope(|scope| {
            let workers = Vec::from_iter((0..jobs).map(|_| scope.spawn(work)));
            workers
                .into_iter()
                .map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        });
        let mut records = Vec::from_iter(shares?.into_iter().flatten());
        records.sort_unstable_by_key(|it| it.0);
        let records = Vec::from_iter(records.into_iter().map(|it| it.1));
        if self.part.is_none() {
            store.replace("summary.csv", |out| summary::write_csv(&records, out))?;
            store.replace("summary.parquet", |out| summary::write_parquet(&records, out))?;
        }
        Ok(records)
    }
}

fn record_of(
    program: &Listed,
    store: &Store,
    launcher: &Launcher,
    retry: bool,
) -> Result<Record, Error> {
    let stamp = program.stamp();
    // A program that has been moved away keeps its results.
    let is_current = |it: &Record| stamp.is_none() || it.stamp == stamp;
    let is_final = |it: &Record| !retry || it.outcome().is_complete();
    if let Some(record) = store.record(program)?.filter(is_current).filter(is_final) {
        return Ok(record);
    }
    let attempt = || -> Result<_, Error> {
        let scratch = store.scratch()?;
        Ok((Record { stamp: stamp.clone(), ..launcher.run(program, scratch.path())? }, scratch))
    };
    // Something else may have killed it, such as a machine that was short of memory.
    let (record, scratch) = match attempt()? {
        (record, _) if record.outcome() == Outcome::Crashed => attempt()?,
        first => first,
    };
    store.keep(&record, scratch)?;
    Ok(record)
}
