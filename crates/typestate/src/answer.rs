//! What the learner asks of a class, and what comes back.

use std::fmt;

use crate::Error;
use crate::protocol::is_name;

/// The position of a callin. The one after the last callin is `wait`.
pub type Input = usize;

/// What an object does on one input of a query.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Answer {
    /// The callin returned.
    Ok,
    /// The callin threw, or `wait` met a callback that counts as an error. It ends the query.
    Err,
    /// The experiment does not try this input here, though it may be legal. It ends the query.
    Skip,
    /// No callback came before the time-out of `wait`.
    Quiet,
    /// The oldest callback that no `wait` has reported.
    Callback(String),
}

/// Something that runs queries, any number of them at once.
pub trait System: Sync {
    /// Gives a new object the inputs. The answers stop after the first that ends the query.
    fn run(&self, word: &[Input]) -> Result<Vec<Answer>, Error>;
}

impl Answer {
    pub(crate) fn is_final(&self) -> bool {
        matches!(self, Self::Err | Self::Skip)
    }

    /// As it is spelled in the line protocol.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        Some(match text {
            "ok" => Self::Ok,
            "err" => Self::Err,
            "skip" => Self::Skip,
            "quiet" => Self::Quiet,
            _ => Self::Callback(text.strip_prefix("cb:").filter(|it| is_name(it))?.to_owned()),
        })
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ok => f.write_str("ok"),
            Self::Err => f.write_str("err"),
            Self::Skip => f.write_str("skip"),
            Self::Quiet => f.write_str("quiet"),
            Self::Callback(name) => write!(f, "cb:{name}"),
        }
    }
}

/// Apart by spaces.
pub(crate) fn spell<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    Vec::from_iter(items.into_iter().map(|it| it.to_string())).join(" ")
}
