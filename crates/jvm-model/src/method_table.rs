//! Finds what a model has to say about a method, without comparing text.

use rustc_hash::FxHashMap;
use wala_ir::{MethodId, Program, Symbol, TypeId};

/// Values by class and method name, written `java.lang.Class.forName` or with `/` in the class. An entry covers every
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
                method.as_ref().rsplit_once('.').expect("a model writes `class.name`");
            let class = type_named(program, class);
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

/// A class as a model writes it.
pub(crate) fn type_named(program: &Program, name: &str) -> TypeId {
    program.type_named(&name.replace('.', "/"))
}

/// The methods that `class.name` stands for. It loads the class.
pub(crate) fn methods_named(program: &Program, method: &str) -> Vec<MethodId> {
    let (class, name) = method.rsplit_once('.').expect("a model writes `class.name`");
    let methods = program.class(type_named(program, class)).into_iter().flat_map(|it| it.methods());
    let is_named = |id: &MethodId| {
        let own = program.text(program.method(*id).name);
        own == name || name == "*" && !own.starts_with('<')
    };
    methods.filter(is_named).collect()
}
