//! The ways to prove each claim. The def-use edges of Margoor and Komondoor lead from a value straight
//! to its producers.

use wala_callgraph::{MethodIndex, Slot};
use wala_ir::FieldId;
use wala_ir::ssa::{Op, Value};

use super::Verifier;
use super::calls::{DEEPEST, outside};
use super::claims::{Claim, Suffix};
use super::formula::{Base, Disjunct, Path};
use super::heap::Objects;
use super::library::is_written_by_jvm;
use super::procedure::{Action, Call, Definition, Point, Procedure, Step};
use super::solver::{Means, Need, Proof};
use super::trail::{Event, Trail};
use super::walk::{State, Walk};

/// How many callers up a formula goes, if it is more than a root of at most one field.
const MOST_CALLERS: u8 = 2;

pub(super) fn never(method: MethodIndex, offset: Option<u32>, event: Event) -> Proof {
    vec![Need::never(Trail::of(method, offset, event))]
}

/// Writes the proofs of one means.
#[derive(Clone, Copy)]
pub(super) struct Prover<'p, 'a> {
    pub verifier: &'p Verifier<'a>,
    pub means: Means,
}

impl Verifier<'_> {
    /// One of the ways to prove a claim. It depends on nothing but the arguments.
    pub fn prove(&self, means: Means, claim: &Claim, number: usize) -> Option<Proof> {
        let is_thin_alone = claim.home().is_some_and(|it| !self.code.is_entered(it));
        if means == Means::Full && is_thin_alone {
            let thin = || vec![self.need(Means::Thin, claim.clone(), Trail::default())];
            return (number == 0).then(thin);
        }
        Prover { verifier: self, means }.prove(claim, number)
    }

    /// The proof whose failure tells a reader most.
    pub fn telling_proof(&self, means: Means, claim: &Claim) -> usize {
        match *claim {
            Claim::Value { method, value, suffix: Some(_) } if means == Means::Full => {
                let procedure =
                    self.code.procedure(method).filter(|_| self.code.is_entered(method));
                let is_parameter =
                    procedure.is_some_and(|it| it.definition(value) == Definition::Parameter);
                (is_parameter && self.has_plain_callers(method)).into()
            }
            _ => 0,
        }
    }
}

impl Prover<'_, '_> {
    pub fn need(&self, claim: Claim) -> Need {
        self.verifier.need(self.means, claim, Trail::default())
    }

    pub fn need_by(&self, claim: Claim, method: MethodIndex, step: &Step, event: Event) -> Need {
        self.verifier.need(self.means, claim, Trail::of(method, Some(step.offset), event))
    }

    fn procedure(&self, method: MethodIndex) -> &Procedure {
        self.verifier.code.procedure(method).expect("claims are about methods with code")
    }

