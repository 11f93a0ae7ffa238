//! The solver's rules for calls: which instance runs, and how it is linked to its caller.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use smallvec::SmallVec;
use wala_callgraph::{Callee, Selector, TypeFilter};
use wala_ir::{MethodId, TypeId};

use crate::contexts::ContextId;
use crate::draft::Draft;
use crate::id_set::{Batch, IdSet, Ids, Word};
use crate::instances::{Compiled, Instance, InstanceId};
use crate::pointer_graph::Edge;
use crate::policy::{Allocation, Basis, CallSite, Method};
use crate::schedule::{Task, Urgency};
use crate::shared_sets::SetId;
use crate::solver::Solver;
use crate::template::{Kind, Linkage, Local, Template};
use crate::worker::{Objects, Worker};
use crate::{Handle, Object, Origin};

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
        let callee = self.compiled(method);
        self.enter(caller, position, callee, Objects::Few(Ids::EMPTY));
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
            let callee = self.compiled(method);
            self.enter(caller, position, callee, self.objects(receivers));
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
                    by_instance.push((self.instance_in(callee, callee.plain_context).0, receiver))
                }
                Basis::Call | Basis::Caller => by_method.push((callee.method.0, receiver)),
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
        let draft = || Draft::relay(solver.semantics.program, like);
        let template =
            solver.relays.entry(like).or_insert_with(|| Template::new(None, Kind::Relay, draft()));
        let relay =
            solver.instances.add(template.downgrade().clone(), ContextId::EMPTY, &solver.graph);
        self.link_calls(solver.instances.get(relay), 0, callees);
        relay
    }

    #[inline]
    fn select(&mut self, selector: Selector, ty: TypeId) -> Option<&'a Compiled> {
        let program = self.solver.semantics.program;
        let known = self.memory.selected.entry((selector, ty));
        let method = (*known.or_insert_with(|| selector.select(program, ty)))?;
        Some(self.compiled(method))
    }

    /// Calls a method whose context does not depend on its receiver.
    #[inline]
    fn enter(&mut self, caller: &Instance, position: u32, callee: &Compiled, receivers: Objects) {
        let Solver { policy, contexts, semantics, .. } = self.solver;
        let mut context = callee.plain_context;
        if callee.basis != Basis::Nothing {
            let (program, template) = (semantics.program, &caller.template);
            let call =
                CallSite::of(program, (template.method, template.calls[position as usize].offset));
            let outer =
                if callee.basis == Basis::Caller { caller.context } else { ContextId::EMPTY };
            let callee = Method::of(program, callee.method);
            context = contexts.intern(policy.at_call(call, contexts.get(outer), callee));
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
        let (program, outer) = (solver.semantics.program, solver.contexts.get(entry.context));
        let (receiver, method) =
            (Allocation::of(program, receiver), Method::of(program, callee.method));
        let context = solver.policy.on_receiver(receiver, outer, method);
        let mut id = ContextId(entry.gave.load(Ordering::Acquire));
        if *solver.contexts.get(id) != context {
            id = solver.contexts.intern(context);
            entry.gave.store(id.0, Ordering::Release);
        }
        self.instance_in(callee, id)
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
        let is_alone = |it: &Instance| it.template.common().is_none();
        let mut connect = |from: (&Instance, Option<Local>), to: (&Instance, Option<Local>)| {
            let Some((source, target)) = from.1.zip(to.1) else { return };
            let edge = (from.0.node(source), to.0.node(target));
            // An end that many instances share would get the same edge from each.
            let repeats = match (source.is_own(), target.is_own()) {
                (true, true) => false,
                (true, false) => is_alone(from.0),
                (false, true) => is_alone(to.0),
                (false, false) => true,
            };
            if !repeats || self.memory.connected.insert(edge) {
                self.connect(edge.0, &[Edge::to(edge.1)]);
            }
        };
        for (argument, parameter) in linkage.arguments.iter().zip(&template.parameters) {
            connect((caller, *argument), (callee, *parameter));
        }
        connect((callee, template.returned), (caller, linkage.result));
        connect((callee, template.thrown), (caller, linkage.thrown));
    }
}
