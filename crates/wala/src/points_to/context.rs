//! Contexts, as results show them.

use std::fmt;

use wala_pointsto::{Object, Origin, Step};

use super::PointsTo;
use crate::Place;
use crate::escape::Escaped;

/// What tells one copy of a method or of an object from the others. It prints as a list.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Context<'a>(Vec<ContextElement<'a>>);

/// One part of a [`Context`].
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ContextElement<'a> {
    /// The call of an entry point.
    Start,
    /// A call instruction.
    Call(Place<'a>),
    /// An object's type, and where it is made unless it stands for its whole class.
    Object(String, Option<Place<'a>>),
    /// The type of an object that an entry point is given.
    Given(String),
    /// A class.
    Class(String),
}

impl<'a> Context<'a> {
    pub(super) fn new(points_to: PointsTo<'a>, steps: impl Iterator<Item = Step>) -> Self {
        let name = |ty| points_to.program().type_name(ty);
        let element = |step| match step {
            Step::Call { method: None, .. } => ContextElement::Start,
            Step::Call { method: Some(method), offset } => {
                ContextElement::Call(points_to.place(method, Some(offset)))
            }
            Step::Object(Object { ty, origin: Origin::Site { method: None, .. } }) => {
                ContextElement::Given(name(ty))
            }
            Step::Object(it) => ContextElement::Object(name(it.ty), points_to.place_of(it)),
            Step::Class(class) => ContextElement::Class(name(class)),
        };
        Self(steps.map(element).collect())
    }

    /// The most recent first.
    pub fn elements(&self) -> &[ContextElement<'a>] {
        &self.0
    }
}

impl fmt::Display for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}]", Vec::from_iter(self.0.iter().map(ToString::to_string)).join(", "))
    }
}

impl fmt::Display for ContextElement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Start => f.write_str("the start"),
            Self::Call(place) => write!(f, "call in {}", place.brief()),
            Self::Object(class, Some(place)) => {
                write!(f, "{} from {}", Escaped(class), place.brief())
            }
            Self::Object(class, None) => write!(f, "any {}", Escaped(class)),
            Self::Given(class) => write!(f, "{} from the start", Escaped(class)),
            Self::Class(class) => write!(f, "class {}", Escaped(class)),
        }
    }
}
