//! Rewires each cycle among the nodes with large sets as a star.
//!
//! The nodes of a cycle end up equal. Left alone, each new object would go round, and every node
//! would pass on one version of the set after another. The centre of a star waits until its members
//! have sent it all that they have, and then passes on one version, along the edges of them all.

use rayon::prelude::*;
use wala_ir::TypeId;

use crate::components::Successors;
use crate::few::Few;
use crate::pointer_graph::{Edge, NodeId, NodeRole};
use crate::schedule::Task;
use crate::set_algebra::{Results, SetAlgebra};
use crate::shared_sets::SetId;
use crate::solver::Solver;
use crate::template::Use;

/// A smaller cycle settles quickly as it is.
const FEWEST_MEMBERS: usize = 8;
const NODES_PER_JOB: usize = 1 << 12;
const NONE: u32 = u32::MAX;

impl Solver<'_> {
    /// To be called while the threads pause. It returns how many edges it looked at.
    pub fn rewire_cycles(&self) -> usize {
        let is_large = |node: &NodeId| self.graph.tag(*node).shared() != SetId::EMPTY;
        let nodes: Vec<_> = (0..self.graph.len()).map(NodeId).filter(is_large).collect();
        let flows = self.flows_among(&nodes);
        let mut cycles = Vec::<Vec<_>>::new();
        flows.for_each_component(|cycle| {
            if cycle.len() >= FEWEST_MEMBERS {
                cycles.push(cycle.iter().map(|position| nodes[*position as usize]).collect());
            }
        });
        self.make_stars(cycles, &nodes);
        flows.edge_count() as usize
    }

    /// Each node stands for its position.
    fn flows_among(&self, nodes: &[NodeId]) -> Successors {
        let mut positions = vec![NONE; self.graph.len() as usize];
        (0..).zip(nodes).for_each(|(position, node)| positions[node.index()] = position);
        let part = |nodes: &[NodeId]| {
            let mut flows = Successors::default();
            for &node in nodes {
                self.for_each_copy(node, |target| match positions[target.index()] {
                    NONE => {}
                    position => flows.push(position),
                });
                flows.end_vertex();
            }
            flows
        };
        Successors::joined(nodes.par_chunks(NODES_PER_JOB).map(part).collect())
    }

    /// Also leads the edges of the other `nodes` to the centres.
    fn make_stars(&self, mut cycles: Vec<Vec<NodeId>>, nodes: &[NodeId]) {
        let graph = &self.graph;
        let mut centres = vec![NONE; graph.len() as usize];
        let chosen = Vec::from_iter(cycles.iter_mut().map(|cycle| self.take_centre(cycle)));
        for (cycle, centre) in cycles.iter().zip(&chosen) {
            cycle.iter().for_each(|member| centres[member.index()] = centre.0);
        }
        let is_outside =
            |node: &&NodeId| centres[node.index()] == NONE && !graph.tag(**node).role().is_centre();
        rayon::join(
            || {
                let stars = cycles.par_iter().zip(chosen);
                stars.for_each(|(members, centre)| self.make_star(centre, members, &centres))
            },
            || {
                nodes.par_iter().with_min_len(NODES_PER_JOB).filter(is_outside).for_each(|node| {
                    let edges = &mut graph.lock(*node).edges;
                    if edges.len() > 1 {
                        *edges = towards_centres(edges.to_vec(), &centres, None);
                    }
                })
            },
        );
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

    /// The centre that a cycle has from an earlier time, or else a new one.
    fn take_centre(&self, cycle: &mut Vec<NodeId>) -> NodeId {
        let old = cycle.iter().position(|node| self.graph.tag(*node).role().is_centre());
        old.map_or_else(|| self.graph.add(1), |position| cycle.swap_remove(position))
    }

    fn make_star(&self, centre: NodeId, members: &[NodeId], centres: &[u32]) {
        let graph = &self.graph;
        let carries_exceptions =
            members.iter().any(|it| graph.tag(*it).role().carries_exceptions());
        graph.tag(centre).set_role(NodeRole::centre(carries_exceptions));

        let mut edges = graph.lock(centre).edges.to_vec();
        let (mut algebra, mut all) =
            (SetAlgebra::new(&self.sets, Results::default()), graph.tag(centre).shared());
        for &member in members {
            let own = std::mem::replace(&mut graph.lock(member).edges, Few::One(Edge::to(centre)));
            edges.extend(own.iter().filter(|edge| edge.target != centre));
            edges.push(Edge::to(member));
            all = algebra.union(all, graph.tag(member).shared());
        }

        let mut node = graph.lock(centre);
        node.edges = towards_centres(edges, centres, Some(centre));
        // Some of its edges have had less than it has passed on.
        node.passed = SetId::EMPTY;
        graph.tag(centre).set_shared(all);
        if !node.set_queued(true) {
            let urgency = self.urgency(graph.tag(centre));
            self.schedule.add(Task::Propagate(centre), urgency);
        }
    }
}

/// The edges of one node, each once, with those to a member of another star led to its centre.
fn towards_centres(mut edges: Vec<Edge>, centres: &[u32], own: Option<NodeId>) -> Few<Edge> {
    for edge in &mut edges {
        match centres.get(edge.target.index()).copied().filter(|it| *it != NONE).map(NodeId) {
            Some(centre) if Some(centre) == own => edge.filter = TypeId::OBJECT,
            Some(centre) => edge.target = centre,
            None => {}
        }
    }
    // An edge without a filter comes first, and carries all that the others to its target do.
    edges.sort_unstable_by_key(|edge| (edge.target, edge.filter != TypeId::OBJECT, edge.filter));
    edges.dedup_by(|later, kept| later == kept || *kept == Edge::to(later.target));
    Few::from_slice(&edges)
}
