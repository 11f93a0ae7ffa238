//! One thread of the solver: how objects move along the pointer graph.
//!
//! A node with few objects passes on only the new ones. A node with many passes on the id of its
//! whole set, which costs less than any difference would, and through a filter only if something
//! new gets through. The rules for fields are in `fields`, and those for calls in `calls` and
//! `reactions`.

use rustc_hash::{FxHashMap, FxHashSet};
use wala_callgraph::{Callee, Literal, Selector, TypeFilter};
use wala_ir::{MethodId, TypeId};

use crate::Handle;
use crate::contexts::ContextId;
use crate::heap::{Object, Origin};
use crate::id_set::{Batch, Ids, Word};
use crate::instances::InstanceId;
use crate::pointer_graph::{Edge, Node, NodeId, Tag};
use crate::policy::Allocation;
use crate::schedule::{Agenda, Task, Urgency};
use crate::set_algebra::{Growth, Results, SetAlgebra};
use crate::shared_sets::SetId;
use crate::solver::Solver;
use crate::template::{Seed, Use};

/// A set with more objects than this is shared.
const FEW: u32 = 16;
const ANY: TypeFilter = TypeFilter::Is(TypeId::OBJECT);
/// How many edges ahead their targets are read.
const PREFETCHED: usize = 32;

/// Objects on their way somewhere.
#[derive(Clone, Copy)]
pub(crate) enum Objects<'a> {
    Few(Ids<'a>),
    Many(SetId),
}

/// What a thread still knows after a pause.
#[derive(Default)]
pub(crate) struct Memory {
    /// The method that each selector picks for each type of receiver.
    pub selected: FxHashMap<(Selector, TypeId), Option<MethodId>>,
    /// The edges that it has added and that many instances would add again.
    pub connected: FxHashSet<(NodeId, NodeId)>,
    pub results: Results,
}

pub(crate) struct Worker<'a> {
    pub solver: &'a Solver<'a>,
    pub agenda: Agenda<'a>,
    pub memory: &'a mut Memory,
    algebra: SetAlgebra<'a>,
    /// For use within one `send`.
    scratch: [Batch; 2],
    /// Buffers that are not in use.
    spare: Vec<Batch>,
    /// How often it has passed a large set along an edge, since it last said so.
    sent: usize,
    class_objects: FxHashMap<TypeId, u32>,
    classes_of: FxHashMap<SetId, SetId>,
}

impl<'a> Worker<'a> {
    pub fn new(solver: &'a Solver<'a>, memory: &'a mut Memory) -> Self {
        Self {
            solver,
            agenda: solver.schedule.join(solver.options.shuffle),
            algebra: SetAlgebra::new(&solver.sets, std::mem::take(&mut memory.results)),
            memory,
            scratch: Default::default(),
            spare: Vec::new(),
            sent: 0,
            class_objects: FxHashMap::default(),
            classes_of: FxHashMap::default(),
        }
    }

    /// Works until nothing is left, or until it is time to pause.
    pub fn run(mut self) {
        let mut edges = Vec::new();
        for done in 1u64.. {
            match self.agenda.next(|task| prefetch(self.solver, task)) {
                Some(Task::Start(instance)) => self.start(instance),
                Some(Task::Propagate(node)) => self.propagate(node, &mut edges),
                Some(Task::Apply(node)) => self.apply(node),
                None => break,
            }
            if done % 64 == 0 && self.solver.must_pause(std::mem::take(&mut self.sent)) {
                break;
            }
        }
        self.memory.results = self.algebra.known;
    }

    fn start(&mut self, id: InstanceId) {
        let instance = self.solver.instances.get(id);
        for &(local, seed) in &instance.template.seeds {
            let Solver { heap, contexts, policy, semantics, .. } = self.solver;
            let (object, context) = match seed {
                Seed::From(source) => {
                    self.connect(instance.node(source), &[Edge::to(instance.node(local))]);
                    continue;
                }
                Seed::Object(object) => (object, ContextId::EMPTY),
                Seed::InContext(object) => {
                    let made = Allocation::of(semantics.program, object);
                    let context = policy.of_object(made, contexts.get(instance.context));
                    (object, contexts.intern(context))
                }
            };
            let object = heap.intern(object, context);
            self.send_few(instance.node(local), Ids::Sparse(&[Word::of(object.0)]));
        }
        for (position, call) in (0..).zip(&instance.template.calls) {
            if let Callee::Static(method) = call.callee {
                self.call_static(instance, position, method);
            }
        }
    }

