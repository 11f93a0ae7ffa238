//! The exceptions that the JVM raises by itself.
//!
//! Nearly any code can raise them, so they are not tracked along the call graph: a handler that
//! would catch one has it.

use rustc_hash::FxHashSet;
use wala_callgraph::{Code, Effects, Plugin};
use wala_ir::{Program, Subtype, TypeId};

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
}

impl Exceptions {
    pub fn new(program: &Program) -> Self {
        let types = RAISED_BY_THE_JVM.iter().map(|name| program.type_named(name));
        Self { raised: types.filter(|ty| program.class(*ty).is_some()).collect() }
    }
}

impl Plugin for Exceptions {
    fn method(&self, code: &Code, effects: &mut Effects) {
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
            for &ty in
                self.raised.iter().filter(|ty| code.program.subtype(**ty, class) == Subtype::Yes)
            {
                let exception = effects.existing(ty);
                effects.copy(caught.into(), exception);
            }
        }
        effects.move_to(0);
    }
}
