//! What an experiment says of itself before it runs a query.

use std::time::Duration;

use crate::answer::spell;
use crate::protocol::{Event, Protocol, check_event_name, is_name};
use crate::{Answer, Error, Input};

const DEFAULT_BOUND: u32 = 2;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Outline {
    /// The protocol's name, classes and events. It has no states yet.
    pub protocol: Protocol,
    pub bound: u32,
    /// The longest that one input may take.
    pub timeout: Duration,
}

impl Outline {
    pub fn new(name: &str, callins: impl IntoIterator<Item = String>) -> Self {
        let callins = callins.into_iter().map(Event::named).collect();
        let protocol = Protocol { name: name.to_owned(), callins, ..Protocol::default() };
        Self { protocol, bound: DEFAULT_BOUND, timeout: Duration::ZERO }
    }

    /// Refuses what a protocol's file could not hold.
    pub fn check(&self) -> Result<(), Error> {
        let broken = |cause| Error::Broken { cause, printed: String::new() };
        let Protocol { name, callins, callbacks, .. } = &self.protocol;
        if !is_name(name) {
            return Err(broken(format!("its name `{name}` is not of letters, digits, _ and -")));
        }
        if callins.is_empty() {
            return Err(broken("it has no callin".to_owned()));
        }
        for events in [callins, callbacks] {
            for (at, event) in events.iter().enumerate() {
                check_event_name(&event.name).map_err(broken)?;
                if events[..at].iter().any(|it| it.name == event.name) {
                    return Err(broken(format!("it declares `{}` twice", event.name)));
                }
            }
        }
        self.protocol.check_names().map_err(broken)
    }

    pub fn wait(&self) -> Input {
        self.protocol.callins.len()
    }

    pub fn input_count(&self) -> usize {
        self.wait() + 1
    }

    pub fn input_name(&self, input: Input) -> &str {
        self.protocol.callins.get(input).map_or("wait", |callin| &callin.name)
    }

    pub(crate) fn spell(&self, word: &[Input]) -> String {
        spell(word.iter().map(|input| self.input_name(*input)))
    }

    /// Each input with its answer.
    pub(crate) fn trace(&self, word: &[Input], answers: &[Answer]) -> String {
        let steps = word.iter().zip(answers);
        let steps = steps.map(|(input, answer)| format!("{} → {answer}", self.input_name(*input)));
        Vec::from_iter(steps).join(", ")
    }

    /// Drops what follows the end of the query, and refuses answers that do not fit their inputs.
    pub fn accept(&self, word: &[Input], mut answers: Vec<Answer>) -> Result<Vec<Answer>, Error> {
        let fits = |(input, answer): (&Input, &Answer)| match answer {
            Answer::Ok => *input != self.wait(),
            Answer::Err | Answer::Skip => true,
            Answer::Quiet => *input == self.wait(),
            Answer::Callback(name) => *input == self.wait() && check_event_name(name).is_ok(),
        };
        let end = answers.iter().position(Answer::is_final).map_or(word.len(), |at| at + 1);
        if !(end..=word.len()).contains(&answers.len())
            || !word[..end].iter().zip(&answers).all(fits)
        {
            let (word, answers) = (self.spell(word), spell(&answers));
            return Err(Error::Garbled(format!("cannot answer `{word}` with `{answers}`")));
        }
        answers.truncate(end);
        Ok(answers)
    }
}
