//! Native methods that have no plug-in of their own, as `data/natives.toml` describes them.

use wala_callgraph::{Effects, GapKind, Global, Plugin, Slot, Var};
use wala_ir::{InvokeKind, MethodId, Program, Role, Symbol, TypeId};

use crate::Models;
use crate::method_table::{MethodTable, methods_named};
use crate::models::MethodName;

#[derive(Clone)]
enum Behaviour {
    Complete,
    Throw,
    ReturnReceiver,
    ReturnArgument,
    FillFirstArgument,
    SetStatic(String),
    Keep(Global),
    Fetch(Global),
    Call(Vec<MethodName>),
}

pub(crate) struct Natives {
    behaviours: MethodTable<Behaviour>,
}

impl Natives {
    pub fn new(program: &Program, models: &Models) -> Self {
        let mut entries = Vec::new();
        for file in models.files.iter().map(|file| &file.natives) {
            let lists = [
                (&file.complete, Behaviour::Complete),
                (&file.modelled_at_calls, Behaviour::Throw),
                (&file.return_receiver, Behaviour::ReturnReceiver),
                (&file.return_argument, Behaviour::ReturnArgument),
                (&file.fill_first_argument, Behaviour::FillFirstArgument),
            ];
            for (methods, behaviour) in lists {
                entries.extend(methods.iter().map(|method| (method, behaviour.clone())));
            }
            let place = |name: &String| Global::Named(program.symbol(name));
            entries.extend(
                file.set_static.iter().map(|it| (it.0, Behaviour::SetStatic(it.1.clone()))),
            );
            entries.extend(file.keep.iter().map(|it| (it.0, Behaviour::Keep(place(it.1)))));
            entries.extend(file.fetch.iter().map(|it| (it.0, Behaviour::Fetch(place(it.1)))));
            entries.extend(file.call.iter().map(|it| (it.0, Behaviour::Call(it.1.clone()))));
        }
        Self { behaviours: MethodTable::new(program, entries) }
    }
}

impl Plugin for Natives {
    fn native(&self, method: MethodId, effects: &mut Effects) -> bool {
        let program = effects.program();
        let class = program.class_of(method);
        match self.behaviours.get(program, method) {
            Some(Behaviour::Throw) => throw_declared(method, effects),
            Some(Behaviour::ReturnReceiver) => effects.give_back(effects.parameter(0)),
            Some(Behaviour::FillFirstArgument) => {
                if let Some(ty) = program.parameter_types(method).next() {
                    let elements = effects.load(effects.parameter(0), Slot::Elements);
                    let objects = if program.element_type(ty).is_some() {
                        elements
                    } else {
                        effects.parameter(0)
                    };
                    fill_fields(objects, program.innermost_type(ty), effects);
                }
            }
            Some(Behaviour::SetStatic(name)) => {
                set_static(class.id, name, effects.parameter(0), effects)
            }
            Some(Behaviour::ReturnArgument) => {
                let arguments = given(method, false, effects);
                give_fitting(method, arguments, effects);
            }
            Some(Behaviour::Keep(place)) => {
                let arguments = given(method, false, effects);
                effects.store_global(*place, arguments);
            }
            Some(Behaviour::Fetch(place)) => {
                let kept = effects.load_global(*place);
                give_fitting(method, kept, effects);
            }
            Some(Behaviour::Call(names)) => {
                let callees = names.iter().flat_map(|name| methods_named(program, name.as_ref()));
                callees.for_each(|callee| call(method, callee, effects));
                throw_declared(method, effects);
            }
            Some(Behaviour::Complete) => follow_declaration(method, effects),
            None => {
                follow_declaration(method, effects);
                let signature = program.signature(program.method(method).descriptor);
                let is_plain = |ty: &TypeId| {
                    let ty = program.innermost_type(*ty);
                    !ty.is_reference() || ty == TypeId::STRING
                };
                if class.role != Role::Jdk
                    || !signature.parameters.iter().chain(&signature.result).all(is_plain)
                {
                    effects.gap(
                        GapKind::Native,
                        program.method_name(method),
                        "it is native, and only its declaration is known",
                    );
                }
            }
        }
        true
    }
}

