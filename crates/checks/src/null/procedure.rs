//! A method's body, reduced to what matters to null, with its fields and calls resolved.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;
use wala_callgraph::{EdgeKind, MethodIndex};
use wala_ir::ssa::{BlockId, Body, Constant, Instruction, Op, Value};
use wala_ir::{Condition, FieldId, InvokeKind, Kind, MethodRef, Symbol, TypeId};

use super::code::Code;
use super::local::LocalFacts;

/// The bootstrap classes whose call sites always give an object.
const MAKERS: [&str; 2] =
    ["java/lang/invoke/LambdaMetafactory", "java/lang/invoke/StringConcatFactory"];

/// A moment in a method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Point {
    /// Before the step at this position, but after the class initialisers that it triggers.
    Before(u32),
    /// On the way into a block from its predecessor at this position, before the phis.
    Edge(BlockId, u32),
}

pub(super) type Targets = SmallVec<[MethodIndex; 2]>;

pub(super) struct Procedure {
    pub method: MethodIndex,
    pub body: Arc<Body>,
    /// One for each instruction.
    pub steps: Vec<Step>,
    pub local: LocalFacts,
    /// The position of each block's first step, and then the number of steps.
    starts: Vec<u32>,
    definitions: Vec<Definition>,
    /// Each value without its casts. Steps name only these.
    uncast: Vec<Value>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Definition {
    Parameter,
    Phi(BlockId, u32),
    Step(u32),
}

pub(super) struct Step {
    pub offset: u32,
    pub block: BlockId,
    pub result: Option<Value>,
    /// It throws if this is null.
    pub dereferenced: Option<Value>,
    /// What may run without a call instruction: class initialisers, and what models add.
    pub hidden: Targets,
    pub action: Action,
}

pub(super) enum Action {
    /// `null`, or the number zero.
    Null,
    /// An object that no other variable holds, with every field null.
    New(TypeId),
    NewArray,
    /// Some other object, or a number that is not zero.
    Sure,
    Load {
        base: Option<Value>,
        field: FieldId,
    },
    Store {
        base: Option<Value>,
        field: FieldId,
        value: Value,
    },
    Element {
        array: Value,
    },
    Call(Box<Call>),
    InstanceOf(Value),
    Return(Option<Value>),
    /// A reference from a field that is missing, or from a bootstrap method.
    Unknown,
    Other,
}

pub(super) struct Call {
    pub method: MethodRef,
    pub has_receiver: bool,
    pub arguments: SmallVec<[Value; 4]>,
    /// The first argument with its casts, which points-to may know better.
    pub first: Option<Value>,
    /// They take these very arguments.
    pub targets: Targets,
    /// Nothing runs but `targets` and class initialisers.
    pub is_plain: bool,
}

/// What a branch shows of a value: that it is null or zero, or that it is not.
#[derive(Clone, Copy)]
pub(super) struct Test {
    pub value: Value,
    pub is_null: bool,
}

impl Call {
    pub fn is_constructor(&self) -> bool {
        self.method.name == Symbol::CONSTRUCTOR
    }
}

impl Procedure {
    pub fn new(code: &Code, method: MethodIndex, body: Arc<Body>) -> Self {
        let mut procedure = Self {
            method,
            steps: Vec::new(),
            local: LocalFacts::default(),
            starts: Vec::new(),
            definitions: vec![Definition::Parameter; body.value_count()],
            uncast: without_casts(&body),
            body: body.clone(),
        };
        for (id, block) in body.blocks() {
            procedure.starts.push(procedure.steps.len() as u32);
            for (position, phi) in (0..).zip(&block.phis) {
                procedure.definitions[phi.result.index()] = Definition::Phi(id, position);
            }
            for instruction in body.instructions_of(block) {
                if let Some(result) = instruction.result {
                    let position = procedure.steps.len() as u32;
                    procedure.definitions[result.index()] = Definition::Step(position);
                }
                procedure.steps.push(procedure.lower(code, id, instruction));
            }
        }
        procedure.starts.push(procedure.steps.len() as u32);
        let has_this = !code.program.method(code.id(method)).is_static();
        procedure.local = LocalFacts::new(&procedure, has_this);
        procedure
    }

