//! Switches on patterns and on enums (`java.lang.runtime.SwitchBootstraps`). They only pick a case.

use wala_callgraph::{DynamicCall, Effects, Plugin};
use wala_ir::{Program, TypeId};

pub(crate) struct Switches {
    factory: TypeId,
}

impl Switches {
    pub fn new(program: &Program) -> Self {
        Self { factory: program.type_named("java/lang/runtime/SwitchBootstraps") }
    }
}

impl Plugin for Switches {
    fn dynamic_call(&self, call: &DynamicCall, _: &mut Effects) -> bool {
        call.bootstrap.method.class == self.factory
    }
}
