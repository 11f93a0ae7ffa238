//! The text of string builders. That of one which stays in its method does not go through the heap,
//! where all builders may be one object.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use wala_ir::ssa::{Op, Value};
use wala_ir::{Program, TypeId};
use wala_pointsto::Effect;

use super::draft::Draft;
use super::{Code, NodeId};
use crate::slice::heap::Location;
use crate::slice::library::{Behaviour, Library};

/// The nodes for the text of the values that may be one builder.
#[derive(Clone, Copy)]
pub(super) struct Text {
    pub written: NodeId,
    pub read: NodeId,
}

/// By value, or empty if the method calls no builder.
pub(super) fn texts(
    program: &Program,
    library: &Library,
    class: TypeId,
    code: &Code,
    draft: &mut Draft,
) -> Vec<Option<Text>> {
    let body = &*code.body;
    let receiver = |op: &Op| match op {
        Op::Invoke { kind, method, arguments } if library.is_builder(method.class) => {
            arguments.first().copied().filter(|_| *kind != wala_ir::InvokeKind::Static)
        }
        _ => None,
    };
    let receivers = Vec::from_iter(body.instructions().filter_map(|it| receiver(&it.op)));
    if receivers.is_empty() {
        return Vec::new();
    }
    let same_as = |op: &Op| match *op {
        Op::Cast { value, .. } => Some(value),
        Op::Invoke { method, .. } => {
            receiver(op).filter(|_| library.behaviour(program, class, method) == Behaviour::Edits)
        }
        _ => None,
    };
    let mut groups = UnionFind::new(body.value_count());
    for phi in body.blocks().flat_map(|(_, block)| &block.phis) {
        phi.operands.iter().for_each(|operand| _ = groups.union(operand.0, phi.result.0));
    }
    for (result, source) in body.instructions().filter_map(|it| it.result.zip(same_as(&it.op))) {
        groups.union(result.0, source.0);
    }
    let groups = groups.into_labeling();

    let mut is_shared = vec![false; groups.len()];
    let mut share = |value: Value| is_shared[groups[value.index()] as usize] = true;
    let mut origins = Vec::from_iter((0..body.parameters().len()).map(Value::at));
    origins.iter().copied().for_each(&mut share);
    for instruction in body.instructions() {
        let op = &instruction.op;
        let keeps_operands = match op {
            Op::Invoke { method, .. } => !library.is_value(method.class),
            Op::InvokeDynamic { bootstrap, .. } => {
                bootstrap.method.class != library.concatenation_factory
            }
            Op::PutField { .. } | Op::ArrayStore { .. } | Op::Return(_) => true,
            _ => false,
        };
        if keeps_operands {
            op.operands().into_iter().for_each(&mut share);
        }
        if let (Some(result), None) = (instruction.result, same_as(op)) {
            origins.push(result);
            if !matches!(op, Op::New(_) | Op::Constant(_)) {
                share(result);
            }
        }
    }

    let mut texts = FxHashMap::default();
    for receiver in receivers {
        texts.entry(groups[receiver.index()]).or_insert_with(|| {
            let text = Text { written: draft.node(None), read: draft.node(None) };
            draft.flow(text.written, text.read);
            text
        });
    }
    for origin in origins {
        let (group, base) = (groups[origin.index()], Some(code.var(origin)));
        if let Some(text) = texts.get(&group).filter(|_| is_shared[group as usize]) {
            draft.access(text.written, Effect::Write, Location::Text, base);
            draft.access(text.read, Effect::Read, Location::Text, base);
        }
    }
    groups.iter().map(|group| texts.get(group).copied()).collect()
}
