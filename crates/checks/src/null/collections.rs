//! Library summaries of Java's collections: what comes out of one is what was put in.
//!
//! Points-to merges the iterators and views of all collections, so one is traced back to the call that
//! made it. The collection itself is then told by its allocation site.

use serde::Deserialize;
use wala_callgraph::{CallSite, EdgeKind, MethodIndex, Var};
use wala_ir::ssa::Value;
use wala_ir::{Access, Descriptor, MethodRef, Program, Role, Symbol, TypeId};
use wala_pointsto::ObjectId;

use super::Verifier;
use super::claims::{Claim, Suffix};
use super::heap::Objects;
use super::interner::Memo;
use super::library::{FACTS, matching};
use super::procedure::{Action, Call, Definition, Procedure};
use super::proofs::Prover;
use super::solver::{Need, Proof};
use super::trail::Trail;

/// `data/null.toml` says what each list means.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Summaries {
    classes: Vec<String>,
    reject_null: Vec<String>,
    empty: Vec<String>,
    give_value: Vec<String>,
    give_value_of_stack: Vec<String>,
    same_items: Vec<String>,
    view_keys: Vec<String>,
    wrap: Vec<String>,
    add: Vec<String>,
    add_all: Vec<String>,
    add_nothing: Vec<String>,
    clear_values: Vec<String>,
    add_through_views: Vec<String>,
}

/// Which items of a collection, a view or an iterator are meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Items {
    are_keys: bool,
    /// They are in the entries that it gives.
    are_in_entries: bool,
    pub suffix: Suffix,
}

#[derive(Default)]
pub(super) struct Collections {
    changes: Memo<TypeId, Vec<Change>>,
    /// The sites outside the JDK that add through a view, each with its target.
    through_views: Memo<(), Vec<(u32, MethodIndex)>>,
}

/// A call from outside a class that may add to one of its objects.
struct Change {
    site: u32,
    callee: MethodIndex,
    receivers: Objects,
}

fn is_among(list: &[String], program: &Program, name: Symbol, descriptor: Descriptor) -> bool {
    let (name, descriptor) = (program.text(name), program.descriptor_text(descriptor));
    list.iter()
        .filter_map(|it| it.strip_prefix(name))
        .any(|it| it.starts_with('(') && descriptor.starts_with(it))
}

fn fails() -> Proof {
    vec![Need::never(Trail::default())]
}

impl Summaries {
    /// Of the methods that they stand for.
    pub fn patterns(&self) -> Vec<String> {
        let classes = self.classes.iter().map(|it| it.replace('/', "."));
        classes.flat_map(|it| [format!("{it}.*"), format!("{it}$*")]).collect()
    }
}

impl Prover<'_, '_> {
    /// That a call gives no null, if it takes an item from a collection.
    pub fn item(&self, procedure: &Procedure, call: &Call, suffix: Suffix) -> Option<Need> {
        let (program, known) = (self.verifier.code.program, &FACTS.collections);
        let is = |list, call: &Call| {
            call.has_receiver && is_among(list, program, call.method.name, call.method.descriptor)
        };
        let mut value = call.first?;
        let mut items = Items { are_keys: false, are_in_entries: false, suffix };
        match (program.internal_name(call.method.class), program.text(call.method.name)) {
            ("java/util/Map$Entry", name @ ("getKey" | "getValue")) => {
                let Action::Call(taking) = procedure.defining_action(procedure.uncast(value))?
                else {
                    return None;
                };
                value = taking.first.filter(|_| is(&known.give_value, taking))?;
                items = Items { are_keys: name == "getKey", are_in_entries: true, suffix };
            }
            ("java/util/Stack", _) if is(&known.give_value_of_stack, call) => {}
            _ if is(&known.give_value, call) => {}
            _ => return None,
        }
        Some(self.need(Claim::Items { method: procedure.method, value, items }))
    }

