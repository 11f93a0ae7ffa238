//! Protocols as automata, and learning them from a running class. It knows no static analysis.
//!
//! This crate is internal to wala-rs and promises nothing, but for what `wala` exports.

mod answer;
pub mod driver;
mod error;
mod journal;
pub mod learner;
mod machine;
mod outline;
pub mod protocol;
pub mod reports;

pub use answer::{Answer, Input, System};
pub use error::Error;
pub use journal::Journal;
pub use machine::Machine;
pub use outline::Outline;
pub use protocol::Protocol;
