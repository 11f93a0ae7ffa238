//! What plug-ins have added to a method, as its summary shows it.
//!
//! A summary has no primitives. So all that a model reads, and all its instruction's operands, go
//! into all that it calls, writes and gives.

use rustc_hash::FxHashMap;
use wala_callgraph::{Callee, Purpose, Selector, Statement, Summary, Var};
use wala_ir::ssa::{Instruction, Op};
use wala_ir::{MethodId, Program, Role, Symbol, TypeId};
use wala_pointsto::Effect;

use super::draft::Draft;
use super::{Code, NodeId, Targets};
use crate::slice::heap::Location;

/// What the analysis made of one instruction.
#[derive(Clone, Copy, Default)]
pub(super) struct Model {
    /// A plug-in adds flows or calls.
    pub adds: bool,
    /// The arguments go to the method that it names.
    pub passes_arguments: bool,
    /// The result comes from there.
    pub takes_result: bool,
    pub uses_heap: bool,
    /// It may run an initialiser outside the JDK.
    pub initialises: bool,
    pub makes: Option<TypeId>,
}

/// By offset.
pub(super) struct Models(FxHashMap<u32, Model>);

/// Whether the method has a body for each context, in place of its own.
pub(super) fn is_shell(summary: &Summary) -> bool {
    summary.watches.iter().any(|watch| watch.purpose == Purpose::Body)
}

impl Models {
    /// It marks in `is_named` the calls of the summary that instructions name.
    pub fn new(program: &Program, summary: &Summary, code: &Code, is_named: &mut [bool]) -> Self {
        let body = &code.analysed;
        let is_call = |it: &&Instruction| {
            matches!(it.op, Op::Invoke { .. } | Op::InvokeDynamic { .. }) || is_linked(&it.op)
        };
        let calls =
            FxHashMap::from_iter(body.instructions().filter(is_call).map(|it| (it.offset, it)));
        let mut models = FxHashMap::<u32, Model>::default();
        models.reserve(calls.len());
        for (statement, offset) in summary.statements.iter().zip(&summary.offsets) {
            let Some(instruction) = offset.and_then(|offset| calls.get(&offset)) else { continue };
            // A phi has the offset of the instruction that follows it.
            if matches!(*statement, Statement::Copy { target, .. }
                if target.index() < body.value_count() && Some(target) != instruction.result.map(Var::from))
            {
                continue;
            }
            let model = models.entry(instruction.offset).or_default();
            model.adds = true;
            match *statement {
                Statement::New { ty, .. } => model.makes = Some(ty),
                Statement::Load { .. } | Statement::Store { .. } => model.uses_heap = true,
                _ => {}
            }
        }
        summary.watches.iter().for_each(|it| models.entry(it.offset).or_default().adds = true);
        for (call, is_named) in summary.calls.iter().zip(is_named) {
            let model = models.entry(call.offset).or_default();
            let (name, callee) = name_of(program, call.callee);
            match calls.get(&call.offset).map(|it| (&it.op, it.result)) {
                _ if name == Symbol::INITIALISER => {
                    model.initialises |= callee.is_some_and(|it| !is_of_jdk(program, it));
                }
                Some((Op::Invoke { method, arguments, .. }, result)) if method.name == name => {
                    let gives_reference =
                        result.is_some_and(|it| body.kind(it) == wala_ir::Kind::Reference);
                    *is_named = true;
                    model.passes_arguments = call.arguments.len() == arguments.len();
                    model.takes_result =
                        model.passes_arguments && (call.result.is_some() || !gives_reference);
                    model.adds |= !model.takes_result;
                }
                _ => model.adds = true,
            }
        }
        Self(models)
    }

    pub fn at(&self, offset: u32) -> Model {
        self.0.get(&offset).copied().unwrap_or_default()
    }
}

/// Whether it is a constant that code computes.
pub(super) fn is_linked(op: &Op) -> bool {
    use wala_ir::ssa::Constant::{Dynamic, MethodHandle};
    matches!(op, Op::Constant(Dynamic(_) | MethodHandle(_)))
}

fn is_of_jdk(program: &Program, method: MethodId) -> bool {
    program.class_of(method).role == Role::Jdk
}

fn name_of(program: &Program, callee: Callee) -> (Symbol, Option<MethodId>) {
    let method = match callee {
        Callee::Static(method) => method,
        Callee::Instance(dispatch) => match dispatch.selector {
            Selector::Fixed(method) | Selector::Virtual(method) => method,
            Selector::Unresolved(name, _) => return (name, None),
        },
    };
    (program.method(method).name, Some(method))
}

/// Adds the call for the method as a whole, and returns what goes into it and what comes out.
fn whole_method(draft: &mut Draft) -> (NodeId, NodeId) {
    let call = draft.call(None, Targets::Modelled, 1, NodeId::ENTRY);
    let (input, result) = (call.node(NodeId::parameter(0)), call.node(NodeId::RETURNED));
    draft.parameters().for_each(|parameter| draft.flow(parameter, input));
    draft.flow(input, result);
    draft.flow(call.node(NodeId::THROWN), NodeId::THROWN);
    (input, result)
}

/// For a method with code, such as a proxy's.
pub(super) fn add_to_method(summary: &Summary, draft: &mut Draft) {
    let statements = summary.statements.iter().zip(&summary.offsets);
    let mut added = statements.filter(|(_, offset)| offset.is_none()).peekable();
    // The calls and watches of the method as a whole have the first offset.
    let has_first = draft.calls.iter().any(|call| call.offset == Some(0));
    let mut offsets =
        summary.calls.iter().map(|it| it.offset).chain(summary.watches.iter().map(|it| it.offset));
    if added.peek().is_none() && (has_first || offsets.all(|offset| offset > 0)) {
        return;
    }
    let (_, result) = whole_method(draft);
    if added.any(|it| matches!(*it.0, Statement::Copy { target, .. } if target == summary.returned))
    {
        draft.flow(result, NodeId::RETURNED);
    }
}

/// For a method whose code is not there, or is left out. A native one may read and write the
/// arrays of primitives that it is given.
pub(super) fn stand_in(program: &Program, method: MethodId, is_opaque: bool, draft: &mut Draft) {
    let (input, result) = whole_method(draft);
    draft.flow(result, NodeId::RETURNED);
    if draft.follows_exceptions() || !program.declared_exceptions(method).is_empty() {
        draft.flow(input, NodeId::THROWN);
    }
    for (position, ty) in program.parameter_types(method).enumerate() {
        if !is_opaque && program.element_type(ty).is_some_and(|it| !it.is_reference()) {
            draft.access(input, Effect::Read, Location::ELEMENTS, Some(Var::at(position)));
            draft.access(result, Effect::Write, Location::ELEMENTS, Some(Var::at(position)));
        }
    }
}
