//! All that has been observed, as a prefix tree. It is the cache of queries too.

use std::collections::VecDeque;

use crate::{Answer, Input};

pub(super) type NodeId = usize;

pub(super) const ROOT: NodeId = 0;

#[derive(Debug, Clone)]
pub(super) struct Tree {
    inputs: usize,
    nodes: Vec<Node>,
    /// For each node, one for each input.
    children: Vec<Option<NodeId>>,
}

#[derive(Debug, Clone)]
struct Node {
    parent: NodeId,
    input: Input,
    answer: Answer,
}

impl Tree {
    pub fn new(inputs: usize) -> Self {
        let root = Node { parent: ROOT, input: 0, answer: Answer::Ok };
        Self { inputs, nodes: vec![root], children: vec![None; inputs] }
    }

    pub fn child(&self, node: NodeId, input: Input) -> Option<NodeId> {
        self.children[node * self.inputs + input]
    }

    pub fn children(&self, node: NodeId) -> impl Iterator<Item = (Input, NodeId)> {
        (0..self.inputs).filter_map(move |input| Some((input, self.child(node, input)?)))
    }

    /// To the last input of the node's word.
    pub fn answer(&self, node: NodeId) -> &Answer {
        &self.nodes[node].answer
    }

    pub fn word(&self, mut node: NodeId) -> Vec<Input> {
        let mut word = Vec::new();
        while node != ROOT {
            word.push(self.nodes[node].input);
            node = self.nodes[node].parent;
        }
        word.reverse();
        word
    }

    /// The nodes along a word, as far as it has been run.
    pub fn walk(&self, word: &[Input]) -> impl Iterator<Item = NodeId> {
        word.iter().scan(ROOT, |node, input| {
            *node = self.child(*node, *input)?;
            Some(*node)
        })
    }

    pub fn find(&self, word: &[Input]) -> Option<NodeId> {
        word.iter().try_fold(ROOT, |node, input| self.child(node, *input))
    }

    pub fn answers(&self, word: &[Input]) -> Vec<Answer> {
        self.walk(word).map(|node| self.answer(node).clone()).collect()
    }

    /// Whether running the word could show nothing new.
    pub fn knows(&self, word: &[Input]) -> bool {
        self.find(word).is_some() || self.walk(word).any(|node| self.answer(node).is_final())
    }

    /// Adds a run, or tells the position of its first answer that differs from an earlier one.
    pub fn insert(&mut self, word: &[Input], answers: &[Answer]) -> Result<(), usize> {
        let mut node = ROOT;
        for (at, (&input, answer)) in word.iter().zip(answers).enumerate() {
            node = match self.child(node, input) {
                Some(child) if self.answer(child) == answer => child,
                Some(_) => return Err(at),
                None => {
                    self.children[node * self.inputs + input] = Some(self.nodes.len());
                    self.children.resize(self.children.len() + self.inputs, None);
                    self.nodes.push(Node { parent: node, input, answer: answer.clone() });
                    self.nodes.len() - 1
                }
            };
        }
        Ok(())
    }

    /// Forgets the last answer of a word that has been run, and all that followed it.
    pub fn forget(&mut self, word: &[Input]) {
        let Node { parent, input, .. } = self.nodes[self.find(word).expect("it has been run")];
        self.children[parent * self.inputs + input] = None;
    }

    /// A shortest word that has been answered differently after the two nodes.
    pub fn separator(&self, a: NodeId, b: NodeId) -> Option<Vec<Input>> {
        let mut queue = VecDeque::from([(a, b)]);
        while let Some((left, right)) = queue.pop_front() {
            for (input, left) in self.children(left) {
                let Some(right) = self.child(right, input) else { continue };
                if self.answer(left) != self.answer(right) {
                    return Some(self.word(left).split_off(self.word(a).len()));
                }
                queue.push_back((left, right));
            }
        }
        None
    }

    /// A shortest word of at most `depth` inputs that has not been run after the node.
    pub fn gap(&self, start: NodeId, depth: usize) -> Option<Vec<Input>> {
        let mut level = vec![start];
        for _ in 0..depth {
            for &node in &level {
                if let Some(input) = (0..self.inputs).find(|it| self.child(node, *it).is_none()) {
                    return Some([&self.word(node)[self.word(start).len()..], &[input]].concat());
                }
            }
            let children = level.iter().flat_map(|node| self.children(*node)).map(|it| it.1);
            level = children.filter(|it| !self.answer(*it).is_final()).collect();
        }
        None
    }

    /// The words that no other extends, in their order.
    pub fn leaves(&self) -> impl Iterator<Item = Vec<Input>> {
        let mut stack = Vec::from_iter(self.children(ROOT).map(|it| it.1));
        stack.reverse();
        std::iter::from_fn(move || {
            loop {
                let (node, before) = (stack.pop()?, stack.len());
                stack.extend((0..self.inputs).rev().filter_map(|it| self.child(node, it)));
                if stack.len() == before {
                    return Some(self.word(node));
                }
            }
        })
    }
}
