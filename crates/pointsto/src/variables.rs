//! Decides which of a summary's variables need a node, and which can share one.
//!
//! This is variable substitution (Rountev and Chandra 2000) within one method. It changes no
//! variable's points-to set.

use rustc_hash::FxHashMap;
use wala_callgraph::{Global, Literal, Slot, Statement, Summary, TypeFilter, Var};
use wala_ir::TypeId;

use crate::template::Local;

/// The right-hand side of an assignment. Variables with only this one hold the same objects.
#[derive(PartialEq, Eq, Hash)]
enum Source {
    AnyOf(TypeId),
    Literal(Literal),
    ClassOf(Var),
    Filter(Var, TypeFilter),
    Load(Var, Slot),
    Global(Global),
}

pub(crate) struct Variables {
    /// `None` for a variable that is always empty, or that nothing needs.
    pub locals: Vec<Option<Local>>,
    pub count: usize,
    /// For each statement, whether the sharing of nodes has already done its work.
    pub is_redundant: Vec<bool>,
}

/// The variable that a statement assigns, and the one that it reads to do so.
fn assignment(statement: &Statement) -> Option<(Var, Option<Var>)> {
    match *statement {
        Statement::New { target, .. }
        | Statement::Shared { target, .. }
        | Statement::Literal { target, .. }
        | Statement::LoadGlobal { target, .. } => Some((target, None)),
        Statement::ClassOf { target, source }
        | Statement::Copy { target, source }
        | Statement::Filter { target, source, .. }
        | Statement::Load { target, base: source, .. } => Some((target, Some(source))),
        Statement::Store { .. } | Statement::StoreGlobal { .. } => None,
    }
}

/// The variables whose objects matter beyond the method's own assignments.
fn for_each_sink(summary: &Summary, mut visit: impl FnMut(Var)) {
    for statement in &summary.statements {
        match *statement {
            Statement::Store { base, source, .. } => {
                [base, source].into_iter().for_each(&mut visit)
            }
            Statement::StoreGlobal { source, .. } => visit(source),
            _ => {}
        }
    }
    let arguments = summary.calls.iter().flat_map(|call| call.arguments.iter().flatten());
    let watched =
        summary.watches.iter().flat_map(|watch| watch.inputs.iter().chain([&watch.value]));
    let cast = summary.casts.iter().map(|cast| &cast.source);
    arguments
        .chain(watched)
        .chain(cast)
        .chain([&summary.returned, &summary.thrown])
        .copied()
        .for_each(visit);
}

fn find(same_as: &mut [Var], mut var: Var) -> Var {
    while same_as[var.index()] != var {
        same_as[var.index()] = same_as[same_as[var.index()].index()];
        var = same_as[var.index()];
    }
    var
}

impl Variables {
    /// `is_merged` tells the allocations whose object is the one for its whole class.
    pub fn assign(
        summary: &Summary,
        keep_unused: bool,
        is_merged: impl Fn(TypeId, u32, bool) -> bool,
    ) -> Self {
        let count = summary.variables as usize;
        let mut definitions = vec![0u32; count];
        let assigned =
            summary.statements.iter().filter_map(assignment).map(|assignment| assignment.0);
        let results = summary.calls.iter().flat_map(|call| [call.result, call.thrown]);
        let outputs = summary.watches.iter().flat_map(|watch| [watch.output, watch.thrown]);
        let defined = (0..summary.parameters)
            .map(Var)
            .chain(assigned)
            .chain(results.chain(outputs).flatten());
        defined.for_each(|var| definitions[var.index()] += 1);

        let mut same_as: Vec<Var> = (0..summary.variables).map(Var).collect();
        let mut holders = FxHashMap::default();
        let mut share = |statement: &Statement| {
            let (target, _) =
                assignment(statement).filter(|(target, _)| definitions[target.index()] == 1)?;
            let mut found = |var| find(&mut same_as, var);
            let mut holder = |source| *holders.entry(source).or_insert(target);
            let same = match *statement {
                Statement::Copy { source, .. } => found(source),
                Statement::New { ty, offset, is_empty, .. } if is_merged(ty, offset, is_empty) => {
                    holder(Source::AnyOf(ty))
                }
                Statement::Shared { ty, .. } => holder(Source::AnyOf(ty)),
                Statement::Literal { literal, .. } => holder(Source::Literal(literal)),
                Statement::ClassOf { source, .. } => holder(Source::ClassOf(found(source))),
                Statement::Filter { source, filter, .. } => {
                    holder(Source::Filter(found(source), filter))
                }
                Statement::Load { base, slot, .. } => holder(Source::Load(found(base), slot)),
                Statement::LoadGlobal { global, .. } => holder(Source::Global(global)),
                _ => target,
            };
            same_as[target.index()] = same;
            (same != target).then_some(())
        };
        let is_redundant: Vec<bool> =
            summary.statements.iter().map(|statement| share(statement).is_some()).collect();
        (0..count).for_each(|index| same_as[index] = find(&mut same_as, Var::at(index)));

        let mut uses = vec![u32::from(keep_unused); count];
        let assignments = || {
            let kept = summary
                .statements
                .iter()
                .zip(&is_redundant)
                .filter(|(_, is_redundant)| !**is_redundant);
            kept.filter_map(|(statement, _)| assignment(statement))
                .filter_map(|(target, source)| Some((target, same_as[source?.index()])))
        };
        for_each_sink(summary, |var| uses[same_as[var.index()].index()] += 1);
        assignments().for_each(|(_, source)| uses[source.index()] += 1);
        for (target, source) in assignments().rev() {
            uses[source.index()] -= u32::from(uses[target.index()] == 0);
        }

        let mut locals = vec![None; count];
        let needed = (0..count).filter(|&index| {
            same_as[index].index() == index && definitions[index] > 0 && uses[index] > 0
        });
        let nodes = needed
            .enumerate()
            .map(|(local, index)| locals[index] = Some(Local::own(local)))
            .count();
        (0..count).for_each(|index| locals[index] = locals[same_as[index].index()]);
        Self { locals, count: nodes, is_redundant }
    }
}
