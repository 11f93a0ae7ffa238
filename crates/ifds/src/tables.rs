//! The path edges, kept by context.

use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::iter;

use rustc_hash::FxHashMap;

use crate::engine::Weighted;

pub(crate) const SHARDS: usize = 1024;
pub(crate) type ShardId = u32;
/// The index of a context in its shard.
pub(crate) type ContextId = u32;
pub(crate) const ROOT: ContextId = 0;

#[inline]
pub(crate) fn shard_of(procedure: u32) -> ShardId {
    procedure % SHARDS as ShardId
}

pub(crate) struct Caller<P, W> {
    pub shard: ShardId,
    pub context: ContextId,
    pub call: P,
    /// Of the edge from `call` to the entry.
    pub weight: W,
}

/// The path edges that start at one entry, or one shard's part of those of the root context.
pub(crate) struct Context<P, W> {
    pub entry: Option<P>,
    pub exits: Vec<P>,
    pub callers: Vec<Caller<P, W>>,
    weights: FxHashMap<P, W>,
    /// The points that [pack](Weighted::pack), a bit for each.
    runs: FxHashMap<P, u64>,
    /// The run that was last added to, which is newer than its entry in `runs`. The next point is
    /// mostly in it too.
    open: Option<(P, u64)>,
}

impl<P, W> Context<P, W> {
    pub fn new(entry: Option<P>) -> Self {
        let (exits, callers, weights, runs) = Default::default();
        Self { entry, exits, callers, weights, runs, open: None }
    }

    /// Each run's first point, with a bit for each point of it that has been reached.
    pub fn runs(&self) -> impl Iterator<Item = (&P, u64)> {
        self.runs.iter().map(|(first, run)| (first, *run))
    }

    /// The points that do not pack.
    pub fn weighted(&self) -> impl Iterator<Item = (&P, &W)> {
        self.weights.iter()
    }
}

impl<P: Copy + Eq + Hash, W: Clone> Context<P, W> {
    /// If this is news: the weight of all paths to the point, and whether it had none before.
    #[inline(always)]
    pub fn add<G: Weighted<Point = P, Weight = W>>(
        &mut self,
        point: P,
        weight: W,
    ) -> Option<(W, bool)> {
        if let Some((first, place)) = G::pack(point) {
            let run = match &mut self.open {
                Some((open, run)) if *open == first => run,
                _ => self.reopen(first),
            };
            let is_new = *run & 1 << place == 0;
            *run |= 1 << place;
            return is_new.then_some((weight, true));
        }
        match self.weights.entry(point) {
            Entry::Vacant(vacant) => Some((vacant.insert(weight).clone(), true)),
            Entry::Occupied(mut known) => {
                G::join(known.get_mut(), weight).then(|| (known.get().clone(), false))
            }
        }
    }

    fn reopen(&mut self, first: P) -> &mut u64 {
        self.close();
        &mut self.open.insert((first, self.runs.get(&first).copied().unwrap_or(0))).1
    }

    /// Brings `runs` up to date.
    pub fn close(&mut self) {
        if let Some((first, run)) = self.open.take() {
            self.runs.insert(first, run);
        }
    }

    /// Of the paths to a point that has been reached.
    #[inline]
    pub fn weight<G: Weighted<Point = P, Weight = W>>(&self, point: P) -> W {
        match size_of::<W>() {
            0 => G::identity(),
            _ => self.weights[&point].clone(),
        }
    }
}

/// What a run of the engine leaves.
pub(crate) struct Tables<P, W> {
    pub shards: Vec<Vec<Context<P, W>>>,
    pub is_complete: bool,
    pub unpack: fn(P, u32) -> P,
}

impl<P: Copy, W> Tables<P, W> {
    pub fn contexts(&self) -> impl Iterator<Item = &Context<P, W>> {
        self.shards.iter().flatten()
    }

    pub fn path_edges(&self) -> u64 {
        let count = |context: &Context<P, W>| {
            let packed = context.runs.values().map(|run| u64::from(run.count_ones()));
            context.weights.len() as u64 + packed.sum::<u64>()
        };
        self.contexts().map(count).sum()
    }

    /// Each point once for each context that reaches it.
    pub fn visits(&self) -> impl Iterator<Item = P> {
        let packed = self.contexts().flat_map(Context::runs).flat_map(move |(&first, run)| {
            let rests = iter::successors(Some(run), |rest| Some(rest & rest.wrapping_sub(1)));
            let places = rests.take_while(|&rest| rest != 0).map(u64::trailing_zeros);
            places.map(move |place| (self.unpack)(first, place))
        });
        self.contexts().flat_map(Context::weighted).map(|(point, _)| *point).chain(packed)
    }
}
