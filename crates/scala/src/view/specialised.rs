//! Finds the generic method of which `@specialized` made a copy.

use wala_ir::{MethodId, Program, Symbol, TypeId};

use super::names::without_specialisation;

/// The method itself, if it is no copy or its original cannot be told.
pub(super) fn original(program: &Program, id: MethodId) -> MethodId {
    let copy = program.method(id);
    let (name, class) = (program.text(copy.name), program.internal_name(copy.class));
    let (plain_name, plain_class) = (without_specialisation(name), without_specialisation(class));
    if (name, class) == (&plain_name, &plain_class) {
        return id;
    }
    let parameters = |id| &program.signature(program.method(id).descriptor).parameters;
    let generalises = |(general, special): (&TypeId, &TypeId)| {
        general == special
            || *general == TypeId::OBJECT && !program.innermost_type(*special).is_reference()
    };
    let fits = |other: &MethodId| {
        parameters(*other).len() == parameters(id).len()
            && parameters(*other).iter().zip(parameters(id)).all(generalises)
            && (copy.name == Symbol::CONSTRUCTOR || !program.method(*other).is_abstract())
    };
    let Some(generic) = program.class(program.type_named(&plain_class)) else { return id };
    // Of several, the most special is what the source has: the others are its bridges.
    let objects =
        |it: &MethodId| parameters(*it).iter().filter(|it| **it == TypeId::OBJECT).count();
    let candidates = generic.methods_named(program.symbol(&plain_name)).filter(fits);
    candidates.min_by_key(|it| (objects(it), generic.method_position(*it))).unwrap_or(id)
}
