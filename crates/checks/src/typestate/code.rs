//! The code that the check enters, which is all but the JDK's and Android's own.

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use dashmap::DashMap;
use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use wala_callgraph::MethodIndex;
use wala_ir::ssa::Value;
use wala_ir::{FieldId, MethodId, Program, Role, TypeId};
use wala_pointsto::{InstanceId, ObjectId};

use super::lower::{KnownTraits, Setting, lower};
use super::procedure::{Action, Procedure, Slot};
use super::timing::Timing;
use crate::Subject;
use crate::lowered::Lowered;

/// It stands for its points-to set, whose own ids depend on timing.
pub(super) type Variable = (MethodIndex, Value);

pub(super) struct Code<'a> {
    pub subject: Subject<'a>,
    lowered: Lowered<Procedure>,
    /// The methods that read or write each field.
    users: FxHashMap<FieldId, Vec<MethodIndex>>,
    /// The methods that may wait, with their callers.
    pub waiting: FixedBitSet,
    touching: DashMap<FieldId, Arc<FixedBitSet>, FxBuildHasher>,
    /// The values that come out of arrays and collections.
    elements: Vec<Variable>,
    takers: DashMap<Arc<[ObjectId]>, Arc<FixedBitSet>, FxBuildHasher>,
    /// For each method that is entered.
    instances: Vec<&'a [InstanceId]>,
    objects: DashMap<Variable, Arc<[ObjectId]>, FxBuildHasher>,
}

pub(super) fn objects_of(subject: Subject, method: MethodId, value: Value) -> Vec<ObjectId> {
    let objects = subject.solution.map(|it| it.points_to(it.instances_of(method), &[value.into()]));
    objects.unwrap_or_default()
}

impl Deref for Code<'_> {
    type Target = Lowered<Procedure>;

    fn deref(&self) -> &Self::Target {
        &self.lowered
    }
}

impl<'a> Code<'a> {
    pub fn new(subject: Subject<'a>) -> Self {
        let Subject { program, ids, is_to_stop, .. } = subject;
        let enters = |id: &MethodId| {
            let (class, method) = (program.class_of(*id), program.method(*id));
            let is_code = !method.is_native() && !method.is_abstract();
            is_code && class.role != Role::Jdk && !class.is_android_platform()
        };
        let is_entered = Vec::from_iter(ids.iter().map(enters));
        let entered = (0..ids.len()).filter(|at| is_entered[*at]);
        let setting = Setting {
            subject,
            entered: entered.map(|at| (ids[at], MethodIndex::at(at))).collect(),
            is_entered,
            timing: Timing::built_in(),
            start: program.method_ref("java/lang/Thread", "start", "()V"),
            run: program.method_ref("java/lang/Runnable", "run", "()V"),
        };
        let procedures =
            (0..ids.len()).into_par_iter().map_init(KnownTraits::default, |known, at| {
                let is_wanted = setting.is_entered[at] && !is_to_stop.load(Ordering::Relaxed);
                is_wanted.then(|| lower(&setting, known, MethodIndex::at(at)))?
            });
        let lowered = Lowered::new(procedures.collect(), |procedure, add| {
            for (at, call) in procedure.calls() {
                call.targets.iter().for_each(|target| add(at, target.method));
            }
        });
        let (users, waiting, touching, elements, takers, objects) = <_>::default();
        let instances = ids.iter().zip(&setting.is_entered).map(|(id, is_entered)| {
            subject.solution.filter(|_| *is_entered).map_or(&[][..], |it| it.instances_of(*id))
        });
        let instances = instances.collect();
        let mut code = Self {
            subject,
            lowered,
            users,
            waiting,
            touching,
            elements,
            takers,
            instances,
            objects,
        };
        code.index();
        code
    }

    fn index(&mut self) {
        let (mut users, mut waiting) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
        let mut elements = Vec::new();
        for (method, procedure) in self.procedures() {
            for node in &procedure.nodes {
                match node.action {
                    Action::Load { slot: Slot::Field(field), .. }
                    | Action::Store { slot: Slot::Field(field), .. }
                    | Action::LoadFlag { field, .. }
                    | Action::StoreFlag { field, .. } => {
                        users.entry(field).or_default().push(method)
                    }
                    Action::Load { result, .. } => elements.push((method, result)),
                    Action::Call(ref call) => {
                        let gives_object = || {
                            self.program().signature(call.method.descriptor).result
                                == Some(TypeId::OBJECT)
                        };
                        elements.extend(
                            call.result
                                .filter(|_| call.may_be_library && gives_object())
                                .map(|it| (method, it)),
                        );
                        let functions = call.targets.iter().filter(|it| it.function.is_some());
                        elements.extend(functions.map(|it| (it.method, Value(1))));
                        waiting.extend(call.waits.then_some(method));
                    }
                    _ => {}
                }
            }
        }
        (self.users, self.elements) = (users, elements);
        self.waiting = self.with_callers(waiting);
    }

    pub fn program(&self) -> &'a Program {
        self.subject.program
    }

    pub fn id(&self, method: MethodIndex) -> MethodId {
        self.subject.ids[method.index()]
    }

    /// These methods, and all from which calls lead to them.
    pub fn with_callers(&self, mut pending: Vec<MethodIndex>) -> FixedBitSet {
        let mut all = FixedBitSet::with_capacity(self.method_count());
        pending.retain(|method| !all.put(method.index()));
        while let Some(method) = pending.pop() {
            let callers = self.callers(method).iter().map(|it| it.0);
            pending.extend(callers.filter(|caller| !all.put(caller.index())));
        }
        all
    }

    /// The methods during which the field may be read or written.
    pub fn touching(&self, field: FieldId) -> Arc<FixedBitSet> {
        if let Some(known) = self.touching.get(&field) {
            return known.clone();
        }
        let users = self.users.get(&field).cloned().unwrap_or_default();
        self.touching.entry(field).or_insert_with(|| Arc::new(self.with_callers(users))).clone()
    }

    /// The methods during which one of these objects may be taken from an array or a collection.
    pub fn takers(&self, objects: &Arc<[ObjectId]>) -> Arc<FixedBitSet> {
        if let Some(known) = self.takers.get(objects) {
            return known.clone();
        }
        let takers = self.elements.iter().filter(|it| self.may_hold(**it, objects)).map(|it| it.0);
        let takers = Arc::new(self.with_callers(takers.collect()));
        self.takers.insert(objects.clone(), takers.clone());
        takers
    }

    pub fn objects(&self, variable: Variable) -> Arc<[ObjectId]> {
        if let Some(known) = self.objects.get(&variable) {
            return known.clone();
        }
        let objects = Arc::<[_]>::from(objects_of(self.subject, self.id(variable.0), variable.1));
        self.objects.insert(variable, objects.clone());
        objects
    }

    pub fn may_hold(&self, (method, value): Variable, objects: &[ObjectId]) -> bool {
        self.subject.solution.is_some_and(|solution| {
            let instances = self.instances[method.index()].iter();
            instances.copied().any(|it| solution.variable_holds(it, value.into(), objects))
        })
    }
}
