//! An escape analysis, which tells the writes that no alias can see.
//!
//! A value is *exclusive* at a node if its object has no other name there, but for those in the
//! callers that passed it down. A write through such a value is followed in the order of the code,
//! and back to each caller alone. Any other write is given to every read of the same objects.
//!
//! A field is *owning* if it alone holds its object, as that of a class's private list does. A
//! write to that object is then one to its owner.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use wala_callgraph::MethodIndex;
use wala_ir::ssa::Value;

use super::model::Model;
use super::path::{Path, Slot};
use super::procedure::{At, Call, Effect, Origin, Place, Procedure, What};

/// What a method does with the objects that it gets and gives. Parameters have a bit each, and
/// those past the last bit share it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Habits {
    keeps: u64,
    returns: u64,
    /// It may return an object that has another name.
    returns_shared: bool,
}

fn bit(parameter: u32) -> u64 {
    1 << parameter.min(u64::BITS - 1)
}

pub(super) struct Ownership<'a> {
    model: &'a Model<'a>,
    habits: Vec<Habits>,
    owning: FxHashSet<Slot>,
    follows_fields: bool,
}

impl<'a> Ownership<'a> {
    /// It starts from the hope that nothing escapes, and goes in rounds until that is true.
    pub fn new(model: &'a Model<'a>) -> Self {
        let habits = vec![Habits::default(); model.method_count()];
        let mut this = Self { model, habits, owning: FxHashSet::default(), follows_fields: true };
        let all: Vec<_> = model.procedures().map(|(method, _)| method).collect();
        let mut pending = all.clone();
        while !pending.is_empty() {
            let found: Vec<_> = pending.par_iter().map(|it| (*it, this.habits_of(*it))).collect();
            pending.clear();
            for (method, habits) in found {
                if std::mem::replace(&mut this.habits[method.index()], habits) != habits {
                    pending.extend(model.callers(method).iter().map(|(caller, _)| caller));
                }
            }
            pending.sort_unstable();
            pending.dedup();
        }
        let votes: Vec<_> =
            all.par_iter().flat_map_iter(|it| this.votes(model.procedure(*it))).collect();
        let mut fields = FxHashMap::default();
        for (field, is_owning) in votes {
            *fields.entry(field).or_insert(true) &= is_owning;
        }
        this.owning = fields.into_iter().filter(|it| it.1).map(|it| it.0).collect();
        this
    }

    /// From here on every write of a field counts as one to a shared object.
    pub fn share_fields(&mut self) {
        self.follows_fields = false;
        self.owning.clear();
    }

    pub fn follows_fields(&self) -> bool {
        self.follows_fields
    }

    pub fn is_owning(&self, field: Slot) -> bool {
        self.owning.contains(&field)
    }

    pub fn is_exclusive(&self, procedure: &Procedure, value: Value, at: At) -> bool {
        match procedure.variable(value).origin {
            Origin::Loaded { field, .. } => self.is_owning(field),
            Origin::Parameter => !self.has_escaped(procedure, value, at),
            _ => self.is_new(procedure, value) && !self.has_escaped(procedure, value, at),
        }
    }

    /// Whether no other name ever stands for the value's object.
    pub fn is_private(&self, procedure: &Procedure, value: Value) -> bool {
        self.is_new(procedure, value) && self.escapes(procedure, value).next().is_none()
    }

    fn has_escaped(&self, procedure: &Procedure, value: Value, at: At) -> bool {
        let escapes: SmallVec<[At; 8]> = self.escapes(procedure, value).collect();
        let is_sent = |effect: &Effect| matches!(effect, Effect::Send(it) if *it == value);
        procedure.can_follow(value, &escapes, at)
            || procedure.node(at).effects.iter().any(is_sent)
            || procedure.node(at).calls().any(|call| passed(call, value).nth(1).is_some())
    }

    fn is_new(&self, procedure: &Procedure, value: Value) -> bool {
        let variable = procedure.variable(value);
        match variable.origin {
            Origin::New => true,
            Origin::Returned => {
                let mut targets =
                    procedure.node(variable.defined).calls().flat_map(|it| &it.targets);
                targets.all(|target| !self.habits[target.index()].returns_shared)
            }
            _ => false,
        }
    }

