//! `scala.Enumeration`, which learns the names of its values by calling their getters reflectively.

use wala_callgraph::{Code, Effects, Interest, Plugin, Purpose, Sighting};
use wala_ir::{Access, InvokeKind, Program, TypeId};

pub(crate) struct ScalaEnumerations {
    enumeration: TypeId,
    value: TypeId,
}

impl ScalaEnumerations {
    pub fn new(program: &Program) -> Self {
        Self {
            enumeration: program.type_named("scala/Enumeration"),
            value: program.type_named("scala/Enumeration$Value"),
        }
    }
}

impl Plugin for ScalaEnumerations {
    fn method(&self, code: &Code, effects: &mut Effects) {
        let method = code.program.method(code.method);
        if method.class == self.enumeration
            && !method.is_static()
            && code.program.text(method.name).ends_with("populateNameMap")
        {
            let (bound, purpose, inputs) =
                (self.enumeration, Purpose::Calls, &[effects.parameter(0)]);
            effects.watch(inputs[0], Interest { tag: 0, bound, purpose, inputs, output: None });
        }
    }

    fn sighted(&self, _: u32, sighting: Sighting, effects: &mut Effects) {
        let (program, Sighting::Instance(ty)) = (effects.program(), sighting) else { return };
        let classes = program.class(ty).into_iter().flat_map(|it| program.supertypes(it));
        let classes = classes.filter(|it| *it != self.enumeration);
        for id in classes.filter_map(|it| program.class(it)).flat_map(|it| it.methods()) {
            let method = program.method(id);
            let signature = program.signature(method.descriptor);
            let is_value = |ty| program.subtype(ty, self.value).is_possible();
            if method.access.contains(Access::PUBLIC)
                && !method.is_static()
                && signature.parameters.is_empty()
                && signature.result.is_some_and(|it| it.is_reference() && is_value(it))
            {
                effects.call(
                    InvokeKind::Virtual,
                    method.reference(),
                    &[Some(effects.parameter(0))],
                );
            }
        }
    }
}
