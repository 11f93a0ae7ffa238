//! The solver's rules for calls, and for the reactions of plug-ins, which are linked like calls.

use std::sync::Arc;

use smallvec::SmallVec;
use wala_callgraph::{Callee, Dispatch, Selector, TypeFilter};
use wala_ir::{MethodId, TypeId};

use crate::id_set::{Batch, IdSet, Ids, Word};
use crate::pointer_graph::Edge;
use crate::schedule::{Task, Urgency};
use crate::solver::{Instance, InstanceId};
use crate::template::{Linkage, Template};
use crate::worker::{Objects, Worker};

impl Worker<'_> {
    pub fn call_static(&mut self, caller: &Instance, position: u32, method: MethodId) {
        let callee = self.instance_of(method);
        self.link_call(caller, position, callee);
    }

    /// Makes an instance call on new receivers.
    pub fn call(&mut self, caller: &Instance, position: u32, receivers: Objects) {
        let Callee::Instance(dispatch) = caller.template.calls[position as usize].callee else {
            unreachable!("only instance calls have a receiver")
        };
        self.with_filtered(receivers, TypeFilter::Is(dispatch.bound), |worker, receivers| {
            match (dispatch.selector, receivers) {
                (Selector::Fixed(method), _) => {
                    let callee = worker.instance_of(method);
                    worker.link_call(caller, position, callee);
                    worker.deliver(callee, receivers);
                }
                (_, Objects::Few(receivers)) => receivers.for_each(|receiver| {
                    if let Some(callee) =
                        worker.select(dispatch, worker.solver.heap.entry(receiver).object.ty)
                    {
                        worker.link_call(caller, position, callee);
                        worker.deliver(callee, Objects::Few(Ids::Sparse(&[Word::of(receiver)])));
                    }
                }),
                (selector, Objects::Many(set)) => {
                    let dispatched = &worker.solver.dispatched;
                    let known = dispatched.get(&(set, selector)).map(|callees| callees.clone());
                    let callees = known.unwrap_or_else(|| {
                        let callees = worker.dispatch_all(dispatch, worker.ids(receivers));
                        dispatched.insert((set, selector), callees.clone());
                        callees
                    });
                    worker.link_calls(caller, position, callees.ids());
                }
            }
        });
    }

    /// Sends each receiver to the method that it selects, and returns those.
    fn dispatch_all(&mut self, dispatch: Dispatch, receivers: Ids) -> IdSet {
        let mut selected = SmallVec::<[u64; 64]>::new();
        receivers.for_each(|receiver| {
            let callee = self.select(dispatch, self.solver.heap.entry(receiver).object.ty);
            selected.extend(callee.map(|callee| u64::from(callee.0) << 32 | u64::from(receiver)));
        });
        selected.sort_unstable();
        let (mut callees, mut group) = (Batch::default(), Batch::default());
        for alike in selected.chunk_by(|a, b| a >> 32 == b >> 32) {
            let callee = InstanceId((alike[0] >> 32) as u32);
            callees.push(callee.0);
            group.clear();
            alike.iter().for_each(|pair| group.push(*pair as u32));
            self.deliver(callee, Objects::Few(group.ids()));
        }
        callees.ids().into()
    }

    #[inline]
    fn select(&mut self, dispatch: Dispatch, ty: TypeId) -> Option<InstanceId> {
        if let Some(known) = self.selected.get(&(dispatch.selector, ty)) {
            return *known;
        }
        let callee = dispatch
            .select(self.solver.semantics.program, ty)
            .map(|method| self.instance_of(method));
        self.selected.insert((dispatch.selector, ty), callee);
        callee
    }

    #[inline]
    fn deliver(&mut self, callee: InstanceId, receivers: Objects) {
        let callee = self.solver.instance(callee);
        if let Some(&Some(this)) = callee.template.parameters.first() {
            self.send(callee.node(this), receivers);
        }
    }

    #[inline]
    fn instance_of(&mut self, method: MethodId) -> InstanceId {
        let solver = self.solver;
        let mut is_new = false;
        let id = *solver.method_instances[method.0].get_or_init(|| {
            is_new = true;
            solver.instantiate(Arc::new(Template::compile(
                solver,
                Some(method),
                solver.semantics.summarise(method),
            )))
        });
        if is_new {
            self.agenda.push(Task::Start(id), Urgency::NOW);
            self.agenda.feed_the_hungry();
        }
        id
    }

    #[inline]
    fn link_call(&mut self, caller: &Instance, position: u32, callee: InstanceId) {
        let is_new = self.solver.callees(caller, position).lock().insert(callee.0);
        if is_new {
            self.link(caller, &caller.template.calls[position as usize].linkage, callee);
        }
    }

    fn link_calls(&mut self, caller: &Instance, position: u32, callees: Ids) {
        let mut fresh = Batch::default();
        self.solver.callees(caller, position).lock().union_noting(callees, &mut fresh);
        let linkage = &caller.template.calls[position as usize].linkage;
        fresh.ids().for_each(|callee| self.link(caller, linkage, InstanceId(callee)));
    }

    fn link(&mut self, caller: &Instance, linkage: &Linkage, callee: InstanceId) {
        let callee = self.solver.instance(callee);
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

    /// Tells a plug-in of new objects, and links what it does about them.
    pub fn watch(&mut self, owner: InstanceId, position: u32, objects: Objects) {
        let solver = self.solver;
        let instance = solver.instance(owner);
        let (method, watch) =
            (instance.template.method, &instance.template.watches[position as usize]);
        self.with_filtered(objects, TypeFilter::Is(watch.watch.bound), |worker, objects| {
            worker.ids(objects).for_each(|object| {
                let Some(sighting) = solver.heap.entry(object).object.sighting() else { return };
                if !solver.sighted.insert((owner, position, sighting)) {
                    return;
                }
                let summary = solver.semantics.react(method, &watch.watch, sighting);
                if !summary.is_empty() {
                    let reaction =
                        solver.instantiate(Arc::new(Template::compile(solver, method, summary)));
                    worker.agenda.push(Task::Start(reaction), Urgency::NOW);
                    worker.link(instance, &watch.linkage, reaction);
                }
            });
        });
    }
}
