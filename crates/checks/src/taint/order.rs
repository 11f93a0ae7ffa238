//! Tells which reads of an Android component's own fields can come after a write.
//!
//! A parameter is *own* if every call gives it the instance that an event of the harness is about,
//! as with `this` in `onCreate` and in the methods that it calls. Between a write and a read that
//! both go through own parameters, data passes only along the component's life, and only until an
//! event replaces the field. Through any other name the object may be an earlier instance.
//! But `onCreate` reads a new one, which only the code that has run since it was made can have written.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use wala_callgraph::MethodIndex;
use wala_ir::Symbol;
use wala_ir::ssa::Value;

use super::model::Model;
use super::path::Slot;
use super::procedure::{Call, Place};

const RECEIVER: Value = Value(0);

type Parameter = (MethodIndex, Value);

struct Stage {
    /// What its event calls on the instance.
    callbacks: Vec<MethodIndex>,
    event: Option<MethodIndex>,
    next: Vec<usize>,
    /// If it is `onCreate`, what has run on the new instance by its end.
    opening: Option<Opening>,
}

struct Opening {
    events: Vec<MethodIndex>,
    methods: OnceLock<FixedBitSet>,
}

pub(super) struct Order<'a> {
    model: &'a Model<'a>,
    /// Those of all lives, one after another.
    stages: Vec<Stage>,
    /// The sorted stages in which each own parameter is the instance.
    own: FxHashMap<Parameter, Vec<usize>>,
}

