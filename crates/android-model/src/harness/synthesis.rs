//! Writes the harness as synthetic methods, and adds them to what an algorithm has found.

use rustc_hash::FxHashSet;
use wala_callgraph::{EdgeKind, Findings, FoundCall, Reached, Targets};
use wala_ir::ssa::{BuildError, Builder, Op};
use wala_ir::{
    Class, Descriptor, FieldRef, InvokeKind, MethodId, Primitive, SyntheticClass, TypeId,
};

use super::stages::{self, Slot};
use super::{Life, Shape, Stage};
use crate::{Kind, Model, Section, Timing};

impl Model {
    /// Gives its main method.
    pub(super) fn write_harness(
        &self,
        shape: Shape,
        lives: &[Life],
        findings: &mut Findings,
    ) -> MethodId {
        let program = &self.program;
        // A component that starts with the process has its steps in the main method.
        let (apart, within): (Vec<_>, Vec<_>) =
            lives.iter().filter(|it| !it.entries.is_empty()).partition(|life| {
                let kind = life.component.map(|it| it.0);
                shape == Shape::Lifecycle && kind.is_some_and(|it| it > Kind::Provider)
            });
        let mut entries = Vec::from_iter(within.iter().flat_map(|it| it.entries.iter().cloned()));
        entries.sort_by_cached_key(|it| self.rank(it));
        let mut callees = Vec::from_iter(entries.iter().map(|it| it.event));
        let stages = if shape == Shape::Lifecycle {
            let slots =
                entries.iter().enumerate().map(|(at, it)| Slot::of_entry(at, it.order, it.timing));
            let mut slots = Vec::from_iter(slots);
            for life in apart {
                let Some(class) = life.component.and_then(|it| program.class(it.1)) else {
                    continue;
                };
                let name = format!("{}$$Lifecycle", program.internal_name(class.id));
                let events = Vec::from_iter(life.entries.iter().map(|it| it.event));
                slots.push(Slot::of_entry(
                    callees.len(),
                    Section::MultipleTimesInLoop.into(),
                    Timing::Repeated,
                ));
                callees.push(self.write_method(
                    (&name, "run"),
                    class,
                    &life.stages,
                    &events,
                    findings,
                ));
            }
            stages::of_lifecycle(slots)
        } else {
            stages::of_sections(shape, &entries)
        };
        let hosts =
            lives.iter().flat_map(|it| &it.entries).filter_map(|it| program.class(it.class));
        let host = hosts.min_by_key(|it| it.archive.index()).unwrap_or(self.host());
        self.write_method(("wala/android/Harness", "main"), host, &stages, &callees, findings)
    }

    /// Where paths part, it reads a field that nothing assigns, so no analysis can rule one out.
    fn write_method(
        &self,
        (class, name): (&str, &str),
        host: &Class,
        stages: &[Stage],
        callees: &[MethodId],
        findings: &mut Findings,
    ) -> MethodId {
        let program = &self.program;
        let mut calls = Vec::new();
        let content = |id| {
            let choice = FieldRef {
                class: id,
                name: program.symbol("choice"),
                ty: TypeId::primitive(Primitive::Int),
            };
            let body = Builder::build(program, &[], None, |builder| {
                let blocks = Vec::from_iter(stages.iter().map(|_| builder.block()));
                for (stage, block) in stages.iter().zip(&blocks) {
                    builder.enter(*block);
                    if let Some(entry) = stage.entry {
                        builder.call(
                            InvokeKind::Static,
                            program.method(callees[entry]).reference(),
                            &[],
                        );
                    }
                    match &*Vec::from_iter(stage.next.iter().map(|it| blocks[*it])) {
                        [] => _ = builder.emit(Op::Return(None)),
                        [only] => builder.goto(*only),
                        several => {
                            let value = builder.value(Op::GetField { field: choice, object: None });
                            let keys = (1..several.len() as i32).collect();
                            builder.jump(Op::Switch { value, keys }, several);
                        }
                    }
                }
            })?;
            calls.extend(body.instructions().filter_map(|instruction| {
                let Op::Invoke { method, .. } = instruction.op else { return None };
                let targets = Targets::One(program.resolve_method(method)?);
                Some(FoundCall { offset: instruction.offset, kind: EdgeKind::Modelled, targets })
            }));
            Ok::<_, BuildError>(SyntheticClass {
                fields: vec![(choice.name, choice.ty)],
                methods: vec![(program.symbol(name), Descriptor::NOTHING_TO_VOID, body)],
                is_static: true,
                ..SyntheticClass::default()
            })
        };
        let made = program.synthesise(class, host, content).expect("a harness is well formed");
        let method =
            program.class(made).and_then(|it| it.methods().next()).expect("it has its method");
        findings.reached.push(reached(Some(method), calls));
        method
    }
}

/// Has the program start at `main`, and no longer at the events.
pub(super) fn start_at(main: MethodId, events: &FxHashSet<MethodId>, findings: &mut Findings) {
    let Findings { reached: all, shared_targets } = findings;
    for start in all.iter_mut().filter(|it| it.method.is_none()) {
        start.calls.retain_mut(|call| {
            let others =
                targets(&call.targets, shared_targets).iter().filter(|it| !events.contains(it));
            let others = Box::from_iter(others.copied());
            let is_needed = !others.is_empty();
            call.targets = Targets::Many(others);
            is_needed
        });
    }
    let call = FoundCall { offset: 0, kind: EdgeKind::Direct, targets: Targets::One(main) };
    all.push(reached(None, vec![call]));
}

fn reached(method: Option<MethodId>, calls: Vec<FoundCall>) -> Reached {
    Reached { method, calls, omissions: Vec::new(), failing_casts: Vec::new() }
}

pub(super) fn targets<'a>(targets: &'a Targets, shared: &'a [Vec<MethodId>]) -> &'a [MethodId] {
    match targets {
        Targets::One(only) => std::slice::from_ref(only),
        Targets::Many(many) => many,
        Targets::Shared(position) => &shared[*position as usize],
    }
}
