//! Where a slice starts, and what it follows.

use wala_checks::slice::{Options, offsets};

use crate::places::Sought;
use crate::{Error, Program};

pub(super) const CODE: Sought = Sought {
    offsets,
    noun: "instruction",
    on_lines: "a declaration, a `break` or a `continue` is none",
};

/// What to slice from. Unless it says otherwise, the slice is backward, and follows data, the heap
/// and branches.
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct Criterion {
    pub(super) places: Vec<String>,
    pub(super) options: Options,
}

impl Criterion {
    /// All the instructions of a line, as `com.shop.Cart:21`, or one instruction, as
    /// `com.shop.Cart.total@7`. Before the `@` stands a [pattern](crate#names-and-patterns).
    pub fn at(place: impl Into<String>) -> Self {
        Self { places: vec![place.into()], options: Options::default() }
    }

    /// Adds another place. The slice is the union of theirs.
    pub fn and_at(mut self, place: impl Into<String>) -> Self {
        self.places.push(place.into());
        self
    }

    /// Whether to find what the places may affect, and not what may affect them.
    pub fn forward(mut self, on: bool) -> Self {
        self.options.is_forward = on;
        self
    }

    /// Whether to follow only the values themselves, and leave out the branches, the pointers to
    /// the objects that hold the values, and array indices.
    pub fn thin(mut self, on: bool) -> Self {
        self.options.is_thin = on;
        self
    }

    /// Whether an instruction that may throw counts as a branch. Thrown objects reach their
    /// handlers in any case. A thin slice follows no branches, so it is an error to ask for both.
    pub fn exceptions(mut self, on: bool) -> Self {
        self.options.follows_exceptions = on;
        self
    }

    /// Refuses, without an analysis, a place that is misspelt or has no code in `program`.
    #[doc(hidden)]
    pub fn check(&self, program: &Program) -> Result<(), Error> {
        self.places.iter().try_for_each(|place| CODE.check(program, place))
    }
}
