//! Follows string builders and collections through the variables, fields, parameters and results of
//! such types. One that goes anywhere else joins a *pool*, and may come out of it at any cast.
//!
//! The points-to analysis cannot do this. It merges builders, and if it did not, each `append`
//! would return them all. And what it takes out of one map is whatever any map holds, the library's
//! own included.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use wala_callgraph::MethodIndex;
use wala_ir::ssa::Value;
use wala_ir::{Role, Subtype, TypeId};
use wala_pointsto::ObjectId;

use super::model::Model;
use super::ownership::Ownership;
use super::path::Slot;
use super::procedure::{Effect, Origin, Place, Procedure};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Variable(MethodIndex, Value),
    Field(Slot),
    Result(MethodIndex),
    Pool,
}

pub(super) struct Holders {
    builders: [TypeId; 2],
    /// The builders' classes, and the library's collections and maps.
    followed: FxHashSet<TypeId>,
    /// The numbers of the objects.
    held: FxHashMap<Holder, SmallVec<[u32; 2]>>,
    /// The numbers of the collections that never join the pool.
    confined: FxHashMap<ObjectId, u32>,
}

impl Holders {
    pub fn new(model: &Model, ownership: &Ownership) -> Self {
        let program = model.program();
        let named = |name| program.type_named(name);
        let builders = ["java/lang/StringBuilder", "java/lang/StringBuffer"].map(named);
        let kinds = ["java/util/Collection", "java/util/Map"].map(named);
        let variables = model.procedures().flat_map(|(_, procedure)| &procedure.variables);
        let mut followed: FxHashSet<_> = variables.map(|variable| variable.ty).collect();
        followed.retain(|ty| {
            program.class(*ty).is_some_and(|class| class.role == Role::Jdk)
                && kinds.iter().any(|kind| program.subtype(*ty, *kind) == Subtype::Yes)
        });
        followed.extend(builders);
        let mut this = Self { builders, followed, held: <_>::default(), confined: <_>::default() };

        let mut edges = FxHashMap::<Holder, Vec<Holder>>::default();
        for (method, procedure) in model.procedures() {
            this.assignments(model, method, procedure, |from, to| {
                if from != to {
                    edges.entry(from).or_default().push(to);
                }
            });
        }
        this.hold(0, reach(&edges, Holder::Pool, false).unwrap_or_default());
        let values = model.procedures().flat_map(|(method, procedure)| {
            (0..procedure.variables.len()).map(move |at| (method, procedure, Value::at(at)))
        });
        for (number, (method, procedure, value)) in (1..).zip(values) {
            let (variable, start) = (procedure.variable(value), Holder::Variable(method, value));
            if this.is_builder(variable.ty) {
                let is_made = match variable.origin {
                    Origin::New | Origin::Unknown => true,
                    Origin::Parameter => model.is_called_from_outside(method),
                    Origin::Returned | Origin::Loaded { .. } => false,
                };
                if is_made && !ownership.is_private(procedure, value) {
                    this.hold(number, reach(&edges, start, false).unwrap_or_default());
                }
            } else if variable.origin == Origin::New
                && this.followed.contains(&variable.ty)
                && let Some(solution) = model.subject.solution
                && let Some(holders) = reach(&edges, start, true)
            {
                let id = model.subject.ids[method.index()];
                let objects = solution.points_to(solution.instances_of(id), &[value.into()]);
                let is_one_site = objects.iter().all(|it| {
                    solution.object(*it).maker() == Some(id)
                        && solution.object(*it) == solution.object(objects[0])
                });
                this.confined
                    .extend(objects.iter().filter(|_| is_one_site).map(|it| (*it, number)));
                this.hold(number, holders);
            }
        }
        this
    }

    fn hold(&mut self, number: u32, holders: FxHashSet<Holder>) {
        holders.into_iter().for_each(|holder| self.held.entry(holder).or_default().push(number));
    }

    pub fn is_builder(&self, ty: TypeId) -> bool {
        self.builders.contains(&ty)
    }

    /// The numbers of the builders and the confined collections that a value may be.
    pub fn of(&self, method: MethodIndex, procedure: &Procedure, value: Value) -> &[u32] {
        self.held.get(&self.holder(method, procedure, Place::whole(value))).map_or(&[], |it| it)
    }

    /// Whether an object can be in a value that holds these numbers.
    pub fn admits(&self, numbers: &[u32], object: ObjectId) -> bool {
        self.confined.get(&object).is_none_or(|number| numbers.binary_search(number).is_ok())
    }

    fn holder(&self, method: MethodIndex, procedure: &Procedure, place: Place) -> Holder {
        match place.slots.slots().last() {
            None if self.followed.contains(&procedure.variable(place.value).ty) => {
                Holder::Variable(method, place.value)
            }
            Some(slot) if slot.is_field() => Holder::Field(slot),
            _ => Holder::Pool,
        }
    }

    fn assignments(
        &self,
        model: &Model,
        method: MethodIndex,
        procedure: &Procedure,
        mut visit: impl FnMut(Holder, Holder),
    ) {
        let holder = |place| self.holder(method, procedure, place);
        let program = model.program();
        let result_of = |method: MethodIndex| {
            let descriptor = program.method(model.subject.ids[method.index()]).descriptor;
            let is_followed =
                program.signature(descriptor).result.is_some_and(|ty| self.followed.contains(&ty));
            if is_followed && !model.is_called_from_outside(method) {
                Holder::Result(method)
            } else {
                Holder::Pool
            }
        };
        for node in &procedure.nodes {
            let field = |place| match (holder(place), node.what.field()) {
                (Holder::Field(_), Some(field)) if !self.followed.contains(&field.ty) => {
                    Holder::Pool
                }
                (holder, _) => holder,
            };
            for effect in &node.effects {
                match effect {
                    Effect::Flow(flow) if !flow.derives => visit(field(flow.from), field(flow.to)),
                    Effect::HandOver(value) | Effect::Throw(value, _)
                        if !self.is_builder(procedure.variable(*value).ty) =>
                    {
                        visit(holder(Place::whole(*value)), Holder::Pool)
                    }
                    Effect::Return(value) => visit(holder(Place::whole(*value)), result_of(method)),
                    Effect::Call(call) => {
                        for (&target, callee) in
                            call.targets.iter().filter_map(|it| Some(it).zip(model.find(*it)))
                        {
                            for &(place, at) in
                                call.inputs.iter().filter(|it| it.1 < callee.parameters)
                            {
                                visit(
                                    holder(place),
                                    self.holder(target, callee, Place::whole(Value(at))),
                                );
                            }
                            call.outputs
                                .iter()
                                .for_each(|to| visit(result_of(target), holder(*to)));
                        }
                    }
                    _ => {}
                }
            }
        }
    }
}

/// All the holders that `start` leads to, unless the pool is one and is to be avoided.
fn reach(
    edges: &FxHashMap<Holder, Vec<Holder>>,
    start: Holder,
    avoids_pool: bool,
) -> Option<FxHashSet<Holder>> {
    let (mut seen, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
    while let Some(holder) = pending.pop() {
        if avoids_pool && holder == Holder::Pool {
            return None;
        }
        pending.extend(edges.get(&holder).into_iter().flatten().filter(|it| seen.insert(**it)));
    }
    Some(seen)
}
