//! The heap graph and the call graph with contexts, as petgraph's algorithms take them.

use std::fmt;

use rustc_hash::FxHashMap;
use wala_code::digraph::Digraph;
use wala_pointsto::InstanceId;

use super::{Node, Object, PointsTo, sorted};

/// The abstract objects without their contexts, each with an edge to its
/// [successors](Object::successors). It implements petgraph's traits.
#[derive(Clone, Copy)]
pub struct HeapGraph<'a>(PointsTo<'a>);

/// Every method in each of its contexts, with their calls. It implements petgraph's traits.
#[derive(Clone, Copy)]
pub struct ContextGraph<'a>(PointsTo<'a>);

/// Each node of a [`ContextGraph`] in order, and the position of each.
pub(super) type Numbering = (Vec<InstanceId>, FxHashMap<InstanceId, usize>);

impl<'a> PointsTo<'a> {
    /// Which objects hold which.
    pub fn heap_graph(self) -> HeapGraph<'a> {
        HeapGraph(self)
    }

    /// The call graph with contexts.
    pub fn context_graph(self) -> ContextGraph<'a> {
        ContextGraph(self)
    }
}

#[doc(hidden)]
impl<'a> Digraph for HeapGraph<'a> {
    type Node = Object<'a>;

    fn size(self) -> usize {
        self.0.object_table().by_rank.len()
    }

    fn node(self, index: usize) -> Object<'a> {
        Object::new(self.0, self.0.object_table().by_rank[index].1)
    }

    fn index(self, object: Object<'a>) -> usize {
        object.rank as usize
    }

    fn after(self, object: Object<'a>) -> Vec<Object<'a>> {
        object.without_context().successors()
    }

    fn before(self, object: Object<'a>) -> Vec<Object<'a>> {
        let holders = self.0.solved.get().holders.get_or_init(|| {
            let mut holders = vec![Vec::new(); self.size()];
            for holder in (0..self.size()).map(|index| self.node(index)) {
                holder
                    .successors()
                    .iter()
                    .for_each(|it| holders[it.rank as usize].push(holder.rank));
            }
            holders
        });
        holders[self.index(object)].iter().map(|rank| self.node(*rank as usize)).collect()
    }
}

impl<'a> ContextGraph<'a> {
    fn numbering(self) -> &'a Numbering {
        self.0.solved.get().numbering.get_or_init(|| {
            let nodes = self.0.graph.get().methods().flat_map(|method| self.0.nodes(method));
            let instances = Vec::from_iter(nodes.map(|node| node.instance));
            (instances.clone(), instances.into_iter().zip(0..).collect())
        })
    }
}

#[doc(hidden)]
impl<'a> Digraph for ContextGraph<'a> {
    type Node = Node<'a>;

    fn size(self) -> usize {
        self.numbering().0.len()
    }

    fn node(self, index: usize) -> Node<'a> {
        Node::new(self.0, self.numbering().0[index])
    }

    fn index(self, node: Node<'a>) -> usize {
        self.numbering().1[&node.instance]
    }

    fn after(self, node: Node<'a>) -> Vec<Node<'a>> {
        sorted(node.calls().into_iter().map(|call| call.callee()))
    }

    fn before(self, node: Node<'a>) -> Vec<Node<'a>> {
        sorted(node.calls_to().into_iter().map(|call| call.caller()))
    }
}

wala_code::petgraph_traits!('a, HeapGraph<'a>, Object<'a>);
wala_code::petgraph_traits!('a, ContextGraph<'a>, Node<'a>);

impl fmt::Debug for HeapGraph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("HeapGraph").field(&self.0).finish()
    }
}

impl fmt::Debug for ContextGraph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ContextGraph").field(&self.0).finish()
    }
}
