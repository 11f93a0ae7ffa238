//! Tells the methods that a compiler wrote to pass a call on, or to reach a field.
//!
//! Their flags differ between compilers, so their names and bodies decide.

use wala_ir::ssa::{Body, Op};
use wala_ir::{Access, MethodId, MethodRef, Program};

use super::names::{unexpanded, without_specialisation};

/// No source has a method with one of these in its name.
const MARKS: [&str; 7] =
    ["super$", "protected$", "access$", "inline$", "$$outer", "$adapted", "$_setter_$"];

pub(super) fn is_forwarder(program: &Program, id: MethodId) -> bool {
    let method = program.method(id);
    let name = program.text(method.name);
    let has_mark = |mark: &&str| {
        let starts = name.match_indices(mark).map(|(at, _)| at);
        let mut starts =
            starts.filter(|at| *at == 0 || mark.starts_with('$') || name[..*at].ends_with("$$"));
        starts.next().is_some()
    };
    if method.access.contains(Access::BRIDGE)
        || MARKS.iter().any(has_mark) && (!name.contains("$anonfun$") || name.contains("$adapted"))
        || program.internal_name(method.class).ends_with("$delayedInit$body")
    {
        return true;
    }
    let Ok(Some(body)) = program.body(id) else { return false };
    match only_step(program, &body) {
        Some(Op::Invoke { method: callee, .. }) => forwards_to(program, id, *callee),
        Some(Op::GetField { field, .. } | Op::PutField { field, .. }) => {
            let getter = name.strip_suffix("_$eq").unwrap_or(name);
            let plain = |name| without_specialisation(unexpanded(name));
            plain(getter) == plain(program.text(field.name))
        }
        _ => false,
    }
}

pub(super) fn is_boxing(program: &Program, method: MethodRef) -> bool {
    let name = program.text(method.name);
    (name.starts_with("boxTo") || name.starts_with("unboxTo"))
        && program.internal_name(method.class) == "scala/runtime/BoxesRunTime"
}

/// The one thing that a body does, beside casting, boxing and naming an object.
fn only_step<'b>(program: &Program, body: &'b Body) -> Option<&'b Op> {
    let mut steps = body.instructions().map(|it| &it.op).filter(|op| match op {
        Op::Cast { .. } | Op::Return(_) => false,
        Op::GetField { field, object: None } => {
            !matches!(program.text(field.name), "MODULE$" | "UNIT")
        }
        Op::Invoke { method, .. } => !is_boxing(program, *method),
        _ => true,
    });
    steps.next().filter(|_| steps.next().is_none())
}

fn forwards_to(program: &Program, id: MethodId, callee: MethodRef) -> bool {
    let method = program.method(id);
    let (name, class) = (program.text(method.name), program.internal_name(method.class));
    let (other_name, other_class) =
        (program.text(callee.name), program.internal_name(callee.class));
    let is_mixed_in = other_name.strip_suffix('$') == Some(name)
        || other_name == name && other_class.ends_with("$class") && !method.is_static();
    let enters_trait = method.is_static() && name.strip_suffix('$') == Some(other_name);
    let enters_object =
        method.is_static() && other_name == name && other_class.strip_suffix('$') == Some(class);
    let changes_specialisation =
        name != other_name && without_specialisation(name) == without_specialisation(other_name);
    is_mixed_in || enters_trait || enters_object || changes_specialisation
}
