//! Solves a problem within an analysis's budgets, and gives what holds where.

use std::fmt;

use wala_ifds::{Solved, Via};

use super::{EdgeFunction, Problem, Supergraph};
use crate::{Analysis, Gap};

/// The facts that hold at each node on some path whose returns match its calls.
pub struct Solution<'a, G, P: Problem<F>, F: EdgeFunction = ()> {
    analysis: &'a Analysis,
    solved: Solved<'a, G, P, F>,
    gap: Option<wala_callgraph::Gap>,
}

/// One step of a [witness](Solution::witness).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WitnessStep<N, T> {
    node: N,
    fact: T,
    via: Via,
}

impl Analysis {
    /// Finds all that follows from the seeds, each a fact that holds at a node. It uses the
    /// program's threads, and what this analysis has left of its budgets.
    pub fn solve<'a, G: Supergraph, P: Problem<F, Node = G::Node>, F: EdgeFunction>(
        &'a self,
        graph: &'a G,
        problem: &'a P,
        seeds: impl IntoIterator<Item = (G::Node, P::Fact)>,
    ) -> Solution<'a, G, P, F> {
        let seeds = seeds.into_iter().map(|(node, fact)| (graph.position(node), fact)).collect();
        let (solved, gap) = self.check(|it| Solved::new(graph, problem, seeds, it.is_to_stop));
        Solution { analysis: self, gap: gap.filter(|_| !solved.is_complete()), solved }
    }
}

impl<G: Supergraph, P: Problem<F, Node = G::Node>, F: EdgeFunction> Solution<'_, G, P, F> {
    /// The facts at a node, in their order.
    pub fn facts(&self, node: G::Node) -> impl ExactSizeIterator<Item = &P::Fact> {
        self.values(node).map(|(fact, _)| fact)
    }

    /// Likewise, each with its value over all paths.
    pub fn values(&self, node: G::Node) -> impl ExactSizeIterator<Item = (&P::Fact, F::Value)> {
        self.solved.at(node).into_iter()
    }

    /// Whether a fact holds at a node.
    pub fn holds(&self, node: G::Node, fact: &P::Fact) -> bool {
        self.value(node, fact).is_some()
    }

    /// Its value there, if it holds.
    pub fn value(&self, node: G::Node, fact: &P::Fact) -> Option<F::Value> {
        self.solved.value(node, fact)
    }

    /// Why a fact holds: a shortest path to it from a seed, the same on every run. A passage of over
    /// 10,000 steps through a callee is shown as one.
    ///
    /// The first call asks every flow function again, and keeps the edges. It heeds no budget.
    pub fn witness(
        &self,
        node: G::Node,
        fact: &P::Fact,
    ) -> Option<Vec<WitnessStep<G::Node, &P::Fact>>> {
        self.value(node, fact)?;
        if !self.solved.has_witnesses() {
            self.analysis.check(|_| self.solved.prepare_witnesses());
        }
        let steps = self.solved.witness(node, fact)?.into_iter();
        Some(
            steps
                .map(|it| WitnessStep { node: it.point.0, fact: it.point.1, via: it.via })
                .collect(),
        )
    }

    /// How many triples of a context, a node and a fact were reached. A context is an entry with a
    /// fact that a call gave it, or that of the seeds.
    pub fn path_edges(&self) -> u64 {
        self.solved.path_edges()
    }

    /// `false` if a budget ended the solver, or the analysis before it. Facts may then be missing,
    /// and values may lack what some paths bring.
    pub fn is_complete(&self) -> bool {
        self.gaps().all(|gap| gap.kind() != crate::GapKind::Budget)
    }

    /// The budget that ended the solver, if one did, and then the gaps of the call graph.
    pub fn gaps(&self) -> impl Iterator<Item = Gap<'_>> {
        self.analysis.call_graph.gaps_after(self.gap.as_ref())
    }
}

impl<G: Supergraph, P: Problem<F, Node = G::Node>, F: EdgeFunction> fmt::Debug
    for Solution<'_, G, P, F>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solution").field("path_edges", &self.path_edges()).finish_non_exhaustive()
    }
}

impl<N: Copy, T: Copy> WitnessStep<N, T> {
    /// Where the path is.
    pub fn node(&self) -> N {
        self.node
    }

    /// What holds there.
    pub fn fact(&self) -> T {
        self.fact
    }

    /// Whether it has just entered a callee.
    pub fn is_call(&self) -> bool {
        self.via == Via::Call
    }

    /// Whether it has just come back from one.
    pub fn is_return(&self) -> bool {
        self.via == Via::Return
    }
}
