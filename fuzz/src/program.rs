//! Asks of a program all that an analysis would, and checks each body that lifts.

use wala_classpath::ClassPath;
use wala_ir::ssa::{self, CheckError, DefUse, Listing, Op};
use wala_ir::{Class, Declared, MethodId, Program, Role};

pub fn exercise(class_path: ClassPath) {
    let program = &Program::new(class_path);
    let classes = program.load_classes(Role::Application);
    crate::seeds_must(classes.iter().any(|&ty| program.class(ty).is_some()));
    for ty in classes {
        program.peek_supertypes(program.internal_name(ty));
        let Some(class) = program.class(ty) else {
            drop(program.load_error(ty).map(|error| error.to_string()));
            continue;
        };
        program.source_path(ty);
        let members = class.fields().map(Declared::Field);
        let members = members.chain(class.methods().map(Declared::Method));
        for declared in members.chain([Declared::Class(ty)]) {
            program.annotations(declared);
            program.generic_types(declared);
        }
        class.fields().for_each(|field| _ = program.constant_value(field));
        class.methods().for_each(|method| exercise_method(program, class, method));
    }
}

fn exercise_method(program: &Program, class: &Class, method: MethodId) {
    program.method_name(method);
    program.declared_exceptions(method);
    program.parameter_annotations(method);
    program.default_elements(method);
    program.select_method(class.id, method);
    let body = match program.body_with_names(method) {
        Ok(Some(body)) => body,
        Ok(None) => return,
        Err(error) => return drop(error.to_string()),
    };
    // Lifting loads no class, so only the classes of references can be wrong.
    let verdict = ssa::check(program, &body);
    assert!(matches!(verdict, Ok(()) | Err(CheckError::WrongType { .. })), "{verdict:?}");
    DefUse::new(&body);
    Listing::new(program, method, &body).text();
    drop(program.body_with_copies(method));
    for instruction in body.instructions() {
        match instruction.op {
            Op::GetField { field, .. } => _ = program.resolve_field(field),
            Op::Invoke { method, .. } => {
                _ = (program.resolve_method(method), program.select_special(class.id, method));
            }
            _ => {}
        }
    }
}
