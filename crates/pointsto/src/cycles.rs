//! Rewires each cycle among the nodes with large sets as a star.
//!
//! The nodes of a cycle end up equal. Left alone, each new object would go round, and every node
//! would pass on one version of the set after another. The centre of a star waits until its members
//! have sent it all that they have, and then passes on one version, along the edges of them all.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;
use wala_ir::TypeId;

use crate::pointer_graph::{Edge, NodeId, NodeRole};
use crate::schedule::Task;
use crate::shared_sets::{SetAlgebra, SetId};
use crate::solver::Solver;
use crate::template::Use;

/// A smaller cycle settles quickly as it is.
const FEWEST_MEMBERS: usize = 8;
const NONE: u32 = u32::MAX;

impl Solver<'_> {
    /// To be called while the threads pause. It returns how many edges it looked at.
    pub fn rewire_cycles(&self) -> usize {
        let graph = &self.graph;
        let is_large = |node: &NodeId| graph.tag(*node).shared() != SetId::EMPTY;
        let nodes: Vec<_> = (0..graph.len()).map(NodeId).filter(is_large).collect();
        let mut positions = vec![NONE; graph.len() as usize];
        (0..).zip(&nodes).for_each(|(position, node)| positions[node.index()] = position);
        let flows = nodes.par_iter().fold(Vec::new, |mut flows, &node| {
            self.for_each_copy(node, |target| {
                let flow = (positions[node.index()], positions[target.index()]);
                flows.extend((flow.1 != NONE).then_some(flow));
            });
            flows
        });
        let flows: Vec<Vec<_>> = flows.collect();
        let flows = DiGraph::<(), ()>::from_edges(flows.into_iter().flatten());
        let mut cycles = kosaraju_scc(&flows);
        cycles.retain(|cycle| cycle.len() >= FEWEST_MEMBERS);
        cycles.into_par_iter().for_each(|cycle| {
            let node = |position: NodeIndex| nodes[position.index()];
            self.make_star(cycle.into_iter().map(node).collect());
        });
        flows.edge_count()
    }

    /// The nodes that get all of this one's objects.
    fn for_each_copy(&self, node: NodeId, mut visit: impl FnMut(NodeId)) {
        let is_plain = |edge: &&Edge| edge.filter == TypeId::OBJECT;
        self.graph.lock(node).edges.iter().filter(is_plain).for_each(|edge| visit(edge.target));
        let Some(user) = self.graph.tag(node).role().user() else { return };
        let instance = self.instances.get(user);
        for action in instance.template.uses(instance.local(node)) {
            let Use::Copy(target) = *action else { break };
            visit(instance.node(target));
        }
    }

    fn make_star(&self, mut members: Vec<NodeId>) {
        let graph = &self.graph;
        let old = members.iter().position(|node| graph.tag(*node).role().is_centre());
        let centre = old.map_or_else(|| graph.add(1), |position| members.swap_remove(position));
        let carries_exceptions =
            members.iter().any(|it| graph.tag(*it).role().carries_exceptions());
        graph.tag(centre).set_role(NodeRole::centre(carries_exceptions));

        let mut edges = graph.lock(centre).edges.to_vec();
        let (mut algebra, mut all) = (SetAlgebra::new(&self.sets), graph.tag(centre).shared());
        for &member in &members {
            let own = std::mem::take(&mut graph.lock(member).edges);
            graph.lock(member).edges.push(Edge::to(centre));
            edges.extend(own.iter().filter(|edge| edge.target != centre));
            edges.push(Edge::to(member));
            all = algebra.union(all, graph.tag(member).shared());
        }
        edges.sort_unstable_by_key(|edge| (edge.target, edge.filter));
        edges.dedup();

        let mut node = graph.lock(centre);
        node.edges = crate::few::Few::from_slice(&edges);
        graph.tag(centre).set_shared(all);
        if !node.set_queued(true) {
            let urgency = self.urgency(graph.tag(centre));
            self.schedule.add(Task::Propagate(centre), urgency);
        }
    }
}
