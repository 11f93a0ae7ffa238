//! Implements petgraph's traits, once, for each graph whose nodes are handles.

pub use petgraph;

/// A directed graph with at most one edge from a node to another.
pub trait Digraph: Copy {
    type Node: Copy;

    fn size(self) -> usize;
    fn node(self, index: usize) -> Self::Node;
    fn index(self, node: Self::Node) -> usize;
    fn after(self, node: Self::Node) -> Vec<Self::Node>;
    fn before(self, node: Self::Node) -> Vec<Self::Node>;
}

/// For a [`Digraph`] and its nodes. A node is its own id and weight, and edges weigh nothing.
#[doc(hidden)]
#[macro_export]
macro_rules! petgraph_traits {
    ($life:lifetime, $graph:ty, $node:ty) => {
        const _: () = {
            use std::collections::HashSet;

            use $crate::digraph::Digraph;
            use $crate::digraph::petgraph::{Directed, Direction, visit};

            impl<$life> visit::GraphBase for $graph {
                type NodeId = $node;
                type EdgeId = ($node, $node);
            }

            impl<$life> visit::GraphRef for $graph {}

            impl<$life> visit::GraphProp for $graph {
                type EdgeType = Directed;
            }

            impl<$life> visit::Data for $graph {
                type NodeWeight = $node;
                type EdgeWeight = ();
            }

            impl<$life> visit::NodeRef for $node {
                type NodeId = $node;
                type Weight = $node;

                fn id(&self) -> $node {
                    *self
                }

                fn weight(&self) -> &$node {
                    self
                }
            }

            impl<$life> visit::NodeCount for $graph {
                fn node_count(&self) -> usize {
                    Digraph::size(*self)
                }
            }

            impl<$life> visit::NodeIndexable for $graph {
                fn node_bound(&self) -> usize {
                    Digraph::size(*self)
                }

                fn to_index(&self, node: $node) -> usize {
                    Digraph::index(*self, node)
                }

                fn from_index(&self, index: usize) -> $node {
                    Digraph::node(*self, index)
                }
            }

            impl<$life> visit::NodeCompactIndexable for $graph {}

            impl<$life> visit::Visitable for $graph {
                type Map = HashSet<$node>;

                fn visit_map(&self) -> HashSet<$node> {
                    HashSet::new()
                }

                fn reset_map(&self, map: &mut HashSet<$node>) {
                    map.clear();
                }
            }

            impl<$life> visit::IntoNodeIdentifiers for $graph {
                type NodeIdentifiers = std::vec::IntoIter<$node>;

                fn node_identifiers(self) -> Self::NodeIdentifiers {
                    let indices = 0..Digraph::size(self);
                    Vec::from_iter(indices.map(|index| Digraph::node(self, index))).into_iter()
                }
            }

            impl<$life> visit::IntoNodeReferences for $graph {
                type NodeRef = $node;
                type NodeReferences = std::vec::IntoIter<$node>;

                fn node_references(self) -> Self::NodeReferences {
                    visit::IntoNodeIdentifiers::node_identifiers(self)
                }
            }

            impl<$life> visit::IntoNeighbors for $graph {
                type Neighbors = std::vec::IntoIter<$node>;

                fn neighbors(self, node: $node) -> Self::Neighbors {
                    Digraph::after(self, node).into_iter()
                }
            }

            impl<$life> visit::IntoNeighborsDirected for $graph {
                type NeighborsDirected = std::vec::IntoIter<$node>;

                fn neighbors_directed(
                    self,
                    node: $node,
                    way: Direction,
                ) -> Self::NeighborsDirected {
                    match way {
                        Direction::Outgoing => Digraph::after(self, node).into_iter(),
                        Direction::Incoming => Digraph::before(self, node).into_iter(),
                    }
                }
            }

            impl<$life> visit::IntoEdgeReferences for $graph {
                type EdgeRef = ($node, $node, &'static ());
                type EdgeReferences = Box<dyn Iterator<Item = Self::EdgeRef> + Send + $life>;

                fn edge_references(self) -> Self::EdgeReferences {
                    let nodes = visit::IntoNodeIdentifiers::node_identifiers(self);
                    Box::new(nodes.flat_map(move |node| visit::IntoEdges::edges(self, node)))
                }
            }

            impl<$life> visit::IntoEdges for $graph {
                type Edges = std::vec::IntoIter<Self::EdgeRef>;

                fn edges(self, node: $node) -> Self::Edges {
                    visit::IntoEdgesDirected::edges_directed(self, node, Direction::Outgoing)
                }
            }

            impl<$life> visit::IntoEdgesDirected for $graph {
                type EdgesDirected = std::vec::IntoIter<Self::EdgeRef>;

                fn edges_directed(self, node: $node, way: Direction) -> Self::EdgesDirected {
                    let others = visit::IntoNeighborsDirected::neighbors_directed(self, node, way);
                    let edges = others.map(|other| match way {
                        Direction::Outgoing => (node, other, &()),
                        Direction::Incoming => (other, node, &()),
                    });
                    Vec::from_iter(edges).into_iter()
                }
            }
        };
    };
}
