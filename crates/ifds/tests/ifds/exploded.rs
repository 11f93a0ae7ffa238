//! The engine and its witnesses, on exploded graphs that are given as tables.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use wala_ifds::{Exploded, Next, Via, Witness, tabulate};

use crate::on_any_threads;

type Pairs = BTreeSet<(u32, u32)>;

#[derive(Default)]
struct Table {
    within: Pairs,
    calls: Pairs,
    restarts: Pairs,
    leaves: Pairs,
    exits: BTreeSet<u32>,
    /// A call, an exit, where it goes on, and whether that is a restart.
    resumes: BTreeSet<(u32, u32, u32, bool)>,
    steps_left: Option<AtomicU32>,
    is_to_stop: AtomicBool,
}

fn from(pairs: &Pairs, point: u32) -> impl Iterator<Item = u32> {
    pairs.range((point, 0)..(point + 1, 0)).map(|pair| pair.1)
}

impl Table {
    fn generate(random: &mut fastrand::Rng, points: u32) -> Self {
        let mut pairs = |count: u32| -> Pairs {
            (0..count).map(|_| (random.u32(..points), random.u32(..points))).collect()
        };
        let (within, calls) = (pairs(points), pairs(points / 2));
        let (restarts, leaves) = (pairs(points / 12), pairs(points / 2));
        let exits: BTreeSet<_> = (0..points).filter(|_| random.u8(..3) == 0).collect();
        let mut resumes = BTreeSet::new();
        for (&(call, _), &exit) in calls.iter().flat_map(|c| exits.iter().map(move |e| (c, e))) {
            resumes.insert((call, exit, random.u32(..points), random.u8(..10) == 0));
        }
        Self { within, calls, restarts, leaves, exits, resumes, ..Self::default() }
    }

    fn resumes(&self, call: u32, exit: u32) -> impl Iterator<Item = (u32, bool)> {
        let range = (call, exit, 0, false)..(call, exit + 1, 0, false);
        self.resumes.range(range).map(|resume| (resume.2, resume.3))
    }

    /// The length of the shortest path from each entry to each point, and, under `None`, from the
    /// seeds with no call open. Every rule is applied to everything until nothing changes.
    fn naive(&self, seeds: &[u32], points: u32) -> BTreeMap<(Option<u32>, u32, bool), usize> {
        // The flag says that a call is open, which only paths from the seeds can have.
        let starts = (0..points).map(|entry| (Some(entry), entry, false));
        let starts = starts.chain(seeds.iter().map(|&seed| (None, seed, false)));
        let mut known: BTreeMap<_, _> = starts.map(|start| (start, 0)).collect();
        loop {
            let before = known.clone();
            for (&(start, point, is_open), &length) in &before {
                let mut add = |to, is_open, more: usize| {
                    let best = known.entry((start, to, is_open)).or_insert(usize::MAX);
                    *best = (*best).min(length + more);
                };
                from(&self.within, point).for_each(|to| add(to, is_open, 1));
                for entry in from(&self.calls, point) {
                    for &exit in &self.exits {
                        let Some(inner) = before.get(&(Some(entry), exit, false)) else { continue };
                        for (to, restarts) in self.resumes(point, exit) {
                            if !restarts || start.is_none() {
                                add(to, is_open && !restarts, inner + 2);
                            }
                        }
                    }
                }
                if start.is_none() {
                    from(&self.calls, point).for_each(|to| add(to, true, 1));
                    from(&self.restarts, point).for_each(|to| add(to, false, 1));
                    if !is_open && self.exits.contains(&point) {
                        from(&self.leaves, point).for_each(|to| add(to, false, 1));
                    }
                }
            }
            if known == before {
                return known;
            }
        }
    }

    fn distances(&self, seeds: &[u32], points: u32) -> BTreeMap<u32, usize> {
        let mut distances = BTreeMap::new();
        for ((_, point, _), length) in
            self.naive(seeds, points).into_iter().take_while(|(key, _)| key.0.is_none())
        {
            let best = distances.entry(point).or_insert(length);
            *best = length.min(*best);
        }
        distances
    }

    /// Walks the witness with a stack of calls.
    fn replay(&self, witness: &Witness<u32>) {
        let (first, last) = (witness.steps[0], witness.steps[witness.steps.len() - 1]);
        assert_eq!((first.point, first.via, last.point), (witness.seed, Via::Seed, witness.target));
        let mut stack = Vec::new();
        for pair in witness.steps.windows(2) {
            let edge @ (a, b) = (pair[0].point, pair[1].point);
            let resumes = |call: Option<u32>, restarts| {
                call.is_some_and(|call| self.resumes.contains(&(call, a, b, restarts)))
            };
            let is_edge = match pair[1].via {
                Via::Seed => false,
                Via::Within => self.within.contains(&edge),
                Via::Call => {
                    stack.push(a);
                    self.calls.contains(&edge)
                }
                Via::Return if stack.is_empty() => {
                    self.exits.contains(&a) && self.leaves.contains(&edge)
                }
                Via::Return => resumes(stack.pop(), false),
                Via::Restart => {
                    let call = std::mem::take(&mut stack).pop();
                    self.restarts.contains(&edge) || resumes(call, true)
                }
            };
            assert!(is_edge, "{edge:?} in {witness:?}");
        }
    }
}

