//! The result of a run, and how far one has come.

use std::sync::OnceLock;

use crate::budget::Budget;
use crate::dataflow::IcfgParts;
use crate::error::{Cause, Error};
use crate::points_to::{PointsTo, Solved};
use crate::{CallGraph, ReachableMethod};

/// The result of analysing a [`Program`](crate::Program).
pub struct Analysis {
    pub(crate) call_graph: CallGraph,
    pub(crate) solved: Option<Solved>,
    /// What the run has left for each check on its result.
    pub(crate) budget: Budget,
    pub(crate) icfg: OnceLock<IcfgParts>,
}

impl Analysis {
    /// Which methods can run, and which call which.
    pub fn call_graph(&self) -> &CallGraph {
        &self.call_graph
    }

    /// As [`CallGraph::reachable_from`], but it follows each call within its context. So with
    /// contexts it leaves out what a shared method calls only for other callers.
    pub fn reachable_from<'a>(
        &'a self,
        pattern: &str,
    ) -> Result<impl Iterator<Item = ReachableMethod<'a>> + use<'a>, Error> {
        let graph = &self.call_graph;
        let merged = graph.reachable_from(pattern)?;
        let within = self.points_to().ok().map(|it| it.reached_from(graph.matching(pattern)));
        Ok(merged.filter(move |method| within.as_ref().is_none_or(|it| it.contains(&method.id()))))
    }

    /// Keeps the call graph alone.
    pub fn into_call_graph(self) -> CallGraph {
        self.call_graph
    }

    /// What variables and fields may point to. It is an error if the algorithm went by types alone.
    pub fn points_to(&self) -> Result<PointsTo<'_>, Error> {
        let algo = self.call_graph.algorithm();
        let solved = self.solved.as_ref().ok_or(Cause::NoPointsTo { algo })?;
        Ok(PointsTo::new(&self.call_graph, solved))
    }
}

impl std::fmt::Debug for Analysis {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Analysis").field(&self.call_graph).finish()
    }
}

/// A step of an analysis.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// Finding what is reachable, and reading classes on the way.
    Solving,
    /// Putting the call graph in order.
    Assembling,
}

/// How far an analysis has come.
#[derive(Debug)]
pub struct Progress {
    pub(crate) phase: Phase,
    pub(crate) methods: u32,
}

impl Progress {
    /// The step that it is at.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// How many methods it has reached. A selective algorithm counts afresh in its second pass.
    pub fn methods(&self) -> u64 {
        self.methods.into()
    }
}
