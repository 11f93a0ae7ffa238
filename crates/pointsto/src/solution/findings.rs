//! The call graph and the failing casts, without contexts.

use std::sync::Arc;

use dashmap::DashMap;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use wala_callgraph::{Findings, FoundCall, Reached, Targets, TypeFilter};
use wala_ir::{MethodId, TypeId};

use crate::id_set::Batch;
use crate::instances::Instance;
use crate::template::Kind;
use crate::{InstanceId, Solution};

/// The methods behind each relay.
type Relayed = DashMap<InstanceId, Box<[MethodId]>, FxBuildHasher>;

impl Solution {
    pub fn findings(&self) -> Findings {
        let all = self.instances.all().map(|(_, it)| (Arc::as_ptr(&it.template) as usize, it));
        let mut instances: Vec<_> = all.filter(|it| it.1.template.kind != Kind::Relay).collect();
        instances.par_sort_unstable_by_key(|(template, _)| *template);
        let relayed = DashMap::default();
        let groups = instances.par_chunk_by(|a, b| a.0 == b.0);
        let reached =
            groups.map(|it| self.reached(&Vec::from_iter(it.iter().map(|it| it.1)), &relayed));
        Findings { reached: reached.collect(), shared_targets: Vec::new() }
    }

    /// For the instances of one template.
    fn reached(&self, group: &[&Instance], relayed: &Relayed) -> Reached {
        let template = &group[0].template;
        let mut methods = Vec::new();
        let calls = (0..).zip(&template.calls).filter_map(|(position, call)| {
            self.targets(group, position, relayed, &mut methods);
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
            failing_casts: self.failing_casts(group),
        }
    }

    /// Sets `methods` to those that one call reaches from any of these instances.
    fn targets(
        &self,
        group: &[&Instance],
        position: u32,
        relayed: &Relayed,
        methods: &mut Vec<MethodId>,
    ) {
        let instances = &self.instances;
        let mut callees = Vec::new();
        for instance in group {
            instances.callees(instance, position).lock().ids().for_each(|id| callees.push(id));
        }
        callees.sort_unstable();
        callees.dedup();
        methods.clear();
        for id in callees.into_iter().map(InstanceId) {
            let callee = instances.get(id);
            if callee.template.kind != Kind::Relay {
                methods.extend(callee.template.method.filter(|it| methods.last() != Some(it)));
                continue;
            }
            if !relayed.contains_key(&id) {
                let mut behind = Vec::new();
                self.targets(&[callee], 0, relayed, &mut behind);
                relayed.insert(id, behind[..].into());
            }
            relayed.view(&id, |_, behind| methods.extend(behind.iter()));
        }
        methods.sort_unstable();
        methods.dedup();
    }

    /// The casts that may fail in any of the instances of one template.
    fn failing_casts(&self, group: &[&Instance]) -> Vec<(u32, TypeId)> {
        let mut buffer = Batch::default();
        let may_fail = |&&(_, operand, ty): &&(u32, _, TypeId)| {
            group.iter().any(|instance| {
                let mut fails = false;
                self.read(instance.node(operand), |ids| {
                    self.heap.filter(ids, TypeFilter::IsNot(ty), &mut buffer);
                    fails |= !buffer.ids().is_empty();
                });
                fails
            })
        };
        group[0].template.casts.iter().filter(may_fail).map(|cast| (cast.0, cast.2)).collect()
    }
}