    pub fn step(&self, position: u32) -> &Step {
        &self.steps[position as usize]
    }

    pub fn instruction(&self, position: u32) -> &Instruction {
        let block = self.step(position).block;
        let within = position - self.starts[block.index()];
        &self.body.instructions_of(self.body.block(block))[within as usize]
    }

    pub fn positions(&self, block: BlockId) -> Range<u32> {
        self.starts[block.index()]..self.starts[block.index() + 1]
    }

    pub fn numbered(&self) -> impl Iterator<Item = (u32, &Step)> {
        (0..).zip(&self.steps)
    }

    /// Subroutines and dex can give one offset several steps.
    pub fn at_offset(&self, offset: u32) -> impl Iterator<Item = (u32, &Step)> {
        self.numbered().filter(move |(_, step)| step.offset == offset)
    }

    pub fn returns(&self) -> impl Iterator<Item = (u32, Option<Value>)> {
        self.body.blocks().filter_map(|(block, _)| {
            let last = self.positions(block).next_back()?;
            match self.step(last).action {
                Action::Return(value) => Some((last, value)),
                _ => None,
            }
        })
    }

    pub fn uncast(&self, value: Value) -> Value {
        self.uncast[value.index()]
    }

    pub fn definition(&self, value: Value) -> Definition {
        self.definitions[value.index()]
    }

    pub fn defining_step(&self, value: Value) -> Option<&Step> {
        match self.definition(value) {
            Definition::Step(position) => Some(self.step(position)),
            _ => None,
        }
    }

    pub fn defining_action(&self, value: Value) -> Option<&Action> {
        self.defining_step(value).map(|step| &step.action)
    }

    pub fn defining_op(&self, value: Value) -> Option<&Op> {
        match self.definition(value) {
            Definition::Step(position) => Some(&self.instruction(position).op),
            _ => None,
        }
    }

    pub fn is_reference(&self, value: Value) -> bool {
        self.body.kind(value) == Kind::Reference
    }

    /// Whether only an exception leads into a block.
    pub fn is_handler(&self, block: BlockId) -> bool {
        let first = self.body.instructions_of(self.body.block(block)).first();
        first.is_some_and(|it| matches!(it.op, Op::Catch))
    }

    /// What holds on the normal edge between two blocks.
    pub fn test(&self, from: BlockId, to: BlockId) -> Option<Test> {
        let block = self.body.block(from);
        let Op::If { condition, left, right } = self.body.instructions_of(block).last()?.op else {
            return None;
        };
        let is_null = |it| matches!(self.defining_op(it), Some(Op::Constant(Constant::Null)));
        let value = match right {
            None => left,
            Some(right) if is_null(right) => left,
            Some(right) if is_null(left) => right,
            Some(_) => return None,
        };
        let is_taken = block.successors[0] == to;
        let is_null = match condition {
            _ if block.successors[0] == block.successors[1] => return None,
            Condition::Eq => is_taken,
            Condition::Ne => !is_taken,
            _ => return None,
        };
        match self.defining_action(value) {
            Some(&Action::InstanceOf(value)) if !is_null => Some(Test { value, is_null }),
            _ => Some(Test { value: self.uncast(value), is_null }),
        }
    }

    /// The field, if all that the method does is to return it.
    pub fn field_returned(&self) -> Option<FieldId> {
        match (&self.steps.first()?.action, &self.steps.last()?.action) {
            (&Action::Load { field, .. }, &Action::Return(Some(value)))
                if self.steps.len() <= 3 && self.steps[0].result == Some(value) =>
            {
                Some(field)
            }
            _ => None,
        }
    }

