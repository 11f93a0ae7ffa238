//! The types whose objects are many and alike, so that one abstract object stands for each:
//! strings, string builders, classes and exceptions.

use wala_callgraph::Plugin;
use wala_ir::{Program, Subtype, TypeId};

pub(crate) struct Merging {
    types: [TypeId; 4],
}

impl Merging {
    pub fn new(program: &Program) -> Self {
        let [builder, buffer] = ["java/lang/StringBuilder", "java/lang/StringBuffer"]
            .map(|name| program.type_named(name));
        Self { types: [TypeId::STRING, TypeId::CLASS, builder, buffer] }
    }
}

impl Plugin for Merging {
    fn merges(&self, program: &Program, ty: TypeId) -> bool {
        self.types.contains(&ty) || program.subtype(ty, TypeId::THROWABLE) == Subtype::Yes
    }
}
