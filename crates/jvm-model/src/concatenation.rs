//! String concatenation through `invokedynamic`, which calls `toString` on each object.

use wala_callgraph::{DynamicCall, Effects, Plugin};
use wala_ir::{InvokeKind, MethodRef, Program, TypeId};

pub(crate) struct Concatenation {
    factory: TypeId,
    to_string: MethodRef,
}

impl Concatenation {
    pub fn new(program: &Program) -> Self {
        Self {
            factory: program.type_named("java/lang/invoke/StringConcatFactory"),
            to_string: program.method_ref("java/lang/Object", "toString", "()Ljava/lang/String;"),
        }
    }
}

impl Plugin for Concatenation {
    fn dynamic_call(&self, call: &DynamicCall, effects: &mut Effects) -> bool {
        if call.bootstrap.method.class != self.factory {
            return false;
        }
        let types = &call.code.program.signature(call.descriptor).parameters;
        for (argument, &class) in call.arguments.iter().zip(types) {
            if class.is_reference() && class != TypeId::STRING {
                effects.call(
                    InvokeKind::Virtual,
                    on_receiver_type(effects.program(), self.to_string, class),
                    &[call.code.var(*argument)],
                );
            }
        }
        let joined = effects.existing(TypeId::STRING);
        call.result.into_iter().for_each(|result| effects.copy(result, joined));
        true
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
