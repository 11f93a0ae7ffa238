//! Carries a formula back over a call: through summaries of its targets, or past it by mod/ref.
//!
//! A summary depends on its method, its formula and its depth alone, so sharing one changes no verdict.

use wala_callgraph::MethodIndex;
use wala_ir::ssa::Value;

use super::Verifier;
use super::effects::Run;
use super::formula::{Base, Condition, Disjunct, Path};
use super::interner::Memo;
use super::procedure::{Action, Call, Definition, Point, Procedure};
use super::solver::Need;
use super::trail::{Event, Trail};
use super::walk::{Outcome, State, Walk};

/// How many calls deep a formula goes.
pub(super) const DEEPEST: u8 = 4;
/// A call with more targets is difficult.
const MOST_TARGETS: usize = 10;
/// The most instructions in a method that is entered for the sake of a condition alone.
const SMALL: usize = 40;
/// How often the summary of a recursive method is computed before it must be stable.
const MOST_ROUNDS: usize = 4;

#[derive(Default)]
pub(super) struct Summaries {
    outcomes: Memo<(MethodIndex, Disjunct, u8), Outcome>,
    can_return: Memo<(MethodIndex, u8), bool>,
}

impl<'w> Walk<'w, '_> {
    pub fn cross_call(&mut self, position: u32, call: &Call, mut state: State) {
        let (verifier, procedure) = (self.verifier, self.procedure);
        let step = procedure.step(position);
        let root = state.formula.root;
        if step.result.is_none() && !verifier.can_return(call, DEEPEST)
            || root.and_then(|it| it.as_value()).is_some_and(|it| verifier.rejects_null(call, it))
        {
            return;
        }
        let names_result = |path: &Path| step.result.is_some_and(|it| path.base == Base::Value(it));
        let is_changed = state.formula.paths().any(names_result);
        if self.enter(position, call, &state) {
            return;
        }
        if step.result.is_some_and(|it| !self.forget(it, &mut state)) {
            return;
        }
        if self.step_over(Run { procedure, step, is_whole: true }, &mut state) {
            self.resume(position, state, is_changed);
        }
    }

    /// Whether it is a constructor that may run on the object whose field the path reads first.
    pub fn constructs(&self, call: &Call, path: &Path) -> bool {
        let is_phi = |it| matches!(self.procedure.definition(it), Definition::Phi(..));
        match (path.base, call.arguments.first()) {
            (Base::Value(base), Some(&object)) if call.is_constructor() => {
                // Before its constructor has run, only a phi can copy an object.
                let is_new =
                    |it| matches!(self.procedure.defining_action(it), Some(Action::New(_)));
                !path.fields().is_empty()
                    && (base == object || is_phi(object) && (is_phi(base) || is_new(base)))
            }
            _ => false,
        }
    }

    /// `false` if the call is difficult, or nothing is gained by entering it.
    fn enter(&mut self, position: u32, call: &Call, state: &State) -> bool {
        let (verifier, procedure, code) = (self.verifier, self.procedure, &self.verifier.code);
        if self.depth == 0
            || !call.is_plain
            || !(1..=MOST_TARGETS).contains(&call.targets.len())
            || !call.targets.iter().all(|it| code.is_entered(*it))
        {
            return false;
        }
        let step = procedure.step(position);
        let run = Run { procedure, step, is_whole: true };
        let inside = |mut path: Path| {
            path.base = match path.base {
                Base::Value(value) if Some(value) == step.result => Base::Result,
                Base::Value(value) => {
                    Base::Value(Value::at(call.arguments.iter().position(|it| *it == value)?))
                }
                other => other,
            };
            Some(path)
        };
        let names_result = |path: &Path| step.result.is_some_and(|it| path.base == Base::Value(it));
        let is_near = |field| call.targets.iter().any(|it| verifier.writers(field).are_near(*it));
        let root = state.formula.root;
        let entering = root
            .filter(|it| names_result(it) || self.constructs(call, it) || it.reads().any(is_near))
            .and_then(inside);
        if entering.is_none()
            && (root.is_some_and(|it| self.constructs(call, &it))
                || !(state.formula.paths().any(names_result) && self.may_tell(call, state)))
        {
            return false;
        }
        let mut passing = state.clone();
        let mut exit = Disjunct { root: entering, ..Disjunct::default() };
        passing.formula.conditions.retain(|it| {
            let is_touched = it.paths().into_iter().any(|path| {
                names_result(path)
                    || self.constructs(call, path)
                    || path.reads().any(|field| verifier.may_write(run, field))
            });
            if is_touched && let Some((left, right)) = inside(it.left).zip(inside(it.right)) {
                exit.conditions.push(Condition { left, right, ..*it });
            }
            !is_touched
        });
        let outcomes = call.targets.iter().map(|it| self.summary(*it, &exit));
        let Some(outcomes) = outcomes.collect::<Option<Vec<_>>>() else { return false };

        if entering.is_some() {
            passing.formula.root = None;
            if root.is_some_and(|it| it.as_value().is_some()) {
                self.note(&mut passing, step, Event::CameBack(call.method));
            }
        } else if !self.step_over(run, &mut passing) {
            return true;
        }
        let mut before = Vec::<State>::new();
        for outcome in outcomes {
            for need in &outcome.needs {
                self.add_need(Need {
                    goal: need.goal,
                    trail: passing.trail.after_all(&need.trail),
                });
            }
            for entry in &outcome.entries {
                let mut state = passing.clone();
                let inner = outside(call, &entry.formula);
                state.formula.conditions.extend(inner.conditions);
                if entering.is_some() {
                    state.formula.root = inner.root;
                    state.trail = state.trail.after_all(&entry.trail);
                    if inner.root.is_some_and(|it| it.as_value().is_some()) {
                        self.note(&mut state, step, Event::Passed(call.method));
                    }
                }
                if self.settle(Point::Before(position), &mut state)
                    && !before.iter().any(|it| it.formula.subsumes(&state.formula))
                {
                    before.retain(|it| !state.formula.subsumes(&it.formula));
                    before.push(state);
                }
            }
        }
        before.into_iter().for_each(|state| self.resume(position, state, false));
        true
    }

    /// Whether a test of the call's result may tell something of the root, as that of a getter does.
    fn may_tell(&self, call: &Call, state: &State) -> bool {
        let code = &self.verifier.code;
        let is_small =
            |it: &MethodIndex| code.procedure(*it).is_some_and(|it| it.steps.len() <= SMALL);
        let root = state.formula.root.and_then(|it| it.as_value());
        (self.field_of_interest(&state.formula).is_some()
            || root.is_some_and(|it| call.arguments.contains(&it)))
            && call.targets.iter().all(is_small)
    }

    fn summary(&mut self, method: MethodIndex, exit: &Disjunct) -> Option<&'w Outcome> {
        if let Some((own, outcome)) = self.assumed
            && method == self.procedure.method
            && own == exit
        {
            self.has_recursed = true;
            return Some(outcome);
        }
        let (verifier, depth) = (self.verifier, self.depth - 1);
        let procedure = verifier.code.procedure(method)?;
        let compute = || verifier.summarise(procedure, exit, depth);
        let outcome = verifier.summaries.outcomes.get((method, exit.clone(), depth), compute);
        (!outcome.is_cut).then_some(outcome)
    }
}