    fn lower(&self, code: &Code, block: BlockId, instruction: &Instruction) -> Step {
        let (program, plain) = (code.program, |value: Value| self.uncast(value));
        let Instruction { offset, result, ref op } = *instruction;
        let resolve = |field, object: Option<Value>| {
            let found = program.resolve_field(field);
            found.filter(|it| program.field(*it).is_static() == object.is_none())
        };
        let mut hidden = Targets::new();
        let mut initialise = |class| hidden.extend(code.initialisers(self.method, class));
        let mut action = match *op {
            Op::Constant(Constant::Null | Constant::Int(0)) => Action::Null,
            Op::Constant(Constant::Dynamic(_)) => Action::Unknown,
            Op::Constant(Constant::Long(_) | Constant::Float(_) | Constant::Double(_)) => {
                Action::Other
            }
            Op::Constant(_) | Op::Catch => Action::Sure,
            Op::New(class) => {
                initialise(class);
                Action::New(class)
            }
            Op::NewArray { .. } => Action::NewArray,
            Op::ArrayLoad { element: None, array, .. } => Action::Element { array },
            Op::GetField { field, object } | Op::PutField { field, object, .. } => {
                let (found, base) = (resolve(field, object), object.map(plain));
                if let (Some(id), None) = (found, object) {
                    initialise(program.field(id).class);
                }
                match (found, op) {
                    _ if !field.ty.is_reference() => Action::Other,
                    (None, _) => Action::Unknown,
                    (Some(field), &Op::PutField { value, .. }) => {
                        Action::Store { base, field, value: plain(value) }
                    }
                    (Some(field), _) => Action::Load { base, field },
                }
            }
            Op::Invoke { kind, method, ref arguments } => {
                let has_receiver = kind != InvokeKind::Static;
                if !has_receiver && let Some(id) = program.resolve_method(method) {
                    initialise(program.method(id).class);
                }
                let first = arguments.first().copied();
                let arguments = arguments.iter().copied().map(plain).collect();
                let targets = Targets::new();
                let call = Call { method, has_receiver, arguments, first, targets, is_plain: true };
                Action::Call(Box::new(call))
            }
            Op::InvokeDynamic { ref bootstrap, .. } => {
                match MAKERS.contains(&program.internal_name(bootstrap.method.class)) {
                    true => Action::Sure,
                    false => Action::Unknown,
                }
            }
            Op::InstanceOf { value, .. } => Action::InstanceOf(plain(value)),
            Op::Return(value) => Action::Return(value.map(plain)),
            _ => Action::Other,
        };
        if op.may_throw() {
            self.link(code, offset, &mut action, &mut hidden);
        }
        let dereferenced = dereferenced(op).map(plain);
        Step { offset, block, result, dereferenced, hidden, action }
    }

    /// Sorts the call graph's edges at an instruction into its own targets and the rest.
    fn link(&self, code: &Code, offset: u32, action: &mut Action, hidden: &mut Targets) {
        let sites = code.sites_of(self.method);
        let sites = &sites[sites.partition_point(|it| it.offset < offset)..];
        let is_synthetic = code.graph.method(self.method).synthetic;
        for site in sites.iter().take_while(|it| it.offset == offset) {
            for &target in code.graph.targets(site) {
                let declared = code.program.method(code.id(target));
                if let Action::Call(call) = action
                    && declared.name != Symbol::INITIALISER
                {
                    if (site.kind == EdgeKind::Direct || is_synthetic)
                        && declared.name == call.method.name
                        && declared.descriptor == call.method.descriptor
                    {
                        call.targets.push(target);
                        continue;
                    }
                    call.is_plain = false;
                }
                hidden.push(target);
            }
        }
        hidden.sort_unstable();
        hidden.dedup();
    }
}

/// The operand that must not be null.
pub(super) fn dereferenced(op: &Op) -> Option<Value> {
    match *op {
        Op::ArrayLength { array } | Op::ArrayLoad { array, .. } | Op::ArrayStore { array, .. } => {
            Some(array)
        }
        Op::GetField { object, .. } | Op::PutField { object, .. } => object,
        Op::Invoke { kind, ref arguments, .. } if kind != InvokeKind::Static => {
            arguments.first().copied()
        }
        Op::MonitorEnter { object } | Op::MonitorExit { object } | Op::Throw(object) => {
            Some(object)
        }
        _ => None,
    }
}

fn without_casts(body: &Body) -> Vec<Value> {
    let mut sources = Vec::from_iter((0..body.value_count()).map(Value::at));
    for instruction in body.instructions() {
        if let (Op::Cast { value, .. }, Some(result)) = (&instruction.op, instruction.result) {
            sources[result.index()] = sources[value.index()];
        }
    }
    for at in 0..sources.len() {
        while sources[sources[at].index()] != sources[at] {
            sources[at] = sources[sources[at].index()];
        }
    }
    sources
}
