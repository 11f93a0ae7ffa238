//! Chooses where object contexts pay, from a solution that has none.
//!
//! Two things are left out. One is what contexts cannot tell apart: methods and objects that only
//! ever see one type in each place, much as Mahjong (Tan, Li and Xue, PLDI 2017) finds them. The
//! other is what costs much and gains little, as in Zipper-e (Li et al., TOPLAS 2020). Contexts
//! gain where generic code carries unrelated types, as in a map. They cost where a family of
//! classes has many objects that make each other, as in a syntax tree. So a class keeps them up to
//! an allowance that grows steeply with its share of generic methods.

mod cost;
mod variety;

use rustc_hash::{FxHashMap, FxHashSet};
use variety::{Varieties, Variety};
use wala_ir::{MethodId, Program, Symbol, TypeId};

use crate::instances::Instance;
use crate::policy::{Allocation, Basis, CallSite, Context, ContextPolicy, Limited, Method};
use crate::template::{Kind, Local, Use};
use crate::{Handle, Object, Solution};

/// A class with no generic method may cost the first solution's nodes over this, or else the least.
const CLASS_SHARE: f64 = 64.0;
const LEAST_ALLOWANCE: f64 = 3000.0;
/// What all the selected methods may cost, for each of those nodes. Allowances halve until they do.
const BUDGET: f64 = 12.0;
/// The share of generic methods that doubles a class's allowance. It grows with the fourth power.
const DOUBLING_SHARE: f64 = 0.04;
/// In a class that is over its allowance, a method may cost this part of the plain allowance, and
/// up to `MIXED_BONUS` times more by its share of mixed nodes.
const METHOD_SHARE: f64 = 0.1;
const MIXED_BONUS: f64 = 20.0;

/// `selective-Kobj`. A method that is not selected has one context, its class, so that the static
/// methods that it calls do not mix its objects with those of every other such method.
#[derive(PartialEq)]
pub struct Selection {
    full: Limited,
    methods: FxHashSet<MethodId>,
    /// The objects that carry a context.
    objects: FxHashSet<Object>,
}

/// A method that sees objects which differ.
struct Candidate {
    method: MethodId,
    /// The nodes that it would have with contexts.
    cost: u64,
    /// It stores or returns, as an `Object`, objects of unrelated types.
    is_generic: bool,
    mixed_share: f64,
}

impl Selection {
    /// `first` is the solution under [`Insensitive`](crate::policy::Insensitive).
    pub fn new(first: &Solution, full: Limited) -> Self {
        let _span = tracing::debug_span!("select").entered();
        let program = first.program();
        let mut varieties = Varieties::new(first);
        let methods: Vec<(MethodId, &Instance)> = (first.instances.all())
            .filter(|(_, instance)| matches!(instance.template.kind, Kind::Method { .. }))
            .filter_map(|(_, instance)| Some((instance.template.method?, instance)))
            .collect();
        let nodes: usize = methods.iter().map(|(_, it)| it.template.node_count()).sum();
        let mut allowance = (nodes as f64 / CLASS_SHARE).max(LEAST_ALLOWANCE);
        let contexts = cost::estimate_contexts(first, &methods, &varieties);
        // A class and those nested in it stand or fall together, as a map does with its entries.
        let mut nests = FxHashMap::<_, Vec<_>>::default();
        for (method, instance) in methods {
            let nest = program.internal_name(program.method(method).class).split('$').next();
            let contexts = contexts.get(&method).copied().unwrap_or(0);
            let candidate = Candidate::of(program, method, instance, contexts, &mut varieties);
            nests.entry(nest).or_default().extend(candidate);
        }
        let select =
            |allowance| nests.values().flat_map(move |it| affordable(program, it, allowance));
        let budget = allowance * CLASS_SHARE * BUDGET;
        while allowance > 1.0 && select(allowance).map(|it| it.cost).sum::<u64>() as f64 > budget {
            allowance /= 2.0;
        }
        let varied = (0..first.heap.len()).filter(|id| varieties.is_varied(*id));
        Self {
            full,
            methods: select(allowance).map(|candidate| candidate.method).collect(),
            objects: varied.map(|id| first.heap.entry(id).object).collect(),
        }
    }
}

impl Candidate {
    fn of(
        program: &Program,
        method: MethodId,
        instance: &Instance,
        contexts: u64,
        varieties: &mut Varieties,
    ) -> Option<Self> {
        let template = &instance.template;
        let locals = || (0..template.node_count()).map(Local::own);
        let variety = |local| match template.exception_nodes.contains(&local) {
            true => Variety::Uniform,
            false => varieties.of(instance.node(local)),
        };
        let all = Vec::from_iter(locals().map(variety));
        let count = |least| all.iter().filter(|variety| **variety >= least).count();
        let (varied, mixed) = (count(Variety::Related), count(Variety::Mixed));
        let is_kept = |local| {
            let stores = |it: &Use| matches!(it, Use::Store(_, value) if *value == local);
            template.returned == Some(local)
                || locals().flat_map(|it| template.uses(it)).any(stores)
        };
        let result = program.signature(program.method(method).descriptor).result;
        let passed = program.parameter_types(method).zip(template.parameters.iter().copied());
        let is_generic =
            passed.chain(result.map(|ty| (ty, template.returned))).any(|(ty, local)| {
                program.innermost_type(ty) == TypeId::OBJECT
                    && local.is_some_and(|it| all[it.index()] == Variety::Mixed && is_kept(it))
            });
        (varied > 0).then(|| Self {
            method,
            cost: varied as u64 * contexts,
            is_generic,
            mixed_share: if is_generic { 1.0 } else { mixed as f64 / varied as f64 },
        })
    }
}

/// Those of one nest that keep their contexts.
fn affordable<'c>(
    program: &Program,
    nest: &'c [Candidate],
    allowance: f64,
) -> impl Iterator<Item = &'c Candidate> {
    let generic = nest.iter().filter(|it| it.is_generic).count() as f64 / nest.len().max(1) as f64;
    let cost: u64 = nest.iter().map(|it| it.cost).sum();
    let weight = generic / DOUBLING_SHARE;
    let fits = cost as f64 <= allowance * (1.0 + weight * weight * weight * weight);
    nest.iter().filter(move |it| {
        let (method, most) = (program.method(it.method), allowance * METHOD_SHARE);
        // Constructors stay, since they make the containers that each object owns.
        fits || method.name == Symbol::CONSTRUCTOR
            || !method.is_static() && it.cost as f64 <= most * (1.0 + MIXED_BONUS * it.mixed_share)
    })
}

impl ContextPolicy for Selection {
    fn basis(&self, callee: Method<'_>) -> Basis {
        if self.methods.contains(&callee.id()) { self.full.basis(callee) } else { Basis::Nothing }
    }

    fn only_context(&self, callee: Method<'_>) -> Context {
        Context::default().after(callee.class().ty(), 1)
    }

    fn at_call(&self, call: CallSite<'_>, caller: &Context, callee: Method<'_>) -> Context {
        self.full.at_call(call, caller, callee)
    }

    fn on_receiver(&self, it: Allocation<'_>, context: &Context, callee: Method<'_>) -> Context {
        self.full.on_receiver(it, context, callee)
    }

    fn heap_depth(&self, object: Allocation<'_>) -> usize {
        if self.objects.contains(&object.id()) { self.full.heap_depth(object) } else { 0 }
    }

    fn bases_instance_methods_on_callers(&self) -> bool {
        self.full.bases_instance_methods_on_callers()
    }
}
