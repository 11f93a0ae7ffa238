//! Finds what a model has to say about a method, without comparing text.

use rustc_hash::FxHashMap;
use wala_ir::{MethodId, Program, Symbol, TypeId};

/// Values by class and method name, written `java/lang/Class.forName`. An entry covers every
/// overload, and the name `*` every method that has no entry of its own.
pub(crate) struct MethodTable<T> {
    by_name: FxHashMap<(TypeId, Symbol), T>,
    by_class: FxHashMap<TypeId, T>,
}

impl<T> MethodTable<T> {
    pub fn new(program: &Program, entries: impl IntoIterator<Item = (impl AsRef<str>, T)>) -> Self {
        let mut table = Self { by_name: FxHashMap::default(), by_class: FxHashMap::default() };
        for (method, value) in entries {
            let (class, name) =
                method.as_ref().split_once('.').expect("a model writes `class.name`");
            let class = program.type_named(class);
            match name {
                "*" => table.by_class.insert(class, value),
                _ => table.by_name.insert((class, program.symbol(name)), value),
            };
        }
        table
    }

    #[inline]
    pub fn get(&self, program: &Program, method: MethodId) -> Option<&T> {
        let method = program.method(method);
        self.by_name.get(&(method.class, method.name)).or_else(|| self.by_class.get(&method.class))
    }
}
