//! What an analysis could not see, and so what its result may lack.

use wala_ir::Role;

use crate::MethodIndex;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum GapKind {
    /// Time or memory ran out, so anything may be missing.
    Budget,
    /// No JDK was given or found, so a small built-in library stands for it.
    NoJdk,
    /// Part of the class path was left out.
    ClassPath,
    /// A class file cannot be read, or the JVM would refuse it.
    BadClass,
    /// A method's code does not verify.
    BadMethod,
    MissingClass,
    /// A class lacks a field or method that code refers to.
    MissingMember,
    /// An entry point takes a type of which the program has no concrete class.
    EntryArgument,
    /// A reflective call whose class or member is not known.
    Reflection,
    /// An `invokedynamic`, a dynamic constant, a method handle or a raw memory access with no model.
    Dynamic,
    /// A native method with no model.
    Native,
}

impl GapKind {
    pub const ALL: [GapKind; 11] = {
        use GapKind::*;
        [
            Budget,
            NoJdk,
            ClassPath,
            BadClass,
            BadMethod,
            MissingClass,
            MissingMember,
            EntryArgument,
            Reflection,
            Dynamic,
            Native,
        ]
    };

    /// Its name in output for programs.
    pub fn name(self) -> &'static str {
        match self {
            GapKind::Budget => "budget",
            GapKind::NoJdk => "no-jdk",
            GapKind::ClassPath => "class-path",
            GapKind::BadClass => "bad-class",
            GapKind::BadMethod => "bad-method",
            GapKind::MissingClass => "missing-class",
            GapKind::MissingMember => "missing-member",
            GapKind::EntryArgument => "entry-argument",
            GapKind::Reflection => "reflection",
            GapKind::Dynamic => "dynamic",
            GapKind::Native => "native",
        }
    }
}

/// One thing that is unknown, with all the reachable code that meets it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Gap {
    pub kind: GapKind,
    /// The class, method or file.
    pub subject: String,
    /// What is wrong with the subject, as a clause: "it is not on the class path".
    pub cause: String,
    /// The role of the place that is nearest to the application.
    pub role: Role,
    /// Nearest to the application first, then by method and offset. There may be none.
    pub places: Vec<GapPlace>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct GapPlace {
    pub method: MethodIndex,
    /// `None` if it concerns the method as a whole.
    pub offset: Option<u32>,
    pub line: Option<u32>,
}
