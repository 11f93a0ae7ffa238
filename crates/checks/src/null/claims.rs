//! What is claimed of values and fields.
//!
//! A claim may carry one field along def-use edges, its *suffix*: it is then about that field of the
//! value.

use wala_callgraph::{MethodIndex, Slot};
use wala_ir::FieldId;
use wala_ir::ssa::Value;
use wala_pointsto::ObjectId;

use super::collections::Items;
use super::formula::Disjunct;
use super::heap::Objects;
use super::procedure::Point;

pub(super) type Suffix = Option<FieldId>;

/// Each says that something is never null, or that a formula never holds.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Claim {
    /// A value at a point.
    At {
        method: MethodIndex,
        point: Point,
        value: Value,
        suffix: Suffix,
    },
    /// A value as it is defined.
    Value {
        method: MethodIndex,
        value: Value,
        suffix: Suffix,
    },
    Returned {
        method: MethodIndex,
        suffix: Suffix,
    },
    /// What the call graph's site at this position passes.
    Passed {
        site: u32,
        callee: MethodIndex,
        parameter: Value,
        suffix: Suffix,
    },
    /// What the write at this position among the slot's writes.
    Written {
        slot: Slot,
        write: u32,
        suffix: Suffix,
    },
    /// All that is written to a slot of some objects.
    Stored {
        slot: Slot,
        holders: Objects,
        suffix: Suffix,
    },
    /// An instance field of some objects, whenever it is read.
    Field {
        field: FieldId,
        holders: Objects,
    },
    /// A field of all that a slot of some objects holds.
    Within {
        slot: Slot,
        holders: Objects,
        field: FieldId,
    },
    /// The items of a collection, of a view of one, or of an iterator.
    Items {
        method: MethodIndex,
        value: Value,
        items: Items,
    },
    /// All that is added to one collection.
    Contents {
        object: ObjectId,
        items: Items,
    },
    /// A formula at a method's start, which may go so many more callers up.
    Entry {
        method: MethodIndex,
        formula: Box<Disjunct>,
        callers: u8,
    },
    /// The same, when the site at this position calls it.
    Called {
        site: u32,
        callee: MethodIndex,
        formula: Box<Disjunct>,
        callers: u8,
    },
}

impl Claim {
    /// The method whose code proves it.
    pub fn home(&self) -> Option<MethodIndex> {
        match *self {
            Self::At { method, .. }
            | Self::Value { method, .. }
            | Self::Returned { method, .. } => Some(method),
            _ => None,
        }
    }
}
