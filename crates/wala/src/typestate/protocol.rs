//! A protocol, as users hold it.

use std::fmt;
use std::path::Path;

use wala_config::Text;
use wala_typestate::protocol::States;

use crate::Error;
use crate::error::Cause;

/// An automaton over the calls that an object takes and the callbacks that it makes. It prints as
/// its file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Protocol {
    pub(super) automaton: wala_typestate::Protocol,
    pub(super) effort: u32,
}

impl Protocol {
    /// Reads a file that was written or learned, with this release or an earlier one.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::of(&Text::read(path.as_ref()).map_err(Cause::File)?)
    }

    /// Likewise for the text of such a file.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::of(&Text::new(Path::new("protocol"), text))
    }

    /// Multiplies the steps that the check may spend on the objects that go far, by default by 1.
    /// Zero counts as 1. It is no part of the file.
    #[must_use]
    pub fn effort(self, factor: u32) -> Self {
        Self { effort: factor.max(1), ..self }
    }

    pub(super) fn new(automaton: wala_typestate::Protocol) -> Self {
        Self { automaton, effort: 1 }
    }

    fn of(file: &Text) -> Result<Self, Error> {
        Ok(Self::new(wala_typestate::Protocol::read(file).map_err(Cause::File)?))
    }

    /// It is the id of the rule in findings.
    pub fn name(&self) -> &str {
        &self.automaton.name
    }

    /// Their names, the start first.
    pub fn states(&self) -> impl ExactSizeIterator<Item = &str> {
        self.automaton.states.iter().map(|state| &*state.name)
    }

    /// Whether a new object may go through these events in a row. Each is the name of a callin,
    /// `on.` and the name of a callback, or `wait` for any callbacks or none.
    pub fn allows(&self, events: impl IntoIterator<Item = impl AsRef<str>>) -> bool {
        let protocol = &self.automaton;
        let step = |states: States, event: &str| match event.strip_prefix("on.") {
            _ if event == "wait" => Some(protocol.after_waiting(&states)),
            Some(name) => {
                let callback = protocol.callbacks.iter().position(|it| it.name == name)?;
                Some(protocol.after_callback(&states, callback))
            }
            None => {
                let callin = protocol.callins.iter().position(|it| it.name == event)?;
                Some(protocol.after_callins(&states, &[callin]))
            }
        };
        let end = events.into_iter().try_fold([0].into(), |states, it| step(states, it.as_ref()));
        end.is_some_and(|states| !states.is_empty())
    }
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.automaton.fmt(f)
    }
}
