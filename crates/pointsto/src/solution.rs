//! What the solver found.

use rayon::prelude::*;
use wala_callgraph::{Findings, FoundCall, Reached, Targets, TypeFilter};
use wala_ir::ssa::Value;
use wala_ir::{MethodId, TypeId};

use crate::id_set::{Batch, Ids};
use crate::pointer_graph::NodeId;
use crate::shared_sets::SetId;
use crate::solver::{Instance, InstanceId, Solver};
use crate::{Object, Origin};

pub struct Solution<'a> {
    solver: Solver<'a>,
}

impl<'a> Solution<'a> {
    pub(crate) fn new(solver: Solver<'a>) -> Self {
        Self { solver }
    }

    /// The call graph, without contexts.
    pub fn findings(&self) -> Findings {
        let instances = || {
            (0..self.solver.instance_count())
                .into_par_iter()
                .map(|id| self.solver.instance(InstanceId(id)))
        };
        let mut casts: Vec<_> =
            instances().flat_map_iter(|instance| self.failing_casts(instance)).collect();
        casts.sort_unstable();
        casts.dedup();
        Findings {
            reached: instances().map(|instance| self.reached(instance)).collect(),
            shared_targets: Vec::new(),
            may_fail_casts: casts.len() as u64,
        }
    }

    /// The objects that a value of a reachable method may be, in no order.
    ///
    /// # Panics
    /// Unless the options were [`crate::Options::keeping_variables`].
    pub fn points_to(&self, method: MethodId, value: Value) -> Vec<Object> {
        assert!(self.solver.options.keeps_variables, "the variables were not kept");
        let Some(id) = self.solver.method_instances[method.0].get() else { return Vec::new() };
        let instance = self.solver.instance(*id);
        let Some(&Some(local)) = instance.template.locals.get(value.index()) else {
            return Vec::new();
        };
        let ids = self.objects(instance.node(local), |ids| ids.to_vec());
        let objects = ids.into_iter().map(|id| self.solver.heap.entry(id).object);
        objects.filter(|object| object.origin != Origin::LiteralFields).collect()
    }

    fn objects<T>(&self, node: NodeId, read: impl FnOnce(Ids) -> T) -> T {
        // With nothing left to pass on, a node has its objects in only one of the two places.
        match self.solver.graph.tag(node).shared() {
            SetId::EMPTY => read(self.solver.graph.lock(node).own.ids()),
            shared => read(self.solver.sets.get(shared).ids()),
        }
    }

    fn reached(&self, instance: &Instance) -> Reached {
        let (solver, template) = (&self.solver, &instance.template);
        let method_of = |callee| {
            solver.instance(InstanceId(callee)).template.method.expect("the start is never called")
        };
        let calls = (0..).zip(&template.calls).filter_map(|(position, call)| {
            let callees = solver.callees(instance, position).lock();
            let targets = match callees.ids().only() {
                _ if callees.is_empty() => return None,
                Some(only) => Targets::One(method_of(only)),
                None => Targets::Many(callees.ids().to_vec().into_iter().map(method_of).collect()),
            };
            Some(FoundCall { offset: call.offset, kind: call.kind, targets })
        });
        Reached {
            method: template.method,
            calls: calls.collect(),
            omissions: template.omissions.to_vec(),
        }
    }

    fn failing_casts(&self, instance: &Instance) -> impl Iterator<Item = (Option<MethodId>, u32)> {
        let mut buffer = Batch::default();
        let may_fail = move |&&(_, operand, ty): &&(u32, _, TypeId)| {
            self.objects(instance.node(operand), |ids| {
                self.solver.heap.filter(ids, TypeFilter::IsNot(ty), &mut buffer)
            });
            !buffer.ids().is_empty()
        };
        instance
            .template
            .casts
            .iter()
            .filter(may_fail)
            .map(|cast| (instance.template.method, cast.0))
    }
}