    fn prove(&self, claim: &Claim, number: usize) -> Option<Proof> {
        let (verifier, is_full) = (self.verifier, self.means == Means::Full);
        Some(match (claim, number) {
            (&Claim::At { method, point, value, suffix }, _) => {
                let procedure = self.procedure(method);
                match (is_full, number) {
                    _ if suffix.is_none() && procedure.knows(point, value) => Vec::new(),
                    (true, 0) => {
                        let root =
                            suffix.map_or(Path::value(value), |it| Path::field(Some(value), it));
                        self.walk(procedure, point, Disjunct::of(root), MOST_CALLERS)
                    }
                    (false, 0) | (true, 1) => self.as_defined(procedure, value, suffix),
                    _ => return None,
                }
            }
            (&Claim::Value { method, value, suffix: Some(field) }, 0) => {
                let holders = verifier.heap.of_value(&verifier.code, method, value);
                vec![self.need(Claim::Field { field, holders })]
            }
            (&Claim::Value { method, value, suffix: None }, 0) => {
                self.producers(self.procedure(method), value, None)
            }
            (&Claim::Value { method, value, suffix }, 1) => {
                let procedure = self.procedure(method);
                let action = procedure.defining_action(value);
                let item = match action {
                    Some(Action::Call(call)) => self.item(procedure, call, suffix),
                    _ => None,
                };
                let holders = || verifier.heap.of_value(&verifier.code, method, value);
                match (item, suffix, action) {
                    (Some(item), None, _) => vec![item],
                    _ if !is_full => return None,
                    (Some(item), Some(field), _) => {
                        vec![self.never_cleared(field, holders()), item]
                    }
                    (None, Some(_), _) => self.producers(procedure, value, suffix),
                    (None, None, Some(&Action::Element { array })) => {
                        let Definition::Step(load) = procedure.definition(value) else {
                            return None;
                        };
                        return self.guarded_element(procedure, load, array);
                    }
                    (None, None, Some(&Action::Load { base: Some(base), field })) => {
                        self.as_defined(procedure, base, Some(field))
                    }
                    _ => return None,
                }
            }
            (&Claim::Items { method, value, items }, 0) => {
                self.items(self.procedure(method), value, items)
            }
            (&Claim::Contents { object, items }, 0) => self.contents(object, items),
            (&Claim::Returned { method, suffix }, 0) => {
                let procedure = self.procedure(method);
                let need = |(at, value): (u32, Option<Value>)| {
                    self.at(procedure, at, value?, suffix, Event::Returned)
                };
                procedure.returns().filter_map(need).collect()
            }
            (&Claim::Passed { site, callee, parameter, suffix }, 0) => {
                self.each_call(site, callee, |procedure, at, call| {
                    let (value, event) =
                        (call.arguments[parameter.index()], Event::Passed(call.method));
                    Vec::from_iter(self.at(procedure, at, value, suffix, event))
                })
            }
            (&Claim::Written { slot, write, suffix }, 0) => self.written(slot, write, suffix),
            (&Claim::Stored { slot, holders, suffix }, 0) => self.stored(slot, holders, suffix),
            (&Claim::Field { field, holders }, 0) => {
                let known = verifier.with_field(holders, field);
                let unset = verifier.first_unset(field, known).map(Need::never);
                unset.into_iter().chain([self.never_cleared(field, holders)]).collect()
            }
            (&Claim::Within { slot, holders, field }, 0) => {
                let holders = verifier.heap.in_slot(holders, slot);
                vec![self.need(Claim::Field { field, holders })]
            }
            (&Claim::Within { slot, holders, field }, 1) if is_full => vec![
                self.never_cleared(field, verifier.heap.in_slot(holders, slot)),
                self.need(Claim::Stored { slot, holders, suffix: Some(field) }),
            ],
            (&Claim::Entry { method, ref formula, callers }, _) => {
                return self.entry(method, formula, callers, number);
            }
            (&Claim::Called { site, callee, ref formula, callers }, 0) => {
                self.each_call(site, callee, |procedure, at, call| {
                    self.walk(procedure, Point::Before(at), outside(call, formula), callers)
                })
            }
            _ => return None,
        })
    }

    fn walk(&self, procedure: &Procedure, point: Point, formula: Disjunct, callers: u8) -> Proof {
        let mut walk = Walk::new(self.verifier, procedure, DEEPEST);
        walk.start(point, State { formula, trail: Trail::default() });
        let mut outcome = walk.finish();
        for State { mut formula, trail } in outcome.entries {
            if callers == 0 {
                formula.conditions.clear();
            }
            outcome.needs.push(Need { trail, ..self.at_entry(procedure.method, formula, callers) });
        }
        outcome.needs
    }

    fn at_entry(&self, method: MethodIndex, formula: Disjunct, callers: u8) -> Need {
        let root = formula.root.filter(|_| formula.conditions.is_empty());
        match root.as_ref().map(|it| (it.base, it.fields())) {
            _ if formula.is_true() => Need::never(Trail::default()),
            Some((Base::Value(value), fields @ ([] | [_]))) => {
                self.need(Claim::Value { method, value, suffix: fields.first().copied() })
            }
            Some((_, [])) => {
                self.need(Claim::Entry { method, formula: formula.into(), callers: 0 })
            }
            _ => self.need(Claim::Entry { method, formula: formula.into(), callers }),
        }
    }

    /// First with less than the whole formula, since more claims share that.
    fn entry(
        &self,
        method: MethodIndex,
        formula: &Disjunct,
        callers: u8,
        number: usize,
    ) -> Option<Proof> {
        let verifier = self.verifier;
        let weaker = formula.root.and_then(|root| match formula.conditions.is_empty() {
            true => verifier.invariant(self.procedure(method), &root).map(|it| self.need(it)),
            false => Some(self.at_entry(method, Disjunct::of(root), callers)),
        });
        let is_last = weaker.is_some() && callers == 0;
        match (weaker, number) {
            (Some(weaker), 0) => return Some(vec![weaker]),
            (Some(_), 1) if !is_last => {}
            (None, 0) => {}
            _ => return None,
        }
        if !verifier.has_plain_callers(method) {
            let field = formula.root.and_then(|it| it.last_read());
            let mut proof = never(method, None, field.map_or(Event::CalledUnseen, Event::SetLate));
            // This one is only for the explanation, which may find a null by it.
            proof.extend(field.map(|it| self.never_cleared(it, Objects::UNKNOWN)));
            return Some(proof);
        }
        let (formula, callers) = (Box::new(formula.clone()), callers.saturating_sub(1));
        let called =
            |&site| Claim::Called { site, callee: method, formula: formula.clone(), callers };
        Some(verifier.code.sites_to(method).iter().map(|it| self.need(called(it))).collect())
    }

