//! Reachability along realizable paths in an exploded graph.

use std::cmp::Ordering;
use std::hash::Hash;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashSet;

use crate::engine::{self, Weighted};
use crate::tables::Tables;
use crate::{Exploded, Next, Paths, Witness};

/// Finds all that the seeds reach, on the current rayon pool. They start in the root context, which
/// they share.
pub fn tabulate<G: Exploded>(
    graph: &G,
    seeds: &[G::Point],
    is_to_stop: &AtomicBool,
) -> Tabulation<G::Point> {
    let tables = engine::run(&Unweighted(graph), seeds.iter().map(|&seed| (seed, ())), is_to_stop);
    Tabulation { tables, seeds: seeds.to_vec() }
}

/// What [`tabulate`] found.
pub struct Tabulation<P> {
    tables: Tables<P, ()>,
    seeds: Vec<P>,
}

impl<P: Copy + Ord + Hash + Send + Sync> Tabulation<P> {
    /// False if it was stopped with work left. What it found is still reachable.
    pub fn is_complete(&self) -> bool {
        self.tables.is_complete
    }

    /// The number of pairs of a context and a point that it reaches.
    pub fn path_edges(&self) -> u64 {
        self.tables.path_edges()
    }

    /// Each point once for each context that reaches it, in no fixed order.
    pub fn visits(&self) -> impl Iterator<Item = P> {
        self.tables.visits()
    }

    /// Each point that is reached.
    pub fn points(&self) -> FxHashSet<P> {
        self.visits().collect()
    }

    /// The paths from the seeds to the points that `is_target` picks. This takes one more step
    /// from every point, and heeds no budget, so that a run that was stopped has witnesses too.
    pub fn paths<G: Exploded<Point = P>>(
        &self,
        graph: &G,
        is_target: impl Fn(P) -> bool + Sync,
    ) -> Paths<P> {
        Paths::new(&self.tables, &self.seeds, &Unweighted(graph), is_target)
    }

    /// A shortest witness for every seed and target that are connected, by seed and then target.
    pub fn witnesses<G: Exploded<Point = P>>(&self, graph: &G, targets: &[P]) -> Vec<Witness<P>> {
        if targets.is_empty() {
            return Vec::new();
        }
        let targets: FxHashSet<P> = targets.iter().copied().collect();
        self.paths(graph, |point| targets.contains(&point)).between_all_pairs()
    }
}

struct Unweighted<'a, G>(&'a G);

impl<G: Exploded> Weighted for Unweighted<'_, G> {
    type Point = G::Point;
    type Weight = ();

    fn procedure(&self, point: G::Point) -> u32 {
        self.0.procedure(point)
    }

    fn step(&self, point: G::Point, next: &mut Next<G::Point>) {
        self.0.step(point, next);
    }

    fn resume(&self, call: G::Point, exit: G::Point, next: &mut Next<G::Point>) {
        self.0.resume(call, exit, next);
    }

    fn leave(&self, exit: G::Point, next: &mut Next<G::Point>) {
        self.0.leave(exit, next);
    }

    fn order(&self, a: G::Point, b: G::Point) -> Ordering {
        self.0.order(a, b)
    }

    fn identity() {}

    fn then((): &(), (): &()) {}

    fn join((): &mut (), (): ()) -> bool {
        false
    }
}
