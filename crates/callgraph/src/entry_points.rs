//! Starts a program at given methods, with arguments that a caller could pass.

use wala_ir::{FieldId, MethodId, Subtype, TypeId};

use crate::arguments::Arguments;
use crate::{Call, Callee, Dispatch, EdgeKind, Effects, Global, Plugin, Selector, Slot};

/// Calls each method. A parameter gets an object of its own class if that is concrete, and one of
/// each concrete subtype in the application; there is one such object for each class. Its
/// constructor without parameters runs on it, or else every one.
pub struct EntryPoints {
    methods: Vec<MethodId>,
    launched: Vec<TypeId>,
    held: Option<Global>,
    fields: Vec<FieldId>,
}

impl EntryPoints {
    pub fn new(methods: Vec<MethodId>) -> Self {
        Self { methods, launched: Vec::new(), held: None, fields: Vec::new() }
    }

    /// Names the classes that the `java` launcher starts. It initialises each, even if its `main`
    /// is inherited, and calls an instance `main` on an object of exactly that class.
    pub fn with_launched(self, launched: Vec<TypeId>) -> Self {
        Self { launched, ..self }
    }

    /// For a library. Callers keep in `held` what they make and what they get back, and may pass any
    /// of it. They also read `fields`, and write those that are not final.
    pub fn with_callers(self, held: Global, fields: Vec<FieldId>) -> Self {
        Self { held: Some(held), fields, ..self }
    }

    fn use_field(id: FieldId, held: Global, arguments: &mut Arguments, effects: &mut Effects) {
        let field = effects.program().field(id);
        let is_final = field.access.contains(wala_ir::Access::FINAL);
        let written = if is_final { None } else { arguments.of_type(field.ty, effects) };
        let read = if field.is_static() {
            effects.initialise(field.class);
            written.into_iter().for_each(|it| effects.store_global(Global::Static(id), it));
            effects.load_global(Global::Static(id))
        } else {
            let all = effects.load_global(held);
            let holders = effects.filter(all, field.class);
            written.into_iter().for_each(|it| effects.store(holders, Slot::Field(id), it));
            effects.load(holders, Slot::Field(id))
        };
        effects.store_global(held, read);
    }
}

impl Plugin for EntryPoints {
    fn start(&self, effects: &mut Effects) {
        let program = effects.program();
        let mut arguments = Arguments::new(self.held);
        let result = self.held.map(|held| {
            self.fields.iter().for_each(|it| Self::use_field(*it, held, &mut arguments, effects));
            let result = effects.variable();
            effects.store_global(held, result);
            result
        });
        self.launched.iter().for_each(|ty| effects.initialise(*ty));
        for &id in &self.methods {
            let method = program.method(id);
            let mut passed: Vec<_> = program
                .signature(method.descriptor)
                .parameters
                .iter()
                .map(|ty| arguments.of_type(*ty, effects))
                .collect();
            let callee = if method.is_static() {
                Callee::Static(id)
            } else {
                let launches = |ty: &&TypeId| {
                    program.select_method(**ty, id) == Some(id)
                        && program.subtype(**ty, method.class) == Subtype::Yes
                };
                let launched: Vec<_> = self.launched.iter().filter(launches).copied().collect();
                passed
                    .insert(0, Some(arguments.receivers(program.class_of(id), &launched, effects)));
                Callee::Instance(Dispatch { bound: method.class, selector: Selector::Fixed(id) })
            };
            let arguments = passed.into();
            effects.add_call(Call {
                offset: 0,
                kind: EdgeKind::Direct,
                callee,
                arguments,
                result,
                thrown: Some(effects.thrown()),
            });
        }
        arguments.construct_all(effects);
    }
}
