//! Whatever holds a value: a variable, a field of an object, an array's elements, or a static.

use std::fmt;

use rustc_hash::FxHashSet;
use wala_callgraph::Slot;
use wala_code::Handle;
use wala_ir::FieldId;
use wala_pointsto::{ObjectId, Origin};

use super::{Object, PointsTo, Variable, compared};
use crate::escape::Escaped;
use crate::{Field, Role};

/// Something that holds a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Location<'a> {
    /// A variable of a method.
    Variable(Variable<'a>),
    /// A static field.
    Static(Static<'a>),
    /// A field of one abstract object.
    Field(Object<'a>, Field<'a>),
    /// All the elements of one abstract array.
    Elements(Object<'a>),
}

/// A static field as one analysis has it. It prints as the field.
#[derive(Clone, Copy)]
pub struct Static<'a> {
    points_to: PointsTo<'a>,
    field: Field<'a>,
}

compared!(Static);

impl<'a> Location<'a> {
    pub(super) fn of(points_to: PointsTo<'a>, location: wala_pointsto::Location) -> Self {
        match location {
            wala_pointsto::Location::Part(object, slot) => {
                Object::new(points_to, object).part(slot)
            }
            wala_pointsto::Location::Static(field) => Self::of_static(points_to, field),
        }
    }

    pub(super) fn of_static(points_to: PointsTo<'a>, id: FieldId) -> Self {
        Self::Static(Static { points_to, field: points_to.field(id) })
    }

    /// What it may point to. That is nothing if it holds primitives.
    pub fn objects(self) -> Vec<Object<'a>> {
        let apart = match self {
            Self::Variable(variable) => return variable.objects(),
            Self::Static(_) => false,
            Self::Field(object, _) | Self::Elements(object) => object.is_apart(),
        };
        Object::listed(self.points_to(), self.ids(), apart)
    }

    /// Whether the two may point to the same object.
    pub fn may_alias(self, other: impl Into<Location<'a>>) -> bool {
        let (own, others) = (self.ids(), other.into().ids());
        // The object that stands for a whole class stands for its literals too.
        let object = |id: &ObjectId| self.points_to().solution().object(*id);
        let covers = |wide: &[ObjectId], narrow: &[ObjectId]| {
            let literals =
                narrow.iter().map(object).filter(|it| matches!(it.origin, Origin::Literal(_)));
            let types = FxHashSet::from_iter(literals.map(|literal| literal.ty));
            wide.iter()
                .map(object)
                .any(|it| it.origin == Origin::Anywhere && types.contains(&it.ty))
        };
        own.iter().any(|id| others.binary_search(id).is_ok())
            || covers(&own, &others)
            || covers(&others, &own)
    }

    fn points_to(self) -> PointsTo<'a> {
        match self {
            Self::Variable(variable) => variable.points_to,
            Self::Static(field) => field.points_to,
            Self::Field(object, _) | Self::Elements(object) => object.points_to,
        }
    }

    /// How near the application it is: by its field's class, or by the maker of its object.
    pub(super) fn role(self) -> Role {
        let declarer = |it: Field| Some(it.class().role());
        let maker = |it: Object| it.place().map(|place| place.method().role());
        let roles = match self {
            Self::Variable(variable) => [Some(variable.method().role()), None],
            Self::Static(it) => [declarer(it.field), None],
            Self::Field(object, field) => [declarer(field), maker(object)],
            Self::Elements(array) => [None, maker(array)],
        };
        roles.into_iter().flatten().min().unwrap_or(Role::Jdk)
    }

    /// Sorted.
    fn ids(self) -> Vec<ObjectId> {
        let in_slot = |it: Object, slot| it.points_to.solution().in_slot(it.copies(), slot);
        match self {
            Self::Variable(variable) => variable.ids(),
            Self::Static(it) => it.points_to.solution().in_static(it.field.id()),
            Self::Field(object, field) if !field.is_static() && !field.ty().is_primitive() => {
                in_slot(object, Slot::Field(field.id()))
            }
            Self::Field(..) => Vec::new(),
            Self::Elements(array) => in_slot(array, Slot::Elements),
        }
    }
}

impl<'a> From<Variable<'a>> for Location<'a> {
    fn from(variable: Variable<'a>) -> Self {
        Self::Variable(variable)
    }
}

impl<'a> Static<'a> {
    /// The field.
    pub fn field(self) -> Field<'a> {
        self.field
    }

    fn identity(&self) -> FieldId {
        self.field.id()
    }

    fn order(&self) -> Field<'a> {
        self.field
    }
}

impl fmt::Display for Static<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.field, f)
    }
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(variable) => write!(f, "{variable}"),
            Self::Static(field) => write!(f, "{field}"),
            Self::Field(object, field) => write!(f, "{} of {object}", Escaped(field.simple_name())),
            Self::Elements(array) => write!(f, "the elements of {array}"),
        }
    }
}
