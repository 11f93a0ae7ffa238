//! A method's variables, by their names in the source.

use std::fmt;

use rustc_hash::FxHashMap;
use wala_callgraph::Var;
use wala_ir::ssa::{DefUse, Value};
use wala_ir::{Kind, MethodId};
use wala_pointsto::{InstanceId, ObjectId};

use super::{Assignment, Context, Location, Node, Object, PointsTo, compared};
use crate::ReachableMethod;
use crate::escape::Escaped;

/// A variable of reference type: all the SSA values of one method that the source calls by one
/// name, or one value alone.
#[derive(Clone, Copy)]
pub struct Variable<'a> {
    pub(super) points_to: PointsTo<'a>,
    method: ReachableMethod<'a>,
    position: usize,
    /// If it is in one context.
    instance: Option<InstanceId>,
}

compared!(Variable);

pub(super) struct Declared {
    pub name: String,
    pub values: Vec<Var>,
    pub is_temporary: bool,
    /// It is one value, and is not listed among the method's variables. These come last, in order.
    is_single: bool,
    /// Of the first instruction that computes it.
    offset: Option<u32>,
}

pub(super) fn declared_in(points_to: PointsTo, method: MethodId) -> Vec<Declared> {
    let program = points_to.program();
    let body = program.body_with_names(method).ok().flatten();
    let def_use = body.as_deref().map(DefUse::new);
    let parameters: Vec<_> = program.parameter_types(method).map(|ty| ty.kind()).collect();
    let count = body.as_ref().map_or(parameters.len(), |body| body.value_count());
    let kind =
        |value| body.as_ref().map_or_else(|| parameters[Value::index(value)], |it| it.kind(value));
    let (mut all, mut by_name) = (Vec::<Declared>::new(), FxHashMap::default());
    let mut singles = Vec::new();
    for value in (0..count).map(Value::at).filter(|value| kind(*value) == Kind::Reference) {
        let names = body.iter().flat_map(|body| body.names(value));
        let mut names: Vec<_> = names.map(|name| program.text(name).to_owned()).collect();
        names.sort();
        let is_temporary = names.is_empty() && value.index() >= parameters.len();
        if names.is_empty() {
            let is_receiver = value.0 == 0 && !program.method(method).is_static();
            names.push(if is_receiver { "this".to_owned() } else { format!("v{}", value.0) });
        }
        let offset = def_use.as_ref().and_then(|it| Some(it.defining_instruction(value)?.offset));
        let (name, values) = (names[0].clone(), vec![value.into()]);
        singles.push(Declared { name, values, is_temporary, is_single: true, offset });
        for name in names {
            let position = *by_name.entry((name.clone(), is_temporary)).or_insert(all.len());
            if position == all.len() {
                all.push(Declared {
                    name,
                    values: Vec::new(),
                    is_temporary,
                    is_single: false,
                    offset,
                });
            }
            all[position].values.push(value.into());
        }
    }
    all.sort_by_key(|declared| declared.is_temporary);
    let result = program.signature(program.method(method).descriptor).result;
    if result.is_some_and(|ty| ty.is_reference()) {
        let values = Vec::from_iter(points_to.solution().returned(method));
        all.push(Declared {
            name: "return".to_owned(),
            values,
            is_temporary: false,
            is_single: false,
            offset: None,
        });
    }
    all.extend(singles);
    all
}

impl<'a> Variable<'a> {
    pub(super) fn all_of(
        points_to: PointsTo<'a>,
        method: ReachableMethod<'a>,
        instance: Option<InstanceId>,
    ) -> Vec<Self> {
        let positions = 0..points_to.declared(method).partition_point(|it| !it.is_single);
        positions.map(|position| Self { points_to, method, position, instance }).collect()
    }

    pub(super) fn of_value(
        points_to: PointsTo<'a>,
        method: ReachableMethod<'a>,
        value: Var,
    ) -> Option<Self> {
        let all = points_to.declared(method);
        let position = all.partition_point(|it| !it.is_single || it.values[0] < value);
        (all.get(position)?.values == [value]).then_some(Self {
            points_to,
            method,
            position,
            instance: None,
        })
    }

    /// The method that it belongs to.
    pub fn method(self) -> ReachableMethod<'a> {
        self.method
    }

    /// Its name in the source, `this` or `return`; else its value as a [listing](crate::Listing)
    /// writes it, such as `v7`.
    pub fn name(self) -> &'a str {
        &self.declared().name
    }

    /// Whether it is a value with no name in the source, and not a parameter. Without debug data,
    /// all locals are.
    pub fn is_temporary(self) -> bool {
        self.declared().is_temporary
    }

    /// The line of the instruction that computes its first value, if there is one.
    pub fn line(self) -> Option<u32> {
        self.points_to.place(self.points_to.id_of(self.method), self.declared().offset).line()
    }

    /// `None` if it stands for all the contexts of its method.
    pub fn context(self) -> Option<Context<'a>> {
        Some(Node::new(self.points_to, self.instance?).context())
    }

    /// One variable for each context that it stands for.
    pub fn in_contexts(self) -> Vec<Self> {
        let nodes = Node::listed(self.points_to, self.instances().iter().copied());
        nodes.into_iter().map(|node| Self { instance: Some(node.instance), ..self }).collect()
    }

    /// The variable that stands for it in all contexts.
    pub fn without_context(self) -> Self {
        Self { instance: None, ..self }
    }

    /// What it may point to.
    pub fn objects(self) -> Vec<Object<'a>> {
        Object::listed(self.points_to, self.ids(), self.instance.is_some())
    }

    /// Whether the two may point to the same object.
    pub fn may_alias(self, other: impl Into<Location<'a>>) -> bool {
        Location::from(self).may_alias(other)
    }

    /// A shortest chain of assignments that brings an object here, from where it is made. It is
    /// empty if the variable does not point to the object.
    pub fn why(self, object: Object<'a>) -> Vec<Assignment<'a>> {
        let (solution, values) = (self.points_to.solution(), &self.declared().values);
        let chain = object
            .in_contexts()
            .into_iter()
            .find_map(|copy| solution.derivation(self.instances(), values, copy.copies()[0]));
        Assignment::shown(self.points_to, &chain.unwrap_or_default())
    }

    pub(super) fn ids(self) -> Vec<ObjectId> {
        self.points_to.solution().points_to(self.instances(), &self.declared().values)
    }

    pub(super) fn holds(self, objects: &[ObjectId]) -> bool {
        let (solution, values) = (self.points_to.solution(), &self.declared().values);
        let in_instance = |it| values.iter().any(|var| solution.variable_holds(it, *var, objects));
        self.instances().iter().copied().any(in_instance)
    }

    fn instances(&self) -> &[InstanceId] {
        match &self.instance {
            Some(instance) => std::slice::from_ref(instance),
            None => self.points_to.solution().instances_of(self.points_to.id_of(self.method)),
        }
    }

    fn declared(self) -> &'a Declared {
        &self.points_to.declared(self.method)[self.position]
    }

    fn identity(&self) -> (u32, usize, Option<InstanceId>) {
        (self.method.index.0, self.position, self.instance)
    }

    fn order(&self) -> (u32, usize, Option<Context<'a>>) {
        (self.method.index.0, self.position, self.context())
    }
}

impl fmt::Display for Variable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}", Escaped(self.name()), self.method.brief())?;
        self.context().map_or(Ok(()), |context| write!(f, " in {context}"))
    }
}
