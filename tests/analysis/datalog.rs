//! What the points-to algorithms mean, as Datalog rules in the manner of Doop (Bravenboer and
//! Smaragdakis 2009). Only the rules for `new` and for the two kinds of call choose a context.

// The lint concerns the code that `ascent_run!` expands to.
#![allow(clippy::just_underscores_and_digits)]

use std::collections::HashMap;

use ascent::ascent_run;
use wala_callgraph::Literal;
use wala_ir::ssa::Value;
use wala_ir::{FieldId, MethodId, Program, TypeId};
use wala_pointsto::{Object, Origin, Step};

use crate::chooser::{Chooser, Context, Policy};
use crate::facts::{Allocation, AllocationId, Facts, Message, Site, Stage, Variable};

/// Which allocations one abstract object stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Heap {
    ByClass,
    BySite,
    /// By site, but for exceptions. Those go by class, and travel without contexts.
    MergingExceptions,
}

/// A position in [`Answer::objects`].
pub type ObjectId = usize;
/// An object in a context.
pub type Thing = (ObjectId, Context);

pub struct Answer {
    pub objects: Vec<Object>,
    /// The steps of each [`Context`], the most recent first.
    pub contexts: Vec<Vec<Step>>,
    pub reachable: Vec<(MethodId, Context)>,
    pub edges: Vec<(Site, Context, MethodId, Context)>,
    pub points_to: Vec<(Variable, Context, Thing)>,
    pub fields: Vec<(Thing, FieldId, Thing)>,
    pub elements: Vec<(Thing, Thing)>,
    pub globals: Vec<(FieldId, Thing)>,
    pub may_fail_casts: Vec<Site>,
}

