//! What the code beside a reflective call shows.

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;
use wala_callgraph::{Code, Literal, Var};
use wala_ir::ssa::{Constant, Op, Place, Value};
use wala_ir::{MethodId, Program, Role, TypeId};

use super::api::{Api, Apis};
use super::invocation::Action;

/// How many phis or calls a search goes through.
const MAX_STEPS: u32 = 3;

/// The type that a result must have, if each way in which it is used casts it to that.
pub(crate) fn cast_after(code: &Code, result: Option<Var>) -> Option<TypeId> {
    let mut casts = Vec::new();
    find_casts(code, Value(result?.0), MAX_STEPS, &mut casts)?;
    casts.dedup();
    match casts[..] {
        [only] if code.program.class(only).is_some() && only != TypeId::OBJECT => Some(only),
        _ => None,
    }
}

/// `None` if the value goes anywhere without a cast.
fn find_casts(code: &Code, value: Value, steps: u32, casts: &mut Vec<TypeId>) -> Option<()> {
    for place in code.def_use().uses(value) {
        if let Place::Phi { block, position } = place {
            let joined = code.body.block(block).phis[position as usize].result;
            find_casts(code, joined, steps.checked_sub(1)?, casts)?;
            continue;
        }
        match &code.def_use().instruction(place)?.op {
            Op::Cast { ty, .. } => casts.push(*ty),
            Op::If { .. } | Op::InstanceOf { .. } => {}
            Op::Invoke { method, arguments, .. } => {
                match (code.program.text(method.name), code.literal(arguments[0])) {
                    ("cast", Some(Literal::Class(ty))) => casts.push(ty),
                    // Kotlin checks for null before it casts.
                    ("getClass" | "checkNotNull" | "checkNotNullExpressionValue", _) => {}
                    _ => return None,
                }
            }
            _ => return None,
        }
    }
    Some(())
}

/// The elements of an array that is made, filled and passed to one call, as for variable arguments.
pub(super) fn elements_of(code: &Code, array: Value) -> Option<Vec<Option<Value>>> {
    let number = |value| match code.definition(value)? {
        Op::Constant(Constant::Int(number)) => u8::try_from(*number).ok().map(usize::from),
        _ => None,
    };
    let length = match code.definition(array)? {
        Op::Constant(Constant::Null) => return Some(Vec::new()),
        Op::Cast { value, .. } => return elements_of(code, *value).filter(Vec::is_empty),
        Op::NewArray { lengths, .. } => number(lengths[0])?,
        _ => return None,
    };
    let (mut elements, mut other_uses) = (vec![None; length], 0);
    for place in code.def_use().uses(array) {
        match code.def_use().instruction(place)?.op {
            Op::ArrayStore { array: filled, index, value, .. } if filled == array => {
                if elements.get_mut(number(index)?)?.replace(value).is_some() {
                    return None;
                }
            }
            _ => other_uses += 1,
        }
    }
    (other_uses == 1 || length == 0).then_some(elements)
}

/// Knows the methods that return, with no cast, an object that they make by reflection.
#[derive(Default)]
pub(super) struct Factories(DashMap<(MethodId, u32), bool, FxBuildHasher>);

impl Factories {
    pub fn has(&self, program: &Program, apis: &Apis, method: MethodId) -> bool {
        self.search(program, apis, method, MAX_STEPS)
    }

    fn search(&self, program: &Program, apis: &Apis, method: MethodId, steps: u32) -> bool {
        if let Some(api) = apis.get(program, method) {
            return matches!(api, Api::NewInstance | Api::Use(Action::Construct));
        }
        let result = program.signature(program.method(method).descriptor).result;
        if steps == 0
            || result != Some(TypeId::OBJECT)
            || program.class_of(method).role == Role::Jdk
        {
            return false;
        }
        if let Some(known) = self.0.get(&(method, steps)) {
            return *known;
        }
        let Ok(Some(body)) = program.body(method) else { return false };
        let code = Code::new(program, method, &body);
        let is_factory = body.instructions().any(|instruction| match instruction.op {
            Op::Invoke { method, .. } => {
                instruction.result.is_some_and(|made| is_returned(&code, made, MAX_STEPS))
                    && program
                        .resolve_method(method)
                        .is_some_and(|callee| self.search(program, apis, callee, steps - 1))
            }
            _ => false,
        });
        self.0.insert((method, steps), is_factory);
        is_factory
    }
}

fn is_returned(code: &Code, value: Value, steps: u32) -> bool {
    code.def_use().uses(value).any(|place| match place {
        Place::Phi { block, position } => {
            let joined = code.body.block(block).phis[position as usize].result;
            steps > 0 && is_returned(code, joined, steps - 1)
        }
        _ => code.def_use().instruction(place).is_some_and(|it| matches!(it.op, Op::Return(_))),
    })
}
