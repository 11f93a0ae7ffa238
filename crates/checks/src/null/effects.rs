//! Mod/ref, by field: which methods may write it, themselves or through their callees.
//!
//! Two kinds of write are left out. A constructor's writes to `this` change no object that its
//! caller's caller had. And a predicate on a static field is read as "or its class is not yet
//! initialised", which makes it true before all that its class's initialiser does.

use fixedbitset::FixedBitSet;
use wala_callgraph::{MethodIndex, Slot, Var};
use wala_ir::{Access, FieldId, Role, Symbol};

use super::Verifier;
use super::claims::Claim;
use super::exposure::Exposure;
use super::heap::Write;
use super::interner::Memo;
use super::procedure::{Action, Procedure, Step};

/// How many calls below a method a write may be, for the method to be worth entering.
const NEAR: usize = 2;

#[derive(Default)]
pub(super) struct Effects {
    writers: Memo<FieldId, Writers>,
    doubts: Memo<FieldId, Doubts>,
    callers: Memo<(MethodIndex, Option<MethodIndex>), Callers>,
}

pub(super) struct Writers {
    /// Any call may write it.
    pub are_unknown: bool,
    callers: Callers,
}

/// Some methods, and all that may call them.
struct Callers {
    all: FixedBitSet,
    near: FixedBitSet,
    /// Missing code may call one of them back.
    are_called_back: bool,
}

/// The writes that may be of null, by their positions among the field's.
struct Doubts {
    writes: Vec<u32>,
    callers: Callers,
}

/// What may run during a step.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub procedure: &'a Procedure,
    pub step: &'a Step,
    /// The call itself counts, and not only what runs before it.
    pub is_whole: bool,
}

impl Run<'_> {
    fn is_call(&self) -> bool {
        self.is_whole && matches!(self.step.action, Action::Call(_))
    }

    pub fn is_empty(&self) -> bool {
        !self.is_call() && self.step.hidden.is_empty()
    }

    fn methods(&self) -> impl Iterator<Item = MethodIndex> {
        let targets = match &self.step.action {
            Action::Call(call) if self.is_whole => &call.targets[..],
            _ => &[],
        };
        targets.iter().chain(&self.step.hidden).copied()
    }

    /// Whether a model has the call make this write, as it does for `Field.set`.
    fn is_modelled_as(&self, write: &Write) -> bool {
        self.is_call()
            && write.method == Some(self.procedure.method)
            && (write.part.is_some() || write.offset.is_none_or(|it| it == self.step.offset))
    }
}

impl Writers {
    pub fn are_near(&self, method: MethodIndex) -> bool {
        self.callers.near[method.index()]
    }
}

