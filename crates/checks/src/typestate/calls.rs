//! What calls do to the object: callins change its state, and other methods are entered.

use smallvec::SmallVec;
use wala_callgraph::MethodIndex;
use wala_ifds::Next;
use wala_ir::ssa::Value;
use wala_ir::{Kind, Symbol};
use wala_typestate::protocol::States;

use super::binding::Meaning;
use super::fact::{Fact, Hold};
use super::heap::Place;
use super::problem::{Note, Phase, Point, Problem, RESULT, Reach, Walk};
use super::procedure::{At, Call, Slot, Target};

/// Where a call may go, for one fact.
#[derive(Default)]
struct Ways {
    entered: SmallVec<[Target; 2]>,
    /// To a method that is entered for other facts, and does nothing to this one.
    passes_by: bool,
    waits: bool,
    is_library: bool,
}

impl Walk<'_> {
    /// Says whether the walk goes on at the next node, with the fact as it is then.
    pub fn call(&mut self, at: At, call: &Call, fact: &mut Fact) -> bool {
        let (problem, method) = (self.problem, self.method);
        let is_on_object = call.receiver.is_some_and(|receiver| {
            fact.aliases.has(call.arguments[0]) && problem.may_be_object((method, receiver))
        });
        if is_on_object {
            if call.may_be_library && problem.binding.is_chained(method, call) {
                fact.aliases.extend(call.result);
            }
            if let Some(meaning) = problem.binding.meaning(call) {
                self.callin(at, call, meaning, fact);
                return false;
            }
        }
        let is_passed = |it: &Target| call.passed(it).iter().any(|it| fact.aliases.has(*it));
        if problem.reach == Reach::Method && call.targets.iter().any(is_passed) {
            fact.states = problem.binding.protocol.all_states().into();
        }
        if call.waits {
            problem.wait(fact);
        }
        if call.is_covered {
            self.catch(self.procedure.node(at).block, fact);
        }
        let ways = problem.ways(method, call, fact);
        if !ways.entered.is_empty() {
            self.emit(at, Phase::Calling, fact);
        }
        if !ways.passes_by && !ways.is_library {
            return false;
        }
        if ways.waits {
            problem.wait(fact);
        }
        let note =
            ways.is_library.then(|| problem.pass_to_library((method, at), call, fact)).flatten();
        let result = call.result.filter(|it| self.procedure.body.kind(*it) == Kind::Reference);
        let may_matter =
            |it: &Value| fact.holds.iter().any(|hold| problem.may_be_holder((method, *it), hold));
        match result.filter(may_matter).map(|it| (method, it)) {
            Some(result) if problem.code.is_fresh(result) => problem.allocate(result, fact),
            Some(_) if problem.code.returns_only_known(call) => {}
            Some(result) if !fact.aliases.has(result.1) => problem.meet(result, None, fact),
            _ => {}
        }
        note.inspect(|note| self.emit(at, Phase::After(*note), fact)).is_none()
    }

    fn callin(&mut self, at: At, call: &Call, meaning: &Meaning, fact: &mut Fact) {
        let (problem, protocol) = (self.problem, self.problem.binding.protocol);
        let result = call.result.map(|it| (it, self.procedure.value(it)));
        let before = fact.states.clone();
        let after = |truth: Option<bool>| {
            let fits =
                |it: &usize| protocol.callins[*it].returns.zip(truth).is_none_or(|(a, b)| a == b);
            protocol.after_callins(
                &before,
                &Vec::from_iter(meaning.callins.iter().copied().filter(fits)),
            )
        };
        let is_used = result.is_some_and(|(_, it)| it.tests > 0 || it.is_passed_on);
        let first = meaning.callins.iter().find_map(|it| protocol.callins[*it].returns);
        let mut outcomes: Vec<(Option<bool>, States)> = match (first, result) {
            _ if meaning.callins.is_empty() && !is_used => vec![(None, States::clone(&before))],
            _ if meaning.callins.is_empty() => vec![(None, protocol.all_states())],
            (None, _) | (_, None) => vec![(None, after(None))],
            // What becomes of the result is not seen, so the program is trusted to heed it.
            (_, Some((_, it))) if it.is_passed_on && !after(first).is_empty() => {
                vec![(None, after(first))]
            }
            _ => [true, false].map(|it| (Some(it), after(Some(it)))).into(),
        };
        outcomes.retain(|it| !it.1.is_empty());
        if outcomes.is_empty() {
            return self.emit(at, Phase::Illegal, fact);
        }
        if call.is_covered {
            // A callin that throws may or may not have taken effect.
            let states = outcomes.iter().flat_map(|it| &it.1).chain(&*before);
            fact.states = States::from_iter(states.copied()).into();
            self.catch(self.procedure.node(at).block, fact);
        }
        for (truth, states) in outcomes {
            fact.states = states.into();
            result.iter().for_each(|(value, _)| fact.values.set(*value, truth));
            if call.waits {
                problem.wait(fact);
            }
            self.emit(at, Phase::After(Note::Called), fact);
        }
    }
}

