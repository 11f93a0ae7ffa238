//! Runs the `wala-rs` binary as a user does.

mod budgets;
mod compare;
mod entries;
mod example;
mod formats;
mod frameworks;
mod gaps;
mod ir;
mod library;
mod mistakes;
mod models;
#[cfg(unix)]
mod output;
mod pts;
mod resources;
mod sandbox;
mod summary;
mod why;
