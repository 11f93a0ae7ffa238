//! Contexts: what tells one analysed copy of a method, or of an allocation site, from another.

use smallvec::SmallVec;
use wala_ir::{MethodId, Program, TypeId};

use super::{Allocation, CallSite, Type};
use crate::{Handle, Object};

/// One part of a [`Context`].
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Element<'p> {
    /// A call that led to the method.
    Call(CallSite<'p>),
    /// A receiver, or the maker of one.
    Object(Allocation<'p>),
    /// A type that stands for such an object.
    Type(Type<'p>),
}

/// An [`Element`] without its program.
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
pub struct Context(SmallVec<[Step; 2]>);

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
    pub fn after<'p>(&self, element: impl Into<Element<'p>>, depth: usize) -> Self {
        let mut elements = SmallVec::new();
        if let Some(rest) = depth.checked_sub(1) {
            elements.push(Step::of(element.into()));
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
        self.0.iter().copied()
    }
}

impl Step {
    /// The element that it is in a program.
    pub fn element(self, program: &Program) -> Element<'_> {
        match self {
            Step::Call { method, offset } => Element::Call(CallSite::of(program, (method, offset))),
            Step::Object(object) => Element::Object(Allocation::of(program, object)),
            Step::Class(ty) => Element::Type(Type::of(program, ty)),
        }
    }

    #[inline]
    fn of(element: Element<'_>) -> Self {
        match element {
            Element::Call(call) => Step::Call { method: call.id().0, offset: call.offset() },
            Element::Object(object) => Step::Object(object.id()),
            Element::Type(ty) => Step::Class(ty.id()),
        }
    }
}

impl<'p> From<CallSite<'p>> for Element<'p> {
    fn from(call: CallSite<'p>) -> Self {
        Self::Call(call)
    }
}

impl<'p> From<Allocation<'p>> for Element<'p> {
    fn from(object: Allocation<'p>) -> Self {
        Self::Object(object)
    }
}

impl<'p> From<Type<'p>> for Element<'p> {
    fn from(ty: Type<'p>) -> Self {
        Self::Type(ty)
    }
}
