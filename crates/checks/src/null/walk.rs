//! Pushes a formula backwards through one method: the weakest-precondition rules for all but calls.
//!
//! Where the root cannot be carried on, the walk leaves a need for a claim about its producers.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use wala_callgraph::Slot;
use wala_ir::FieldId;
use wala_ir::ssa::{BlockId, Value};

use super::Verifier;
use super::claims::Claim;
use super::effects::Run;
use super::formula::{Base, Condition, Disjunct, NoPath, Path};
use super::heap::Objects;
use super::library::is_written_by_jvm;
use super::procedure::{Action, Definition, Point, Procedure, Step};
use super::solver::{Means, Need};
use super::trail::{Event, Trail};

/// The most instructions that one walk carries a disjunct over.
const MOST_STEPS: usize = 20_000;
/// With more disjuncts of one root at a block, the next keeps only the conditions that all share.
const MOST_VARIANTS: usize = 4;

#[derive(Clone)]
pub(super) struct State {
    pub formula: Disjunct,
    pub trail: Trail,
}

/// The formula cannot hold where the walk began, if none of `entries` holds at the method's start
/// and all of `needs` do.
#[derive(Default)]
pub(super) struct Outcome {
    pub entries: Vec<State>,
    pub needs: Vec<Need>,
    /// It ran out of steps.
    pub is_cut: bool,
}

pub(super) struct Walk<'w, 'a> {
    pub verifier: &'w Verifier<'a>,
    pub procedure: &'w Procedure,
    /// How many calls deep it may go.
    pub depth: u8,
    /// For a summary: the formula at the exits, and what a recursive call is taken to give for it.
    pub assumed: Option<(&'w Disjunct, &'w Outcome)>,
    pub has_recursed: bool,
    outcome: Outcome,
    is_over: bool,
    steps: usize,
    /// Within a block, each before the step at its position.
    under_way: Vec<(u32, State)>,
    /// At the starts of blocks, after their phis.
    waiting: BTreeMap<BlockId, Vec<State>>,
    seen: FxHashMap<BlockId, Vec<Disjunct>>,
}

impl<'w, 'a> Walk<'w, 'a> {
    pub fn new(verifier: &'w Verifier<'a>, procedure: &'w Procedure, depth: u8) -> Self {
        Self {
            verifier,
            procedure,
            depth,
            assumed: None,
            has_recursed: false,
            outcome: Outcome::default(),
            is_over: false,
            steps: 0,
            under_way: Vec::new(),
            waiting: BTreeMap::new(),
            seen: FxHashMap::default(),
        }
    }

    pub fn start(&mut self, point: Point, mut state: State) {
        if self.settle(point, &mut state) {
            match point {
                Point::Before(position) => self.leave(position, state, false),
                Point::Edge(block, position) => self.cross_edge(block, position, state),
            }
        }
    }

    pub fn finish(&mut self) -> Outcome {
        while !self.is_over {
            if let Some((position, state)) = self.under_way.pop() {
                self.go_on(self.procedure.step(position).block, position, state);
            } else if let Some((block, states)) = self.waiting.pop_last() {
                states.into_iter().for_each(|state| self.cross_phis(block, &state));
            } else {
                break;
            }
        }
        std::mem::take(&mut self.outcome)
    }

    pub fn note(&self, state: &mut State, step: &Step, event: Event) {
        state.trail = state.trail.after(self.procedure.method, Some(step.offset), event);
    }

    pub fn add_need(&mut self, need: Need) {
        if !self.is_over && self.outcome.needs.iter().all(|it| it.goal != need.goal) {
            self.is_over = need.goal.is_none();
            self.outcome.needs.push(need);
        }
    }

    fn require(&mut self, claim: Claim, trail: Trail) {
        self.add_need(self.verifier.need(Means::Full, claim, trail));
    }

