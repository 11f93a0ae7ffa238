//! Keeps formulas small: refutes them by what is already known, and drops conditions that tell nothing.

use wala_callgraph::Slot;
use wala_ir::FieldId;
use wala_ir::ssa::Value;

use super::Verifier;
use super::claims::Claim;
use super::formula::{Base, Disjunct, Path};
use super::heap::Objects;
use super::procedure::{Action, Point, Procedure};
use super::trail::Event;
use super::walk::{State, Walk};

impl Walk<'_, '_> {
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
    pub fn shows(&self, value: Value, field: Option<FieldId>) -> bool {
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
