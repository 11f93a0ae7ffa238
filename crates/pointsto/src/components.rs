//! The strongly connected components of a graph with millions of edges.
//!
//! It is Tarjan's algorithm with one number for each vertex (Pearce, "A space-efficient algorithm
//! for finding strongly connected components", 2016) and an explicit stack. The solver's threads
//! wait for it, and `petgraph`'s linked lists of edges take several times as long.

/// The successors of the vertices 0, 1, 2 and so on, in one array.
pub(crate) struct Successors {
    /// Where each vertex's start, and where the last one's end.
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Default for Successors {
    fn default() -> Self {
        Self { starts: vec![0], targets: Vec::new() }
    }
}

/// A vertex whose successors are being visited.
struct Visit {
    vertex: u32,
    number: u32,
    next_edge: u32,
}

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

impl Successors {
    /// Adds an edge to the vertex that is being written.
    #[inline]
    pub fn push(&mut self, target: u32) {
        self.targets.push(target);
    }

    pub fn end_vertex(&mut self) {
        self.starts.push(self.edge_count());
    }

    /// The vertices of each part follow those of the one before.
    pub fn joined(parts: Vec<Self>) -> Self {
        let mut whole = Self::default();
        whole.targets.reserve_exact(parts.iter().map(|part| part.targets.len()).sum());
        for part in parts {
            let before = whole.edge_count();
            whole.targets.extend(part.targets);
            whole.starts.extend(part.starts[1..].iter().map(|start| before + start));
        }
        whole
    }

    pub fn of(&self, vertex: u32) -> &[u32] {
        let vertex = vertex as usize;
        &self.targets[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    pub fn edge_count(&self) -> u32 {
        self.targets.len().try_into().expect("a graph has fewer than 2^32 edges")
    }

    /// Shows each component, after all those that it leads to.
    pub fn for_each_component(&self, mut show: impl FnMut(&[u32])) {
        // For each vertex, the least number of an unfinished one that it is known to reach.
        let mut least = vec![UNSEEN; self.starts.len() - 1];
        let (mut path, mut unfinished) = (Vec::<Visit>::new(), Vec::new());
        for root in 0..least.len() as u32 {
            let mut entering = (least[root as usize] == UNSEEN).then_some(root);
            loop {
                if let Some(vertex) = entering.take() {
                    unfinished.push(vertex);
                    // Its place among the unfinished serves as its number.
                    let number = unfinished.len() as u32;
                    least[vertex as usize] = number;
                    path.push(Visit { vertex, number, next_edge: self.starts[vertex as usize] });
                }
                let Some(visit) = path.last_mut() else { break };
                let vertex = visit.vertex as usize;
                let mut own = least[vertex];
                // The edge to an unseen vertex is looked at again once that has been visited.
                for &target in
                    &self.targets[visit.next_edge as usize..self.starts[vertex + 1] as usize]
                {
                    if least[target as usize] == UNSEEN {
                        entering = Some(target);
                        break;
                    }
                    own = own.min(least[target as usize]);
                    visit.next_edge += 1;
                }
                least[vertex] = own;
                if entering.is_some() {
                    continue;
                }
                if own == visit.number {
                    let first = own as usize - 1;
                    show(&unfinished[first..]);
                    unfinished.drain(first..).for_each(|member| least[member as usize] = DONE);
                }
                path.pop();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use petgraph::algo::kosaraju_scc;
    use petgraph::graph::DiGraph;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn components(successors: &[Vec<u32>]) -> Vec<BTreeSet<u32>> {
        let part = |lists: &[Vec<u32>]| {
            let mut part = Successors::default();
            for list in lists {
                list.iter().for_each(|target| part.push(*target));
                part.end_vertex();
            }
            part
        };
        let mut found = Vec::new();
        Successors::joined(successors.chunks(7).map(part).collect())
            .for_each_component(|members| found.push(members.iter().copied().collect()));
        found
    }

    #[test]
    fn a_very_long_cycle_needs_no_deep_stack() {
        let ring = Vec::from_iter((1..=200_000).map(|next| vec![next % 200_000]));
        assert_eq!(Vec::from_iter(components(&ring).iter().map(BTreeSet::len)), [200_000]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

        #[test]
        fn components_are_those_of_petgraph(lists in prop::collection::vec(prop::collection::vec(0..30u32, 0..4), 30)) {
            let mut graph = DiGraph::<(), ()>::new();
            let vertices = Vec::from_iter(lists.iter().map(|_| graph.add_node(())));
            for (from, list) in vertices.iter().zip(&lists) {
                list.iter().for_each(|to| _ = graph.add_edge(*from, vertices[*to as usize], ()));
            }
            let expected = kosaraju_scc(&graph).into_iter();
            let expected = expected.map(|it| it.iter().map(|it| it.index() as u32).collect());
            let found = components(&lists);
            prop_assert_eq!(BTreeSet::from_iter(found.iter().cloned()), expected.collect());
            let place = |vertex| found.iter().position(|it| it.contains(&vertex));
            for (from, list) in (0..).zip(&lists) {
                prop_assert!(list.iter().all(|to| place(*to) <= place(from)));
            }
        }
    }
}
