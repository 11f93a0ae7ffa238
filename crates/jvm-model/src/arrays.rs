//! Copies and reflective arrays: `clone`, `System.arraycopy`, `Arrays.copyOf` and `reflect.Array`.
//!
//! Each is modelled at the call, so that one caller's elements do not reach another's array.

use wala_callgraph::{
    Effects, GapKind, Handling, Interest, Invocation, Literal, Plugin, Purpose, Sighting, Slot, Var,
};
use wala_ir::{Program, TypeId};

use crate::method_table::MethodTable;

/// Code can make an array of its own result's class for ever. Deeper ones are taken as `Object[]`.
const MAX_DIMENSIONS: usize = 4;

/// The watches' tags.
const LIKE_THIS_ARRAY: u32 = 0;
const OF_THIS_CLASS: u32 = 1;
const OF_THIS_ELEMENT: u32 = 2;
const NESTED_OF_THIS_ELEMENT: u32 = 3;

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

impl Plugin for Arrays {
    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        let (code, program) = (call.code, call.code.program);
        let Some(operation) = self.operations.get(program, call.method) else {
            return Handling::Normal;
        };
        let interest = |tag, bound| Interest {
            tag,
            bound,
            purpose: Purpose::Flows,
            inputs: &[],
            output: call.result,
        };
        let types = &*program.signature(call.reference.descriptor).parameters;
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
                if types[0] == TypeId::OBJECT_ARRAY =>
            {
                match code.var(last) {
                    Some(_) => {
                        effects.watch_value(code, last, interest(OF_THIS_CLASS, TypeId::CLASS))
                    }
                    None => effects
                        .watch(original.into(), interest(LIKE_THIS_ARRAY, TypeId::OBJECT_ARRAY)),
                }
                copy_elements(original.into(), copy, effects);
            }
            (Operation::NewInstance, &[element, lengths], Some(_)) => {
                let tag = if code.var(lengths).is_some() {
                    NESTED_OF_THIS_ELEMENT
                } else {
                    OF_THIS_ELEMENT
                };
                effects.watch_value(code, element, interest(tag, TypeId::CLASS));
            }
            (Operation::Get, &[array, _], Some(result)) => {
                let element = effects.load(array.into(), Slot::Elements);
                effects.copy(result, element);
            }
            (Operation::Set, &[array, _, value], _) => {
                effects.store(array.into(), Slot::Elements, value.into())
            }
            _ => return Handling::Normal,
        }
        Handling::Modelled
    }

    fn sighted(&self, tag: u32, sighting: Sighting, effects: &mut Effects) {
        let program = effects.program();
        let array_of = |element: TypeId| {
            let depth =
                std::iter::successors(Some(element), |ty| program.element_type(*ty)).count();
            if depth > MAX_DIMENSIONS { TypeId::OBJECT_ARRAY } else { program.array_of(element) }
        };
        let types = match (tag, sighting) {
            (LIKE_THIS_ARRAY, Sighting::Instance(ty)) => vec![ty],
            (OF_THIS_CLASS, Sighting::Literal(Literal::Class(ty))) => {
                Vec::from_iter(program.element_type(ty).map(|_| ty))
            }
            (OF_THIS_ELEMENT, Sighting::Literal(Literal::Class(ty))) => vec![array_of(ty)],
            // The number of lengths is not known, so any level may be the outermost.
            (NESTED_OF_THIS_ELEMENT, Sighting::Literal(Literal::Class(ty))) => {
                std::iter::successors(Some(array_of(ty)), |ty| Some(array_of(*ty)))
                    .take(MAX_DIMENSIONS)
                    .collect()
            }
            _ => {
                let cause = "the class of the array that it makes is not known, and is taken to be Object[]";
                effects.gap(
                    GapKind::Reflection,
                    "java.lang.reflect.Array.newInstance".to_owned(),
                    cause,
                );
                vec![TypeId::OBJECT_ARRAY]
            }
        };
        let mut inner = None;
        for ty in types {
            let array = effects.existing(ty);
            effects.give_back(array);
            inner
                .replace(array)
                .into_iter()
                .for_each(|inner| effects.store(array, Slot::Elements, inner));
        }
    }
}
