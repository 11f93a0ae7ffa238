//! Tells a witness in the words that a reader of the source would use.

use wala_callgraph::MethodIndex;
use wala_ifds::{Step, Via};
use wala_ir::{MethodRef, Symbol};
use wala_typestate::protocol::States;

use super::problem::{Note, Phase, Point, Problem, RESULT};
use super::procedure::{Action, At, Slot};
use crate::taint::Hop;

/// More states or callins than this are not all named.
const MOST_NAMES: usize = 4;

pub(super) fn birth(problem: &Problem) -> Hop {
    let (method, states) = (problem.birth.variable.0, state_names(problem, &problem.birth.states));
    let action = match problem.birth.at.map(|at| &problem.code.procedure(method).node(at).action) {
        Some(Action::New { ty, .. }) => {
            format!("a new {} starts in {states}", problem.code.program().type_name(*ty))
        }
        Some(Action::Call(call)) => {
            format!("the result of {} starts in {states}", name(problem, call.method))
        }
        _ => format!("this callback leaves the object in {states}"),
    };
    hop(problem, method, problem.birth.at, action)
}

pub(super) fn of(problem: &Problem, steps: &[Step<Point>]) -> Vec<Hop> {
    let (code, mut hops) = (problem.code, vec![birth(problem)]);
    // For each call that is open, how many hops came before it, and how many with it.
    let mut open = Vec::new();
    for pair in steps.windows(2) {
        let [Step { point: last, .. }, Step { point, via }] = *pair else { continue };
        let (Point { method, at, .. }, fact) = (point, problem.facts.get(point.fact));
        let own_name = |method| name(problem, code.program().method(code.id(method)).reference());
        let is_synthetic = |method| code.program().method(code.id(method)).class.is_synthetic();
        let mut tell = |method, at, action| hops.push(hop(problem, method, at, action));
        let action = &code.procedure(method).node(at).action;
        match (via, point.phase, action) {
            (Via::Call, ..) => {
                let before = hops.len();
                let told = match (is_synthetic(last.method), is_synthetic(method)) {
                    (_, true) => None,
                    (true, false) => {
                        Some((method, None, format!("{} is called", own_name(method))))
                    }
                    _ if fact.aliases.is_empty() => Some((
                        last.method,
                        Some(last.at),
                        format!("{} is called", own_name(method)),
                    )),
                    _ => Some((
                        last.method,
                        Some(last.at),
                        format!("it is passed to {}", own_name(method)),
                    )),
                };
                hops.extend(told.map(|(method, at, action)| hop(problem, method, at, action)));
                open.push((before, hops.len()));
            }
            (Via::Return, ..) => match open.pop() {
                Some((before, with)) if hops.len() == with => hops.truncate(before),
                _ if problem.facts.get(last.fact).aliases.has(RESULT) && !is_synthetic(method) => {
                    hops.push(hop(
                        problem,
                        method,
                        Some(at),
                        format!("it comes back from {}", own_name(last.method)),
                    ));
                }
                _ => {}
            },
            (_, Phase::Illegal, Action::Call(call)) => {
                let called = code.program().text(call.method.name);
                let states = state_names(problem, &fact.states);
                tell(
                    method,
                    Some(at),
                    format!("{called} is called in {states}, {}", allowed(problem, point)),
                );
            }
            _ if is_synthetic(method) => {}
            (_, Phase::After(Note::Called), Action::Call(call)) => {
                let called = code.program().text(call.method.name);
                let result = call.result.and_then(|it| fact.values.get(it));
                let result = result.map(|it| format!(" gives {it}, and")).unwrap_or_default();
                tell(
                    method,
                    Some(at),
                    format!("{called}{result} leaves it in {}", state_names(problem, &fact.states)),
                );
            }
            (_, Phase::After(Note::Stored), _) => {
                tell(method, Some(at), format!("it is stored in {}", store(problem, action)))
            }
            (_, Phase::After(Note::Loaded), _) => {
                tell(method, Some(at), format!("it is read from {}", store(problem, action)))
            }
            _ => {}
        }
    }
    hops
}

/// A method reference stands where it is made.
fn hop(problem: &Problem, method: MethodIndex, at: Option<At>, action: String) -> Hop {
    let (code, program) = (problem.code, problem.code.program());
    let mut place = (code.id(method), at.map(|at| code.procedure(method).node(at).offset));
    let class = program.method(place.0).class;
    if class.is_synthetic() {
        let makers =
            code.procedures().flat_map(|(method, it)| it.nodes.iter().map(move |it| (method, it)));
        let mut makers =
            makers.filter(|it| matches!(it.1.action, Action::New { ty, .. } if ty == class));
        place = makers.next().map_or(place, |(method, node)| (code.id(method), Some(node.offset)));
    }
    let (method, offset) = place;
    Hop { method, offset, line: program.line_table(method).line(offset.unwrap_or(0)), action }
}

fn store(problem: &Problem, action: &Action) -> String {
    let program = problem.code.program();
    match action {
        Action::Load { slot: Slot::Field(id), .. }
        | Action::Store { slot: Slot::Field(id), .. } => match program.field(*id) {
            field if field.class.is_synthetic() => "a lambda".to_owned(),
            field => program.field_ref_name(field.reference()),
        },
        Action::Call(call) => format!("a container, by {}", name(problem, call.method)),
        _ => "an array".to_owned(),
    }
}

fn allowed(problem: &Problem, point: Point) -> String {
    let (protocol, fact) = (problem.binding.protocol, problem.facts.get(point.fact));
    let call = problem.code.procedure(point.method).call(point.at);
    let callins = problem.binding.meaning(call).map_or(&[][..], |it| &it.callins);
    if !protocol.after_callins(&protocol.after_waiting(&fact.states), callins).is_empty() {
        return "without waiting for the callback that would allow it".to_owned();
    }
    let legal = (0..protocol.callins.len())
        .filter(|it| !protocol.after_callins(&fact.states, &[*it]).is_empty());
    match &*Vec::from_iter(legal.map(|it| &*protocol.callins[it].name)) {
        [] => "which allows no callin".to_owned(),
        names => format!("which allows only {}", listed(names, "and")),
    }
}

fn state_names(problem: &Problem, states: &States) -> String {
    if states.len() > 1 && states.len() == problem.binding.protocol.states.len() {
        return "an unknown state".to_owned();
    }
    let names = states.iter().map(|it| &*problem.binding.protocol.states[*it].name);
    format!("state {}", listed(&Vec::from_iter(names), "or"))
}

fn listed(names: &[&str], conjunction: &str) -> String {
    match names {
        _ if names.len() > MOST_NAMES => {
            format!(
                "{} {conjunction} {} others",
                names[..MOST_NAMES - 1].join(", "),
                names.len() + 1 - MOST_NAMES
            )
        }
        [first @ .., last] if !first.is_empty() => {
            format!("{} {conjunction} {last}", first.join(", "))
        }
        _ => names.concat(),
    }
}

fn name(problem: &Problem, method: MethodRef) -> String {
    let program = problem.code.program();
    let class = program.type_name(method.class);
    let class = class.rsplit('.').next().unwrap_or_default();
    match method.name {
        Symbol::CONSTRUCTOR => format!("new {class}"),
        name => format!("{class}.{}", program.text(name)),
    }
}
