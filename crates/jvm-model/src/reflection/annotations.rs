//! Annotations as objects. Each interface has one, of a class `Interface$$Annotation`, whose methods
//! give the values that it has anywhere among the classes in use.

use wala_callgraph::{Code, Effects, Global, Handling, Invocation, Literal, Slot, Var};
use wala_ir::{Element, FieldRef, MethodId, MethodRef, Role, TypeId};

use super::question::{Asker, Question, yield_to};
use super::resolver::{Told, View};
use crate::class_objects::enum_constants;
use crate::stubs::{self, Stub};

pub(super) fn ask(call: &Invocation, effects: &mut Effects) -> Option<Handling> {
    let (code, program) = (call.code, call.code.program);
    if code.role() == Role::Jdk {
        return None;
    }
    let wanted = call.arguments.get(1).and_then(|it| match code.literal(*it)? {
        Literal::Class(ty) => Some(ty),
        _ => None,
    });
    let found = Asker::default().ask(Question::Annotations(wanted), effects);
    let result = match program.signature(call.reference.descriptor).result? {
        // The caller casts it to an array of the interface that it asked for.
        ty if call.arguments.len() > 1 && program.element_type(ty).is_some() => {
            TypeId::UNKNOWN_ARRAY
        }
        ty => ty,
    };
    let found = in_arrays(found, result, effects);
    yield_to(call.result, found, effects);
    Some(Handling::Normal)
}

/// A value of type `ty`, which is `innermost` in as many arrays as that has dimensions.
fn in_arrays(innermost: Var, ty: TypeId, effects: &mut Effects) -> Var {
    let Some(element) = effects.program().element_type(ty) else { return innermost };
    let (array, element) = (effects.existing(ty), in_arrays(innermost, element, effects));
    effects.store(array, Slot::Elements, element);
    array
}

/// The body of an annotation's method.
pub(super) fn ask_element(code: &Code, effects: &mut Effects) -> Option<()> {
    let (program, class) = (code.program, code.program.class_of(code.method));
    Stub::of(program, class).filter(|it| *it == Stub::Annotation)?;
    let (method, interface) = (program.method(code.method), class.interfaces[0]);
    let result = program.signature(method.descriptor).result?;
    let values = match program.text(method.name) {
        _ if result.as_primitive().is_some() => return None,
        "annotationType" => effects.literal(Literal::Class(interface)),
        "toString" => effects.existing(TypeId::STRING),
        _ => {
            let declared =
                program.resolve_method(MethodRef { class: interface, ..method.reference() })?;
            Asker::default().ask(Question::Element(declared), effects)
        }
    };
    let values = in_arrays(values, result, effects);
    effects.give_back(values);
    Some(())
}

fn give_annotation(ty: TypeId, told: &mut Told, effects: &mut Effects) {
    if told.types.insert(ty)
        && let Some(class) = stubs::class(effects.program(), Stub::Annotation, &[ty])
    {
        let annotation = effects.shared(class.id);
        effects.give_back(annotation);
    }
}

impl View<'_> {
    pub fn make_annotations(&self, wanted: Option<TypeId>, told: &mut Told, effects: &mut Effects) {
        let in_use = self.known.annotation_types().filter(|_| wanted.is_none());
        wanted.into_iter().chain(in_use).for_each(|ty| give_annotation(ty, told, effects));
        // Reading one annotation of a class or a member reads them all, and so lists their enums.
        for &ty in self.known.annotation_enums.iter().filter(|ty| told.run.insert(**ty, true)) {
            effects.guessing(true, |effects| enum_constants(ty, effects));
        }
    }

    pub fn give_elements(&self, id: MethodId, told: &mut Told, effects: &mut Effects) {
        let (program, method) = (self.program, self.program.method(id));
        let defaults =
            if told.is_first("defaults") { program.default_elements(id) } else { Vec::new() };
        let given = self.known.elements(method.class, method.name);
        let had = std::mem::replace(&mut told.likely[0], given.len());
        for element in defaults.iter().chain(&given[had..]) {
            let value = match *element {
                Element::Text(text) if super::names::may_be_in_a_name(program.text(text)) => {
                    effects.literal(Literal::String(text))
                }
                Element::Text(_) => effects.existing(TypeId::STRING),
                Element::Class(ty) => effects.literal(Literal::Class(ty)),
                Element::Enum(ty, name) => {
                    let Some(field) = program.resolve_field(FieldRef { class: ty, name, ty })
                    else {
                        continue;
                    };
                    effects.initialise(ty);
                    effects.load_global(Global::Static(field))
                }
                Element::Annotation(ref inner) => {
                    give_annotation(inner.ty, told, effects);
                    continue;
                }
            };
            effects.give_back(value);
        }
    }
}
