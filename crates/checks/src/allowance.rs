//! Ends a search that grows too large, or whose budget has run out.
//!
//! The solver steps from each path edge once, so whether a search needs more than a given number is
//! the same on every run.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

pub(crate) struct Allowance<'a> {
    most_steps: u64,
    steps: AtomicU64,
    is_out_of_budget: &'a AtomicBool,
    pub is_to_stop: AtomicBool,
}

impl<'a> Allowance<'a> {
    pub fn new(most_steps: u64, is_out_of_budget: &'a AtomicBool) -> Self {
        Self { most_steps, steps: AtomicU64::new(0), is_out_of_budget, is_to_stop: false.into() }
    }

    pub fn spend(&self) {
        let steps = self.steps.fetch_add(1, Ordering::Relaxed);
        if steps >= self.most_steps || self.is_out_of_budget.load(Ordering::Relaxed) {
            self.is_to_stop.store(true, Ordering::Relaxed);
        }
    }

    pub fn is_exceeded(&self) -> bool {
        self.steps.load(Ordering::Relaxed) > self.most_steps
    }
}
