//! `Class.forName` of a string literal: it initialises the class, and returns its `Class` object.

use wala_callgraph::{
    Effects, GapKind, Handling, Interest, Invocation, Literal, Plugin, Purpose, Sighting,
};
use wala_ir::ssa::{Constant, Op};
use wala_ir::{InvokeKind, Program, TypeId};

use crate::Reflection;
use crate::method_table::MethodTable;

/// The watches' tags.
const LOAD: u32 = 0;
const LOAD_AND_INITIALISE: u32 = 1;
/// Added to either if the name stands at the call. Only then is it surely meant as a class's.
const AT_THE_CALL: u32 = 2;

pub(crate) struct ForName {
    methods: MethodTable<()>,
    reflection: Reflection,
}

impl ForName {
    pub fn new(program: &Program, reflection: Reflection) -> Self {
        Self { methods: MethodTable::new(program, [("java/lang/Class.forName", ())]), reflection }
    }
}

fn unknown_class(cause: &str, effects: &mut Effects) -> wala_callgraph::Var {
    effects.gap(GapKind::Reflection, "java.lang.Class.forName".to_owned(), cause);
    effects.existing(TypeId::CLASS)
}

impl Plugin for ForName {
    fn keeps_string(&self, program: &Program, text: &str) -> bool {
        self.reflection != Reflection::Off
            && !text.contains(['/', ' '])
            && program.class_path().find(&text.replace('.', "/")).is_some()
    }

    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        let code = call.code;
        let Some(result) = self.methods.get(code.program, call.method).and(call.result) else {
            return Handling::Normal;
        };
        // One overload calls another; its own callers have been dealt with.
        if self.methods.get(code.program, code.method).is_some() {
            return Handling::Normal;
        }
        let (name, tag) = match *call.arguments {
            [name] => (name, LOAD_AND_INITIALISE),
            [_module, name] => (name, LOAD),
            [name, initialise, ..] => match code.definition(initialise) {
                Some(Op::Constant(Constant::Int(0))) => (name, LOAD),
                _ => (name, LOAD_AND_INITIALISE),
            },
            [] => return Handling::Normal,
        };
        if let [_, _, loader, ..] = *call.arguments {
            let load = code.program.method_ref(
                "java/lang/ClassLoader",
                "loadClass",
                "(Ljava/lang/String;)Ljava/lang/Class;",
            );
            // The literal itself would get into the loader's tables, and from there everywhere.
            let some_name = effects.existing(TypeId::STRING);
            effects.call(InvokeKind::Virtual, load, &[code.var(loader), Some(some_name)]);
        }
        if self.reflection == Reflection::Off {
            let class = unknown_class("reflection is off", effects);
            effects.copy(result, class);
        } else {
            let interest = Interest {
                tag: tag | code.literal(name).map_or(0, |_| AT_THE_CALL),
                bound: TypeId::STRING,
                purpose: Purpose::Calls,
                inputs: &[],
                output: Some(result),
            };
            effects.watch_value(code, name, interest);
        }
        Handling::ResultModelled
    }

    fn sighted(&self, tag: u32, sighting: Sighting, effects: &mut Effects) {
        let program = effects.program();
        let class = match sighting {
            Sighting::Literal(Literal::String(name))
                if tag & AT_THE_CALL != 0 || self.keeps_string(program, program.text(name)) =>
            {
                let ty = program.type_named(&program.text(name).replace('.', "/"));
                effects.report_missing(ty);
                if tag & LOAD_AND_INITIALISE != 0 {
                    effects.initialise(ty);
                }
                effects.literal(Literal::Class(ty))
            }
            _ => unknown_class(
                "the name is not a literal that names a class on the class path",
                effects,
            ),
        };
        effects.give_back(class);
    }
}