/// A method's arguments in one variable.
fn given(method: MethodId, with_receiver: bool, effects: &mut Effects) -> Var {
    let (program, all) = (effects.program(), effects.variable());
    let skipped = usize::from(!with_receiver && !program.method(method).is_static());
    for position in skipped..program.parameter_types(method).count() {
        effects.copy(all, effects.parameter(position));
    }
    all
}

/// Returns those of some objects that fit the declared result, or else an array of them.
fn give_fitting(method: MethodId, objects: Var, effects: &mut Effects) {
    let program = effects.program();
    let Some(ty) = program.signature(program.method(method).descriptor).result else { return };
    let fitting = effects.filter(objects, ty);
    effects.give_back(fitting);
    if program.element_type(ty).is_some_and(TypeId::is_reference) {
        let array = effects.existing(ty);
        effects.store(array, Slot::Elements, objects);
        effects.give_back(array);
    }
}

fn call(native: MethodId, callee: MethodId, effects: &mut Effects) {
    let (program, all) = (effects.program(), given(native, true, effects));
    let text = effects.existing(TypeId::STRING);
    effects.copy(all, text);
    let fitting = |ty: TypeId| ty.is_reference().then(|| effects.filter(all, ty));
    let (method, arguments) =
        (program.method(callee), Vec::from_iter(program.parameter_types(callee).map(fitting)));
    let result = match method.name {
        Symbol::CONSTRUCTOR => effects.construct(method.reference(), &arguments[1..]),
        _ if method.is_static() => effects.call(InvokeKind::Static, method.reference(), &arguments),
        _ => effects.call(InvokeKind::Virtual, method.reference(), &arguments),
    };
    give_fitting(native, result, effects);
}

/// Stores a value in a class's static field of this name, if it has one.
pub(crate) fn set_static(class: TypeId, name: &str, value: Var, effects: &mut Effects) {
    let program = effects.program();
    let fields = program.class(class).into_iter().flat_map(|class| class.fields());
    for field in fields.filter(|field| program.text(program.field(*field).name) == name) {
        effects.store_global(Global::Static(field), value);
    }
}

/// Returns an object of the declared type, and throws one of each declared exception.
fn follow_declaration(method: MethodId, effects: &mut Effects) {
    let program = effects.program();
    if let Some(result) = program
        .signature(program.method(method).descriptor)
        .result
        .and_then(|ty| some_object(ty, effects))
    {
        effects.give_back(result);
    }
    throw_declared(method, effects);
}

fn throw_declared(method: MethodId, effects: &mut Effects) {
    for exception in effects.program().declared_exceptions(method) {
        some_object(exception, effects).into_iter().for_each(|exception| effects.throw(exception));
    }
}

/// An object of exactly this type, if there can be one, with elements if it is an array.
fn some_object(ty: TypeId, effects: &mut Effects) -> Option<Var> {
    let program = effects.program();
    let Some(element) = program.element_type(ty) else {
        program.class(ty).filter(|class| class.is_concrete())?;
        let object = effects.allocate(ty);
        fill_fields(object, ty, effects);
        return Some(object);
    };
    let array = effects.existing(ty);
    some_object(element, effects)
        .into_iter()
        .for_each(|element| effects.store(array, Slot::Elements, element));
    Some(array)
}

/// Gives an object what native code sets without a constructor: its names and its classes.
pub fn fill_fields(object: Var, ty: TypeId, effects: &mut Effects) {
    let program = effects.program();
    let is_plain = |ty| matches!(program.innermost_type(ty), TypeId::STRING | TypeId::CLASS);
    let Some(class) = program.class(ty).filter(|_| !is_plain(ty)) else { return };
    for id in program.superclasses(class).flat_map(|class| class.fields()) {
        let field = program.field(id);
        if !field.is_static()
            && is_plain(field.ty)
            && let Some(value) = some_object(field.ty, effects)
        {
            effects.store(object, Slot::Field(id), value);
        }
    }
}