    fn propagate(&mut self, id: NodeId, edges: &mut Vec<Edge>) {
        let tag = self.solver.graph.tag(id);
        let mut node = self.solver.graph.lock(id);
        node.set_queued(false);
        edges.clear();
        edges.extend_from_slice(&node.edges);
        let (pending, passed, mut shared) =
            (std::mem::take(&mut node.pending), node.passed, tag.shared());
        if !node.own.is_empty() && (shared != SetId::EMPTY || node.own.ids().exceeds(FEW)) {
            shared = self.algebra.with(shared, std::mem::take(&mut node.own).ids());
            tag.set_shared(shared);
        }
        node.passed = shared;
        let is_applied = node.used() == passed;
        drop(node);

        let objects = if shared == SetId::EMPTY {
            Objects::Few(pending.ids())
        } else {
            self.sent += edges.len() + 1;
            Objects::Many(shared)
        };
        let mut growth = Growth::new(passed, shared);
        let mut pass_on = |worker: &mut Self, target, filter| match &mut growth {
            Some(growth) => worker.send_grown(target, filter, growth),
            None => worker.send_through(target, filter, objects),
        };
        for edges in edges.chunks(PREFETCHED) {
            if edges.len() > 2 && edges[0].filter == TypeId::OBJECT {
                prefetch_targets(self.solver, edges, shared);
            }
            edges.iter().for_each(|edge| pass_on(self, edge.target, TypeFilter::Is(edge.filter)));
        }
        let Some(user) = tag.role().user() else { return };
        let instance = self.solver.instances.get(user);
        // Uses are sorted, and those that take all the objects come first.
        let mut rest = instance.template.uses(instance.local(id));
        while let [action, later @ ..] = rest {
            match *action {
                Use::Copy(target) => pass_on(self, instance.node(target), ANY),
                Use::Filter(target, filter) => pass_on(self, instance.node(target), filter),
                _ => break,
            }
            rest = later;
        }
        match objects {
            _ if rest.is_empty() => {}
            Objects::Few(_) => self.apply_to(user, rest, objects),
            // Without contexts, waiting gains little and slows the largest programs.
            Objects::Many(_) if self.solver.options.contexts.is_none() => self.apply(id),
            Objects::Many(_) if is_applied => self.agenda.push(Task::Apply(id), Urgency::NEXT_WAVE),
            Objects::Many(_) => {}
        }
    }

    fn apply(&mut self, id: NodeId) {
        let mut node = self.solver.graph.lock(id);
        let (all, used) = (node.passed, node.used());
        node.set_used(all);
        drop(node);
        let user = self.solver.graph.tag(id).role().user().expect("only uses are applied");
        let instance = self.solver.instances.get(user);
        let new = self.algebra.difference(all, used);
        self.apply_to(user, instance.template.uses(instance.local(id)), self.objects(new));
    }

    /// The uses that need only the objects that are new to them.
    #[inline]
    fn apply_to(&mut self, user: InstanceId, uses: &[Use], new: Objects) {
        let instance = self.solver.instances.get(user);
        for action in uses {
            match *action {
                Use::Copy(_) | Use::Filter(..) => {}
                Use::ClassOf(target) => self.send_classes(instance.node(target), new),
                Use::Load(place, target) => self.load(new, place, instance.node(target)),
                Use::Store(place, source) => self.store(new, place, instance.node(source)),
                Use::Call(position) => self.call(instance, position, new),
                Use::Watch(position) => self.watch(user, position, new),
            }
        }
    }

