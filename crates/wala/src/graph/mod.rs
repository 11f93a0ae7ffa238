//! The public [`CallGraph`], and the handles that lead through it.

mod callers;
mod cast;
mod code;
mod gap;
mod method;
mod place;
mod reach;
mod source_view;

use std::fmt;
use std::path::PathBuf;
use std::sync::OnceLock;

use callers::Callers;
pub use cast::Cast;
pub use gap::{Gap, GapKind};
pub use method::{Call, CallKind, ReachableMethod};
pub use place::Place;
use serde::{Deserialize, Serialize};
use wala_callgraph::MethodIndex;
use wala_code::Opaque;
use wala_ir::MethodId;

use crate::android::{Modelled, Shape};
use crate::config::{ContextRule, Startup};
use crate::pattern::Pattern;
use crate::unreached::Unreached;
use crate::{Algorithm, Config, EntryRule, Merge, Program, Reflection};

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

/// How a graph was made. It has nothing that cannot change the result, such as the threads.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub inputs: Vec<String>,
    pub jdk_version: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub android_jar: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mapping: Option<String>,
    pub scope: Option<String>,
    pub exclusions: Vec<String>,
    pub exclude: Vec<String>,
    pub entry_rule: EntryRule,
    pub algo: Algorithm,
    pub heap_depth: Option<u32>,
    pub merge: Option<Vec<Merge>>,
    pub contexts: Vec<ContextRule>,
    /// Whether code gave a context policy, a heap abstraction, a plug-in or a body of its own.
    pub custom: bool,
    pub reflection: Reflection,
    pub resources: Vec<String>,
    pub models: Vec<String>,
    pub startup: Startup,
    /// Only for Android.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub harness_shape: Option<Shape>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub view: Option<source_view::View>,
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

/// The sizes by which call graphs are compared, all without contexts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Counts {
    methods: u64,
    app_methods: u64,
    edges: u64,
    poly_calls: u64,
    may_fail_casts: u64,
}

impl Settings {
    pub fn new(program: &Program, config: &Config, entry_rule: EntryRule, custom: bool) -> Self {
        let shown =
            |paths: &[PathBuf]| Vec::from_iter(paths.iter().map(|it| it.display().to_string()));
        let is_android = program.catalogue().program.class_path().is_android();
        Self {
            inputs: shown(&program.config().inputs),
            jdk_version: program.jdk_version(),
            android_jar: shown(program.config().android_jar.as_slice()).pop(),
            mapping: shown(program.config().mapping.as_slice()).pop(),
            scope: shown(program.config().scope.as_slice()).pop(),
            exclusions: shown(&program.config().exclusions),
            exclude: program.config().exclude.clone(),
            entry_rule,
            algo: config.algo,
            heap_depth: config.heap_depth,
            merge: config.merge.clone(),
            contexts: config.contexts.clone(),
            custom,
            reflection: config.reflection,
            resources: shown(&config.resources),
            models: shown(&config.models),
            startup: if is_android { Startup::Off } else { config.startup },
            harness_shape: is_android.then_some(config.harness_shape),
            view: None,
        }
    }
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

    /// `false` if a budget or a cancellation ended the analysis. The graph then has only what was found by then.
    pub fn is_complete(&self) -> bool {
        self.gaps().all(|gap| gap.kind() != GapKind::Budget)
    }

    /// Its size.
    pub fn counts(&self) -> Counts {
        let wala_callgraph::Counts { methods, app_methods, edges, poly_calls, may_fail_casts } =
            self.data.counts();
        let may_fail_casts = match self.origin {
            Origin::Saved { may_fail_casts, .. } => may_fail_casts,
            Origin::Analysed { .. } => may_fail_casts,
        };
        Counts { methods, app_methods, edges, poly_calls, may_fail_casts }
    }
}

impl fmt::Debug for CallGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CallGraph").field(&self.settings).field(&self.counts()).finish()
    }
}

impl Counts {
    /// The reachable methods.
    pub fn methods(&self) -> u64 {
        self.methods
    }

    /// Those of them that belong to the application.
    pub fn app_methods(&self) -> u64 {
        self.app_methods
    }

    /// The pairs of a call site and one of its targets.
    pub fn edges(&self) -> u64 {
        self.edges
    }

    /// The call instructions that dispatch to more than one method.
    pub fn poly_calls(&self) -> u64 {
        self.poly_calls
    }

    /// The reachable casts that the algorithm cannot prove safe.
    pub fn may_fail_casts(&self) -> u64 {
        self.may_fail_casts
    }
}
