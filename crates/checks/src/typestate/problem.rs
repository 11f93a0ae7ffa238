//! The flow of one object's facts within a method.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;
use wala_callgraph::MethodIndex;
use wala_ifds::{Exploded, Next};
use wala_ir::FieldId;
use wala_ir::ssa::{BlockId, Value};
use wala_pointsto::ObjectId;

use super::binding::{Binding, Birth};
use super::code::{Code, Variable};
use super::fact::{Fact, FactId, Facts};
use super::heap::Place;
use super::procedure::{Action, At, Origin, Procedure, Slot};
use crate::allowance::Allowance;

/// How far the object is followed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Heap,
    /// Into other objects, for as long as a variable has those.
    Holders,
    Variables,
    /// Through the variables of the method in which it is born.
    Method,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Point {
    pub method: MethodIndex,
    pub at: At,
    pub phase: Phase,
    pub fact: FactId,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Phase {
    Before,
    Calling,
    After(Note),
    /// The fact's variables are parameters, and [`RESULT`].
    Returning,
    Throwing,
    /// The node is a call that the protocol forbids.
    Illegal,
}

/// What a node has done to the object, which a witness may tell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Note {
    Born,
    Stored,
    Loaded,
    Called,
    Resumed,
}

/// What a method returns, in the facts at its exit.
pub(super) const RESULT: Value = Value(u32::MAX);

pub(super) struct Problem<'a> {
    pub code: &'a Code<'a>,
    pub binding: &'a Binding<'a>,
    pub birth: &'a Birth,
    pub reach: Reach,
    pub facts: Facts,
    pub allowance: &'a Allowance<'a>,
    objects: Arc<[ObjectId]>,
    takers: OnceLock<Arc<FixedBitSet>>,
}

/// One step of the solver, which runs through nodes until paths meet or something happens.
pub(super) struct Walk<'w> {
    pub problem: &'w Problem<'w>,
    pub method: MethodIndex,
    pub procedure: &'w Procedure,
    pub next: &'w mut Next<Point>,
    pending: Vec<(At, Fact)>,
}

impl<'a> Problem<'a> {
    pub fn new(
        binding: &'a Binding,
        birth: &'a Birth,
        reach: Reach,
        allowance: &'a Allowance,
    ) -> Self {
        let (code, (facts, takers)) = (binding.code, <_>::default());
        let objects = code.objects(birth.variable);
        Self { code, binding, birth, reach, facts, allowance, objects, takers }
    }

    pub fn seed(&self) -> Point {
        let (method, value) = self.birth.variable;
        let mut fact = Fact::new(self.birth.states.clone());
        fact.aliases.insert(value);
        let phase = self.birth.at.map_or(Phase::Before, |_| Phase::After(Note::Born));
        Point { method, at: self.birth.at.unwrap_or(0), phase, fact: self.facts.id(&fact) }
    }

    /// An object of a missing class is in no set, and so may be anything.
    pub fn may_be_object(&self, variable: Variable) -> bool {
        self.objects.is_empty() || self.code.may_hold(variable, &self.objects)
    }

    /// The methods during which the object may be taken from an array or a collection.
    pub fn takers(&self) -> &FixedBitSet {
        self.takers.get_or_init(|| self.code.takers(&self.objects))
    }

    pub fn wait(&self, fact: &mut Fact) {
        if self.binding.has_callbacks {
            fact.states = self.binding.protocol.after_waiting(&fact.states).into();
        }
    }

    pub fn walk<'w>(&'w self, method: MethodIndex, next: &'w mut Next<Point>) -> Walk<'w> {
        Walk {
            problem: self,
            method,
            procedure: self.code.procedure(method),
            next,
            pending: Vec::new(),
        }
    }

    /// The fact with its fields' names in place of their ids, which depend on timing.
    fn spelled(&self, id: FactId) -> impl Ord {
        let (program, fact) = (self.code.program(), self.facts.get(id));
        let name = |field: FieldId| program.field_ref_name(program.field(field).reference());
        let sorted = |mut items: Vec<String>| {
            items.sort();
            items
        };
        let holds = fact.holds.iter().map(|it| {
            let slot = match it.slot {
                Slot::Field(field) => name(field),
                Slot::Element(index) => format!("{index:?}"),
            };
            let via = sorted(it.via.iter().map(name).collect());
            format!(
                "{:?}",
                (slot, it.number, it.is_inherited, it.holder, &it.bases, via, it.is_old, it.taken)
            )
        });
        let flags = fact.flags.iter().map(|(field, truth)| format!("{} {truth}", name(field)));
        let rest = sorted(holds.chain(flags).collect());
        (
            fact.states.clone(),
            fact.aliases.clone(),
            fact.values.clone(),
            fact.twins.clone(),
            fact.is_held_above,
            rest,
        )
    }
}

