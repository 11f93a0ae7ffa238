//! Runs the `wala-rs` binary as a user does.

mod budgets;
mod compare;
mod entries;
mod example;
mod formats;
mod ir;
mod mistakes;
#[cfg(unix)]
mod output;
mod pts;
mod sandbox;
mod summary;
mod why;
