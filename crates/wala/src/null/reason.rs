//! Why a dereference is unproved.

use std::fmt;

use crate::findings::Rule;

/// NULL Pointer Dereference.
const CWE: u32 = 476;

/// Where the search for a proof ended. The likeliest bugs come first. It prints as in JSON.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// A `null` in the code may get there.
    Null,
    /// A field may be read before it is set.
    UnsetField,
    /// A library may return or pass null.
    Library,
    /// It comes from the caller of an entry point, or of a method that the JVM or reflection calls.
    Entry,
    /// It comes from an array that may hold null.
    ArrayElement,
    /// The path to it is too long, or repeats a field.
    RecursiveField,
    /// It comes from missing code, or from what the JVM or reflection writes.
    Gap,
    /// A bound or a budget was hit.
    Bound,
}

impl Reason {
    pub(super) const ALL: [Self; 8] = [
        Self::Null,
        Self::UnsetField,
        Self::Library,
        Self::Entry,
        Self::ArrayElement,
        Self::RecursiveField,
        Self::Gap,
        Self::Bound,
    ];

    pub(super) fn of(reason: wala_checks::null::Reason) -> Self {
        use wala_checks::null::Reason as Inner;
        match reason {
            Inner::Null => Self::Null,
            Inner::UnsetField => Self::UnsetField,
            Inner::Library => Self::Library,
            Inner::Entry => Self::Entry,
            Inner::ArrayElement => Self::ArrayElement,
            Inner::RecursiveField => Self::RecursiveField,
            Inner::Gap => Self::Gap,
            Inner::Bound => Self::Bound,
        }
    }

    pub(super) fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Null => ("null", "A null may be dereferenced"),
            Self::UnsetField => ("unset-field", "A field may be used before it is set"),
            Self::Library => ("library", "A library may give null"),
            Self::Entry => ("entry", "An unseen caller may give null"),
            Self::ArrayElement => ("array-element", "An array may hold null"),
            Self::RecursiveField => ("recursive-field", "A chain of fields may end in null"),
            Self::Gap => ("gap", "Unseen code may give null"),
            Self::Bound => ("bound", "The search hit a bound"),
        }
    }

    pub(super) fn rule(self) -> Rule {
        let (id, title) = self.words();
        Rule {
            id: id.to_owned(),
            title: title.to_owned(),
            cwe: (self == Self::Null).then_some(CWE),
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.words().0)
    }
}
