//! Turns a summary's variables into nodes, and its statements into what the nodes do.

use smallvec::SmallVec;
use wala_callgraph::{Callee, EdgeKind, Omission, Statement, Summary, Var};
use wala_ir::{MethodId, Program, TypeId};

use crate::heap::{Object, Origin};
use crate::solver::Solver;
use crate::template::{CallTemplate, Linkage, Local, Place, Seed, Source, Use, WatchTemplate};
use crate::variables::Variables;

/// A template before its uses are indexed.
#[derive(Default)]
pub(crate) struct Draft {
    /// How many nodes it has of its own.
    pub count: usize,
    pub parameters: SmallVec<[Option<Local>; 3]>,
    pub returned: Option<Local>,
    pub thrown: Option<Local>,
    pub seeds: Vec<(Local, Seed)>,
    /// Without those of calls and watches.
    pub uses: Vec<(Local, Use)>,
    pub calls: Vec<CallTemplate>,
    pub watches: Vec<WatchTemplate>,
    pub casts: Vec<(u32, Local, TypeId)>,
    pub omissions: Vec<Omission>,
    pub exception_nodes: Vec<Local>,
    pub source: Option<Box<Source>>,
}

impl Draft {
    pub fn new(solver: &Solver, method: Option<MethodId>, summary: Summary) -> Self {
        let keep = solver.options.keeps_variables;
        let kept = keep.then(|| summary.clone());
        let made = |ty, offset, is_empty| {
            solver.grouped(Object { ty, origin: Origin::Site { method, offset, is_empty } })
        };
        let is_merged =
            |ty, offset, is_empty| made(ty, offset, is_empty).origin == Origin::Anywhere;
        let Variables { locals, count, is_redundant } =
            Variables::assign(&summary, keep, is_merged);
        let local = |var: Var| locals[var.index()];
        let mut draft = Draft {
            count,
            parameters: locals[..summary.parameters as usize].into(),
            returned: local(summary.returned),
            thrown: local(summary.thrown),
            omissions: summary.omissions,
            ..Draft::default()
        };
        for (statement, _) in summary.statements.iter().zip(is_redundant).filter(|it| !it.1) {
            draft.add(solver, *statement, local, made);
        }
        draft.calls.reserve(summary.calls.len());
        for (number, call) in (0..).zip(&summary.calls) {
            let mut arguments: SmallVec<_> =
                call.arguments.iter().map(|argument| argument.and_then(local)).collect();
            let receiver = match call.callee {
                Callee::Static(_) => None,
                Callee::Instance(_) => match arguments.first_mut().and_then(Option::take) {
                    None => continue,
                    receiver => receiver,
                },
            };
            let (result, thrown) = (call.result.and_then(local), call.thrown.and_then(local));
            draft.exception_nodes.extend(thrown.filter(|_| thrown != draft.thrown));
            draft.calls.push(CallTemplate {
                number,
                offset: call.offset,
                kind: call.kind,
                callee: call.callee,
                receiver,
                linkage: Linkage { arguments, result, thrown },
            });
        }
        draft.exception_nodes.extend(draft.thrown);
        for watch in summary.watches {
            let Some(value) = local(watch.value) else { continue };
            let linkage = Linkage {
                arguments: watch.inputs.iter().map(|input| local(*input)).collect(),
                result: watch.output.and_then(local),
                thrown: watch.thrown.and_then(local),
            };
            draft.watches.push(WatchTemplate { watch, value, reactions: <_>::default(), linkage });
        }
        let casts = summary.casts.iter();
        draft.casts = casts.filter_map(|it| Some((it.offset, local(it.source)?, it.ty))).collect();
        draft.source = kept.map(|summary| Box::new(Source { summary, locals }));
        draft
    }

    /// Passes on its arguments, but for the receiver, in a call like one of `method`.
    pub fn relay(program: &Program, method: MethodId) -> Self {
        let mut count = 0;
        let mut fresh = || {
            count += 1;
            Local::own(count - 1)
        };
        let signature = program.signature(program.method(method).descriptor);
        let passed = signature.parameters.iter().map(|ty| ty.is_reference().then(&mut fresh));
        let parameters: SmallVec<_> = [None].into_iter().chain(passed).collect();
        let returned = signature.result.filter(|ty| ty.is_reference()).map(|_| fresh());
        let thrown = fresh();
        let call = CallTemplate {
            number: 0,
            offset: 0,
            kind: EdgeKind::Modelled,
            callee: Callee::Static(method),
            receiver: None,
            linkage: Linkage {
                arguments: parameters[..].into(),
                result: returned,
                thrown: Some(thrown),
            },
        };
        Self {
            count,
            parameters,
            returned,
            thrown: Some(thrown),
            calls: vec![call],
            exception_nodes: vec![thrown],
            ..Self::default()
        }
    }

    /// `None` if the statement has no effect, for want of a node.
    fn add(
        &mut self,
        solver: &Solver,
        statement: Statement,
        local: impl Fn(Var) -> Option<Local>,
        made: impl Fn(TypeId, u32, bool) -> Object,
    ) -> Option<()> {
        let place = |slot| Place::of(solver.semantics.program, slot);
        let global = |global| Local::global(solver.graph.global(global));
        match statement {
            Statement::New { target, ty, offset, is_empty } => {
                self.seeds.push((local(target)?, solver.seed(made(ty, offset, is_empty))));
            }
            Statement::Shared { target, ty } => {
                let object = Object { ty, origin: Origin::Anywhere };
                self.seeds.push((local(target)?, Seed::Object(object)));
            }
            Statement::Literal { target, literal } => {
                let (target, ty) = (local(target)?, literal.ty());
                let origins = [Origin::Literal(literal), Origin::LiteralFields];
                self.seeds
                    .extend(origins.map(|origin| (target, Seed::Object(Object { ty, origin }))));
            }
            Statement::LoadGlobal { target, global: it } => {
                self.seeds.push((local(target)?, Seed::From(global(it))))
            }
            Statement::StoreGlobal { global: it, source } => {
                self.uses.push((local(source)?, Use::Copy(global(it))))
            }
            Statement::ClassOf { target, source } => {
                self.uses.push((local(source)?, Use::ClassOf(local(target)?)))
            }
            Statement::Copy { target, source } => {
                self.uses.push((local(source)?, Use::Copy(local(target)?)))
            }
            Statement::Filter { target, source, filter } => {
                self.uses.push((local(source)?, Use::Filter(local(target)?, filter)))
            }
            Statement::Load { target, base, slot } => {
                self.uses.push((local(base)?, Use::Load(place(slot), local(target)?)))
            }
            Statement::Store { base, slot, source } => {
                self.uses.push((local(base)?, Use::Store(place(slot), local(source)?)))
            }
        }
        Some(())
    }
}
