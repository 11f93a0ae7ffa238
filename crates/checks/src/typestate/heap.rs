//! Follows the object into fields, arrays and collections, and out again.
//!
//! A holder is followed through variables as exactly as the object is. Only where a value comes out
//! of the heap or the library do the points-to sets decide whether it is the holder.

use wala_callgraph::MethodIndex;
use wala_ir::ssa::Value;
use wala_ir::{FieldId, Symbol, TypeId};

use super::code::Variable;
use super::fact::{Fact, Hold};
use super::problem::{Note, Problem, Reach};
use super::procedure::{At, Call, Origin, Slot};

const MOST_HOLDS: usize = 4;
const MOST_IN_ONE_SLOT: usize = 3;
const MOST_VIA: usize = 2;

/// A node of a method.
pub(super) type Place = (MethodIndex, At);

impl Problem<'_> {
    pub fn may_be_holder(&self, variable: Variable, hold: &Hold) -> bool {
        hold.holder.is_some_and(|it| {
            it == variable || self.code.may_hold(variable, &self.code.objects(it))
        })
    }

    /// An object has been made. If a holder was made here too, that one is now old.
    pub fn allocate(&self, variable: Variable, fact: &mut Fact) {
        let is_harness = self.code.procedure(variable.0).is_harness;
        fact.holds.retain(|hold| {
            let is_replaced = self.may_be_holder(variable, hold);
            hold.is_old |= is_replaced;
            // A component's instance is gone when the harness makes the next.
            !(is_replaced && is_harness)
        });
    }

    /// A value has come out of this field, or from somewhere else that is not followed.
    pub fn meet(&self, variable: Variable, field: Option<FieldId>, fact: &mut Fact) {
        for hold in &mut fact.holds {
            let is_known = field.is_some_and(|it| hold.via.has(it));
            let is_open = self.reach == Reach::Heap && !hold.is_old && !self.is_beside(field, hold);
            if (is_known || is_open) && self.may_be_holder(variable, hold) {
                hold.bases.insert(variable.1);
            }
        }
    }

    /// Two fields of one class are taken to have different holders, unless one is seen to get the
    /// other's.
    fn is_beside(&self, field: Option<FieldId>, hold: &Hold) -> bool {
        let class = |field| self.code.program().field(field).class;
        field
            .is_some_and(|field| hold.via.iter().any(|it| it != field && class(it) == class(field)))
    }

    pub fn load(
        &self,
        place: Place,
        result: Value,
        base: Option<Value>,
        slot: Slot,
        fact: &mut Fact,
    ) -> Option<Note> {
        let is_source = |hold: &&mut Hold| {
            let may_be_same = match (hold.slot, slot) {
                (Slot::Element(a), Slot::Element(b)) => a.zip(b).is_none_or(|(a, b)| a == b),
                (a, b) => a == b,
            };
            may_be_same && base.is_none_or(|it| hold.bases.has(it)) && hold.taken != Some(place)
        };
        let source = fact.holds.iter_mut().find(is_source);
        if let Some(hold) = source.filter(|_| self.may_be_object((place.0, result))) {
            hold.taken = Some(place).filter(|_| slot == Slot::Element(None));
            fact.aliases.insert(result);
            return Some(Note::Loaded);
        }
        self.meet((place.0, result), slot.field(), fact);
        None
    }

    pub fn store(
        &self,
        place: Place,
        base: Option<Value>,
        slot: Slot,
        value: Value,
        fact: &mut Fact,
    ) -> Option<Note> {
        if fact.aliases.has(value) {
            return self.hold(place, base, slot, fact);
        }
        let is_overwritten = |hold: &Hold| {
            hold.slot == slot
                && slot != Slot::Element(None)
                && base.is_none_or(|it| hold.bases.has(it))
        };
        fact.holds.retain(|hold| !is_overwritten(hold));
        let Slot::Field(field) = slot else { return None };
        for hold in &mut fact.holds {
            if hold.bases.has(value) && hold.via.len() < MOST_VIA {
                hold.via.insert(field);
            } else if !hold.bases.has(value) {
                hold.via.remove(field);
            }
        }
        None
    }

    fn hold(
        &self,
        place: Place,
        base: Option<Value>,
        mut slot: Slot,
        fact: &mut Fact,
    ) -> Option<Note> {
        let is_followed = match self.reach {
            Reach::Heap => true,
            Reach::Holders => base.is_some(),
            Reach::Variables | Reach::Method => false,
        };
        if !is_followed || matches!(slot, Slot::Element(_)) && self.takers().is_clear() {
            return None;
        }
        if let (Slot::Element(_), Some(base)) = (slot, base) {
            // An array that has it twice may have it anywhere.
            let count = fact.holds.len();
            let is_other = |it: &Hold| it.slot != slot && matches!(it.slot, Slot::Element(_));
            fact.holds.retain(|it| !(is_other(it) && it.bases.has(base)));
            slot = if fact.holds.len() < count { Slot::Element(None) } else { slot };
        }
        let mut alike = fact.holds.iter_mut().filter(|it| it.slot == slot);
        if let Some(hold) = alike.find(|hold| base.is_none_or(|it| hold.bases.has(it))) {
            hold.taken = None;
            return Some(Note::Stored);
        }
        let (holder, (bases, via, number, is_inherited, is_old, taken)) =
            (base.map(|it| (place.0, it)), <_>::default());
        let mut hold = Hold { slot, number, is_inherited, holder, bases, via, is_old, taken };
        base.iter().for_each(|base| self.root(place, *base, &mut hold, fact));
        self.add_within_limits(hold, fact);
        Some(Note::Stored)
    }

    /// Of too many holders, the one that the fewest variables have is forgotten.
    pub fn add_within_limits(&self, hold: Hold, fact: &mut Fact) {
        let alike = (0..fact.holds.len()).filter(|at| fact.holds[*at].slot == hold.slot);
        let is_crowded = alike.clone().count() >= MOST_IN_ONE_SLOT;
        match alike.min_by_key(|at| fact.holds[*at].bases.len()) {
            Some(at) if is_crowded => _ = fact.holds.remove(at),
            _ if fact.holds.len() >= MOST_HOLDS => return,
            _ => {}
        }
        fact.add(hold);
    }

    /// Whether the code from here on can come upon the holder.
    pub fn is_within_reach(&self, hold: &Hold) -> bool {
        !hold.bases.is_empty() || self.reach == Reach::Heap && !(hold.is_old && hold.via.is_empty())
    }

    /// `base` turns out to be the holder. So may be other variables that are defined by now.
    pub fn root(&self, (method, at): Place, base: Value, hold: &mut Hold, fact: &Fact) {
        let (code, procedure) = (self.code, self.code.procedure(method));
        let size = |variable| code.objects(variable).len();
        if hold.holder.is_some_and(|it| (1..size(it)).contains(&size((method, base)))) {
            hold.holder = Some((method, base));
        }
        hold.bases.insert(base);
        let field = |value| match procedure.value(value).origin {
            Origin::Field(field) => Some(field),
            _ => None,
        };
        hold.via.extend(field(base).filter(|_| hold.via.len() < MOST_VIA));
        let block = procedure.node(at).block;
        let earlier = &procedure.nodes[procedure.starts[block.index()] as usize..at as usize];
        let earlier = earlier.iter().filter_map(|node| node.action.result());
        for value in procedure.liveness().at_start(block).iter().copied().chain(earlier) {
            if self.may_be_holder((method, value), hold)
                && !code.are_distinct((method, base), value, |a, b| fact.are_twins(a, b))
                && !self.is_beside(field(value), hold)
            {
                hold.bases.insert(value);
            }
        }
    }

    /// What the library does with the object and with the collections that have it.
    pub fn pass_to_library(&self, place: Place, call: &Call, fact: &mut Fact) -> Option<Note> {
        let (method, signature) = (place.0, self.code.program().signature(call.method.descriptor));
        let parameters = signature.parameters.iter().rev().zip(call.arguments.iter().rev());
        let is_given =
            parameters.clone().any(|it| *it.0 == TypeId::OBJECT && fact.aliases.has(*it.1));
        let result = call.result.filter(|_| signature.result.is_some_and(TypeId::is_reference));
        let receiver = call.receiver.map(|_| call.arguments[0]);
        let is_element = |it: &Value| {
            signature.result == Some(TypeId::OBJECT) && self.may_be_object((method, *it))
        };
        if is_given {
            return match (receiver, result) {
                // As `Objects.requireNonNull` does.
                (None, Some(result)) if is_element(&result) => {
                    fact.aliases.insert(result);
                    None
                }
                (Some(holder), _) | (None, Some(holder)) => {
                    self.hold(place, Some(holder), Slot::Element(None), fact)
                }
                (None, None) => None,
            };
        }
        let mut note = None;
        for hold in fact.holds.iter_mut().filter(|it| matches!(it.slot, Slot::Element(_))) {
            if !call.arguments.iter().any(|it| hold.bases.has(*it)) {
                continue;
            }
            // An iterator, an entry or a copy leads to the same elements.
            let name = self.code.program().text(call.method.name);
            let is_filled = call.method.name == Symbol::CONSTRUCTOR || name.ends_with("All");
            hold.bases.extend(result.into_iter().chain(receiver.filter(|_| is_filled)));
            if let Some(result) = result.filter(|it| hold.taken != Some(place) && is_element(it)) {
                hold.taken = Some(place);
                fact.aliases.insert(result);
                note = Some(Note::Loaded);
            }
        }
        note
    }
}
