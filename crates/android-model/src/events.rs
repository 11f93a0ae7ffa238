//! The synthetic method for each call that the platform makes.
//!
//! An event of class `X` reads its receiver from `X$$Android.instance`, and its arguments from
//! static fields of its own. So it takes nothing, and can be put anywhere in a harness.

use std::collections::BTreeSet;
use std::convert::Infallible;

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;
use wala_callgraph::{Code, Effects, Global, Var};
use wala_ir::ssa::{BuildError, Builder, Op};
use wala_ir::{
    Class, Descriptor, FieldId, FieldRef, InvokeKind, MethodId, MethodRef, Program, Role, Symbol,
    SyntheticClass, TypeId,
};

use crate::Model;
use crate::flows::Operands;
use crate::requests::Request;
use crate::values::Made;

/// Why the platform calls a method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reason {
    /// The user has added or moved it.
    Added,
    /// It constructs what the manifest declares.
    Manifest,
    /// It constructs what a manifest that is missing or damaged may have declared.
    Guessed,
    /// It constructs what this one of the app's layouts holds.
    Inflated(usize),
    /// It constructs this one of the classes that the app's resources name.
    NamedInResource(usize),
    /// It constructs a fragment whose class is a constant in reachable code.
    NamedInCode,
    /// This layout names it in `android:onClick`.
    Clicked(usize),
    /// It overrides this method, of a class that its own extends.
    Overrides(MethodId),
    /// Its object was handed over as this type.
    Handed(TypeId),
    /// It is the getter or setter of an animated property.
    Animated,
}

#[derive(Clone)]
pub(crate) struct Event {
    /// Of the receiver, which may have inherited the method.
    pub class: TypeId,
    pub method: MethodId,
    pub reasons: BTreeSet<Reason>,
}

/// By their synthetic methods.
pub(crate) type Events = DashMap<MethodId, Event, FxBuildHasher>;

impl Model {
    /// Has the platform call `method` on the instances of `class`, or construct one with it.
    pub(crate) fn schedule(
        &self,
        class: &Class,
        method: MethodId,
        reason: Reason,
        effects: &mut Effects,
    ) {
        let program = &self.program;
        let name =
            format!("{}$${}", program.internal_name(class.id), self.event_name(class, method));
        let made = program.synthesise(&name, class, |id| self.write_event(id, class, method));
        let made = made.ok().and_then(|it| program.class(it)?.methods().next());
        let call = made.expect("an event is well formed");
        let fresh = || Event { class: class.id, method, reasons: BTreeSet::new() };
        self.events.entry(call).or_insert_with(fresh).reasons.insert(reason);
        self.requests.make(Request::Event(call), effects);
    }

    /// The objects of a class that the platform calls.
    pub(crate) fn instance_of(&self, class: &Class) -> Global {
        Global::Static(self.instance_field(class))
    }

    fn instance_field(&self, class: &Class) -> FieldId {
        let program = &self.program;
        let name = format!("{}$$Android", program.internal_name(class.id));
        let Ok(holder) = program.synthesise(&name, class, |_| {
            let fields = vec![(program.symbol("instance"), class.id)];
            Ok::<_, Infallible>(SyntheticClass { fields, is_static: true, ..Default::default() })
        });
        program.class(holder).and_then(|it| it.fields().next()).expect("a holder has its field")
    }

    /// Overloads are numbered in the order of their descriptors.
    fn event_name(&self, class: &Class, method: MethodId) -> String {
        let (program, method) = (&self.program, self.program.method(method));
        let is_constructor = method.name == Symbol::CONSTRUCTOR;
        let above = program.supertypes(class).filter_map(|ty| program.class(ty));
        let above = above.filter(|it| {
            it.id == method.class
                || !is_constructor && (it.role != Role::Jdk || class.role == Role::Jdk)
        });
        let overloads = above.flat_map(Class::methods).map(|id| program.method(id));
        let overloads = overloads.filter(|it| it.name == method.name);
        let own = program.descriptor_text(method.descriptor);
        let earlier = overloads.map(|it| program.descriptor_text(it.descriptor));
        let name = if is_constructor { "new" } else { program.text(method.name) };
        match BTreeSet::from_iter(earlier.filter(|it| *it < own)).len() {
            0 => name.to_owned(),
            earlier => format!("{name}${}", earlier + 1),
        }
    }

