//! What the solver found.

use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use wala_callgraph::{Findings, FoundCall, Reached, Targets, TypeFilter};
use wala_ir::ssa::Value;
use wala_ir::{MethodId, TypeId};

use crate::id_set::{Batch, IdSet, Ids};
use crate::instances::{Instance, InstanceId};
use crate::pointer_graph::NodeId;
use crate::shared_sets::SetId;
use crate::solver::Solver;
use crate::{Object, Origin};

pub struct Solution<'a> {
    solver: Solver<'a>,
    by_method: OnceLock<FxHashMap<MethodId, Vec<InstanceId>>>,
}

/// The methods behind each relay.
type Relayed = DashMap<InstanceId, Box<[MethodId]>, FxBuildHasher>;

impl<'a> Solution<'a> {
    pub(crate) fn new(solver: Solver<'a>) -> Self {
        Self { solver, by_method: OnceLock::new() }
    }

    /// The call graph, without contexts.
    pub fn findings(&self) -> Findings {
        let template = |instance: &Instance| Arc::as_ptr(&instance.template) as usize;
        let mut instances: Vec<_> =
            self.instances().filter(|instance| !instance.template.is_relay).collect();
        instances.par_sort_unstable_by_key(|instance| template(instance));
        let groups: Vec<_> = instances.chunk_by(|a, b| template(a) == template(b)).collect();
        let relayed = DashMap::default();
        Findings {
            reached: groups.par_iter().map(|group| self.reached(group, &relayed)).collect(),
            shared_targets: Vec::new(),
            may_fail_casts: groups.par_iter().map(|group| self.failing_casts(group)).sum(),
        }
    }

    /// The objects that a value of a reachable method may be in any context, in no order.
    ///
    /// # Panics
    /// Unless the options were [`crate::Options::keeping_variables`].
    pub fn points_to(&self, method: MethodId, value: Value) -> Vec<Object> {
        assert!(self.solver.options.keeps_variables, "the variables were not kept");
        let Some(template) = self.solver.instances.template_of(method) else { return Vec::new() };
        let Some(&Some(local)) = template.locals.get(value.index()) else { return Vec::new() };
        let mut objects = FxHashSet::default();
        for instance in &self.by_method()[&method] {
            let instance = self.solver.instances.get(*instance);
            if Arc::ptr_eq(&instance.template, template) {
                self.objects(instance.node(local), |ids| {
                    ids.for_each(|id| _ = objects.insert(self.solver.heap.entry(id).object))
                });
            }
        }
        objects.into_iter().filter(|object| object.origin != Origin::LiteralFields).collect()
    }

    fn instances(&self) -> impl Iterator<Item = &Instance> {
        (0..self.solver.instances.len()).map(|id| self.solver.instances.get(InstanceId(id)))
    }

    /// Each method's instances, and those of its reactions.
    fn by_method(&self) -> &FxHashMap<MethodId, Vec<InstanceId>> {
        self.by_method.get_or_init(|| {
            let mut by_method = FxHashMap::<_, Vec<_>>::default();
            for (id, instance) in (0..).map(InstanceId).zip(self.instances()) {
                instance
                    .template
                    .method
                    .inspect(|method| by_method.entry(*method).or_default().push(id));
            }
            by_method
        })
    }

    fn objects<T>(&self, node: NodeId, read: impl FnOnce(Ids) -> T) -> T {
        // With nothing left to pass on, a node has its objects in only one of the two places.
        match self.solver.graph.tag(node).shared() {
            SetId::EMPTY => read(self.solver.graph.lock(node).own.ids()),
            shared => read(self.solver.sets.get(shared).ids()),
        }
    }

    /// For the instances of one template.
    fn reached(&self, group: &[&Instance], relayed: &Relayed) -> Reached {
        let template = &group[0].template;
        let mut methods = Vec::new();
        let calls = (0..).zip(&template.calls).filter_map(|(position, call)| {
            self.callees(group, position, relayed, &mut methods);
            let targets = match *methods {
                [] => return None,
                [only] => Targets::One(only),
                _ => Targets::Many(methods[..].into()),
            };
            Some(FoundCall { offset: call.offset, kind: call.kind, targets })
        });
        Reached {
            method: template.method,
            calls: calls.collect(),
            omissions: template.omissions.to_vec(),
        }
    }

    /// Sets `methods` to those that one call reaches from any of these instances.
    fn callees(
        &self,
        group: &[&Instance],
        position: u32,
        relayed: &Relayed,
        methods: &mut Vec<MethodId>,
    ) {
        let instances = &self.solver.instances;
        let mut callees = IdSet::default();
        group
            .iter()
            .for_each(|instance| callees.union(instances.callees(instance, position).lock().ids()));
        methods.clear();
        callees.ids().for_each(|id| {
            let (id, callee) = (InstanceId(id), instances.get(InstanceId(id)));
            if !callee.template.is_relay {
                return methods.extend(callee.template.method);
            }
            if !relayed.contains_key(&id) {
                let mut behind = Vec::new();
                self.callees(&[callee], 0, relayed, &mut behind);
                relayed.insert(id, behind[..].into());
            }
            relayed.view(&id, |_, behind| methods.extend(behind.iter()));
        });
        methods.sort_unstable();
        methods.dedup();
    }

    /// How many casts may fail in any of the instances of one template.
    fn failing_casts(&self, group: &[&Instance]) -> u64 {
        let mut buffer = Batch::default();
        let may_fail = |&&(_, operand, ty): &&(u32, _, TypeId)| {
            group.iter().any(|instance| {
                self.objects(instance.node(operand), |ids| {
                    self.solver.heap.filter(ids, TypeFilter::IsNot(ty), &mut buffer)
                });
                !buffer.ids().is_empty()
            })
        };
        // The copies of a subroutine share their offsets.
        let offsets = group[0].template.casts.iter().filter(may_fail).map(|cast| cast.0);
        FxHashSet::from_iter(offsets).len() as u64
    }
}
