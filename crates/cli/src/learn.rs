//! `wala-rs learn`: a protocol, from a running class.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, value_parser};
use wala::typestate::{Experiment, Format, Learned, Learner};

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::flags::{ConfigFlag, seconds};
use crate::output::{Destination, Outputs, write_text};
use crate::session::{Session, display};
use crate::warnings;

/// Learn which calls and callbacks a class allows, by running it
#[derive(Args)]
#[command(after_help = "\
An experiment is a short Java class that extends wala.learn.Experiment. Each gives a protocol for
`wala-rs typestate` (NAME.toml), a diagram, the counts of queries and their log. A run that is
interrupted resumes when it is started again.

Examples:
  wala-rs learn configs/experiments/TimerExperiment.java
  wala-rs learn CallExperiment.java --lib okhttp.jar -o protocols
  wala-rs learn --driver 'python3 driver.py'")]
pub struct Learn {
    /// Java files, each with one experiment
    #[arg(value_name = "EXPERIMENT", required_unless_present_any = ["driver", "config"])]
    experiments: Vec<PathBuf>,
    /// A command that speaks the line protocol, in place of a Java file; repeatable
    #[arg(long, value_name = "COMMAND", value_parser = words)]
    driver: Vec<Words>,
    /// The folder to write into, which is made if need be [default: the current one]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// What experiments depend on: a jar, a folder, 'dir/*', a class path, or @FILE; repeatable
    #[arg(long, value_name = "PATH")]
    lib: Vec<PathBuf>,
    /// The JDK that compiles and runs them [default: JAVA_HOME, then the one on the path]
    #[arg(long, value_name = "DIR")]
    jdk: Option<PathBuf>,
    /// A folder with Robolectric's jars, for Android's classes [default: fetched by Maven]
    #[arg(long, value_name = "DIR")]
    robolectric: Option<PathBuf>,
    /// How many processes run queries [default: 2 to 8 by the cores, and 1 for a driver]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// The most inputs that it takes to tell two states apart [default: the experiment's, or 2]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=16))]
    bound: Option<u32>,
    /// How many random sequences must agree with the result [default: 30]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=1_000_000))]
    confirm: Option<u32>,
    /// Stop at this many states, and write what was found [default: 100]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_states: Option<u32>,
    /// Stop after this many queries, and write what was found [default: 100000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_queries: Option<u32>,
    /// Restart a process whose answer is this much later than its time-outs [default: 20]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    patience: Option<Duration>,
    #[command(flatten)]
    file: ConfigFlag,
}

#[derive(Clone)]
struct Words(Vec<String>);

fn words(text: &str) -> Result<Words, &'static str> {
    let words = shlex::split(text).filter(|words| !words.is_empty());
    words.map(Words).ok_or("give a program and its arguments, quoted as for a shell")
}

impl Learn {
    fn folder(&self) -> &Path {
        self.output.as_deref().unwrap_or(Path::new("."))
    }

    fn learner<'a>(&self) -> Learner<'a> {
        let learner = self.lib.iter().fold(Learner::new(), Learner::lib);
        // A config's `none` is for its analyses.
        let learner =
            self.jdk.iter().filter(|it| it.as_os_str() != "none").fold(learner, Learner::jdk);
        let learner = self.robolectric.iter().fold(learner, Learner::robolectric);
        let jobs = self.jobs.and_then(|jobs| NonZeroUsize::new(jobs.into()));
        let learner = jobs.into_iter().fold(learner, Learner::jobs);
        let learner = self.bound.into_iter().fold(learner, Learner::bound);
        let learner = self.confirm.into_iter().fold(learner, Learner::confirm);
        let learner = self.max_states.into_iter().fold(learner, Learner::max_states);
        let learner =
            self.max_queries.map(u64::from).into_iter().fold(learner, Learner::max_queries);
        self.patience.into_iter().fold(learner, Learner::patience).progress_folder(self.folder())
    }

    /// `written` are the files of the experiments before it.
    fn save(&self, learned: &Learned, written: &mut Vec<PathBuf>) -> Result<(), Failure> {
        let inputs = [self.inputs(), Vec::from_iter(self.file.config.clone())].concat();
        for format in [Format::Protocol, Format::Diagram, Format::Data, Format::Log] {
            let path = self.folder().join(learned.file_name(format));
            if written.contains(&path) {
                return Err(Failure::Overwrite { path, reason: "two experiments have that name" });
            }
            Destination::new(Some(&path), &inputs)?.write(|out| learned.write(format, out))?;
            written.push(path);
        }
        Ok(())
    }
}

impl Work for Learn {
    fn inputs(&self) -> Vec<PathBuf> {
        [&*self.experiments, &self.lib].concat()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        Ok(Outputs { result: Destination::new(None, inputs)?, stats: None })
    }

    fn announce(&self, _: &mut Session) -> Result<(), Failure> {
        if self.experiments.is_empty() && self.driver.is_empty() {
            return Err(Failure::NoExperiment);
        }
        // A slip in the last name should not show only after all the others have been learned.
        self.experiments.iter().try_for_each(|path| wala_config::Text::read(path).map(drop))?;
        if self.folder() == Path::new("-") { Err(Failure::NoFolder) } else { Ok(()) }
    }

    fn run(&self, outputs: &Outputs, _: &mut Session) -> Result<Outcome, Failure> {
        let folder = self.folder();
        fs::create_dir_all(folder)
            .map_err(|cause| Failure::Write { path: folder.into(), cause })?;
        let drivers = self.driver.iter().map(|words| Experiment::command(&words.0));
        let (mut outcome, mut written) = (Outcome::Done, Vec::new());
        for experiment in self.experiments.iter().map(Experiment::java).chain(drivers) {
            let display = display().with_message("starting the experiment");
            let learner = self.learner().on_progress(move |it| {
                display.set_message(format!("{} states, {} queries", it.states(), it.queries()));
            });
            let learned = learner.learn(&experiment)?;
            drop(learner);
            self.save(&learned, &mut written)?;
            warnings::print_some(&learned.warnings());
            outputs.result.write(|out| write_text(&learned, out))?;
            outcome = if learned.is_complete() { outcome } else { Outcome::Incomplete };
        }
        Ok(outcome)
    }
}
