//! A procedure in one context of the points-to analysis: its calls' targets and its accesses' objects.

use std::sync::Arc;

use wala_callgraph::{Global, MethodIndex, Slot, Statement};
use wala_ifds::Adjacency;
use wala_ir::{Role, Symbol};
use wala_pointsto::{Effect, InstanceId, ObjectId, ObjectSet, Part};

use super::graph::Graph;
use super::heap::{Location, Touch};
use super::procedure::{Access, NodeId, Printed, Procedure, Targets};

pub(super) struct Frame {
    pub method: MethodIndex,
    /// For each call of the procedure, sorted.
    pub targets: Adjacency<InstanceId>,
    /// Sorted by node.
    pub touches: Vec<Touch>,
}

/// Where the text of some objects comes from.
pub(super) struct Printers {
    /// Their `toString` methods.
    methods: Vec<InstanceId>,
    builders: ObjectSet,
}

impl Frame {
    pub fn new(graph: &Graph, instance: InstanceId, method: MethodIndex) -> Self {
        let (procedure, own) = (graph.procedure(method), graph.solution.part(instance));
        let (mut links, mut accesses, mut touches) = (Vec::new(), Vec::new(), Vec::new());
        // Objects that the analysis does not know, such as those of a missing class, count as one.
        let may_be_unknown = graph.subject.graph.role(method) != Role::Jdk;
        let mut touch = |part: Part, &Access { node, effect, location, base }: &Access| {
            let objects = base.map_or_else(ObjectSet::empty, |base| part.objects(base));
            let is_unknown = may_be_unknown && location != Location::Text;
            if base.is_none() || !objects.is_empty() || is_unknown {
                touches.push(Touch { node, effect, location, objects });
            }
        };
        procedure.accesses.iter().for_each(|access| touch(own, access));
        for (position, part) in graph.solution.parts(instance).enumerate() {
            if !procedure.is_opaque {
                let is_code = position == 0 && procedure.has_code;
                link(graph, procedure, part, is_code, &mut links);
                add_modelled(graph, procedure, part, is_code, &mut accesses);
                accesses.drain(..).for_each(|access| touch(part, &access));
            }
        }
        for printed in &procedure.printed {
            let Printers { methods, builders } = &*printers(graph, own, printed);
            links.extend(methods.iter().map(|it| (printed.call, *it)));
            if !builders.is_empty() {
                let node = procedure.calls[printed.call as usize].node(NodeId::parameter(0));
                let (effect, location) = (Effect::Read, Location::Text);
                touches.push(Touch { node, effect, location, objects: builders.clone() });
            }
        }
        links.sort_unstable();
        links.dedup();
        touches.sort_by_key(|touch| touch.node);
        Self { method, targets: Adjacency::new(procedure.calls.len(), &links), touches }
    }

    pub fn touches_of(&self, node: NodeId) -> impl Iterator<Item = &Touch> {
        let rest = &self.touches[self.touches.partition_point(|it| it.node < node)..];
        rest.iter().take_while(move |it| it.node == node)
    }
}

/// Adds each call of the procedure with each target that a part gives it.
fn link(
    graph: &Graph,
    procedure: &Procedure,
    part: Part,
    is_code: bool,
    links: &mut Vec<(u32, InstanceId)>,
) {
    let program = graph.subject.program;
    for (number, callee) in part.links() {
        let offset = Some(part.summary().calls[number].offset);
        let Some(method) = graph.solution.method_of(callee) else { continue };
        let calls = if is_code && procedure.is_named[number] {
            procedure.calls_at(offset, Targets::Named)
        } else if program.method(method).name != Symbol::INITIALISER {
            procedure.models_at(offset)
        } else if program.class_of(method).role == Role::Jdk {
            continue;
        } else {
            match procedure.calls_at(offset, Targets::Initialisers) {
                [] => procedure.models_at(offset),
                calls => calls,
            }
        };
        links.extend(calls.iter().map(|call| (*call, callee)));
    }
}

/// Adds the accesses that plug-ins have put into a part.
fn add_modelled(
    graph: &Graph,
    procedure: &Procedure,
    part: Part,
    is_code: bool,
    accesses: &mut Vec<Access>,
) {
    if procedure.calls.iter().all(|call| call.targets != Targets::Modelled) {
        return;
    }
    for (statement, &offset) in part.summary().statements.iter().zip(&part.summary().offsets) {
        let (effect, location, base) = match *statement {
            Statement::Load { base, slot, .. } => (Effect::Read, Location::Slot(slot), Some(base)),
            Statement::Store { base, slot, .. } => {
                (Effect::Write, Location::Slot(slot), Some(base))
            }
            Statement::LoadGlobal { global, .. } => (Effect::Read, Location::Global(global), None),
            Statement::StoreGlobal { global, .. } => {
                (Effect::Write, Location::Global(global), None)
            }
            _ => continue,
        };
        match location {
            Location::Global(Global::Port(_)) => continue,
            Location::Global(Global::Static(field))
                if graph.library.is_given(graph.subject.program, field) =>
            {
                continue;
            }
            _ => {}
        }
        let calls = match is_code {
            true => procedure.calls_at(offset, Targets::Modelled),
            false => procedure.models_at(offset),
        };
        let formal = if effect == Effect::Read { NodeId::parameter(0) } else { NodeId::RETURNED };
        for &call in calls {
            let node = procedure.calls[call as usize].node(formal);
            accesses.push(Access { node, effect, location, base });
        }
    }
}

/// In the JDK's own code, one call of `toString` has the targets of all who print.
fn printers(graph: &Graph, part: Part, printed: &Printed) -> Arc<Printers> {
    let (solution, program) = (graph.solution, graph.subject.program);
    let key = (part.objects(printed.value), printed.is_array);
    if let Some(known) = graph.printers.get(&key) {
        return known.clone();
    }
    let mut objects = Vec::new();
    solution.for_each_member(&key.0, |object| objects.push(object));
    if printed.is_array {
        objects = solution.in_slot(&objects, Slot::Elements);
    }
    let is_builder = |it: &ObjectId| graph.library.is_builder(solution.object(*it).ty);
    let builders = objects.iter().copied().filter(is_builder).collect();
    let mut types = Vec::from_iter(objects.into_iter().map(|object| solution.object(object).ty));
    types.sort_unstable();
    types.dedup();
    let (name, descriptor) = graph.library.to_string;
    let types = types.into_iter().filter(|ty| !graph.library.is_value(*ty));
    let methods = types.filter_map(|ty| program.select_by_name(ty, name, descriptor));
    let mut instances = Vec::from_iter(methods.flat_map(|it| solution.instances_of(it)).copied());
    instances.sort_unstable();
    instances.dedup();
    graph.printers.entry(key).or_insert(Arc::new(Printers { methods: instances, builders })).clone()
}
