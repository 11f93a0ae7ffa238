//! What frameworks call: servlets, JAX-RS, JUnit, Spring, and any that a user describes.
//!
//! This stands for the framework's own code, which may not be on the class path. Where it is, that
//! is analysed too, and its reflection finds the same objects.

mod conditions;
mod container;
mod scan;

use std::sync::Arc;

pub(crate) use conditions::Conditions;
use container::Container;
use scan::{Marks, Scan};
use wala_callgraph::{Code, Effects, Plugin};
use wala_ir::{InvokeKind, MethodId, Program, Role, Subtype, Symbol};

use crate::UserData;
use crate::method_table::{MethodTable, methods_named};
use crate::models::with_twins;

pub(crate) struct Frameworks {
    user: Arc<UserData>,
    /// Whether every framework runs. If not, one does once the program starts it.
    are_running: bool,
    /// Each framework's.
    starters: Vec<MethodTable<()>>,
    any_starter: MethodTable<()>,
    /// What generated code calls on every object that has it.
    generated_calls: Vec<MethodId>,
}

impl Frameworks {
    pub fn new(program: &Program, user: Arc<UserData>, are_running: bool) -> Self {
        let starters =
            || user.models.frameworks().map(|it| with_twins(&it.started_by).map(|it| (it, ())));
        let generated = user.models.frameworks().flat_map(|it| with_twins(&it.generated_calls));
        Self {
            are_running,
            starters: starters().map(|it| MethodTable::new(program, it)).collect(),
            any_starter: MethodTable::new(program, starters().flatten()),
            generated_calls: generated.flat_map(|it| methods_named(program, &it)).collect(),
            user,
        }
    }

    fn run(&self, is_chosen: impl Fn(usize) -> bool, effects: &mut Effects) {
        let program = effects.program();
        let chosen = self.user.models.frameworks().enumerate().filter(|it| is_chosen(it.0));
        let marks = Marks::new(program, chosen.map(|it| it.1));
        let conditions = Conditions::new(program, &self.user.models);
        let scan = Scan::new(program, &marks, &conditions, &self.user.hints);
        Container::new(effects).run(&scan);
    }
}

impl Plugin for Frameworks {
    fn start(&self, effects: &mut Effects) {
        if self.are_running {
            self.run(|_| true, effects);
        }
    }

    fn method(&self, code: &Code, effects: &mut Effects) {
        let program = code.program;
        if code.role() == Role::Jdk {
            return;
        }
        if !self.are_running && self.any_starter.get(program, code.method).is_some() {
            self.run(|number| self.starters[number].get(program, code.method).is_some(), effects);
        }
        let method = program.method(code.method);
        for &id in self.generated_calls.iter().filter(|_| method.name == Symbol::CONSTRUCTOR) {
            if program.subtype(method.class, program.method(id).class) == Subtype::Yes {
                let this = effects.parameter(0);
                let arguments = Container::new(effects).arguments(id, Some(this));
                effects.guessing(true, |it| {
                    it.call(InvokeKind::Virtual, program.method(id).reference(), &arguments)
                });
            }
        }
    }
}