    /// A shared set, in the form that suits its size.
    #[inline]
    pub fn objects(&self, id: SetId) -> Objects<'a> {
        let set = self.solver.sets.get(id);
        if set.len() > FEW { Objects::Many(id) } else { Objects::Few(set.ids()) }
    }

    #[inline]
    pub fn ids<'b>(&self, objects: Objects<'b>) -> Ids<'b>
    where
        'a: 'b,
    {
        match objects {
            Objects::Few(ids) => ids,
            Objects::Many(id) => self.solver.sets.get(id).ids(),
        }
    }

    #[inline]
    pub fn send(&mut self, target: NodeId, objects: Objects) {
        match objects {
            Objects::Few(ids) => self.send_few(target, ids),
            Objects::Many(set) => self.send_many(target, set, SetId::EMPTY),
        }
    }

    fn send_few(&mut self, target: NodeId, objects: Ids) {
        if objects.is_empty() {
            return;
        }
        let [unshared, fresh] = &mut self.scratch;
        let (mut objects, tag) = (objects, self.solver.graph.tag(target));
        let shared = tag.shared();
        if shared != SetId::EMPTY {
            unshared.set_to_difference(objects, self.solver.sets.get(shared).ids());
            objects = unshared.ids();
            if objects.is_empty() {
                return;
            }
        }
        let mut node = self.solver.graph.lock(target);
        node.own.union_noting(objects, fresh);
        if !fresh.ids().is_empty() {
            node.pending.union(fresh.ids());
            self.queue(target, &mut node, tag);
        }
    }

    /// To a node that has had, or is about to get, what the set was before.
    #[inline]
    fn send_grown(&mut self, target: NodeId, filter: TypeFilter, set: &mut Growth) {
        if filter == ANY {
            self.send_many(target, set.after, set.before);
        } else if let Some(passed) = self.algebra.filter_grown(set, filter, &self.solver.heap) {
            self.send(target, self.objects(passed));
        }
    }

    /// `subset` is a part of `set` that the node may well have, which then saves the union.
    #[inline]
    fn send_many(&mut self, target: NodeId, set: SetId, subset: SetId) {
        let tag = self.solver.graph.tag(target);
        loop {
            let shared = tag.shared();
            let union = if shared == subset { set } else { self.algebra.union(shared, set) };
            if union == shared {
                return;
            }
            let mut node = self.solver.graph.lock(target);
            if tag.shared() == shared {
                tag.set_shared(union);
                return self.queue(target, &mut node, tag);
            }
        }
    }

    #[inline]
    fn queue(&mut self, id: NodeId, node: &mut Node, tag: &Tag) {
        if node.set_queued(true) {
            return;
        }
        self.agenda.push(Task::Propagate(id), self.solver.urgency(tag));
    }

    #[inline]
    fn send_through(&mut self, target: NodeId, filter: TypeFilter, objects: Objects) {
        match filter {
            ANY => self.send(target, objects),
            _ => self.send_filtered(target, filter, objects),
        }
    }

    fn send_filtered(&mut self, target: NodeId, filter: TypeFilter, objects: Objects) {
        self.with_filtered(objects, filter, |worker, passed| worker.send(target, passed));
    }

    /// Does `work` with the objects that pass a filter, if there are any.
    #[inline]
    pub fn with_filtered(
        &mut self,
        objects: Objects,
        filter: TypeFilter,
        work: impl FnOnce(&mut Self, Objects),
    ) {
        let mut buffer = None;
        let passed = match objects {
            _ if filter == ANY => objects,
            Objects::Many(set) => {
                let passed = self.algebra.filter(set, filter, &self.solver.heap);
                self.objects(passed)
            }
            Objects::Few(ids) => {
                let buffer = buffer.insert(self.spare.pop().unwrap_or_default());
                self.solver.heap.filter(ids, filter, buffer);
                Objects::Few(buffer.ids())
            }
        };
        if !matches!(passed, Objects::Few(ids) if ids.is_empty()) {
            work(self, passed);
        }
        self.spare.extend(buffer);
    }

    /// Adds edges, and sends along them what their source has passed on so far.
    #[inline]
    pub fn connect(&mut self, source: NodeId, edges: &[Edge]) {
        let mut node = self.solver.graph.lock(source);
        if node.edges.ends_with(edges) {
            return;
        }
        edges.iter().for_each(|edge| node.edges.push(*edge));
        let mut words = smallvec::SmallVec::<[Word; FEW as usize]>::new();
        let objects = match (node.passed, node.own.ids()) {
            (SetId::EMPTY, Ids::Sparse(own)) if !Ids::Sparse(own).exceeds(FEW) => {
                words.extend_from_slice(own);
                Objects::Few(Ids::Sparse(&words))
            }
            // It has outgrown `own`, so it is queued, and will pass on everything.
            (SetId::EMPTY, _) => return,
            (passed, _) => Objects::Many(passed),
        };
        drop(node);
        for edge in edges {
            self.send_through(edge.target, TypeFilter::Is(edge.filter), objects);
        }
    }

    fn send_classes(&mut self, target: NodeId, objects: Objects) {
        if let Objects::Many(set) = objects
            && let Some(&known) = self.classes_of.get(&set)
        {
            return self.send(target, self.objects(known));
        }
        let heap = &self.solver.heap;
        let class = |origin| heap.intern(Object { ty: TypeId::CLASS, origin }, ContextId::EMPTY).0;
        let mut types = Vec::new();
        self.ids(objects).for_each(|object| types.push(heap.entry(object).object.ty));
        if types.is_empty() {
            return;
        }
        types.dedup();
        let of_type = |ty| {
            *self
                .class_objects
                .entry(ty)
                .or_insert_with(|| class(Origin::Literal(Literal::Class(ty))))
        };
        let mut ids: Vec<_> = types.into_iter().map(of_type).collect();
        ids.push(class(Origin::LiteralFields));
        ids.sort_unstable();
        let mut classes = Batch::default();
        ids.into_iter().for_each(|id| classes.push(id));
        let Objects::Many(set) = objects else { return self.send_few(target, classes.ids()) };
        let classes = self.solver.sets.intern(classes.ids());
        self.classes_of.insert(set, classes);
        self.send(target, self.objects(classes));
    }
}

/// Reads what a task will need. A task starts with a chain of cache misses, and in a loop over
/// many tasks the processor waits for all their chains at once.
#[inline]
fn prefetch(solver: &Solver, task: Task) {
    let (Task::Propagate(node) | Task::Apply(node)) = task else { return };
    let first_use = solver.graph.tag(node).role().user().map(|user| {
        let instance = solver.instances.get(user);
        instance.template.uses(instance.local(node)).first().copied()
    });
    std::hint::black_box((solver.graph.is_locked(node), first_use));
}

/// Likewise for the targets of edges, but for those that have the set already.
#[inline]
fn prefetch_targets(solver: &Solver, edges: &[Edge], set: SetId) {
    for edge in edges {
        if solver.graph.tag(edge.target).shared() != set || set == SetId::EMPTY {
            std::hint::black_box(solver.graph.is_locked(edge.target));
        }
    }
}
