//! The graphs that problems are solved on, and their backward view.

/// What an edge of a [`Supergraph`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
// A graph must answer for every kind, so the set cannot grow.
pub enum EdgeKind {
    /// From a call to an entry of a callee.
    Call,
    /// From an exit of a callee to a return site.
    Return,
    /// From a call to one of its return sites, whether or not it has a callee.
    CallToReturn,
    /// Any other edge. It stays in its procedure.
    Other,
}

impl EdgeKind {
    fn reversed(self) -> Self {
        match self {
            Self::Call => Self::Return,
            Self::Return => Self::Call,
            Self::CallToReturn | Self::Other => self,
        }
    }
}

/// Where a node is in a [`Supergraph`]. The solver's tables hold these in place of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The number of the node's procedure.
    pub procedure: u32,
    /// Its own number in that procedure.
    pub index: u32,
}

/// The control-flow graphs of some procedures, joined by calls and returns.
///
/// A procedure may have several entries and exits, and a call any number of callees and return
/// sites. A path that has entered a callee from a call comes back from an exit to those of the
/// call's return sites to which that exit has an edge.
pub trait Supergraph: Sync {
    /// A place in a procedure.
    type Node: Copy;

    /// It must be the same on every run. Tables are smallest if neighbours have numbers that are
    /// close.
    fn position(&self, node: Self::Node) -> Position;

    /// The node that has this [position](Self::position).
    fn node(&self, position: Position) -> Self::Node;

    /// Whether its procedure can start there.
    fn is_entry(&self, node: Self::Node) -> bool;

    /// Whether its procedure can end there.
    fn is_exit(&self, node: Self::Node) -> bool;

    /// Where its edges of one kind lead.
    fn successors(&self, node: Self::Node, kind: EdgeKind) -> impl Iterator<Item = Self::Node>;

    /// Where the edges of one kind that lead to it come from.
    fn predecessors(&self, node: Self::Node, kind: EdgeKind) -> impl Iterator<Item = Self::Node>;

    /// Whether there is such an edge. The solver asks at each return, so a graph whose calls have
    /// many callees should do better than this search.
    fn has_edge(&self, from: Self::Node, to: Self::Node, kind: EdgeKind) -> bool {
        let is = |node, other| self.position(node) == self.position(other);
        match kind {
            EdgeKind::Return => self.predecessors(to, kind).any(|node| is(node, from)),
            _ => self.successors(from, kind).any(|node| is(node, to)),
        }
    }
}

/// A supergraph with every edge turned round. Its entries are the other's exits, and its calls the
/// other's return sites.
#[derive(Debug)]
pub struct Backward<'g, G>(&'g G);

impl<'g, G: Supergraph> Backward<'g, G> {
    /// The view of `graph`. Nothing is copied.
    pub fn new(graph: &'g G) -> Self {
        Self(graph)
    }
}

impl<G: Supergraph> Supergraph for Backward<'_, G> {
    type Node = G::Node;

    fn position(&self, node: G::Node) -> Position {
        self.0.position(node)
    }

    fn node(&self, position: Position) -> G::Node {
        self.0.node(position)
    }

    fn is_entry(&self, node: G::Node) -> bool {
        self.0.is_exit(node)
    }

    fn is_exit(&self, node: G::Node) -> bool {
        self.0.is_entry(node)
    }

    fn successors(&self, node: G::Node, kind: EdgeKind) -> impl Iterator<Item = G::Node> {
        self.0.predecessors(node, kind.reversed())
    }

    fn predecessors(&self, node: G::Node, kind: EdgeKind) -> impl Iterator<Item = G::Node> {
        self.0.successors(node, kind.reversed())
    }

    fn has_edge(&self, from: G::Node, to: G::Node, kind: EdgeKind) -> bool {
        self.0.has_edge(to, from, kind.reversed())
    }
}
