//! What a protocol's names mean in one program, and where its objects are born.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use wala_callgraph::MethodIndex;
use wala_code::pattern::glob;
use wala_ir::ssa::Value;
use wala_ir::{Access, Descriptor, MethodRef, Subtype, Symbol, TypeId};
use wala_typestate::Protocol;
use wala_typestate::protocol::{Event, States};

use super::code::{Code, Variable};
use super::procedure::{Action, At, Call, Procedure};

pub(super) struct Binding<'a> {
    pub code: &'a Code<'a>,
    pub protocol: &'a Protocol,
    classes: Vec<TypeId>,
    exceptions: Vec<TypeId>,
    /// Of the instance methods that the code calls, those that mean something.
    meanings: FxHashMap<(Symbol, Descriptor), Meaning>,
    /// The calls with the name of a callin or a guard, in the order of their methods.
    sites: Vec<(Variable, &'a Call)>,
    /// Whether time can change a state.
    pub has_callbacks: bool,
}

/// What a call means if its receiver is the object.
#[derive(Default, PartialEq)]
pub(super) struct Meaning {
    pub callins: Vec<usize>,
    pub is_guard: bool,
}

pub(super) struct Birth {
    pub variable: Variable,
    /// `None` for the parameter of a callback, which is in the states to which that leads.
    pub at: Option<At>,
    pub states: Arc<States>,
}

impl<'a> Binding<'a> {
    pub fn new(code: &'a Code<'a>, protocol: &'a Protocol) -> Self {
        let types = |names: &[String]| {
            Vec::from_iter(names.iter().map(|it| code.program().type_named(&it.replace('.', "/"))))
        };
        let mut binding = Self {
            code,
            protocol,
            classes: types(&protocol.classes),
            exceptions: types(&protocol.except),
            meanings: FxHashMap::default(),
            sites: Vec::new(),
            has_callbacks: protocol
                .states
                .iter()
                .any(|it| !it.callbacks.is_empty() || it.wait.is_some()),
        };
        let mut meanings = FxHashMap::default();
        for (method, procedure) in code.procedures() {
            for (_, call) in procedure.calls().filter(|it| it.1.receiver.is_some()) {
                let meaning = meanings.entry((call.method.name, call.method.descriptor));
                let meaning = meaning.or_insert_with(|| Meaning {
                    callins: binding.events(&protocol.callins, call.method),
                    is_guard: binding.is_among(&protocol.guards, call.method),
                });
                if *meaning != Meaning::default() {
                    binding.sites.extend(call.receiver.map(|it| ((method, it), call)));
                }
            }
        }
        meanings.retain(|_, meaning| *meaning != Meaning::default());
        Self { meanings, ..binding }
    }

    pub fn meaning(&self, call: &Call) -> Option<&Meaning> {
        self.meanings
            .get(&(call.method.name, call.method.descriptor))
            .filter(|_| call.receiver.is_some())
    }

    /// The receivers of a method's calls that have the name of a callin.
    pub fn receivers_in(&self, method: MethodIndex) -> impl Iterator<Item = Variable> {
        let rest = &self.sites[self.sites.partition_point(|it| it.0.0 < method)..];
        let own = rest.iter().take_while(move |it| it.0.0 == method);
        own.filter(|it| self.meaning(it.1).is_some_and(|it| !it.callins.is_empty())).map(|it| it.0)
    }

    /// `false` if the callins that the points-to sets allow the object are legal in any order.
    pub fn may_be_misused(&self, birth: &Birth) -> bool {
        let (protocol, objects) = (self.protocol, self.code.objects(birth.variable));
        let sites =
            self.sites.iter().filter(|it| objects.is_empty() || self.code.may_hold(it.0, &objects));
        let callins =
            BTreeSet::from_iter(sites.filter_map(|it| Some(&self.meaning(it.1)?.callins)));
        let mut states = States::clone(&birth.states);
        loop {
            let mut next = protocol.after_waiting(&states);
            for (state, callins) in
                states.iter().flat_map(|state| callins.iter().map(move |it| (state, it)))
            {
                match protocol.after_callins(&[*state].into(), callins) {
                    _ if callins.is_empty() => next = protocol.all_states(),
                    after if after.is_empty() => return true,
                    after => next.extend(after),
                }
            }
            if next == std::mem::replace(&mut states, next.clone()) {
                return false;
            }
        }
    }

