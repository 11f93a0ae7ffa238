//! SSA values, with their names in the source and their def-use chains.

use std::fmt;

use wala_ir::MethodId;
use wala_ir::ssa::{self, IndexedBody, Place};

use crate::body::indexed;
use crate::escape::Escaped;
use crate::handle::keyed;
use crate::{Body, Constant, Handle, Instruction, Method, Op, Phi, Type, handle};

handle! {
    /// Something that a body computes once. It prints as `v7`, or with its names as `v7(item)`.
    Value((MethodId, ssa::Value))
}
keyed!(Value);

/// Where a [`Value`] comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Definition<'p> {
    /// The parameter at this position, the receiver first.
    Parameter(usize),
    /// A phi.
    Phi(Phi<'p>),
    /// An instruction.
    Instruction(Instruction<'p>),
}

impl<'p> Value<'p> {
    /// The method that it belongs to.
    pub fn method(self) -> Method<'p> {
        Method::of(self.program(), self.id.0)
    }

    /// Its position among its body's values.
    pub fn index(self) -> usize {
        self.id.1.index()
    }

    /// The source's variables that hold it, in name order. They need debug data (`javac -g`).
    pub fn names(self) -> Vec<&'p str> {
        let names = self.indexed().body.names(self.id.1);
        let mut names = Vec::from_iter(names.map(|name| self.program().text(name)));
        names.sort_unstable();
        names
    }

    /// Its type as the verifier infers it. `None` for `null`, and where a missing class hides it.
    pub fn ty(self) -> Option<Type<'p>> {
        let ty = self.indexed().types(self.program()).of(self.id.1).known();
        ty.map(|ty| Type::of(self.program(), ty))
    }

    /// What defines it.
    pub fn definition(self) -> Definition<'p> {
        self.at(self.indexed().chains().definition(self.id.1))
    }

    /// What it is, if a constant defines it.
    pub fn constant(self) -> Option<Constant<'p>> {
        let Definition::Instruction(instruction) = self.definition() else { return None };
        if let Op::Constant { constant } = instruction.op() { Some(constant) } else { None }
    }

    /// The instructions that have it as an operand, each once, in their order.
    pub fn uses(self) -> impl Iterator<Item = Instruction<'p>> {
        self.users()
            .filter_map(|it| if let Definition::Instruction(it) = it { Some(it) } else { None })
    }

    /// The phis that have it as an operand, likewise.
    pub fn phi_uses(self) -> impl Iterator<Item = Phi<'p>> {
        self.users().filter_map(|it| if let Definition::Phi(phi) = it { Some(phi) } else { None })
    }

    fn users(self) -> impl Iterator<Item = Definition<'p>> {
        self.indexed().chains().uses(self.id.1).map(move |place| self.at(place))
    }

    fn at(self, place: Place) -> Definition<'p> {
        let (program, method) = (self.program(), self.id.0);
        match place {
            Place::Parameter(position) => Definition::Parameter(position as usize),
            Place::Phi { block, position } => {
                Definition::Phi(Phi::of(program, (method, block, position)))
            }
            Place::Instruction { block, position } => {
                Definition::Instruction(Instruction::of(program, (method, block, position)))
            }
        }
    }

    fn indexed(self) -> &'p IndexedBody {
        indexed(self.program(), self.id.0)
    }

    fn key(self) -> (Body<'p>, usize) {
        (Body::of(self.program(), self.id.0), self.index())
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.names() {
            [] => f.pad(&format!("v{}", self.index())),
            names => f.pad(&format!("v{}({})", self.index(), Escaped(&names.join(",")))),
        }
    }
}
