//! Dijkstra's algorithm on a graph with summary edges, once for each seed.
//!
//! Paths are short and many, so the queue is a list for each length. Taken in the order of its
//! points, such a list decides ties, and reads the edges from front to back.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::graph::{Edge, Graph, Kind, PointId};
use super::summaries::{Length, Summaries};

const UNREACHED: Length = Length::MAX;

/// What a search needs of each edge of a graph.
pub(super) struct Moves(Vec<Move>);

struct Move {
    to: PointId,
    /// `None` if no path leads through the edge's callee.
    kind: Option<Kind>,
    length: Length,
}

impl Moves {
    pub fn new<P>(graph: &Graph<P>, summaries: &Summaries) -> Self {
        let of = |edge: &Edge| {
            let length = summaries.length(edge.through);
            Move { to: edge.to, kind: length.and(Some(edge.kind)), length: length.unwrap_or(0) }
        };
        Self(graph.edges.par_iter().map(of).collect())
    }
}

/// A path that has no call open may return to any caller. One that has must use summary edges.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct State {
    pub point: PointId,
    pub in_root: bool,
}

/// A path's last edge, and whether it was in the root context before it. A seed's has none.
type Arrival = Option<(usize, bool)>;

/// Tables that the next search uses again. Each point has its two states, the root's last.
pub(super) struct Search {
    lengths: Vec<[Length; 2]>,
    arrivals: Vec<[Arrival; 2]>,
    touched: Vec<PointId>,
    queue: BTreeMap<Length, Vec<State>>,
}

impl Search {
    pub fn new(points: usize) -> Self {
        Self {
            lengths: vec![[UNREACHED; 2]; points],
            arrivals: vec![[None; 2]; points],
            touched: Vec::new(),
            queue: BTreeMap::new(),
        }
    }

    /// The state in which the shortest path to a point ends.
    pub fn end_at(&self, point: PointId) -> Option<State> {
        let [in_callee, in_root] = self.lengths[point as usize];
        (in_callee.min(in_root) != UNREACHED)
            .then_some(State { point, in_root: in_root <= in_callee })
    }

    /// For a state that was reached.
    pub fn arrival(&self, state: State) -> Arrival {
        self.arrivals[state.point as usize][usize::from(state.in_root)]
    }

    pub fn run<P>(&mut self, graph: &Graph<P>, moves: &Moves, seeds: &[PointId]) {
        self.touched.drain(..).for_each(|point| self.lengths[point as usize] = [UNREACHED; 2]);
        seeds.iter().for_each(|&point| self.offer(State { point, in_root: true }, 0, None));
        while let Some((length, mut states)) = self.queue.pop_first() {
            states.sort_unstable_by_key(|it| u64::from(it.point) << 1 | u64::from(it.in_root));
            for state in states {
                if self.lengths[state.point as usize][usize::from(state.in_root)] < length {
                    continue;
                }
                let edges = graph.edges_at(state.point);
                for (index, next) in edges.clone().zip(&moves.0[edges]) {
                    let in_root = match next.kind {
                        None => continue,
                        Some(Kind::Leave) if !state.in_root => continue,
                        Some(Kind::Within | Kind::Leave) => state.in_root,
                        Some(Kind::Call) => false,
                        Some(Kind::Restart) => true,
                    };
                    let length = next.length.saturating_add(length).min(UNREACHED - 1);
                    let by = Some((index, state.in_root));
                    self.offer(State { point: next.to, in_root }, length, by);
                }
            }
        }
    }

    #[inline]
    fn offer(&mut self, state: State, length: Length, by: Arrival) {
        let (point, side) = (state.point as usize, usize::from(state.in_root));
        let best = &mut self.lengths[point];
        // The root context can go wherever a callee's can.
        if length < best[side].min(best[1]) {
            self.touched.extend((*best == [UNREACHED; 2]).then_some(state.point));
            (best[side], self.arrivals[point][side]) = (length, by);
            self.queue.entry(length).or_default().push(state);
        }
    }
}
