//! `wala-rs batch-program`: the process that a batch starts for one program. It is hidden from
//! users. `wala/src/batch/process.rs` is the other end, and since that may be of an earlier release,
//! no flag here may go away.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, process, thread};

use clap::{ArgMatches, Args};
use serde_json::json;
use wala::MemorySize;
use wala::batch::contract::*;
use wala_config::{Document, Key, Setting};

use crate::command::{Outcome, prepare, run_in};
use crate::configured;
use crate::failure::Failure;
use crate::run::Run;
use crate::session::Session;
use crate::stats::peak_bytes;

#[derive(Args)]
pub struct BatchProgram {
    #[command(flatten)]
    run: Run,
    /// The folder for all its outputs. Without one, the config is only checked.
    #[arg(long)]
    into: Option<PathBuf>,
    /// It comes before the config's.
    #[arg(long)]
    own_lib: Vec<String>,
    /// The largest budget of any command, far past which the process ends itself.
    #[arg(long)]
    watched_memory: Option<MemorySize>,
}

impl BatchProgram {
    pub fn run(&self, matches: &ArgMatches) -> Result<Outcome, Failure> {
        let mut session = Session::default();
        let Some(folder) = &self.into else {
            let folder = tempfile::tempdir()
                .map_err(|cause| Failure::Write { path: std::env::temp_dir(), cause })?;
            let (commands, files) = self.run.commands(self.document(folder.path())?, matches)?;
            return prepare(&commands, &files, &mut session).map(|_| Outcome::Done);
        };
        self.watch();
        let (commands, files) = self.run.commands(self.document(folder)?, matches)?;
        let outcome = run_in(&commands, &files, &mut session).and_then(|outcome| {
            let path = folder.join(RECORD);
            fs::write(&path, figures(&session)).map_err(|cause| Failure::Write { path, cause })?;
            Ok(outcome)
        });
        match &outcome {
            Err(failure @ Failure::Write { cause, .. })
                if matches!(
                    cause.kind(),
                    io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded
                ) =>
            {
                end(OUTPUT_FAILED, failure)
            }
            _ => outcome,
        }
    }

    /// The config, with its outputs in the folder, the program's libraries and the default budgets.
    fn document(&self, folder: &Path) -> Result<Document, Failure> {
        let mut document = configured::read(&self.run.config)?;
        let in_tasks = document.tasks.iter_mut().flat_map(|task| &mut task.settings);
        let settings = document.settings.iter_mut().chain(in_tasks);
        let outputs = settings.filter(|it| matches!(it.key.name, "output" | "stats"));
        for output in outputs.flat_map(|it| &mut it.values).filter(|it| *it != "-") {
            let name = Path::new(output).file_name().unwrap_or_default();
            if [RECORD, OUTPUT, LOG].iter().any(|it| name == *it) {
                return Err(Failure::Overwrite { path: name.into(), reason: "a batch writes it" });
            }
            *output = folder.join(name).display().to_string();
        }
        let key = Key::named("lib").expect("it is a key");
        let shared = document.settings.extract_if(.., |it| it.key == key).flat_map(|it| it.values);
        let values = Vec::from_iter(self.own_lib.iter().cloned().chain(shared));
        document.settings.extend((!values.is_empty()).then_some(Setting { key, values }));
        let seconds = DEFAULT_TIMEOUT.as_secs().to_string();
        for (name, default) in [("timeout", seconds), ("max-memory", DEFAULT_MEMORY.to_string())] {
            if Setting::value(&document.settings, name).is_none() {
                let key = Key::named(name).expect("it is a key");
                document.settings.push(Setting { key, values: vec![default] });
            }
        }
        Ok(document)
    }

    /// Ends the process when the batch has gone, or when its budget has failed to hold its memory.
    fn watch(&self) {
        thread::spawn(|| {
            _ = io::copy(&mut io::stdin(), &mut io::sink());
            end(OUTPUT_FAILED, "its batch has ended");
        });
        let Some(budget) = self.watched_memory else { return };
        let limit = budget.bytes().saturating_add(budget.bytes() / 4 + (64 << 20));
        thread::spawn(move || {
            while peak_bytes().is_some_and(|bytes| bytes < limit) {
                thread::sleep(Duration::from_millis(20));
            }
            if peak_bytes().is_some() {
                end(PAST_MEMORY, format!("it went far past the memory budget of {budget}"));
            }
        });
    }
}

fn end(code: i32, cause: impl std::fmt::Display) -> ! {
    _ = writeln!(io::stderr(), "error: {cause}");
    process::exit(code)
}

fn figures(session: &Session) -> String {
    let graph = session.first_graph();
    let mut figures = graph.map_or(json!({}), |graph| json!(graph.counts()));
    figures["gaps"] = json!(graph.map(|graph| graph.gaps().count()));
    figures["findings"] = json!(session.findings);
    figures["peak_bytes"] = json!(peak_bytes());
    figures.to_string()
}
