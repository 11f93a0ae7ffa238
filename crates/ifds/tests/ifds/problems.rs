//! IFDS and IDE on generated supergraphs, in both directions, against a naive fixpoint. The
//! reference reads the generated lists, and turns them round by itself.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;
use wala_ifds::{
    Backward, EdgeFunction, EdgeKind, Flow, Position, Problem, Solved, Supergraph, Via,
};

use crate::on_any_threads;

type Node = (u32, u32);
type Fact = u8;
const FACTS: Fact = 3;
/// Numbers of nodes are this far apart, so that a procedure fills several words of a table.
const STRIDE: u32 = 21;

#[derive(Clone, Default)]
struct Graph {
    nodes: Vec<Node>,
    entries: BTreeSet<Node>,
    exits: BTreeSet<Node>,
    edges: BTreeSet<(Node, Node, EdgeKind)>,
}

impl Graph {
    /// With recursion, several entries and exits, shared return sites, and calls with no callee.
    fn generate(random: &mut Rng) -> Self {
        let (procedures, size) = (random.u32(1..5), random.u32(3..8));
        // Some procedures share a shard.
        let procedures = Vec::from_iter((0..procedures).map(|number| number * 512));
        let mut graph = Self::default();
        let any = |random: &mut Rng, procedure| (procedure, random.u32(..size) * STRIDE);
        for &procedure in &procedures {
            graph.nodes.extend((0..size).map(|node| (procedure, node * STRIDE)));
            graph.entries.extend([any(random, procedure), any(random, procedure)]);
            graph.exits.extend([any(random, procedure), any(random, procedure)]);
        }
        for node in graph.nodes.clone() {
            for _ in 0..random.u8(..3) {
                graph.edges.insert((node, any(random, node.0), EdgeKind::Other));
            }
            if random.u8(..3) > 0 {
                continue;
            }
            let sites = [any(random, node.0), any(random, node.0)];
            graph.edges.extend(sites.map(|site| (node, site, EdgeKind::CallToReturn)));
            for _ in 0..random.u8(..3) {
                let entry = *random.choice(&graph.entries).unwrap();
                graph.edges.insert((node, entry, EdgeKind::Call));
                for &exit in graph.exits.iter().filter(|exit| exit.0 == entry.0) {
                    graph.edges.insert((exit, sites[random.usize(..2)], EdgeKind::Return));
                }
            }
        }
        graph
    }

    fn turned_round(&self) -> Self {
        let turn = |&(from, to, kind)| match kind {
            EdgeKind::Call => (to, from, EdgeKind::Return),
            EdgeKind::Return => (to, from, EdgeKind::Call),
            _ => (to, from, kind),
        };
        let Self { nodes, entries, exits, .. } = self.clone();
        Self { nodes, entries: exits, exits: entries, edges: self.edges.iter().map(turn).collect() }
    }

    fn of_kind(&self, kind: EdgeKind) -> impl Iterator<Item = (Node, Node)> {
        self.edges.iter().filter(move |edge| edge.2 == kind).map(|edge| (edge.0, edge.1))
    }
}

impl Supergraph for Graph {
    type Node = Node;

    fn position(&self, (procedure, index): Node) -> Position {
        Position { procedure, index }
    }

    fn node(&self, position: Position) -> Node {
        (position.procedure, position.index)
    }

    fn is_entry(&self, node: Node) -> bool {
        self.entries.contains(&node)
    }

    fn is_exit(&self, node: Node) -> bool {
        self.exits.contains(&node)
    }

    fn successors(&self, node: Node, kind: EdgeKind) -> impl Iterator<Item = Node> {
        self.of_kind(kind).filter(move |edge| edge.0 == node).map(|edge| edge.1)
    }

    fn predecessors(&self, node: Node, kind: EdgeKind) -> impl Iterator<Item = Node> {
        self.of_kind(kind).filter(move |edge| edge.1 == node).map(|edge| edge.0)
    }
}

/// A relation on three states, as the image of each. It maps sets of states, distributively.
#[derive(Clone, Copy, PartialEq, Debug)]
struct Relation([u8; 3]);

impl EdgeFunction for Relation {
    type Value = u8;

    fn identity() -> Self {
        Self([1, 2, 4])
    }

    fn then(&self, next: &Self) -> Self {
        Self(self.0.map(|states| next.apply(&states)))
    }

    fn join(&self, other: &Self) -> Self {
        Self([0, 1, 2].map(|state| self.0[state] | other.0[state]))
    }

    fn apply(&self, states: &u8) -> u8 {
        (0..3).filter(|state| states >> state & 1 == 1).fold(0, |all, state| all | self.0[state])
    }

    fn seed_value() -> u8 {
        1
    }

    fn join_values(one: &u8, other: &u8) -> u8 {
        one | other
    }
}

