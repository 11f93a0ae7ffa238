//! Which dereferences to check, and how.

use wala_callgraph::MethodIndex;
use wala_checks::null::{matching, offsets};

use crate::escape::Printable;
use crate::pattern::Pattern;
use crate::places::Sought;
use crate::{CallGraph, Error, Program};

const DEREFERENCES: Sought = Sought {
    offsets: |program, method| Some(offsets(program, method)),
    noun: "dereference",
    on_lines: "only a call on an object, a use of a field or array, a `throw` or a lock is one",
};

/// Unless it says otherwise, every reachable dereference of the application gets the precise check.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(super) places: Vec<String>,
    pub(super) settings: wala_checks::null::Options,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a place to check, and so leaves out the rest: a line, as `com.shop.Cart:21`, or an
    /// instruction, as `com.shop.Cart.total@7`. The verdicts are those of the whole check.
    pub fn at(mut self, place: impl Into<String>) -> Self {
        self.places.push(place.into());
        self
    }

    /// Whether to follow only the producers of each value, with the tests that guard them. That is
    /// faster, and proves less.
    pub fn thin(mut self, on: bool) -> Self {
        self.settings.is_thin = on;
        self
    }

    /// Adds a [pattern](crate#names-and-patterns) of library methods that are taken to write no
    /// field, themselves or through callbacks. If one does, "safe" may be false.
    pub fn skip(mut self, pattern: impl Into<String>) -> Self {
        self.settings.skip.push(pattern.into());
        self
    }

    /// Adds a pattern of library methods that are analysed as precisely as the application. It wins
    /// over [`Self::skip`].
    pub fn enter(mut self, pattern: impl Into<String>) -> Self {
        self.settings.enter.push(pattern.into());
        self
    }

    /// Refuses, without an analysis, a place that has no dereference in `program`, and a pattern that
    /// matches nothing there.
    #[doc(hidden)]
    pub fn check(&self, program: &Program) -> Result<(), Error> {
        self.places.iter().try_for_each(|place| DEREFERENCES.check(program, place))?;
        self.check_lists(program)
    }

    fn patterns(&self) -> impl Iterator<Item = &String> {
        self.settings.skip.iter().chain(&self.settings.enter)
    }

    pub(super) fn check_lists(&self, program: &Program) -> Result<(), Error> {
        let find = |it: &String| program.in_pool(|| program.catalogue().methods(&Pattern::new(it)));
        self.patterns().try_for_each(|it| find(it).map(drop))
    }

    pub(super) fn idle_patterns(&self, graph: &CallGraph) -> Vec<String> {
        let idle = self.patterns().filter(|it| matching(&graph.data, it).next().is_none());
        idle.map(|it| format!("{} matches no reachable method of a library", Printable(it)))
            .collect()
    }

    /// `None` for the whole application.
    pub(super) fn reached_places(
        &self,
        graph: &CallGraph,
    ) -> Result<Option<Vec<(MethodIndex, u32)>>, Error> {
        let mut all = Vec::new();
        for place in &self.places {
            all.extend(DEREFERENCES.reached(graph, place)?.iter().map(|it| (it.method, it.offset)));
        }
        Ok((!self.places.is_empty()).then_some(all))
    }
}