impl Exploded for Problem<'_> {
    type Point = Point;

    /// Objects are many, so each is left to one thread.
    fn procedure(&self, _: Point) -> u32 {
        0
    }

    fn step(&self, point: Point, next: &mut Next<Point>) {
        self.allowance.spend();
        let fact = || Fact::clone(&self.facts.get(point.fact));
        match point.phase {
            Phase::Before => self.walk(point.method, next).go_on(point.at, fact()).finish(),
            Phase::After(_) => self.walk(point.method, next).go_on(point.at + 1, fact()).finish(),
            Phase::Calling => self.enter(point, next),
            Phase::Returning | Phase::Throwing => next.exit(),
            Phase::Illegal => {}
        }
    }

    fn resume(&self, call: Point, exit: Point, next: &mut Next<Point>) {
        self.come_back((call.method, call.at), Some(&self.facts.get(call.fact)), exit, next);
    }

    fn leave(&self, exit: Point, next: &mut Next<Point>) {
        self.return_to_any_caller(exit, next);
    }

    fn order(&self, a: Point, b: Point) -> Ordering {
        let place = |it: Point| (it.method, it.at, it.phase);
        place(a).cmp(&place(b)).then_with(|| self.spelled(a.fact).cmp(&self.spelled(b.fact)))
    }
}

