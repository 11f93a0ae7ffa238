//! The public [`CallGraph`], and the handles that lead through it.

mod callers;
mod cast;
mod code;
mod counts;
mod gap;
mod method;
mod place;
mod reach;
mod settings;
mod source_view;

use std::fmt;
use std::sync::OnceLock;

use callers::Callers;
pub use cast::Cast;
pub use counts::Counts;
pub use gap::{Gap, GapKind};
pub use method::{Call, CallKind, ReachableMethod};
pub use place::Place;
pub(crate) use settings::Settings;
use wala_callgraph::MethodIndex;
use wala_code::Opaque;
use wala_ir::MethodId;

use crate::android::Modelled;
use crate::pattern::Pattern;
use crate::unreached::Unreached;
use crate::{Algorithm, EntryRule, Program};

/// The methods that can run, the calls between them, and the gaps in both.
///
/// Everything in it comes in a fixed order, whatever the number of threads.
pub struct CallGraph {
    pub(crate) data: wala_callgraph::CallGraph,
    pub(crate) settings: Settings,
    pub(crate) origin: Origin,
    pub(crate) android: Option<Modelled>,
    callers: OnceLock<Callers>,
}

/// What knows the methods that are not in the graph.
pub(crate) enum Origin {
    Analysed {
        program: Program,
        /// With the analysis's synthetic classes and bodies.
        code: wala_ir::Program,
        /// Of the method at each index.
        ids: Vec<MethodId>,
    },
    /// Or a view of the source. One that is not whole lists fewer casts than it counts.
    Saved { is_whole: bool, may_fail_casts: u64, unreached: Unreached },
}

impl CallGraph {
    pub(crate) fn new(data: wala_callgraph::CallGraph, settings: Settings, origin: Origin) -> Self {
        Self { data, settings, origin, android: None, callers: OnceLock::new() }
    }

    /// `false` if it was saved with the application's edges alone.
    pub(crate) fn is_whole(&self) -> bool {
        !matches!(self.origin, Origin::Saved { is_whole: false, .. })
    }

    pub(crate) fn at(&self, index: MethodIndex) -> ReachableMethod<'_> {
        ReachableMethod { graph: Opaque::new(self), index }
    }

    /// The reachable methods, in name order.
    pub fn methods(&self) -> impl ExactSizeIterator<Item = ReachableMethod<'_>> + Clone {
        (0..self.data.methods.len()).map(|index| self.at(MethodIndex::at(index)))
    }

    /// The reachable method with this whole name, descriptor included.
    pub fn method(&self, name: &str) -> Option<ReachableMethod<'_>> {
        self.data.find(name).map(|index| self.at(index))
    }

    /// The reachable methods that match a [pattern](crate#names-and-patterns), in name order.
    pub fn matching<'g>(
        &'g self,
        pattern: &str,
    ) -> impl Iterator<Item = ReachableMethod<'g>> + use<'g> {
        let pattern = Pattern::new(pattern);
        let candidates = pattern.candidates(&self.data.methods, |method| &method.name);
        let candidates = candidates.map(|index| self.at(MethodIndex::at(index)));
        candidates.filter(move |method| pattern.matches(method.name()))
    }

    /// Every edge, caller by caller. A coarse algorithm can give hundreds of millions.
    pub fn calls(&self) -> impl Iterator<Item = Call<'_>> {
        self.methods().flat_map(ReachableMethod::calls)
    }

    /// The methods that the analysis was started from, in name order.
    pub fn entry_points(&self) -> impl ExactSizeIterator<Item = ReachableMethod<'_>> {
        self.data.entry_points.iter().map(|&index| self.at(index))
    }

    /// The methods that the JVM calls by itself, such as its start-up code, in name order.
    pub fn jvm_entry_points(&self) -> impl ExactSizeIterator<Item = ReachableMethod<'_>> {
        self.data.jvm_entry_points.iter().map(|&index| self.at(index))
    }

    /// How the entry points were chosen.
    pub fn entry_rule(&self) -> EntryRule {
        self.settings.entry_rule
    }

    /// The algorithm that made it.
    pub fn algorithm(&self) -> Algorithm {
        self.settings.algo
    }

    /// What the analysis could not see, nearest to the application first.
    pub fn gaps(&self) -> impl ExactSizeIterator<Item = Gap<'_>> + Clone {
        self.data.gaps.iter().map(|data| Gap { graph: Opaque::new(self), data })
    }

    /// The same, after the gap of a budget that ended later work on the graph.
    pub(crate) fn gaps_after<'a>(
        &'a self,
        overrun: Option<&'a wala_callgraph::Gap>,
    ) -> impl Iterator<Item = Gap<'a>> {
        overrun.map(|data| Gap { graph: Opaque::new(self), data }).into_iter().chain(self.gaps())
    }

    /// `false` if a budget or a cancellation ended the analysis. The graph then has only what was
    /// found by then.
    pub fn is_complete(&self) -> bool {
        self.gaps().all(|gap| gap.kind() != GapKind::Budget)
    }
}

impl fmt::Debug for CallGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CallGraph").field(&self.settings).field(&self.counts()).finish()
    }
}
