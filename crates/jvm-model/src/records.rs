//! A record's generated `toString`, `hashCode` and `equals`, which call the same method on each
//! component (`java.lang.runtime.ObjectMethods`).

use wala_callgraph::{DynamicCall, Effects, Plugin, Slot};
use wala_ir::ssa::{Constant, Handle};
use wala_ir::{InvokeKind, MethodRef, Program, TypeId};

use crate::concatenation::on_receiver_type;

pub(crate) struct Records {
    factory: TypeId,
    methods: [MethodRef; 3],
}

impl Records {
    pub fn new(program: &Program) -> Self {
        let methods = [
            ("toString", "()Ljava/lang/String;"),
            ("hashCode", "()I"),
            ("equals", "(Ljava/lang/Object;)Z"),
        ];
        Self {
            factory: program.type_named("java/lang/runtime/ObjectMethods"),
            methods: methods
                .map(|(name, descriptor)| program.method_ref("java/lang/Object", name, descriptor)),
        }
    }
}

impl Plugin for Records {
    fn dynamic_call(&self, call: &DynamicCall, effects: &mut Effects) -> bool {
        let method = self.methods.iter().find(|method| method.name == call.name);
        let Some(&method) = method.filter(|_| call.bootstrap.method.class == self.factory) else {
            return false;
        };
        let program = call.code.program;
        for argument in &call.bootstrap.arguments {
            let Constant::MethodHandle(Handle::Field(_, component)) = argument else { continue };
            let Some(field) =
                program.resolve_field(*component).filter(|_| component.ty.is_reference())
            else {
                continue;
            };
            let records = call.arguments.iter().map(|record| call.code.var(*record));
            let components: Vec<_> =
                records.map(|record| Some(effects.load(record?, Slot::Field(field)))).collect();
            effects.call(
                InvokeKind::Virtual,
                on_receiver_type(program, method, component.ty),
                &components,
            );
        }
        if let Some(result) = call.result {
            let text = effects.existing(TypeId::STRING);
            effects.copy(result, text);
        }
        true
    }
}
