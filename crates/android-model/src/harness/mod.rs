//! Puts the events of a finished analysis in order, and writes that order as SSA.
//!
//! No algorithm heeds the order of calls, so the harness need not exist while it solves.

mod owners;
mod stages;
mod synthesis;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use wala_callgraph::Findings;
use wala_ir::{MethodId, Symbol, TypeId};

use crate::components::Component;
use crate::events::Event;
use crate::lifecycles::Step;
use crate::{ExecutionOrder, Kind, Model, Reason, Section, Timing};

/// Which loops a harness has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Lifecycle,
    Sequential,
    SingleStart,
    Loop,
    LoopKill,
}

#[derive(Debug)]
pub struct Harness {
    pub main: MethodId,
    /// By kind and name. The last is of no component: it has what belongs to none, or to several.
    pub lives: Vec<Life>,
}

/// What can happen to one instance of a component, and to the objects that only it makes.
#[derive(Debug, Default)]
pub struct Life {
    pub component: Option<(Kind, TypeId)>,
    pub is_exported: bool,
    /// In rising order.
    pub entries: Vec<Entry>,
    /// It starts at the first and ends at the last.
    pub stages: Vec<Stage>,
}

#[derive(Debug, Clone)]
pub struct Entry {
    /// The synthetic method that calls it.
    pub event: MethodId,
    /// Of its receiver.
    pub class: TypeId,
    pub method: MethodId,
    pub order: ExecutionOrder,
    pub timing: Timing,
    pub reasons: Vec<Reason>,
    /// Whether it is a step of its component's lifecycle.
    pub is_step: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Stage {
    /// A position among the life's entries. It is `None` where paths only meet or part.
    pub entry: Option<usize>,
    pub next: Vec<usize>,
}

impl Model {
    /// Makes the harness the one caller of the events in `findings`.
    pub fn finish(&self, shape: Shape, findings: &mut Findings) -> Option<Harness> {
        let program = &self.program;
        let reached = findings.reached.iter().filter_map(|it| it.method);
        let reached = reached.filter(|it| program.method(*it).class.is_synthetic());
        let events = reached.filter_map(|it| Some((it, self.events.get(&it)?.clone())));
        let events = FxHashMap::from_iter(events);
        if events.is_empty() && !self.is_started {
            return None;
        }
        let mut lives = self.lives(&events);
        let by_class = lives.iter().enumerate().filter_map(|(at, it)| Some((it.component?.1, at)));
        let by_class = FxHashMap::from_iter(by_class);
        let owners = owners::of_classes(program, findings, &by_class, &events);
        for (id, event) in &events {
            let owner = by_class.get(&event.class).or(owners.get(&event.class));
            let life = owner.copied().unwrap_or(lives.len() - 1);
            let entry = self.entry(*id, event, lives[life].component, shape);
            lives[life].entries.push(entry);
        }
        for life in &mut lives {
            life.entries.sort_by_cached_key(|it| self.rank(it));
            life.stages = match shape {
                Shape::Lifecycle => stages::of_lifecycle(self.slots(life)),
                // Each round of the outermost loop has new instances.
                Shape::LoopKill => stages::of_sections(Shape::Loop, &life.entries),
                _ => stages::of_sections(shape, &life.entries),
            };
        }
        let main = self.write_harness(shape, &lives, findings);
        synthesis::start_at(main, &FxHashSet::from_iter(events.into_keys()), findings);
        Some(Harness { main, lives })
    }

    fn rank(&self, entry: &Entry) -> (ExecutionOrder, String) {
        (entry.order, self.program.method_name(entry.event))
    }

    fn lives(&self, events: &FxHashMap<MethodId, Event>) -> Vec<Life> {
        let program = &self.program;
        let runs = |it: &&Component| {
            it.is_enabled
                || events.values().any(|event| {
                    event.class == it.class && event.reasons.contains(&Reason::Manifest)
                })
        };
        let declared =
            self.components.iter().filter(runs).map(|it| (it.kind, it.class, it.is_exported));
        let fragments = events.values().map(|it| it.class);
        let fragments = fragments.filter(|it| Kind::Fragment.fits(program, *it));
        let mut lives = BTreeMap::new();
        for (kind, class, is_exported) in
            fragments.map(|it| (Kind::Fragment, it, false)).chain(declared)
        {
            let life = Life { component: Some((kind, class)), is_exported, ..Life::default() };
            lives.insert((kind, program.type_name(class)), life);
        }
        lives.into_values().chain([Life::default()]).collect()
    }

    /// The step of its component's lifecycle that an event is.
    fn step(&self, event: &Event, component: Option<(Kind, TypeId)>) -> Option<&'static Step> {
        let (kind, _) = component.filter(|it| it.1 == event.class)?;
        let name = self.program.method(event.method).name;
        let overrides = event.reasons.iter().any(|it| matches!(it, Reason::Overrides(_)));
        let mut steps = kind.steps(self.app.target_sdk);
        steps
            .find(|it| it.name == self.program.text(name))
            .filter(|_| overrides || name == Symbol::CONSTRUCTOR)
    }

    fn entry(
        &self,
        id: MethodId,
        event: &Event,
        component: Option<(Kind, TypeId)>,
        shape: Shape,
    ) -> Entry {
        let step = self.step(event, component);
        let placement = self.placements.iter().find(|it| it.method == event.method);
        let placed =
            placement.map(|it| it.order).filter(|_| event.reasons.contains(&Reason::Added));
        let is_constructor = self.program.method(event.method).name == Symbol::CONSTRUCTOR;
        let is_registered = event.reasons.iter().any(|it| matches!(it, Reason::Handed(_)));
        let (order, timing) = match (placed, step) {
            (Some(order), _) if order.section() == Section::MultipleTimesInLoop => {
                (order, Timing::Repeated)
            }
            (Some(order), _) => (order, Timing::Once),
            (None, Some(step)) if is_registered => (step.order, Timing::Repeated),
            (None, Some(step)) => (step.order, step.timing),
            // It makes the object for an entry point of the user's.
            (None, None) if is_constructor && event.reasons.contains(&Reason::Added) => {
                (i32::MIN.into(), Timing::Once)
            }
            (None, None) => (Section::MultipleTimesInLoop.into(), Timing::Repeated),
        };
        Entry {
            event: id,
            class: event.class,
            method: event.method,
            order,
            timing: if shape == Shape::Lifecycle { timing } else { Timing::Once },
            reasons: event.reasons.iter().copied().collect(),
            is_step: step.is_some(),
        }
    }

    /// Each step keeps its place, and its jumps, even if the component does not override it.
    fn slots(&self, life: &Life) -> Vec<stages::Slot> {
        let steps = life.component.into_iter().flat_map(|it| it.0.steps(self.app.target_sdk));
        let mut slots = Vec::from_iter(steps.map(stages::Slot::of_step));
        for (at, entry) in life.entries.iter().enumerate() {
            let is_its = |it: &&mut stages::Slot| {
                entry.is_step
                    && it.step.is_some()
                    && (it.order, it.timing) == (entry.order, entry.timing)
            };
            match slots.iter_mut().find(is_its) {
                Some(slot) => slot.entries.push(at),
                None => slots.push(stages::Slot::of_entry(at, entry.order, entry.timing)),
            }
        }
        slots
    }
}
