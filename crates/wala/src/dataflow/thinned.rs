//! The interprocedural CFG without the nodes that a problem passes every fact through.
//!
//! It is the sparse evaluation graph of Choi, Cytron and Ferrante (POPL 1991), but that it keeps
//! every join, and so never has more edges than the whole graph.

use std::fmt;
use std::sync::OnceLock;

use wala_ifds::{Adjacency, Position};

use super::layout::EXCEPTIONAL_EXIT;
use super::{EdgeKind, Icfg, Node, Supergraph};

/// What [`Icfg::thinned`] gives.
pub struct Thinned<'g, M> {
    whole: Icfg<'g>,
    matters: M,
    parts: Vec<OnceLock<Box<Part>>>,
}

struct Part {
    successors: Adjacency<u32>,
    predecessors: Adjacency<u32>,
    /// The calls that matter, and their return sites.
    is_in_call: Vec<bool>,
}

impl<'g> Icfg<'g> {
    /// A smaller graph for a problem that most nodes mean nothing to. It has the same facts at the
    /// entries, the exits and the nodes that `matter`, and may have none elsewhere.
    ///
    /// A node matters if a flow function changes a fact there, if it is a seed, or if you ask what
    /// holds there. A call that does not matter is not entered, and passes every fact to both its
    /// return sites. An edge with an end that matters is kept as it is.
    pub fn thinned<M: Fn(Node<'g>) -> bool + Sync>(self, matters: M) -> Thinned<'g, M> {
        let parts = self.calls().methods.iter().map(|_| OnceLock::new()).collect();
        Thinned { whole: self, matters, parts }
    }
}

impl<'g, M: Fn(Node<'g>) -> bool + Sync> Thinned<'g, M> {
    #[inline]
    fn part(&self, method: u32) -> &Part {
        self.parts[method as usize].get_or_init(|| Box::new(self.thin(method)))
    }

    fn thin(&self, method: u32) -> Part {
        let layout = self.whole.layout(method);
        let count = layout.nodes.len();
        let nodes = || 0..count as u32;
        let matters = Vec::from_iter(nodes().map(|at| (self.matters)(self.whole.at((method, at)))));
        let call_matters = |at| layout.call(at).is_some_and(|it| matters[it.nodes[0] as usize]);
        let is_in_call = Vec::from_iter(nodes().map(call_matters));
        let next = |at: u32| {
            let passed = layout.call(at).filter(|it| it.nodes[0] == at && !matters[at as usize]);
            let sites = passed.into_iter().flat_map(|call| &call.nodes[1..]);
            layout.successors.of(at).iter().chain(sites).copied()
        };

        let (mut is_kept, mut ways_in) = (is_in_call.clone(), vec![0; count]);
        for (from, to) in
            nodes().flat_map(|from| next(from).map(move |to| (from as usize, to as usize)))
        {
            ways_in[to] += 1;
            let is_real = matters[from] || matters[to];
            is_kept[from] |= is_real;
            is_kept[to] |= is_real || ways_in[to] > 1;
        }
        is_kept[..=EXCEPTIONAL_EXIT as usize].fill(true);

        // What lies between kept nodes is a tree, since a node with two ways in is kept.
        let (mut edges, mut pending) = (Vec::new(), Vec::new());
        for from in nodes().filter(|at| is_kept[*at as usize]) {
            pending.extend(next(from));
            while let Some(to) = pending.pop() {
                match is_kept[to as usize] {
                    true => edges.push((from, to)),
                    false => pending.extend(next(to)),
                }
            }
        }
        let reversed = edges.iter().map(|&(from, to)| (to, from)).collect();
        let [successors, predecessors] = [edges, reversed].map(|it| Adjacency::of_sets(count, it));
        Part { successors, predecessors, is_in_call }
    }

    #[inline(always)]
    fn is_in_call(&self, node: Node<'g>) -> bool {
        self.part(node.method).is_in_call[node.index as usize]
    }

    #[inline(always)]
    fn neighbours(
        &self,
        node: Node<'g>,
        kind: EdgeKind,
        is_forward: bool,
    ) -> impl Iterator<Item = Node<'g>> {
        let part = self.part(node.method);
        let own = if is_forward { &part.successors } else { &part.predecessors };
        let mut own = if kind == EdgeKind::Other { own.of(node.index) } else { &[] }.iter();
        let is_in_callee = node.index <= EXCEPTIONAL_EXIT;
        let has_more =
            kind != EdgeKind::Other && (is_in_callee || part.is_in_call[node.index as usize]);
        let mut more = has_more.then(|| self.whole.neighbours(node, kind, is_forward));
        std::iter::from_fn(move || match &mut more {
            Some(more) => more.find(|other| !is_in_callee || self.is_in_call(*other)),
            None => own.next().map(|index| node.beside(*index)),
        })
    }
}

impl<'g, M: Fn(Node<'g>) -> bool + Sync> Supergraph for Thinned<'g, M> {
    type Node = Node<'g>;

    #[inline]
    fn position(&self, node: Node<'g>) -> Position {
        self.whole.position(node)
    }

    #[inline]
    fn node(&self, position: Position) -> Node<'g> {
        self.whole.node(position)
    }

    #[inline]
    fn is_entry(&self, node: Node<'g>) -> bool {
        self.whole.is_entry(node)
    }

    #[inline]
    fn is_exit(&self, node: Node<'g>) -> bool {
        self.whole.is_exit(node)
    }

    #[inline(always)]
    fn successors(&self, node: Node<'g>, kind: EdgeKind) -> impl Iterator<Item = Node<'g>> {
        self.neighbours(node, kind, true)
    }

    #[inline(always)]
    fn predecessors(&self, node: Node<'g>, kind: EdgeKind) -> impl Iterator<Item = Node<'g>> {
        self.neighbours(node, kind, false)
    }

    #[inline]
    fn has_edge(&self, from: Node<'g>, to: Node<'g>, kind: EdgeKind) -> bool {
        match kind {
            EdgeKind::Other => self.successors(from, kind).any(|node| node == to),
            EdgeKind::Return => self.whole.has_edge(from, to, kind) && self.is_in_call(to),
            _ => self.whole.has_edge(from, to, kind) && self.is_in_call(from),
        }
    }
}

impl<M> fmt::Debug for Thinned<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Thinned").field(&self.whole).finish()
    }
}