    fn is_among(&self, patterns: &[String], method: MethodRef) -> bool {
        let program = self.code.program();
        let name = program.text(method.name);
        method.name != Symbol::CONSTRUCTOR
            && patterns.iter().any(|pattern| match pattern.contains('(') {
                true => {
                    glob(pattern, &format!("{name}{}", program.descriptor_text(method.descriptor)))
                }
                false => glob(pattern, name),
            })
    }

    fn events(&self, events: &[Event], method: MethodRef) -> Vec<usize> {
        (0..events.len()).filter(|at| self.is_among(&events[*at].methods, method)).collect()
    }

    fn covers(&self, ty: TypeId) -> bool {
        ty.is_reference()
            && self.is_below(ty, &self.classes)
            && !self.is_below(ty, &self.exceptions)
    }

    fn is_below(&self, ty: TypeId, classes: &[TypeId]) -> bool {
        classes.iter().any(|it| self.code.program().subtype(ty, *it) == Subtype::Yes)
    }

    /// In the order of their methods' names.
    pub fn births(&self) -> Vec<Birth> {
        let (mut births, start) = (Vec::new(), Arc::new(States::from([0])));
        let mut covered = FxHashMap::default();
        let mut covers = |ty| *covered.entry(ty).or_insert_with(|| self.covers(ty));
        for (method, procedure) in self.code.procedures() {
            births.extend(self.as_callback(method, procedure));
            for (at, node) in (0..).zip(&procedure.nodes) {
                let is_birth = match &node.action {
                    Action::New { ty, .. } => covers(*ty),
                    Action::Call(call) => {
                        let result = self.code.program().signature(call.method.descriptor).result;
                        result.is_some_and(&mut covers) && self.makes(method, call)
                    }
                    _ => false,
                };
                let birth = |value| Birth {
                    variable: (method, value),
                    at: Some(at),
                    states: start.clone(),
                };
                births.extend(node.action.result().filter(|_| is_birth).map(birth));
            }
        }
        births
    }

    /// For a call that is declared to return an object of the protocol's classes.
    fn makes(&self, method: MethodIndex, call: &Call) -> bool {
        let is_named = self.protocol.made_by.as_ref().map(|it| self.is_among(it, call.method));
        let (Some(result), Some(solution)) = (call.result, self.code.subject.solution) else {
            return false;
        };
        if !call.may_be_library || !is_named.unwrap_or_else(|| !self.is_chained(method, call)) {
            return false;
        }
        let objects = self.code.objects((method, result));
        objects.is_empty() || objects.iter().any(|it| self.covers(solution.object(*it).ty))
    }

    /// Whether a call of the library gives back its receiver, as `Writer.append` does.
    pub fn is_chained(&self, method: MethodIndex, call: &Call) -> bool {
        let Some((receiver, result)) = call.receiver.zip(call.result) else { return false };
        let declared = self.code.program().signature(call.method.descriptor).result;
        declared.is_some_and(|it| self.covers(it))
            && !self.protocol.made_by.as_ref().is_some_and(|it| self.is_among(it, call.method))
            && self.code.may_hold((method, result), &self.code.objects((method, receiver)))
    }

    fn as_callback(&self, method: MethodIndex, procedure: &Procedure) -> Option<Birth> {
        let declared = self.code.program().method(self.code.id(method));
        let callbacks = self.events(&self.protocol.callbacks, declared.reference());
        if callbacks.is_empty()
            || declared.is_static()
            || declared.access.contains(Access::SYNTHETIC)
        {
            return None;
        }
        let value = Value::at(procedure.body.parameters().iter().position(|it| self.covers(*it))?);
        let all = self.protocol.all_states();
        let states = States::from_iter(
            callbacks.iter().flat_map(|it| self.protocol.after_callback(&all, *it)),
        );
        (!states.is_empty()).then(|| Birth {
            variable: (method, value),
            at: None,
            states: states.into(),
        })
    }
}
