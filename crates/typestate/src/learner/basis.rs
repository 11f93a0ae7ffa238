//! The states found so far, and which of them each edge may lead to.

use std::collections::BTreeMap;

use super::tree::{NodeId, ROOT, Tree};
use crate::{Answer, Input, Machine};

pub(super) struct Basis {
    /// Any two have been seen to differ.
    pub states: Vec<NodeId>,
    /// The other children of the states, each with the states that it is not known to differ from.
    pub frontier: BTreeMap<NodeId, Vec<usize>>,
}

impl Basis {
    pub fn new() -> Self {
        Self { states: vec![ROOT], frontier: BTreeMap::new() }
    }

    /// Takes in what the tree has learned.
    pub fn update(&mut self, tree: &Tree) {
        for (_, child) in self.states.iter().flat_map(|state| tree.children(*state)) {
            if !tree.answer(child).is_final() && !self.states.contains(&child) {
                self.frontier.entry(child).or_insert_with(|| (0..self.states.len()).collect());
            }
        }
        for (node, candidates) in &mut self.frontier {
            candidates.retain(|state| tree.separator(*node, self.states[*state]).is_none());
        }
    }

    /// Of the nodes that differ from every state, the one with the shortest word.
    pub fn isolated(&self, tree: &Tree) -> Option<NodeId> {
        let nodes = self.frontier.iter().filter(|(_, candidates)| candidates.is_empty());
        nodes.map(|(node, _)| *node).min_by_key(|node| (tree.word(*node).len(), *node))
    }

    pub fn promote(&mut self, node: NodeId) {
        self.frontier.remove(&node);
        self.frontier.values_mut().for_each(|candidates| candidates.push(self.states.len()));
        self.states.push(node);
    }

    /// An edge that has not been run counts as skipped.
    pub fn hypothesis(&self, tree: &Tree, inputs: usize) -> Machine {
        let edge = |state, input: Input| {
            let Some(child) = tree.child(state, input) else { return (Answer::Skip, None) };
            let target = match self.frontier.get(&child).map(Vec::as_slice) {
                Some([only]) => Some(*only),
                Some(_) => None,
                None => self.states.iter().position(|it| *it == child),
            };
            (tree.answer(child).clone(), target)
        };
        let row = |state: &NodeId| (0..inputs).map(|input| edge(*state, input)).collect();
        Machine { edges: self.states.iter().map(row).collect() }
    }
}
