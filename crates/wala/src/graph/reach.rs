//! The part of a call graph that some of its methods lead to.

use rustc_hash::FxHashSet;

use super::{CallGraph, ReachableMethod};
use crate::Error;
use crate::why::Targets;

impl CallGraph {
    /// The reachable methods that match a [pattern](crate#names-and-patterns), and all that they may
    /// call, directly or not, in name order. It is an error if no method of the program matches.
    pub fn reachable_from<'g>(
        &'g self,
        pattern: &str,
    ) -> Result<impl Iterator<Item = ReachableMethod<'g>> + use<'g>, Error> {
        let mut waiting = Vec::from_iter(self.matching(pattern).map(|method| method.index));
        if waiting.is_empty() {
            self.why(&Targets::new().pattern(pattern))?;
        }
        let (mut is_reached, mut runs) =
            (vec![false; self.data.methods.len()], FxHashSet::default());
        while let Some(method) = waiting.pop() {
            if !std::mem::replace(&mut is_reached[method.index()], true) {
                let sites =
                    self.data.sites_of(method).iter().filter(|it| runs.insert(it.targets.clone()));
                waiting.extend(sites.flat_map(|site| self.data.targets(site)));
            }
        }
        Ok(self.methods().filter(move |method| is_reached[method.index.index()]))
    }
}

#[cfg(feature = "petgraph08")]
mod digraph {
    use wala_callgraph::MethodIndex;
    use wala_code::digraph::Digraph;

    use super::*;

    /// Methods are equal by name, so one of another graph stands for its twin in this one.
    fn own<'g>(graph: &'g CallGraph, method: ReachableMethod<'g>) -> ReachableMethod<'g> {
        match std::ptr::eq(graph, method.graph.get()) {
            true => method,
            false => {
                graph.method(method.name()).unwrap_or_else(|| panic!("the graph lacks {method}"))
            }
        }
    }

    #[doc(hidden)]
    impl<'g> Digraph for &'g CallGraph {
        type Node = ReachableMethod<'g>;

        fn size(self) -> usize {
            self.data.methods.len()
        }

        fn node(self, index: usize) -> Self::Node {
            self.at(MethodIndex::at(index))
        }

        fn index(self, method: Self::Node) -> usize {
            own(self, method).index.index()
        }

        fn after(self, method: Self::Node) -> Vec<Self::Node> {
            own(self, method).callees().collect()
        }

        fn before(self, method: Self::Node) -> Vec<Self::Node> {
            own(self, method).callers().collect()
        }
    }

    wala_code::petgraph_traits!('g, &'g CallGraph, ReachableMethod<'g>);
}
