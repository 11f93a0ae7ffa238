//! The flow functions of taint analysis. They are sparse: a fact goes straight to its value's uses.

use rustc_hash::FxHashSet;
use wala_callgraph::MethodIndex;
use wala_ifds::{Exploded, Next};
use wala_ir::ssa::Value;
use wala_ir::{Subtype, TypeId};

use super::model::Model;
use super::ownership::Ownership;
use super::path::{Path, Slot};
use super::point::{Kind, Point, Reach, Taint};
use super::procedure::{At, Call, Effect, Flow, Mask, Origin, Place, Procedure};
use super::readers::{Reader, Readers};
use crate::allowance::Allowance;

/// What is followed.
pub(super) enum Goal {
    /// The results of the methods that sinks name in `on`, to those sinks' receivers. The lists
    /// take the place of rules.
    Receivers,
    /// Tainted data, to the sinks. It has the receivers that were found, as sinks of that goal.
    Sinks(FxHashSet<Point>),
}

pub(super) struct Problem<'a> {
    pub model: &'a Model<'a>,
    pub ownership: &'a Ownership<'a>,
    pub readers: &'a Readers<'a>,
    pub depth: u8,
    pub goal: Goal,
    pub allowance: &'a Allowance<'a>,
}

impl Problem<'_> {
    pub fn seeds(&self) -> Vec<Point> {
        let mut seeds = Vec::new();
        for (method, procedure) in self.model.procedures() {
            for (at, node) in (0..).zip(&procedure.nodes) {
                for (effect, it) in (0..).zip(&node.effects) {
                    let live = match (it, &self.goal) {
                        (&Effect::Source { rules, on, .. }, _) if self.is_armed(method, at, on) => {
                            rules
                        }
                        (&Effect::Provider { lists, .. }, Goal::Receivers) => lists,
                        _ => continue,
                    };
                    let taint = Taint { live, ..Taint::default() };
                    seeds.push(Point { method, kind: Kind::Source { at, effect }, taint });
                }
            }
        }
        seeds
    }

    /// Whether a source's or a sink's receiver is what it must be.
    pub fn is_armed(&self, method: MethodIndex, at: At, on: Option<(Value, u8)>) -> bool {
        let Goal::Sinks(receivers) = &self.goal else { return false };
        on.is_none_or(|(_, list)| receivers.contains(&sink(method, at, list)))
    }

    fn at<'s>(&'s self, method: MethodIndex, at: At, next: &'s mut Next<Point>) -> Step<'s> {
        Step { problem: self, procedure: self.model.procedure(method), method, at, next }
    }
}

fn sink(method: MethodIndex, at: At, rule: u8) -> Point {
    Point { method, kind: Kind::Sink { at, rule }, taint: Taint::default() }
}

impl Exploded for Problem<'_> {
    type Point = Point;

    fn procedure(&self, point: Point) -> u32 {
        point.method.0
    }

    fn step(&self, point: Point, next: &mut Next<Point>) {
        self.allowance.spend();
        let Point { method, kind, taint } = point;
        match kind {
            Kind::Source { at, effect } => {
                let mut step = self.at(method, at, next);
                match step.procedure.node(at).effects[effect as usize] {
                    Effect::Source { to, .. } => step.deliver(to, taint, None),
                    Effect::Provider { value, .. } => {
                        step.deliver(Place::whole(value), taint, None)
                    }
                    _ => unreachable!("a seed is made from one of these"),
                }
            }
            Kind::Holds { after, value, reach } => {
                self.model.procedure(method).uses_after(value, after, &taint.path, |at| {
                    next.within(Point { kind: Kind::Used { at, value, reach }, ..point })
                });
            }
            Kind::Used { at, value, reach } => self.at(method, at, next).used(value, taint, reach),
            Kind::Returned | Kind::Thrown { .. } | Kind::Written { .. } => next.exit(),
            Kind::Shared { value } => {
                let paths = match taint.path.first() {
                    Some(_) => &[taint.path][..],
                    // It would taint the static fields, or those of unrelated objects.
                    None if !self.readers.is_well_known(method, value) => {
                        &[Slot::ELEMENTS, Slot::KEYS].map(|it| Path::of([it]))
                    }
                    None => &[Slot::ELEMENTS, Slot::KEYS, Slot::ANY_FIELD].map(|it| Path::of([it])),
                };
                for (slots, path) in paths.iter().map(Path::split_at_last_field) {
                    for &group in &*self.readers.groups(method, Place { value, slots }) {
                        let method = self.readers.members(group)[0].method;
                        next.restart(Point {
                            method,
                            kind: Kind::Read(group),
                            taint: taint.at(path),
                        });
                    }
                }
            }
            Kind::Read(group) => {
                for &Reader { method, at, value } in self.readers.members(group) {
                    let kind = Kind::Used { at, value, reach: Reach::Aliased };
                    next.within(Point { method, kind, taint });
                }
            }
            Kind::Sink { .. } => {}
        }
    }

    fn resume(&self, call: Point, exit: Point, next: &mut Next<Point>) {
        let Kind::Used { at, .. } = call.kind else { unreachable!("only a use makes a call") };
        self.at(call.method, at, next).come_back(exit);
    }

    fn leave(&self, exit: Point, next: &mut Next<Point>) {
        for &(caller, at) in self.model.callers(exit.method) {
            self.at(caller, at, next).come_back(exit);
        }
        if let Kind::Written { parameter } = exit.kind
            && self.model.is_called_from_outside(exit.method)
        {
            next.restart(Point { kind: Kind::Shared { value: Value(parameter) }, ..exit });
        }
    }
}

