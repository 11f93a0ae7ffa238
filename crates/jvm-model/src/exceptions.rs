//! The exceptions that the JVM raises by itself.
//!
//! Nearly any code can raise them, so they are not tracked along the call graph: a handler that
//! would catch one has it. The same goes for the failures of class initialisers.

use rustc_hash::FxHashSet;
use wala_callgraph::{Code, Effects, Global, Plugin, Var};
use wala_ir::{MethodRef, Program, Subtype, Symbol, TypeId};

use crate::natives::fill_fields;

const RAISED_BY_THE_JVM: [&str; 22] = [
    "java/lang/AbstractMethodError",
    "java/lang/ArithmeticException",
    "java/lang/ArrayIndexOutOfBoundsException",
    "java/lang/ArrayStoreException",
    "java/lang/BootstrapMethodError",
    "java/lang/ClassCastException",
    "java/lang/ClassFormatError",
    "java/lang/ExceptionInInitializerError",
    "java/lang/IllegalAccessError",
    "java/lang/IllegalMonitorStateException",
    "java/lang/IncompatibleClassChangeError",
    "java/lang/InstantiationError",
    "java/lang/NegativeArraySizeException",
    "java/lang/NoClassDefFoundError",
    "java/lang/NoSuchFieldError",
    "java/lang/NoSuchMethodError",
    "java/lang/NullPointerException",
    "java/lang/OutOfMemoryError",
    "java/lang/StackOverflowError",
    "java/lang/UnsatisfiedLinkError",
    "java/lang/UnsupportedClassVersionError",
    "java/lang/VerifyError",
];

pub(crate) struct Exceptions {
    raised: Vec<TypeId>,
    error: TypeId,
    wrap_failure: MethodRef,
    /// What class initialisers throw.
    failures: Global,
    /// An object of each class that is raised.
    objects: Global,
}

impl Exceptions {
    pub fn new(program: &Program) -> Self {
        let types = RAISED_BY_THE_JVM.iter().map(|name| program.type_named(name));
        Self {
            raised: types.filter(|ty| program.class(*ty).is_some()).collect(),
            error: program.type_named("java/lang/Error"),
            wrap_failure: program.method_ref(
                "java/lang/ExceptionInInitializerError",
                "<init>",
                "(Ljava/lang/Throwable;)V",
            ),
            failures: Global::Named(program.symbol("failures of class initialisers")),
            objects: Global::Named(program.symbol("own exceptions")),
        }
    }

    /// What a handler for `class` catches of these.
    fn raise(&self, class: TypeId, caught: Var, effects: &mut Effects) {
        let program = effects.program();
        if self.raised.iter().any(|ty| program.subtype(*ty, class) == Subtype::Yes) {
            let all = effects.load_global(self.objects);
            let fitting = effects.filter(all, class);
            effects.copy(caught, fitting);
        }
        // An initialiser's `Error` is not wrapped.
        if class == TypeId::THROWABLE || program.subtype(class, self.error) == Subtype::Yes {
            let failures = effects.load_global(self.failures);
            let errors = effects
                .filter(failures, if class == TypeId::THROWABLE { self.error } else { class });
            effects.copy(caught, errors);
        }
    }
}

impl Plugin for Exceptions {
    fn start(&self, effects: &mut Effects) {
        self.raise(TypeId::THROWABLE, effects.thrown(), effects);
        for &ty in &self.raised {
            let exception = if ty == self.wrap_failure.class {
                let failures = effects.load_global(self.failures);
                effects.construct(self.wrap_failure, &[Some(failures)])
            } else {
                effects.existing(ty)
            };
            fill_fields(exception, ty, effects);
            effects.store_global(self.objects, exception);
        }
    }

    fn method(&self, code: &Code, effects: &mut Effects) {
        if code.program.method(code.method).name == Symbol::INITIALISER {
            effects.store_global(self.failures, effects.thrown());
        }
        let body = code.body;
        let mut seen = FxHashSet::default();
        for handler in body.handler_lists().iter().flatten() {
            // A handler for everything is a `finally`, which only throws its exception again.
            let Some(class) = handler.class.filter(|class| seen.insert((*class, handler.block)))
            else {
                continue;
            };
            let catch = &body.instructions_of(body.block(handler.block))[0];
            let Some(caught) = catch.result else { continue };
            effects.move_to(catch.offset);
            self.raise(class, caught.into(), effects);
        }
    }
}