impl Exploded for Table {
    type Point = u32;

    fn procedure(&self, point: u32) -> u32 {
        point / 3
    }

    fn step(&self, point: u32, next: &mut Next<u32>) {
        if self.steps_left.as_ref().is_some_and(|left| left.fetch_sub(1, Ordering::Relaxed) == 0) {
            self.is_to_stop.store(true, Ordering::Relaxed);
        }
        from(&self.within, point).for_each(|to| next.within(to));
        from(&self.calls, point).for_each(|to| next.call(to));
        from(&self.restarts, point).for_each(|to| next.restart(to));
        if self.exits.contains(&point) {
            next.exit();
        }
    }

    fn resume(&self, call: u32, exit: u32, next: &mut Next<u32>) {
        for (to, restarts) in self.resumes(call, exit) {
            if restarts { next.restart(to) } else { next.within(to) }
        }
    }

    fn leave(&self, exit: u32, next: &mut Next<u32>) {
        from(&self.leaves, exit).for_each(|to| next.within(to));
    }
}

#[test]
fn every_connected_pair_has_a_shortest_realizable_witness() {
    let mut returns = 0;
    for seed in 0..200 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let points = random.u32(4..30);
        let table = Table::generate(random, points);
        let seeds = [0, 1, 2];
        let targets: Vec<_> = (0..points).filter(|_| random.u8(..4) == 0).collect();
        let (reached, _, witnesses, nearest) = on_any_threads(|| {
            let found = tabulate(&table, &seeds, &table.is_to_stop);
            assert!(found.is_complete());
            let paths = found.paths(&table, |_| true);
            let nearest: Vec<_> = (0..points).filter_map(|point| paths.to(point)).collect();
            let reached: BTreeSet<_> = found.visits().collect();
            (reached, found.path_edges(), found.witnesses(&table, &targets), nearest)
        });

        let distances = table.distances(&seeds, points);
        assert!(reached.iter().eq(distances.keys()), "seed {seed}");
        assert!(nearest.iter().map(|w| (w.target, w.steps.len() - 1)).eq(distances), "seed {seed}");
        let expected = seeds.iter().flat_map(|&from| {
            let distances = table.distances(&[from], points).into_iter();
            distances.filter(|(to, _)| targets.contains(to)).map(move |(to, n)| (from, to, n))
        });
        let pairs = witnesses.iter().map(|w| (w.seed, w.target, w.steps.len() - 1));
        assert!(pairs.eq(expected), "seed {seed}");
        witnesses.iter().chain(&nearest).for_each(|witness| table.replay(witness));
        returns += witnesses.iter().flat_map(|w| &w.steps).filter(|s| s.via == Via::Return).count();
    }
    assert!(returns > 200, "the graphs hardly return: {returns}");
}

#[test]
fn a_stopped_run_says_so_and_has_witnesses_for_what_it_found() {
    let mut stopped = 0;
    for seed in 0..100 {
        let mut table = Table::generate(&mut fastrand::Rng::with_seed(seed), 40);
        let all = tabulate(&table, &[0, 1, 2], &table.is_to_stop);
        table.steps_left = Some(AtomicU32::new(15));
        let part = tabulate(&table, &[0, 1, 2], &table.is_to_stop);
        assert!(part.points().is_subset(&all.points()));
        assert!(!part.is_complete() || part.path_edges() == all.path_edges());
        let paths = part.paths(&table, |_| true);
        part.visits().for_each(|point| table.replay(&paths.to(point).unwrap()));
        stopped += u32::from(!part.is_complete());
    }
    assert!(stopped > 20);
}

/// Procedure `n` has the points `3n..3n + 3`, and calls the next one once or twice.
fn nested_calls(depth: u32, calls: u32) -> Table {
    let mut table = Table::default();
    for start in (0..depth).map(|level| 3 * level) {
        for call in start..start + calls {
            table.calls.insert((call, start + 3));
            table.resumes.insert((call, start + 3 + calls, call + 1, false));
        }
        table.exits.insert(start + 3 + calls);
    }
    table.within.insert((3 * depth, 3 * depth + calls));
    table
}

#[test]
fn deep_calls_and_exponential_paths_end() {
    for (depth, calls) in [(100_000, 1), (200, 2)] {
        let table = nested_calls(depth, calls);
        let witnesses = tabulate(&table, &[0], &table.is_to_stop).witnesses(&table, &[calls]);
        let vias: Vec<_> = witnesses[0].steps[1..].iter().map(|step| step.via).collect();
        assert_eq!(vias, [Via::Call, Via::Within, Via::Return].repeat(calls as usize));
    }
}
