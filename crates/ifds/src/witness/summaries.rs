//! The shortest path through a callee for each summary edge, by Knuth's generalisation of
//! Dijkstra's algorithm (IPL 1977). A path uses only shorter ones, so recursion unfolds finitely.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::graph::{Graph, Kind, Summary};

/// The number of steps of a path. Nested calls can double it at each level, so sums saturate.
pub(super) type Length = u64;

/// How each path from an entry ends: its length, and its last edge unless it is empty.
pub(super) struct Summaries(FxHashMap<Summary, (Length, Option<usize>)>);

impl Summaries {
    pub fn new<P>(graph: &Graph<P>) -> Self {
        let mut entries: Vec<_> =
            graph.edges.iter().filter_map(|edge| Some(edge.through?.entry)).collect();
        entries.sort_unstable();
        entries.dedup();
        let empty = |entry| Reverse((0, Summary { entry, exit: entry }, None));
        let mut queue: BinaryHeap<_> = entries.into_iter().map(empty).collect();
        let mut found = Self(FxHashMap::default());
        // Paths that have come to a call, by the summary that they need next.
        let mut waiting = FxHashMap::<Summary, Vec<_>>::default();
        while let Some(Reverse((length, path, last))) = queue.pop() {
            if found.0.contains_key(&path) {
                continue;
            }
            found.0.insert(path, (length, last));
            let mut offer = |before, longer, index: usize| {
                if let Some(rest) = found.length(graph.edges[index].through) {
                    if !found.0.contains_key(&longer) {
                        queue.push(Reverse((rest.saturating_add(before), longer, Some(index))));
                    }
                    return true;
                }
                false
            };
            for (before, longer, index) in waiting.remove(&path).into_iter().flatten() {
                offer(before, longer, index);
            }
            for (index, edge) in graph.edges_from(path.exit) {
                let longer = Summary { entry: path.entry, exit: edge.to };
                if edge.kind == Kind::Within && !offer(length, longer, index) {
                    let needed = edge.through.expect("a plain edge has a length");
                    waiting.entry(needed).or_default().push((length, longer, index));
                }
            }
        }
        found
    }

    /// Of an edge, with the call and the return if it goes through a callee.
    pub fn length(&self, through: Option<Summary>) -> Option<Length> {
        match through {
            Some(summary) => Some(self.0.get(&summary)?.0.saturating_add(2)),
            None => Some(1),
        }
    }

    pub fn last_edge(&self, path: Summary) -> Option<usize> {
        self.0[&path].1
    }
}
