//! Estimates how many contexts each method would have under `2obj`, as Scaler does (Li et al.,
//! FSE 2018): one for each receiver, times the receivers of the method that makes that one.

use rustc_hash::FxHashMap;
use wala_callgraph::Callee;
use wala_ir::{MethodId, Symbol};

use super::variety::Varieties;
use crate::id_set::{Batch, IdSet};
use crate::instances::Instance;
use crate::{Origin, Solution};

/// Without contexts, far more receivers seem to reach a method than do with them.
const MOST_COPIES: u32 = 32;

/// Static methods are left out: they have the contexts of their callers.
pub(super) fn estimate_contexts(
    first: &Solution,
    methods: &[(MethodId, &Instance)],
    varieties: &Varieties,
) -> FxHashMap<MethodId, u64> {
    let is_static = |method| first.program().method(method).is_static();
    let this = |instance: &Instance| {
        let local = instance.template.parameters.first().copied().flatten();
        first.union(local.map(|local| instance.node(local)).into_iter())
    };
    let own = methods.iter().filter(|(method, _)| !is_static(*method));
    let mut receivers: FxHashMap<_, _> = own.map(|(method, it)| (*method, this(it))).collect();
    inherit(first, methods, &mut receivers);
    let sizes: FxHashMap<_, _> =
        receivers.iter().map(|(it, set)| (*it, set.ids().digest().len)).collect();
    let copies = Vec::from_iter((0..first.heap.len()).map(|id| {
        let object = first.heap.entry(id).object;
        let maker = object.maker().filter(|_| varieties.is_varied(id));
        match (object.origin, maker.and_then(|maker| sizes.get(&maker))) {
            // All the literals of a type give one context.
            (Origin::Literal(_), _) => 0,
            (_, size) => u64::from(size.map_or(1, |size| *size).clamp(1, MOST_COPIES)),
        }
    }));
    let estimates = receivers.into_iter().filter(|(method, _)| !is_static(*method));
    let sum = |objects: IdSet| {
        let mut sum = 0;
        objects.ids().for_each(|id| sum += copies[id as usize]);
        sum
    };
    estimates.map(|(method, objects)| (method, sum(objects))).collect()
}

/// Gives each static method the receivers of those that call it.
fn inherit(
    first: &Solution,
    methods: &[(MethodId, &Instance)],
    receivers: &mut FxHashMap<MethodId, IdSet>,
) {
    let templates: FxHashMap<_, _> = methods.iter().map(|(id, it)| (*id, &it.template)).collect();
    let mut waiting = Vec::from_iter(receivers.iter().map(|(id, set)| (*id, set.clone())));
    let mut fresh = Batch::default();
    while let Some((caller, new)) = waiting.pop() {
        for call in templates.get(&caller).iter().flat_map(|template| &template.calls) {
            if let Callee::Static(callee) = call.callee
                && first.program().method(callee).name != Symbol::INITIALISER
            {
                receivers.entry(callee).or_default().union_noting(new.ids(), &mut fresh);
                waiting.extend((!fresh.ids().is_empty()).then(|| (callee, fresh.ids().into())));
            }
        }
    }
}
