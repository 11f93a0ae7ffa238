//! Methods that return what they are given. Each is modelled at the call, so that one caller does
//! not get back what another has passed. That keeps few the classes and names that reach
//! reflection.

use wala_callgraph::{Effects, Handling, Invocation, Literal, Plugin};
use wala_ir::{Program, TypeId};

use crate::method_table::MethodTable;

pub(crate) struct PassThrough {
    /// The position of the argument, the receiver first.
    methods: MethodTable<usize>,
}

impl PassThrough {
    pub fn new(program: &Program) -> Self {
        let methods = [
            ("java/lang/Class.asSubclass", 0),
            ("java/lang/Class.cast", 1),
            ("java/lang/String.intern", 0),
            ("java/util/Objects.requireNonNull", 0),
        ];
        Self { methods: MethodTable::new(program, methods) }
    }
}

impl Plugin for PassThrough {
    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        let code = call.code;
        let position = self.methods.get(code.program, call.method);
        let Some((&value, result)) =
            position.and_then(|it| call.arguments.get(*it)).zip(call.result)
        else {
            return Handling::Normal;
        };
        let ty = match (position, code.literal(call.arguments[0])) {
            (Some(1), Some(Literal::Class(ty))) => ty,
            _ => TypeId::OBJECT,
        };
        let passed = effects.filter(value.into(), ty);
        effects.copy(result, passed);
        Handling::ResultModelled
    }
}
