//! The solver's rules for calls: which instance runs, and how it is linked to its caller.

use std::sync::Arc;

use smallvec::SmallVec;
use wala_callgraph::{Callee, Selector, TypeFilter};
use wala_ir::{MethodId, Symbol, TypeId};

use crate::context::ContextId;
use crate::id_set::{Batch, IdSet, Ids, Word};
use crate::instances::{Compiled, Instance, InstanceId};
use crate::pointer_graph::Edge;
use crate::schedule::{Task, Urgency};
use crate::shared_sets::SetId;
use crate::template::{Linkage, Template};
use crate::worker::{Objects, Worker};
use crate::{Basis, Element, Object, Origin};

/// With more instances than this, the calls on a set of receivers go through one relay.
const LINKED_DIRECTLY: u32 = 8;

/// What a selector makes of a shared set of receivers, whichever call it is for.
pub(crate) struct Dispatched {
    /// The instances that the receivers choose by themselves, and have been sent to.
    instances: IdSet,
    /// The methods whose context depends on the call, each with its receivers.
    pub by_call: Box<[(MethodId, SetId)]>,
}

/// Calls `visit` with each key of some pairs, and the objects that have it.
fn for_each_group(pairs: &mut [(u32, u32)], mut visit: impl FnMut(u32, Ids)) {
    pairs.sort_unstable_by_key(|&(key, object)| u64::from(key) << 32 | u64::from(object));
    let mut group = Batch::default();
    for alike in pairs.chunk_by(|a, b| a.0 == b.0) {
        group.clear();
        alike.iter().for_each(|(_, object)| group.push(*object));
        visit(alike[0].0, group.ids());
    }
}

impl<'a> Worker<'a> {
    pub fn call_static(&mut self, caller: &Instance, position: u32, method: MethodId) {
        self.enter(caller, position, self.compiled(method), Objects::Few(Ids::EMPTY));
    }

    /// Makes an instance call on new receivers.
    pub fn call(&mut self, caller: &Instance, position: u32, receivers: Objects) {
        let Callee::Instance(dispatch) = caller.template.calls[position as usize].callee else {
            unreachable!("only instance calls have a receiver")
        };
        self.with_filtered(receivers, TypeFilter::Is(dispatch.bound), |worker, receivers| {
            if let Selector::Fixed(method) = dispatch.selector
                && let callee = worker.compiled(method)
                && callee.basis != Basis::Receiver
            {
                return worker.enter(caller, position, callee, receivers);
            }
            match receivers {
                Objects::Few(ids) => {
                    ids.for_each(|id| worker.call_on(caller, position, dispatch.selector, id))
                }
                Objects::Many(set) => worker.call_on_set(caller, position, dispatch.selector, set),
            }
        });
    }

    #[inline]
    fn call_on(&mut self, caller: &Instance, position: u32, selector: Selector, receiver: u32) {
        let Some(callee) = self.select(selector, self.solver.heap.entry(receiver).object.ty) else {
            return;
        };
        let receivers = [Word::of(receiver)];
        let receivers = Objects::Few(Ids::Sparse(&receivers));
        if callee.basis != Basis::Receiver {
            return self.enter(caller, position, callee, receivers);
        }
        let instance = self.instance_on(callee, receiver);
        self.link_call(caller, position, instance);
        self.deliver(instance, receivers);
    }

    fn call_on_set(&mut self, caller: &Instance, position: u32, selector: Selector, set: SetId) {
        let memo = &self.solver.dispatched;
        let known = memo.get(&(set, selector)).map(|dispatched| dispatched.clone());
        let dispatched = known.unwrap_or_else(|| {
            let dispatched = Arc::new(self.dispatch_all(selector, self.solver.sets.get(set).ids()));
            memo.insert((set, selector), dispatched.clone());
            dispatched
        });
        self.link_calls(caller, position, dispatched.instances.ids());
        for &(method, receivers) in &dispatched.by_call {
            self.enter(caller, position, self.compiled(method), self.objects(receivers));
        }
    }

    fn dispatch_all(&mut self, selector: Selector, receivers: Ids) -> Dispatched {
        let solver = self.solver;
        let (mut by_instance, mut by_method) = (SmallVec::<[_; 64]>::new(), Vec::new());
        let mut multiplied = None;
        receivers.for_each(|receiver| {
            let Some(callee) = self.select(selector, solver.heap.entry(receiver).object.ty) else {
                return;
            };
            match callee.basis {
                Basis::Nothing => {
                    by_instance.push((self.instance_in(callee, ContextId::EMPTY).0, receiver))
                }
                Basis::Call => by_method.push((callee.method.0, receiver)),
                Basis::Receiver => {
                    multiplied = Some(callee.method);
                    by_instance.push((self.instance_on(callee, receiver).0, receiver));
                }
            }
        });
        let (mut instances, mut by_call) = (Batch::default(), Vec::new());
        for_each_group(&mut by_instance, |instance, receivers| {
            instances.push(instance);
            self.deliver(InstanceId(instance), Objects::Few(receivers));
        });
        for_each_group(&mut by_method, |method, receivers| {
            by_call.push((MethodId(method), solver.sets.intern(receivers)));
        });
        let instances = match multiplied.filter(|_| instances.ids().exceeds(LINKED_DIRECTLY)) {
            Some(method) => Ids::Sparse(&[Word::of(self.relay(method, instances.ids()).0)]).into(),
            None => instances.ids().into(),
        };
        Dispatched { instances, by_call: by_call.into() }
    }

