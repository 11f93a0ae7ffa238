//! A summary compiled for the solver: for each node, what to do with the objects that reach it.
//!
//! A template numbers its nodes from zero, so an instance of it is only a base to add. That is
//! what makes a method cheap to analyse in many contexts.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use wala_callgraph::{
    Call, Callee, EdgeKind, Omission, Sighting, Slot, Statement, Summary, TypeFilter, Var, Watch,
};
use wala_ir::{MethodId, TypeId};

use crate::heap::{Object, Origin};
use crate::pointer_graph::NodeId;
use crate::solver::Solver;
use crate::variables::{Local, Variables};

pub(crate) struct Template {
    /// `None` for the start of the program. A reaction has the method of its watch.
    pub method: Option<MethodId>,
    /// It stands for the instances that its one call is linked to.
    pub is_relay: bool,
    pub parameters: SmallVec<[Option<Local>; 3]>,
    pub returned: Option<Local>,
    pub thrown: Option<Local>,
    pub seeds: Box<[(Local, Seed)]>,
    pub calls: Box<[CallTemplate]>,
    pub watches: Box<[WatchTemplate]>,
    /// Each `checkcast`'s offset, operand and type.
    pub casts: Box<[(u32, Local, TypeId)]>,
    pub omissions: Box<[Omission]>,
    /// The node of each variable, if the options ask to keep them.
    pub locals: Box<[Option<Local>]>,
    /// The nodes that exceptions pass through.
    pub exception_nodes: SmallVec<[Local; 4]>,
    uses: Box<[Use]>,
    /// Where each node's uses start, and where the last one's end.
    first_use: Box<[u32]>,
}

/// What a node holds as soon as its method runs.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Seed {
    Object(Object),
    Global(NodeId),
}

/// What to do with each object that reaches a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Use {
    Copy(Local),
    Filter(Local, TypeFilter),
    CopyToGlobal(NodeId),
    ClassOf(Local),
    Load(Place, Local),
    Store(Place, Local),
    /// It is the receiver of the call at this position.
    Call(u32),
    Watch(u32),
}

/// A slot of the objects that are instances of `holder`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    pub holder: TypeId,
    pub slot: u32,
}

/// The caller's side of a call or of a watch's reaction.
pub(crate) struct Linkage {
    pub arguments: SmallVec<[Option<Local>; 2]>,
    pub result: Option<Local>,
    pub thrown: Option<Local>,
}

pub(crate) struct CallTemplate {
    pub offset: u32,
    pub kind: EdgeKind,
    pub callee: Callee,
    /// Without the receiver, which goes only to the method that it selects.
    pub linkage: Linkage,
}

pub(crate) struct WatchTemplate {
    pub watch: Watch,
    pub reactions: Mutex<FxHashMap<Sighting, Option<Arc<Template>>>>,
    pub linkage: Linkage,
}

