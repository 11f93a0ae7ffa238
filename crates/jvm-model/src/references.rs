//! Weak, soft and phantom references, which the garbage collector puts on their queues.

use wala_callgraph::{Code, Effects, Plugin, Slot};
use wala_ir::{FieldRef, InvokeKind, MethodId, MethodRef, Program, TypeId};

const REFERENCE: &str = "java/lang/ref/Reference";

pub(crate) struct References {
    with_queue: MethodRef,
    enqueue: MethodRef,
    /// Native since JDK 26.
    get: MethodRef,
}

impl References {
    pub fn new(program: &Program) -> Self {
        Self {
            with_queue: program.method_ref(
                REFERENCE,
                "<init>",
                "(Ljava/lang/Object;Ljava/lang/ref/ReferenceQueue;)V",
            ),
            enqueue: program.method_ref(
                "java/lang/ref/ReferenceQueue",
                "enqueue",
                "(Ljava/lang/ref/Reference;)Z",
            ),
            get: program.method_ref(REFERENCE, "get0", "()Ljava/lang/Object;"),
        }
    }
}

impl Plugin for References {
    fn method(&self, code: &Code, effects: &mut Effects) {
        if code.program.method(code.method).reference() == self.with_queue {
            let (reference, queue) = (effects.parameter(0), effects.parameter(2));
            effects.call(InvokeKind::Virtual, self.enqueue, &[Some(queue), Some(reference)]);
        }
    }

    fn native(&self, method: MethodId, effects: &mut Effects) -> bool {
        let program = effects.program();
        if program.method(method).reference() != self.get {
            return false;
        }
        let referent = FieldRef {
            class: self.get.class,
            name: program.symbol("referent"),
            ty: TypeId::OBJECT,
        };
        let Some(referent) = program.resolve_field(referent) else { return false };
        let referent = effects.load(effects.parameter(0), Slot::Field(referent));
        effects.give_back(referent);
        true
    }
}
