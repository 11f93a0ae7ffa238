//! Questions that are answered from whole sets, each time that an algorithm has run out of work.
//!
//! A watch hears of one object at a time, in any order, so it can neither pair two values nor tell
//! few objects from many. An inquiry can. The sets at a fixpoint are the same on every run, and no
//! reply is ever taken back, so the result is too.
//!
//! An inquiry's values pass through variables that the whole program shares, its *ports*. So a reply
//! is a summary that stands alone, and it serves all the contexts of its method at once.

use std::any::Any;
use std::sync::Arc;

use wala_ir::{MethodId, Program, TypeId};

use crate::{Effects, Global, Literal, Semantics, Summary};

/// One place in reachable code that waits for replies.
#[derive(Debug, Clone)]
pub struct Inquiry {
    /// `None` at the start of the program.
    pub method: Option<MethodId>,
    pub offset: u32,
    /// What the plug-in that made it wants to know.
    pub question: Arc<dyn Any + Send + Sync>,
    pub(crate) plugin: usize,
    /// The output's. That of the exceptions comes next, and then the inputs'.
    pub(crate) first_port: u32,
    pub(crate) inputs: u32,
}

impl Inquiry {
    pub(crate) fn output(&self) -> Global {
        Global::Port(self.first_port)
    }

    pub(crate) fn thrown(&self) -> Global {
        Global::Port(self.first_port + 1)
    }

    pub(crate) fn input(&self, index: usize) -> Global {
        Global::Port(self.first_port + 2 + index as u32)
    }
}

/// The objects of one value, in no order.
#[derive(Debug, Default)]
pub struct Sightings {
    pub literals: Vec<Literal>,
    /// The types of the others.
    pub types: Vec<TypeId>,
}

/// An algorithm that has run out of work.
pub trait Fixpoint: Sync {
    /// What a port holds, all of which should be of the class `bound`. Equal sets may be shared.
    fn sightings(&self, port: Global, bound: TypeId) -> Arc<Sightings>;

    /// `false` if every port is taken to hold every literal of reachable code.
    fn follows_values(&self) -> bool {
        true
    }
}

/// What has become reachable since the last round, in no order. Of what the JDK's own code has,
/// only the inquiries are listed.
#[derive(Debug, Default)]
pub struct News {
    pub inquiries: Vec<Inquiry>,
    pub methods: Vec<MethodId>,
    pub instantiated: Vec<TypeId>,
    /// The classes whose [shared](Effects::shared) object is made, wherever that is.
    pub shared: Vec<TypeId>,
    pub literals: Vec<Literal>,
}

/// What to add to a method, or with none to the start of the program.
pub struct Reply {
    pub method: Option<MethodId>,
    pub summary: Summary,
}

/// Answers one plug-in's inquiries, during one pass over the program.
pub trait Resolver: Send {
    /// The pass ends once no resolver has anything to add.
    fn resolve(&mut self, round: &Round, news: &News) -> Vec<Reply>;
}

/// What a [`Resolver`] sees of one fixpoint.
pub struct Round<'a> {
    pub(crate) semantics: &'a Semantics<'a>,
    pub(crate) fixpoint: &'a dyn Fixpoint,
}

impl<'a> Round<'a> {
    pub fn program(&self) -> &'a Program {
        self.semantics.program
    }

    /// See [`Fixpoint::follows_values`].
    pub fn follows_values(&self) -> bool {
        self.fixpoint.follows_values()
    }

    /// The objects of an input whose declared class is `bound`.
    pub fn sightings(&self, inquiry: &Inquiry, input: usize, bound: TypeId) -> Arc<Sightings> {
        self.fixpoint.sightings(inquiry.input(input), bound)
    }

    /// Writes as if at the inquiry: the parameters are its inputs, and what is given back goes to
    /// its output. `None` if `write` adds nothing.
    pub fn reply(&self, inquiry: &Inquiry, write: impl FnOnce(&mut Effects<'a>)) -> Option<Reply> {
        let inputs = inquiry.inputs as usize;
        let mut effects = Effects::new(self.semantics, inquiry.method, inputs, inputs);
        effects.move_to(inquiry.offset);
        effects.run_as(inquiry.plugin, |_, effects| write(effects));
        if effects.summary.is_empty() {
            return None;
        }
        for index in 0..inputs {
            let (input, port) = (effects.parameter(index), inquiry.input(index));
            effects.add(crate::Statement::LoadGlobal { target: input, global: port });
        }
        effects.store_global(inquiry.output(), effects.summary.returned);
        effects.store_global(inquiry.thrown(), effects.summary.thrown);
        effects.summary.parameters = 0;
        Some(Reply { method: inquiry.method, summary: effects.finish() })
    }
}
