//! Why a variable points to an object: a shortest chain of assignments from where it is made.
//!
//! The solver records no reasons. They are found afterwards, by a search backwards through the
//! places that hold the object, and of the shortest chains the first by name is taken.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use wala_callgraph::{Call, Callee, Global, Slot, Statement, TypeFilter, Var};
use wala_ir::MethodId;

use crate::id_set::{Batch, Ids, Word};
use crate::template::Kind;
use crate::{InstanceId, ObjectId, Origin, Solution};

/// One link of a chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Assignment {
    pub action: Move,
    /// Whose code does it; `None` at the start of the program.
    pub method: Option<MethodId>,
    pub offset: Option<u32>,
    /// The variable that gets the object: the callee's if it is passed, and else that method's.
    pub target: Option<Var>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Move {
    Made,
    Copied,
    /// It passed a cast or a handler's test.
    Filtered,
    Stored(Slot),
    Loaded(Slot),
    StoredGlobal(Global),
    LoadedGlobal(Global),
    Passed(MethodId),
    Returned(MethodId),
    Thrown(MethodId),
}

/// Something that holds the object.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Var(InstanceId, Var),
    Slot(ObjectId, Slot),
    Global(Global),
    /// What the call of this number throws in any of the contexts of an instance's method.
    Raised(InstanceId, u32),
    /// What leaves a method in any context.
    Exit(MethodId),
}

/// Where the object comes from, if it is not made there, and how.
type Arrival = (Option<Holder>, Assignment);

struct Search<'s> {
    solution: &'s Solution,
    object: ObjectId,
    /// The stores of the object. They are found all at once, when the first is needed.
    stores: Option<FxHashMap<Holder, Vec<Arrival>>>,
}

impl Solution {
    /// The chain that brings an object to one of some variables, in any of some instances of their
    /// method. There is none if it does not get there, or if the run was cut short on its way.
    pub fn derivation(
        &self,
        instances: &[InstanceId],
        vars: &[Var],
        object: ObjectId,
    ) -> Option<Vec<Assignment>> {
        let mut search = Search { solution: self, object, stores: None };
        let goals = instances.iter().flat_map(|it| vars.iter().map(|var| Holder::Var(*it, *var)));
        let mut level: Vec<_> = goals.filter(|goal| search.holds(*goal)).collect();
        // For each holder that has been seen: its distance, and the ways on towards the goal.
        let mut seen: FxHashMap<_, _> = level.iter().map(|goal| (*goal, (0, Vec::new()))).collect();
        let mut ways = Vec::new();
        for distance in 1.. {
            for holder in std::mem::take(&mut level) {
                for (from, assignment) in search.arrivals(holder) {
                    match from.map(|from| seen.entry(from)) {
                        None => ways.push((assignment, holder)),
                        Some(Entry::Occupied(mut known)) if known.get().0 == distance => {
                            known.get_mut().1.push((assignment, holder))
                        }
                        Some(Entry::Occupied(_)) => {}
                        Some(Entry::Vacant(new)) => {
                            level.push(*new.key());
                            new.insert((distance, vec![(assignment, holder)]));
                        }
                    }
                }
            }
            if level.is_empty() || !ways.is_empty() {
                break;
            }
        }
        let mut chain = Vec::new();
        while let Some(first) = ways.iter().map(|way| way.0).min_by_key(|it| self.order(it)) {
            chain.push(first);
            let reached = ways.iter().filter(|way| way.0 == first);
            ways = reached.filter_map(|way| seen.remove(&way.1)).flat_map(|it| it.1).collect();
        }
        (!chain.is_empty()).then_some(chain)
    }

    /// A key that does not depend on ids.
    fn order(&self, assignment: &Assignment) -> impl Ord + use<> {
        let program = &self.program;
        let field = |field| program.field_ref_name(program.field(field).reference());
        let slot = |slot| if let Slot::Field(id) = slot { field(id) } else { String::new() };
        let global = |global| match global {
            Global::Static(id) => field(id),
            Global::Named(name) => program.text(name).to_owned(),
            Global::Port(_) => String::new(),
        };
        let action = match assignment.action {
            Move::Made => (0, String::new()),
            Move::Copied => (1, String::new()),
            Move::Filtered => (2, String::new()),
            Move::Stored(it) => (3, slot(it)),
            Move::Loaded(it) => (4, slot(it)),
            Move::StoredGlobal(it) => (5, global(it)),
            Move::LoadedGlobal(it) => (6, global(it)),
            Move::Passed(it) => (7, program.method_name(it)),
            Move::Returned(it) => (8, program.method_name(it)),
            Move::Thrown(it) => (9, program.method_name(it)),
        };
        let method =
            assignment.method.map(|it| (program.class_of(it).role, program.method_name(it)));
        (method, assignment.offset, action, assignment.target)
    }
}

