//! The links of the chain that brings an object to a variable.

use std::fmt;

use wala_callgraph::{Global, Slot};
use wala_pointsto::Move;

use super::PointsTo;
use crate::Field;
use crate::escape::{Escaped, Printable};
use crate::{Place, ReachableMethod};

const REFLECTION: &str = "values of a reflective call";

/// One move of an object. It prints as a line for people.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Assignment<'a> {
    kind: AssignmentKind<'a>,
    place: Option<Place<'a>>,
    variable: Option<&'a str>,
}

/// What an [`Assignment`] does with the object.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum AssignmentKind<'a> {
    /// Makes it, or loads it as a literal.
    Made,
    /// Copies it within a method, perhaps through a cast or a handler.
    Assigned,
    /// Writes it to a field, static or not.
    Stored(Field<'a>),
    /// Reads it from a field.
    Loaded(Field<'a>),
    /// Writes it to an array.
    StoredInArray,
    /// Reads it from an array.
    LoadedFromArray,
    /// Leaves it with the JVM, among what this describes.
    StoredInJvm(&'a str),
    /// Gets it from there.
    LoadedFromJvm(&'a str),
    /// Gives it to this method, as an argument or as the receiver.
    Passed(ReachableMethod<'a>),
    /// Gets it as this method's result.
    Returned(ReachableMethod<'a>),
    /// Gets it as an exception from this method.
    Thrown(ReachableMethod<'a>),
}

impl<'a> Assignment<'a> {
    /// Leaves out the copies that the source does not show.
    pub(super) fn shown(points_to: PointsTo<'a>, chain: &[wala_pointsto::Assignment]) -> Vec<Self> {
        let mut shown = Vec::<Self>::new();
        for link in chain.iter().map(|link| Self::new(points_to, link)) {
            let last = shown.last_mut();
            match (link.kind, link.variable, last) {
                (AssignmentKind::Assigned, None, _) => {}
                (AssignmentKind::Assigned, name, Some(last)) if last.variable == name => {}
                (AssignmentKind::Assigned, name, Some(last))
                    if last.variable.is_none() && last.line() == link.line() =>
                {
                    last.variable = name
                }
                _ => shown.push(link),
            }
        }
        shown
    }

    fn new(points_to: PointsTo<'a>, link: &wala_pointsto::Assignment) -> Self {
        use AssignmentKind::*;
        let (field, method) = (|id| points_to.field(id), |id| points_to.method(id));
        let text = |name| points_to.program().text(name);
        let kind = match link.action {
            Move::Made => Made,
            Move::Copied | Move::Filtered => Assigned,
            Move::Stored(Slot::Field(id)) | Move::StoredGlobal(Global::Static(id)) => {
                Stored(field(id))
            }
            Move::Loaded(Slot::Field(id)) | Move::LoadedGlobal(Global::Static(id)) => {
                Loaded(field(id))
            }
            Move::Stored(Slot::Elements) => StoredInArray,
            Move::Loaded(Slot::Elements) => LoadedFromArray,
            Move::StoredGlobal(Global::Port(_)) => StoredInJvm(REFLECTION),
            Move::LoadedGlobal(Global::Port(_)) => LoadedFromJvm(REFLECTION),
            Move::StoredGlobal(Global::Named(name)) => StoredInJvm(text(name)),
            Move::LoadedGlobal(Global::Named(name)) => LoadedFromJvm(text(name)),
            Move::Passed(callee) => Passed(method(callee)),
            Move::Returned(callee) => Returned(method(callee)),
            Move::Thrown(callee) => Thrown(method(callee)),
        };
        let owner = if let Passed(callee) = kind { Some(callee) } else { link.method.map(method) };
        let variable = owner.zip(link.target).and_then(|(owner, target)| {
            let named = points_to.declared(owner).iter();
            let mut named = named.filter(|it| !it.is_temporary && it.name != "return");
            named.find(|it| it.values.contains(&target)).map(|it| &*it.name)
        });
        Self { kind, place: link.method.map(|id| points_to.place(id, link.offset)), variable }
    }

    /// What it does.
    pub fn kind(self) -> AssignmentKind<'a> {
        self.kind
    }

    /// The code that does it, or `None` at the start of the program.
    pub fn place(self) -> Option<Place<'a>> {
        self.place
    }

    /// The name of the variable that gets the object, if it has one. For
    /// [`Passed`](AssignmentKind::Passed) it is the callee's parameter.
    pub fn variable(self) -> Option<&'a str> {
        self.variable
    }

    fn line(self) -> Option<(ReachableMethod<'a>, Option<u32>)> {
        self.place.map(|place| (place.method(), place.line()))
    }
}

impl fmt::Display for Assignment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use AssignmentKind::*;
        match self.place {
            Some(place) => write!(f, "{}: ", place.brief())?,
            None => f.write_str("the start: ")?,
        }
        match self.kind {
            Made => f.write_str("made"),
            Assigned => f.write_str("assigned"),
            Stored(field) => write!(f, "stored in {field}"),
            Loaded(field) => write!(f, "loaded from {field}"),
            StoredInArray => f.write_str("stored in an array"),
            LoadedFromArray => f.write_str("loaded from an array"),
            StoredInJvm(what) => write!(f, "kept among the JVM's {}", Printable(what)),
            LoadedFromJvm(what) => write!(f, "taken from the JVM's {}", Printable(what)),
            Passed(callee) => write!(f, "passed to {}", callee.brief()),
            Returned(callee) => write!(f, "returned by {}", callee.brief()),
            Thrown(callee) => write!(f, "thrown by {}", callee.brief()),
        }?;
        self.variable.map_or(Ok(()), |name| write!(f, ", as {}", Escaped(name)))
    }
}
