//! The solver's rules, as one thread applies them. Only new objects are passed on.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use wala_callgraph::{Callee, Dispatch, Literal, Selector, TypeFilter};
use wala_ir::{MethodId, TypeId};

use crate::heap::{Object, Origin};
use crate::id_set::{Batch, IdSet, Ids, Word};
use crate::pointer_graph::{Edge, NodeId, NodeRole};
use crate::schedule::{Agenda, Task, Urgency};
use crate::solver::{Instance, InstanceId, Solver};
use crate::template::{Linkage, Place, Seed, Template, Use};

pub(crate) struct Worker<'a> {
    solver: &'a Solver<'a>,
    agenda: Agenda<'a>,
    /// What the last union added.
    fresh: Batch,
    /// Buffers that are not in use.
    spare: Vec<Batch>,
    selected: FxHashMap<(Selector, TypeId), Option<InstanceId>>,
    class_objects: FxHashMap<TypeId, u32>,
}

impl<'a> Worker<'a> {
    pub fn new(solver: &'a Solver<'a>) -> Self {
        Self {
            solver,
            agenda: solver.schedule.join(solver.options.shuffle),
            fresh: Batch::default(),
            spare: Vec::new(),
            selected: FxHashMap::default(),
            class_objects: FxHashMap::default(),
        }
    }

    pub fn run(mut self) {
        let mut edges = Vec::new();
        while let Some(task) = self.agenda.next() {
            match task {
                Task::Start(instance) => self.start(instance),
                Task::Propagate(node) => self.propagate(node, &mut edges),
            }
        }
    }

    fn start(&mut self, id: InstanceId) {
        let instance = self.solver.instance(id);
        for &(local, seed) in &instance.template.seeds {
            match seed {
                Seed::Object(object) => {
                    let object = self.solver.heap.intern(object);
                    self.send(instance.node(local), Ids::Sparse(&[Word::of(object.0)]));
                }
                Seed::Global(global) => self.connect(global, Edge::to(instance.node(local))),
            }
        }
        for (position, call) in (0..).zip(&instance.template.calls) {
            if let Callee::Static(method) = call.callee {
                let callee = self.instance_of(method);
                self.link_call(instance, position, callee);
            }
        }
    }

    fn propagate(&mut self, id: NodeId, edges: &mut Vec<Edge>) {
        let (pending, role) = {
            let mut node = self.solver.graph.lock(id);
            edges.clear();
            edges.extend_from_slice(&node.edges);
            (std::mem::take(&mut node.pending), node.role)
        };
        let objects = pending.ids();
        edges.iter().for_each(|edge| self.send_along(*edge, objects));
        let (NodeRole::Used(owner) | NodeRole::UsedForExceptions(owner)) = role else { return };
        let instance = self.solver.instance(owner);
        for action in instance.template.uses(instance.local(id)) {
            match *action {
                Use::Copy(target) => self.send(instance.node(target), objects),
                Use::Filter(target, filter) => {
                    self.send_filtered(instance.node(target), filter, objects)
                }
                Use::CopyToGlobal(global) => self.send(global, objects),
                Use::ClassOf(target) => self.send_classes(instance.node(target), objects),
                Use::Load(place, target) => self.load(objects, place, instance.node(target)),
                Use::Store(place, source) => self.store(objects, place, instance.node(source)),
                Use::Call(position) => self.call(instance, position, objects),
                Use::Watch(position) => self.watch(owner, position, objects),
            }
        }
    }

    /// Adds objects to a node, and queues it if that gives it something to pass on.
    #[inline]
    fn send(&mut self, target: NodeId, objects: Ids) {
        if objects.is_empty() {
            return;
        }
        let mut guard = self.solver.graph.lock(target);
        let node = &mut *guard;
        let fresh = if node.objects.is_empty() {
            node.objects = objects.into();
            objects
        } else {
            node.objects.union_noting(objects, &mut self.fresh);
            self.fresh.ids()
        };
        // An edge that is added later takes all the objects then.
        let is_dead_end =
            node.edges.is_empty() && matches!(node.role, NodeRole::Plain | NodeRole::Exceptions);
        if fresh.is_empty() || is_dead_end {
            return;
        }
        let is_queued = !node.pending.is_empty();
        node.pending.union(fresh);
        if !is_queued {
            let urgency = match node.role {
                NodeRole::Exceptions | NodeRole::UsedForExceptions(_) => Urgency::Exceptions,
                _ if node.objects.ids().word_count() > 8 => Urgency::LargeSet,
                _ => Urgency::Now,
            };
            drop(guard);
            self.agenda.push(Task::Propagate(target), urgency);
        }
    }

    #[inline]
    fn send_along(&mut self, edge: Edge, objects: Ids) {
        match edge.filter {
            TypeId::OBJECT => self.send(edge.target, objects),
            ty => self.send_filtered(edge.target, TypeFilter::Is(ty), objects),
        }
    }

    fn send_filtered(&mut self, target: NodeId, filter: TypeFilter, objects: Ids) {
        self.with_buffer(|worker, buffer| {
            worker.send(target, worker.solver.heap.filter(objects, filter, buffer))
        });
    }

    #[inline]
    fn with_buffer(&mut self, work: impl FnOnce(&mut Self, &mut Batch)) {
        let mut buffer = self.spare.pop().unwrap_or_default();
        work(self, &mut buffer);
        self.spare.push(buffer);
    }

    /// Adds an edge, and sends along it what its source has so far.
    fn connect(&mut self, source: NodeId, edge: Edge) {
        let mut node = self.solver.graph.lock(source);
        if node.edges.last() == Some(&edge) {
            return;
        }
        node.edges.push(edge);
        let objects = node.objects.clone();
        drop(node);
        self.send_along(edge, objects.ids());
    }

