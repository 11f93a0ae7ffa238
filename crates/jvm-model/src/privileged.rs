//! `AccessController.doPrivileged`, which is native before JDK 12.

use wala_callgraph::Plugin;
use wala_ir::ssa::{Body, Builder, Handler, Op};
use wala_ir::{InvokeKind, MethodId, Program, TypeId};

use crate::method_table::MethodTable;

pub(crate) struct Privileged {
    methods: MethodTable<()>,
}

impl Privileged {
    pub fn new(program: &Program) -> Self {
        Self {
            methods: MethodTable::new(
                program,
                [("java/security/AccessController.doPrivileged", ())],
            ),
        }
    }
}

impl Plugin for Privileged {
    /// `return action.run();`, with a checked exception wrapped.
    fn body(&self, program: &Program, method: MethodId) -> Option<Body> {
        if !program.method(method).is_native() {
            return None;
        }
        self.methods.get(program, method)?;
        let parameters: Vec<_> = program.parameter_types(method).collect();
        let action = program.internal_name(*parameters.first()?);
        let body = Builder::build(program, &parameters, Some(TypeId::OBJECT), |builder| {
            let (unchecked, checked) = (builder.block(), builder.block());
            if action == "java/security/PrivilegedExceptionAction" {
                let handler =
                    |class, block| Handler { class: Some(program.type_named(class)), block };
                builder.set_handlers(&[
                    handler("java/lang/RuntimeException", unchecked),
                    handler("java/lang/Exception", checked),
                ]);
            }
            let run = program.method_ref(action, "run", "()Ljava/lang/Object;");
            let result = builder.call(InvokeKind::Interface, run, &[builder.parameter(0)]);
            builder.set_handlers(&[]);
            builder.emit(Op::Return(result));

            builder.enter(unchecked);
            let exception = builder.value(Op::Catch);
            builder.emit(Op::Throw(exception));

            builder.enter(checked);
            let exception = builder.value(Op::Catch);
            let wrap = program.method_ref(
                "java/security/PrivilegedActionException",
                "<init>",
                "(Ljava/lang/Exception;)V",
            );
            let wrapped = builder.construct(wrap, &[exception]);
            builder.emit(Op::Throw(wrapped));
        });
        body.ok()
    }
}
