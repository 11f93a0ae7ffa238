//! What a method does to references, with its control flow forgotten.
//!
//! Every algorithm works from a [`Summary`], and plug-ins add to it in the same terms, so what one
//! algorithm knows about the JVM they all know.

use smallvec::SmallVec;
use wala_ir::ssa::Value;
use wala_ir::{FieldId, MethodId, Program, Symbol, TypeId, id};

use crate::{Dispatch, EdgeKind, GapKind};

id! {
    /// Something that holds references. A method's SSA values keep their numbers.
    pub Var
}

impl From<Value> for Var {
    fn from(value: Value) -> Self {
        Self(value.0)
    }
}

#[derive(Debug, Clone)]
pub struct Summary {
    /// The first variables are the parameters, the receiver first.
    pub parameters: u32,
    pub variables: u32,
    pub returned: Var,
    /// The exceptions that leave the method.
    pub thrown: Var,
    pub statements: Vec<Statement>,
    /// The instruction of each statement, unless it belongs to the method as a whole.
    pub offsets: Vec<Option<u32>>,
    pub calls: Vec<Call>,
    pub watches: Vec<Watch>,
    /// The `checkcast` instructions, for counting. Their flow is among the statements.
    pub casts: Vec<Cast>,
    pub omissions: Vec<Omission>,
}

impl Summary {
    /// Whether it does nothing at all.
    pub fn is_empty(&self) -> bool {
        self.statements.is_empty()
            && self.calls.is_empty()
            && self.watches.is_empty()
            && self.omissions.is_empty()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Statement {
    /// `is_empty` marks an array of length zero, which never holds anything.
    New {
        target: Var,
        ty: TypeId,
        offset: u32,
        is_empty: bool,
    },
    /// The one object that stands for all of its class that no instruction makes.
    Shared {
        target: Var,
        ty: TypeId,
    },
    Literal {
        target: Var,
        literal: Literal,
    },
    /// The `Class` object of each object in `source`.
    ClassOf {
        target: Var,
        source: Var,
    },
    Copy {
        target: Var,
        source: Var,
    },
    Filter {
        target: Var,
        source: Var,
        filter: TypeFilter,
    },
    Load {
        target: Var,
        base: Var,
        slot: Slot,
    },
    Store {
        base: Var,
        slot: Slot,
        source: Var,
    },
    LoadGlobal {
        target: Var,
        global: Global,
    },
    StoreGlobal {
        global: Global,
        source: Var,
    },
}

/// A constant that is kept apart from the other objects of its class.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Literal {
    String(Symbol),
    Class(TypeId),
    /// An object of this class, whose meaning the plug-in that made it works out at a fixpoint.
    Token(TypeId, Token),
}

/// What a token stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Token {
    /// What the instruction at this offset of a method gives.
    Site(MethodId, u32),
    Method(MethodId),
    Type(TypeId),
}

impl Literal {
    pub fn ty(self) -> TypeId {
        match self {
            Literal::String(_) => TypeId::STRING,
            Literal::Class(_) => TypeId::CLASS,
            Literal::Token(ty, _) => ty,
        }
    }
}

/// Which objects pass. One whose type depends on a missing class passes both.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum TypeFilter {
    Is(TypeId),
    IsNot(TypeId),
}

/// A part of an object that holds references.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    Field(FieldId),
    /// All the elements of an array.
    Elements,
}

impl Slot {
    /// Those of an object of this type. The fields of a subclass come first.
    pub fn all_of(program: &Program, ty: TypeId) -> Vec<Self> {
        let Some(class) = program.class(ty) else {
            let element = program.element_type(ty).filter(|element| element.is_reference());
            return Vec::from_iter(element.map(|_| Slot::Elements));
        };
        let fields = program.superclasses(class).flat_map(|class| class.fields());
        fields.filter(|id| program.field(*id).holds_instance_reference()).map(Slot::Field).collect()
    }
}

/// A variable of which the program has one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Global {
    Static(FieldId),
    /// State of the JVM's own, under a name that a plug-in chose.
    Named(Symbol),
    /// Where a value enters or leaves an [`Inquiry`](crate::Inquiry).
    Port(u32),
}

#[derive(Debug, Clone)]
pub struct Call {
    pub offset: u32,
    pub kind: EdgeKind,
    pub callee: Callee,
    /// By the callee's parameters, the receiver first. `None`, or none at all, passes nothing.
    pub arguments: SmallVec<[Option<Var>; 4]>,
    pub result: Option<Var>,
    pub thrown: Option<Var>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Callee {
    Static(MethodId),
    /// It depends on the receiver, and there is none without one.
    Instance(Dispatch),
}

/// A plug-in's wish to hear of each object that reaches a value.
///
/// What the plug-in then does is a summary of its own, a *reaction*, which runs as if it were
/// written at the watch: its parameters are `inputs`, and it returns into `output`.
#[derive(Debug, Clone)]
pub struct Watch {
    pub value: Var,
    /// Only objects of this type are of interest.
    pub bound: TypeId,
    pub purpose: Purpose,
    /// The plug-in's own note of what it is watching for.
    pub tag: u32,
    pub inputs: SmallVec<[Var; 2]>,
    pub output: Option<Var>,
    pub thrown: Option<Var>,
    pub offset: u32,
    pub(crate) plugin: usize,
}

/// What the reactions to a watch can change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// They only move references and make arrays, so algorithms without points-to sets skip them.
    Flows,
    Calls,
    /// The one reaction is the method's body for the context that it runs in.
    Body,
}

/// An abstract object, as a plug-in hears of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sighting {
    /// Some object of exactly this type. For a string or a class, its content is not known.
    Instance(TypeId),
    Literal(Literal),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cast {
    pub offset: u32,
    pub source: Var,
    pub ty: TypeId,
}

/// One place's share of a [`crate::Gap`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Omission {
    pub kind: GapKind,
    pub subject: String,
    pub cause: String,
    pub offset: Option<u32>,
}