impl<'a> Order<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        let mut order = Self { model, stages: Vec::new(), own: FxHashMap::default() };
        if let Some(app) = model.subject.app {
            let events = order.add_lives(&app.lives);
            order.follow_instances();
            order.drop_foreign(&events);
        }
        order
    }

    /// The stages in which a value is in use, if it is an own parameter.
    pub fn stages(&self, method: MethodIndex, value: Value) -> Option<&[usize]> {
        self.own.get(&(method, value)).map(Vec::as_slice)
    }

    /// The stages that may see what one of `written` has put in a slot of the instance.
    pub fn seeing(&self, written: &[usize], slot: Slot) -> FixedBitSet {
        let mut seen = FixedBitSet::with_capacity(self.stages.len());
        seen.extend(written.iter().copied());
        let mut pending = written.to_vec();
        while let Some(at) = pending.pop() {
            let unseen = self.stages[at].next.iter().filter(|it| !seen.put(**it));
            pending.extend(unseen.filter(|it| !self.replaces(**it, slot)));
        }
        seen
    }

    /// Whether a method may have run between the making of the instance and the end of a stage.
    pub fn may_have_run(&self, method: MethodIndex, stage: usize) -> bool {
        let Some(Opening { events, methods }) = &self.stages[stage].opening else { return true };
        let reach = || {
            let graph = self.model.subject.graph;
            let mut seen = FixedBitSet::with_capacity(self.model.method_count());
            let mut pending = events.clone();
            while let Some(caller) = pending.pop() {
                if !seen.put(caller.index()) {
                    pending.extend(graph.sites_of(caller).iter().flat_map(|it| graph.targets(it)));
                }
            }
            seen
        };
        methods.get_or_init(reach).contains(method.index())
    }

    /// Follows a life from its first stage to `onCreate`, if there is only one way.
    fn find_opening(&mut self, first: usize) {
        let crate::Subject { program, ids, .. } = self.model.subject;
        let creates =
            |it: &MethodIndex| program.text(program.method(ids[it.index()]).name) == "onCreate";
        let mut events = Vec::new();
        for at in first..self.stages.len() {
            let stage = &self.stages[at];
            let is_repeated = self.stages[at..].iter().any(|it| it.next.contains(&at));
            events.extend(stage.event);
            if !is_repeated && stage.callbacks.iter().any(creates) {
                self.stages[at].opening = Some(Opening { events, methods: OnceLock::new() });
                return;
            }
            if is_repeated || stage.next != [at + 1] {
                return;
            }
        }
    }

    fn replaces(&self, stage: usize, slot: Slot) -> bool {
        let (callbacks, place) = (&self.stages[stage].callbacks, Place::slot(RECEIVER, slot));
        let replaces = |it: &MethodIndex| {
            self.model.find(*it).is_some_and(|procedure| procedure.always_overwrites(place))
        };
        !callbacks.is_empty() && callbacks.iter().all(replaces)
    }

    /// Gives the event methods.
    fn add_lives(&mut self, lives: &[crate::Life]) -> FxHashSet<MethodIndex> {
        let crate::Subject { program, graph, ids, .. } = self.model.subject;
        let harness =
            ids.iter().enumerate().filter(|it| program.method(*it.1).class.is_synthetic());
        let harness: FxHashMap<_, _> = harness.map(|(at, id)| (*id, MethodIndex::at(at))).collect();
        let is_callback = |it: &MethodIndex| {
            let method = program.method(ids[it.index()]);
            !method.is_static() && method.name != Symbol::CONSTRUCTOR
        };
        let mut events = FxHashSet::default();
        for life in lives {
            let first = self.stages.len();
            for stage in &life.stages {
                let event = stage.event.and_then(|it| harness.get(&it)).copied();
                events.extend(event);
                let sites = event.into_iter().flat_map(|it| graph.sites_of(it));
                let targets = sites.flat_map(|it| graph.targets(it)).copied();
                self.stages.push(Stage {
                    callbacks: targets.filter(is_callback).collect(),
                    event,
                    next: stage.next.iter().map(|it| first + it).collect(),
                    opening: None,
                });
            }
            self.find_opening(first);
        }
        events
    }

    fn follow_instances(&mut self) {
        for (at, stage) in self.stages.iter().enumerate() {
            let mut pending: Vec<_> = stage.callbacks.iter().map(|it| (*it, RECEIVER)).collect();
            while let Some(parameter) = pending.pop() {
                let stages = self.own.entry(parameter).or_default();
                if stages.last() != Some(&at) {
                    stages.push(at);
                    pending.extend(passed_on(self.model, parameter));
                }
            }
        }
    }

    /// Leaves only the parameters that no call gives anything else.
    fn drop_foreign(&mut self, events: &FxHashSet<MethodIndex>) {
        let (model, graph) = (self.model, self.model.subject.graph);
        let mut seen = FxHashSet::default();
        let sites = model.outside_sites().filter(|it| !events.contains(&it.caller));
        let sites = sites.filter(|it| seen.insert(it.targets.clone()));
        let outside = sites.flat_map(|it| graph.targets(it)).chain(&graph.entry_points);
        let outside: FxHashSet<_> = outside.collect();
        let is_foreign = |&(method, value): &Parameter| {
            let gives_own = |caller, call: &Call| {
                let mut given = call.inputs.iter().filter(|it| it.1 == value.0).peekable();
                given.peek().is_some()
                    && given.all(|(it, _)| {
                        it.slots.is_empty() && self.own.contains_key(&(caller, it.value))
                    })
            };
            outside.contains(&method)
                || (value != RECEIVER && model.is_called_from_outside(method))
                || model.callers(method).iter().any(|&(caller, at)| {
                    let mut calls = model.procedure(caller).node(at).calls();
                    calls.any(|it| it.targets.contains(&method) && !gives_own(caller, it))
                })
        };
        let mut pending: Vec<_> = self.own.keys().copied().filter(is_foreign).collect();
        while let Some(parameter) = pending.pop() {
            if self.own.remove(&parameter).is_some() {
                pending.extend(passed_on(model, parameter));
            }
        }
    }
}

/// The callees' parameters that get a parameter's object.
fn passed_on(model: &Model, (method, value): Parameter) -> impl Iterator<Item = Parameter> {
    let procedure = model.find(method).filter(|it| value.0 < it.parameters);
    let uses = procedure.into_iter().flat_map(move |procedure| {
        procedure.variable(value).uses.iter().map(|at| procedure.node(*at))
    });
    uses.flat_map(|node| node.calls()).flat_map(move |call| {
        let given = call.inputs.iter().filter(move |it| it.0 == Place::whole(value));
        given.flat_map(|it| call.targets.iter().map(|target| (*target, Value(it.1))))
    })
}