pub fn solve(
    program: &Program,
    facts: &Facts,
    entry: MethodId,
    heap: Heap,
    policy: &Policy,
) -> Answer {
    let (objects, object_of) = abstract_objects(program, facts, heap);
    let pools = heap != Heap::BySite;
    // All `Class` literals have the same fields.
    let is_literal = |object: &Object| matches!(object.origin, Origin::Literal(_));
    let first_literal = objects.iter().position(is_literal);
    let holder =
        |it: &Thing| (first_literal.filter(|_| is_literal(&objects[it.0])).unwrap_or(it.0), it.1);
    let choose = Chooser::new(program, policy);
    let is = |thing: &Thing, ty| program.subtype(objects[thing.0].ty, ty).is_possible();
    let may_hold = |array: &Thing, element: &Thing| {
        !matches!(objects[array.0].origin, Origin::Site { is_empty: true, .. })
            && program.element_type(objects[array.0].ty).is_some_and(|ty| is(element, ty))
    };
    let catches = |class: &Option<TypeId>, thing| class.is_none_or(|class| is(&thing, class));
    let made = |allocation: &AllocationId, context: &Context| {
        (object_of[*allocation], choose.of_object(objects[object_of[*allocation]], *context))
    };

    let fixpoint = ascent_run! {
        relation new(MethodId, Variable, AllocationId) =
            by_method(&facts.new, |row| (row.0.0, row.0, row.1));
        relation nested(MethodId, AllocationId, AllocationId) =
            by_method(&facts.nested, |row| (facts.allocations[row.0].site.0, row.0, row.1));
        relation phi(Variable, Variable) = facts.phi.clone();
        relation cast(Variable, Variable, TypeId, Site) = facts.cast.clone();
        relation get_field(Variable, Variable, FieldId) = facts.get_field.clone();
        relation put_field(Variable, FieldId, Variable) = facts.put_field.clone();
        relation get_static(MethodId, Variable, FieldId) =
            by_method(&facts.get_static, |row| (row.0.0, row.0, row.1));
        relation put_static(FieldId, Variable) = facts.put_static.clone();
        relation get_element(Variable, Variable) = facts.get_element.clone();
        relation put_element(Variable, Variable) = facts.put_element.clone();
        relation static_call(MethodId, Site, MethodId) =
            by_method(&facts.static_call, |row| (row.0.0, row.0, row.1));
        relation instance_call(Site, Variable, Message) = facts.instance_call.clone();
        relation argument(Site, Value, Variable) = facts.argument.clone();
        relation result(Variable, Site) = facts.result.clone();
        relation returns(MethodId, Variable) = facts.returns.clone();
        relation throws(Stage, Variable) = facts.throws.clone();
        relation call_stage(Stage, Site) = facts.call_stage.clone();
        relation handler(Stage, Option<TypeId>, Variable, Stage) = facts.handler.clone();

        relation reachable(MethodId, Context) =
            vec![(entry, choose.at_call(None, 0, Context::EMPTY, entry))];
        relation edge(Site, Context, MethodId, Context);
        relation points_to(Variable, Context, Thing);
        relation flows(Variable, Context, Variable, Context);
        relation field(Thing, FieldId, Thing);
        relation global(FieldId, Thing);
        relation element(Thing, Thing);
        relation raised(Stage, Context, Thing);
        relation may_fail(Site);
        relation reads_global(Variable, Context, FieldId);
        relation reads_field(Variable, Context, Thing, FieldId);
        relation writes_field(Thing, FieldId, Variable, Context);
        relation reads_element(Variable, Context, Thing);
        relation writes_element(Thing, Variable, Context);
        relation rethrows(Stage, Context, Stage, Context);
        relation calls(Site, MethodId);
        relation leaves(MethodId, Thing);
        relation pooled(MethodId, Stage, Thing);

        points_to(*to, *c, made(site, c)) <-- new(method, to, site), reachable(method, c);
        element(made(outer, c), made(inner, c)) <--
            nested(method, outer, inner),
            reachable(method, c),
            if may_hold(&made(outer, c), &made(inner, c));
        points_to(*to, *c, *it) <-- phi(to, from), points_to(from, c, it);
        points_to(*to, *c, *it) <-- flows(to, c, from, d), points_to(from, d, it);

        points_to(*to, *c, *it) <-- cast(to, from, ty, _), points_to(from, c, it), if is(it, *ty);
        may_fail(*site) <-- cast(_, from, ty, site), points_to(from, _, it), if !is(it, *ty);

        reads_field(*to, *c, holder(base), *name) <--
            get_field(to, from, name), points_to(from, c, base);
        writes_field(holder(base), *name, *from, *c) <--
            put_field(to, name, from), points_to(to, c, base);
        points_to(*to, *c, *it) <-- reads_field(to, c, base, name), field(base, name, it);
        field(*base, *name, *it) <-- writes_field(base, name, from, c), points_to(from, c, it);

        reads_global(*to, *c, *name) <-- get_static(method, to, name), reachable(method, c);
        points_to(*to, *c, *it) <-- reads_global(to, c, name), global(name, it);
        global(*name, *it) <-- put_static(name, from), points_to(from, _, it);

        reads_element(*to, *c, *array) <-- get_element(to, from), points_to(from, c, array);
        writes_element(*array, *from, *c) <-- put_element(to, from), points_to(to, c, array);
        points_to(*to, *c, *it) <-- reads_element(to, c, array), element(array, it);
        element(*array, *it) <--
            writes_element(array, from, c), points_to(from, c, it), if may_hold(array, it);

        edge(*site, *c, *callee, choose.at_call(Some(site.0), site.1, *c, *callee)) <--
            static_call(method, site, callee), reachable(method, c);
        edge(*site, *c, callee, d), points_to((callee, Value(0)), d, *it) <--
            instance_call(site, receiver, message),
            points_to(receiver, c, it),
            if let Some(callee) = message.target(program, objects[it.0].ty),
            let d = choose.on_receiver(*site, *c, objects[it.0], it.1, callee);
        reachable(*callee, *d) <-- edge(_, _, callee, d);
        flows((*callee, *parameter), *d, *from, *c) <--
            edge(site, c, callee, d), argument(site, parameter, from);
        flows(*to, *c, *from, *d) <--
            edge(site, c, callee, d), result(to, site), returns(callee, from);

        raised(*stage, *c, *it) <-- throws(stage, from), points_to(from, c, it);
        rethrows(*stage, *c, (*callee, None), *d) <--
            edge(site, c, callee, d), call_stage(stage, site), if !pools;
        calls(*site, *callee) <-- edge(site, _, callee, _), if pools;
        leaves(stage.0, *it) <-- raised(stage, _, it), if pools && stage.1.is_none();
        pooled(stage.0, *stage, *it) <--
            calls(site, callee), call_stage(stage, site), leaves(callee, it);
        raised(*stage, *c, *it) <-- pooled(method, stage, it), reachable(method, c);
        raised(*stage, *c, *it) <-- rethrows(stage, c, exit, d), raised(exit, d, it);
        points_to(*to, *c, *it) <--
            handler(stage, class, to, _), raised(stage, c, it), if catches(class, *it);
        raised(*next, *c, *it) <--
            handler(stage, class, _, next), raised(stage, c, it), if !catches(class, *it);
    };
    Answer {
        reachable: fixpoint.reachable,
        edges: fixpoint.edge,
        points_to: fixpoint.points_to,
        fields: fixpoint.field,
        elements: fixpoint.element,
        globals: fixpoint.global,
        may_fail_casts: fixpoint.may_fail.into_iter().map(|row| row.0).collect(),
        contexts: choose.lists(),
        objects,
    }
}

/// A relation with its method as a column of its own, which a rule can join on.
fn by_method<A, B>(rows: &[A], widen: impl Fn(&A) -> B) -> Vec<B> {
    rows.iter().map(widen).collect()
}

/// The distinct objects, and the one for each allocation.
fn abstract_objects(program: &Program, facts: &Facts, heap: Heap) -> (Vec<Object>, Vec<ObjectId>) {
    let (mut objects, mut ids) = (Vec::new(), HashMap::new());
    let object_of = facts.allocations.iter().map(|&Allocation { site, ty, is_empty, literal }| {
        let is_exception = program.subtype(ty, TypeId::THROWABLE).is_possible();
        let origin = match (heap, literal) {
            (_, Some(class)) => Origin::Literal(Literal::Class(class)),
            (Heap::ByClass, _) => Origin::Anywhere,
            (Heap::MergingExceptions, _) if is_exception => Origin::Anywhere,
            _ => Origin::Site { method: Some(site.0), offset: site.1, is_empty },
        };
        *ids.entry(Object { ty, origin }).or_insert_with_key(|object| {
            objects.push(*object);
            objects.len() - 1
        })
    });
    let object_of = object_of.collect();
    (objects, object_of)
}
