//! Renames a graph's methods, and takes out those that only lead to others.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{CallGraph, CallSite, FailingCast, Gap, GapPlace, GraphMethod, MethodIndex};

/// What becomes of a method.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Folding {
    /// Methods with one name become one, and their calls of each other go.
    Named(Box<str>),
    /// Its callers call what it calls.
    Skipped,
    /// It goes with its calls, and with whatever only they reach.
    Dropped,
}

struct Folder<'a> {
    graph: &'a CallGraph,
    foldings: &'a [Folding],
    sites_of: Vec<&'a [CallSite]>,
}

impl CallGraph {
    /// `foldings` has one for each method.
    pub fn folded(&self, foldings: &[Folding]) -> CallGraph {
        let folder = Folder { graph: self, foldings, sites_of: self.sites_by_caller() };
        let mut by_name = BTreeMap::<&str, Vec<MethodIndex>>::new();
        for method in folder.reachable() {
            if let Folding::Named(name) = &foldings[method.index()] {
                by_name.entry(name).or_default().push(method);
            }
        }
        let mut folded = CallGraph { archives: self.archives.clone(), ..CallGraph::default() };
        let mut indices = vec![None; self.methods.len()];
        for (index, (name, parts)) in by_name.iter_mut().enumerate() {
            parts.sort_unstable();
            parts.iter().for_each(|part| indices[part.index()] = Some(MethodIndex::at(index)));
            folded.methods.push(GraphMethod { name: (*name).into(), ..*self.method(parts[0]) });
        }
        let shown = |methods: &[MethodIndex]| {
            let named = folder.named_behind(methods).into_iter();
            let mut shown = Vec::from_iter(named.filter_map(|it| indices[it.index()]));
            shown.sort_unstable();
            shown.dedup();
            shown
        };
        let sites = self.sites.iter().filter(|site| indices[site.caller.index()].is_some());
        let runs = FxHashSet::from_iter(sites.map(|site| site.targets.clone()));
        let show = |run: Range<u32>| {
            (run.clone(), shown(&self.callees[run.start as usize..run.end as usize]))
        };
        let runs: FxHashMap<_, _> = runs.into_par_iter().map(show).collect();

        let mut layout = Layout::default();
        for (caller, parts) in by_name.values().enumerate() {
            let caller = MethodIndex::at(caller);
            let mut sites = Vec::from_iter(parts.iter().flat_map(|it| folder.sites_of[it.index()]));
            sites.sort_by_key(|site| (site.offset, site.kind));
            for (number, site) in sites.iter().enumerate() {
                let run = &runs[&site.targets];
                // Copies of a method repeat its calls, on the same lines at other offsets.
                let repeats = |it: &&&CallSite| {
                    it.offset == site.offset || it.caller != site.caller && it.line == site.line
                };
                let first = if parts.len() > 1 { 0 } else { number.saturating_sub(2) };
                let earlier = Vec::from_iter(sites[first..number].iter().filter(repeats));
                let calls_other_part = parts.len() > 1
                    && !folder.named_behind(self.targets(site)).contains(&site.caller);
                let site = CallSite { caller, ..(*site).clone() };
                if earlier.is_empty() && !calls_other_part {
                    layout.add_shared(site, run, &mut folded);
                    continue;
                }
                let is_new = |target: &MethodIndex| {
                    !(calls_other_part && *target == caller)
                        && earlier.iter().all(|it| runs[&it.targets].binary_search(target).is_err())
                };
                Layout::add(site, &Vec::from_iter(run.iter().copied().filter(is_new)), &mut folded);
            }
        }
        folded.entry_points = shown(&self.entry_points);
        folded.jvm_entry_points = shown(&self.jvm_entry_points);
        folded.jvm_entry_points.retain(|it| folded.entry_points.binary_search(it).is_err());
        let cast = |it: &FailingCast| {
            Some(FailingCast { method: indices[it.method.index()]?, ..it.clone() })
        };
        folded.failing_casts = self.failing_casts.iter().filter_map(cast).collect();
        folded.failing_casts.sort_unstable();
        folded.failing_casts.dedup();
        let place = |it: &GapPlace| Some(GapPlace { method: indices[it.method.index()]?, ..*it });
        let gap =
            |it: &Gap| Gap { places: it.places.iter().filter_map(place).collect(), ..it.clone() };
        folded.gaps = self.gaps.iter().map(gap).collect();
        folded.rank_gaps();
        folded
    }
}

impl Folder<'_> {
    /// Without going through a dropped method.
    fn reachable(&self) -> FxHashSet<MethodIndex> {
        let entries = [&self.graph.entry_points[..], &self.graph.jvm_entry_points].concat();
        self.search(&entries, |folding| *folding != Folding::Dropped)
    }

    /// These methods, with each skipped one replaced by what it calls.
    fn named_behind(&self, methods: &[MethodIndex]) -> FxHashSet<MethodIndex> {
        let mut found = self.search(methods, |folding| *folding == Folding::Skipped);
        found.retain(|it| matches!(self.foldings[it.index()], Folding::Named(_)));
        found
    }

    fn search(
        &self,
        start: &[MethodIndex],
        enters: fn(&Folding) -> bool,
    ) -> FxHashSet<MethodIndex> {
        let (mut found, mut seen_runs, mut runs) =
            (FxHashSet::default(), FxHashSet::default(), vec![start]);
        while let Some(run) = runs.pop() {
            for method in run {
                if found.insert(*method) && enters(&self.foldings[method.index()]) {
                    let sites = self.sites_of[method.index()].iter();
                    let sites = sites.filter(|site| seen_runs.insert(site.targets.clone()));
                    runs.extend(sites.map(|site| self.graph.targets(site)));
                }
            }
        }
        found
    }
}

/// Where each run of the old graph lies in the new one.
#[derive(Default)]
struct Layout(FxHashMap<Range<u32>, Range<u32>>);

impl Layout {
    /// `site` still has its old run, for which `targets` stand.
    fn add_shared(&mut self, site: CallSite, targets: &[MethodIndex], graph: &mut CallGraph) {
        if !targets.is_empty() {
            let run = self.0.entry(site.targets).or_insert_with(|| Self::append(targets, graph));
            graph.sites.push(CallSite { targets: run.clone(), ..site });
        }
    }

    fn add(site: CallSite, targets: &[MethodIndex], graph: &mut CallGraph) {
        if !targets.is_empty() {
            let targets = Self::append(targets, graph);
            graph.sites.push(CallSite { targets, ..site });
        }
    }

    fn append(targets: &[MethodIndex], graph: &mut CallGraph) -> Range<u32> {
        let start = MethodIndex::at(graph.callees.len()).0;
        graph.callees.extend(targets);
        start..MethodIndex::at(graph.callees.len()).0
    }
}
