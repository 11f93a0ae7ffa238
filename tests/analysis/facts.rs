//! Reads SSA bodies into the relations that the references start from.
//!
//! It shares no code with the summaries that the real algorithms work from.

use std::collections::HashSet;

use wala_ir::ssa::{Block, Body, Constant, Instruction, Op, Value};
use wala_ir::{FieldId, InvokeKind, Kind, MethodId, Program, Role, TypeId};

/// A value of a method.
pub type Variable = (MethodId, Value);
/// A method and an offset in it.
pub type Site = (MethodId, u32);
/// A position in [`Facts::allocations`].
pub type AllocationId = usize;
/// Where an exception stands: in a method, about to meet the handler of this number, or leaving.
pub type Stage = (MethodId, Option<usize>);

pub struct Allocation {
    pub site: Site,
    pub ty: TypeId,
    /// It is an array of constant length zero.
    pub is_empty: bool,
    /// It is the `Class` object of this type.
    pub literal: Option<TypeId>,
}

/// What an instance call names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Message {
    pub class: TypeId,
    pub resolved: MethodId,
    pub is_special: bool,
}

impl Message {
    /// The method that runs on an object of this type, unless the JVM would throw.
    pub fn target(self, program: &Program, receiver: TypeId) -> Option<MethodId> {
        if !program.subtype(receiver, self.class).is_possible() {
            return None;
        }
        match self.is_special {
            true => Some(self.resolved),
            false => program.select_method(receiver, self.resolved),
        }
    }
}

/// In each relation, what is assigned comes before what is read.
#[derive(Default)]
pub struct Facts {
    pub allocations: Vec<Allocation>,
    pub new: Vec<(Variable, AllocationId)>,
    /// An array and the arrays in it that the same instruction makes.
    pub nested: Vec<(AllocationId, AllocationId)>,
    pub phi: Vec<(Variable, Variable)>,
    pub cast: Vec<(Variable, Variable, TypeId, Site)>,
    pub get_field: Vec<(Variable, Variable, FieldId)>,
    pub put_field: Vec<(Variable, FieldId, Variable)>,
    pub get_static: Vec<(Variable, FieldId)>,
    pub put_static: Vec<(FieldId, Variable)>,
    pub get_element: Vec<(Variable, Variable)>,
    pub put_element: Vec<(Variable, Variable)>,
    pub static_call: Vec<(Site, MethodId)>,
    pub instance_call: Vec<(Site, Variable, Message)>,
    /// With the parameter that it goes to. The receiver is not among them.
    pub argument: Vec<(Site, Value, Variable)>,
    pub result: Vec<(Variable, Site)>,
    pub returns: Vec<(MethodId, Variable)>,
    pub throws: Vec<(Stage, Variable)>,
    /// Where the exceptions of a call's targets arrive.
    pub call_stage: Vec<(Stage, Site)>,
    /// A handler's place, class and variable, and where the exceptions that it leaves go.
    pub handler: Vec<(Stage, Option<TypeId>, Variable, Stage)>,
}

impl Facts {
    /// Of the library, and of the application's classes whose names start with `prefix`.
    pub fn read(program: &Program, prefix: &str) -> Self {
        let mut types = program.load_classes(Role::Application);
        types.retain(|ty| program.internal_name(*ty).starts_with(prefix));
        types.extend(program.load_classes(Role::Jdk));
        Self::of(program, types.into_iter().flat_map(|ty| program.class(ty).unwrap().methods()))
    }

    pub fn of(program: &Program, methods: impl Iterator<Item = MethodId>) -> Self {
        let mut facts = Self::default();
        for method in methods {
            if let Some(body) = program.body(method).unwrap() {
                facts.read_body(program, method, &body);
            }
        }
        facts
    }

    fn read_body(&mut self, program: &Program, method: MethodId, body: &Body) {
        let zeros = body.instructions().filter(|it| it.op == Op::Constant(Constant::Int(0)));
        let zeros: HashSet<Value> = zeros.filter_map(|it| it.result).collect();
        for (_, block) in body.blocks() {
            for phi in block.phis.iter().filter(|phi| body.kind(phi.result) == Kind::Reference) {
                let target = (method, phi.result);
                self.phi.extend(phi.operands.iter().map(|operand| (target, (method, *operand))));
            }
            let first_handler = self.read_handlers(method, body, block);
            let instructions = body.instructions_of(block);
            for (position, instruction) in instructions.iter().enumerate() {
                let is_last = position + 1 == instructions.len();
                let stage = if is_last { first_handler } else { (method, None) };
                self.read_instruction(program, instruction, stage, &zeros);
            }
        }
    }

