//! The settings of learning, and one run of it.

use std::hash::BuildHasher;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};
use std::{fmt, thread};

use rustc_hash::FxBuildHasher;
use wala_typestate::driver::{Driver, Tools};
use wala_typestate::learner::{Options, learn};
use wala_typestate::{Error as Failure, Journal, Outline, System};

use super::experiment::Kind;
use super::{Experiment, Learned, Protocol};
use crate::error::Cause;
use crate::{Cancellation, Error};

/// Queries mostly wait, so even one core keeps two JVMs busy.
const JVMS: (usize, usize) = (2, 8);

/// Learns the protocols of [`Experiment`]s.
#[must_use]
pub struct Learner<'a> {
    tools: Tools,
    jobs: Option<NonZeroUsize>,
    bound: Option<u32>,
    max_states: u32,
    max_queries: u64,
    confirm: u32,
    patience: Duration,
    progress_folder: Option<PathBuf>,
    cancellation: Cancellation,
    on_progress: Box<dyn Fn(&Progress) + Send + Sync + 'a>,
}

/// How far learning has come.
#[derive(Debug)]
pub struct Progress {
    states: usize,
    queries: u64,
}

impl<'a> Learner<'a> {
    /// With the defaults of `wala-rs learn`, but that it keeps no progress.
    pub fn new() -> Self {
        Self {
            tools: Tools::default(),
            jobs: None,
            bound: None,
            max_states: 100,
            max_queries: 100_000,
            confirm: 30,
            patience: Duration::from_secs(20),
            progress_folder: None,
            cancellation: Cancellation::new(),
            on_progress: Box::new(|_| {}),
        }
    }

    /// Adds what experiments in Java depend on, as [`Config::lib`](crate::Config::lib) takes it.
    pub fn lib(mut self, path: impl Into<PathBuf>) -> Self {
        self.tools.libraries.push(path.into());
        self
    }

    /// The JDK that compiles and runs them. The default is that of `JAVA_HOME`, or of the `PATH`.
    pub fn jdk(mut self, home: impl Into<PathBuf>) -> Self {
        self.tools.jdk = Some(home.into());
        self
    }

    /// A folder with Robolectric's jars. By default, Maven fetches them into the user's cache.
    pub fn robolectric(mut self, folder: impl Into<PathBuf>) -> Self {
        self.tools.robolectric = Some(folder.into());
        self
    }

    /// How many queries run at once. The default is 2 to 8 for Java, by the cores, and else 1.
    pub fn jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs: Some(jobs), ..self }
    }

    /// The most inputs that it takes to tell two states apart, in place of the experiment's own
    /// number. Zero counts as 1.
    pub fn bound(self, inputs: u32) -> Self {
        Self { bound: Some(inputs.max(1)), ..self }
    }

    /// Stops at this many states, by default 100.
    pub fn max_states(self, max_states: u32) -> Self {
        Self { max_states, ..self }
    }

    /// Stops after this many queries, by default 100,000.
    pub fn max_queries(self, max_queries: u64) -> Self {
        Self { max_queries, ..self }
    }

    /// How many random sequences must agree with the result, by default 30.
    pub fn confirm(self, sequences: u32) -> Self {
        Self { confirm: sequences, ..self }
    }

    /// How long an answer may take beyond the time-outs of its inputs, by default 20 seconds. Then
    /// the process is restarted. It may take six times as long to start.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Notes each answer in this folder, in `NAME-progress.txt`, and resumes from that file if it
    /// is of the same experiment. The file is removed once learning has come to its end.
    pub fn progress_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { progress_folder: Some(folder.into()), ..self }
    }

    /// Lets another thread stop it, with a result that is not [complete](Learned::is_complete).
    pub fn cancellation(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: cancellation.clone(), ..self }
    }

    /// Calls `listener` between rounds of queries.
    pub fn on_progress(self, listener: impl Fn(&Progress) + Send + Sync + 'a) -> Self {
        Self { on_progress: Box::new(listener), ..self }
    }

    /// It is an error if the experiment is broken, or answers the same inputs in two ways.
    pub fn learn(&self, experiment: &Experiment) -> Result<Learned, Error> {
        Ok(self.start(&experiment.0).map_err(Cause::Learning)?)
    }

    fn start(&self, experiment: &Kind) -> Result<Learned, Failure> {
        match experiment {
            Kind::Java(path) => {
                let compiled = self.tools.compile(path)?;
                let driver = Driver::start(compiled.command.clone(), self.patience)?;
                let cores = thread::available_parallelism().map_or(1, usize::from);
                self.run(
                    &driver,
                    driver.outline(),
                    compiled.fingerprint,
                    cores.clamp(JVMS.0, JVMS.1),
                )
            }
            Kind::Command(words) => {
                let driver = Driver::start(words.clone(), self.patience)?;
                self.run(&driver, driver.outline(), FxBuildHasher.hash_one(words), 1)
            }
            Kind::Function(function) => {
                function.outline.check()?;
                self.run(&**function, &function.outline, 0, 1)
            }
        }
    }

    fn run(
        &self,
        system: &dyn System,
        outline: &Outline,
        fingerprint: u64,
        jobs: usize,
    ) -> Result<Learned, Failure> {
        let (date, started) = (SystemTime::now(), Instant::now());
        let fingerprint = FxBuildHasher.hash_one((fingerprint, format!("{outline:?}")));
        let name = format!("{}-progress.txt", outline.protocol.name);
        let open =
            |folder: &PathBuf| Journal::open(&folder.join(name), fingerprint, outline, system);
        let journal = self.progress_folder.as_ref().map(open).transpose()?;
        let (bound, cancellation) = (self.bound.unwrap_or(outline.bound), &self.cancellation);
        let options = Options {
            bound: bound as usize,
            jobs: self.jobs.map_or(jobs, usize::from),
            max_states: self.max_states as usize,
            max_queries: self.max_queries,
            confirm: self.confirm as usize,
            is_cancelled: &|| cancellation.is_cancelled(),
            on_progress: &|states, queries| (self.on_progress)(&Progress { states, queries }),
        };
        let result = learn(journal.as_ref().map_or(system, |it| it), outline, &options);
        let resumed = journal.as_ref().map_or(0, Journal::replayed);
        // Answers that contradict each other would do so again.
        let is_spent = match &result {
            Ok(outcome) => outcome.stop.is_none(),
            Err(failure) => matches!(failure, Failure::Contradiction { .. }),
        };
        _ = journal.filter(|_| is_spent).map(Journal::remove);
        let outcome = result?;
        let mut protocol = outcome.machine.typestate(outline);
        protocol.bound = Some(bound);
        let (protocol, outline, time) =
            (Protocol::new(protocol), outline.clone(), started.elapsed());
        Ok(Learned { protocol, outline, outcome, resumed, date, time })
    }
}

impl Default for Learner<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Learner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Learner").field("tools", &self.tools).finish_non_exhaustive()
    }
}

impl Progress {
    /// How many states it has told apart.
    pub fn states(&self) -> u64 {
        self.states as u64
    }

    /// How many queries it has run.
    pub fn queries(&self) -> u64 {
        self.queries
    }
}
