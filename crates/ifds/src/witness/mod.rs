//! Shortest realizable paths, chosen after the solver has ended and by the order of points alone.

mod graph;
mod search;
mod summaries;

use std::hash::Hash;
use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::graph::{Edge, Graph, Kind, PointId, Summary};
use self::search::{Moves, Search, State};
use self::summaries::{Length, Summaries};
use crate::engine::Weighted;
use crate::tables::Tables;

/// A longer passage through a callee is shown as one step from its entry to its exit, since
/// nested calls can make the shortest path exponentially long.
const LONGEST_PASSAGE: Length = 10_000;

/// How a path came to a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Via {
    Seed,
    Within,
    Call,
    /// To the latest call that is still open, or to any caller if none is.
    Return,
    /// It forgets the calls that are open.
    Restart,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step<P> {
    pub point: P,
    pub via: Via,
}

/// A path whose returns match its calls.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness<P> {
    pub seed: P,
    pub target: P,
    /// From the seed to the target, with both.
    pub steps: Vec<Step<P>>,
}

/// The paths from the seeds to some targets.
pub struct Paths<P> {
    graph: Graph<P>,
    summaries: Summaries,
    moves: Moves,
    from_any_seed: OnceLock<(Search, FxHashMap<P, PointId>)>,
}

impl<P: Copy + Ord + Hash + Send + Sync> Paths<P> {
    pub(crate) fn new<G: Weighted<Point = P>>(
        tables: &Tables<P, G::Weight>,
        seeds: &[P],
        exploded: &G,
        is_target: impl Fn(P) -> bool + Sync,
    ) -> Self {
        let graph = Graph::new(tables, seeds, exploded, is_target);
        let summaries = Summaries::new(&graph);
        let moves = Moves::new(&graph, &summaries);
        Self { graph, summaries, moves, from_any_seed: OnceLock::new() }
    }

    /// A witness for every seed and target that are connected, by seed and then by target.
    pub fn between_all_pairs(&self) -> Vec<Witness<P>> {
        let from_seed = |search: &mut Search, &seed: &PointId| -> Vec<_> {
            search.run(&self.graph, &self.moves, &[seed]);
            self.graph.targets.iter().filter_map(|&target| self.witness(search, target)).collect()
        };
        let new_search = || Search::new(self.graph.points.len());
        self.graph.seeds.par_iter().map_init(new_search, from_seed).flatten_iter().collect()
    }

    /// A witness from whichever seed is nearest to `target`.
    pub fn to(&self, target: P) -> Option<Witness<P>> {
        let (search, targets) = self.from_any_seed.get_or_init(|| {
            let mut search = Search::new(self.graph.points.len());
            search.run(&self.graph, &self.moves, &self.graph.seeds);
            (search, self.graph.targets.iter().map(|&id| (self.point(id), id)).collect())
        });
        self.witness(search, *targets.get(&target)?)
    }

    fn point(&self, id: PointId) -> P {
        self.graph.points[id as usize]
    }

    fn witness(&self, search: &Search, target: PointId) -> Option<Witness<P>> {
        let mut state = search.end_at(target)?;
        let mut steps = Vec::new();
        while let Some((edge, in_root)) = search.arrival(state) {
            let edge = self.graph.edges[edge];
            self.unfold(edge, &mut steps);
            state = State { point: edge.from, in_root };
        }
        let seed = self.point(state.point);
        steps.push(Step { point: seed, via: Via::Seed });
        steps.reverse();
        Some(Witness { seed, target: self.point(target), steps })
    }

    /// Adds the steps of an edge, last first.
    fn unfold(&self, edge: Edge, steps: &mut Vec<Step<P>>) {
        let mut add = |point, via| steps.push(Step { point: self.point(point), via });
        // The paths inside callees whose ends have been added already.
        let mut open: Vec<Summary> = Vec::new();
        let mut next = Some(edge);
        loop {
            if let Some(Edge { to, kind, through, .. }) = next {
                let via = match (kind, through) {
                    (Kind::Restart, _) => Via::Restart,
                    (Kind::Leave, _) | (_, Some(_)) => Via::Return,
                    (Kind::Call, None) => Via::Call,
                    (Kind::Within, None) => Via::Within,
                };
                add(to, via);
                match through {
                    Some(passage) if self.summaries.length(through) > Some(LONGEST_PASSAGE) => {
                        add(passage.exit, Via::Within);
                        add(passage.entry, Via::Call);
                    }
                    _ => open.extend(through),
                }
            }
            let Some(path) = open.pop() else { return };
            next = self.summaries.last_edge(path).map(|edge| self.graph.edges[edge]);
            match next {
                Some(edge) => open.push(Summary { entry: path.entry, exit: edge.from }),
                None => add(path.entry, Via::Call),
            }
        }
    }
}