    fn write_event(
        &self,
        id: TypeId,
        class: &Class,
        method: MethodId,
    ) -> Result<SyntheticClass, BuildError> {
        let (program, method) = (&self.program, self.program.method(method));
        let parameters = program.signature(method.descriptor).parameters.iter().enumerate();
        let fields = Vec::from_iter(
            parameters.map(|(at, ty)| (program.symbol(&format!("argument{at}")), *ty)),
        );
        let instance = program.field(self.instance_field(class)).reference();
        let reference = MethodRef { class: class.id, ..method.reference() };
        let body = Builder::build(program, &[], None, |builder| {
            let mut read = |field| builder.value(Op::GetField { field, object: None });
            let has_receiver = !method.is_static() && method.name != Symbol::CONSTRUCTOR;
            let mut arguments = Vec::from_iter(has_receiver.then(|| read(instance)));
            arguments
                .extend(fields.iter().map(|&(name, ty)| read(FieldRef { class: id, name, ty })));
            if method.name == Symbol::CONSTRUCTOR {
                let value = builder.construct(reference, &arguments);
                builder.emit(Op::PutField { field: instance, object: None, value });
            } else {
                let kind = if has_receiver { InvokeKind::Virtual } else { InvokeKind::Static };
                builder.call(kind, reference, &arguments);
            }
            builder.emit(Op::Return(None));
        })?;
        let methods = vec![(program.symbol("call"), Descriptor::NOTHING_TO_VOID, body)];
        Ok(SyntheticClass { fields, methods, is_static: true, ..Default::default() })
    }

    /// If `code` is an event's, gives it its arguments and takes its result.
    pub(crate) fn fill_event(&self, code: &Code, effects: &mut Effects) {
        let Some(Event { class, method, .. }) = self.events.get(&code.method).map(|it| it.clone())
        else {
            return;
        };
        let program = &self.program;
        let Some((receiver, result)) = call_in(program, code, method) else { return };
        let fields = Vec::from_iter(program.class_of(code.method).fields());
        let arguments = Vec::from_iter(fields.iter().map(|_| effects.variable()));
        let operands =
            Operands::new(program, method, receiver.into_iter().chain(arguments.clone()), result);
        let keeper = self.keeper(self.overridden(class, method).unwrap_or(method), receiver);
        for (ty, argument) in operands.references() {
            let made = if self.is_carrier(ty) { Made::Here } else { Made::Once };
            self.supply(ty, keeper, Some(made), argument, effects);
        }
        for flow in self.facts.callbacks.get(program, class, program.method(method).name) {
            flow.apply(&operands, effects);
        }
        for (field, argument) in fields.into_iter().zip(arguments) {
            if program.field(field).ty.is_reference() {
                effects.store_global(Global::Static(field), argument);
            }
        }
        if let Some((ty, result)) = operands.result {
            self.keep(ty, result, keeper, effects);
            self.hand_over_parameter(ty, result, effects);
        }
        if let Some(made) = receiver.filter(|_| program.method(method).name == Symbol::CONSTRUCTOR)
        {
            effects.store_global(self.known(), made);
        }
    }
}

/// The receiver and the result of an event's one call.
fn call_in(program: &Program, code: &Code, method: MethodId) -> Option<(Option<Var>, Option<Var>)> {
    code.body.instructions().find_map(|instruction| {
        let Op::Invoke { arguments, .. } = &instruction.op else { return None };
        let receiver = arguments.first().filter(|_| !program.method(method).is_static());
        Some((receiver.map(|it| Var::from(*it)), instruction.result.and_then(|it| code.var(it))))
    })
}
