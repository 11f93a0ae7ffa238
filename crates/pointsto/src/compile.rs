//! Compiles each method when it is first reached, and finds out what its contexts depend on.

use wala_callgraph::Callee;
use wala_ir::{MethodId, Symbol};

use crate::Handle;
use crate::contexts::ContextId;
use crate::draft::Draft;
use crate::factoring::{Needs, factor};
use crate::instances::Compiled;
use crate::policy::{Basis, Method};
use crate::schedule::{Task, Urgency};
use crate::template::{Kind, Template};
use crate::worker::Worker;

/// How far down a chain of static calls to look for one that needs its caller's context.
const LOOK_AHEAD: u32 = 12;

impl<'a> Worker<'a> {
    /// One thread compiles a method, and any other that needs it waits.
    #[inline]
    pub fn compiled(&mut self, method: MethodId) -> &'a Compiled {
        let entry = self.solver.instances.method(method);
        entry.get().unwrap_or_else(|| {
            entry.claim();
            entry.get_or_compile(|| self.compile(method, LOOK_AHEAD))
        })
    }

    #[cold]
    fn compile(&mut self, method: MethodId, look_ahead: u32) -> Compiled {
        let solver = self.solver;
        let summary = match solver.options.bodies.filter(|bodies| bodies.covers(method)) {
            Some(_) => solver.semantics.shell(method),
            None => solver.semantics.summarise(method),
        };
        let mut draft = Draft::new(solver, Some(method), summary);
        let basis = self.declared_basis(method);
        let private = (basis != Basis::Nothing).then(|| {
            let reads = draft.calls.iter().map(|it| self.reads_context(it.callee, look_ahead));
            let needs = Needs {
                reads_context: &Vec::from_iter(reads),
                pools_exceptions: solver.pools_exceptions,
                keeps_variables: solver.options.keeps_variables,
            };
            factor(&mut draft, &needs)
        });
        let Some(private) = private.flatten() else {
            let template = Template::new(Some(method), Kind::Method { common: None }, draft);
            let program = solver.semantics.program;
            let context = match basis {
                Basis::Nothing if program.method(method).name != Symbol::INITIALISER => {
                    solver.contexts.intern(solver.policy.only_context(Method::of(program, method)))
                }
                _ => ContextId::EMPTY,
            };
            return Compiled::new(method, template, Basis::Nothing, context);
        };
        let common = Template::new(Some(method), Kind::Common, draft);
        let common = solver.instances.add(common, ContextId::EMPTY, &solver.graph);
        self.agenda.push(Task::Start(common), Urgency::NOW);
        let template = Template::new(Some(method), Kind::Method { common: Some(common) }, private);
        Compiled::new(method, template, basis, ContextId::EMPTY)
    }

    fn declared_basis(&self, id: MethodId) -> Basis {
        let (policy, program) = (self.solver.policy, self.solver.semantics.program);
        let method = program.method(id);
        match policy.basis(Method::of(program, id)) {
            _ if method.name == Symbol::INITIALISER => Basis::Nothing,
            Basis::Receiver if method.is_static() => Basis::Caller,
            Basis::Caller if !method.is_static() && !policy.bases_instance_methods_on_callers() => {
                Basis::Call
            }
            basis => basis,
        }
    }

    /// Whether the target's context may depend on the caller's. A needless `true` costs only time,
    /// and is the answer for a method that is being compiled, so that no thread waits here.
    fn reads_context(&mut self, callee: Callee, look_ahead: u32) -> bool {
        let Callee::Static(method) = callee else {
            return self.solver.policy.bases_instance_methods_on_callers();
        };
        let entry = self.solver.instances.method(method);
        if entry.get().is_none() && self.declared_basis(method) != Basis::Caller {
            return false;
        }
        if look_ahead > 0 && !self.solver.options.keeps_variables && entry.claim() {
            entry.get_or_compile(|| self.compile(method, look_ahead - 1));
        }
        entry.get().is_none_or(|callee| callee.basis == Basis::Caller)
    }
}