    pub fn items(&self, procedure: &Procedure, value: Value, items: Items) -> Proof {
        let (code, heap, known) = (&self.verifier.code, &self.verifier.heap, &FACTS.collections);
        let of = |method, value, items| self.need(Claim::Items { method, value, items });
        let own = |value, items| vec![of(procedure.method, value, items)];
        if let Definition::Phi(block, position) = procedure.definition(procedure.uncast(value)) {
            let operands = procedure.body.block(block).phis[position as usize].operands.iter();
            return operands.flat_map(|it| own(*it, items)).collect();
        }
        match procedure.defining_action(procedure.uncast(value)) {
            Some(Action::Null) => return Vec::new(),
            Some(Action::Call(call)) if !call.targets.is_empty() && call.is_plain => {
                if call
                    .targets
                    .iter()
                    .all(|it| code.is_entered(*it) && code.graph.role(*it) != Role::Jdk)
                    && let Some(callees) = call
                        .targets
                        .iter()
                        .map(|it| code.procedure(*it))
                        .collect::<Option<Vec<_>>>()
                {
                    let returned = callees.into_iter().flat_map(|callee| {
                        callee
                            .returns()
                            .filter_map(move |(_, it)| Some(of(callee.method, it?, items)))
                    });
                    return returned.collect();
                }
                let MethodRef { class, name, descriptor } = call.method;
                let is = |list| is_among(list, code.program, name, descriptor);
                let is_plain = !items.are_keys && !items.are_in_entries;
                let traced = match call.has_receiver {
                    false if code.program.internal_name(class) != "java/util/Collections" => None,
                    false => is(&known.wrap).then_some(items),
                    true if is(&known.same_items) => Some(items),
                    true if is_plain && is(&known.view_keys) => {
                        Some(Items { are_keys: true, ..items })
                    }
                    true => (items.are_in_entries && code.program.text(name) == "entrySet")
                        .then_some(Items { are_in_entries: false, ..items }),
                };
                if let Some((first, items)) = call.first.zip(traced) {
                    return own(first, items);
                }
            }
            _ => {}
        }
        let objects = heap.of_value(code, procedure.method, value);
        if objects == Objects::UNKNOWN || items.are_in_entries {
            return fails();
        }
        self.all_contents(objects, items)
    }

    fn all_contents(&self, objects: Objects, items: Items) -> Proof {
        let (code, heap, known) = (&self.verifier.code, &self.verifier.heap, &FACTS.collections);
        let is_in = |list: &[String], object: &ObjectId| {
            let name = code.program.internal_name(heap.solution.object(*object).ty);
            list.iter().any(|it| it == name)
        };
        if !heap
            .members(objects)
            .iter()
            .all(|it| is_in(&known.classes, it) || is_in(&known.empty, it))
        {
            return fails();
        }
        let objects =
            heap.ordered(code, objects).into_iter().filter(|it| is_in(&known.classes, it));
        objects.map(|object| self.need(Claim::Contents { object, items })).collect()
    }

    /// That all which is added to one collection is not null.
    pub fn contents(&self, object: ObjectId, items: Items) -> Proof {
        let (verifier, known) = (self.verifier, &FACTS.collections);
        let (code, heap, program) = (&verifier.code, &verifier.heap, verifier.code.program);
        let made = heap.solution.object(object);
        let is_new = verifier.site_of(made).is_some_and(|(procedure, offset)| {
            procedure.at_offset(offset).any(|(_, it)| matches!(it.action, Action::New(_)))
        });
        if !is_new || verifier.is_handed_out(made) {
            return fails();
        }
        let is_sure = items.suffix.is_none()
            && known.reject_null.iter().any(|it| it == program.internal_name(made.ty));
        // An iterator does not tell whose it is.
        let inner = format!("{}$", program.type_name(made.ty));
        let mut clearing = known.clear_values.iter().filter(|it| it.starts_with(&inner));
        if !items.are_keys && clearing.any(|it| matching(code.graph, it).next().is_some()) {
            return fails();
        }
        let mut proof = Proof::new();
        for &Change { site, callee, receivers } in verifier.changes(made.ty) {
            let holds = |it: &_| heap.solution.variable_holds(*it, Var(0), &[object]);
            let is_on_it = match receivers {
                Objects::UNKNOWN => heap.solution.instances_of(code.id(callee)).iter().any(holds),
                _ => heap.members(receivers).binary_search(&object).is_ok(),
            };
            let declared = program.method(code.id(callee));
            let is = |list| is_among(list, program, declared.name, declared.descriptor);
            let parameters =
                Vec::from_iter((0..).map(Value).zip(program.parameter_types(code.id(callee))));
            let mut added =
                parameters[1..].iter().filter(|it| it.1 == TypeId::OBJECT).map(|it| it.0);
            let added = if items.are_keys { added.next() } else { added.next_back() };
            match added {
                _ if !is_on_it => {}
                _ if is(&known.add_nothing) && (items.are_keys || items.suffix.is_some()) => {}
                _ if is_sure && (is(&known.add) || is(&known.add_all)) => {}
                Some(parameter) if is(&known.add) => {
                    proof.push(self.need(Claim::Passed {
                        site,
                        callee,
                        parameter,
                        suffix: items.suffix,
                    }));
                }
                _ if is(&known.add_all) => {
                    proof.extend(self.each_call(site, callee, |caller, _, call| {
                        let value = call.arguments[call.arguments.len() - 1];
                        vec![self.need(Claim::Items { method: caller.method, value, items })]
                    }))
                }
                _ => return fails(),
            }
        }
        if !items.are_keys && !is_sure {
            let is_map =
                program.subtype(made.ty, program.type_named("java/util/Map")).is_possible();
            let fits = |it: &&(u32, MethodIndex)| {
                is_map == (program.text(program.method(code.id(it.1)).name) == "setValue")
            };
            proof.extend(verifier.through_views().iter().filter(fits).map(|&(site, callee)| {
                self.need(Claim::Passed { site, callee, parameter: Value(1), suffix: items.suffix })
            }));
        }
        proof
    }
}