    /// An instance that only calls these, so that n sites reach m of them by n + m links.
    fn relay(&mut self, like: MethodId, callees: Ids) -> InstanceId {
        let solver = self.solver;
        let relay = solver.instances.add(
            Arc::new(Template::relay(solver, like)),
            ContextId::EMPTY,
            &solver.graph,
        );
        self.link_calls(solver.instances.get(relay), 0, callees);
        relay
    }

    #[inline]
    fn select(&mut self, selector: Selector, ty: TypeId) -> Option<&'a Compiled> {
        if let Some(known) = self.selected.get(&(selector, ty)) {
            return *known;
        }
        let callee =
            selector.select(self.solver.semantics.program, ty).map(|method| self.compiled(method));
        self.selected.insert((selector, ty), callee);
        callee
    }

    #[inline]
    fn compiled(&self, method: MethodId) -> &'a Compiled {
        let (solver, program) = (self.solver, self.solver.semantics.program);
        solver.instances.compiled(method, || {
            let template =
                Template::compile(solver, Some(method), solver.semantics.summarise(method));
            let basis = match solver.policy.basis(program, method) {
                _ if program.method(method).name == Symbol::INITIALISER || template.is_inert() => {
                    Basis::Nothing
                }
                Basis::Receiver if program.method(method).is_static() => Basis::Call,
                basis => basis,
            };
            (template, basis)
        })
    }

    /// Calls a method whose context does not depend on its receiver.
    #[inline]
    fn enter(&mut self, caller: &Instance, position: u32, callee: &Compiled, receivers: Objects) {
        let (policy, contexts) = (self.solver.policy, &self.solver.contexts);
        let mut context = ContextId::EMPTY;
        if callee.basis == Basis::Call {
            let call = Element::Call {
                method: caller.template.method,
                offset: caller.template.calls[position as usize].offset,
            };
            context =
                contexts.intern(policy.at_call(call, contexts.get(caller.context), callee.method));
        }
        let instance = self.instance_in(callee, context);
        self.link_call(caller, position, instance);
        self.deliver(instance, receivers);
    }

    fn instance_on(&mut self, callee: &Compiled, receiver: u32) -> InstanceId {
        let (solver, entry) = (self.solver, self.solver.heap.entry(receiver));
        // A literal and the object that has its fields must stay together.
        let receiver = match entry.object.origin {
            Origin::Literal(_) | Origin::LiteralFields => {
                Object { origin: Origin::Anywhere, ..entry.object }
            }
            _ => entry.object,
        };
        let outer = solver.contexts.get(entry.context);
        let context =
            solver.policy.on_receiver(solver.semantics.program, receiver, outer, callee.method);
        self.instance_in(callee, solver.contexts.intern(context))
    }

    #[inline]
    fn instance_in(&mut self, callee: &Compiled, context: ContextId) -> InstanceId {
        let (id, is_new) = self.solver.instances.of(callee, context, &self.solver.graph);
        if is_new {
            self.agenda.push(Task::Start(id), Urgency::NOW);
            self.agenda.feed_the_hungry();
        }
        id
    }

    #[inline]
    fn deliver(&mut self, callee: InstanceId, receivers: Objects) {
        let callee = self.solver.instances.get(callee);
        if let Some(&Some(this)) = callee.template.parameters.first() {
            self.send(callee.node(this), receivers);
        }
    }

    #[inline]
    fn link_call(&mut self, caller: &Instance, position: u32, callee: InstanceId) {
        let is_new = self.solver.instances.callees(caller, position).lock().insert(callee.0);
        if is_new {
            self.link(caller, &caller.template.calls[position as usize].linkage, callee);
        }
    }

    fn link_calls(&mut self, caller: &Instance, position: u32, callees: Ids) {
        let mut fresh = Batch::default();
        self.solver.instances.callees(caller, position).lock().union_noting(callees, &mut fresh);
        let linkage = &caller.template.calls[position as usize].linkage;
        fresh.ids().for_each(|callee| self.link(caller, linkage, InstanceId(callee)));
    }

    pub fn link(&mut self, caller: &Instance, linkage: &Linkage, callee: InstanceId) {
        let callee = self.solver.instances.get(callee);
        let template = &callee.template;
        for (argument, parameter) in linkage.arguments.iter().zip(&template.parameters) {
            if let Some((argument, parameter)) = argument.zip(*parameter) {
                self.connect(caller.node(argument), &[Edge::to(callee.node(parameter))]);
            }
        }
        for (inner, outer) in
            [template.returned.zip(linkage.result), template.thrown.zip(linkage.thrown)]
                .into_iter()
                .flatten()
        {
            self.connect(callee.node(inner), &[Edge::to(caller.node(outer))]);
        }
    }
}
