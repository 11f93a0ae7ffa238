//! Handles to a graph's methods and edges.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};
use wala_callgraph::{EdgeKind, MethodIndex};
use wala_code::Opaque;
use wala_code::Twin;

use super::{CallGraph, Callers};
use crate::Role;
use crate::escape::escape;
use crate::pattern::{class_of, without_descriptor};

/// Why an edge is in the graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CallKind {
    /// A call instruction names the callee, or dispatches to it.
    Direct,
    /// The JVM or a library makes the call for the instruction: to a class initialiser, say.
    Modelled,
    /// A model could not tell, and chose it.
    Guessed,
}

/// A method in a call graph. Its [`declaration`](Self::declaration) has its flags and its types.
///
/// Methods compare by name, even those of different graphs. One prints as its name, with
/// backslashes and control characters escaped.
#[derive(Clone, Copy)]
pub struct ReachableMethod<'g> {
    pub(super) graph: Opaque<'g, CallGraph>,
    pub(crate) index: MethodIndex,
}

/// An edge: an instruction, with one method that it may call.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Call<'g> {
    caller: ReachableMethod<'g>,
    offset: u32,
    line: Option<u32>,
    kind: CallKind,
    callee: ReachableMethod<'g>,
}

impl<'g> ReachableMethod<'g> {
    /// The whole name: `java.util.Map$Entry.getKey()Ljava/lang/Object;`.
    pub fn name(self) -> &'g str {
        &self.graph.get().data.method(self.index).name
    }

    /// The name of its class: `java.util.Map$Entry`.
    pub fn class_name(self) -> &'g str {
        class_of(self.name())
    }

    /// Whose code it is.
    pub fn role(self) -> Role {
        Role::of(self.graph.get().data.role(self.index))
    }

    /// The name of the jar, folder or JDK module that it comes from.
    pub fn jar_name(self) -> &'g str {
        &self.graph.get().data.archive_of(self.index).name
    }

    /// Its jar's `group:artifact:version`, if the jar carries them.
    pub fn coordinates(self) -> Option<&'g str> {
        self.graph.get().data.archive_of(self.index).coordinates.as_deref()
    }

    /// Whether its class is one that the analysis made, such as a lambda's.
    pub fn is_made_by_analysis(self) -> bool {
        self.graph.get().data.method(self.index).synthetic
    }

    /// The edges that leave it, by offset.
    pub fn calls(self) -> impl Iterator<Item = Call<'g>> {
        self.calls_where(|_| true)
    }

    pub(crate) fn calls_where(self, at: impl Fn(u32) -> bool) -> impl Iterator<Item = Call<'g>> {
        let data = &self.graph.get().data;
        data.sites_of(self.index).iter().filter(move |site| at(site.offset)).flat_map(move |site| {
            data.targets(site).iter().map(move |&callee| Call::new(self.graph.get(), site, callee))
        })
    }

    /// The methods that it may call, each once, in name order.
    pub fn callees(self) -> impl ExactSizeIterator<Item = ReachableMethod<'g>> {
        self.distinct(self.calls().map(|call| call.callee.index).collect())
    }

    /// The methods that may call it, each once, in name order.
    pub fn callers(self) -> impl ExactSizeIterator<Item = ReachableMethod<'g>> {
        let callers = self.graph.get().callers.get_or_init(|| Callers::new(&self.graph.get().data));
        self.distinct(callers.of(self.index).collect())
    }

    /// As it prints, without its descriptor.
    pub(crate) fn brief(self) -> String {
        escape(without_descriptor(self.name())).into_owned()
    }

    fn distinct(
        self,
        mut indices: Vec<MethodIndex>,
    ) -> impl ExactSizeIterator<Item = ReachableMethod<'g>> {
        indices.sort_unstable();
        indices.dedup();
        indices.into_iter().map(move |index| self.graph.get().at(index))
    }
}

impl<'g> Call<'g> {
    pub(crate) fn new(
        graph: &'g CallGraph,
        site: &wala_callgraph::CallSite,
        callee: MethodIndex,
    ) -> Self {
        let (caller, callee) = (graph.at(site.caller), graph.at(callee));
        Call { caller, offset: site.offset, line: site.line, kind: CallKind::of(site.kind), callee }
    }

    /// The method that has the instruction.
    pub fn caller(self) -> ReachableMethod<'g> {
        self.caller
    }

    /// The method that it may call.
    pub fn callee(self) -> ReachableMethod<'g> {
        self.callee
    }

    /// The instruction's offset in the caller's code.
    pub fn offset(self) -> u32 {
        self.offset
    }

    /// Its source line, if the class has line numbers.
    pub fn line(self) -> Option<u32> {
        self.line
    }

    /// Why the edge is there.
    pub fn kind(self) -> CallKind {
        self.kind
    }
}

impl CallKind {
    pub(crate) fn of(kind: EdgeKind) -> Self {
        match kind {
            EdgeKind::Direct => CallKind::Direct,
            EdgeKind::Modelled => CallKind::Modelled,
            EdgeKind::Guessed => CallKind::Guessed,
        }
    }

    pub(crate) fn internal(self) -> EdgeKind {
        match self {
            CallKind::Direct => EdgeKind::Direct,
            CallKind::Modelled => EdgeKind::Modelled,
            CallKind::Guessed => EdgeKind::Guessed,
        }
    }
}

impl fmt::Display for CallKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            CallKind::Direct => "direct",
            CallKind::Modelled => "modelled",
            CallKind::Guessed => "guessed",
        })
    }
}

impl fmt::Display for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{} -> {}", self.caller, self.offset, self.callee)
    }
}

impl fmt::Display for ReachableMethod<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&escape(self.name()))
    }
}

impl fmt::Debug for ReachableMethod<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for ReachableMethod<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for ReachableMethod<'_> {}

impl PartialOrd for ReachableMethod<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for ReachableMethod<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.name().cmp(other.name())
    }
}

impl Hash for ReachableMethod<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}
