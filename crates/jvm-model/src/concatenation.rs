//! String concatenation through `invokedynamic`, which calls `toString` on each object.

use wala_callgraph::{DynamicCall, Effects, Plugin};
use wala_ir::{InvokeKind, MethodRef, Program, TypeId};

pub(crate) const FACTORY: &str = "java/lang/invoke/StringConcatFactory";

pub(crate) struct Concatenation {
    factory: TypeId,
}

impl Concatenation {
    pub fn new(program: &Program) -> Self {
        Self { factory: program.type_named(FACTORY) }
    }
}

impl Plugin for Concatenation {
    fn dynamic_call(&self, call: &DynamicCall, effects: &mut Effects) -> bool {
        if call.bootstrap.method.class != self.factory {
            return false;
        }
        call_to_string(call, effects);
        let joined = effects.existing(TypeId::STRING);
        call.result.into_iter().for_each(|result| effects.copy(result, joined));
        true
    }
}

pub(crate) fn call_to_string(call: &DynamicCall, effects: &mut Effects) {
    let program = call.code.program;
    for (argument, &class) in
        call.arguments.iter().zip(&program.signature(call.descriptor).parameters)
    {
        if class.is_reference() && class != TypeId::STRING {
            let method = program.method_ref("java/lang/Object", "toString", "()Ljava/lang/String;");
            let method = on_receiver_type(program, method, class);
            effects.call(InvokeKind::Virtual, method, &[call.code.var(*argument)]);
        }
    }
}

/// A method of `Object`, as a call on a `receiver` would name it. That narrows the targets of the
/// algorithms that go by types.
pub(crate) fn on_receiver_type(
    program: &Program,
    method: MethodRef,
    receiver: TypeId,
) -> MethodRef {
    if program.class(receiver).is_some() { MethodRef { class: receiver, ..method } } else { method }
}
