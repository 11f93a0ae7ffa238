//! The [`Plugin`] trait: what the JVM or a library does that its bytecode does not show.

use std::cell::OnceCell;

use wala_ir::ssa::{Body, Bootstrap, Constant, DefUse, Op, Types, Value};
use wala_ir::{Class, Descriptor, Kind, MethodId, MethodRef, Program, Role, Symbol, TypeId};

use crate::{Effects, Literal, Resolver, Sighting, Var};

/// Hears of code as it becomes reachable, and adds to what it does through [`Effects`].
///
/// Hooks run on many threads, in any order, and perhaps more than once for the same thing. Each
/// must answer from its arguments and the program alone: then the result is the same on every run.
#[allow(unused_variables)]
pub trait Plugin: Send + Sync {
    /// Adds what runs first. Its calls are the graph's entry points.
    fn start(&self, effects: &mut Effects) {}

    /// A body to stand for a method's own. The first plug-in that has one wins.
    fn body(&self, program: &Program, method: MethodId) -> Option<Body> {
        None
    }

    /// Says what a method with no such body does, if it is native or Android's own. The first to
    /// answer `true` wins.
    fn native(&self, method: MethodId, effects: &mut Effects) -> bool {
        false
    }

    /// Adds to a method that has code.
    fn method(&self, code: &Code, effects: &mut Effects) {}

    /// Adds to a call instruction. The first answer other than `Normal` wins.
    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        Handling::Normal
    }

    /// Adds to a call of a method whose class is missing.
    fn missing_call(
        &self,
        code: &Code,
        method: MethodRef,
        arguments: &[Value],
        result: Option<Var>,
        effects: &mut Effects,
    ) {
    }

    /// Says what an `invokedynamic` does. The first to answer `true` wins; with none, it is a gap.
    fn dynamic_call(&self, call: &DynamicCall, effects: &mut Effects) -> bool {
        false
    }

    /// Gives the value of a method handle or a dynamic constant. The first to answer wins; with
    /// none, a dynamic constant is a gap.
    fn constant(&self, constant: &Constant, effects: &mut Effects) -> Option<Var> {
        None
    }

    /// Hears that code needs a class to be initialised (JVMS 5.5).
    fn initialise(&self, class: &Class, effects: &mut Effects) {}

    /// Whether a string literal in some code is to be told from other strings.
    fn keeps_string(&self, code: &Code, text: &str) -> bool {
        false
    }

    /// Reacts to an object that reached a value which this plug-in watches with this `tag`.
    fn sighted(&self, tag: u32, sighting: Sighting, effects: &mut Effects) {}

    /// What is to answer its inquiries. Each pass over the program gets a new one.
    fn resolver(&self, program: &Program) -> Option<Box<dyn Resolver>> {
        None
    }
}

/// How much of a call's own flow is left after a plug-in has modelled it. The edge always is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Handling {
    Normal,
    /// The arguments go in, but the result comes from the model alone.
    ResultModelled,
    /// Only the receiver goes in, and nothing comes out.
    Modelled,
}

/// A method's body, with the local facts that plug-ins ask about.
pub struct Code<'a> {
    pub program: &'a Program,
    pub method: MethodId,
    pub body: &'a Body,
    role: Role,
    def_use: OnceCell<DefUse<'a>>,
    types: OnceCell<Types>,
}

impl<'a> Code<'a> {
    pub fn new(program: &'a Program, method: MethodId, body: &'a Body) -> Self {
        let role = program.class_of(method).role;
        Self { program, method, body, role, def_use: OnceCell::new(), types: OnceCell::new() }
    }

    pub fn role(&self) -> Role {
        self.role
    }

    /// The variable of a value that is a reference.
    #[inline]
    pub fn var(&self, value: Value) -> Option<Var> {
        (self.body.kind(value) == Kind::Reference).then_some(value.into())
    }

    pub fn def_use(&self) -> &DefUse<'a> {
        self.def_use.get_or_init(|| DefUse::new(self.body))
    }

    /// What computes a value, unless it is a parameter or a phi.
    pub fn definition(&self, value: Value) -> Option<&'a Op> {
        self.def_use().defining_instruction(value).map(|instruction| &instruction.op)
    }

    /// A constant; or outside the JDK, a string that the method computes from its constants.
    pub fn literal(&self, value: Value) -> Option<Literal> {
        match self.definition(value)? {
            Op::Constant(Constant::String(text)) => Some(Literal::String(*text)),
            Op::Constant(Constant::Class(ty)) => Some(Literal::Class(*ty)),
            Op::Invoke { .. } if self.role != Role::Jdk => {
                Some(Literal::String(self.program.symbol(&self.computed_text(value)?)))
            }
            _ => None,
        }
    }

    /// `None` for `null`, and where a missing class hides the type.
    pub fn static_type(&self, value: Value) -> Option<TypeId> {
        self.types.get_or_init(|| Types::infer(self.program, self.body)).of(value).known()
    }
}

/// A call instruction that links.
pub struct Invocation<'a> {
    pub code: &'a Code<'a>,
    /// The method that it resolves to.
    pub method: MethodId,
    /// As the instruction has it, which for a signature-polymorphic call gives the real types.
    pub reference: MethodRef,
    /// The receiver first.
    pub arguments: &'a [Value],
    /// Its result, if that is a reference.
    pub result: Option<Var>,
}

/// An `invokedynamic` instruction.
pub struct DynamicCall<'a> {
    pub code: &'a Code<'a>,
    pub name: Symbol,
    pub descriptor: Descriptor,
    pub bootstrap: &'a Bootstrap,
    pub arguments: &'a [Value],
    /// Its result, if that is a reference.
    pub result: Option<Var>,
}
