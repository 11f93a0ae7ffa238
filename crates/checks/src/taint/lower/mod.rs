//! Turns a body in SSA form into a [`Procedure`].

mod accessors;
mod annotations;
mod callbacks;
mod calls;
mod lists;
mod platform;
mod reflection;
mod results;
mod shields;
mod updaters;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use wala_callgraph::{CallSite, MethodIndex};
use wala_ir::ssa::{self, BlockId, Body, Constant, Instruction, Op, Types, Value};
use wala_ir::{FieldId, FieldRef, MethodId, Program, TypeId};

pub(super) use self::platform::App;
pub(super) use self::results::Results;
use super::folding::Folding;
use super::matching::Matcher;
use super::path::{Slot, hash};
use super::procedure::{
    At, Block, Effect, Flow, Handler, Mask, Node, Origin, Place, Procedure, Sight, Variable, What,
};
use crate::Subject;

/// What the lowering of every method shares.
pub(super) struct Setting<'a> {
    pub subject: Subject<'a>,
    pub matcher: Matcher<'a>,
    /// The methods that are entered.
    pub entered: FxHashMap<MethodId, MethodIndex>,
    pub is_entered: FixedBitSet,
    /// The rules for which a parsed number is safe, and so is a number in a field.
    pub about_text: Mask,
    pub app: Option<App<'a>>,
    pub results: Results,
}

/// What the hashes in a procedure stand for.
#[derive(Default)]
pub(super) struct Hashed {
    pub fields: Vec<(Slot, FieldId)>,
    pub thrown: Vec<(u32, TypeId)>,
}

struct Lowering<'a> {
    setting: &'a Setting<'a>,
    program: &'a Program,
    index: MethodIndex,
    method: MethodId,
    body: &'a Body,
    sites: &'a [CallSite],
    types: Types,
    folding: Folding<'a>,
    /// For each value, an earlier one that is the same object, or itself.
    same_as: Vec<Value>,
    /// The values read from lists whose every position is known, each with what was put there.
    list_reads: FxHashMap<Value, Value>,
    /// The first read in a block of each field that never changes.
    fixed_reads: FxHashMap<(u32, Value, FieldRef), Value>,
    made: Procedure,
    hashed: Hashed,
}

/// `None` if the method has no code.
pub(super) fn lower(setting: &Setting, index: MethodIndex) -> Option<(Procedure, Hashed)> {
    let (program, method) = (setting.subject.program, setting.subject.ids[index.index()]);
    let body = &*program.body(method).ok()??;
    let (types, sites) = (Types::infer(program, body), setting.subject.graph.sites_of(index));
    let folding = Folding::new(program, body, &|offset| setting.result_at(sites, offset));
    let parameters = body.parameters().len();
    let variable = |at| Variable {
        defined: 0,
        origin: if at < parameters { Origin::Parameter } else { Origin::Unknown },
        ty: (at < body.value_count())
            .then(|| types.of(Value::at(at)).known())
            .flatten()
            .unwrap_or(TypeId::OBJECT),
        casts: SmallVec::new(),
        stored: None,
        uses: SmallVec::new(),
    };
    let made = Procedure {
        nodes: Vec::new(),
        blocks: vec![Block::default(); body.blocks().len()],
        variables: (0..=body.value_count()).map(variable).collect(),
        parameters: parameters as u32,
    };
    let mut lowering = Lowering {
        setting,
        program,
        index,
        method,
        body,
        sites,
        list_reads: lists::reads(program, body, &folding),
        types,
        folding,
        same_as: (0..=body.value_count()).map(Value::at).collect(),
        fixed_reads: FxHashMap::default(),
        made,
        hashed: Hashed::default(),
    };
    for (id, block) in body.blocks() {
        if lowering.folding.is_live(id) {
            lowering.block(id, block);
        }
    }
    lowering.made.nodes.shrink_to_fit();
    Some(lowering.finish())
}