/// The work at one node.
struct Step<'a> {
    problem: &'a Problem<'a>,
    procedure: &'a Procedure,
    method: MethodIndex,
    at: At,
    next: &'a mut Next<Point>,
}

impl Step<'_> {
    fn emit(&mut self, kind: Kind, taint: Taint) {
        self.next.within(Point { method: self.method, kind, taint });
    }

    fn used(&mut self, value: Value, taint: Taint, reach: Reach) {
        let is_followed = reach == Reach::Followed;
        let is_closed = || self.problem.model.is_closed(self.procedure.variable(value).ty);
        let taint = if taint.path.is_empty() && is_closed() {
            taint.at(Path::of([Slot::STATE]))
        } else {
            taint
        };
        for effect in &self.procedure.node(self.at).effects {
            match *effect {
                Effect::Flow(ref flow) if flow.from.value == value => self.flow(flow, taint, reach),
                Effect::Call(ref call) if reach != Reach::Published => {
                    self.enter(call, value, taint, reach)
                }
                Effect::Return(it) if it == value && is_followed => {
                    self.emit(Kind::Returned, taint);
                    // Android passes on what callbacks return, such as a service's binder.
                    let model = self.problem.model;
                    if model.subject.app.is_some()
                        && taint.path.starts_with_field()
                        && model.is_called_from_outside(self.method)
                    {
                        self.publish(value, taint);
                    }
                }
                Effect::Throw(it, class) if it == value && is_followed => self.throw(class, taint),
                Effect::HandOver(it)
                    if it == value && is_followed && taint.path.starts_with_field() =>
                {
                    self.publish(value, taint)
                }
                Effect::Send(it) if it == value && is_followed => {
                    // What is tainted all over came so, and is not what its abstract object stands for.
                    let is_filled = taint.path.first().is_some_and(|it| it != Slot::STATE);
                    if is_filled || self.procedure.variable(value).origin == Origin::New {
                        self.publish(value, taint)
                    }
                }
                Effect::Source { on: Some((receiver, list)), .. }
                    if receiver == value
                        && matches!(self.problem.goal, Goal::Receivers)
                        && taint.live >> list & 1 != 0 =>
                {
                    self.next.within(sink(self.method, self.at, list))
                }
                Effect::View(it) if it == value && reach == Reach::Aliased => {
                    self.emit(Kind::Holds { after: self.at, value, reach: Reach::Followed }, taint)
                }
                Effect::Sink { value: it, rules, sight, on } => {
                    let is_seen = it == value && sight.sees(&taint.path);
                    let hit: Mask = match (&self.problem.goal, on) {
                        (Goal::Receivers, Some((receiver, list))) if receiver == value => 1 << list,
                        _ if is_seen && self.problem.is_armed(self.method, self.at, on) => rules,
                        _ => 0,
                    };
                    let is_hit = |rule: &u8| (hit & taint.live) >> rule & 1 != 0;
                    for rule in (0..Mask::BITS as u8).filter(is_hit) {
                        self.next.within(sink(self.method, self.at, rule));
                    }
                }
                _ => {}
            }
        }
    }

    fn flow(&mut self, flow: &Flow, taint: Taint, reach: Reach) {
        let is_in_field = taint.path.starts_with_field();
        let is_left_out = flow.is_shielded || (flow.is_deep && flow.derives && is_in_field);
        match reach {
            Reach::Published if !is_left_out => return,
            Reach::Aliased if flow.is_shielded => return,
            Reach::Aliased if is_in_field && !flow.from.slots.starts_with_field() => return,
            _ => {}
        }
        let contents = Slot::contents(self.problem.model.subject.app.is_some());
        let rest = match taint.path.below(&flow.from.slots) {
            Some(_)
                if flow.derives && flow.from.slots.is_empty() && is_in_field && !flow.is_deep =>
            {
                return;
            }
            // One field of an object does not taint every field of what is made from it.
            Some(rest) if flow.derives && rest.has_field() && flow.to.slots.is_empty() => {
                Path::of([contents])
            }
            Some(_) if flow.derives => Path::EMPTY,
            // A string that goes into a container does not come out as an object with fields.
            Some(_)
                if self.procedure.variable(flow.from.value).ty == TypeId::STRING
                    && flow.to.slots.slots().last().is_some_and(|it| !it.is_field()) =>
            {
                Path::of([contents])
            }
            Some(rest) => rest,
            // The library reads the elements of one of the program's own collections.
            None if flow.is_deep && is_in_field && !flow.from.slots.starts_with_field() => {
                Path::EMPTY
            }
            None => return,
        };
        let node = self.procedure.node(self.at);
        if let Some(taint) = taint.at(rest).through(node, self.problem.model.decodable) {
            self.deliver(flow.to, taint, flow.from.slots.is_empty().then_some(flow.from.value));
        }
    }

    /// Puts data in a place. The object that it comes `from` counts as shared instead if the place
    /// is shared, or if the path would grow too long: then no field is tainted for another's sake.
    fn deliver(&mut self, to: Place, taint: Taint, from: Option<Value>) {
        let (procedure, depth) = (self.procedure, self.problem.depth);
        let variable = procedure.variable(to.value);
        let is_phi = to.slots.is_empty() && !procedure.node(self.at).what.is_call();
        let is_write = !is_phi && (variable.defined != self.at || to.value == procedure.statics());
        let from = from.filter(|_| taint.path.has_field());
        let is_shared =
            || is_write && !self.problem.ownership.is_exclusive(procedure, to.value, self.at);
        let path = match (to.slots.join(&taint.path, depth), from) {
            (None, Some(from)) => return self.publish(from, taint),
            (_, Some(from)) if is_shared() => return self.publish(from, taint),
            (Some(path), _) => path,
            (None, None) => Path::cut(to.slots.slots().chain(taint.path.slots()), depth.into()),
        };
        if !is_write {
            self.hold(to.value, variable.defined, taint.at(path), Reach::Followed);
        } else if variable.is_plain() {
            self.hold(to.value, self.at, taint.at(Path::EMPTY), Reach::Followed);
        } else {
            self.write(to.value, taint.at(path));
        }
    }

    fn hold(&mut self, value: Value, after: At, taint: Taint, reach: Reach) {
        if let Some(taint) = self.fitted(self.procedure, value, taint) {
            self.emit(Kind::Holds { after, value, reach }, taint);
        }
    }

    /// As a value can have it, if it can, and is used at all.
    fn fitted(&self, procedure: &Procedure, value: Value, taint: Taint) -> Option<Taint> {
        let variable = procedure.variable(value);
        match taint.path.first() {
            _ if variable.uses.is_empty() => None,
            // No decoder makes a number into text again.
            _ if !variable.ty.is_reference() => (taint.live != 0
                && !taint.path.starts_with_field())
            .then_some(Taint { live: taint.live, ..Taint::default() }),
            Some(slot) if variable.is_plain() => {
                (!slot.is_field()).then_some(taint.at(Path::EMPTY))
            }
            Some(slot) if slot.is_field() => {
                self.problem.model.may_have(variable.ty, slot).then_some(taint)
            }
            _ => Some(taint),
        }
    }

    /// A part of an existing object becomes tainted.
    fn write(&mut self, mut value: Value, mut taint: Taint) {
        let (procedure, ownership) = (self.procedure, self.problem.ownership);
        let is_exclusive = loop {
            let is_exclusive = (ownership.follows_fields() || !taint.path.has_field())
                && ownership.is_exclusive(procedure, value, self.at);
            let (Origin::Loaded { base, field }, true) =
                (procedure.variable(value).origin, is_exclusive)
            else {
                break is_exclusive;
            };
            let Some(path) = Path::of([field]).join(&taint.path, self.problem.depth) else {
                break false;
            };
            (value, taint) = (base, taint.at(path));
        };
        self.change(value, taint, if is_exclusive { Reach::Followed } else { Reach::Published });
        if !is_exclusive {
            self.publish(value, taint);
        } else if procedure.variable(value).origin == Origin::Parameter {
            self.emit(Kind::Written { parameter: value.0 }, taint);
        }
    }

    /// From here on the fact holds for the value, and for what has been read from its owning fields.
    fn change(&mut self, value: Value, taint: Taint, reach: Reach) {
        self.hold(value, self.at, taint, reach);
        let Some(field) = taint.path.first().filter(|it| self.problem.ownership.is_owning(*it))
        else {
            return;
        };
        let (procedure, rest) = (self.procedure, Path::of(taint.path.slots().skip(1)));
        // A write of the field itself leaves alone what was read from it before.
        for &at in procedure.variable(value).uses.iter().filter(|_| !rest.is_empty()) {
            for flow in procedure.node(at).flows().filter(|it| it.from == Place::slot(value, field))
            {
                self.change(flow.to.value, taint.at(rest), Reach::Followed);
            }
        }
    }

    fn publish(&mut self, value: Value, taint: Taint) {
        self.next.restart(Point { method: self.method, kind: Kind::Shared { value }, taint });
    }

    fn enter(&mut self, call: &Call, value: Value, taint: Taint, reach: Reach) {
        for (place, parameter) in call.inputs.iter().filter(|(place, _)| place.value == value) {
            // The callee's own reads of a shared object are told of the write themselves.
            let is_needed = reach == Reach::Followed || !place.slots.is_empty();
            let Some(rest) = taint.path.below(&place.slots).filter(|_| is_needed) else { continue };
            for &method in &call.targets {
                let callee =
                    self.problem.model.find(method).filter(|it| *parameter < it.parameters);
                let value = Value(*parameter);
                let model = self.problem.model;
                let callee = callee.filter(|it| {
                    rest.first() != Some(Slot::STATE) || model.may_have_state(it.variable(value).ty)
                });
                if let Some(taint) = callee.and_then(|it| self.fitted(it, value, taint.at(rest))) {
                    let kind = Kind::Holds { after: 0, value, reach: Reach::Followed };
                    self.next.call(Point { method, kind, taint });
                }
            }
        }
    }

    /// What a callee's exit means at this call.
    fn come_back(&mut self, exit: Point) {
        let node = self.procedure.node(self.at);
        for call in node.calls().filter(|it| it.targets.binary_search(&exit.method).is_ok()) {
            match exit.kind {
                Kind::Returned => {
                    if let Some(taint) = exit.taint.through(node, self.problem.model.decodable) {
                        call.outputs.iter().for_each(|to| self.deliver(*to, taint, None));
                    }
                }
                Kind::Thrown { class } => self.throw(class, exit.taint),
                Kind::Written { parameter } => {
                    for (place, _) in call.inputs.iter().filter(|it| it.1 == parameter) {
                        if place.slots.is_empty() {
                            self.write(place.value, exit.taint);
                        } else {
                            self.next.restart(Point {
                                kind: Kind::Shared { value: Value(parameter) },
                                ..exit
                            });
                        }
                    }
                }
                _ => unreachable!("no other point is an exit"),
            }
        }
    }

    fn throw(&mut self, class: u32, taint: Taint) {
        let (procedure, model) = (self.procedure, self.problem.model);
        let (program, thrown) = (model.program(), model.thrown_class(class));
        for handler in &procedure.block_of(self.at).handlers {
            let is_caught = handler.class.map_or(Subtype::Yes, |it| program.subtype(thrown, it));
            let may_be_finer =
                handler.class.is_some_and(|it| program.subtype(it, thrown).is_possible());
            if is_caught.is_possible() || may_be_finer {
                let defined = procedure.variable(handler.caught).defined;
                self.hold(handler.caught, defined, taint, Reach::Followed);
            }
            if is_caught == Subtype::Yes {
                return;
            }
        }
        self.emit(Kind::Thrown { class }, taint);
    }
}
