//! Which instructions may have produced each value.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Interpreter, Join, Step};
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

impl Interpreter for Sources {
    type Value = Arc<BTreeSet<Producer>>;

    fn parameter(&mut self, local: u16, _: &str) -> Self::Value {
        Arc::new([Producer::Parameter(local)].into())
    }

    fn caught(&mut self, handler: &Handler) -> Result<Self::Value> {
        Ok(Arc::new([Producer::Caught(handler.entry())].into()))
    }

    fn produce(&mut self, step: &Step<Self::Value>) -> Result<Self::Value> {
        Ok(Arc::new([Producer::Instruction(step.handle())].into()))
    }

    fn merge(&mut self, old: &Self::Value, new: &Self::Value, _: &Join) -> Self::Value {
        if new.is_subset(old) { old.clone() } else { Arc::new(&**old | &**new) }
    }
}
