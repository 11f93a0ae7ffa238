//! Calls that go by a method's name, whatever the receiver's type.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use wala_ir::{Descriptor, MethodId, Program, Symbol, TypeId};

use super::{Solver, TypeAlgorithm};

/// With no descriptor, it takes in every overload.
pub(super) type Name = (Symbol, Option<Descriptor>);

#[derive(Default)]
pub(super) struct ByName {
    indexed: FxHashSet<MethodId>,
    lists: FxHashMap<Name, List>,
}

enum List {
    Uncalled(Vec<MethodId>),
    /// At this position among the shared targets.
    Called(u32),
}

impl ByName {
    /// The methods that objects of these classes would run, and that no earlier class would.
    pub fn new_members(&self, program: &Program, classes: &[TypeId]) -> Vec<MethodId> {
        let is_new = |id: &MethodId| !self.indexed.contains(id);
        classes.par_iter().flat_map_iter(|&ty| members(program, ty, is_new)).collect()
    }
}

impl Solver<'_> {
    /// For `Names`, where any method counts.
    pub(super) fn index_declared_methods(&mut self, ty: TypeId) {
        let program = self.program;
        let class = program.class(ty).filter(|_| self.algorithm == TypeAlgorithm::Names);
        let methods = class.into_iter().flat_map(|class| class.methods());
        methods.filter(|id| is_dispatched_to(program, *id)).for_each(|id| self.index(id));
    }

    /// Makes a method a target of the calls by its name.
    pub(super) fn index(&mut self, id: MethodId) {
        if !self.by_name.indexed.insert(id) {
            return;
        }
        let method = self.program.method(id);
        for name in [(method.name, Some(method.descriptor)), (method.name, None)] {
            match self.by_name.lists.entry(name).or_insert(List::Uncalled(Vec::new())) {
                List::Uncalled(methods) => methods.push(id),
                &mut List::Called(position) => self.add_targets(position, &[id]),
            }
        }
    }

    /// The position of its targets.
    pub(super) fn ask_name(&mut self, name: Name) -> u32 {
        if let Some(List::Called(position)) = self.by_name.lists.get(&name) {
            return *position;
        }
        let position = self.questions.new_list();
        if let Some(List::Uncalled(known)) = self.by_name.lists.insert(name, List::Called(position))
        {
            self.add_targets(position, &known);
        }
        position
    }
}

/// Those of the `wanted` methods that objects of a class would run.
pub(super) fn members(
    program: &Program,
    ty: TypeId,
    wanted: impl Fn(&MethodId) -> bool,
) -> impl Iterator<Item = MethodId> {
    let class = program.class_with_methods(ty).into_iter();
    let supertypes = class.flat_map(|class| program.supertypes(class));
    let methods = supertypes.filter_map(|it| program.class(it)).flat_map(|it| it.methods());
    methods.filter(move |id| {
        is_dispatched_to(program, *id) && wanted(id) && program.select_method(ty, *id) == Some(*id)
    })
}

fn is_dispatched_to(program: &Program, id: MethodId) -> bool {
    let method = program.method(id);
    !(method.is_static() || method.is_abstract() || method.is_private())
        && method.name != Symbol::CONSTRUCTOR
}