impl Problem<'_> {
    /// Whether a method may do something to the object without being given it.
    fn concerns(&self, fact: &Fact) -> impl Fn(MethodIndex) -> bool {
        let slots =
            fact.holds.iter().flat_map(|it| it.via.iter().map(Slot::Field).chain([it.slot]));
        let fields = slots.clone().filter_map(Slot::field).chain(fact.flags.iter().map(|it| it.0));
        let touching = SmallVec::<[_; 4]>::from_iter(fields.map(|it| self.code.touching(it)));
        let takers = slots.into_iter().any(|it| it.field().is_none()).then(|| self.takers());
        move |method| {
            touching.iter().map(|it| &**it).chain(takers).any(|it| it.contains(method.index()))
        }
    }

    fn ways(&self, caller: MethodIndex, call: &Call, fact: &Fact) -> Ways {
        if call.targets.is_empty() {
            return Ways { is_library: true, ..Ways::default() };
        }
        if self.reach == Reach::Method {
            return Ways { passes_by: true, waits: true, ..Ways::default() };
        }
        let (receiver, concerns) = (call.receiver.map(|_| call.arguments[0]), self.concerns(fact));
        // A receiver that is known to be the object, or its holder, does not dispatch elsewhere.
        let fits = |target: &&Target| {
            let (Some(value), this) = (target.function.or(receiver), (target.method, Value(0)))
            else {
                return true;
            };
            let mut holds = fact.holds.iter().filter(|it| matches!(it.slot, Slot::Field(_)));
            (!fact.aliases.has(value) || self.may_be_object(this))
                && holds.all(|it| !it.bases.has(value) || self.may_be_holder(this, it))
        };
        let may_come_back = |hold: &Hold| {
            call.arguments.iter().any(|it| hold.bases.has(*it))
                && call.result.is_some_and(|it| self.may_be_holder((caller, it), hold))
        };
        let may_return_holder = fact.holds.iter().any(may_come_back);
        // Without the heap, a callee only has what it is given.
        let is_open = self.reach == Reach::Heap || !fact.flags.is_empty();
        let (mut ways, mut is_dispatched) = (Ways::default(), false);
        for target in call.targets.iter().filter(fits) {
            is_dispatched |= target.function.is_none();
            let is_given = call.passed(target).iter().any(|it| fact.aliases.has(*it));
            let has_way = is_open || call.passed(target).iter().any(|it| fact.mentions(*it));
            if (is_given || may_return_holder || has_way && concerns(target.method))
                && self.code.find(target.method).is_some()
            {
                ways.entered.push(*target);
            } else {
                ways.passes_by = true;
                ways.waits |= self.code.waiting.contains(target.method.index());
            }
        }
        let is_pinned = receiver.is_some_and(|it| {
            fact.aliases.has(it)
                || fact
                    .holds
                    .iter()
                    .any(|hold| matches!(hold.slot, Slot::Field(_)) && hold.bases.has(it))
        });
        ways.is_library = !is_dispatched || call.may_be_library && !is_pinned;
        ways
    }

    pub fn enter(&self, point: Point, next: &mut Next<Point>) {
        let (call, fact) =
            (self.code.procedure(point.method).call(point.at), self.facts.get(point.fact));
        for target in &self.ways(point.method, call, &fact).entered {
            let mut entry = self.entry((point.method, point.at), target, &fact);
            if target.function.is_some() && call.is_deferred {
                self.wait(&mut entry);
            }
            self.allowance.spend();
            let fact = self.facts.id(&entry);
            next.call(Point { method: target.method, at: 0, phase: Phase::Before, fact });
        }
    }

    fn entry(&self, place: Place, target: &Target, fact: &Fact) -> Fact {
        let (procedure, call) =
            (self.code.procedure(place.0), self.code.procedure(place.0).call(place.1));
        let passed = (0..).map(Value).zip(call.passed(target).iter().copied());
        let mut entry = fact.renamed(passed.clone());
        if target.function.is_some() {
            self.pass_element(place, call, target, fact, &mut entry);
        }
        entry.holds.retain(|it| self.is_within_reach(it));
        entry.holds.iter_mut().for_each(|it| it.is_inherited = true);
        entry.is_held_above |= !fact.aliases.is_empty() || entry.holds.len() < fact.holds.len();
        let objects = passed.filter(|it| procedure.body.kind(it.1) == Kind::Reference);
        let objects = SmallVec::<[_; 4]>::from_iter(
            objects.map(|it| (it.0, self.code.original((place.0, it.1)))),
        );
        let pairs = objects.iter().flat_map(|a| objects.iter().map(move |b| (a, b)));
        let twins = pairs.filter(|(a, b)| a.0 < b.0 && (a.1 == b.1 || fact.are_twins(a.1, b.1)));
        entry.twins = twins.map(|(a, b)| (a.0, b.0)).collect();
        entry
    }

    /// As `forEach` does.
    fn pass_element(
        &self,
        place: Place,
        call: &Call,
        target: &Target,
        fact: &Fact,
        entry: &mut Fact,
    ) {
        let parameters =
            (1..self.code.procedure(target.method).body.parameters().len()).map(Value::at);
        for (before, hold) in fact.holds.iter().zip(&mut entry.holds) {
            let is_walked =
                matches!(hold.slot, Slot::Element(_)) && before.bases.has(call.arguments[0]);
            if is_walked && hold.taken.replace(place) != Some(place) {
                entry.aliases.extend(
                    parameters.clone().filter(|it| self.may_be_object((target.method, *it))),
                );
            }
        }
    }

    /// With no fact from `before` the call, the object was born in it.
    pub fn come_back(
        &self,
        place: Place,
        before: Option<&Fact>,
        exit: Point,
        next: &mut Next<Point>,
    ) {
        self.allowance.spend();
        let (mut walk, at) = (self.walk(place.0, next), place.1);
        let (call, inner) = (walk.procedure.call(at), self.facts.get(exit.fact));
        for target in call.targets.iter().filter(|it| it.method == exit.method) {
            let passed = call.passed(target).iter().copied().zip((0..).map(Value));
            let result = call.result.filter(|_| target.function.is_none());
            let mut fact = inner.renamed(passed.chain(result.map(|it| (it, RESULT))));
            let holds = std::mem::take(&mut fact.holds).into_iter();
            let (inherited, new): (Vec<Hold>, Vec<Hold>) = holds.partition(|it| it.is_inherited);
            if let Some(before) = before {
                self.rejoin(&mut fact, inherited, before, call.passed(target));
            }
            for mut hold in new {
                hold.bases.clone().iter().for_each(|base| self.root(place, base, &mut hold, &fact));
                self.add_within_limits(hold, &mut fact);
            }
            if let Some(result) = result.filter(|it| walk.procedure.decides(*it)) {
                fact.values.set(result, inner.values.get(RESULT));
            }
            match exit.phase {
                Phase::Returning => walk.emit(at, Phase::After(Note::Resumed), &fact),
                // The handlers have had the fact from before the call.
                _ if target.function.is_some() || before == Some(&fact) => {}
                _ => walk.throw(walk.procedure.node(at).block, &fact),
            }
        }
        walk.finish();
    }

    /// Adds what the caller knew `before` the call to what the callee has left of it.
    fn rejoin(&self, fact: &mut Fact, inherited: Vec<Hold>, before: &Fact, passed: &[Value]) {
        for old in &before.holds {
            let bases = old.bases.iter().filter(|it| passed.contains(it)).collect();
            let was_passed = self.is_within_reach(&Hold { bases, ..old.clone() });
            let left = inherited.iter().find(|it| it.key() == old.key());
            let hold = if was_passed { left } else { Some(old) };
            fact.holds.extend(hold.map(|it| Hold { is_inherited: old.is_inherited, ..it.clone() }));
            if let Some(hold) = fact.holds.last_mut().filter(|_| hold.is_some()) {
                hold.bases.extend(old.bases.iter());
            }
        }
        fact.aliases.extend(before.aliases.iter());
        (fact.values, fact.twins) = (before.values.clone(), before.twins.clone());
        fact.is_held_above = before.is_held_above;
    }

    pub fn return_to_any_caller(&self, exit: Point, next: &mut Next<Point>) {
        if self.birth.at.is_none() || self.reach == Reach::Method || exit.phase == Phase::Throwing {
            return;
        }
        let fact = self.facts.get(exit.fact);
        for &place in self.code.callers(exit.method) {
            self.come_back(place, None, exit, next);
        }
        // A class is initialised before its fields are used, wherever that is.
        if self.code.program().method(self.code.id(exit.method)).name == Symbol::INITIALISER {
            let concerns = self.concerns(&fact);
            let entries = self.code.subject.graph.entry_points.iter().copied();
            for method in entries.filter(|it| self.code.find(*it).is_some() && concerns(*it)) {
                next.restart(Point { method, at: 0, phase: Phase::Before, fact: exit.fact });
            }
        }
    }
}