    /// Goes back from a position up to the next step that matters, or to the block's start.
    fn go_on(&mut self, block: BlockId, end: u32, state: State) {
        let procedure = self.procedure;
        let field = self.field_of_interest(&state.formula);
        for position in (procedure.positions(block).start..end).rev() {
            let step = procedure.step(position);
            self.steps += 1;
            if self.steps > MOST_STEPS && !self.is_over {
                let trail = state.trail.after(procedure.method, Some(step.offset), Event::Bound);
                self.outcome.is_cut = true;
                return self.add_need(Need::never(trail));
            }
            if !step.hidden.is_empty()
                || matches!(step.action, Action::Call(_) | Action::Store { .. })
                || step.result.is_some_and(|it| state.formula.mentions(Base::Value(it)))
                || step.dereferenced.is_some_and(|it| self.shows(it, field))
            {
                return self.cross(position, state);
            }
        }
        self.arrive(block, state);
    }

    fn arrive(&mut self, block: BlockId, mut state: State) {
        let (seen, formula) = (self.seen.entry(block).or_default(), &mut state.formula);
        let root = formula.root;
        let alike = || seen.iter().filter(|it| it.root == root);
        if alike().count() >= MOST_VARIANTS {
            formula.conditions.retain(|own| alike().all(|it| it.conditions.contains(own)));
        }
        // A condition and its opposite cancel out.
        let has_twin = |at: &usize| {
            let mut twin = formula.clone();
            twin.conditions[*at].is_equal ^= true;
            alike().any(|it| it.subsumes(&twin))
        };
        if let Some(at) = (0..formula.conditions.len()).find(has_twin) {
            formula.conditions.remove(at);
        }
        if !seen.iter().any(|it| it.subsumes(formula)) {
            seen.push(formula.clone());
            let waiting = self.waiting.entry(block).or_default();
            waiting.retain(|it| !formula.subsumes(&it.formula));
            waiting.push(state);
        }
    }

    fn cross_phis(&mut self, id: BlockId, state: &State) {
        let procedure = self.procedure;
        if id == BlockId::ENTRY {
            return self.outcome.entries.push(state.clone());
        }
        let block = procedure.body.block(id);
        let phi = |path: &Path| match path.base {
            Base::Value(value) => match procedure.definition(value) {
                Definition::Phi(own, position) if own == id => Some(&block.phis[position as usize]),
                _ => None,
            },
            _ => None,
        };
        let is_changed = state.formula.paths().any(|it| phi(it).is_some());
        for position in 0..block.predecessors.len() as u32 {
            let mut state = state.clone();
            let renamed = state.formula.map(|mut path| {
                if let Some(phi) = phi(&path) {
                    path.base = Base::Value(procedure.uncast(phi.operands[position as usize]));
                }
                Ok(path)
            });
            let point = Point::Edge(id, position);
            let is_possible = match state.formula.root.and_then(|it| it.as_value()) {
                _ if is_changed => self.settle(point, &mut state),
                Some(root) => !procedure.knows(point, root),
                None => true,
            };
            if renamed.is_ok() && is_possible {
                self.cross_edge(id, position, state);
            }
        }
    }

    fn cross_edge(&mut self, to: BlockId, position: u32, mut state: State) {
        let procedure = self.procedure;
        let from = procedure.body.block(to).predecessors[position as usize];
        let end = procedure.positions(from).end;
        if procedure.is_handler(to) {
            return self.leave(end - 1, state, true);
        }
        if let Some(test) = procedure.test(from, to) {
            state
                .formula
                .conditions
                .push(Condition::is_null(Path::value(test.value), test.is_null));
            if !self.settle(Point::Before(end - 1), &mut state) {
                return;
            }
        }
        self.go_on(from, end, state);
    }

