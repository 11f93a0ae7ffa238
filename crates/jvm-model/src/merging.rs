//! The heap abstraction that goes by allocation site, but for the classes whose objects are many
//! and alike.

use wala_callgraph::{Code, Effects, Handling, Invocation, Plugin};
use wala_ir::{Program, Subtype, TypeId};
use wala_pointsto::Handle;
use wala_pointsto::policy::{Allocation, Grouping, HeapAbstraction};

/// Which kinds of object have one abstract object for each class.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Merging {
    pub strings: bool,
    pub builders: bool,
    pub exceptions: bool,
    /// Objects with no field or element that is a reference.
    pub primitive_holders: bool,
}

impl Default for Merging {
    fn default() -> Self {
        Self { strings: true, builders: true, exceptions: true, primitive_holders: false }
    }
}

/// For a heap that does not merge strings. Equal literals are one object in the JVM (JLS 3.10.5),
/// so they go by their text and not by their site.
pub struct StringLiterals;

impl Plugin for StringLiterals {
    fn keeps_string(&self, _: &Code, _: &str) -> bool {
        true
    }
}

/// For a heap that does not merge builders. A call such as `append` gives back its own receiver, and
/// not every builder that the method has run on.
pub struct BuilderChains {
    classes: [TypeId; 2],
}

impl BuilderChains {
    pub fn new(program: &Program) -> Self {
        let classes = ["java/lang/StringBuilder", "java/lang/StringBuffer"];
        Self { classes: classes.map(|name| program.type_named(name)) }
    }
}

impl Plugin for BuilderChains {
    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        let (program, class) = (call.code.program, call.reference.class);
        let is_chained = self.classes.contains(&class)
            && !program.method(call.method).is_static()
            && program.signature(call.reference.descriptor).result == Some(class);
        match (call.arguments, call.result) {
            (&[builder, ..], Some(result)) if is_chained => {
                effects.copy(result, builder.into());
                Handling::ResultModelled
            }
            _ => Handling::Normal,
        }
    }
}

impl HeapAbstraction for Merging {
    fn grouping(&self, object: Allocation<'_>) -> Grouping {
        let (class, program) = (object.ty(), object.program());
        let is_merged = match program.internal_name(class.id()) {
            "java/lang/String" => self.strings,
            "java/lang/StringBuilder" | "java/lang/StringBuffer" => self.builders,
            _ if program.subtype(class.id(), TypeId::THROWABLE) == Subtype::Yes => self.exceptions,
            _ => self.primitive_holders && !class.holds_references(),
        };
        if is_merged { Grouping::Class } else { Grouping::Site }
    }
}
