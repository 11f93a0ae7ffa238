//! Where a summary's variables get their objects from, as far as types tell.

use smallvec::SmallVec;
use wala_ir::{MethodId, Program, TypeId};

use super::questions::{Within, narrow};
use crate::{Callee, Global, Slot, Statement, Summary, TypeFilter, Typed, Var};

/// A variable with more ways in than this counts as unknown, which keeps huge methods linear.
const MOST_STEPS: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Declared(Typed),
    New(TypeId),
    Unknown,
}

#[derive(Clone, Copy)]
enum Source {
    Var(Var),
    Origin(Origin),
}

/// The ways into each variable, each with a type that it lets through.
pub(super) struct Receivers(Vec<(Var, Source, TypeId)>);

impl Receivers {
    /// `method` is given if the summary is of its own code, and so has its parameters.
    pub fn new(program: &Program, method: Option<MethodId>, summary: &Summary) -> Self {
        let any = TypeId::OBJECT;
        let unknown = |var| (var, Source::Origin(Origin::Unknown), any);
        let declared = |var, typed, ty| (var, Source::Origin(Origin::Declared(typed)), ty);
        let field = |var, id| declared(var, Typed::Field(id), program.field(id).ty);
        let mut ways = match method {
            Some(method) => {
                let parameter = |(at, ty)| declared(Var(at), Typed::Parameter(method, at), ty);
                Vec::from_iter((0..).zip(program.parameter_types(method)).map(parameter))
            }
            None => Vec::from_iter((0..summary.parameters).map(Var).map(unknown)),
        };
        ways.extend(summary.statements.iter().filter_map(|statement| {
            Some(match *statement {
                Statement::New { target, ty, .. } | Statement::Shared { target, ty } => {
                    (target, Source::Origin(Origin::New(ty)), ty)
                }
                Statement::Literal { target, literal } => {
                    (target, Source::Origin(Origin::Unknown), literal.ty())
                }
                Statement::Filter { target, source, filter: TypeFilter::Is(ty) } => {
                    (target, Source::Var(source), ty)
                }
                Statement::Copy { target, source } | Statement::Filter { target, source, .. } => {
                    (target, Source::Var(source), any)
                }
                Statement::Load { target, slot: Slot::Field(id), .. }
                | Statement::LoadGlobal { target, global: Global::Static(id) } => field(target, id),
                Statement::ClassOf { target, .. }
                | Statement::Load { target, .. }
                | Statement::LoadGlobal { target, .. } => unknown(target),
                Statement::Store { .. } | Statement::StoreGlobal { .. } => return None,
            })
        }));
        let result = |var, callee: Callee| {
            let method = callee.resolved()?;
            let ty = program.signature(program.method(method).descriptor).result?;
            ty.is_reference().then(|| declared(var, Typed::Result(method), ty))
        };
        for call in &summary.calls {
            ways.extend(call.result.map(|var| result(var, call.callee).unwrap_or(unknown(var))));
        }
        let mut thrown = Vec::from_iter(summary.calls.iter().filter_map(|call| call.thrown));
        thrown.dedup();
        let watched = summary.watches.iter().flat_map(|it| [it.output, it.thrown]).flatten();
        ways.extend(thrown.into_iter().chain(watched).map(unknown));
        ways.sort_by_key(|way| way.0);
        Self(ways)
    }

    /// Each origin of a variable's objects, with the types that they have passed on their way, and
    /// `bound`. There is at least one.
    pub fn origins(
        &self,
        program: &Program,
        var: Option<Var>,
        bound: TypeId,
    ) -> SmallVec<[(Origin, Within); 1]> {
        let mut start = Within::new();
        narrow(program, &mut start, bound);
        let mut origins = SmallVec::new();
        let mut seen: SmallVec<[(Var, Within); 4]> =
            var.map(|it| (it, start.clone())).into_iter().collect();
        let (mut next, mut steps) = (0, 0);
        while let Some((var, within)) = seen.get(next).cloned() {
            let ways = &self.0[self.0.partition_point(|way| way.0 < var)..];
            let ways = &ways[..ways.partition_point(|way| way.0 == var)];
            (next, steps) = (next + 1, steps + ways.len());
            if steps > MOST_STEPS {
                origins.clear();
                break;
            }
            // It is `null`, or the result of something that has no model.
            origins.extend(ways.is_empty().then(|| (Origin::Unknown, within.clone())));
            for &(_, source, ty) in ways {
                let mut within = within.clone();
                narrow(program, &mut within, ty);
                match source {
                    Source::Origin(origin) => origins.push((origin, within)),
                    Source::Var(var) if seen.iter().any(|it| (it.0, &it.1) == (var, &within)) => {}
                    Source::Var(var) => seen.push((var, within)),
                }
            }
        }
        if origins.is_empty() {
            origins.push((Origin::Unknown, start));
        }
        origins
    }
}