    /// From after a step that has ended normally.
    fn cross(&mut self, position: u32, mut state: State) {
        let step = self.procedure.step(position);
        let result = step.result.filter(|it| state.formula.mentions(Base::Value(*it)));
        let is_possible = match (&step.action, result) {
            (Action::Call(call), _) => return self.cross_call(position, call, state),
            (&Action::Store { base, field, value }, _) => {
                return self.cross_store(position, base, field, value, state);
            }
            (_, None) => return self.resume(position, state, false),
            (&Action::Load { base, field }, Some(result))
                if !is_written_by_jvm(self.verifier.code.program, field) =>
            {
                let (old, new) = (Path::value(result), Path::field(base, field));
                self.substitute(step, &mut state, &old, &new, Event::Loaded(field))
            }
            (Action::New(_), Some(result)) => self.cross_new(step, result, &mut state),
            (&Action::InstanceOf(value), Some(result)) => {
                for it in state.formula.conditions.iter_mut().filter(|it| !it.is_equal) {
                    it.left =
                        if it.left == Path::value(result) { Path::value(value) } else { it.left };
                }
                self.forget(result, &mut state)
            }
            (_, Some(result)) => self.forget(result, &mut state),
        };
        if is_possible {
            self.resume(position, state, true);
        }
    }

    /// After the step's own effect has been undone.
    pub fn resume(&mut self, position: u32, mut state: State, mut is_changed: bool) {
        let field = self.field_of_interest(&state.formula);
        let dereferenced = self.procedure.step(position).dereferenced;
        if let Some(value) = dereferenced.filter(|it| self.shows(*it, field)) {
            state.formula.conditions.push(Condition::is_null(Path::value(value), false));
            is_changed = true;
        }
        if !is_changed || self.settle(Point::Before(position), &mut state) {
            self.leave(position, state, false);
        }
    }

    /// Steps over what an instruction triggers and, if it threw, over its call.
    fn leave(&mut self, position: u32, mut state: State, has_thrown: bool) {
        let (procedure, step) = (self.procedure, self.procedure.step(position));
        if !self.step_over(Run { procedure, step, is_whole: has_thrown }, &mut state) {
            return;
        }
        if !state.formula.is_true() {
            self.under_way.push((position, state));
        } else if !self.is_over {
            self.is_over = true;
            self.outcome = Outcome { entries: vec![state], ..Outcome::default() };
        }
    }

    /// Drops what a run may change. The root's last field is kept, since only a write of null can
    /// make it null. `false` if the root was lost.
    pub fn step_over(&mut self, run: Run, state: &mut State) -> bool {
        if run.is_empty() {
            return true;
        }
        let verifier = self.verifier;
        let may_write = |field| verifier.may_write(run, field);
        let constructs = |path: &Path| match &run.step.action {
            Action::Call(call) if run.is_whole => self.constructs(call, path),
            _ => false,
        };
        state.formula.drop_conditions(|path| constructs(path) || path.reads().any(may_write));
        let Some((root, field)) = state.formula.root.and_then(|it| Some((it, it.last_read()?)))
        else {
            return true;
        };
        if constructs(&root)
            || verifier.writers(field).are_unknown
            || root.reads().rev().skip(1).any(may_write)
        {
            self.lose(root, run.step, &state.trail);
            return false;
        }
        if may_write(field) {
            let holders = verifier.holders(self.procedure, &root);
            for (write, found) in verifier.doubtful_writes(run, field) {
                if verifier.heap.may_alias(holders, verifier.heap.holders(&verifier.code, found)) {
                    let claim = Claim::Written { slot: Slot::Field(field), write, suffix: None };
                    self.require(claim, state.trail.clone());
                }
            }
        }
        true
    }

    /// Leaves a root with fields to what holds of those fields at all times.
    pub fn lose(&mut self, root: Path, step: &Step, trail: &Trail) {
        match self.verifier.invariant(self.procedure, &root) {
            Some(claim) => self.require(claim, trail.clone()),
            None => self.add_need(Need::never(trail.after(
                self.procedure.method,
                Some(step.offset),
                root.last_read().map_or(Event::Unknown, Event::WrittenUnseen),
            ))),
        }
    }

    /// For a value whose definition tells nothing. `false` if the root was lost.
    pub fn forget(&mut self, value: Value, state: &mut State) -> bool {
        state.formula.drop_conditions(|path| path.base == Base::Value(value));
        let Some(root) = state.formula.root.filter(|it| it.base == Base::Value(value)) else {
            return true;
        };
        let (method, suffix) = (self.procedure.method, root.last_read());
        let claim = Some(&root).filter(|it| it.fields().len() > 1);
        let claim = claim.and_then(|root| self.verifier.invariant(self.procedure, root));
        self.require(claim.unwrap_or(Claim::Value { method, value, suffix }), state.trail.clone());
        false
    }

