//! The code that taint analysis enters, lowered, with the calls between its methods.

use std::hash::Hash;
use std::ops::Deref;
use std::sync::atomic::Ordering;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use wala_callgraph::{CallSite, EdgeKind, MethodIndex};
use wala_ir::{Access, Class, FieldId, Program, Role, TypeId};

use super::lower::{App, Results, Setting, lower};
use super::matching::{Matcher, Trait};
use super::path::Slot;
use super::procedure::{Mask, Procedure};
use super::{Rules, setters};
use crate::Subject;
use crate::lowered::Lowered;

pub(super) struct Model<'a> {
    pub subject: Subject<'a>,
    /// The rules that have a decoder.
    pub decodable: Mask,
    lowered: Lowered<Procedure>,
    /// The methods that have a caller which is not entered, such as a servlet's container.
    called_from_outside: FixedBitSet,
    is_entered: FixedBitSet,
    fields: FxHashMap<Slot, Option<FieldId>>,
    thrown_classes: FxHashMap<u32, Option<TypeId>>,
}

impl Deref for Model<'_> {
    type Target = Lowered<Procedure>;

    fn deref(&self) -> &Self::Target {
        &self.lowered
    }
}

impl<'a> Model<'a> {
    pub fn new(subject: Subject<'a>, rules: &Rules) -> Self {
        let Subject { program, graph, ids, is_to_stop, .. } = subject;
        let matcher = Matcher::new(program, rules, subject.app.is_some());
        let mut classes = FxHashMap::default();
        let mut is_entered = FixedBitSet::with_capacity(ids.len());
        for (at, &id) in ids.iter().enumerate() {
            let (method, class) = (program.method(id), program.class_of(id));
            let enters = *classes.entry(class.id).or_insert_with(|| matcher.enters(class));
            is_entered.set(at, enters && !method.is_native() && !method.is_abstract());
        }
        let entered = is_entered.ones().map(|at| (ids[at], MethodIndex::at(at))).collect();
        let parse = program.method_ref("java/lang/Integer", "parseInt", "(Ljava/lang/String;)I");
        let about_text = matcher.traits(parse).rules(Trait::Sanitizer);
        let (app, results) = (subject.app.map(App::new), Results::new(ids.len()));
        let setting = Setting { subject, matcher, entered, is_entered, about_text, app, results };
        let lowered = (0..ids.len()).into_par_iter().map(|at| {
            let is_wanted = setting.is_entered.contains(at) && !is_to_stop.load(Ordering::Relaxed);
            is_wanted.then(|| lower(&setting, MethodIndex::at(at))).flatten().unzip()
        });
        let (mut procedures, hashed): (Vec<_>, Vec<_>) = lowered.unzip();
        setters::add_overwrites(&mut procedures);

        let lowered = Lowered::new(procedures, |procedure, add| {
            for (at, node) in (0..).zip(&procedure.nodes) {
                node.calls().flat_map(|call| &call.targets).for_each(|target| add(at, *target));
            }
        });
        let mut model = Self {
            subject,
            decodable: setting.matcher.patterns.decodable,
            lowered,
            called_from_outside: FixedBitSet::new(),
            is_entered: setting.is_entered,
            fields: by_hash(hashed.iter().flatten().flat_map(|it| &it.fields)),
            thrown_classes: by_hash(hashed.iter().flatten().flat_map(|it| &it.thrown)),
        };
        let mut seen = FxHashSet::default();
        let outside = model.outside_sites().filter(|site| seen.insert(site.targets.clone()));
        let called = outside.flat_map(|site| graph.targets(site));
        let called = called.chain(&graph.entry_points).chain(&graph.jvm_entry_points);
        model.called_from_outside = called.map(|method| method.index()).collect();
        model
    }

    /// The calls that no entered code spells out.
    pub fn outside_sites(&self) -> impl Iterator<Item = &'a CallSite> {
        let graph = self.subject.graph;
        graph.sites.iter().filter(|site| {
            let is_spelled_out =
                site.kind == EdgeKind::Direct || graph.method(site.caller).synthetic;
            !(is_spelled_out && self.is_entered.contains(site.caller.index()))
        })
    }

    pub fn program(&self) -> &'a Program {
        self.subject.program
    }

    pub fn is_called_from_outside(&self, method: MethodIndex) -> bool {
        self.called_from_outside.contains(method.index()) || self.callers(method).is_empty()
    }

    pub fn thrown_class(&self, hash: u32) -> TypeId {
        self.thrown_classes.get(&hash).copied().flatten().unwrap_or(TypeId::THROWABLE)
    }

    pub fn field(&self, slot: Slot) -> Option<FieldId> {
        self.fields.get(&slot).copied().flatten()
    }

    /// Whether a value of this type, such as a string, is certain to have none of an app's fields,
    /// whatever it is cast to after a time as a mere `Object`.
    pub fn is_closed(&self, ty: TypeId) -> bool {
        let class = self.subject.app.and_then(|_| self.program().class(ty));
        class.is_some_and(|it| it.role == Role::Jdk && it.access.contains(Access::FINAL))
    }

    /// Whether a value of this type can be an object of a library, or extend one.
    pub fn may_have_state(&self, ty: TypeId) -> bool {
        let program = self.program();
        let is_library = |it: &Class| it.role == Role::Jdk && it.id != TypeId::OBJECT;
        program.class(ty).is_none_or(|class| {
            class.is_interface()
                || ty == TypeId::OBJECT
                || program.superclasses(class).any(is_library)
        })
    }

    /// Whether a value of this type can have the slot.
    pub fn may_have(&self, ty: TypeId, slot: Slot) -> bool {
        let program = self.program();
        let Some(owner) = self.field(slot).map(|id| program.field(id).class) else { return true };
        let is_open =
            program.class(ty).is_some_and(|it| it.is_interface()) && !owner.is_synthetic();
        is_open
            || program.subtype(ty, owner).is_possible()
            || program.subtype(owner, ty).is_possible()
    }
}

/// A hash that two things share stands for neither.
fn by_hash<'p, K: Copy + Eq + Hash + 'p, V: Copy + Eq + 'p>(
    pairs: impl Iterator<Item = &'p (K, V)>,
) -> FxHashMap<K, Option<V>> {
    let mut all = FxHashMap::default();
    for &(hash, value) in pairs {
        let known = all.entry(hash).or_insert(Some(value));
        *known = known.filter(|known| *known == value);
    }
    all
}