impl Verifier<'_> {
    fn through_views(&self) -> &[(u32, MethodIndex)] {
        self.collections.through_views.get((), || {
            let (code, graph) = (&self.code, self.code.graph);
            let callees =
                FACTS.collections.add_through_views.iter().flat_map(|it| matching(graph, it));
            let callees =
                callees.filter(|it| graph.method(*it).name.contains("(Ljava/lang/Object;)"));
            let sites = callees
                .flat_map(|callee| code.sites_to(callee).iter().map(move |it| (*it, callee)));
            sites.filter(|it| graph.role(graph.sites[it.0 as usize].caller) != Role::Jdk).collect()
        })
    }

    fn changes(&self, class: TypeId) -> &[Change] {
        self.collections.changes.get(class, || {
            let (code, program, known) = (&self.code, self.code.program, &FACTS.collections);
            let types = Vec::from_iter(
                program.class(class).into_iter().flat_map(|it| program.supertypes(it)),
            );
            let clearing =
                Vec::from_iter(known.clear_values.iter().flat_map(|it| matching(code.graph, it)));
            let may_add = |callee: &MethodIndex| {
                let declared = program.method(code.id(*callee));
                let is = |list| is_among(list, program, declared.name, declared.descriptor);
                let is_reading = is(&known.add_nothing)
                    || is(&known.same_items)
                    || is(&known.view_keys)
                    || is(&known.give_value) && !is(&known.add);
                declared.access.contains(Access::PUBLIC)
                    && !declared.is_static()
                    && declared.class != TypeId::OBJECT
                    && (!is_reading || clearing.contains(callee))
            };
            let methods =
                types.iter().filter_map(|it| program.class(*it)).flat_map(|it| it.methods());
            let mut callees =
                Vec::from_iter(methods.filter_map(|it| code.index(it)).filter(may_add));
            callees.sort_unstable();
            let mut changes = Vec::new();
            for callee in callees {
                for &site in code.sites_to(callee) {
                    let at = &code.graph.sites[site as usize];
                    let (caller, receiver) =
                        (program.method(code.id(at.caller)), self.receiver(at));
                    // What a method does to its own object is part of its summary.
                    if receiver != Some(Value(0))
                        || caller.is_static()
                        || !types.contains(&caller.class)
                    {
                        let receivers = receiver.map(|it| self.heap.of_value(code, at.caller, it));
                        if receivers != Some(Objects::UNKNOWN) {
                            changes.push(Change {
                                site,
                                callee,
                                receivers: receivers.unwrap_or(Objects::UNKNOWN),
                            });
                        }
                    }
                }
            }
            changes
        })
    }

    /// `None` unless an instruction makes the call.
    fn receiver(&self, site: &CallSite) -> Option<Value> {
        let (solution, id) = (self.heap.solution, self.code.id(site.caller));
        let summary = solution.part(*solution.instances_of(id).first()?).summary();
        let is_own = |it: &&wala_callgraph::Call| it.offset == site.offset && it.kind == site.kind;
        let mut receivers =
            summary.calls.iter().filter(is_own).filter_map(|it| *it.arguments.first()?);
        let is_instruction = site.kind == EdgeKind::Direct
            || self.code.is_lambda(self.code.program.method(id).class);
        let only = receivers.next().filter(|_| is_instruction && receivers.next().is_none())?;
        Some(Value(only.0))
    }
}
