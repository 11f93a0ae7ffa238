//! What a reflective call asks of the resolver.

use std::sync::Arc;

use wala_callgraph::{Code, Effects, Literal, Token, Var};
use wala_ir::ssa::Value;
use wala_ir::{MethodId, TypeId};

use super::classes::{Load, Relation};
use super::invocation::{Action, Use};
use super::joins::Part;
use super::members::Lookup;
use super::proxies::Proxy;

/// A value at a call.
#[derive(Clone, Copy)]
pub(crate) enum Operand {
    Fixed(Literal),
    /// A position among the inquiry's inputs.
    Input(usize),
}

pub(crate) enum Question {
    // These only say what their site's token stands for.
    Join(Vec<Part>),
    Lookup(Lookup),
    Unreflect(Operand, TypeId, Action),
    /// A handle that has been combined with others, or with values.
    Adapted,

    Load(Load),
    Related(Operand, Relation),
    Use(Use),
    /// A call of a method that returns what it makes by reflection, and the cast that follows.
    Factory {
        name: Operand,
        cast: TypeId,
    },
    Proxy(Proxy),
    Services(Operand),
    Bundle(Operand),
    /// The annotations of this interface, or of any.
    Annotations(Option<TypeId>),
    /// The values of this method of an annotation interface.
    Element(MethodId),
    /// Objects from a stream that another program may have written, and the cast that follows.
    Deserialise(Option<TypeId>),
    /// The JDK may load its own subclasses of these by name.
    Wish(Arc<[TypeId]>),
}

/// Gathers the inputs of one question.
#[derive(Default)]
pub(crate) struct Asker {
    inputs: Vec<Var>,
}

impl Asker {
    pub(super) fn input(&mut self, var: Var) -> usize {
        self.inputs.push(var);
        self.inputs.len() - 1
    }

    pub(super) fn operand(&mut self, code: &Code, value: Value) -> Operand {
        code.literal(value).map_or_else(|| Operand::Input(self.input(value.into())), Operand::Fixed)
    }

    /// Returns what the replies give back.
    pub fn ask(self, question: Question, effects: &mut Effects) -> Var {
        effects.inquire(Arc::new(question), &self.inputs)
    }

    /// Asks a question that defines the site's token of class `ty`, and returns that.
    pub(super) fn define(self, ty: TypeId, question: Question, effects: &mut Effects) -> Literal {
        let method = effects.owner().expect("tokens are made by code");
        self.ask(question, effects);
        Literal::Token(ty, Token::Site(method, effects.offset()))
    }
}

/// Adds a variable to a call's result, if it has one.
pub(super) fn yield_to(result: Option<Var>, value: Var, effects: &mut Effects) {
    result.into_iter().for_each(|result| effects.copy(result, value));
}