    fn read_handlers(&mut self, method: MethodId, body: &Body, block: &Block) -> Stage {
        body.handlers_of(block).iter().rev().fold((method, None), |next, handler| {
            let caught = body.instructions_of(body.block(handler.block))[0].result.unwrap();
            let stage = (method, Some(self.handler.len()));
            self.handler.push((stage, handler.class, (method, caught), next));
            stage
        })
    }

    fn allocate(&mut self, site: Site, ty: TypeId, is_empty: bool) -> AllocationId {
        self.allocations.push(Allocation { site, ty, is_empty, literal: None });
        self.allocations.len() - 1
    }

    fn read_instruction(
        &mut self,
        program: &Program,
        instruction: &Instruction,
        stage: Stage,
        zeros: &HashSet<Value>,
    ) {
        let method = stage.0;
        let site = (method, instruction.offset);
        let var = |value: &Value| (method, *value);
        let result = || (method, instruction.result.unwrap());
        match &instruction.op {
            Op::Constant(Constant::String(_)) => {
                let string = self.allocate(site, TypeId::STRING, false);
                self.new.push((result(), string));
            }
            Op::Constant(Constant::Class(class)) => {
                let object = self.allocate(site, TypeId::CLASS, false);
                self.allocations[object].literal = Some(*class);
                self.new.push((result(), object));
            }
            Op::New(ty) => {
                let object = self.allocate(site, *ty, false);
                self.new.push((result(), object));
            }
            Op::NewArray { ty, lengths } => {
                let types = std::iter::successors(Some(*ty), |ty| program.element_type(*ty));
                let levels: Vec<_> = types
                    .zip(lengths)
                    .map(|(ty, length)| self.allocate(site, ty, zeros.contains(length)))
                    .collect();
                self.new.push((result(), levels[0]));
                self.nested.extend(levels.windows(2).map(|pair| (pair[0], pair[1])));
            }
            Op::Cast { ty, value } => self.cast.push((result(), var(value), *ty, site)),
            Op::GetField { field, object } => {
                let field = program.resolve_field(*field).unwrap();
                match object {
                    Some(base) => self.get_field.push((result(), var(base), field)),
                    None => self.get_static.push((result(), field)),
                }
                if let (None, Some(Constant::String(_))) = (object, program.constant_value(field)) {
                    let string = self.allocate(site, TypeId::STRING, false);
                    self.new.push((result(), string));
                }
            }
            Op::PutField { field, object, value } => {
                let field = program.resolve_field(*field).unwrap();
                match object {
                    Some(base) => self.put_field.push((var(base), field, var(value))),
                    None => self.put_static.push((field, var(value))),
                }
            }
            Op::ArrayLoad { array, .. } => self.get_element.push((result(), var(array))),
            Op::ArrayStore { array, value, .. } => self.put_element.push((var(array), var(value))),
            Op::Invoke { kind, method: named, arguments } => {
                let is_special = *kind == InvokeKind::Special;
                let resolved = match is_special {
                    true => program.select_special(program.method(method).class, *named),
                    false => program.resolve_method(*named),
                };
                let resolved = resolved.expect("every call links");
                let mut passed = (0..).map(Value).zip(arguments.iter().map(var));
                if *kind == InvokeKind::Static {
                    self.static_call.push((site, resolved));
                } else {
                    let message = Message { class: named.class, resolved, is_special };
                    self.instance_call.push((site, passed.next().unwrap().1, message));
                }
                self.argument.extend(passed.map(|(parameter, value)| (site, parameter, value)));
                self.result.extend(instruction.result.map(|value| ((method, value), site)));
                self.call_stage.push((stage, site));
            }
            Op::Return(Some(value)) => self.returns.push((method, var(value))),
            Op::Throw(value) => self.throws.push((stage, var(value))),
            _ => {}
        }
    }
}