    /// The claim about an operand of a step, unless the method's own code shows it.
    pub fn at(
        &self,
        procedure: &Procedure,
        position: u32,
        value: Value,
        suffix: Suffix,
        event: Event,
    ) -> Option<Need> {
        let (method, point) = (procedure.method, Point::Before(position));
        if suffix.is_none() && procedure.knows(point, value) {
            return None;
        }
        let step = procedure.step(position);
        let claim = Claim::At { method, point, value, suffix };
        Some(match self.verifier.code.is_entered(method) {
            false => self.need_by(claim, method, step, Event::FromLibrary),
            true if suffix.is_some() => self.need(claim),
            true => self.need_by(claim, method, step, event),
        })
    }

    fn as_defined(&self, procedure: &Procedure, value: Value, suffix: Suffix) -> Proof {
        let (code, method) = (&self.verifier.code, procedure.method);
        let holders = || self.verifier.heap.of_value(code, method, value);
        let kept = suffix.map(|field| self.never_cleared(field, holders()));
        kept.into_iter().chain([self.need(Claim::Value { method, value, suffix })]).collect()
    }

    pub fn never_cleared(&self, field: FieldId, holders: Objects) -> Need {
        self.need(Claim::Stored { slot: Slot::Field(field), holders, suffix: None })
    }

    fn producers(&self, procedure: &Procedure, value: Value, suffix: Suffix) -> Proof {
        let (verifier, method) = (self.verifier, procedure.method);
        if suffix.is_none() && procedure.local.always_knows(value) {
            return Vec::new();
        }
        let position = match procedure.definition(value) {
            Definition::Step(position) => position,
            Definition::Parameter => return self.arguments(method, value, suffix),
            Definition::Phi(block, position) => {
                let operands = &procedure.body.block(block).phis[position as usize].operands;
                let need = |(edge, operand): (u32, &Value)| {
                    let (point, value) = (Point::Edge(block, edge), procedure.uncast(*operand));
                    self.need(Claim::At { method, point, value, suffix })
                };
                return (0..).zip(operands).map(need).collect();
            }
        };
        let step = procedure.step(position);
        let objects = |value| verifier.heap.of_value(&verifier.code, method, value);
        let fails = |event| never(method, Some(step.offset), event);
        match (&step.action, suffix) {
            (Action::Null, None) => fails(Event::Null),
            (Action::Null, Some(_)) => Vec::new(),
            (Action::New(_), Some(field)) => fails(Event::NeverSet(field)),
            (Action::Call(call), _) => self.results(procedure, step, call, suffix),
            (&Action::Load { base: None, field }, None) => {
                self.static_field(procedure, position, field)
            }
            (&Action::Load { field, .. }, _) if is_written_by_jvm(verifier.code.program, field) => {
                fails(Event::WrittenUnseen(field))
            }
            (&Action::Load { base: Some(base), field }, None) => {
                let claim = Claim::Field { field, holders: objects(base) };
                vec![self.need_by(claim, method, step, Event::Loaded(field))]
            }
            (&Action::Load { base, field: outer }, Some(field)) => {
                let holders = base.map_or(Objects::UNKNOWN, objects);
                vec![self.need(Claim::Within { slot: Slot::Field(outer), holders, field })]
            }
            (&Action::Element { array }, None) => self.element(procedure, step, array),
            (&Action::Element { array }, Some(field)) => {
                vec![self.need(Claim::Within {
                    slot: Slot::Elements,
                    holders: objects(array),
                    field,
                })]
            }
            _ => fails(Event::Unknown),
        }
    }

    pub fn arguments(&self, callee: MethodIndex, parameter: Value, suffix: Suffix) -> Proof {
        if let Some(event) = self.verifier.unseen_caller(callee)
            && !(event == Event::Entry && self.verifier.is_main(callee))
        {
            return never(callee, None, event);
        }
        let sites = self.verifier.code.sites_to(callee).iter();
        sites.map(|&site| self.need(Claim::Passed { site, callee, parameter, suffix })).collect()
    }