impl Template {
    pub fn compile(solver: &Solver, method: Option<MethodId>, summary: Summary) -> Self {
        let (program, heap, keep) =
            (solver.semantics.program, &solver.heap, solver.options.keeps_variables);
        let is_merged = |ty| heap.allocated(ty, None, 0, false).origin == Origin::Anywhere;
        let Variables { locals, count, is_redundant } =
            Variables::assign(&summary, keep, is_merged);
        let local = |var: Var| locals[var.index()];
        let place = |slot| match slot {
            Slot::Field(field) => {
                Place { holder: program.field(field).class, slot: program.reference_slot(field) }
            }
            Slot::Elements => Place { holder: TypeId::OBJECT_ARRAY, slot: 0 },
        };

        let (mut seeds, mut uses) = (Vec::new(), Vec::new());
        let mut compile = |statement: Statement| {
            match statement {
                Statement::New { target, ty, offset, is_empty } => {
                    seeds.push((
                        local(target)?,
                        Seed::Object(heap.allocated(ty, method, offset, is_empty)),
                    ));
                }
                Statement::Literal { target, literal } => {
                    let (target, ty) = (local(target)?, literal.ty());
                    let origins = [Origin::Literal(literal), Origin::LiteralFields];
                    seeds.extend(
                        origins.map(|origin| (target, Seed::Object(Object { ty, origin }))),
                    );
                }
                Statement::LoadGlobal { target, global } => {
                    seeds.push((local(target)?, Seed::Global(solver.graph.global(global))))
                }
                Statement::StoreGlobal { global, source } => {
                    uses.push((local(source)?, Use::CopyToGlobal(solver.graph.global(global))))
                }
                Statement::ClassOf { target, source } => {
                    uses.push((local(source)?, Use::ClassOf(local(target)?)))
                }
                Statement::Copy { target, source } => {
                    uses.push((local(source)?, Use::Copy(local(target)?)))
                }
                Statement::Filter { target, source, filter } => {
                    uses.push((local(source)?, Use::Filter(local(target)?, filter)))
                }
                Statement::Load { target, base, slot } => {
                    uses.push((local(base)?, Use::Load(place(slot), local(target)?)))
                }
                Statement::Store { base, slot, source } => {
                    uses.push((local(base)?, Use::Store(place(slot), local(source)?)))
                }
            }
            Some(())
        };
        for (statement, _) in
            summary.statements.iter().zip(is_redundant).filter(|(_, is_redundant)| !is_redundant)
        {
            compile(*statement);
        }

        let mut calls = Vec::with_capacity(summary.calls.len());
        for call in &summary.calls {
            let mut arguments: SmallVec<_> =
                call.arguments.iter().map(|argument| argument.and_then(local)).collect();
            if let Callee::Instance(_) = call.callee {
                let Some(receiver) = arguments.first_mut().and_then(Option::take) else { continue };
                uses.push((receiver, Use::Call(calls.len() as u32)));
            }
            let linkage = Linkage {
                arguments,
                result: call.result.and_then(local),
                thrown: call.thrown.and_then(local),
            };
            calls.push(CallTemplate {
                offset: call.offset,
                kind: call.kind,
                callee: call.callee,
                linkage,
            });
        }
        let mut watches = Vec::new();
        for watch in summary.watches {
            let Some(value) = local(watch.value) else { continue };
            uses.push((value, Use::Watch(watches.len() as u32)));
            let arguments = watch.inputs.iter().map(|input| local(*input)).collect();
            let linkage = Linkage {
                arguments,
                result: watch.output.and_then(local),
                thrown: watch.thrown.and_then(local),
            };
            watches.push(WatchTemplate { watch, reactions: Mutex::default(), linkage });
        }

        uses.sort_unstable();
        uses.dedup();
        let mut first_use = vec![0; count + 1];
        uses.iter().for_each(|(local, _)| first_use[local.index() + 1] += 1);
        (0..count).for_each(|index| first_use[index + 1] += first_use[index]);
        let thrown = local(summary.thrown);
        let mut exception_nodes: SmallVec<_> = thrown.into_iter().collect();
        for raised in calls.iter().filter_map(|call| call.linkage.thrown) {
            if Some(raised) != thrown && exception_nodes.last() != Some(&raised) {
                exception_nodes.push(raised);
            }
        }
        Self {
            method,
            is_relay: false,
            parameters: locals[..summary.parameters as usize].into(),
            returned: local(summary.returned),
            thrown,
            seeds: seeds.into(),
            calls: calls.into(),
            watches: watches.into(),
            casts: summary
                .casts
                .iter()
                .filter_map(|cast| Some((cast.offset, local(cast.source)?, cast.ty)))
                .collect(),
            omissions: summary.omissions.into(),
            exception_nodes,
            uses: uses.into_iter().map(|(_, action)| action).collect(),
            first_use: first_use.into(),
            locals: if keep { locals.into() } else { Box::default() },
        }
    }

    /// Passes on its arguments, but for the receiver, in a call like one of `method`.
    pub fn relay(solver: &Solver, method: MethodId) -> Self {
        let parameters = solver.semantics.program.parameter_types(method).count() as u32;
        let (returned, thrown) = (Var(parameters), Var(parameters + 1));
        let call = Call {
            offset: 0,
            kind: EdgeKind::Modelled,
            callee: Callee::Static(method),
            arguments: (0..parameters).map(|index| (index > 0).then_some(Var(index))).collect(),
            result: Some(returned),
            thrown: Some(thrown),
        };
        let (statements, watches, casts, omissions) = Default::default();
        let variables = parameters + 2;
        let summary = Summary {
            parameters,
            variables,
            returned,
            thrown,
            statements,
            calls: vec![call],
            watches,
            casts,
            omissions,
        };
        Self { is_relay: true, ..Self::compile(solver, None, summary) }
    }

    /// Whether all its instances would be the same.
    pub fn is_inert(&self) -> bool {
        self.node_count() == 0 && self.calls.is_empty()
    }

    pub fn node_count(&self) -> usize {
        self.first_use.len() - 1
    }

    #[inline]
    pub fn uses(&self, local: Local) -> &[Use] {
        &self.uses
            [self.first_use[local.index()] as usize..self.first_use[local.index() + 1] as usize]
    }
}
