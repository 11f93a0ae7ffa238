//! Finds the classes outside the JDK by a part of their name, or by a supertype.

use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use wala_ir::{Program, Role, TypeId};

/// Each table is made when it is first needed, which for most programs is never.
pub(crate) struct ClassIndex {
    program: Program,
    names: OnceLock<Vec<Box<str>>>,
    /// Positions in `names`.
    by_simple_name: OnceLock<Vec<u32>>,
    /// The direct subtypes of each type, as positions in `names`: in the application, then elsewhere.
    subtypes: [OnceLock<FxHashMap<TypeId, Vec<u32>>>; 2],
}

impl ClassIndex {
    pub fn new(program: &Program) -> Self {
        let (names, by_simple_name, subtypes) = Default::default();
        Self { program: program.clone(), names, by_simple_name, subtypes }
    }

    /// The internal names that start like this, in order.
    pub fn starting_with<'a>(&'a self, start: &'a str) -> impl Iterator<Item = &'a str> {
        let names = self.names();
        let rest = &names[names.partition_point(|name| **name < *start)..];
        rest.iter().map(|name| &**name).take_while(move |name| name.starts_with(start))
    }

    pub fn with_simple_name(&self, simple: &str) -> Vec<TypeId> {
        let names = self.names();
        let simple_name =
            |it: &u32| names[*it as usize].rsplit(['/', '$']).next().unwrap_or_default();
        let order = fill(&self.by_simple_name, || {
            let mut order = Vec::from_iter(0..names.len() as u32);
            order.sort_by_cached_key(simple_name);
            order
        });
        let rest = order[order.partition_point(|it| simple_name(it) < simple)..].iter();
        let found = rest.take_while(|it| simple_name(it) == simple);
        found.map(|it| self.program.type_named(&names[*it as usize])).collect()
    }

    /// The concrete classes that are instances of `ty`, in no order. Of a type of the JDK, which
    /// any jar may extend for ends of its own, only the application's count.
    pub fn concrete_subtypes(&self, ty: TypeId) -> Vec<TypeId> {
        let program = &self.program;
        let role = program.class(ty).map_or(Role::Jdk, |class| class.role);
        if role == Role::Jdk {
            let all = program.load_classes(Role::Application).into_iter();
            let fits = |it: &TypeId| program.subtype(*it, ty) == wala_ir::Subtype::Yes;
            return all.filter(fits).filter(|it| self.is_concrete(*it)).collect();
        }
        let (mut found, mut waiting) = (FxHashSet::from_iter([ty]), vec![ty]);
        while let Some(above) = waiting.pop() {
            let tables = [Role::Application, Role::Library].map(|role| self.subtypes(role));
            let below = tables.into_iter().filter_map(|table| table.get(&above)).flatten();
            let below = below.map(|it| program.type_named(&self.names()[*it as usize]));
            waiting.extend(below.filter(|it| found.insert(*it)));
        }
        found.into_iter().filter(|it| self.is_concrete(*it)).collect()
    }

    fn is_concrete(&self, ty: TypeId) -> bool {
        self.program.class(ty).is_some_and(|class| class.is_concrete())
    }

    fn names(&self) -> &[Box<str>] {
        fill::<Vec<_>>(&self.names, || {
            let roles = [Role::Application, Role::Library].into_iter();
            let names = roles.flat_map(|role| self.program.class_path().class_names(role));
            let mut names: Vec<Box<str>> = names.map(Into::into).collect();
            names.sort();
            names
        })
    }

    fn subtypes(&self, role: Role) -> &FxHashMap<TypeId, Vec<u32>> {
        let (program, class_path) = (&self.program, self.program.class_path());
        fill(&self.subtypes[role as usize], || {
            let peek = |(position, name): (usize, &str)| {
                let home = class_path.archive(class_path.archive_of(class_path.find(name)?));
                (home.role() == role).then(|| Some((position, program.peek_supertypes(name)?)))?
            };
            let found: Vec<_> =
                self.names().par_iter().map(|it| &**it).enumerate().filter_map(peek).collect();
            let mut subtypes = FxHashMap::<_, Vec<_>>::default();
            for (position, supertypes) in found {
                supertypes
                    .into_iter()
                    .for_each(|it| subtypes.entry(it).or_default().push(position as u32));
            }
            subtypes
        })
    }
}

/// A thread that waits for rayon may be handed a job that needs the same table, so none may wait
/// for another here. Each makes its own, and the first wins.
fn fill<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    if cell.get().is_none() {
        _ = cell.set(make());
    }
    cell.get().expect("it has just been set")
}
