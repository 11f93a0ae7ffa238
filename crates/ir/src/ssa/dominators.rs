//! The dominator tree of a body, over normal and exceptional edges.
//!
//! It follows Lengauer and Tarjan, "A Fast Algorithm for Finding Dominators in a Flowgraph" (1979),
//! in the simple variant. The iterative algorithm is quadratic on a long `try` block.

use super::{BlockId, Body};

#[derive(Debug, Clone)]
pub struct Dominators {
    immediate: Vec<Option<BlockId>>,
    /// Where each block's subtree starts and ends in a preorder of the tree.
    spans: Vec<(u32, u32)>,
}

impl Dominators {
    pub fn new(body: &Body) -> Self {
        Self::of_graph(
            body.blocks().len(),
            BlockId::ENTRY,
            |block| body.all_successors(body.block(block)),
            |block| body.block(block).predecessors.iter().copied(),
        )
    }

    /// Of any graph in which `root` reaches all the blocks, such as a reversed one.
    pub fn of_graph<S: Iterator<Item = BlockId>, P: Iterator<Item = BlockId>>(
        blocks: usize,
        root: BlockId,
        successors: impl Fn(BlockId) -> S,
        predecessors: impl Fn(BlockId) -> P,
    ) -> Self {
        let walk = Walk::new(blocks, root, successors);
        let dominator = walk.immediate_dominators(predecessors);
        let count = dominator.len();

        // A dominator has a lower number than what it dominates.
        let mut sizes = vec![1; count];
        (1..count).rev().for_each(|node| sizes[dominator[node]] += sizes[node]);
        let mut next_free = vec![1; count];
        let mut immediate = vec![None; blocks];
        let mut spans = vec![(0, count as u32); blocks];
        for node in 1..count {
            let (block, start) = (walk.blocks[node].index(), next_free[dominator[node]]);
            next_free[dominator[node]] += sizes[node];
            next_free[node] = start + 1;
            immediate[block] = Some(walk.blocks[dominator[node]]);
            spans[block] = (start, start + sizes[node]);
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

/// A depth-first walk. A node is a block's number in its preorder.
struct Walk {
    blocks: Vec<BlockId>,
    parents: Vec<usize>,
    nodes: Vec<Option<usize>>,
}

impl Walk {
    fn new<S: Iterator<Item = BlockId>>(
        count: usize,
        root: BlockId,
        successors: impl Fn(BlockId) -> S,
    ) -> Self {
        let (mut blocks, mut parents) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut nodes = vec![None; count];
        let mut pending = vec![(root, 0)];
        while let Some((block, parent)) = pending.pop() {
            if nodes[block.index()].is_none() {
                let node = blocks.len();
                nodes[block.index()] = Some(node);
                blocks.push(block);
                parents.push(parent);
                pending.extend(successors(block).map(|next| (next, node)));
            }
        }
        Self { blocks, parents, nodes }
    }

    fn immediate_dominators<P: Iterator<Item = BlockId>>(
        &self,
        predecessors: impl Fn(BlockId) -> P,
    ) -> Vec<usize> {
        let count = self.blocks.len();
        let mut forest = Forest {
            ancestors: self.parents.clone(),
            lowest: (0..count).collect(),
            semidominators: (0..count).collect(),
            path: Vec::new(),
        };
        let mut dominators = vec![0; count];
        let mut semidominated_by = vec![Vec::new(); count];
        for node in (0..count).rev() {
            for below in std::mem::take(&mut semidominated_by[node]) {
                let lowest = forest.lowest_on_path(below, node);
                dominators[below] =
                    if forest.semidominators[lowest] < node { lowest } else { node };
            }
            for from in predecessors(self.blocks[node]).filter_map(|from| self.nodes[from.index()])
            {
                let lowest = forest.lowest_on_path(from, node);
                forest.semidominators[node] =
                    forest.semidominators[node].min(forest.semidominators[lowest]);
            }
            semidominated_by[forest.semidominators[node]].push(node);
        }
        for node in 1..count {
            if dominators[node] != forest.semidominators[node] {
                dominators[node] = dominators[dominators[node]];
            }
        }
        dominators
    }
}

/// The part of the walk's tree that has been dealt with: the nodes above some number.
struct Forest {
    ancestors: Vec<usize>,
    /// The node with the lowest semidominator from each node up to, but not, its ancestor.
    lowest: Vec<usize>,
    semidominators: Vec<usize>,
    path: Vec<usize>,
}

impl Forest {
    /// Among `node` and its ancestors numbered above `limit`. It shortens the path as it goes.
    fn lowest_on_path(&mut self, node: usize, limit: usize) -> usize {
        let mut top = node;
        while self.ancestors[top] > limit {
            self.path.push(top);
            top = self.ancestors[top];
        }
        while let Some(below) = self.path.pop() {
            if self.semidominators[self.lowest[top]] < self.semidominators[self.lowest[below]] {
                self.lowest[below] = self.lowest[top];
            }
            self.ancestors[below] = self.ancestors[top];
            top = below;
        }
        self.lowest[node]
    }
}
