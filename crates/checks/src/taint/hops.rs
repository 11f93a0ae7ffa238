//! Tells a witness in the words that a reader of the source would use.

use wala_callgraph::MethodIndex;
use wala_ifds::{Step, Via};
use wala_ir::{MethodRef, Symbol};

use super::Hop;
use super::model::Model;
use super::point::{Kind, Point, Reach};
use super::procedure::{At, Effect, Origin, What};

pub(super) fn of(model: &Model, steps: &[Step<Point>]) -> Vec<Hop> {
    let mut hops = Vec::new();
    for (position, step) in steps.iter().enumerate() {
        let Point { method, kind, .. } = step.point;
        let told = match kind {
            Kind::Source { at, effect } => Some((at, source(model, method, at, effect))),
            Kind::Sink { at, .. } => Some((at, sink(model, method, at))),
            Kind::Holds { after, .. } if step.via == Via::Return => {
                let node = model.procedure(method).node(after);
                match node.what {
                    What::Call(callee) => {
                        Some((after, format!("comes back from {}", name(model, callee))))
                    }
                    _ => matches!(steps[position - 1].point.kind, Kind::Thrown { .. })
                        .then(|| (after, "is caught".to_owned())),
                }
            }
            Kind::Used { at, reach, .. } => {
                let ends = steps
                    .get(position + 1)
                    .is_some_and(|it| matches!(it.point.kind, Kind::Sink { .. }));
                passage(model, method, at, reach).filter(|_| !ends).map(|action| (at, action))
            }
            _ => None,
        };
        let is_end = matches!(kind, Kind::Source { .. } | Kind::Sink { .. });
        let Some((at, action)) = told else { continue };
        let (mut id, node) = (model.subject.ids[method.index()], model.procedure(method).node(at));
        let mut offset = Some(node.offset).filter(|_| at != 0);
        let program = model.program();
        if program.method(id).class.is_synthetic() {
            if !is_end {
                continue;
            }
            // A method reference stands where it is made.
            if let Some((host, made)) = lambda_site(model, method) {
                (id, offset) = (host, Some(made));
            }
        }
        let line = program.line_table(id).line(offset.unwrap_or(0));
        let hop = Hop { method: id, offset, line, action };
        let repeats =
            |last: &Hop| (last.method, last.line, &last.action) == (id, line, &hop.action);
        if is_end || !hops.last().is_some_and(repeats) {
            hops.push(hop);
        }
    }
    hops
}

/// The method and the offset that the name of a lambda's class ends with.
fn lambda_site(model: &Model, method: MethodIndex) -> Option<(wala_ir::MethodId, u32)> {
    let program = model.program();
    let class = program.class_of(model.subject.ids[method.index()]);
    let mut numbers = program.internal_name(class.id).rsplit('$').map(|it| it.parse::<u32>().ok());
    let (offset, position) = (numbers.next()??, numbers.next()??);
    Some((program.class(class.host()?)?.methods().nth(position as usize)?, offset))
}

fn name(model: &Model, method: MethodRef) -> String {
    let (class, program) = (model.program().type_name(method.class), model.program());
    match method.name {
        Symbol::CONSTRUCTOR => format!("new {class}"),
        name => format!("{class}.{}", program.text(name)),
    }
}

fn source(model: &Model, method: MethodIndex, at: At, effect: u32) -> String {
    let procedure = model.procedure(method);
    let node = procedure.node(at);
    match (node.what, &node.effects[effect as usize]) {
        (What::Call(callee), _) => format!("comes from {}", name(model, callee)),
        (What::Load(field), _) => format!("comes from {}", model.program().field_ref_name(field)),
        (_, Effect::Source { to, .. })
            if procedure.variable(to.value).origin == Origin::Parameter =>
        {
            let is_static = model.program().method(model.subject.ids[method.index()]).is_static();
            match to.value.0.checked_sub((!is_static).into()) {
                Some(position) => format!("comes in as parameter {position}"),
                None => "comes in as the receiver".to_owned(),
            }
        }
        _ => "comes in".to_owned(),
    }
}

fn sink(model: &Model, method: MethodIndex, at: At) -> String {
    match model.procedure(method).node(at).what {
        What::Call(callee) => format!("reaches {}", name(model, callee)),
        What::Store(field) => format!("reaches {}", model.program().field_ref_name(field)),
        _ => "is returned to the framework".to_owned(),
    }
}

fn passage(model: &Model, method: MethodIndex, at: At, reach: Reach) -> Option<String> {
    let program = model.program();
    Some(match model.procedure(method).node(at).what {
        What::Call(callee) if reach == Reach::Aliased => {
            format!("is read through an alias, by {}", name(model, callee))
        }
        What::Call(callee) => format!("is passed to {}", name(model, callee)),
        What::Load(field) => format!("is read from {}", program.field_ref_name(field)),
        What::Store(field) => format!("is stored in {}", program.field_ref_name(field)),
        What::LoadElement => "is read from an array".to_owned(),
        What::StoreElement => "is stored in an array".to_owned(),
        What::Join => "is joined into a string".to_owned(),
        What::Capture => "is captured by a lambda".to_owned(),
        What::Return => "is returned".to_owned(),
        What::Throw => "is thrown".to_owned(),
        What::Start | What::ToHandler | What::Other => return None,
    })
}
