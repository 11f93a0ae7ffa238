//! [`ScalaTypes`]: the answers that the call graph algorithms ask for.

use wala_callgraph::{AbstractType, SourceType, SourceTypes, Typed, UnreadTypes};
use wala_ir::{Class, Program, TypeId};

/// Whether a Scala compiler wrote the class, or the one whose code a synthetic class serves.
pub fn is_scala(program: &Program, class: &Class) -> bool {
    let written = class.host().and_then(|host| program.class(host)).unwrap_or(class);
    written.file().is_some_and(|file| {
        ["Scala", "ScalaSig", "TASTY"].iter().any(|name| file.class_attribute(name).is_some())
    })
}

/// Scala's types of one program.
pub struct ScalaTypes<'p> {
    program: &'p Program,
}

impl<'p> ScalaTypes<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program }
    }
}

impl SourceTypes for ScalaTypes<'_> {
    fn compiled(&self, class: &Class) -> bool {
        is_scala(self.program, class)
    }

    fn declared(&self, _: Typed) -> Option<SourceType> {
        None
    }

    fn meaning(&self, _: TypeId, _: AbstractType) -> Option<Vec<SourceType>> {
        None
    }

    fn unread(&self, _: TypeId) -> Option<UnreadTypes> {
        None
    }
}
