//! The facts of taint analysis, each at its place.

use wala_callgraph::MethodIndex;
use wala_ir::ssa::Value;

use super::path::Path;
use super::procedure::{At, Mask, Node};
use super::readers::Group;

/// What is tainted in a value, and for which rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub(super) struct Taint {
    pub path: Path,
    pub live: Mask,
    /// The rules for which a sanitizer has made it safe, until a decoder undoes that.
    pub cleansed: Mask,
}

impl Taint {
    pub fn at(self, path: Path) -> Self {
        Self { path, ..self }
    }

    /// As it comes out of a call.
    pub fn through(self, node: &Node, decodable: Mask) -> Option<Self> {
        let live = self.live | self.cleansed & node.decodes;
        let cleansed = (self.cleansed & !node.decodes | live & node.sanitizes) & decodable;
        let live = live & !node.sanitizes;
        (live | cleansed != 0).then_some(Self { live, cleansed, ..self })
    }
}

/// How a fact has come to a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Reach {
    /// Along the code, and it goes on so.
    Followed,
    /// By a write that has gone to every read of the shared object already. The fact is only for
    /// what that leaves out: shielded reads, and instructions that look at a whole object.
    Published,
    /// By such a write, somewhere.
    Aliased,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Kind {
    /// A seed: the effect at this position of the node.
    Source {
        at: At,
        effect: u32,
    },
    Holds {
        after: At,
        value: Value,
        reach: Reach,
    },
    Used {
        at: At,
        value: Value,
        reach: Reach,
    },
    Returned,
    Thrown {
        class: u32,
    },
    /// The method has tainted a part of what it was given.
    Written {
        parameter: u32,
    },
    /// A part of an object that has other names is tainted.
    Shared {
        value: Value,
    },
    /// A group of reads, in many methods.
    Read(Group),
    Sink {
        at: At,
        rule: u8,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Point {
    pub method: MethodIndex,
    pub kind: Kind,
    pub taint: Taint,
}
