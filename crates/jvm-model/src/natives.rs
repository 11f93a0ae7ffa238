//! Native methods that have no plug-in of their own, as `data/natives.toml` describes them.

use std::collections::BTreeMap;

use serde::Deserialize;
use wala_callgraph::{Effects, GapKind, Global, Plugin, Slot, Var};
use wala_ir::{MethodId, Program, Role, TypeId};

use crate::method_table::MethodTable;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct File {
    complete: Vec<String>,
    modelled_at_calls: Vec<String>,
    return_receiver: Vec<String>,
    fill_first_argument: Vec<String>,
    set_static: BTreeMap<String, String>,
}

#[derive(Clone)]
enum Behaviour {
    Complete,
    Throw,
    ReturnReceiver,
    FillFirstArgument,
    SetStatic(String),
}

pub(crate) struct Natives {
    behaviours: MethodTable<Behaviour>,
}

impl Natives {
    pub fn new(program: &Program) -> Self {
        let file: File = toml::from_str(include_str!("../data/natives.toml"))
            .expect("the built-in list is valid");
        let lists = [
            (file.complete, Behaviour::Complete),
            (file.modelled_at_calls, Behaviour::Throw),
            (file.return_receiver, Behaviour::ReturnReceiver),
            (file.fill_first_argument, Behaviour::FillFirstArgument),
        ];
        let listed = lists.into_iter().flat_map(|(methods, behaviour)| {
            methods.into_iter().map(move |method| (method, behaviour.clone()))
        });
        let setters = file
            .set_static
            .into_iter()
            .map(|(method, field)| (method, Behaviour::SetStatic(field)));
        Self { behaviours: MethodTable::new(program, listed.chain(setters)) }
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
pub(crate) fn fill_fields(object: Var, ty: TypeId, effects: &mut Effects) {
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
