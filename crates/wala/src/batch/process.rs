//! Runs one program's process, and tells from its end what became of the program.
//!
//! The process is `wala-rs batch-program`, which also watches its own memory, and ends as soon as
//! its standard input does. So none outlives a batch that is killed.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use wala_config::{Document, Setting};

use super::contract::*;
use super::store::SCHEMA;
use super::{Batch, Listed, Outcome, Record};
use crate::Error;
use crate::error::Cause;

/// For opening a program and writing its results, beside the time-outs.
const GRACE: Duration = Duration::from_secs(10);

pub(super) struct Launcher<'b> {
    executable: &'b Path,
    arguments: Vec<OsString>,
    /// After which a process is killed.
    deadline: Duration,
}

impl<'b> Launcher<'b> {
    pub fn new(
        batch: &'b Batch,
        config: &Path,
        document: &Document,
        threads: usize,
    ) -> Result<Self, Error> {
        let seconds = |text: &str| Duration::try_from_secs_f64(text.parse().ok()?).ok();
        let timeout = largest(document, "timeout", DEFAULT_TIMEOUT, seconds);
        let memory = largest(document, "max-memory", DEFAULT_MEMORY, |text| text.parse().ok());
        let configured =
            Setting::value(&document.settings, "threads").and_then(|it| it.parse().ok());
        let threads = batch.threads.map(usize::from).or(configured).unwrap_or(threads);
        let flags = [
            batch.timeout.map(|time| format!("--timeout={}", time.as_secs_f64())),
            batch.max_memory.map(|size| format!("--max-memory={size}")),
            Some(format!("--watched-memory={}", batch.max_memory.unwrap_or(memory))),
            Some(format!("--threads={threads}")),
        ];
        let (timeout, flags) = (batch.timeout.unwrap_or(timeout), flags.into_iter().flatten());
        let flags = flags.chain(batch.limits.iter().map(|it| format!("--limit={it}")));
        let arguments =
            ["batch-program".into(), config.into()].into_iter().chain(flags.map(Into::into));
        let analyses = document.tasks.len().max(1) as u32;
        let deadline = timeout.saturating_mul(analyses + 1).saturating_add(GRACE);
        Ok(Self { executable: &batch.executable, arguments: arguments.collect(), deadline })
    }

    /// Refuses a config that would fail for every program.
    pub fn check(&self) -> Result<(), Error> {
        let mut command = Command::new(self.executable);
        let checked = command.args(&self.arguments).arg("any.jar").output();
        let checked = checked.map_err(|cause| self.cannot_start(cause))?;
        let log = String::from_utf8_lossy(&checked.stderr);
        match checked.status.success() {
            true => Ok(()),
            false => {
                Err(Cause::Batch(log.split_once("error: ").map_or(&*log, |it| it.1).trim().into())
                    .into())
            }
        }
    }

    /// Its outputs go into `folder`.
    pub fn run(&self, program: &Listed, folder: &Path) -> Result<Record, Error> {
        let unwritable = |cause| Cause::Unwritable { path: folder.to_owned(), cause };
        let create = |name| File::create(folder.join(name)).map_err(unwritable);
        let mut command = Command::new(self.executable);
        command
            .args(&self.arguments)
            .arg(OsString::from_iter(["--into=".as_ref(), folder.as_os_str()]));
        command.args(
            program
                .libraries
                .iter()
                .map(|it| OsString::from_iter(["--own-lib=".as_ref(), it.as_os_str()])),
        );
        command.arg("--").arg(&program.input);
        command.stdin(Stdio::piped()).stdout(create(OUTPUT)?).stderr(create(LOG)?);
        // Ctrl-C is for the batch alone, which must not take it for a program's crash.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);

        let started = Instant::now();
        let (outcome, message) = match command.spawn().and_then(|child| self.wait(child, started)) {
            Ok(status) => judge(status, &fs::read(folder.join(LOG)).unwrap_or_default())?,
            // Such as a line of the list with a NUL in it.
            Err(cause)
                if matches!(
                    cause.kind(),
                    io::ErrorKind::InvalidInput | io::ErrorKind::ArgumentListTooLong
                ) =>
            {
                (Outcome::Error, Some(format!("its line of the list cannot name files: {cause}")))
            }
            Err(cause) => return Err(self.cannot_start(cause)),
        };
        let seconds = started.elapsed().as_millis() as f64 / 1e3;
        let reported = fs::read(folder.join(RECORD)).unwrap_or_default();
        remove_litter(folder).map_err(unwritable)?;
        Ok(Record {
            schema: SCHEMA,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            program: program.name.clone(),
            folder: program.folder(),
            outcome,
            message,
            figures: serde_json::from_slice(&reported).unwrap_or_default(),
            seconds,
            stamp: None,
        })
    }

