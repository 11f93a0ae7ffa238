//! The dependences of a body's instructions. Those of its calls are in [`calls`](super::calls).

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use wala_callgraph::{CallSite, Global, MethodIndex, Slot, Var};
use wala_ir::ssa::{Block, BlockId, Handler, Instruction, Op, Types, Value};
use wala_ir::{FieldRef, InvokeKind, Method, Program, Subtype, TypeId};
use wala_pointsto::Effect;

use super::builders::{Text, texts};
use super::control::{Ways, control};
use super::draft::Draft;
use super::models::{Models, is_linked};
use super::{Code, NodeId, Targets};
use crate::Subject;
use crate::slice::heap::Location;
use crate::slice::library::Library;

pub(super) struct Reader<'a> {
    pub program: &'a Program,
    pub library: &'a Library,
    pub method: &'a Method,
    pub code: &'a Code,
    pub models: &'a Models,
    pub sites: &'a [CallSite],
    pub draft: &'a mut Draft,
    pub texts: Vec<Option<Text>>,
    /// Of the body that the analysis read.
    pub types: OnceCell<Types>,
    /// The class of each variable that is a new object.
    made: FxHashMap<Var, TypeId>,
    /// That the current instruction runs.
    pub control: NodeId,
    /// The nodes for what the current instruction's calls throw.
    pub thrown: SmallVec<[NodeId; 2]>,
}

pub(super) fn node_of(value: Value) -> NodeId {
    NodeId::parameter(value.index())
}

pub(super) fn read(
    subject: Subject<'_>,
    library: &Library,
    index: MethodIndex,
    code: &Code,
    models: &Models,
    draft: &mut Draft,
) {
    let (program, body) = (subject.program, &*code.body);
    let method = program.method(subject.ids[index.index()]);
    draft.nodes.resize(NodeId::parameter(body.value_count()).index(), Default::default());
    let made = code.analysed.instructions().filter_map(|it| match it.op {
        Op::New(ty) => Some((it.result?.into(), ty)),
        _ => None,
    });
    let mut reader = Reader {
        program,
        library,
        method,
        code,
        models,
        sites: subject.graph.sites_of(index),
        texts: texts(program, library, method.class, code, draft),
        draft,
        types: OnceCell::new(),
        made: made.collect(),
        control: NodeId::ENTRY,
        thrown: SmallVec::new(),
    };
    let ways = Vec::from_iter(body.blocks().map(|(_, block)| reader.ways(block)));
    let controls = control(body, &ways, reader.draft);
    for (id, block) in body.blocks() {
        let here = controls[id.index()];
        for phi in &block.phis {
            for (operand, from) in phi.operands.iter().zip(&block.predecessors) {
                let from = controls[from.index()];
                reader.draft.flow(node_of(*operand), node_of(phi.result));
                reader.draft.steer(from.decides.unwrap_or(from.runs), node_of(phi.result));
            }
        }
        reader.control = here.runs;
        let instructions = body.instructions_of(block);
        for (position, instruction) in instructions.iter().enumerate() {
            let is_last = position + 1 == instructions.len();
            reader.read(instruction, if is_last { body.handlers_of(block) } else { &[] });
        }
        here.decides.into_iter().for_each(|decides| reader.draft.steer(reader.control, decides));
    }
}

