//! The weakest-precondition rules for single instructions, and for code that is stepped over.

use wala_ir::FieldId;
use wala_ir::ssa::Value;

use super::claims::Claim;
use super::effects::Run;
use super::formula::{Base, Condition, NoPath, Path};
use super::library::is_written_by_jvm;
use super::procedure::{Action, Step};
use super::solver::Need;
use super::trail::{Event, Trail};
use super::walk::{State, Walk};
use wala_callgraph::Slot;

impl Walk<'_, '_> {
    /// From after a step that has ended normally.
    pub fn cross(&mut self, position: u32, mut state: State) {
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
}
