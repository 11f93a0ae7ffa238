//! Finds a shortest call chain to every method, by one breadth-first search.

use rustc_hash::FxHashSet;
use wala_callgraph::{CallGraph, CallSite, MethodIndex};

/// Of equally short chains it has the first by the methods' names, read from the entry point. A
/// chain from the JVM's own entry points is taken only where the user's have none.
pub(crate) struct Chains<'g> {
    /// For each method, the site from which it was first reached.
    via: Vec<Option<&'g CallSite>>,
}

impl<'g> Chains<'g> {
    pub fn new(graph: &'g CallGraph) -> Self {
        let mut via = vec![None; graph.methods.len()];
        let mut seen = vec![false; graph.methods.len()];
        let mut is_new = |method: MethodIndex| !std::mem::replace(&mut seen[method.index()], true);
        let mut visited_runs = FxHashSet::default();
        for roots in [&graph.entry_points, &graph.jvm_entry_points] {
            let mut queue: Vec<_> = roots.iter().copied().filter(|&root| is_new(root)).collect();
            let mut next = 0;
            while let Some(&caller) = queue.get(next) {
                let found_before = queue.len();
                for site in graph.sites_of(caller) {
                    if site.targets.len() > 1 && !visited_runs.insert(site.targets.clone()) {
                        continue;
                    }
                    for &callee in graph.targets(site).iter().filter(|&&callee| is_new(callee)) {
                        via[callee.index()] = Some(site);
                        queue.push(callee);
                    }
                }
                queue[found_before..].sort_unstable();
                next += 1;
            }
        }
        Self { via }
    }

    /// The last site of the chain to `target`.
    pub fn via(&self, target: MethodIndex) -> Option<&'g CallSite> {
        self.via[target.index()]
    }

    /// The sites that lead to `target`, from the entry point on. An entry point has none.
    pub fn to(&self, target: MethodIndex) -> Vec<&'g CallSite> {
        let before = |site: &&CallSite| self.via[site.caller.index()];
        let mut sites: Vec<_> = std::iter::successors(self.via[target.index()], before).collect();
        sites.reverse();
        sites
    }
}
