//! Runs the `wala-rs` binary as a user does.

mod android_inputs;
#[cfg(unix)]
mod batch;
#[cfg(unix)]
mod browser;
mod budgets;
mod builds;
mod compare;
mod configs;
mod constants;
mod edit;
mod entries;
#[cfg(unix)]
mod entry_names;
mod example;
mod find;
mod formats;
mod frameworks;
mod gaps;
mod harness;
mod help;
mod ir;
#[cfg(unix)]
mod learn;
mod library;
mod limits;
mod mistakes;
mod models;
#[cfg(unix)]
mod null;
mod output;
mod patches;
mod probe;
mod pts;
#[cfg(unix)]
mod report;
mod resources;
mod sandbox;
mod scopes;
mod slice;
mod source_view;
mod stored;
mod summary;
mod table;
mod taint;
mod taint_rules;
mod trace;
mod why;
