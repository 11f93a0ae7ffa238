//! Methods as the source has them: which are only the compiler's, and what the others are called.

mod forwarders;
mod names;
mod specialised;

use wala_callgraph::Folding;
use wala_ir::{Class, MethodId, Primitive, Program, Shape, Symbol, TypeId};

use crate::is_scala;

/// What becomes of a method in a view of the source. Those of other languages keep their names.
pub fn source_folding(program: &Program, id: MethodId) -> Folding {
    let class = program.class_of(id);
    if forwarders::is_boxing(program, program.method(id).reference()) {
        return Folding::Dropped;
    }
    if !is_scala(program, class) {
        return Folding::Named(program.method_name(id).into());
    }
    let name = program.text(program.method(id).name);
    if class.id.is_synthetic() || forwarders::is_forwarder(program, id) {
        Folding::Skipped
    } else if name.starts_with("reflMethod$")
        || name == "<init>" && names::is_closure_class(program.internal_name(class.id))
    {
        Folding::Dropped
    } else {
        Folding::Named(source_name(program, specialised::original(program, id)).into())
    }
}

fn source_name(program: &Program, id: MethodId) -> String {
    let (method, class) = (program.method(id), program.class_of(id));
    let class_name = program.internal_name(class.id);
    let mut owner = names::class(class_name);
    let mut name = program.text(method.name);
    let mut parameters = &*program.signature(method.descriptor).parameters;
    if names::is_closure_class(class_name) && (name.starts_with("apply") || name == "isDefinedAt") {
        return owner + "()";
    }
    if let Some(closure) = names::closure(name) {
        return format!("{owner}.{closure}()");
    }
    // These take the receiver of a trait's or a value class's method as their first parameter.
    let extended = name.find("$extension").map(|end| &name[..end]);
    if extended.is_some() || class_name.ends_with("$class") || name == "$init$" {
        parameters = parameters.get(1..).unwrap_or_default();
    }
    let is_object = class_name.ends_with('$') && extended.is_none();
    name = extended.unwrap_or(name);
    if name == "$init$" || name.starts_with("delayedEndpoint$") || is_object && name == "<clinit>" {
        name = "<init>";
    }
    let name = names::without_lazy_ending(name);
    if is_object && companion_has(program, class, program.symbol(name), parameters) {
        owner += ".type";
    }
    let listed = |types: &[TypeId], spelling| {
        Vec::from_iter(types.iter().map(|ty| type_name(program, *ty, spelling))).join(", ")
    };
    let own = &*program.signature(method.descriptor).parameters;
    let overloads = class.methods_named(method.name).map(|it| program.method(it).descriptor);
    let mut overloads = overloads.map(|it| &*program.signature(it).parameters);
    let clashes = overloads
        .any(|it| it != own && listed(it, Spelling::Simple) == listed(own, Spelling::Simple));
    let spelling = if clashes { Spelling::Whole } else { Spelling::Simple };
    format!("{owner}.{}({})", names::member(name), listed(parameters, spelling))
}

/// Neither has a dot, since patterns and formats take a name's last for the end of its class.
#[derive(Clone, Copy)]
enum Spelling {
    Simple,
    Whole,
}

/// Whether an object's method would otherwise have the name of one of its class's.
fn companion_has(program: &Program, object: &Class, name: Symbol, parameters: &[TypeId]) -> bool {
    let companion = program.internal_name(object.id).strip_suffix('$');
    let Some(companion) = companion.and_then(|it| program.class(program.type_named(it))) else {
        return false;
    };
    name == Symbol::CONSTRUCTOR && companion.is_interface()
        || companion.methods_named(name).map(|it| program.method(it)).any(|it| {
            !it.is_static() && *program.signature(it.descriptor).parameters == *parameters
        })
}

/// An erased type, as Scala spells it.
fn type_name(program: &Program, ty: TypeId, spelling: Spelling) -> String {
    let (mut inner, mut depth) = (ty, 0);
    while let Shape::Array(element) = program.shape(inner) {
        (inner, depth) = (element, depth + 1);
    }
    let name = match (inner.as_primitive().map(Primitive::name), inner) {
        (Some(name), _) => name[..1].to_uppercase() + &name[1..],
        (_, TypeId::OBJECT) => "Any".to_owned(),
        (_, TypeId::STRING) => "String".to_owned(),
        _ => match program.internal_name(inner) {
            "scala/runtime/BoxedUnit" => "Unit".to_owned(),
            "scala/runtime/Nothing$" => "Nothing".to_owned(),
            "scala/runtime/Null$" => "Null".to_owned(),
            name => match (spelling, names::class(name)) {
                (Spelling::Simple, path) => path.rsplit('.').next().unwrap_or_default().to_owned(),
                (Spelling::Whole, path) if name.ends_with('$') => path.replace('.', "/") + "/type",
                (Spelling::Whole, path) => path.replace('.', "/"),
            },
        },
    };
    format!("{}{name}{}", "Array[".repeat(depth), "]".repeat(depth))
}
