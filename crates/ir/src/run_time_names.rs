//! The names that a shrunk app has when it runs, which its strings, manifest and layouts use.
//!
//! With a mapping file, every other name in a program is the original one. Without, they are equal.

use crate::class::Source;
use crate::{Declared, MethodId, Program, Symbol, TypeId};

impl Program {
    /// The class or array type that has this internal name at run time.
    pub fn type_at_run_time(&self, name: &str) -> TypeId {
        match self.class_path().name_map() {
            Some(map) if name.starts_with('[') => {
                self.type_named(&map.original_descriptor(name.into()))
            }
            Some(map) => self.type_named(map.original(name)),
            None => self.type_named(name),
        }
    }

    /// A class's internal name at run time.
    pub fn run_time_class_name(&self, ty: TypeId) -> &str {
        let name = self.internal_name(ty);
        let mapped = self.class_path().name_map().and_then(|map| map.class(name));
        mapped.map_or(name, |class| &class.run_time)
    }

    pub fn run_time_name(&self, method: MethodId) -> &str {
        self.text(self.run_time_symbol(Declared::Method(method)))
    }

    /// The name of a member at run time, or the internal name of a class.
    pub fn run_time_symbol(&self, declared: Declared) -> Symbol {
        let name = match declared {
            Declared::Class(ty) => return self.symbol(self.run_time_class_name(ty)),
            Declared::Method(id) => self.method(id).name,
            Declared::Field(id) => self.field(id).name,
        };
        match self.class_path().name_map().and_then(|_| self.class_declaring(declared)) {
            Some(class) => match &class.source {
                Source::Dex(loaded) => loaded.name_in_file(self, declared).unwrap_or(name),
                _ => name,
            },
            None => name,
        }
    }
}
