//! The choices that a points-to analysis leaves open.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Options {
    pub(crate) by_site: bool,
    pub(crate) has_contexts: bool,
    pub(crate) keeps_variables: bool,
    pub(crate) shuffle: Option<u64>,
}

impl Options {
    /// One abstract object for each class: `0cfa`.
    pub fn by_class() -> Self {
        Self { by_site: false, has_contexts: false, keeps_variables: false, shuffle: None }
    }

    /// One abstract object for each allocation site, unless a plug-in merges its type: `0-1cfa`.
    pub fn by_site() -> Self {
        Self { by_site: true, ..Self::by_class() }
    }

    /// Solves for every variable and every object, so that [`crate::Solution::points_to`] can
    /// answer. Otherwise the solver leaves out whatever cannot change the call graph.
    pub fn keeping_variables(self) -> Self {
        Self { keeps_variables: true, ..self }
    }

    /// Works in a random order and frees sets very often, neither of which may change the result.
    pub fn shuffled(self, seed: u64) -> Self {
        Self { shuffle: Some(seed), ..self }
    }
}
