//! Solves a problem on a supergraph, and answers questions on the result.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::engine::Weighted;
use crate::facts::FactId;
use crate::tables::{Tables, shard_of};
use crate::unfolding::{Point, Unfolding};
use crate::values::EntryValues;
use crate::{EdgeFunction, Paths, Position, Problem, Step, Supergraph, engine};

/// The facts of one procedure over all its contexts, by node and then by id. Each has a value, and
/// bits for the nodes where it has that. Facts that [pack](Weighted::pack) come a run at a time.
type Merged<V> = Vec<((u32, FactId), (u64, V))>;

type Steps<'a, N, T> = Vec<Step<(N, &'a T)>>;

/// What holds where.
pub struct Solved<'a, G, P: Problem<F>, F: EdgeFunction> {
    unfolding: Unfolding<'a, G, P, F>,
    seeds: Vec<Point>,
    tables: Tables<Point, F>,
    entry_values: EntryValues<F::Value>,
    merged: DashMap<u32, Arc<Merged<F::Value>>, FxBuildHasher>,
    paths: OnceLock<Paths<Point>>,
}

impl<'a, G: Supergraph<Node = P::Node>, P: Problem<F>, F: EdgeFunction> Solved<'a, G, P, F> {
    /// Runs on the current rayon pool. The seeds are given by their nodes' positions.
    pub fn new(
        graph: &'a G,
        problem: &'a P,
        seeds: Vec<(Position, P::Fact)>,
        is_to_stop: &AtomicBool,
    ) -> Self {
        let unfolding = Unfolding::new(graph, problem);
        let point = |(Position { procedure, index: node }, fact)| Point {
            procedure,
            node,
            fact: unfolding.facts.intern(fact),
        };
        let seeds = Vec::from_iter(seeds.into_iter().map(point));
        let weighted = seeds.iter().map(|&seed| (seed, F::identity()));
        let tables = engine::run(&unfolding, weighted, is_to_stop);
        let entry_values = EntryValues::new::<Unfolding<G, P, F>>(&tables, is_to_stop);
        let (merged, paths) = Default::default();
        Self { unfolding, seeds, tables, entry_values, merged, paths }
    }

    pub fn is_complete(&self) -> bool {
        self.tables.is_complete && self.entry_values.is_complete
    }

    pub fn path_edges(&self) -> u64 {
        self.tables.path_edges()
    }

    /// In the order of the facts.
    pub fn at(&self, node: G::Node) -> Vec<(&P::Fact, F::Value)> {
        let (first, bit) = Self::place(self.unfolding.point(node, 0));
        let merged = self.merged(first.procedure);
        let rest = &merged[merged.partition_point(|((at, _), _)| *at < first.node)..];
        let mut facts = Vec::new();
        for ((_, fact), (bits, value)) in rest.iter().take_while(|((at, _), _)| *at == first.node) {
            if bits & bit != 0 {
                facts.push((self.unfolding.facts.get(*fact), value.clone()));
            }
        }
        facts.sort_unstable_by_key(|(fact, _)| *fact);
        facts
    }

    pub fn value(&self, node: G::Node, fact: &P::Fact) -> Option<F::Value> {
        let (point, bit) = Self::place(self.point(node, fact)?);
        let merged = self.merged(point.procedure);
        let index = merged.binary_search_by_key(&(point.node, point.fact), |(key, _)| *key).ok()?;
        let (bits, value) = &merged[index].1;
        (bits & bit != 0).then(|| value.clone())
    }

    pub fn has_witnesses(&self) -> bool {
        self.paths.get().is_some()
    }

    /// Does the work that all witnesses share, on the current rayon pool.
    pub fn prepare_witnesses(&self) {
        // Not `get_or_init`: while a thread of a pool waits in here, it may take up another call.
        if !self.has_witnesses() {
            _ = self.paths.set(Paths::new(&self.tables, &self.seeds, &self.unfolding, |_| true));
        }
    }

    pub fn witness(&self, node: G::Node, fact: &P::Fact) -> Option<Steps<'_, G::Node, P::Fact>> {
        self.prepare_witnesses();
        let witness = self.paths.get()?.to(self.point(node, fact)?)?;
        let named = |Step { point, via }: Step<Point>| Step {
            point: (self.unfolding.node(point), self.unfolding.facts.get(point.fact)),
            via,
        };
        Some(witness.steps.into_iter().map(named).collect())
    }

    fn point(&self, node: G::Node, fact: &P::Fact) -> Option<Point> {
        Some(self.unfolding.point(node, self.unfolding.facts.find(fact)?))
    }

    /// The point's key among the merged facts, and its bit there.
    fn place(point: Point) -> (Point, u64) {
        let (first, place) = Unfolding::<G, P, F>::pack(point).unwrap_or((point, 0));
        (first, 1 << place)
    }

    fn merged(&self, procedure: u32) -> Arc<Merged<F::Value>> {
        if let Some(merged) = self.merged.get(&procedure) {
            return Arc::clone(&merged);
        }
        let (shard, mut values) = (shard_of(procedure), FxHashMap::<_, (u64, F::Value)>::default());
        for (index, context) in self.tables.shards[shard as usize].iter().enumerate() {
            if context.entry.is_some_and(|entry| entry.procedure != procedure) {
                continue;
            }
            let Some(at_entry) = self.entry_values.of::<F>(shard, index) else { continue };
            let packed = context.runs().map(|(first, bits)| (first, bits, at_entry.clone()));
            let weighted = context.weighted().map(|(point, it)| (point, 1, it.apply(&at_entry)));
            for (point, bits, value) in packed.chain(weighted) {
                if point.procedure == procedure {
                    (values.entry((point.node, point.fact)))
                        .and_modify(|(all, known)| {
                            (*all, *known) = (*all | bits, F::join_values(known, &value));
                        })
                        .or_insert((bits, value));
                }
            }
        }
        let mut merged = Vec::from_iter(values);
        merged.sort_unstable_by_key(|(key, _)| *key);
        Arc::clone(&self.merged.entry(procedure).or_insert(Arc::new(merged)))
    }
}