    /// `false` if that leaves nothing to carry on.
    fn substitute(
        &mut self,
        step: &Step,
        state: &mut State,
        old: &Path,
        new: &Path,
        event: Event,
    ) -> bool {
        let root = state.formula.root;
        match state.formula.map(|path| path.replacing(old, new)) {
            Ok(()) if root != state.formula.root && root == Some(*old) => {
                self.note(state, step, event)
            }
            Ok(()) => {}
            Err(NoPath::Unevaluable) => return false,
            Err(NoPath::TooLong) => {
                let root = root.expect("only a root is too long");
                let field = new.last_read().expect("only a load makes a path longer");
                let mut noted = state.clone();
                self.note(&mut noted, step, Event::TooLong(field));
                match (root.fields(), old.as_value()) {
                    ([_], Some(value)) => _ = self.forget(value, &mut noted),
                    _ => self.lose(root, step, &noted.trail),
                }
                return false;
            }
        }
        true
    }

    /// A strong update, which splits the disjunct if the root's object may or may not be `base`.
    fn cross_store(
        &mut self,
        position: u32,
        base: Option<Value>,
        field: FieldId,
        value: Value,
        mut state: State,
    ) {
        let (verifier, procedure) = (self.verifier, self.procedure);
        if !state.formula.paths().any(|path| path.reads().any(|it| it == field)) {
            return self.resume(position, state, false);
        }
        let (step, event) = (procedure.step(position), Event::Stored(field));
        let (written, value) = (Path::field(base, field), Path::value(value));
        let mut others = None;
        if let Some(base) = base.map(Path::value) {
            let objects = verifier.objects(procedure, &base);
            let doubtful = |path: &Path| {
                let at = path.fields().iter().position(|it| *it == field)?;
                let holder = Some(path.prefix(at)).filter(|it| *it != base)?;
                let may_alias =
                    verifier.heap.may_alias(verifier.objects(procedure, &holder), objects);
                may_alias.then(|| (holder, path.prefix(at + 1)))
            };
            state.formula.drop_conditions(|path| doubtful(path).is_some());
            if let Some((holder, slot)) = state.formula.root.as_ref().and_then(doubtful) {
                let mut same = state.clone();
                same.formula.conditions.push(Condition {
                    left: holder,
                    right: base,
                    is_equal: true,
                });
                state.formula.conditions.push(Condition {
                    left: holder,
                    right: base,
                    is_equal: false,
                });
                others = self.substitute(step, &mut same, &slot, &value, event).then_some(same);
            }
        }
        for mut state in [state].into_iter().chain(others) {
            if self.substitute(step, &mut state, &written, &value, event) {
                self.resume(position, state, true);
            }
        }
    }

    fn cross_new(&mut self, step: &Step, object: Value, state: &mut State) -> bool {
        let (object, field) =
            (Path::value(object), state.formula.root.and_then(|it| it.last_read()));
        let emptied = state.formula.map(|path| match path.fields() {
            [_, ..] if path.base == object.base => path.replacing(&path.prefix(1), &Path::NULL),
            _ => Ok(path),
        });
        if let (Some(Path::NULL), Some(field)) = (state.formula.root, field) {
            state.formula.root = None;
            self.note(state, step, Event::NeverSet(field));
        }
        // A static field's class may be initialised later, and then get hold of the object.
        let is_false = |it: &Condition| {
            let is_static = it.paths().iter().any(|path| matches!(path.base, Base::Static(_)));
            it.paths().contains(&&object) && (it.left == it.right) != it.is_equal && !is_static
        };
        let is_possible = emptied.is_ok() && !state.formula.conditions.iter().any(is_false);
        state.formula.drop_conditions(|path| *path == object);
        is_possible
    }

