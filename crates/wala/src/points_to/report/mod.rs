//! What `wala-rs pts` answers: the variables of some methods, with their objects.

mod json;
mod text;

use rayon::prelude::*;

use super::{Assignment, Location, Object, PointsTo, Variable};
use crate::error::{Cause, Error};
use crate::escape::unescape;
use crate::pattern::{Pattern, glob};
use crate::{CallGraph, ReachableMethod, Role};
use wala_config::nearest;

/// What a [`Report`] is to show.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Query {
    methods: Vec<String>,
    variables: Vec<String>,
    why: Vec<String>,
    temporaries: bool,
    by_context: bool,
    mod_ref: bool,
}

impl Query {
    /// A query that asks about nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the methods that match a [pattern](crate#names-and-patterns).
    pub fn method(mut self, pattern: impl Into<String>) -> Self {
        self.methods.push(pattern.into());
        self
    }

    /// Shows only the variables that are named so, here or in another call.
    pub fn variable(mut self, name: impl Into<String>) -> Self {
        self.variables.push(name.into());
        self
    }

    /// Shows only the objects whose type matches, here or in another call, and why each is there.
    /// In the type, `*` stands for any text.
    pub fn why(mut self, type_pattern: impl Into<String>) -> Self {
        self.why.push(type_pattern.into());
        self
    }

    /// Whether to show the values that have no name in the source. Those of a method without debug
    /// data are shown in any case.
    pub fn temporaries(mut self, on: bool) -> Self {
        self.temporaries = on;
        self
    }

    /// Whether to show each variable apart in each of its contexts.
    pub fn by_context(mut self, on: bool) -> Self {
        self.by_context = on;
        self
    }

    /// Whether to show what each method may read and write.
    pub fn mod_ref(mut self, on: bool) -> Self {
        self.mod_ref = on;
        self
    }
}

/// The answer to a [`Query`]. It prints as text for people, with long lists cut short.
pub struct Report<'a> {
    points_to: PointsTo<'a>,
    query: Query,
    methods: Vec<(ReachableMethod<'a>, Vec<Variable<'a>>)>,
    /// The methods that the query names and the graph lacks.
    unreached: Vec<String>,
}

/// An object of a variable, with its chain if the query asks why.
type Entry<'a> = (Object<'a>, Option<Vec<Assignment<'a>>>);

impl<'a> PointsTo<'a> {
    /// It is an error if a pattern matches no method of the program, or a name no variable.
    pub fn report(self, query: &Query) -> Result<Report<'a>, Error> {
        let (mut methods, mut unreached) = (Vec::new(), Vec::new());
        for text in &query.methods {
            let reached = Vec::from_iter(self.graph.get().matching(text));
            unreached.extend(self.unreached(text, reached.is_empty())?);
            methods.extend(reached);
        }
        let (methods, unreached) =
            (super::sorted(methods.into_iter()), super::sorted(unreached.into_iter()));
        let all: Vec<_> = self.opened().in_pool(|| {
            methods.into_par_iter().map(|method| (method, self.variables(method))).collect()
        });
        let names = Vec::from_iter(query.variables.iter().map(|name| unescape(name)));
        let known = || all.iter().flat_map(|(_, variables)| variables).map(|it| it.name());
        let unknown = names.iter().find(|name| !known().any(|known| known == *name));
        if let Some(name) = unknown.filter(|_| !all.is_empty()) {
            let near = nearest(name, super::sorted(known()).into_iter());
            return Err(Cause::NoVariable { name: name.clone(), near }.into());
        }
        let narrow = |(method, mut variables): (ReachableMethod<'a>, Vec<Variable<'a>>)| {
            let shows_all = query.temporaries || !self.has_names(method);
            variables.retain(|it| match &*names {
                [] => shows_all || !it.is_temporary(),
                names => names.iter().any(|name| name == it.name()),
            });
            (names.is_empty() || !variables.is_empty()).then_some((method, variables))
        };
        let methods = all.into_iter().filter_map(narrow).collect();
        Ok(Report { points_to: self, query: query.clone(), methods, unreached })
    }

    fn unreached(self, pattern: &str, must_exist: bool) -> Result<Vec<String>, Error> {
        let (catalogue, pattern) = (self.opened().catalogue(), Pattern::new(pattern));
        let found = self.opened().in_pool(|| catalogue.search(&pattern));
        if must_exist && found.methods.is_empty() {
            return Err(self.opened().in_pool(|| catalogue.no_match(&pattern, &found)));
        }
        let names = found.methods.into_iter().map(|(name, _)| name);
        Ok(names.filter(|name| self.graph.get().method(name).is_none()).collect())
    }

    /// Whether a method's class was compiled with the names of its variables.
    fn has_names(self, method: ReachableMethod<'a>) -> bool {
        self.program().has_variable_names(self.id_of(method))
    }
}

impl<'a> Report<'a> {
    fn graph(&self) -> &'a CallGraph {
        self.points_to.graph.get()
    }

    fn rows(&self, variables: &[Variable<'a>]) -> Vec<Variable<'a>> {
        match self.query.by_context {
            true => variables.iter().flat_map(|variable| variable.in_contexts()).collect(),
            false => variables.to_vec(),
        }
    }

    /// Up to `most` of a variable's objects, the application's first, and how many more there are.
    fn entries(&self, variable: Variable<'a>, most: usize) -> (Vec<Entry<'a>>, usize) {
        let (why, mut objects) = (&self.query.why, variable.objects());
        objects.retain(|it| why.is_empty() || why.iter().any(|ty| glob(ty, it.type_name())));
        objects.sort_by_cached_key(|it| it.place().map_or(Role::Jdk, |it| it.method().role()));
        let more = objects.split_off(most.min(objects.len())).len();
        if why.is_empty() {
            return (objects.into_iter().map(|object| (object, None)).collect(), more);
        }
        let explained = objects.into_par_iter().map(|object| (object, Some(variable.why(object))));
        (self.points_to.opened().in_pool(|| explained.collect()), more)
    }

    /// What a method may read and write, if the query asks.
    fn effects(&self, method: ReachableMethod<'a>) -> Option<[Vec<Location<'a>>; 2]> {
        self.query.mod_ref.then(|| [self.points_to.reads(method), self.points_to.writes(method)])
    }
}

impl std::fmt::Debug for Report<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Report").field(&self.query).finish()
    }
}