/// An edge: its kind, its ends, and the call that it belongs to or else its start.
type Edge = (EdgeKind, Node, Node, Node);

/// Flow functions that are drawn from a hash of their arguments.
struct Random {
    seed: u64,
    is_unbalanced: bool,
}

impl Random {
    fn flow(&self, edge: Edge, fact: Fact) -> Vec<(Node, Fact, Relation)> {
        let key = rustc_hash::FxBuildHasher.hash_one((self.seed, edge, fact));
        let (random, to) = (&mut Rng::with_seed(key), edge.2);
        let mut facts = Vec::new();
        if random.bool() {
            facts.push((to, fact, Relation::identity()));
        }
        if random.bool() {
            let node = if random.u8(..6) == 0 { (to.0, 0) } else { to };
            facts.push((node, random.u8(..FACTS), Relation([(); 3].map(|()| 1 << random.u8(..3)))));
        }
        facts
    }

    fn answer<F: Function>(&self, edge: Edge, flow: &mut Flow<Self, F>) {
        for (node, fact, relation) in self.flow(edge, *flow.fact()) {
            match (node == edge.2, relation == Relation::identity()) {
                (true, true) if fact == *flow.fact() => flow.keep(),
                (true, true) => flow.add(fact),
                (true, false) => flow.add_with(fact, F::of(relation)),
                (false, _) => flow.add_at([node], fact, F::of(relation)),
            }
        }
    }
}

trait Function: EdgeFunction {
    fn of(relation: Relation) -> Self;
}

impl Function for () {
    fn of(_: Relation) {}
}

impl Function for Relation {
    fn of(relation: Relation) -> Self {
        relation
    }
}

impl<F: Function> Problem<F> for Random {
    type Node = Node;
    type Fact = Fact;

    fn normal(&self, from: Node, to: Node, flow: &mut Flow<Self, F>) {
        self.answer((EdgeKind::Other, from, to, from), flow);
    }

    fn call(&self, call: Node, entry: Node, flow: &mut Flow<Self, F>) {
        self.answer((EdgeKind::Call, call, entry, call), flow);
    }

    fn exit(&self, call: Node, exit: Node, site: Node, flow: &mut Flow<Self, F>) {
        self.answer((EdgeKind::Return, exit, site, call), flow);
    }

    fn call_to_return(&self, call: Node, site: Node, flow: &mut Flow<Self, F>) {
        self.answer((EdgeKind::CallToReturn, call, site, call), flow);
    }

    fn has_unbalanced_returns(&self) -> bool {
        self.is_unbalanced
    }
}

/// The reference knows no edge functions: it makes the state a part of the fact.
type Point = (Node, Fact, u8);
type PathEdges = BTreeSet<(Option<Point>, Point)>;

fn naive(graph: &Graph, problem: &Random, seeds: &[(Node, Fact)]) -> PathEdges {
    let along = |edge: Edge, (_, fact, state): Point| {
        let facts = problem.flow(edge, fact).into_iter();
        facts.map(move |(node, fact, relation)| (node, fact, relation.apply(&state)))
    };
    let back = |call: Node, exit: Point| {
        let sites = graph.successors(call, EdgeKind::CallToReturn);
        let sites =
            sites.filter(move |&site| graph.edges.contains(&(exit.0, site, EdgeKind::Return)));
        sites.flat_map(move |site| along((EdgeKind::Return, exit.0, site, call), exit))
    };
    let mut known: PathEdges = seeds.iter().map(|&(node, fact)| (None, (node, fact, 1))).collect();
    loop {
        let before = known.clone();
        for &(start, point) in &before {
            let from = point.0;
            for &(_, to, kind) in graph.edges.iter().filter(|edge| edge.0 == from) {
                for next in along((kind, from, to, from), point) {
                    match kind {
                        EdgeKind::Other | EdgeKind::CallToReturn => _ = known.insert((start, next)),
                        EdgeKind::Return => {}
                        EdgeKind::Call => {
                            known.insert((Some(next), next));
                            let inside = before.range((Some(next), Point::default())..);
                            for (_, exit) in inside.take_while(|edge| edge.0 == Some(next)) {
                                known.extend(back(from, *exit).map(|next| (start, next)));
                            }
                        }
                    }
                }
            }
            if start.is_none() && problem.is_unbalanced {
                for (call, _) in graph.of_kind(EdgeKind::Call).filter(|call| call.1.0 == from.0) {
                    known.extend(back(call, point).map(|next| (None, next)));
                }
            }
        }
        if known == before {
            return known;
        }
    }
}