    fn results(&self, procedure: &Procedure, step: &Step, call: &Call, suffix: Suffix) -> Proof {
        let (code, caller) = (&self.verifier.code, procedure.method);
        if call.targets.is_empty() {
            return never(caller, Some(step.offset), Event::MissingResult(call.method));
        }
        let need = |&method: &MethodIndex| {
            if suffix.is_none() && code.library.never_null.has(method) {
                return None;
            }
            let event = match code.is_entered(method) {
                true => Event::CameBack(call.method),
                false => Event::LibraryResult(call.method),
            };
            Some(match code.procedure(method).filter(|_| !code.library.skipped.has(method)) {
                Some(_) => self.need_by(Claim::Returned { method, suffix }, caller, step, event),
                None => Need::never(Trail::of(
                    caller,
                    Some(step.offset),
                    Event::LibraryResult(call.method),
                )),
            })
        };
        call.targets.iter().filter_map(need).collect()
    }

    /// Proves something of each instruction that a site of the call graph stands for.
    pub fn each_call(
        &self,
        site: u32,
        callee: MethodIndex,
        prove: impl Fn(&Procedure, u32, &Call) -> Proof,
    ) -> Proof {
        let site = &self.verifier.code.graph.sites[site as usize];
        let (mut proof, mut is_seen) = (Vec::new(), false);
        if let Some(procedure) = self.verifier.code.procedure(site.caller) {
            for (position, step) in procedure.at_offset(site.offset) {
                if let Action::Call(call) = &step.action
                    && call.targets.contains(&callee)
                {
                    proof.extend(prove(procedure, position, call));
                    is_seen = true;
                }
            }
        }
        if is_seen { proof } else { never(callee, None, Event::CalledUnseen) }
    }

    fn stored(&self, slot: Slot, holders: Objects, suffix: Suffix) -> Proof {
        let (code, heap) = (&self.verifier.code, &self.verifier.heap);
        let holders = match slot {
            Slot::Field(field) if !self.verifier.any_has(holders, field) => Objects::UNKNOWN,
            _ => holders,
        };
        let is_hidden = match slot {
            Slot::Field(field) => {
                let is_deserialised =
                    |it: &_| self.verifier.is_deserialised(heap.solution.object(*it));
                self.verifier.is_written_unseen(field)
                    || suffix.is_some() && heap.members(holders).iter().any(is_deserialised)
            }
            Slot::Elements => {
                let is_handed_out = |it: &_| self.verifier.is_handed_out(heap.solution.object(*it));
                holders == Objects::UNKNOWN || heap.members(holders).iter().any(is_handed_out)
            }
        };
        if is_hidden {
            return vec![Need::never(Trail::default())];
        }
        let writes = (0..).zip(heap.writes(code, slot)).filter(|(_, write)| match slot {
            Slot::Field(_) => heap.may_alias(holders, heap.holders(code, write)),
            Slot::Elements => heap.overlap(holders, heap.holders(code, write)),
        });
        writes.map(|(write, _)| self.need(Claim::Written { slot, write, suffix })).collect()
    }

    fn written(&self, slot: Slot, write: u32, suffix: Suffix) -> Proof {
        let (code, heap) = (&self.verifier.code, &self.verifier.heap);
        let write = &heap.writes(code, slot)[write as usize];
        let Some(method) = write.method else {
            return vec![Need::never(Trail::default())];
        };
        let source = Value(write.source.0);
        let (mut proof, mut is_seen) = (Vec::new(), false);
        if let Some((procedure, offset)) = code.procedure(method).zip(write.offset)
            && write.part.is_none()
        {
            for (position, step) in procedure.at_offset(offset) {
                let op = &procedure.instruction(position).op;
                let event = match (op, slot) {
                    (Op::PutField { .. } | Op::InvokeDynamic { .. }, Slot::Field(it)) => {
                        Event::Stored(it)
                    }
                    (Op::ArrayStore { .. }, Slot::Elements) => Event::StoredElement,
                    (_, Slot::Elements) => {
                        let made = self.elements_made(procedure, position, step, suffix);
                        is_seen |= made.is_some();
                        proof.extend(made.into_iter().flatten());
                        continue;
                    }
                    _ => continue,
                };
                if op.operands().contains(&source) {
                    proof.extend(self.at(
                        procedure,
                        position,
                        procedure.uncast(source),
                        suffix,
                        event,
                    ));
                    is_seen = true;
                }
            }
        }
        match slot {
            _ if is_seen => proof,
            Slot::Field(field) => never(method, write.offset, Event::WrittenUnseen(field)),
            Slot::Elements => never(method, write.offset, Event::Element),
        }
    }
}