impl Lowering<'_> {
    fn block(&mut self, id: BlockId, block: &ssa::Block) {
        let (body, start) = (self.body, self.made.nodes.len() as At);
        let instructions = body.instructions_of(block);
        self.open(id, instructions.first().map_or(0, |first| first.offset), What::Start);
        block.phis.iter().for_each(|phi| self.made.variables[phi.result.index()].defined = start);
        if id == BlockId::ENTRY {
            self.parameter_sources();
            self.called_back(None);
        }
        for instruction in instructions {
            self.open(id, instruction.offset, What::Other);
            self.instruction(instruction);
            if self.node().effects.is_empty() && !self.node().what.is_call() {
                self.made.nodes.pop();
            }
            if let Some(result) = instruction.result {
                self.made.variables[result.index()].defined = self.made.nodes.len() as At - 1;
            }
        }
        let offset = instructions.last().map_or(0, |last| last.offset);
        let mut successors = block.successors.clone();
        successors.retain(|next| self.folding.is_taken(id, *next));
        successors.sort_unstable();
        successors.dedup();
        successors.iter().for_each(|next| self.edge(id, *next, offset, What::Other));
        let handlers = body.handlers_of(block).iter();
        let handlers = Vec::from_iter(handlers.filter(|it| self.folding.is_taken(id, it.block)));
        let handler = |handler: &ssa::Handler| {
            self.edge(id, handler.block, offset, What::ToHandler);
            let catch = &body.instructions_of(body.block(handler.block))[0];
            let caught = catch.result.expect("a handler starts by catching");
            Handler { class: handler.class, block: handler.block.0, caught }
        };
        self.made.blocks[id.index()] = Block {
            handlers: handlers.into_iter().map(handler).collect(),
            successors: successors.iter().map(|next| next.0).collect(),
            nodes: start..self.made.nodes.len() as At,
        };
    }

    /// The copies that the phis of `to` stand for.
    fn edge(&mut self, from: BlockId, to: BlockId, offset: u32, what: What) {
        let block = self.body.block(to);
        if block.phis.is_empty() {
            return;
        }
        let position = block.predecessors.iter().position(|it| *it == from);
        let position = position.expect("a block is a predecessor of its successors");
        self.open(from, offset, what);
        for phi in &block.phis {
            self.flow(Flow::moving(Place::whole(phi.operands[position]), Place::whole(phi.result)));
        }
    }

    fn open(&mut self, block: BlockId, offset: u32, what: What) {
        let effects = Vec::new();
        let node = Node { offset, block: block.0, what, effects, sanitizes: 0, decodes: 0 };
        self.made.nodes.push(node);
    }

    fn node(&mut self) -> &mut Node {
        self.made.nodes.last_mut().expect("a block starts with a node")
    }

    fn add(&mut self, effect: Effect) {
        // Most nodes have one effect, and these lists are most of a model's memory.
        let effects = &mut self.node().effects;
        effects.reserve_exact(usize::from(effects.len() < 4));
        effects.push(effect);
    }

    fn flow(&mut self, flow: Flow) {
        self.add(Effect::Flow(flow));
    }

    fn set_origin(&mut self, value: Value, origin: Origin) {
        self.made.variables[value.index()].origin = origin;
    }

    fn instruction(&mut self, instruction: &Instruction) {
        let patterns = &self.setting.matcher.patterns;
        let accessed = self.accessed(instruction);
        match (accessed.as_ref().unwrap_or(&instruction.op), instruction.result) {
            (Op::Constant(Constant::Null) | Op::New(_), Some(result)) => {
                self.set_origin(result, Origin::New)
            }
            (Op::NewArray { .. }, Some(result)) => self.set_origin(result, Origin::New),
            (op @ (Op::Binary { .. } | Op::Negate { .. } | Op::Convert { .. }), Some(result)) => {
                for operand in op.operands() {
                    self.flow(Flow::deriving(operand, Place::whole(result), false));
                }
            }
            (&Op::Cast { value, .. }, Some(result)) => {
                self.same_as[result.index()] = value;
                let cast = &mut self.made.variables[value.index()];
                cast.casts.extend((cast.ty == TypeId::OBJECT).then_some(result));
            }
            (&Op::ArrayLoad { array, index, .. }, Some(result)) => {
                self.node().what = What::LoadElement;
                let from = Place::slot(array, self.folding.key(index));
                self.flow(Flow::moving(from, Place::whole(result)));
            }
            (&Op::ArrayStore { array, index, value, .. }, _) => {
                self.node().what = What::StoreElement;
                self.replace(value, Place::slot(array, self.folding.key(index)));
            }
            (&Op::GetField { field, object }, Some(result)) => {
                let (field, slot) = self.field(field);
                let base = object.unwrap_or(self.made.statics());
                if let Some(first) = self.read_before(base, field, result) {
                    self.same_as[result.index()] = first;
                    return;
                }
                self.node().what = What::Load(field);
                if self.setting.about_text != 0 && !self.can_be_any_text(field.ty) {
                    self.node().sanitizes = self.setting.about_text;
                }
                self.set_origin(result, Origin::Loaded { base, field: slot });
                self.flow(Flow::moving(Place::slot(base, slot), Place::whole(result)));
                if object.is_some() && self.is_opaque(field.class) {
                    self.flow(Flow::moving(
                        Place::slot(base, Slot::STATE),
                        self.made_by_library(result),
                    ));
                }
                self.source(result, patterns.read_fields.rules_of_field(self.program, field));
            }
            (&Op::PutField { field, object, value }, _) => {
                let (field, slot) = self.field(field);
                self.node().what = What::Store(field);
                self.replace(value, Place::slot(object.unwrap_or(self.made.statics()), slot));
                self.sink(value, patterns.written_fields.rules_of_field(self.program, field));
            }
            (Op::Invoke { kind, method, arguments }, result) => {
                self.invoke(*kind, *method, arguments, result)
            }
            (Op::InvokeDynamic { arguments, descriptor, .. }, Some(result)) => {
                self.invoke_dynamic(*descriptor, arguments, result)
            }
            (&Op::Return(Some(value)), _) => {
                self.node().what = What::Return;
                self.add(Effect::Return(value));
                self.called_back(Some(value));
                self.sink(value, self.rules_of_result(value));
            }
            (&Op::Throw(value), _) => {
                let class = self.types.of(value).known().unwrap_or(TypeId::THROWABLE);
                let name = hash(self.program.internal_name(class)) as u32;
                self.hashed.thrown.push((name, class));
                self.node().what = What::Throw;
                self.add(Effect::Throw(value, name));
            }
            _ => {}
        }
    }

    fn replace(&mut self, value: Value, place: Place) {
        self.flow(Flow::moving(Place::whole(value), place));
        self.overwrite(place);
    }

    fn overwrite(&mut self, place: Place) {
        if !place.slots.is_empty() && place.slots.slots().all(Slot::is_single) {
            self.add(Effect::Overwrite(place));
        }
    }

    fn source(&mut self, value: Value, rules: u64) {
        if rules != 0 {
            self.add(Effect::Source { to: self.made_by_library(value), rules, on: None });
        }
    }

    fn sink(&mut self, value: Value, rules: u64) {
        if rules != 0 {
            self.add(Effect::Sink { value, rules, sight: Sight::Fields, on: None });
        }
    }

    /// As its class declares it.
    fn field(&mut self, field: FieldRef) -> (FieldRef, Slot) {
        let id = self.program.resolve_field(field);
        let declared = id.map_or(field, |id| self.program.field(id).reference());
        let slot = Slot::field(self.program, declared);
        self.hashed.fields.extend(id.map(|id| (slot, id)));
        (declared, slot)
    }

    /// Names each object by its first value, and lists the uses.
    fn finish(self) -> (Procedure, Hashed) {
        let Self { mut made, mut same_as, hashed, .. } = self;
        for at in 0..same_as.len() {
            while same_as[same_as[at].index()] != same_as[at] {
                same_as[at] = same_as[same_as[at].index()];
            }
        }
        let rename = |value: &mut Value| *value = same_as[value.index()];
        for (at, node) in (0..).zip(&mut made.nodes) {
            for effect in &mut node.effects {
                effect.for_each_value_mut(rename);
                effect.for_each_used(|value| {
                    let uses = &mut made.variables[value.index()].uses;
                    uses.extend((uses.last() != Some(&at)).then_some(at));
                });
            }
        }
        for variable in &mut made.variables {
            if let Origin::Loaded { base, .. } = &mut variable.origin {
                rename(base);
            }
        }
        shields::mark(&mut made);
        (made, hashed)
    }
}