/// Walks a witness with a stack of calls.
fn replay(graph: &Graph, problem: &Random, steps: &[(Node, Fact, Via)]) {
    let mut stack = Vec::new();
    for pair in steps.windows(2) {
        let [(from, before, _), (node, fact, via)] = [pair[0], pair[1]];
        let (kinds, calls): (&[_], Vec<Node>) = match via {
            Via::Within => (&[EdgeKind::Other, EdgeKind::CallToReturn], vec![from]),
            Via::Call => (&[EdgeKind::Call], vec![from]),
            Via::Return if stack.is_empty() && problem.is_unbalanced => {
                (&[EdgeKind::Return], graph.nodes.clone())
            }
            Via::Return => (&[EdgeKind::Return], vec![stack.pop().unwrap()]),
            Via::Seed | Via::Restart => panic!("{steps:?}"),
        };
        stack.extend((via == Via::Call).then_some(from));
        let edges = graph.edges.iter().filter(|edge| edge.0 == from && kinds.contains(&edge.2));
        let mut edges =
            edges.flat_map(|edge| calls.iter().map(|&call| (edge.2, from, edge.1, call)));
        let fits = |edge: Edge| {
            (via != Via::Return || graph.edges.contains(&(edge.3, edge.2, EdgeKind::CallToReturn)))
                && problem.flow(edge, before).iter().any(|it| (it.0, it.1) == (node, fact))
        };
        assert!(edges.any(fits), "{pair:?} in {steps:?}");
    }
}

/// Solves on `graph`, of which `lists` says the same. Returns how many returns the witnesses have.
fn check(graph: &impl Supergraph<Node = Node>, lists: &Graph, seed: u64) -> usize {
    let random = &mut Rng::with_seed(seed);
    let problem = Random { seed, is_unbalanced: random.bool() };
    let seeds = [(); 2].map(|()| (*random.choice(&lists.nodes).unwrap(), random.u8(..FACTS)));
    let placed = seeds.map(|(node, fact)| (lists.position(node), fact));
    let never = AtomicBool::new(false);
    let (values, facts, counts, witnesses) = on_any_threads(|| {
        let ifds = Solved::<_, _, ()>::new(graph, &problem, placed.to_vec(), &never);
        let ide = Solved::<_, _, Relation>::new(graph, &problem, placed.to_vec(), &never);
        assert!(ifds.is_complete() && ide.is_complete());
        let (mut values, mut facts, mut witnesses) = (BTreeMap::new(), Vec::new(), Vec::new());
        for &node in &lists.nodes {
            values.extend(ide.at(node).into_iter().map(|(&fact, value)| ((node, fact), value)));
            facts.extend(ifds.at(node).into_iter().map(|(&fact, ())| (node, fact)));
            for fact in 0..FACTS {
                assert_eq!(ide.value(node, &fact), values.get(&(node, fact)).copied());
                let witness = ifds.witness(node, &fact);
                assert_eq!(witness, ide.witness(node, &fact));
                let steps = |steps: Vec<wala_ifds::Step<(Node, &Fact)>>| {
                    Vec::from_iter(steps.iter().map(|it| (it.point.0, *it.point.1, it.via)))
                };
                witnesses.extend(witness.map(steps));
            }
        }
        (values, facts, [ifds.path_edges(), ide.path_edges()], witnesses)
    });

    let reference = naive(lists, &problem, &seeds);
    let mut expected = BTreeMap::new();
    for &(_, (node, fact, state)) in &reference {
        *expected.entry((node, fact)).or_default() |= state;
    }
    assert_eq!(values, expected, "seed {seed}");
    assert!(facts.iter().eq(expected.keys()), "seed {seed}");
    let stateless = reference.iter().map(|(start, to)| (start.map(|it| (it.0, it.1)), to.0, to.1));
    assert_eq!(counts, [BTreeSet::from_iter(stateless).len() as u64; 2], "seed {seed}");
    assert_eq!(witnesses.len(), facts.len());
    for (steps, fact) in witnesses.iter().zip(facts) {
        let (first, last) = (steps[0], steps[steps.len() - 1]);
        assert!(seeds.contains(&(first.0, first.1)) && (last.0, last.1) == fact, "seed {seed}");
        replay(lists, &problem, steps);
    }
    witnesses.iter().flatten().filter(|step| step.2 == Via::Return).count()
}

fn graphs() -> impl Iterator<Item = (u64, Graph)> {
    (0..200).map(|seed| (seed, Graph::generate(&mut Rng::with_seed(!seed))))
}

#[test]
fn forward_solutions_are_the_reference_s() {
    let returns: usize = graphs().map(|(seed, graph)| check(&graph, &graph, seed)).sum();
    assert!(returns > 200, "the problems hardly return: {returns}");
}

#[test]
fn backward_solutions_are_the_reference_s() {
    let backward =
        |(seed, graph): (u64, Graph)| check(&Backward::new(&graph), &graph.turned_round(), seed);
    let returns: usize = graphs().map(backward).sum();
    assert!(returns > 200, "the problems hardly return: {returns}");
}
