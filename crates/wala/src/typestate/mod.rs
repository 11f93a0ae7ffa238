//! Protocols: learn which calls and callbacks a class allows by running it, and find the calls in
//! a program that it does not allow.
//!
//! ```
//! use wala::typestate::{Answer, Experiment, Learner};
//!
//! // Most experiments are in Java. This one is a file that cannot be read once it is closed.
//! let file = Experiment::from_fn("file", ["read", "close"], |inputs| {
//!     let answer = |at| match inputs[at] {
//!         "wait" => Answer::Quiet,
//!         "read" if inputs[..at].contains(&"close") => Answer::Err,
//!         _ => Answer::Ok,
//!     };
//!     (0..inputs.len()).map(answer).collect()
//! });
//! let learned = Learner::new().learn(&file)?;
//! assert!(learned.protocol().states().eq(["new", "after-close"]));
//! assert!(!learned.protocol().allows(["close", "read"]));
//! # Ok::<(), wala::Error>(())
//! ```
//!
//! `docs/learning.md` describes experiments, and `docs/typestate.md` protocols' files and
//! [the check](crate::Analysis::typestate).

mod check;
mod experiment;
mod learned;
mod learner;
mod protocol;

pub use experiment::Experiment;
pub use learned::{Format, Learned};
pub use learner::{Learner, Progress};
pub use protocol::Protocol;
pub use wala_typestate::Answer;