    fn load(&mut self, bases: Ids, place: Place, target: NodeId) {
        let solver = self.solver;
        let mut loaded = IdSet::default();
        self.with_buffer(|_, buffer| {
            solver.heap.instances(bases, place.holder, buffer).for_each(|base| {
                if let Some(first_slot) = solver.heap.entry(base).first_slot {
                    let mut slot = solver.graph.lock(solver.graph.slot(first_slot + place.slot));
                    slot.edges.push(Edge::to(target));
                    loaded.union(slot.objects.ids());
                }
            });
        });
        self.send(target, loaded.ids());
    }

    fn store(&mut self, bases: Ids, place: Place, source: NodeId) {
        let solver = self.solver;
        let mut edges = smallvec::SmallVec::<[Edge; 8]>::new();
        self.with_buffer(|_, buffer| {
            solver.heap.instances(bases, place.holder, buffer).for_each(|base| {
                let entry = solver.heap.entry(base);
                let Some(first_slot) = entry.first_slot else { return };
                let element = (place.holder == TypeId::OBJECT_ARRAY)
                    .then(|| solver.semantics.program.element_type(entry.object.ty));
                let filter = element.flatten().unwrap_or(TypeId::OBJECT);
                edges.push(Edge { target: solver.graph.slot(first_slot + place.slot), filter });
            });
        });
        if edges.is_empty() {
            return;
        }
        let mut node = solver.graph.lock(source);
        edges.iter().for_each(|edge| node.edges.push(*edge));
        let objects = node.objects.clone();
        drop(node);
        edges.into_iter().for_each(|edge| self.send_along(edge, objects.ids()));
    }

    fn send_classes(&mut self, target: NodeId, objects: Ids) {
        let heap = &self.solver.heap;
        let class = |origin| heap.intern(Object { ty: TypeId::CLASS, origin }).0;
        let mut classes = IdSet::default();
        classes.insert(class(Origin::LiteralFields));
        objects.for_each(|object| {
            let ty = heap.entry(object).object.ty;
            classes.insert(
                *self
                    .class_objects
                    .entry(ty)
                    .or_insert_with(|| class(Origin::Literal(Literal::Class(ty)))),
            );
        });
        self.send(target, classes.ids());
    }

    fn call(&mut self, caller: &Instance, position: u32, receivers: Ids) {
        let solver = self.solver;
        let Callee::Instance(dispatch) = caller.template.calls[position as usize].callee else {
            unreachable!("only instance calls have a receiver")
        };
        self.with_buffer(|worker, buffer| {
            let receivers = solver.heap.filter(receivers, TypeFilter::Is(dispatch.bound), buffer);
            if receivers.is_empty() {
                return;
            }
            if let Selector::Fixed(method) = dispatch.selector {
                let callee = worker.instance_of(method);
                return worker.enter(caller, position, callee, receivers);
            }
            let mut selected = smallvec::SmallVec::<[(InstanceId, u32); 8]>::new();
            receivers.for_each(|receiver| {
                let callee = worker.select(dispatch, solver.heap.entry(receiver).object.ty);
                selected.extend(callee.map(|callee| (callee, receiver)));
            });
            selected.sort_unstable();
            worker.with_buffer(|worker, group| {
                for alike in selected.chunk_by(|a, b| a.0 == b.0) {
                    group.clear();
                    alike.iter().for_each(|(_, receiver)| group.push(*receiver));
                    worker.enter(caller, position, alike[0].0, group.ids());
                }
            });
        });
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

    /// Calls an instance on these receivers.
    fn enter(&mut self, caller: &Instance, position: u32, callee: InstanceId, receivers: Ids) {
        self.link_call(caller, position, callee);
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
            self.agenda.push(Task::Start(id), Urgency::Now);
            self.agenda.feed_the_hungry();
        }
        id
    }

    fn link_call(&mut self, caller: &Instance, position: u32, callee: InstanceId) {
        let is_new = self.solver.callees(caller, position).lock().insert(callee.0);
        if is_new {
            self.link(
                caller,
                &caller.template.calls[position as usize].linkage,
                self.solver.instance(callee),
            );
        }
    }

    fn link(&mut self, caller: &Instance, linkage: &Linkage, callee: &Instance) {
        let template = &callee.template;
        for (argument, parameter) in linkage.arguments.iter().zip(&template.parameters) {
            if let Some((argument, parameter)) = argument.zip(*parameter) {
                self.connect(caller.node(argument), Edge::to(callee.node(parameter)));
            }
        }
        for (inner, outer) in
            [template.returned.zip(linkage.result), template.thrown.zip(linkage.thrown)]
                .into_iter()
                .flatten()
        {
            self.connect(callee.node(inner), Edge::to(caller.node(outer)));
        }
    }

    fn watch(&mut self, owner: InstanceId, position: u32, objects: Ids) {
        let solver = self.solver;
        let instance = solver.instance(owner);
        let (method, watch) =
            (instance.template.method, &instance.template.watches[position as usize]);
        self.with_buffer(|worker, buffer| {
            solver.heap.filter(objects, TypeFilter::Is(watch.watch.bound), buffer).for_each(
                |object| {
                    let Some(sighting) = solver.heap.entry(object).object.sighting() else {
                        return;
                    };
                    if !solver.sighted.insert((owner, position, sighting)) {
                        return;
                    }
                    let summary = solver.semantics.react(method, &watch.watch, sighting);
                    if !summary.is_empty() {
                        let reaction = solver
                            .instantiate(Arc::new(Template::compile(solver, method, summary)));
                        worker.agenda.push(Task::Start(reaction), Urgency::Now);
                        worker.link(instance, &watch.linkage, solver.instance(reaction));
                    }
                },
            );
        });
    }
}