impl Verifier<'_> {
    pub fn writers(&self, field: FieldId) -> &Writers {
        self.effects.writers.get(field, || {
            let (program, declared) = (self.code.program, self.code.program.field(field));
            let is_jdk = program.class(declared.class).is_some_and(|it| it.role == Role::Jdk);
            let are_unknown =
                self.is_written_unseen(field) || is_jdk && !declared.access.contains(Access::FINAL);
            let writers = self.later_writes(field).filter_map(|(_, write)| write.method);
            Writers { are_unknown, callers: self.callers_of(writers, self.own_initialiser(field)) }
        })
    }

    /// Whether anything runs that may write one of the program's arrays or numbers.
    pub fn runs_program(&self, run: Run) -> bool {
        let (code, library) = (&self.code, &self.code.library);
        let is_harmless = |it| {
            let is_text = code.graph.method(it).name.starts_with("java.lang.String");
            library.skipped.has(it) || is_text && library.closed.has(it)
        };
        let is_missing = matches!(&run.step.action, Action::Call(call) if call.targets.is_empty());
        is_missing || !run.methods().all(is_harmless)
    }

    pub fn may_write(&self, run: Run, field: FieldId) -> bool {
        let Writers { are_unknown, callers } = self.writers(field);
        *are_unknown
            || self.enters(run, callers)
            || callers.near[run.procedure.method.index()]
                && self.later_writes(field).any(|(_, write)| run.is_modelled_as(write))
    }

    /// The writes that a step may lead to, and that the thin analysis cannot tell from a null.
    pub fn doubtful_writes(&self, run: Run, field: FieldId) -> Vec<(u32, &Write)> {
        let (slot, initialiser) = (Slot::Field(field), self.own_initialiser(field));
        let all = self.heap.writes(&self.code, slot);
        let doubts = self.effects.doubts.get(field, || {
            let is_sure = |write| self.holds_thinly(Claim::Written { slot, write, suffix: None });
            let writes = self.later_writes(field).map(|(position, _)| position);
            let writes = Vec::from_iter(writes.filter(|it| !is_sure(*it)));
            let writers = writes.iter().filter_map(|it| all[*it as usize].method);
            Doubts { callers: self.callers_of(writers, initialiser), writes }
        });
        let enters_any = self.enters(run, &doubts.callers);
        let enters = |writer| {
            let compute = || self.callers_of([writer].into_iter(), initialiser);
            self.enters(run, self.effects.callers.get((writer, initialiser), compute))
        };
        let writes = doubts.writes.iter().map(|&it| (it, &all[it as usize]));
        writes
            .filter(|(_, it)| run.is_modelled_as(it) || enters_any && it.method.is_some_and(enters))
            .collect()
    }

    fn enters(&self, run: Run, callers: &Callers) -> bool {
        let place = (run.procedure.method, run.step.offset);
        run.methods().any(|it| callers.all[it.index()])
            || callers.are_called_back
                && run.is_call()
                && self.exposure().missing_calls.contains(&place)
    }

    fn later_writes(&self, field: FieldId) -> impl Iterator<Item = (u32, &Write)> {
        let (code, program) = (&self.code, self.code.program);
        let is_captured = code.is_lambda(program.field(field).class);
        let is_first = move |write: &Write| {
            let name = write.method.map(|it| program.method(code.id(it)).name);
            is_captured
                || name == Some(Symbol::CONSTRUCTOR)
                    && write.part.is_none()
                    && write.base == Some(Var(0))
        };
        let writes = (0..).zip(self.heap.writes(code, Slot::Field(field)));
        writes.filter(move |(_, write)| !is_first(write))
    }

    pub fn own_initialiser(&self, field: FieldId) -> Option<MethodIndex> {
        let field = Some(self.code.program.field(field)).filter(|it| it.is_static())?;
        self.code.index(self.code.program.class(field.class)?.initialiser()?)
    }

    fn callers_of(
        &self,
        methods: impl Iterator<Item = MethodIndex>,
        barrier: Option<MethodIndex>,
    ) -> Callers {
        let (code, library) = (&self.code, &self.code.library);
        let mut all = FixedBitSet::with_capacity(code.graph.methods.len());
        let add = |all: &mut FixedBitSet, it: MethodIndex| {
            !all[it.index()]
                && Some(it) != barrier
                && !library.closed.has(it)
                && !library.skipped.has(it)
                && !all.put(it.index())
        };
        let mut wave = Vec::from_iter(methods.filter(|it| add(&mut all, *it)));
        let (mut near, mut distance, mut are_called_back) = (None, 0, false);
        let Exposure { called_back, missing_calls, .. } = self.exposure();
        while !wave.is_empty() {
            if distance == NEAR {
                near = Some(all.clone());
            }
            let sites = wave.iter().flat_map(|it| code.sites_to(*it));
            let callers = sites.map(|it| code.graph.sites[*it as usize].caller);
            let is_first =
                !are_called_back && wave.iter().any(|it| called_back.contains(&code.id(*it)));
            let unseen = missing_calls.iter().take_while(|_| is_first).map(|it| it.0);
            wave = callers.chain(unseen).filter(|it| add(&mut all, *it)).collect();
            are_called_back |= is_first;
            distance += 1;
        }
        Callers { near: near.unwrap_or_else(|| all.clone()), all, are_called_back }
    }
}