impl Reader<'_> {
    fn ways(&self, block: &Block) -> Ways {
        let body = &self.code.body;
        let mut ways = Ways::from_iter(block.successors.iter().copied().map(Some));
        let (instructions, handlers) = (body.instructions_of(block), body.handlers_of(block));
        let may_fail = |it: &Instruction| {
            self.draft.follows_exceptions() && self.causes_of_failure(&it.op).is_some()
        };
        let Some((last, others)) = instructions.split_last() else { return ways };
        match last.op {
            Op::Throw(value) => ways.extend(self.catchers(handlers, Some(value))),
            _ if may_fail(last) => ways.extend(self.catchers(handlers, None)),
            _ => {}
        }
        if ways.is_empty() || others.iter().any(may_fail) {
            ways.push(None);
        }
        ways.sort_unstable();
        ways.dedup();
        ways
    }

    /// The handlers that may catch an exception, and `None` if it may leave the method.
    fn catchers(&self, handlers: &[Handler], exception: Option<Value>) -> Ways {
        let class = exception.and_then(|value| self.made.get(&self.code.var(value)));
        let mut ways = Ways::new();
        for handler in handlers {
            let fits = match (class, handler.class) {
                (_, None | Some(TypeId::THROWABLE)) => Subtype::Yes,
                (Some(&class), Some(caught)) => self.program.subtype(class, caught),
                (None, Some(_)) => Subtype::Maybe,
            };
            ways.extend(fits.is_possible().then_some(Some(handler.block)));
            if fits == Subtype::Yes {
                return ways;
            }
        }
        ways.push(None);
        ways
    }

    /// The operands that decide whether it throws, if it can. Errors of linking do not count.
    fn causes_of_failure(&self, op: &Op) -> Option<SmallVec<[Value; 4]>> {
        let may_be_null = |value: &Value| {
            let var = self.code.var(*value);
            !self.made.contains_key(&var) && (var != Var(0) || self.method.is_static())
        };
        match *op {
            Op::Binary { right, .. } if op.may_throw() => Some(smallvec![right]),
            Op::ArrayStore { element: Some(_), array, index, .. } => Some(smallvec![array, index]),
            Op::Cast { ty: TypeId::OBJECT, .. } => None,
            Op::NewArray { .. }
            | Op::ArrayLength { .. }
            | Op::ArrayLoad { .. }
            | Op::ArrayStore { .. }
            | Op::Cast { .. }
            | Op::MonitorEnter { .. } => Some(op.operands()),
            Op::GetField { object, .. } | Op::PutField { object, .. } => {
                object.filter(may_be_null).map(|object| smallvec![object])
            }
            Op::Invoke { kind, ref arguments, .. } => {
                let receiver = arguments.first().filter(|_| kind != InvokeKind::Static);
                Some(receiver.into_iter().copied().filter(may_be_null).collect())
            }
            Op::InvokeDynamic { .. } => Some(SmallVec::new()),
            _ => None,
        }
    }

    /// With its text, if it is a builder.
    pub fn consume(&mut self, value: Value, by: NodeId) {
        self.draft.flow(node_of(value), by);
        if let Some(text) = self.text(value) {
            self.draft.flow(text.read, by);
        }
    }

    pub fn text(&self, value: Value) -> Option<Text> {
        self.texts.get(value.index()).copied().flatten()
    }

    pub fn access(&mut self, node: NodeId, effect: Effect, location: Location, base: Value) {
        self.draft.access(node, effect, location, Some(self.code.var(base)));
    }

    fn read(&mut self, instruction: &Instruction, handlers: &[Handler]) {
        let (op, offset) = (&instruction.op, instruction.offset);
        let node = instruction.result.map_or_else(|| self.draft.node(None), node_of);
        self.draft.nodes[node.index()].offset = Some(offset);
        self.draft.steer(self.control, node);
        match *op {
            Op::Invoke { .. } | Op::InvokeDynamic { .. } => self.call(instruction, node),
            Op::Constant(_) if is_linked(op) => self.call(instruction, node),
            Op::ArrayLoad { array, index, .. } => self.element(node, Effect::Read, array, index),
            Op::ArrayStore { array, index, value, .. } => {
                self.element(node, Effect::Write, array, index);
                self.draft.flow(node_of(value), node);
            }
            Op::GetField { field, object } => self.field(node, Effect::Read, field, object),
            Op::PutField { field, object, value } => {
                self.field(node, Effect::Write, field, object);
                self.draft.flow(node_of(value), node);
            }
            Op::Return(Some(value)) => {
                self.consume(value, node);
                self.draft.flow(node, NodeId::RETURNED);
            }
            _ => op.operands().into_iter().for_each(|it| self.draft.flow(node_of(it), node)),
        }
        let may_initialise = matches!(
            op,
            Op::New(_) | Op::GetField { object: None, .. } | Op::PutField { object: None, .. }
        ) || matches!(op, Op::Invoke { .. } | Op::InvokeDynamic { .. });
        if may_initialise && self.models.at(offset).initialises {
            self.draft.call(Some(offset), Targets::Initialisers, 0, self.control);
        }
        match *op {
            Op::If { .. } | Op::Switch { .. } => self.control = node,
            Op::Throw(value) => {
                for way in self.catchers(handlers, Some(value)) {
                    self.draft.flow(node, self.catch(way));
                }
                self.control = node;
            }
            _ => self.raise(instruction, handlers),
        }
    }

    /// The node for the exceptions that go this way.
    fn catch(&self, way: Option<BlockId>) -> NodeId {
        let body = &self.code.body;
        let caught = way.and_then(|block| body.instructions_of(body.block(block))[0].result);
        caught.map_or(NodeId::THROWN, node_of)
    }

    /// Sends what an instruction's callees throw to the handlers, and lets it branch if it is to.
    fn raise(&mut self, instruction: &Instruction, handlers: &[Handler]) {
        let causes = match self.draft.follows_exceptions() {
            true => self.causes_of_failure(&instruction.op),
            false => None,
        };
        if self.thrown.is_empty() && causes.is_none() {
            return;
        }
        let (thrown, offset) = (std::mem::take(&mut self.thrown), Some(instruction.offset));
        let catchers = self.catchers(handlers, None);
        for &node in &thrown {
            catchers.iter().for_each(|way| self.draft.flow(node, self.catch(*way)));
        }
        let Some(mut causes) = causes else { return };
        // Without the code of a target, any argument may be the cause.
        let has_targets = self
            .draft
            .calls
            .iter()
            .rev()
            .take_while(|it| it.offset == offset)
            .any(|it| it.targets == Targets::Named);
        if !has_targets && matches!(instruction.op, Op::Invoke { .. }) {
            causes = instruction.op.operands();
        }
        let fails = self.draft.node(offset);
        self.draft.nodes[fails.index()].is_exceptional = true;
        for cause in causes.into_iter().map(node_of).chain(thrown).chain([self.control]) {
            self.draft.steer(cause, fails);
        }
        catchers.iter().for_each(|way| self.draft.steer(fails, self.catch(*way)));
        self.control = fails;
    }

    fn element(&mut self, node: NodeId, effect: Effect, array: Value, index: Value) {
        self.draft.steer(node_of(array), node);
        self.draft.steer(node_of(index), node);
        self.access(node, effect, Location::ELEMENTS, array);
    }

    pub fn field(&mut self, node: NodeId, effect: Effect, field: FieldRef, object: Option<Value>) {
        let (program, library) = (self.program, self.library);
        match (program.resolve_field(field), object) {
            (Some(field), Some(object)) if !library.is_value(program.field(field).class) => {
                self.draft.steer(node_of(object), node);
                self.access(node, effect, Location::Slot(Slot::Field(field)), object);
            }
            (_, Some(object)) => self.draft.flow(node_of(object), node),
            (Some(field), None) => {
                let is_followed = !library.is_given(program, field)
                    || (effect == Effect::Read && library.is_redirected(program, field));
                if is_followed {
                    self.draft.access(node, effect, Location::Global(Global::Static(field)), None);
                }
            }
            (None, None) => {}
        }
    }
}
