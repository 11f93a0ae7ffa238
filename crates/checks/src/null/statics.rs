//! Whether a static field's first null can be read. Only code that runs during its class's
//! initialisation, before the field is set, can do so (JVMS 5.5).

use rustc_hash::FxHashMap;
use wala_callgraph::{MethodIndex, Slot};
use wala_ir::ssa::{BlockId, Constant, Value};
use wala_ir::{Access, FieldId, Role};

use super::Verifier;
use super::claims::Claim;
use super::exposure::Exposure;
use super::heap::Objects;
use super::interner::Memo;
use super::library::{is_written_by_jvm, matching, stream_setter};
use super::procedure::{Action, Procedure};
use super::proofs::{Prover, never};
use super::search::{Next, Place};
use super::solver::{Need, Proof};
use super::trail::{Event, Trail};

#[derive(Default)]
pub(super) struct Statics {
    /// The last step of the initialiser at which the field may be unset, unless it may stay so.
    last_unset: Memo<FieldId, Option<u32>>,
    /// For each initialiser and each method, the first step during which the method may run.
    first_run: Memo<MethodIndex, FxHashMap<MethodIndex, u32>>,
}

impl Prover<'_, '_> {
    /// That the step at a position does not read null from a static field.
    pub fn static_field(&self, procedure: &Procedure, position: u32, field: FieldId) -> Proof {
        let (verifier, code) = (self.verifier, &self.verifier.code);
        let (method, step) = (procedure.method, procedure.step(position));
        if let Some(setter) = stream_setter(code.program, field) {
            let setters = matching(code.graph, setter);
            return setters.flat_map(|it| self.arguments(it, Value(0), None)).collect();
        }
        if is_written_by_jvm(code.program, field) {
            return never(method, Some(step.offset), Event::WrittenUnseen(field));
        }
        let stored =
            Claim::Stored { slot: Slot::Field(field), holders: Objects::UNKNOWN, suffix: None };
        let early = (!verifier.is_set_before(field, method, position))
            .then(|| Need::never(Trail::of(method, Some(step.offset), Event::SetLate(field))));
        early
            .into_iter()
            .chain([self.need_by(stored, method, step, Event::Loaded(field))])
            .collect()
    }
}

impl Verifier<'_> {
    fn is_set_before(&self, field: FieldId, reader: MethodIndex, position: u32) -> bool {
        let (code, program) = (&self.code, self.code.program);
        if let Some(Constant::String(_)) = program.constant_value(field) {
            return true;
        }
        let Some(initialiser) = self.own_initialiser(field).and_then(|it| code.procedure(it))
        else {
            return false;
        };
        let Some(last) = *self.statics.last_unset.get(field, || last_unset(initialiser, field))
        else {
            return false;
        };
        if reader == initialiser.method {
            return position > last;
        }
        // The JDK's initialisers all reach each other in the call graph.
        if code.graph.role(initialiser.method) == Role::Jdk {
            return program.field(field).access.contains(Access::FINAL);
        }
        let first_run =
            self.statics.first_run.get(initialiser.method, || self.first_run(initialiser));
        first_run.get(&reader).is_none_or(|first| *first > last)
    }

    fn first_run(&self, initialiser: &Procedure) -> FxHashMap<MethodIndex, u32> {
        let (code, library) = (&self.code, &self.code.library);
        let mut first = FxHashMap::from_iter([(initialiser.method, u32::MAX)]);
        let mut waiting = Vec::from_iter(
            code.initialisers_above(code.program.class_of(code.id(initialiser.method))),
        );
        let Exposure { called_back, missing_calls, .. } = self.exposure();
        // They all start with the first call of missing code.
        let mut callbacks = called_back.iter().filter_map(|it| code.index(*it));
        for (position, step) in initialiser.numbered() {
            waiting.extend(&step.hidden);
            if missing_calls.contains(&(initialiser.method, step.offset)) {
                waiting.extend(&mut callbacks);
            }
            if let Action::Call(call) = &step.action {
                waiting.extend(&call.targets);
            }
            while let Some(method) = waiting.pop() {
                if !library.closed.has(method)
                    && !library.skipped.has(method)
                    && !first.contains_key(&method)
                {
                    first.insert(method, position);
                    if missing_calls.range((method, 0)..=(method, u32::MAX)).next().is_some() {
                        waiting.extend(&mut callbacks);
                    }
                    waiting.extend(code.callees(method).filter(|it| !first.contains_key(it)));
                }
            }
        }
        first
    }
}

fn last_unset(initialiser: &Procedure, wanted: FieldId) -> Option<u32> {
    let mut last = 0;
    let is_set = initialiser.search(BlockId::ENTRY, 0, |place| {
        let Place::Step(position) = place else { return Next::GoOn };
        last = last.max(position);
        match initialiser.step(position).action {
            Action::Store { field, .. } if field == wanted => Next::Done,
            Action::Return(_) => Next::Fail,
            _ => Next::GoOn,
        }
    });
    is_set.then_some(last)
}
