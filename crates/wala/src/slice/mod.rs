//! Slices: the code that may affect a place, or that the place may affect.

mod criterion;
mod report;

use std::fmt;

pub use criterion::Criterion;
use wala_checks::slice::Statement;

use crate::error::{Cause, Error};
use crate::{Analysis, CallGraph, Gap, Place, Role};

/// The instructions that a [`Criterion`] depends on, or that depend on it. It prints as text for
/// people.
pub struct Slice<'a> {
    graph: &'a CallGraph,
    criterion: Criterion,
    /// Sorted.
    statements: Vec<Statement>,
    /// The budget that ran out, if one did.
    overrun: Option<wala_callgraph::Gap>,
}

impl Analysis {
    /// Slices within what is left of the budgets. It is an error if the algorithm went by types
    /// alone, or if a place of the criterion has no reachable code.
    ///
    /// ```
    /// use wala::slice::Criterion;
    /// use wala::{Algorithm, Program};
    ///
    /// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
    /// let analysis = Program::open("shop.jar")?.analyse(Algorithm::ZeroOneCfa)?;
    /// let slice = analysis.slice(&Criterion::at("com.shop.Item:17").thin(true))?;
    /// for (class, line) in slice.lines() {
    ///     println!("{class}:{line}");
    /// }
    /// # Ok::<(), wala::Error>(())
    /// ```
    pub fn slice(&self, criterion: &Criterion) -> Result<Slice<'_>, Error> {
        let graph = &self.call_graph;
        let solved = self.solved.as_ref().ok_or(Cause::NoPointsTo { algo: graph.algorithm() })?;
        if criterion.options.is_thin && criterion.options.follows_exceptions {
            return Err(Cause::ThinWithExceptions.into());
        }
        let mut start = Vec::new();
        for place in &criterion.places {
            start.extend(criterion::CODE.reached(graph, place)?);
        }
        let (statements, overrun) = self.check(|subject| {
            wala_checks::slice::slice(subject, &solved.solution, &start, criterion.options)
        });
        let overrun = overrun.filter(|_| graph.is_complete());
        Ok(Slice { graph, criterion: criterion.clone(), statements, overrun })
    }
}

impl<'a> Slice<'a> {
    /// Its instructions, the criterion's among them, by method and offset.
    pub fn places(&self) -> impl ExactSizeIterator<Item = Place<'a>> + Clone {
        self.statements
            .iter()
            .map(|it| Place::new(self.graph.at(it.method), Some(it.offset), it.line))
    }

    /// The class and the source line of those that have one, each pair once, in order.
    pub fn lines(&self) -> impl ExactSizeIterator<Item = (&'a str, u32)> + use<'a> {
        let (mut classes, mut lines) = (Vec::<(_, Vec<_>)>::new(), Vec::new());
        for alike in self.statements.chunk_by(|a, b| a.method == b.method) {
            let class = self.graph.at(alike[0].method).class_name();
            classes.push((class, alike.iter().filter_map(|it| it.line).collect()));
        }
        classes.sort_by_key(|(class, _)| *class);
        for alike in classes.chunk_by(|a, b| a.0 == b.0) {
            let mut numbers = Vec::from_iter(alike.iter().flat_map(|it| &it.1).copied());
            numbers.sort_unstable();
            numbers.dedup();
            lines.extend(numbers.into_iter().map(|line| (alike[0].0, line)));
        }
        lines.into_iter()
    }

    /// Drops all that is not the application's. What was reached through other code stays.
    #[must_use]
    pub fn in_application(mut self) -> Self {
        self.statements.retain(|it| self.graph.at(it.method).role() == Role::Application);
        self
    }

    /// Those of the call graph, after the budget that ran out while slicing, if one did.
    pub fn gaps(&self) -> impl Iterator<Item = Gap<'_>> {
        self.graph.gaps_after(self.overrun.as_ref())
    }

    /// `false` if a budget or a cancellation ended the analysis or the slicing. The slice then has
    /// only what was found by then.
    pub fn is_complete(&self) -> bool {
        self.overrun.is_none() && self.graph.is_complete()
    }
}

impl fmt::Debug for Slice<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Slice").field(&self.criterion).field(&self.statements.len()).finish()
    }
}
