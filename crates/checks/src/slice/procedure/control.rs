//! Control dependence between blocks, from the tree of post-dominators.

use smallvec::SmallVec;
use wala_ifds::Adjacency;
use wala_ir::ssa::{BlockId, Body, Dominators};

use super::NodeId;
use super::draft::Draft;

/// The nodes that stand for one block.
#[derive(Clone, Copy)]
pub(super) struct Control {
    /// That it runs.
    pub runs: NodeId,
    /// Which way it is left, if there is a choice.
    pub decides: Option<NodeId>,
}

/// The ways out of a block that count. `None` leaves the method.
pub(super) type Ways = SmallVec<[Option<BlockId>; 4]>;

/// A handler to which no way leads runs under the same conditions as the code that it guards.
pub(super) fn control(body: &Body, ways: &[Ways], draft: &mut Draft) -> Vec<Control> {
    let count = body.blocks().len();
    let mut controls = vec![Control { runs: NodeId::ENTRY, decides: None }; count];
    if count == 1 || draft.is_thin() {
        return controls;
    }
    let exit = BlockId::at(count);
    let mut edges = Vec::with_capacity(2 * count);
    for (block, ways) in (0..).zip(ways) {
        edges.extend(ways.iter().map(|to| (block, to.unwrap_or(exit))));
    }
    end_endless_loops(&mut edges, exit);
    let (successors, predecessors) = (Adjacency::new(count + 1, &edges), reversed(&edges, exit));
    let tree = Dominators::of_graph(
        count + 1,
        exit,
        |block| predecessors.of(block.0).iter().copied(),
        |block| successors.of(block.0).iter().copied(),
    );
    // Those that run after an edge to `to`, and need not run after `from`.
    let beyond = |from: BlockId, to: BlockId| {
        let (tree, after) = (&tree, tree.immediate(from).unwrap_or(exit));
        std::iter::successors(Some(to), |block| tree.immediate(*block))
            .take_while(move |block| !tree.dominates(*block, after))
    };

    let mut causes = Vec::from_iter(beyond(exit, BlockId::ENTRY).map(|it| (it, NodeId::ENTRY)));
    for (block, _) in body.blocks().filter(|(block, _)| successors.of(block.0).len() > 1) {
        let decides = *controls[block.index()].decides.insert(draft.node(None));
        for &next in successors.of(block.0) {
            causes.extend(beyond(block, next).map(|it| (it, decides)));
        }
    }
    let mut guarded = Vec::new();
    for (id, block) in body.blocks() {
        let handlers = body.handlers_of(block).iter().map(|handler| handler.block);
        for handler in handlers.filter(|it| !successors.of(id.0).contains(it)) {
            guarded.extend(beyond(id, handler).filter(|it| *it != id).map(|it| (it, id)));
        }
    }
    causes.sort_unstable();
    causes.dedup();

    // A block with one cause needs no node of its own.
    guarded.iter().for_each(|&(block, _)| own_node(&mut controls[block.index()], draft));
    for alike in causes.chunk_by(|a, b| a.0 == b.0) {
        let control = &mut controls[alike[0].0.index()];
        if alike.len() == 1 && control.runs == NodeId::ENTRY {
            control.runs = alike[0].1;
        } else {
            own_node(control, draft);
            alike.iter().for_each(|(_, cause)| draft.steer(*cause, control.runs));
        }
    }
    for (block, thrower) in guarded {
        draft.steer(controls[thrower.index()].runs, controls[block.index()].runs);
    }
    controls
}

fn own_node(control: &mut Control, draft: &mut Draft) {
    if control.runs == NodeId::ENTRY {
        control.runs = draft.node(None);
    }
}

fn reversed(edges: &[(u32, BlockId)], exit: BlockId) -> Adjacency<BlockId> {
    let edges = Vec::from_iter(edges.iter().map(|&(from, to)| (to.0, BlockId(from))));
    Adjacency::new(exit.index() + 1, &edges)
}

/// Gives the last block of each loop that never ends an edge to the exit.
fn end_endless_loops(edges: &mut Vec<(u32, BlockId)>, exit: BlockId) {
    let predecessors = reversed(edges, exit);
    let (mut ends, mut waiting) = (vec![false; exit.index() + 1], Vec::new());
    for block in (0..=exit.0).rev().map(BlockId) {
        if !ends[block.index()] && block != exit {
            edges.push((block.0, exit));
        }
        waiting.push(block);
        while let Some(block) = waiting.pop() {
            if !std::mem::replace(&mut ends[block.index()], true) {
                waiting.extend(predecessors.of(block.0));
            }
        }
    }
}