impl Walk<'_> {
    pub fn emit(&mut self, at: At, phase: Phase, fact: &Fact) {
        let point = Point { method: self.method, at, phase, fact: self.problem.facts.id(fact) };
        self.next.within(point);
    }

    pub fn go_on(&mut self, at: At, fact: Fact) -> &mut Self {
        self.pending.push((at, fact));
        self
    }

    pub fn finish(&mut self) {
        while let Some((at, fact)) = self.pending.pop() {
            self.run(at, fact);
        }
    }

    fn run(&mut self, start: At, mut fact: Fact) {
        let (problem, method) = (self.problem, self.method);
        for (at, node) in (start..).zip(&self.procedure.nodes[start as usize..]) {
            if fact.is_out_of_reach() {
                return self.exit(Phase::Returning, None, &fact);
            }
            let (place, mut note): (Place, _) = ((method, at), None);
            match node.action {
                Action::New { result, .. } => problem.allocate((method, result), &mut fact),
                Action::Load { result, base, slot } => {
                    note = problem.load(place, result, base, slot, &mut fact)
                }
                Action::Store { base, slot, value } => {
                    note = problem.store(place, base, slot, value, &mut fact)
                }
                Action::LoadFlag { result, base, field } if is_its_own(base, &fact) => {
                    fact.values.set(result, fact.flags.get(field));
                }
                Action::StoreFlag { base, field, value } if is_its_own(base, &fact) => {
                    if fact.flags.get(field).is_some() || fact.flags.has_room() && self.has_callin()
                    {
                        fact.flags.set(field, self.truth(value, &fact));
                    }
                }
                Action::LoadFlag { .. } | Action::StoreFlag { .. } => {}
                Action::Call(ref call) => {
                    if !self.call(at, call, &mut fact) {
                        return;
                    }
                }
                Action::Jump(test) => return self.jump(node.block, test, fact),
                Action::Return(value) => return self.exit(Phase::Returning, value, &fact),
                Action::Throw => return self.throw(node.block, &fact),
            }
            if let Some(note) = note {
                return self.emit(at, Phase::After(note), &fact);
            }
        }
    }

    /// Whether this method may make a callin on the object.
    fn has_callin(&self) -> bool {
        self.problem.binding.receivers_in(self.method).any(|it| self.problem.may_be_object(it))
    }

    /// Whether the value is other than zero or `null`, if that is known.
    fn truth(&self, value: Value, fact: &Fact) -> Option<bool> {
        match self.procedure.value(value).origin {
            Origin::Integer(number) => Some(number != 0),
            _ if fact.aliases.has(value) => Some(true),
            _ => fact.values.get(value),
        }
    }

    /// Conditions are only worth their facts near the callins.
    fn heeds_conditions(&self, fact: &Fact) -> bool {
        !fact.values.is_empty() || !fact.aliases.is_empty() && self.has_callin()
    }

    fn jump(&mut self, block: BlockId, test: Option<(Value, bool)>, mut fact: Fact) {
        let successors = &self.procedure.body.block(block).successors;
        let Some((value, is_first_for_zero)) = test else {
            return successors.iter().for_each(|to| self.cross(block, *to, &fact));
        };
        let known = self.truth(value, &fact);
        let is_tested_again = self.procedure.value(value).tests > 1;
        let notes = known.is_none()
            && is_tested_again
            && fact.values.has_room()
            && self.heeds_conditions(&fact);
        for (to, truth) in successors.iter().zip([!is_first_for_zero, is_first_for_zero]) {
            if notes {
                fact.values.set(value, Some(truth));
            }
            if known != Some(!truth) {
                self.cross(block, *to, &fact);
            }
        }
    }

    /// Takes an edge between blocks, through the phis.
    fn cross(&mut self, from: BlockId, to: BlockId, old: &Fact) {
        self.problem.allowance.spend();
        let (procedure, block) = (self.procedure, self.procedure.body.block(to));
        let live = procedure.liveness().at_start(to);
        let is_live = |value| live.binary_search(&value).is_ok();
        let way = block.predecessors.iter().position(|it| *it == from).unwrap_or_default();
        let phis = block.phis.iter().filter(|phi| is_live(phi.result));
        let phis = phis.map(|phi| (phi.result, procedure.value(phi.operands[way]).source));
        let mut fact = old.renamed(phis.clone());
        let is_kept = |value| is_live(value) && block.phis.iter().all(|phi| phi.result != value);
        fact.keep_from(old, |value| procedure.is_parameter(value) || is_kept(value));
        fact.values = fact.values.iter().filter(|it| is_live(it.0)).collect();
        for (result, operand) in phis.filter(|it| procedure.decides(it.0)) {
            let truth = self.truth(operand, old).filter(|_| !old.aliases.has(operand));
            if truth.is_some() && fact.values.has_room() && self.heeds_conditions(old) {
                fact.values.set(result, truth);
            }
        }
        fact.holds.retain(|it| it.is_inherited || self.problem.is_within_reach(it));
        // A loop may be waiting for a callback.
        if to <= from {
            self.problem.wait(&mut fact);
        }
        match (procedure.starts[to.index()], block.predecessors.len()) {
            (start, 1) => _ = self.go_on(start, fact),
            (start, _) => self.emit(start, Phase::Before, &fact),
        }
    }

    /// The last instruction of the block throws, and a handler of this method catches it.
    pub fn catch(&mut self, block: BlockId, fact: &Fact) {
        let body = &self.procedure.body;
        body.handlers_of(body.block(block)).iter().for_each(|it| self.cross(block, it.block, fact));
    }

    pub fn throw(&mut self, block: BlockId, fact: &Fact) {
        self.catch(block, fact);
        if self.procedure.lets_through(block) {
            self.exit(Phase::Throwing, None, fact);
        }
    }

    fn exit(&mut self, phase: Phase, result: Option<Value>, old: &Fact) {
        let mut fact = old.renamed(result.map(|it| (RESULT, it)).into_iter());
        fact.keep_from(old, |value| self.procedure.is_parameter(value));
        let truth = result.filter(|it| !old.aliases.has(*it)).and_then(|it| self.truth(it, old));
        fact.values = truth
            .filter(|_| self.heeds_conditions(old))
            .map(|it| (RESULT, it))
            .into_iter()
            .collect();
        if !fact.is_out_of_reach() || fact.is_held_above {
            self.emit(0, phase, &fact);
        }
    }
}

/// Whether a flag of this base may tell of the object: its holder's does, and not another's.
fn is_its_own(base: Option<Value>, fact: &Fact) -> bool {
    base.is_none_or(|it| fact.mentions(it) || fact.holds.iter().all(|hold| hold.holder.is_none()))
}
