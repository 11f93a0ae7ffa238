//! What `0cfa` and `0-1cfa` mean, as Datalog rules in the manner of Doop (Bravenboer and
//! Smaragdakis 2009).
//!
//! To add contexts, pair one with each variable, stage, site and object: only the rules for `new`
//! and for the two kinds of call choose one.

// The lint concerns the code that `ascent_run!` expands to.
#![allow(clippy::just_underscores_and_digits)]

use std::collections::HashMap;

use ascent::ascent_run;
use wala_ir::ssa::Value;
use wala_ir::{FieldId, MethodId, Program, TypeId};
use wala_pointsto::{Object, Origin};

use crate::facts::{Allocation, AllocationId, Facts, Message, Site, Stage, Variable};

/// Which allocations one abstract object stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Heap {
    ByClass,
    BySite,
}

/// A position in [`Answer::objects`].
pub type ObjectId = usize;

pub struct Answer {
    pub objects: Vec<Object>,
    pub reachable: Vec<MethodId>,
    pub edges: Vec<(Site, MethodId)>,
    pub points_to: Vec<(Variable, ObjectId)>,
    pub may_fail_casts: usize,
}

pub fn solve(program: &Program, facts: &Facts, entry: MethodId, heap: Heap) -> Answer {
    let (objects, object_of) = abstract_objects(facts, heap);
    let is = |object: &ObjectId, ty| program.subtype(objects[*object].ty, ty).is_possible();
    let may_hold = |array: &ObjectId, element: &ObjectId| {
        !matches!(objects[*array].origin, Origin::Site { is_empty: true, .. })
            && program.element_type(objects[*array].ty).is_some_and(|ty| is(element, ty))
    };
    let catches = |class: &Option<TypeId>, object| class.is_none_or(|class| is(&object, class));

    let fixpoint = ascent_run! {
        relation new(Variable, AllocationId) = facts.new.clone();
        relation nested(AllocationId, AllocationId) = facts.nested.clone();
        relation flows(Variable, Variable) = facts.phi.clone();
        relation cast(Variable, Variable, TypeId, Site) = facts.cast.clone();
        relation get_field(Variable, Variable, FieldId) = facts.get_field.clone();
        relation put_field(Variable, FieldId, Variable) = facts.put_field.clone();
        relation get_static(Variable, FieldId) = facts.get_static.clone();
        relation put_static(FieldId, Variable) = facts.put_static.clone();
        relation get_element(Variable, Variable) = facts.get_element.clone();
        relation put_element(Variable, Variable) = facts.put_element.clone();
        relation static_call(Site, MethodId) = facts.static_call.clone();
        relation instance_call(Site, Variable, Message) = facts.instance_call.clone();
        relation argument(Site, Value, Variable) = facts.argument.clone();
        relation result(Variable, Site) = facts.result.clone();
        relation returns(MethodId, Variable) = facts.returns.clone();
        relation throws(Stage, Variable) = facts.throws.clone();
        relation call_stage(Stage, Site) = facts.call_stage.clone();
        relation handler(Stage, Option<TypeId>, Variable, Stage) = facts.handler.clone();

        relation reachable(MethodId) = vec![(entry,)];
        relation edge(Site, MethodId);
        relation points_to(Variable, ObjectId);
        relation field(ObjectId, FieldId, ObjectId);
        relation global(FieldId, ObjectId);
        relation element(ObjectId, ObjectId);
        relation raised(Stage, ObjectId);
        relation may_fail(Site);
        relation reads_field(Variable, ObjectId, FieldId);
        relation writes_field(ObjectId, FieldId, Variable);
        relation reads_element(Variable, ObjectId);
        relation writes_element(ObjectId, Variable);
        relation rethrows(Stage, Stage);

        points_to(*to, object_of[*made]) <-- new(to, made), reachable(to.0);
        element(object_of[*outer], object_of[*inner]) <--
            nested(outer, inner),
            reachable(facts.allocations[*outer].site.0),
            if may_hold(&object_of[*outer], &object_of[*inner]);
        points_to(*to, *object) <-- flows(to, from), points_to(from, object);

        points_to(*to, *object) <-- cast(to, from, ty, _), points_to(from, object), if is(object, *ty);
        may_fail(*site) <-- cast(_, from, ty, site), points_to(from, object), if !is(object, *ty);

        reads_field(*to, *base, *name) <-- get_field(to, from, name), points_to(from, base);
        writes_field(*base, *name, *from) <-- put_field(to, name, from), points_to(to, base);
        points_to(*to, *object) <-- reads_field(to, base, name), field(base, name, object);
        field(*base, *name, *object) <-- writes_field(base, name, from), points_to(from, object);

        points_to(*to, *object) <-- get_static(to, name), global(name, object), reachable(to.0);
        global(*name, *object) <-- put_static(name, from), points_to(from, object);

        reads_element(*to, *array) <-- get_element(to, from), points_to(from, array);
        writes_element(*array, *from) <-- put_element(to, from), points_to(to, array);
        points_to(*to, *object) <-- reads_element(to, array), element(array, object);
        element(*array, *object) <--
            writes_element(array, from), points_to(from, object), if may_hold(array, object);

        edge(*site, *callee) <-- static_call(site, callee), reachable(site.0);
        edge(*site, callee), points_to((callee, Value(0)), *object) <--
            instance_call(site, receiver, message),
            points_to(receiver, object),
            if let Some(callee) = message.target(program, objects[*object].ty);
        reachable(*callee) <-- edge(_, callee);
        flows((*callee, *parameter), *from) <-- edge(site, callee), argument(site, parameter, from);
        flows(*to, *from) <-- edge(site, callee), result(to, site), returns(callee, from);

        raised(*stage, *object) <-- throws(stage, from), points_to(from, object);
        rethrows(*stage, (*callee, None)) <-- edge(site, callee), call_stage(stage, site);
        raised(*stage, *object) <-- rethrows(stage, exit), raised(exit, object);
        points_to(*to, *object) <--
            handler(stage, class, to, _), raised(stage, object), if catches(class, *object);
        raised(*next, *object) <--
            handler(stage, class, _, next), raised(stage, object), if !catches(class, *object);
    };
    Answer {
        reachable: fixpoint.reachable.iter().map(|row| row.0).collect(),
        edges: fixpoint.edge,
        points_to: fixpoint.points_to,
        may_fail_casts: fixpoint.may_fail.len(),
        objects,
    }
}

/// The distinct objects, and the one for each allocation.
fn abstract_objects(facts: &Facts, heap: Heap) -> (Vec<Object>, Vec<ObjectId>) {
    let (mut objects, mut ids) = (Vec::new(), HashMap::new());
    let object_of = facts.allocations.iter().map(|&Allocation { site, ty, is_empty }| {
        let origin = match heap {
            Heap::ByClass => Origin::Anywhere,
            Heap::BySite => Origin::Site { method: Some(site.0), offset: site.1, is_empty },
        };
        *ids.entry(Object { ty, origin }).or_insert_with_key(|object| {
            objects.push(*object);
            objects.len() - 1
        })
    });
    let object_of = object_of.collect();
    (objects, object_of)
}
