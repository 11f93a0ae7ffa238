//! `Class` objects: which one an object has, how they lead to each other, and an enum's constants.

use wala_callgraph::{
    Code, Effects, GapKind, Handling, Interest, Invocation, Literal, Plugin, Purpose, Sighting, Var,
};
use wala_ir::{Access, InvokeKind, MethodId, MethodRef, Program, TypeId};

use crate::method_table::MethodTable;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Question {
    ClassOf,
    ComponentType,
    Superclass,
    EnumConstants,
}

pub(crate) struct ClassObjects {
    questions: MethodTable<Question>,
}

impl ClassObjects {
    pub fn new(program: &Program) -> Self {
        let questions = [
            ("java/lang/Object.getClass", Question::ClassOf),
            ("java/lang/Class.getComponentType", Question::ComponentType),
            ("java/lang/Class.componentType", Question::ComponentType),
            ("java/lang/Class.getSuperclass", Question::Superclass),
            // `Enum.valueOf`, `EnumSet`, `EnumMap` and `getEnumConstants` all come down to this.
            ("java/lang/Class.getEnumConstantsShared", Question::EnumConstants),
        ];
        Self { questions: MethodTable::new(program, questions) }
    }

    /// Answers for the whole method, rather than at each call.
    fn answer(&self, method: MethodId, effects: &mut Effects) -> bool {
        let question = self.questions.get(effects.program(), method).copied();
        let Some(question) = question.filter(|question| *question != Question::ClassOf) else {
            return false;
        };
        let output = effects.variable();
        effects.give_back(output);
        let interest = Interest {
            tag: question as u32,
            bound: TypeId::CLASS,
            purpose: Purpose::Calls,
            inputs: &[],
            output: Some(output),
        };
        effects.watch(effects.parameter(0), interest);
        true
    }
}

impl Plugin for ClassObjects {
    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        match (self.questions.get(call.code.program, call.method), call.arguments, call.result) {
            (Some(Question::ClassOf), &[object], Some(result)) => {
                let class = effects.class_of(object.into());
                effects.copy(result, class);
            }
            _ => return Handling::Normal,
        }
        Handling::ResultModelled
    }

    fn native(&self, method: MethodId, effects: &mut Effects) -> bool {
        self.answer(method, effects)
    }

    fn method(&self, code: &Code, effects: &mut Effects) {
        self.answer(code.method, effects);
    }

    fn sighted(&self, tag: u32, sighting: Sighting, effects: &mut Effects) {
        let program = effects.program();
        let is_vague = sighting == Sighting::Literal(Literal::Class(TypeId::UNKNOWN_ARRAY))
            && tag == Question::ComponentType as u32;
        let (Sighting::Literal(Literal::Class(ty)), false) = (sighting, is_vague) else {
            if tag == Question::EnumConstants as u32 {
                let cause = "the enum whose constants it lists is not known";
                return effects.gap(
                    GapKind::Reflection,
                    "java.lang.Class.getEnumConstants".to_owned(),
                    cause,
                );
            }
            let unknown = effects.existing(TypeId::CLASS);
            return effects.give_back(unknown);
        };
        let class = program.class(ty).filter(|class| !class.is_interface());
        let answer = if tag == Question::ComponentType as u32 {
            program.element_type(ty).map(|element| effects.literal(Literal::Class(element)))
        } else if tag == Question::Superclass as u32 {
            let above = class
                .and_then(|class| class.superclass)
                .or(program.element_type(ty).map(|_| TypeId::OBJECT));
            above.map(|above| effects.literal(Literal::Class(above)))
        } else {
            enum_constants(ty, effects)
        };
        answer.into_iter().for_each(|answer| effects.give_back(answer));
    }
}

/// Calls an enum's `values`.
pub(crate) fn enum_constants(ty: TypeId, effects: &mut Effects) -> Option<Var> {
    let program = effects.program();
    let class = program.class(ty).filter(|class| class.access.contains(Access::ENUM))?;
    let descriptor = program.descriptor(&format!("()[{}", program.type_descriptor(ty))).ok()?;
    let values = MethodRef { class: ty, name: program.symbol("values"), descriptor };
    class.declared_method(values.name, descriptor)?;
    Some(effects.call(InvokeKind::Static, values, &[]))
}