/// A formula at a callee's start, with the call's arguments for the parameters.
pub(super) fn outside(call: &Call, formula: &Disjunct) -> Disjunct {
    let mut formula = formula.clone();
    let renamed = formula.map(|mut path| {
        if let Base::Value(parameter) = path.base {
            path.base = Base::Value(call.arguments[parameter.index()]);
        }
        Ok(path)
    });
    renamed.expect("renaming keeps each path");
    formula
}

impl Verifier<'_> {
    /// A recursive call starts as false, and gets more until the result is stable.
    fn summarise(&self, procedure: &Procedure, exit: &Disjunct, depth: u8) -> Outcome {
        let mut assumed = Outcome::default();
        for _ in 0..MOST_ROUNDS {
            let mut walk = Walk::new(self, procedure, depth);
            walk.assumed = Some((exit, &assumed));
            for (position, value) in procedure.returns() {
                let mut state = State { formula: exit.clone(), trail: Trail::default() };
                if exit.root == Some(Path::of(Base::Result)) {
                    walk.note(&mut state, procedure.step(position), Event::Returned);
                }
                let renamed = state.formula.map(|mut path| {
                    if let (Base::Result, Some(value)) = (path.base, value) {
                        path.base = Base::Value(value);
                    }
                    Ok(path)
                });
                renamed.expect("renaming keeps each path");
                walk.start(Point::Before(position), state);
            }
            let outcome = walk.finish();
            let is_known = |entry: &State| {
                assumed.entries.iter().any(|it| it.formula.subsumes(&entry.formula))
            };
            if !walk.has_recursed || outcome.is_cut || outcome.entries.iter().all(is_known) {
                return outcome;
            }
            // The needs of a recursive call are among the method's own.
            assumed.entries.extend(outcome.entries);
        }
        Outcome { is_cut: true, ..Outcome::default() }
    }

    /// Whether no target returns if it gets null for this argument.
    fn rejects_null(&self, call: &Call, value: Value) -> bool {
        let Some(parameter) = call.arguments.iter().position(|it| *it == value) else {
            return false;
        };
        let rejects = |target: &MethodIndex| {
            self.code.procedure(*target).is_some_and(|callee| {
                callee
                    .returns()
                    .all(|(at, _)| callee.knows(Point::Before(at), Value::at(parameter)))
            })
        };
        (1..=MOST_TARGETS).contains(&call.targets.len()) && call.targets.iter().all(rejects)
    }

    /// `false` only if every target throws or ends the program.
    fn can_return(&self, call: &Call, depth: u8) -> bool {
        let can_return = |&target: &MethodIndex| {
            if depth == 0 || !self.code.is_entered(target) {
                return !self.code.library.never_return.has(target);
            }
            *self.summaries.can_return.get((target, depth), || {
                let Some(callee) = self.code.procedure(target) else { return true };
                let stops = |position| match &callee.step(position).action {
                    Action::Call(call) => !self.can_return(call, depth - 1),
                    _ => false,
                };
                // Only the last call before each return is looked at.
                callee.returns().any(|(at, _)| {
                    let block = callee.positions(callee.step(at).block);
                    at == block.start || !stops(at - 1)
                })
            })
        };
        !(1..=MOST_TARGETS).contains(&call.targets.len()) || call.targets.iter().any(can_return)
    }
}
