//! Handles to what an analysis could not see.

use std::fmt;

use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};
use wala_code::Opaque;
use wala_code::Twin;

use super::{CallGraph, Place};
use crate::budget::CANCELLED;
use crate::escape::Printable;
use crate::{Reflection, Role};

/// Declares [`GapKind`] as the public twin of the solvers' enum.
macro_rules! gap_kinds {
    ($($(#[$doc:meta])* $kind:ident,)*) => {
        /// What sort of thing a [`Gap`] is. It prints as the output formats name it.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum GapKind {
            $($(#[$doc])* $kind,)*
        }

        impl GapKind {
            fn of(kind: wala_callgraph::GapKind) -> Self {
                match kind {
                    $(wala_callgraph::GapKind::$kind => Self::$kind,)*
                }
            }

            pub(crate) fn internal(self) -> wala_callgraph::GapKind {
                match self {
                    $(Self::$kind => wala_callgraph::GapKind::$kind,)*
                }
            }
        }
    };
}

gap_kinds! {
    /// Time or memory ran out, or the run was cancelled, so anything may be missing.
    Budget,
    /// A small built-in library stands in for the JDK.
    NoJdk,
    /// Part of the class path was left out.
    ClassPath,
    /// A class file cannot be read, or the JVM would refuse it.
    BadClass,
    /// A method's code does not verify.
    BadMethod,
    /// A class is not on the class path.
    MissingClass,
    /// A class lacks a field or method that code refers to.
    MissingMember,
    /// An entry point takes a type of which the program has no concrete class.
    EntryArgument,
    /// A reflective call whose class or member is not known.
    Reflection,
    /// An `invokedynamic`, dynamic constant, method handle or raw memory access with no model.
    Dynamic,
    /// A native method with no model.
    Native,
    /// A class that exclusions or a scope leave out.
    ExcludedClass,
    /// The Scala types of a class are damaged, missing or too new, so its erased ones were used.
    BadSignature,
    /// Nothing says what an abstract Scala type is in some class, so its bound was used.
    ErasedType,
}

impl GapKind {
    /// Whether the result may lack something for it. If not, it may only have too much.
    pub fn can_hide_calls(self) -> bool {
        self.internal().can_hide_calls()
    }
}

/// One thing that an analysis could not see, so that its result may lack something.
///
/// It prints on one line, and serialises as in the JSON formats.
#[derive(Clone, Copy)]
pub struct Gap<'g> {
    pub(crate) graph: Opaque<'g, CallGraph>,
    pub(crate) data: &'g wala_callgraph::Gap,
}

impl<'g> Gap<'g> {
    /// What sort of gap it is.
    pub fn kind(self) -> GapKind {
        GapKind::of(self.data.kind)
    }

    /// The class, method or file that is unknown.
    pub fn subject(self) -> &'g str {
        &self.data.subject
    }

    /// What is wrong with the subject, for people: "it is not on the class path".
    pub fn cause(self) -> &'g str {
        &self.data.cause
    }

    /// How near it comes to the application.
    pub fn role(self) -> Role {
        Role::of(self.data.role)
    }

    /// The fewest calls from a method of the application to code that meets it. `None` if no chain
    /// leads there from the application, or no code meets it.
    pub fn distance(self) -> Option<u32> {
        self.data.distance
    }

    /// The setting that would close it, as the command line spells it: `--lib JAR`. `None` where
    /// only other input would, or nothing.
    pub fn remedy(self) -> Option<&'static str> {
        let reflection = self.graph.get().settings.reflection;
        Some(match self.kind() {
            GapKind::Budget if self.cause() == CANCELLED => return None,
            GapKind::ExcludedClass | GapKind::BadSignature | GapKind::ErasedType => return None,
            GapKind::Budget if self.cause().contains("memory") => "--max-memory SIZE",
            GapKind::Budget => "--timeout SECONDS",
            GapKind::NoJdk => "--jdk DIR",
            GapKind::MissingClass | GapKind::MissingMember if self.is_of_android() => {
                "--android-jar JAR"
            }
            GapKind::MissingClass | GapKind::MissingMember => "--lib JAR",
            GapKind::EntryArgument => "--entry CLASS",
            GapKind::Native => "--models FILE",
            GapKind::Reflection | GapKind::Dynamic if reflection == Reflection::Off => {
                "--reflection full"
            }
            GapKind::Reflection if reflection == Reflection::Constants => "--reflection full",
            GapKind::Reflection => "--resources FILE",
            GapKind::Dynamic | GapKind::ClassPath | GapKind::BadClass | GapKind::BadMethod => {
                return None;
            }
        })
    }

    /// Whether its subject is of the platform, which hides some classes and adds others over time.
    fn is_of_android(self) -> bool {
        let starts = |packages: &[&str]| packages.iter().any(|it| self.subject().starts_with(it));
        self.graph.get().settings.harness_shape.is_some()
            && starts(&["android.", "com.android.internal.", "dalvik."])
            && !starts(&["android.arch.", "android.databinding.", "android.support."])
    }

    /// The code that meets it, nearest to the application first. There may be none.
    pub fn places(self) -> impl ExactSizeIterator<Item = Place<'g>> {
        self.data
            .places
            .iter()
            .map(move |it| Place::new(self.graph.get().at(it.method), it.offset, it.line))
    }
}

impl PartialEq for Gap<'_> {
    fn eq(&self, other: &Self) -> bool {
        let key = |gap: &Self| (gap.kind(), gap.subject(), gap.cause());
        key(self) == key(other) && self.places().eq(other.places())
    }
}

impl Eq for Gap<'_> {}

impl fmt::Display for GapKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.internal().name())
    }
}

impl fmt::Display for Gap<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", Printable(self.subject()), Printable(self.cause()))
    }
}

impl fmt::Debug for Gap<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {self}", self.kind())
    }
}

impl Serialize for Gap<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut gap = serializer.serialize_struct("Gap", 7)?;
        gap.serialize_field("kind", self.data.kind.name())?;
        gap.serialize_field("subject", self.subject())?;
        gap.serialize_field("cause", self.cause())?;
        gap.serialize_field("role", &self.role())?;
        gap.serialize_field("distance", &self.distance())?;
        gap.serialize_field("remedy", &self.remedy())?;
        gap.serialize_field("places", &self.places().collect::<Vec<_>>())?;
        gap.end()
    }
}
