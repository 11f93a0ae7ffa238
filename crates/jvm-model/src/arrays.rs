//! Copies and reflective arrays: `clone`, `System.arraycopy`, `Arrays.copyOf` and `reflect.Array`.
//!
//! Each is modelled at the call, so that one caller's elements do not reach another's array.
//!
//! A reflective array has an exact type where the code beside the call shows it: a class literal,
//! or the class of another array. Any other is an array of unknown type, which passes every array
//! cast. Following `Class` objects instead would make an array of each of thousands of classes.

use wala_callgraph::{
    Code, Effects, Handling, Interest, Invocation, Literal, Plugin, Purpose, Sighting, Slot, Var,
};
use wala_ir::ssa::{Op, Value};
use wala_ir::{Program, TypeId};

use crate::lambdas::BOXES;
use crate::method_table::MethodTable;

#[derive(Clone, Copy)]
enum Operation {
    Clone,
    CopyInto,
    CopyOf,
    NewInstance,
    Get,
    Set,
}

pub(crate) struct Arrays {
    operations: MethodTable<Operation>,
}

impl Arrays {
    pub fn new(program: &Program) -> Self {
        let operations = [
            ("java/lang/Object.clone", Operation::Clone),
            ("java/lang/System.arraycopy", Operation::CopyInto),
            ("java/util/Arrays.copyOf", Operation::CopyOf),
            ("java/util/Arrays.copyOfRange", Operation::CopyOf),
            ("java/lang/reflect/Array.newInstance", Operation::NewInstance),
            ("java/lang/reflect/Array.get", Operation::Get),
            ("java/lang/reflect/Array.set", Operation::Set),
        ];
        Self { operations: MethodTable::new(program, operations) }
    }
}

fn copy_elements(from: Var, to: Var, effects: &mut Effects) {
    let elements = effects.load(from, Slot::Elements);
    effects.store(to, Slot::Elements, elements);
}

/// The receiver of the call that computes `value`, if it is of a JDK method with this name.
fn receiver_of(code: &Code, value: Value, names: &[&str]) -> Option<Value> {
    let Op::Invoke { method, arguments, .. } = code.definition(value)? else { return None };
    let method = code.program.method(code.program.resolve_method(*method)?);
    let is_named = matches!(method.class, TypeId::OBJECT | TypeId::CLASS)
        && names.contains(&code.program.text(method.name));
    arguments.first().copied().filter(|_| is_named)
}

/// Gives `result` an array of the type of each array in `model`.
fn make_like(model: Value, result: Var, effects: &mut Effects) {
    let interest = Interest {
        tag: 0,
        bound: TypeId::OBJECT_ARRAY,
        purpose: Purpose::Flows,
        inputs: &[],
        output: Some(result),
    };
    effects.watch(model.into(), interest);
}

fn make(ty: TypeId, result: Var, effects: &mut Effects) {
    let array = effects.existing(ty);
    effects.copy(result, array);
}

/// Gives `result` an array whose class is `class`.
fn make_of_class(code: &Code, class: Value, result: Var, effects: &mut Effects) {
    match (code.literal(class), receiver_of(code, class, &["getClass"])) {
        (Some(Literal::Class(ty)), _) if code.program.element_type(ty).is_some() => {
            make(ty, result, effects)
        }
        (_, Some(model)) => make_like(model, result, effects),
        _ => make(TypeId::UNKNOWN_ARRAY, result, effects),
    }
}

/// Gives `result` an array whose elements' class is `element`.
fn make_of_element(code: &Code, element: Value, result: Var, effects: &mut Effects) {
    let program = code.program;
    let holds_references = |array: &Value| {
        code.static_type(*array)
            .and_then(|ty| program.element_type(ty))
            .is_some_and(TypeId::is_reference)
    };
    let class = receiver_of(code, element, &["getComponentType", "componentType"]);
    let model =
        class.and_then(|class| receiver_of(code, class, &["getClass"])).filter(holds_references);
    match (code.literal(element), model) {
        (Some(Literal::Class(ty)), _) => make(program.array_of(ty), result, effects),
        (_, Some(model)) => make_like(model, result, effects),
        _ => make(TypeId::UNKNOWN_ARRAY, result, effects),
    }
}

impl Plugin for Arrays {
    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        let code = call.code;
        let Some(operation) = self.operations.get(code.program, call.method) else {
            return Handling::Normal;
        };
        let first_type = code.program.signature(call.reference.descriptor).parameters.first();
        match (operation, call.arguments, call.result) {
            // One abstract object stands for the original and its copy. An override may run too.
            (Operation::Clone, &[original], Some(copy)) => {
                let cloneable = effects.filter(original.into(), TypeId::CLONEABLE);
                effects.copy(copy, cloneable);
                return Handling::Normal;
            }
            (Operation::CopyInto, &[from, _, to, _, _], _) => {
                copy_elements(from.into(), to.into(), effects)
            }
            (Operation::CopyOf, &[original, .., last], Some(copy))
                if first_type == Some(&TypeId::OBJECT_ARRAY) =>
            {
                match code.var(last) {
                    Some(_) => make_of_class(code, last, copy, effects),
                    None => make_like(original, copy, effects),
                }
                copy_elements(original.into(), copy, effects);
            }
            (Operation::NewInstance, &[element, length], Some(array))
                if code.var(length).is_none() =>
            {
                make_of_element(code, element, array, effects);
            }
            // The number of lengths is not known, so one array stands for every level.
            (Operation::NewInstance, _, Some(array)) => {
                make(TypeId::UNKNOWN_ARRAY, array, effects);
                effects.store(array, Slot::Elements, array);
            }
            (Operation::Get, &[array, _], Some(result)) => {
                let element = effects.load(array.into(), Slot::Elements);
                effects.copy(result, element);
                BOXES
                    .iter()
                    .for_each(|class| make(code.program.type_named(class), result, effects));
            }
            (Operation::Set, &[array, _, value], _) => {
                effects.store(array.into(), Slot::Elements, value.into())
            }
            _ => return Handling::Normal,
        }
        Handling::Modelled
    }

    fn sighted(&self, _: u32, sighting: Sighting, effects: &mut Effects) {
        if let Sighting::Instance(ty) = sighting {
            let array = effects.existing(ty);
            effects.give_back(array);
        }
    }
}
