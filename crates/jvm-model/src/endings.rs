//! What the JVM runs at the end of a life: an object's `finalize` (JLS 12.6), and the program's
//! shutdown hooks and signal handlers.

use wala_callgraph::{Code, Effects, Plugin};
use wala_ir::ssa::Op;
use wala_ir::{Descriptor, InvokeKind, MethodRef, Program, Symbol};

use crate::method_table::MethodTable;

const SHUTDOWN: &str = "java/lang/Shutdown";

pub(crate) struct Endings {
    finalize: Symbol,
    add_hook: MethodRef,
    shut_down: MethodRef,
    handle_signal: MethodTable<()>,
}

impl Endings {
    pub fn new(program: &Program) -> Self {
        Self {
            finalize: program.symbol("finalize"),
            add_hook: program.method_ref(SHUTDOWN, "add", "(IZLjava/lang/Runnable;)V"),
            shut_down: program.method_ref(SHUTDOWN, "shutdown", "()V"),
            handle_signal: MethodTable::new(
                program,
                ["jdk/internal/misc/Signal.handle", "sun/misc/Signal.handle"]
                    .map(|method| (method, ())),
            ),
        }
    }

    /// The finalizer that a constructor's class declares, unless it is empty as `Object`'s is.
    fn finalizer(&self, constructor: &Code) -> Option<MethodRef> {
        let program = constructor.program;
        let class = program.class_of(constructor.method);
        let method = class.declared_method(self.finalize, Descriptor::NOTHING_TO_VOID)?;
        let is_empty = matches!(program.body(method), Ok(Some(body))
            if body.instructions().all(|instruction| instruction.op == Op::Return(None)));
        (!is_empty).then(|| program.method(method).reference())
    }
}

impl Plugin for Endings {
    /// Each call hangs on the code that makes it possible, so other programs pay nothing for it.
    fn method(&self, code: &Code, effects: &mut Effects) {
        let method = code.program.method(code.method);
        if method.name == Symbol::CONSTRUCTOR
            && let Some(finalizer) = self.finalizer(code)
        {
            effects.call(InvokeKind::Virtual, finalizer, &[Some(effects.parameter(0))]);
        } else if method.reference() == self.add_hook {
            effects.call(InvokeKind::Static, self.shut_down, &[]);
        } else if self.handle_signal.get(code.program, code.method).is_some() {
            let dispatch = code.program.method_ref(
                code.program.internal_name(method.class),
                "dispatch",
                "(I)V",
            );
            effects.call(InvokeKind::Static, dispatch, &[]);
        }
    }
}
