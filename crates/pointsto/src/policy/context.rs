//! Contexts: what tells one analysed copy of a method, or of an allocation site, from another.

use smallvec::SmallVec;
use wala_ir::{MethodId, TypeId};

use super::{Allocation, Call, Type};
use crate::{Handle, Object};

/// One part of a [`Context`]: a [`Call`], an [`Allocation`] or a [`Type`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Element(Step);

/// What an [`Element`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Step {
    /// A call instruction; with no method, the start of the program.
    Call {
        method: Option<MethodId>,
        offset: u32,
    },
    Object(Object),
    Class(TypeId),
}

/// A list of elements, the most recent first. The default is the empty context.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Context(SmallVec<[Element; 2]>);

impl Context {
    /// How many elements it has.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `element`, then its own elements, cut to `depth`.
    #[inline]
    #[must_use]
    pub fn after(&self, element: impl Into<Element>, depth: usize) -> Self {
        let mut elements = SmallVec::new();
        if let Some(rest) = depth.checked_sub(1) {
            elements.push(element.into());
            elements.extend_from_slice(&self.0[..rest.min(self.len())]);
        }
        Self(elements)
    }

    /// Its first `depth` elements.
    #[inline]
    #[must_use]
    pub fn cut(&self, depth: usize) -> Self {
        Self(SmallVec::from_slice(&self.0[..depth.min(self.len())]))
    }

    /// What it was before the method that makes `object` made any of its elements. This keeps
    /// contexts of unbounded depth finite.
    #[must_use]
    pub fn before_recursion(&self, object: Allocation<'_>) -> Self {
        let maker = object.id().maker();
        let recurs = |step| matches!(step, Step::Object(earlier) if earlier.maker() == maker);
        let kept = self.steps().rposition(recurs).map_or(0, |position| position + 1);
        Self(SmallVec::from_slice(&self.0[kept..]))
    }

    pub(crate) fn steps(&self) -> impl DoubleEndedIterator<Item = Step> + ExactSizeIterator {
        self.0.iter().map(|element| element.0)
    }
}

impl From<Call<'_>> for Element {
    fn from(call: Call<'_>) -> Self {
        let (method, offset) = call.id();
        Self(Step::Call { method, offset })
    }
}

impl From<Allocation<'_>> for Element {
    fn from(object: Allocation<'_>) -> Self {
        Self(Step::Object(object.id()))
    }
}

impl From<Type<'_>> for Element {
    fn from(class: Type<'_>) -> Self {
        Self(Step::Class(class.id()))
    }
}
