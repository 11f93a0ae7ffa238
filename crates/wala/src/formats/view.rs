//! The part of a graph that an [`Extent`] keeps.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;
use wala_callgraph::{CallSite, MethodIndex};

use crate::graph::Origin;
use crate::unreached::Unreached;
use crate::{CallGraph, Extent, ReachableMethod, Role};

pub(super) struct View<'g> {
    pub graph: &'g CallGraph,
    pub scope: Extent,
    /// For each method, whether it is kept with all its edges.
    inside: Vec<bool>,
    /// For each run of targets that is called from outside, those inside, if it has any.
    inward: FxHashMap<Range<u32>, Vec<MethodIndex>>,
}

impl<'g> View<'g> {
    pub fn new(graph: &'g CallGraph, scope: Extent) -> Self {
        let is_inside =
            |method: ReachableMethod| scope == Extent::All || method.role() == Role::Application;
        let inside: Vec<_> = graph.methods().map(is_inside).collect();
        let mut inward = FxHashMap::default();
        for site in graph.data.sites.iter().filter(|site| !inside[site.caller.index()]) {
            inward.entry(site.targets.clone()).or_insert_with(|| -> Vec<_> {
                graph.data.targets(site).iter().copied().filter(|it| inside[it.index()]).collect()
            });
        }
        inward.retain(|_, targets| !targets.is_empty());
        Self { graph, scope, inside, inward }
    }

    /// The targets that are kept, in name order. There may be none.
    pub fn targets(&self, site: &CallSite) -> &[MethodIndex] {
        if self.inside[site.caller.index()] {
            self.graph.data.targets(site)
        } else {
            self.inward.get(&site.targets).map_or(&[], Vec::as_slice)
        }
    }

    /// Those of `sites` that keep a target, with the targets.
    pub fn kept(
        &self,
        sites: &'g [CallSite],
    ) -> impl Iterator<Item = (&'g CallSite, &[MethodIndex])> {
        let sites = sites.iter().map(|site| (site, self.targets(site)));
        sites.filter(|(_, targets)| !targets.is_empty())
    }

    /// The methods inside, and those at the other end of their edges, in name order.
    pub fn methods(&self) -> Vec<ReachableMethod<'g>> {
        let mut kept = self.inside.clone();
        if self.scope != Extent::All {
            for (site, targets) in self.kept(&self.graph.data.sites) {
                kept[site.caller.index()] = true;
                targets.iter().for_each(|target| kept[target.index()] = true);
            }
        }
        self.graph.methods().filter(|method| kept[method.index.index()]).collect()
    }

    /// What the scope takes in and the graph lacks.
    pub fn unreached(&self) -> Cow<'g, Unreached> {
        match &self.graph.origin {
            Origin::Analysed { program, .. } => {
                let (catalogue, graph) = (program.catalogue(), &self.graph.data);
                let name = |id| Some(catalogue.program.method_name(id));
                Cow::Owned(program.in_pool(|| Unreached::list(catalogue, graph, self.scope, name)))
            }
            Origin::Saved { unreached, .. } if self.scope == Extent::All => {
                Cow::Borrowed(unreached)
            }
            Origin::Saved { unreached, .. } => Cow::Owned(unreached.of_application()),
        }
    }
}

/// Numbers the distinct sets of targets in the order of their first use.
#[derive(Default)]
pub(super) struct TargetSets<'v> {
    pub sets: Vec<&'v [MethodIndex]>,
    by_content: FxHashMap<&'v [MethodIndex], u32>,
    /// Spares hashing a long run for each of the sites that share it.
    by_address: FxHashMap<*const [MethodIndex], u32>,
}

impl<'v> TargetSets<'v> {
    pub fn number(&mut self, set: &'v [MethodIndex]) -> u32 {
        *self.by_address.entry(set).or_insert_with(|| {
            *self.by_content.entry(set).or_insert_with(|| {
                self.sets.push(set);
                u32::try_from(self.sets.len() - 1).expect("fewer sets than targets")
            })
        })
    }
}
