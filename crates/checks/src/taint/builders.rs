//! Tells string builders apart, which the points-to analysis does not: it merges them, and even if
//! it did not, each `append` would return them all.
//!
//! Each builder is followed through the variables, fields, parameters and results of a builder's
//! type. One that goes anywhere else joins a *pool*, and may come out of it at any cast.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use wala_callgraph::MethodIndex;
use wala_ir::TypeId;
use wala_ir::ssa::Value;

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

pub(super) struct Builders {
    classes: [TypeId; 2],
    /// Each builder has a number.
    held: FxHashMap<Holder, SmallVec<[u32; 2]>>,
}

impl Builders {
    pub fn new(model: &Model, ownership: &Ownership) -> Self {
        let classes = ["java/lang/StringBuilder", "java/lang/StringBuffer"];
        let classes = classes.map(|name| model.program().type_named(name));
        let mut this = Self { classes, held: FxHashMap::default() };
        let mut edges = FxHashMap::<Holder, Vec<Holder>>::default();
        let mut starts = vec![Holder::Pool];
        for (method, procedure) in model.procedures() {
            for (at, variable) in procedure.variables.iter().enumerate() {
                let value = Value::at(at);
                let is_made = match variable.origin {
                    Origin::New | Origin::Unknown => true,
                    Origin::Parameter => model.is_called_from_outside(method),
                    Origin::Returned | Origin::Loaded { .. } => false,
                };
                if is_made
                    && this.is_builder(variable.ty)
                    && !ownership.is_private(procedure, value)
                {
                    starts.push(Holder::Variable(method, value));
                }
            }
            this.assignments(model, method, procedure, |from, to| {
                if from != to {
                    edges.entry(from).or_default().push(to);
                }
            });
        }
        for (builder, start) in (0..).zip(starts) {
            let (mut seen, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
            while let Some(holder) = pending.pop() {
                this.held.entry(holder).or_default().push(builder);
                pending.extend(
                    edges.get(&holder).into_iter().flatten().filter(|it| seen.insert(**it)),
                );
            }
        }
        this
    }

    pub fn is_builder(&self, ty: TypeId) -> bool {
        self.classes.contains(&ty)
    }

    /// The builders that a value may be, if it is one at all.
    pub fn of(&self, method: MethodIndex, procedure: &Procedure, value: Value) -> &[u32] {
        self.held.get(&self.holder(method, procedure, Place::whole(value))).map_or(&[], |it| it)
    }

    fn holder(&self, method: MethodIndex, procedure: &Procedure, place: Place) -> Holder {
        match place.slots.slots().last() {
            None if self.is_builder(procedure.variable(place.value).ty) => {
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
            let is_builder =
                program.signature(descriptor).result.is_some_and(|ty| self.is_builder(ty));
            if is_builder { Holder::Result(method) } else { Holder::Pool }
        };
        for node in &procedure.nodes {
            let field = |place| match (holder(place), node.what.field()) {
                (Holder::Field(_), Some(field)) if !self.is_builder(field.ty) => Holder::Pool,
                (holder, _) => holder,
            };
            for effect in &node.effects {
                match effect {
                    Effect::Flow(flow) if !flow.derives => visit(field(flow.from), field(flow.to)),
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