    /// `None` if it had to be killed.
    fn wait(&self, mut child: Child, started: Instant) -> io::Result<Option<ExitStatus>> {
        while started.elapsed() < self.deadline {
            if let Some(status) = child.try_wait()? {
                return Ok(Some(status));
            }
            thread::sleep(
                (started.elapsed() / 100)
                    .clamp(Duration::from_millis(2), Duration::from_millis(100)),
            );
        }
        child.kill().and(child.wait()).map(|_| None)
    }

    fn cannot_start(&self, cause: io::Error) -> Error {
        let advice = "install wala-rs, or lower `--jobs` if the system is short of processes";
        Cause::Batch(format!("cannot run {}: {cause}\n  {advice}", self.executable.display()))
            .into()
    }
}

/// The largest budget of this name that any of the config's commands has.
fn largest<T: Ord + Copy>(
    document: &Document,
    key: &str,
    default: T,
    parse: impl Fn(&str) -> Option<T>,
) -> T {
    let own = |settings| Setting::value(settings, key).and_then(&parse);
    let shared = own(&document.settings).unwrap_or(default);
    document.tasks.iter().filter_map(|task| own(&task.settings)).fold(shared, T::max)
}

fn judge(status: Option<ExitStatus>, log: &[u8]) -> Result<(Outcome, Option<String>), Error> {
    let log = String::from_utf8_lossy(log);
    let line =
        |start| log.lines().rev().find_map(|line| line.strip_prefix(start)).map(str::to_owned);
    let Some(status) = status else {
        return Ok((Outcome::Stopped, Some("it ran on, long after its time-out".to_owned())));
    };
    Ok(match status.code() {
        Some(0) => (Outcome::Done, None),
        Some(1) => (Outcome::Negative, None),
        Some(2) => (Outcome::Error, line("error: ")),
        Some(3) => (
            Outcome::Incomplete,
            log.lines()
                .find(|it| it.ends_with("ran out"))
                .map(|it| it.trim_start_matches("warning: ").to_owned()),
        ),
        Some(PAST_MEMORY) => (Outcome::Stopped, line("error: ")),
        // A full disk is no fault of the program's, and would fail all that follow.
        Some(OUTPUT_FAILED) => {
            let cause = line("error: ").unwrap_or("cannot write a program's results".to_owned());
            return Err(
                Cause::Batch(format!("{cause}\n  make room, and run the batch again")).into()
            );
        }
        _ => (Outcome::Crashed, Some(format!("its process ended with {status}; see its {LOG}"))),
    })
}

/// Empty streams, and the halves of files that a killed process was writing.
fn remove_litter(folder: &Path) -> io::Result<()> {
    for file in fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()? {
        let name = file.file_name();
        let is_empty_stream = (name == OUTPUT || name == LOG) && file.metadata()?.len() == 0;
        if is_empty_stream || name.as_encoded_bytes().starts_with(UNFINISHED.as_bytes()) {
            _ = fs::remove_file(file.path());
        }
    }
    Ok(())
}
