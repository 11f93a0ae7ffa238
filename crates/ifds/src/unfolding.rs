//! The exploded graph of a problem on a supergraph.

use std::cmp::Ordering;
use std::marker::PhantomData;

use crate::engine::{Edges, Weighted};
use crate::facts::{FactId, Facts};
use crate::{EdgeFunction, EdgeKind, Flow, Position, Problem, Supergraph};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Point {
    pub procedure: u32,
    pub node: u32,
    pub fact: FactId,
}

pub(crate) struct Unfolding<'a, G, P: Problem<F>, F: EdgeFunction> {
    pub graph: &'a G,
    problem: &'a P,
    pub facts: Facts<P::Fact>,
    function: PhantomData<F>,
}

impl<'a, G: Supergraph<Node = P::Node>, P: Problem<F>, F: EdgeFunction> Unfolding<'a, G, P, F> {
    pub fn new(graph: &'a G, problem: &'a P) -> Self {
        Self { graph, problem, facts: Facts::new(), function: PhantomData }
    }

    #[inline]
    pub fn point(&self, node: G::Node, fact: FactId) -> Point {
        let Position { procedure, index: node } = self.graph.position(node);
        Point { procedure, node, fact }
    }

    #[inline]
    pub fn node(&self, point: Point) -> G::Node {
        self.graph.node(Position { procedure: point.procedure, index: point.node })
    }

    /// Adds to `out` what a flow function makes of the fact of `from`, on an edge to `to`.
    #[inline]
    fn flow(
        &self,
        from: Point,
        to: G::Node,
        out: &mut Vec<(Point, F)>,
        function: impl FnOnce(&mut Flow<P, F>),
    ) {
        let position = &|node| self.graph.position(node);
        function(&mut Flow { kept: self.point(to, from.fact), facts: &self.facts, position, out });
    }

    #[inline]
    fn give_back(&self, call: G::Node, exit: Point, site: G::Node, next: &mut Edges<Self>) {
        let node = self.node(exit);
        self.flow(exit, site, &mut next.within, |flow| self.problem.exit(call, node, site, flow));
    }
}

impl<G: Supergraph<Node = P::Node>, P: Problem<F>, F: EdgeFunction> Weighted
    for Unfolding<'_, G, P, F>
{
    type Point = Point;
    type Weight = F;

    fn procedure(&self, point: Point) -> u32 {
        point.procedure
    }

    #[inline]
    fn step(&self, point: Point, next: &mut Edges<Self>) {
        let (graph, problem, from) = (self.graph, self.problem, self.node(point));
        for to in graph.successors(from, EdgeKind::Other) {
            self.flow(point, to, &mut next.within, |flow| problem.normal(from, to, flow));
        }
        for to in graph.successors(from, EdgeKind::CallToReturn) {
            self.flow(point, to, &mut next.within, |flow| problem.call_to_return(from, to, flow));
        }
        for to in graph.successors(from, EdgeKind::Call) {
            self.flow(point, to, &mut next.calls, |flow| problem.call(from, to, flow));
        }
        next.is_exit = graph.is_exit(from);
    }

    #[inline]
    fn resume(&self, call: Point, exit: Point, next: &mut Edges<Self>) {
        let call = self.node(call);
        for site in self.graph.successors(call, EdgeKind::CallToReturn) {
            if self.graph.has_edge(self.node(exit), site, EdgeKind::Return) {
                self.give_back(call, exit, site, next);
            }
        }
    }

    fn leave(&self, exit: Point, next: &mut Edges<Self>) {
        if !self.problem.has_unbalanced_returns() {
            return;
        }
        let graph = self.graph;
        for site in graph.successors(self.node(exit), EdgeKind::Return) {
            // Calls may share a return site without sharing their callees.
            for call in graph.predecessors(site, EdgeKind::CallToReturn) {
                let mut entries = graph.successors(call, EdgeKind::Call);
                if entries.any(|entry| graph.position(entry).procedure == exit.procedure) {
                    self.give_back(call, exit, site, next);
                }
            }
        }
    }

    fn order(&self, a: Point, b: Point) -> Ordering {
        let by_node = (a.procedure, a.node).cmp(&(b.procedure, b.node));
        by_node.then_with(|| self.facts.get(a.fact).cmp(self.facts.get(b.fact)))
    }

    #[inline]
    fn pack(point: Point) -> Option<(Point, u32)> {
        let place = point.node % u64::BITS;
        (size_of::<(F, F::Value)>() == 0)
            .then_some((Point { node: point.node - place, ..point }, place))
    }

    fn unpack(first: Point, place: u32) -> Point {
        Point { node: first.node + place, ..first }
    }

    fn identity() -> F {
        F::identity()
    }

    fn then(first: &F, second: &F) -> F {
        first.then(second)
    }

    fn join(known: &mut F, other: F) -> bool {
        let joined = known.join(&other);
        std::mem::replace(known, joined) != *known
    }
}