impl Search<'_> {
    fn holds(&self, holder: Holder) -> bool {
        let solution = self.solution;
        let node = match holder {
            Holder::Var(frame, var) => solution.node(frame, var),
            Holder::Slot(object, slot) => solution.slot_node(object, slot),
            Holder::Global(global) => solution.graph.used_global(global),
            Holder::Raised(..) | Holder::Exit(_) => return true,
        };
        solution.holds_any(node, &[self.object])
    }

    fn passes(&self, filter: TypeFilter) -> bool {
        let mut passed = Batch::default();
        self.solution.heap.filter(Ids::Sparse(&[Word::of(self.object.0)]), filter, &mut passed);
        !passed.ids().is_empty()
    }

    fn assignment(&self, frame: InstanceId, offset: Option<u32>, action: Move) -> Assignment {
        Assignment { action, method: self.solution.method_of(frame), offset, target: None }
    }

    fn for_each_object(&self, frame: InstanceId, var: Var, mut visit: impl FnMut(ObjectId)) {
        let objects = self.solution.union(self.solution.node(frame, var).into_iter());
        objects.ids().for_each(|id| visit(ObjectId(id)));
    }

    fn is_reaction(&self, frame: InstanceId) -> bool {
        self.solution.instances.get(frame).template.kind == Kind::Reaction
    }

    /// The instances that share their exceptions with this one.
    fn peers<'f>(&'f self, frame: &'f InstanceId) -> &'f [InstanceId] {
        let pools = self.solution.pools_exceptions && !self.is_reaction(*frame);
        match self.solution.method_of(*frame).filter(|_| pools) {
            Some(method) => self.solution.instances_of(method),
            None => std::slice::from_ref(frame),
        }
    }

    fn arrivals(&mut self, holder: Holder) -> Vec<Arrival> {
        let solution = self.solution;
        let mut arrivals = Vec::new();
        match holder {
            Holder::Var(frame, var) => {
                self.add_statements(frame, var, &mut arrivals);
                self.add_outcomes(frame, var, &mut arrivals);
                let target = Some(var).filter(|_| !self.is_reaction(frame));
                arrivals.iter_mut().for_each(|arrival| arrival.1.target = target);
                if var.0 < solution.source(frame).summary.parameters {
                    self.add_arguments(frame, var, &mut arrivals);
                }
            }
            Holder::Slot(..) | Holder::Global(_) => {
                let stores = self.stores.take().unwrap_or_else(|| self.find_stores());
                arrivals = self.stores.insert(stores).remove(&holder).unwrap_or_default();
            }
            Holder::Raised(frame, number) => {
                let links = self.peers(&frame).iter().flat_map(|peer| solution.links(*peer));
                for (call, callee) in links.filter(|(call, _)| call.number == number) {
                    arrivals.extend(solution.method_of(callee).map(|callee| {
                        let thrown =
                            self.assignment(frame, Some(call.offset), Move::Thrown(callee));
                        (Some(Holder::Exit(callee)), thrown)
                    }));
                }
            }
            Holder::Exit(method) => {
                arrivals.extend(solution.instances_of(method).iter().map(|it| {
                    let thrown = Holder::Var(*it, solution.source(*it).summary.thrown);
                    (Some(thrown), self.assignment(*it, None, Move::Copied))
                }))
            }
        }
        arrivals.retain(|(from, _)| from.is_none_or(|from| self.holds(from)));
        arrivals
    }

    fn add_statements(&self, frame: InstanceId, var: Var, arrivals: &mut Vec<Arrival>) {
        let (summary, object) =
            (&self.solution.source(frame).summary, self.solution.object(self.object));
        let method = self.solution.method_of(frame);
        for (statement, offset) in summary.statements.iter().zip(&summary.offsets) {
            let mut add = |from, it| arrivals.push((from, self.assignment(frame, *offset, it)));
            match *statement {
                Statement::New { target, ty, offset, is_empty } if target == var => {
                    let origins = [Origin::Anywhere, Origin::Site { method, offset, is_empty }];
                    if object.ty == ty && origins.contains(&object.origin) {
                        add(None, Move::Made);
                    }
                }
                Statement::Shared { target, ty }
                    if target == var && object.ty == ty && object.origin == Origin::Anywhere =>
                {
                    add(None, Move::Made)
                }
                Statement::Literal { target, literal }
                    if target == var && object.origin == Origin::Literal(literal) =>
                {
                    add(None, Move::Made)
                }
                Statement::ClassOf { target, .. } if target == var => add(None, Move::Made),
                Statement::Copy { target, source } if target == var => {
                    add(Some(Holder::Var(frame, source)), Move::Copied)
                }
                Statement::Filter { target, source, filter }
                    if target == var && self.passes(filter) =>
                {
                    add(Some(Holder::Var(frame, source)), Move::Filtered)
                }
                Statement::Load { target, base, slot } if target == var => {
                    self.for_each_object(frame, base, |base| {
                        add(Some(Holder::Slot(base, slot)), Move::Loaded(slot))
                    })
                }
                Statement::LoadGlobal { target, global } if target == var => {
                    add(Some(Holder::Global(global)), Move::LoadedGlobal(global))
                }
                _ => {}
            }
        }
    }

    /// What callees and reactions return or throw into a variable.
    fn add_outcomes(&self, frame: InstanceId, var: Var, arrivals: &mut Vec<Arrival>) {
        let solution = self.solution;
        let summary = |frame| &solution.source(frame).summary;
        let calls = &summary(frame).calls;
        let mut add = |from, offset, action| {
            arrivals.push((Some(from), self.assignment(frame, Some(offset), action)))
        };
        let assigns = |call: &Call| call.result == Some(var) || call.thrown == Some(var);
        let links = if calls.iter().any(assigns) { solution.links(frame) } else { Vec::new() };
        for (link, callee) in links {
            let call = &calls[link.number as usize];
            let Some(method) = solution.method_of(callee) else { continue };
            if call.result == Some(var) {
                add(
                    Holder::Var(callee, summary(callee).returned),
                    call.offset,
                    Move::Returned(method),
                );
            }
            if call.thrown == Some(var) && !solution.pools_exceptions {
                add(Holder::Var(callee, summary(callee).thrown), call.offset, Move::Thrown(method));
            }
        }
        let peers = self.peers(&frame);
        for (number, call) in (0..).zip(calls) {
            if call.thrown == Some(var) && solution.pools_exceptions {
                add(Holder::Raised(peers[0], number), call.offset, Move::Copied);
            }
        }
        let watches = &solution.instances.get(frame).template.watches;
        let owners = if watches.is_empty() { &[] } else { peers };
        for reaction in owners.iter().flat_map(|owner| solution.reactions_of(*owner)) {
            let (watch, inner) = (&watches[reaction.position as usize].watch, reaction.instance);
            if watch.output == Some(var) && reaction.owner == frame {
                add(Holder::Var(inner, summary(inner).returned), watch.offset, Move::Copied);
            }
            if watch.thrown == Some(var) {
                add(Holder::Var(inner, summary(inner).thrown), watch.offset, Move::Copied);
            }
        }
    }

    fn add_arguments(&self, frame: InstanceId, parameter: Var, arrivals: &mut Vec<Arrival>) {
        let solution = self.solution;
        if let Some(reaction) = solution.index().by_reaction.get(&frame) {
            let watches = &solution.instances.get(reaction.owner).template.watches;
            let watch = &watches[reaction.position as usize].watch;
            let input = Holder::Var(reaction.owner, watch.inputs[parameter.index()]);
            let copied = self.assignment(frame, Some(watch.offset), Move::Copied);
            return arrivals.push((Some(input), copied));
        }
        let Some(method) = solution.method_of(frame) else { return };
        for (link, caller) in solution.links_to(frame) {
            let call = &solution.source(caller).summary.calls[link.number as usize];
            let Some(&Some(argument)) = call.arguments.get(parameter.index()) else { continue };
            // Another receiver may have made this link.
            if let (Callee::Instance(dispatch), Var(0)) = (call.callee, parameter)
                && let ty = solution.object(self.object).ty
                && !(self.passes(TypeFilter::Is(dispatch.bound))
                    && dispatch.selector.select(&solution.program, ty) == Some(method))
            {
                continue;
            }
            let passed = self.assignment(caller, Some(call.offset), Move::Passed(method));
            let passed = Assignment { target: Some(parameter), ..passed };
            arrivals.push((Some(Holder::Var(caller, argument)), passed));
        }
    }

    fn find_stores(&self) -> FxHashMap<Holder, Vec<Arrival>> {
        let mut stores = FxHashMap::<_, Vec<_>>::default();
        for (frame, instance) in self.solution.instances.all() {
            let Some(summary) = instance.template.source.as_ref().map(|it| &it.summary) else {
                continue;
            };
            let holds = |source| self.holds(Holder::Var(frame, source));
            for (statement, offset) in summary.statements.iter().zip(&summary.offsets) {
                let mut add = |target, source, action| {
                    let stored = self.assignment(frame, *offset, action);
                    stores
                        .entry(target)
                        .or_default()
                        .push((Some(Holder::Var(frame, source)), stored));
                };
                match *statement {
                    Statement::Store { base, slot, source } if holds(source) => self
                        .for_each_object(frame, base, |base| {
                            add(Holder::Slot(base, slot), source, Move::Stored(slot))
                        }),
                    Statement::StoreGlobal { global, source } if holds(source) => {
                        add(Holder::Global(global), source, Move::StoredGlobal(global))
                    }
                    _ => {}
                }
            }
        }
        stores
    }
}
