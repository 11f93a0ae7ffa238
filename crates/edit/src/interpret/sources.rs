//! Which instructions may have produced each value.

use std::sync::Arc;

use super::{Execution, Interpreter, Join};
use crate::error::Result;
use crate::{Handle, Handler};

/// Knows who may have produced each value. For a local those are the stores and increments whose
/// value it may hold, and on the stack the instructions that pushed it, loads too.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sources;

/// Where a value comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Producer {
    /// The receiver or the parameter in this local.
    Parameter(u16),
    /// An instruction.
    Instruction(Handle),
    /// The exception that the handler of this entry caught.
    Caught(Handle),
}

/// Each place that one value may come from.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Producers(Arc<[Producer]>);

impl Producers {
    /// Parameters first, and then instructions in the order in which they were read or added.
    pub fn iter(&self) -> impl Iterator<Item = Producer> + ExactSizeIterator {
        self.0.iter().copied()
    }
}

impl Interpreter for Sources {
    type Value = Producers;

    fn parameter(&mut self, local: u16, _: &str) -> Self::Value {
        Producers([Producer::Parameter(local)].into())
    }

    fn caught(&mut self, handler: &Handler) -> Result<Self::Value> {
        Ok(Producers([Producer::Caught(handler.entry())].into()))
    }

    fn produce(&mut self, step: &Execution<Self::Value>) -> Result<Self::Value> {
        Ok(Producers([Producer::Instruction(step.handle())].into()))
    }

    fn merge(&mut self, old: &Self::Value, new: &Self::Value, _: &Join) -> Self::Value {
        let mut all = [&*old.0, &new.0].concat();
        all.sort();
        all.dedup();
        if all.len() == old.0.len() { old.clone() } else { Producers(all.into()) }
    }
}
