//! The code that taint analysis enters, lowered, with the calls between its methods.

use std::sync::atomic::Ordering;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use wala_callgraph::{EdgeKind, MethodIndex};
use wala_ir::{Program, Subtype, TypeId};

use super::lower::{Setting, lower};
use super::matching::Matcher;
use super::path::Slot;
use super::procedure::{At, Mask, Procedure};
use super::{Rules, setters};
use crate::Subject;

pub(super) struct Model<'a> {
    pub subject: Subject<'a>,
    /// The rules that have a decoder.
    pub decodable: Mask,
    /// By the index of the method. `None` if it is not entered.
    procedures: Vec<Option<Procedure>>,
    callers: Vec<Vec<(MethodIndex, At)>>,
    /// The methods that have a caller which is not entered, such as a servlet's container.
    called_from_outside: FixedBitSet,
    field_classes: FxHashMap<Slot, Option<TypeId>>,
    thrown_classes: FxHashMap<u32, Option<TypeId>>,
}

impl<'a> Model<'a> {
    pub fn new(subject: Subject<'a>, rules: &Rules) -> Self {
        let Subject { program, graph, ids, is_to_stop, .. } = subject;
        let matcher = Matcher::new(program, rules);
        let mut classes = FxHashMap::default();
        let mut is_entered = FixedBitSet::with_capacity(ids.len());
        for (at, &id) in ids.iter().enumerate() {
            let (method, class) = (program.method(id), program.class_of(id));
            let enters = *classes.entry(class.id).or_insert_with(|| matcher.enters(class));
            is_entered.set(at, enters && !method.is_native() && !method.is_abstract());
        }
        let entered = is_entered.ones().map(|at| (ids[at], MethodIndex::at(at))).collect();
        let setting = Setting { subject, matcher, entered, is_entered };
        let lowered = (0..ids.len()).into_par_iter().map(|at| {
            let is_wanted = setting.is_entered.contains(at) && !is_to_stop.load(Ordering::Relaxed);
            is_wanted.then(|| lower(&setting, MethodIndex::at(at))).flatten().unzip()
        });
        let (mut procedures, classes): (Vec<_>, Vec<_>) = lowered.unzip();
        setters::add_overwrites(&mut procedures);

        let mut model = Self {
            subject,
            decodable: setting.matcher.patterns.decodable,
            procedures,
            callers: Vec::new(),
            called_from_outside: FixedBitSet::with_capacity(ids.len()),
            field_classes: by_hash(classes.iter().flatten().flat_map(|it| &it.of_fields)),
            thrown_classes: by_hash(classes.iter().flatten().flat_map(|it| &it.thrown)),
        };
        let mut callers = vec![Vec::new(); ids.len()];
        for (method, procedure) in model.procedures() {
            for (at, node) in (0..).zip(&procedure.nodes) {
                for target in node.calls().flat_map(|call| &call.targets) {
                    callers[target.index()].push((method, at));
                }
            }
        }
        model.callers = callers;
        let mut seen = FxHashSet::default();
        let outside = graph.sites.iter().filter(|site| {
            let is_spelled_out =
                site.kind == EdgeKind::Direct || graph.method(site.caller).synthetic;
            !(is_spelled_out && setting.is_entered.contains(site.caller.index()))
                && seen.insert(site.targets.clone())
        });
        let called = outside.flat_map(|site| graph.targets(site));
        let called = called.chain(&graph.entry_points).chain(&graph.jvm_entry_points);
        model.called_from_outside.extend(called.map(|method| method.index()));
        model
    }

    pub fn program(&self) -> &'a Program {
        self.subject.program
    }

    pub fn method_count(&self) -> usize {
        self.procedures.len()
    }

    pub fn find(&self, method: MethodIndex) -> Option<&Procedure> {
        self.procedures[method.index()].as_ref()
    }

    pub fn procedure(&self, method: MethodIndex) -> &Procedure {
        self.find(method).expect("facts hold only in code that is entered")
    }

    pub fn procedures(&self) -> impl Iterator<Item = (MethodIndex, &Procedure)> {
        let all = self.procedures.iter().enumerate();
        all.filter_map(|(at, it)| Some((MethodIndex::at(at), it.as_ref()?)))
    }

    pub fn callers(&self, method: MethodIndex) -> &[(MethodIndex, At)] {
        &self.callers[method.index()]
    }

    pub fn is_called_from_outside(&self, method: MethodIndex) -> bool {
        self.called_from_outside.contains(method.index()) || self.callers(method).is_empty()
    }

    pub fn thrown_class(&self, hash: u32) -> TypeId {
        self.thrown_classes.get(&hash).copied().flatten().unwrap_or(TypeId::THROWABLE)
    }

    /// Whether a value of this type can have the slot.
    pub fn may_have(&self, ty: TypeId, slot: Slot) -> bool {
        let Some(&Some(owner)) = self.field_classes.get(&slot) else { return true };
        let program = self.program();
        let is_open =
            program.class(ty).is_some_and(|it| it.is_interface()) && !owner.is_synthetic();
        is_open
            || [(ty, owner), (owner, ty)]
                .iter()
                .any(|(a, b)| program.subtype(*a, *b) != Subtype::No)
    }
}

/// A hash that two classes share stands for neither.
fn by_hash<'c, K: Copy + Eq + std::hash::Hash + 'c>(
    pairs: impl Iterator<Item = &'c (K, TypeId)>,
) -> FxHashMap<K, Option<TypeId>> {
    let mut classes = FxHashMap::default();
    for &(hash, class) in pairs {
        let known = classes.entry(hash).or_insert(Some(class));
        *known = known.filter(|known| *known == class);
    }
    classes
}
