//! Drives an experiment in child processes, over the line protocol of `docs/learning.md`.

mod child;
mod greeting;
mod java;
mod robolectric;

use std::ffi::OsString;
use std::time::Duration;

use child::{Child, Silence};
pub use java::{Compiled, Tools};
use parking_lot::Mutex;

use crate::{Answer, Error, Input, Outline, System};

/// How often a word is run before its silence is an error.
const TRIES: usize = 3;
/// Starting may take this many times as long as an answer.
const PATIENCE_TO_START: u32 = 6;

/// As many children as there are queries at once.
pub struct Driver {
    command: Vec<OsString>,
    /// How long an answer may take, beyond the time-outs of its inputs.
    patience: Duration,
    outline: Outline,
    idle: Mutex<Vec<Child>>,
}

impl Driver {
    /// Starts the first child, and hears its outline.
    pub fn start(command: Vec<OsString>, patience: Duration) -> Result<Self, Error> {
        let (child, outline) = greet(&command, patience)?;
        Ok(Self { command, patience, outline, idle: Mutex::new(vec![child]) })
    }

    pub fn outline(&self) -> &Outline {
        &self.outline
    }

    fn take_child(&self) -> Result<Child, Error> {
        if let Some(child) = self.idle.lock().pop() {
            return Ok(child);
        }
        match greet(&self.command, self.patience)? {
            (child, outline) if outline == self.outline => Ok(child),
            _ => {
                Err(Error::Garbled("describes another experiment each time that it starts".into()))
            }
        }
    }

    fn ask(&self, child: &mut Child, word: &[Input]) -> Result<Result<String, Silence>, Error> {
        let inputs = u32::try_from(word.len()).unwrap_or(u32::MAX);
        let time = self.outline.timeout.saturating_mul(inputs).saturating_add(self.patience);
        child.send(&format!("query {}", self.outline.spell(word)));
        child.receive(time)
    }
}

impl System for Driver {
    fn run(&self, word: &[Input]) -> Result<Vec<Answer>, Error> {
        let mut tries = 0;
        loop {
            let mut child = self.take_child()?;
            match self.ask(&mut child, word)? {
                Ok(line) => {
                    let answers = line.strip_prefix("result ");
                    let answers =
                        answers.and_then(|it| it.split_whitespace().map(Answer::parse).collect());
                    let garbled = || Error::Garbled(format!("sent `{line}` in place of a result"));
                    self.idle.lock().push(child);
                    return self.outline.accept(word, answers.ok_or_else(garbled)?);
                }
                Err(silence) => {
                    tries += 1;
                    let ((how, printed), word) = (child.end(silence), self.outline.spell(word));
                    tracing::info!("the driver {how} on `{word}`");
                    if tries == TRIES {
                        return Err(Error::NoAnswer { how, tries, word, printed });
                    }
                }
            }
        }
    }
}

fn greet(command: &[OsString], patience: Duration) -> Result<(Child, Outline), Error> {
    let mut child = Child::start(command)?;
    match greeting::hear(&mut child, patience.saturating_mul(PATIENCE_TO_START))? {
        Ok(outline) => Ok((child, outline)),
        Err(silence) => {
            let (how, printed) = child.end(silence);
            Err(Error::NotReady { how, printed })
        }
    }
}