    /// Applies all that is known at a point to a formula that has changed. `false` if it cannot hold.
    pub fn settle(&mut self, point: Point, state: &mut State) -> bool {
        let (verifier, procedure) = (self.verifier, self.procedure);
        let null = |path: &Path| match path.base {
            Base::Value(value) => {
                procedure.defining_step(value).filter(|it| matches!(it.action, Action::Null))
            }
            _ => None,
        };
        let source = state.formula.root.as_ref().and_then(null);
        let constant = |path: Path| match null(&path) {
            Some(_) => path.replacing(&path.prefix(0), &Path::NULL),
            None => Ok(path),
        };
        if state.formula.map(constant).is_err() {
            return false;
        }
        if let Some(source) = source {
            state.formula.root = None;
            self.note(state, source, Event::Null);
        }
        if !state.formula.simplify() {
            return false;
        }
        let is_never_null = |path: &Path| match (path.as_value(), path.fields().last()) {
            (Some(value), _) => {
                let claim = Claim::Value { method: procedure.method, value, suffix: None };
                procedure.knows(point, value)
                    || procedure.is_reference(value) && verifier.holds_thinly(claim)
            }
            (None, Some(&field)) => verifier
                .holds_thinly(Claim::Field { field, holders: verifier.holders(procedure, path) }),
            (None, None) => false,
        };
        let formula = &mut state.formula;
        let nulls = formula.conditions.iter().filter(|it| it.is_equal && it.right == Path::NULL);
        if formula.root.iter().chain(nulls.map(|it| &it.left)).any(is_never_null) {
            return false;
        }
        let interest = formula.root.and_then(|it| it.last_read());
        formula
            .conditions
            .retain(|it| it.right != Path::NULL || self.may_matter(&it.left, interest));
        true
    }

    /// Whether a test of a path against null is worth carrying, beside a root with this last field.
    fn may_matter(&self, path: &Path, interest: Option<FieldId>) -> bool {
        let Some(value) = path.as_value() else {
            return interest.is_none() || path.last_read() == interest;
        };
        let is_opaque = matches!(self.procedure.defining_action(value), Some(Action::Other));
        !is_opaque && !self.procedure.local.always_knows(value)
    }

    /// The field that the root ends in, or was read from.
    pub fn field_of_interest(&self, formula: &Disjunct) -> Option<FieldId> {
        let root = formula.root?;
        root.last_read().or_else(|| self.field_behind(root.as_value()?))
    }

    /// Whether a dereference of a value tells of this field.
    fn shows(&self, value: Value, field: Option<FieldId>) -> bool {
        field.is_some() && self.field_behind(value) == field
    }

    fn field_behind(&self, value: Value) -> Option<FieldId> {
        let code = &self.verifier.code;
        match self.procedure.defining_action(value)? {
            Action::Load { field, .. } => Some(*field),
            Action::Call(call) if call.arguments.len() <= 1 => {
                let first = call.targets.first().filter(|it| code.is_entered(**it))?;
                code.procedure(*first)?.field_returned()
            }
            _ => None,
        }
    }
}

impl Verifier<'_> {
    /// What a path may lead to.
    pub fn objects(&self, procedure: &Procedure, path: &Path) -> Objects {
        let start = match path.base {
            Base::Value(value) => self.heap.of_value(&self.code, procedure.method, value),
            _ => Objects::UNKNOWN,
        };
        path.reads().fold(start, |holders, field| self.heap.in_field(holders, field))
    }

    /// What its last field may be read from.
    pub fn holders(&self, procedure: &Procedure, path: &Path) -> Objects {
        let length = path.fields().len().checked_sub(1);
        length.map_or(Objects::UNKNOWN, |it| self.objects(procedure, &path.prefix(it)))
    }

    /// The claim that a path through an instance field is never null, wherever it is evaluated.
    pub fn invariant(&self, procedure: &Procedure, path: &Path) -> Option<Claim> {
        let (&field, before) = path.fields().split_last()?;
        let holder = path.prefix(before.len());
        Some(match holder.last_read() {
            Some(outer) => Claim::Within {
                slot: Slot::Field(outer),
                holders: self.holders(procedure, &holder),
                field,
            },
            None => Claim::Field { field, holders: self.objects(procedure, &holder) },
        })
    }
}
