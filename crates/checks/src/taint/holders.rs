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
use wala_ir::{MethodId, Role, Subtype, TypeId};
use wala_pointsto::{ObjectId, Solution};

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

/// The number of all that comes out of the pool, or from code that is not entered.
pub(super) const OPEN: u32 = 0;

pub(super) struct Holders {
    builders: [TypeId; 2],
    /// The builders' classes, and the library's collections and maps.
    followed: FxHashSet<TypeId>,
    /// The sorted numbers of the places that make them.
    held: FxHashMap<Holder, SmallVec<[u32; 2]>>,
    /// The abstract objects of each collection that joins the pool.
    pooled: FxHashMap<u32, Vec<ObjectId>>,
    /// Those of the collections that never do.
    confined: FxHashSet<ObjectId>,
    /// The numbers of the places that make builders.
    building: FxHashSet<u32>,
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
        let (held, pooled, confined, building) = <_>::default();
        let mut this = Self { builders, followed, held, pooled, confined, building };
        this.follow(model, ownership);
        this
    }

    fn follow(&mut self, model: &Model, ownership: &Ownership) {
        let mut edges = FxHashMap::<Holder, Vec<Holder>>::default();
        let (mut open, mut made) = (vec![Holder::Pool], Vec::new());
        for (method, procedure) in model.procedures() {
            self.assignments(model, method, procedure, |from, to| {
                if from != to {
                    edges.entry(from).or_default().push(to);
                }
            });
            for (at, variable) in procedure.variables.iter().enumerate() {
                let holder = self.holder(method, procedure, Place::whole(Value::at(at)));
                let is_foreign = match variable.origin {
                    Origin::Unknown => procedure.node(variable.defined).what.is_call(),
                    Origin::Parameter => model.is_called_from_outside(method),
                    _ => false,
                };
                let is_builder = self.is_builder(variable.ty);
                if holder == Holder::Pool
                    || (is_builder && ownership.is_private(procedure, Value::at(at)))
                {
                    continue;
                }
                if variable.origin == Origin::New || (is_foreign && is_builder) {
                    made.push((method, Value::at(at), is_builder));
                } else if is_foreign {
                    open.push(holder);
                }
            }
        }
        self.hold(OPEN, reach(&edges, &open, true));
        for (number, (method, value, is_builder)) in (OPEN + 1..).zip(made) {
            let holders = reach(&edges, &[Holder::Variable(method, value)], is_builder);
            self.building.extend(is_builder.then_some(number));
            if let Some(solution) = model.subject.solution.filter(|_| !is_builder) {
                let id = model.subject.ids[method.index()];
                let objects = solution.points_to(solution.instances_of(id), &[value.into()]);
                if holders.contains(&Holder::Pool) {
                    self.pooled.insert(number, objects);
                } else if is_allocation(solution, id, &objects) {
                    self.confined.extend(objects);
                }
            }
            self.hold(
                number,
                holders.into_iter().filter(|it| is_builder || *it != Holder::Pool).collect(),
            );
        }
    }

    fn hold(&mut self, number: u32, holders: FxHashSet<Holder>) {
        holders.into_iter().for_each(|holder| self.held.entry(holder).or_default().push(number));
    }

    pub fn is_builder(&self, ty: TypeId) -> bool {
        self.builders.contains(&ty)
    }

    pub fn makes_builders(&self, number: u32) -> bool {
        self.building.contains(&number)
    }

    /// The numbers of the places that may have made a value.
    pub fn of(&self, method: MethodIndex, procedure: &Procedure, value: Value) -> &[u32] {
        self.held.get(&self.holder(method, procedure, Place::whole(value))).map_or(&[], |it| it)
    }

    /// What stands for a collection once it comes out of the pool.
    pub fn pooled(&self, number: u32) -> &[ObjectId] {
        self.pooled.get(&number).map_or(&[], Vec::as_slice)
    }

    pub fn is_confined(&self, object: ObjectId) -> bool {
        self.confined.contains(&object)
    }

    /// A new object that a call returns as an `Object` goes by the type that it is cast to.
    pub fn is_followed(&self, procedure: &Procedure, value: Value) -> bool {
        let variable = procedure.variable(value);
        let is_followed = |value: &Value| self.followed.contains(&procedure.variable(*value).ty);
        is_followed(&value)
            || (variable.origin == Origin::New && variable.casts.iter().any(is_followed))
    }

    fn holder(&self, method: MethodIndex, procedure: &Procedure, place: Place) -> Holder {
        match place.slots.slots().last() {
            None if self.is_followed(procedure, place.value) => {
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

/// All the holders that `starts` lead to, the pool too.
fn reach(
    edges: &FxHashMap<Holder, Vec<Holder>>,
    starts: &[Holder],
    leaves_pool: bool,
) -> FxHashSet<Holder> {
    let (mut seen, mut pending) = (FxHashSet::from_iter(starts.iter().copied()), starts.to_vec());
    while let Some(holder) = pending.pop() {
        if leaves_pool || holder != Holder::Pool {
            pending.extend(edges.get(&holder).into_iter().flatten().filter(|it| seen.insert(**it)));
        }
    }
    seen
}

/// Whether the objects are those of one instruction of this method.
fn is_allocation(solution: &Solution, method: MethodId, objects: &[ObjectId]) -> bool {
    let mut all = objects.iter().map(|id| solution.object(*id));
    all.next().is_some_and(|first| first.maker() == Some(method) && all.all(|it| it == first))
}
