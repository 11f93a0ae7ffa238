//! Checks on a call graph and its points-to sets. It knows no files and no terminals.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod allowance;
mod app;
mod lowered;
pub mod null;
pub mod slice;
mod subject;
pub mod taint;
pub mod typestate;

pub use app::{AppFacts, Life, Stage};
pub use subject::Subject;