    /// The nodes that give the value's object another name.
    fn escapes(&self, procedure: &Procedure, value: Value) -> impl Iterator<Item = At> {
        let whole = Place::whole(value);
        let is_escape = move |effect: &Effect| match effect {
            Effect::Flow(flow) => flow.from == whole && !flow.derives,
            Effect::Throw(it, _) | Effect::HandOver(it) => *it == value,
            Effect::Call(call) => {
                let is_used = |it: &Place| {
                    !it.slots.is_empty() || !procedure.variable(it.value).uses.is_empty()
                };
                let returns = if call.outputs.iter().any(is_used) { !0 } else { 0 };
                let given = passed(call, value).fold(0, |all, parameter| all | bit(parameter));
                let mut habits = call.targets.iter().map(|it| self.habits[it.index()]);
                passed(call, value).nth(1).is_some()
                    || (given != 0
                        && habits.any(|it| (it.keeps | it.returns & returns) & given != 0))
            }
            _ => false,
        };
        let uses = procedure.variable(value).uses.iter().copied();
        uses.filter(move |at| procedure.node(*at).effects.iter().any(is_escape))
    }

    fn habits_of(&self, method: MethodIndex) -> Habits {
        let (procedure, mut habits) = (self.model.procedure(method), Habits::default());
        for parameter in (0..procedure.parameters).map(Value) {
            if !procedure.variable(parameter).is_plain()
                && self.escapes(procedure, parameter).next().is_some()
            {
                habits.keeps |= bit(parameter.0);
            }
        }
        for effect in
            procedure.nodes.iter().filter(|it| it.what == What::Return).flat_map(|it| &it.effects)
        {
            if let Effect::Return(value) = *effect {
                habits.returns |= if value.0 < procedure.parameters { bit(value.0) } else { 0 };
                habits.returns_shared |= !self.is_private(procedure, value);
            }
        }
        habits
    }

    /// What a method's accesses say about whether each field is owning.
    fn votes(&self, procedure: &Procedure) -> Vec<(Slot, bool)> {
        let mut votes = Vec::new();
        for (at, node) in (0..).zip(&procedure.nodes) {
            for flow in node.flows() {
                match (node.what, flow.from.slots.first(), flow.to.slots.first()) {
                    (What::Load(_), Some(field), _)
                        if field.is_field() && !self.stays_put(procedure, flow.to.value) =>
                    {
                        votes.push((field, false))
                    }
                    (What::Store(_) | What::Capture, _, Some(field)) => {
                        let is_owning = flow.to.value != procedure.statics()
                            && self.is_given_up(procedure, flow.from.value, at);
                        votes.push((field, is_owning));
                    }
                    _ => {}
                }
            }
        }
        votes
    }

    /// Whether a new object is stored at `at`, and has no other name from there on.
    fn is_given_up(&self, procedure: &Procedure, value: Value, at: At) -> bool {
        let mut is_used_later = false;
        self.is_new(procedure, value)
            && !procedure.variable(value).is_plain()
            && self.escapes(procedure, value).all(|it| it == at)
            && !procedure
                .variable(value)
                .uses
                .iter()
                .any(|it| procedure.node(*it).what == What::Return)
            && {
                procedure.uses_after(value, at, &Path::EMPTY, |_| is_used_later = true);
                !is_used_later
            }
    }

    /// Whether what was read from a field stays within the method, and no callee gets it together
    /// with another name for it or for its owner.
    fn stays_put(&self, procedure: &Procedure, value: Value) -> bool {
        let top = |value| {
            let owner = |it: &Value| match procedure.variable(*it).origin {
                Origin::Loaded { base, .. } => Some(base),
                _ => None,
            };
            std::iter::successors(Some(value), owner).last()
        };
        let is_related = |(place, _): &(Place, u32)| {
            place.value != value
                && !procedure.variable(place.value).is_plain()
                && top(place.value) == top(value)
        };
        let variable = procedure.variable(value);
        !variable.is_plain()
            && self.escapes(procedure, value).next().is_none()
            && variable.uses.iter().map(|at| procedure.node(*at)).all(|node| {
                node.what != What::Return
                    && !node.calls().any(|it| it.inputs.iter().any(is_related))
            })
    }
}

/// The parameters that get the value itself.
fn passed(call: &Call, value: Value) -> impl Iterator<Item = u32> {
    call.inputs.iter().filter(move |(place, _)| *place == Place::whole(value)).map(|it| it.1)
}
