//! The dominator tree of a body, over normal and exceptional edges.

use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{BlockId, Body};

#[derive(Debug, Clone)]
pub struct Dominators {
    immediate: Vec<Option<BlockId>>,
    /// When a walk of the tree enters and leaves each block.
    spans: Vec<(u32, u32)>,
}

impl Dominators {
    pub fn new(body: &Body) -> Self {
        let count = body.blocks().len();
        let mut graph = DiGraph::<(), ()>::with_capacity(count, count);
        (0..count).for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(
            body.blocks()
                .flat_map(|(id, block)| block.predecessors.iter().map(move |from| (from.0, id.0))),
        );
        let tree = simple_fast(&graph, NodeIndex::new(BlockId::ENTRY.index()));
        let parent =
            |node| tree.immediate_dominator(node).map(|parent| BlockId::at(parent.index()));
        let immediate: Vec<_> = graph.node_indices().map(parent).collect();

        let mut children = vec![Vec::new(); count];
        for (child, parent) in immediate.iter().enumerate() {
            parent.inspect(|parent| children[parent.index()].push(child));
        }
        let mut spans = vec![(0, 0); count];
        let (mut path, mut clock) = (vec![BlockId::ENTRY.index()], 0);
        while let Some(&block) = path.last() {
            clock += 1;
            if let Some(child) = children[block].pop() {
                spans[child].0 = clock;
                path.push(child);
            } else {
                spans[block].1 = clock;
                path.pop();
            }
        }
        Self { immediate, spans }
    }

    /// The nearest other block that every path to `block` goes through; `None` for the entry.
    pub fn immediate(&self, block: BlockId) -> Option<BlockId> {
        self.immediate[block.index()]
    }

    /// Whether every path to `block` goes through `dominator`. A block dominates itself.
    pub fn dominates(&self, dominator: BlockId, block: BlockId) -> bool {
        let (outer, inner) = (self.spans[dominator.index()], self.spans[block.index()]);
        outer.0 <= inner.0 && inner.1 <= outer.1
    }
}
