//! The casts that may fail.

use std::fmt;

use serde::Serialize;
use wala_callgraph::FailingCast;

use super::{CallGraph, Place, ReachableMethod};
use crate::escape::Escaped;

/// A reachable cast that the algorithm cannot prove safe. It serialises as in the JSON formats.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub struct Cast<'g> {
    #[serde(flatten)]
    place: Place<'g>,
    r#type: &'g str,
}

impl<'g> Cast<'g> {
    fn new(graph: &'g CallGraph, cast: &'g FailingCast) -> Self {
        let place = Place::new(graph.at(cast.method), Some(cast.offset), cast.line);
        Self { place, r#type: &cast.type_name }
    }

    /// The instruction.
    pub fn place(self) -> Place<'g> {
        self.place
    }

    /// The type that it casts to.
    pub fn type_name(self) -> &'g str {
        self.r#type
    }
}

impl CallGraph {
    /// The casts that may fail, by method and offset.
    pub fn may_fail_casts(&self) -> impl ExactSizeIterator<Item = Cast<'_>> {
        self.data.failing_casts.iter().map(|cast| Cast::new(self, cast))
    }
}

impl<'g> ReachableMethod<'g> {
    /// Those of its casts that may fail, by offset.
    pub fn may_fail_casts(self) -> impl Iterator<Item = Cast<'g>> {
        let all = &self.graph.get().data.failing_casts;
        let rest = all[all.partition_point(|cast| cast.method < self.index)..].iter();
        rest.take_while(move |it| it.method == self.index)
            .map(move |it| Cast::new(self.graph.get(), it))
    }
}

impl fmt::Display for Cast<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the cast to {} in {}", Escaped(self.r#type), self.place)
    }
}
