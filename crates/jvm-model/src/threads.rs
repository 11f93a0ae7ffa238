//! Platform threads: what the JVM runs once one is started, and which is the current one.

use wala_callgraph::{Code, Effects, Global, Plugin};
use wala_ir::ssa::{Body, Builder, Handler, Op};
use wala_ir::{InvokeKind, MethodId, MethodRef, Program, TypeId};

use crate::method_table::MethodTable;

const THREAD: &str = "java/lang/Thread";
const GROUP: &str = "java/lang/ThreadGroup";

pub(crate) struct Threads {
    start: MethodRef,
    current: MethodTable<()>,
    /// Every thread that has been started.
    started: Global,
}

impl Threads {
    pub fn new(program: &Program) -> Self {
        let current = ["java/lang/Thread.currentThread", "java/lang/Thread.currentCarrierThread"];
        Self {
            start: program.method_ref(THREAD, "start0", "()V"),
            current: MethodTable::new(program, current.map(|method| (method, ()))),
            started: Global::Named(program.symbol("started threads")),
        }
    }
}

impl Plugin for Threads {
    /// An exception that leaves `main` goes to the main thread's handler.
    fn start(&self, effects: &mut Effects) {
        let program = effects.program();
        let dispatch =
            program.method_ref(THREAD, "dispatchUncaughtException", "(Ljava/lang/Throwable;)V");
        if program.resolve_method(dispatch).is_some() {
            let current = program.method_ref(THREAD, "currentThread", "()Ljava/lang/Thread;");
            let thread = effects.call(InvokeKind::Static, current, &[]);
            effects.call(InvokeKind::Virtual, dispatch, &[Some(thread), Some(effects.thrown())]);
        }
    }

    /// `try { run(); } catch (Throwable e) { dispatchUncaughtException(e); } exit();`
    fn body(&self, program: &Program, method: MethodId) -> Option<Body> {
        let declared = program.method(method);
        if declared.reference() != self.start || declared.is_static() {
            return None;
        }
        let call = |builder: &mut Builder, name, descriptor, arguments: &[_]| {
            let method = program.method_ref(THREAD, name, descriptor);
            if program.resolve_method(method).is_some() {
                builder.call(InvokeKind::Virtual, method, arguments);
            }
        };
        let body = Builder::build(program, &[self.start.class], None, |builder| {
            let (thread, failed, done) = (builder.parameter(0), builder.block(), builder.block());
            builder.set_handlers(&[Handler { class: Some(TypeId::THROWABLE), block: failed }]);
            call(builder, "run", "()V", &[thread]);
            builder.set_handlers(&[]);
            builder.goto(done);
            builder.enter(failed);
            let exception = builder.value(Op::Catch);
            call(
                builder,
                "dispatchUncaughtException",
                "(Ljava/lang/Throwable;)V",
                &[thread, exception],
            );
            builder.enter(done);
            call(builder, "exit", "()V", &[thread]);
            builder.emit(Op::Return(None));
        });
        body.ok()
    }

    fn method(&self, code: &Code, effects: &mut Effects) {
        if code.program.method(code.method).reference() == self.start {
            effects.store_global(self.started, effects.parameter(0));
        }
    }

    fn native(&self, method: MethodId, effects: &mut Effects) -> bool {
        let program = effects.program();
        if self.current.get(program, method).is_none() {
            return false;
        }
        // The JVM makes the main thread and its group with these constructors.
        let name = Some(effects.existing(TypeId::STRING));
        let group = Some(effects.construct(program.method_ref(GROUP, "<init>", "()V"), &[]));
        let constructor =
            program.method_ref(THREAD, "<init>", "(Ljava/lang/ThreadGroup;Ljava/lang/String;)V");
        for thread in
            [effects.construct(constructor, &[group, name]), effects.load_global(self.started)]
        {
            effects.give_back(thread);
        }
        true
    }
}
