//! The part of an exploded graph that was reached and leads to a target, with its summary edges,
//! numbered in the order of its points.

use std::hash::Hash;
use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Next;
use crate::engine::Weighted;
use crate::tables::Tables;

pub(super) type PointId = u32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Within,
    Call,
    /// An unbalanced return, which only the root context takes.
    Leave,
    Restart,
}

/// A passage through a callee.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Summary {
    pub entry: PointId,
    pub exit: PointId,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub from: PointId,
    pub to: PointId,
    pub kind: Kind,
    pub through: Option<Summary>,
}

pub(super) struct Graph<P> {
    pub points: Vec<P>,
    pub seeds: Vec<PointId>,
    pub targets: Vec<PointId>,
    pub edges: Vec<Edge>,
    /// For each point, where its edges start.
    starts: Vec<usize>,
}

impl<P: Copy + Ord + Hash + Send + Sync> Graph<P> {
    pub fn new<G: Weighted<Point = P>>(
        tables: &Tables<P, G::Weight>,
        seeds: &[P],
        exploded: &G,
        is_target: impl Fn(P) -> bool + Sync,
    ) -> Self {
        let all: Vec<P> = FxHashSet::from_iter(tables.visits()).into_iter().collect();
        let count = PointId::try_from(all.len()).expect("fewer than 2³² points");
        let ids: FxHashMap<P, PointId> = all.iter().copied().zip(0..).collect();
        let targets: Vec<_> =
            (0..count).into_par_iter().filter(|&id| is_target(all[id as usize])).collect();
        let mut edges = edges(tables, exploded, &all, &ids);

        let mut kept = leading_to(&targets, &mut edges, all.len());
        kept.par_sort_unstable_by(|&a, &b| exploded.order(all[a as usize], all[b as usize]));
        let mut new_ids = vec![None; all.len()];
        for (&old, new) in kept.iter().zip(0..) {
            new_ids[old as usize] = Some(new);
        }
        let new = |old: PointId| new_ids[old as usize];
        let renumbered = |edge: Edge| {
            let through = match edge.through {
                Some(old) => Some(Summary { entry: new(old.entry)?, exit: new(old.exit)? }),
                None => None,
            };
            Some(Edge { from: new(edge.from)?, to: new(edge.to)?, kind: edge.kind, through })
        };
        let edges = sorted(edges.into_par_iter().filter_map(renumbered).collect());
        let seeds = seeds.iter().filter_map(|seed| new(*ids.get(seed)?));
        Self {
            points: kept.iter().map(|&old| all[old as usize]).collect(),
            seeds: sorted(seeds.collect()),
            targets: sorted(targets.into_iter().filter_map(new).collect()),
            starts: starts(edges.iter().map(|edge| edge.from), kept.len()),
            edges,
        }
    }
}

impl<P> Graph<P> {
    /// Where those that leave a point are in `edges`.
    pub fn edges_at(&self, point: PointId) -> Range<usize> {
        self.starts[point as usize]..self.starts[point as usize + 1]
    }

    /// With their indices in `edges`.
    pub fn edges_from(&self, point: PointId) -> impl Iterator<Item = (usize, &Edge)> {
        let range = self.edges_at(point);
        range.clone().zip(&self.edges[range])
    }
}

/// The solver keeps no edges, so they are asked for again.
fn edges<G: Weighted>(
    tables: &Tables<G::Point, G::Weight>,
    exploded: &G,
    points: &[G::Point],
    ids: &FxHashMap<G::Point, PointId>,
) -> Vec<Edge> {
    let (mut exits, mut root_exits) = (FxHashMap::default(), FxHashSet::<G::Point>::default());
    for context in tables.contexts() {
        match context.entry {
            Some(entry) => drop(exits.insert(entry, &context.exits)),
            None => root_exits.extend(&context.exits),
        }
    }
    let start = || (Vec::new(), Next::default(), Next::default());
    let parts = points.par_iter().enumerate().fold(start, |scratch, (from, &point)| {
        let (mut edges, mut next, mut after) = scratch;
        let mut add = |points: &[(G::Point, G::Weight)], kind, through| {
            // A run that was stopped has edges to points that it never reached.
            let reached = points.iter().filter_map(|(point, _)| ids.get(point));
            edges.extend(reached.map(|&to| Edge { from: from as PointId, to, kind, through }));
        };
        next.clear();
        exploded.step(point, &mut next);
        add(&next.within, Kind::Within, None);
        add(&next.calls, Kind::Call, None);
        add(&next.restarts, Kind::Restart, None);
        for (entry, _) in &next.calls {
            for exit in exits.get(entry).copied().into_iter().flatten() {
                let through = Some(Summary { entry: ids[entry], exit: ids[exit] });
                after.clear();
                exploded.resume(point, *exit, &mut after);
                add(&after.within, Kind::Within, through);
                add(&after.restarts, Kind::Restart, through);
            }
        }
        if next.is_exit && root_exits.contains(&point) {
            after.clear();
            exploded.leave(point, &mut after);
            add(&after.within, Kind::Leave, None);
            add(&after.restarts, Kind::Leave, None);
        }
        (edges, next, after)
    });
    parts.flat_map_iter(|(edges, ..)| edges).collect()
}

/// The points that lie backward from the targets, those inside summaries included.
fn leading_to(targets: &[PointId], edges: &mut [Edge], points: usize) -> Vec<PointId> {
    edges.par_sort_unstable_by_key(|edge| edge.to);
    let starts = starts(edges.iter().map(|edge| edge.to), points);
    let (mut is_found, mut found) = (vec![false; points], Vec::new());
    let mut pending = targets.to_vec();
    while let Some(point) = pending.pop() {
        if !std::mem::replace(&mut is_found[point as usize], true) {
            found.push(point);
            for edge in &edges[starts[point as usize]..starts[point as usize + 1]] {
                pending.push(edge.from);
                pending.extend(edge.through.map(|summary| summary.exit));
            }
        }
    }
    found
}

/// Where the run of each point starts in a list sorted by `keys`, and where the last ends.
fn starts(keys: impl Iterator<Item = PointId>, points: usize) -> Vec<usize> {
    let mut starts = vec![0; points + 1];
    keys.for_each(|key| starts[key as usize + 1] += 1);
    for point in 0..points {
        starts[point + 1] += starts[point];
    }
    starts
}

fn sorted<T: Ord + Send>(mut items: Vec<T>) -> Vec<T> {
    items.par_sort_unstable();
    items.dedup();
    items
}
