//! A method as the check of protocols sees it: what it does with references and with flags.
//!
//! A cast's result is the same value as its operand.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;
use wala_callgraph::MethodIndex;
use wala_ir::ssa::{BlockId, Body, Value};
use wala_ir::{FieldId, MethodRef, TypeId};

use super::liveness::Liveness;

/// A node's position in its procedure.
pub(super) type At = u32;

pub(super) struct Procedure {
    pub body: Arc<Body>,
    pub nodes: Vec<Node>,
    /// Each block's first node. Its last is a `Jump`, a `Return` or a `Throw`.
    pub starts: Vec<At>,
    pub values: Vec<ValueInfo>,
    /// It is a part of an Android app's harness.
    pub is_harness: bool,
    pub liveness: OnceLock<Liveness>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct ValueInfo {
    /// The value without its casts.
    pub source: Value,
    pub origin: Origin,
    /// How many branches compare it with zero or `null`.
    pub tests: u16,
    /// It has some other use.
    pub is_passed_on: bool,
    pub is_returned: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Parameter,
    New,
    Field(FieldId),
    Call(At),
    Integer(i32),
    Null,
    Phi(BlockId),
    Other,
}

pub(super) struct Node {
    pub block: BlockId,
    pub offset: u32,
    pub action: Action,
}

/// A `base` is `None` for a static field.
pub(super) enum Action {
    New {
        result: Value,
        ty: TypeId,
    },
    Load {
        result: Value,
        base: Option<Value>,
        slot: Slot,
    },
    Store {
        base: Option<Value>,
        slot: Slot,
        value: Value,
    },
    LoadFlag {
        result: Value,
        base: Option<Value>,
        field: FieldId,
    },
    StoreFlag {
        base: Option<Value>,
        field: FieldId,
        value: Value,
    },
    Call(Box<Call>),
    /// With a value, and whether the first successor is for when it is zero or `null`.
    Jump(Option<(Value, bool)>),
    Return(Option<Value>),
    Throw,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Slot {
    Field(FieldId),
    /// Of an array, perhaps at a constant index, or of one of the library's collections.
    Element(Option<i32>),
}

pub(super) struct Call {
    pub method: MethodRef,
    /// The receiver first.
    pub arguments: SmallVec<[Value; 4]>,
    /// With its casts, which narrow its points-to set.
    pub receiver: Option<Value>,
    pub result: Option<Value>,
    pub targets: SmallVec<[Target; 1]>,
    /// It may go to a method that is not entered.
    pub may_be_library: bool,
    /// Any callback may have come when it returns, or when it runs its functions.
    pub waits: bool,
    pub is_deferred: bool,
    /// Its block's handlers catch what it throws.
    pub is_covered: bool,
}

/// A method that is entered.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Target {
    pub method: MethodIndex,
    /// If the library calls it: on this value.
    pub function: Option<Value>,
}

impl Procedure {
    pub fn node(&self, at: At) -> &Node {
        &self.nodes[at as usize]
    }

    pub fn value(&self, value: Value) -> &ValueInfo {
        &self.values[value.index()]
    }

    pub fn call(&self, at: At) -> &Call {
        match &self.node(at).action {
            Action::Call(call) => call,
            _ => unreachable!("only a call has a callee"),
        }
    }

    pub fn calls(&self) -> impl Iterator<Item = (At, &Call)> {
        (0..).zip(&self.nodes).filter_map(|(at, node)| match &node.action {
            Action::Call(call) => Some((at, &**call)),
            _ => None,
        })
    }

    pub fn liveness(&self) -> &Liveness {
        self.liveness.get_or_init(|| Liveness::new(self))
    }

    pub fn is_parameter(&self, value: Value) -> bool {
        value.index() < self.body.parameters().len()
    }

    /// Whether a branch may depend on the value, here or in a caller.
    pub fn decides(&self, value: Value) -> bool {
        self.value(value).tests > 0 || self.value(value).is_returned
    }

    /// Whether an exception at the end of the block may leave the method.
    pub fn lets_through(&self, block: BlockId) -> bool {
        let handlers = self.body.handlers_of(self.body.block(block));
        handlers.iter().all(|it| it.class.is_some_and(|class| class != TypeId::THROWABLE))
    }
}

impl Slot {
    pub fn field(self) -> Option<FieldId> {
        if let Self::Field(field) = self { Some(field) } else { None }
    }
}

impl Call {
    /// What a target gets as its first parameters.
    pub fn passed<'c>(&'c self, target: &'c Target) -> &'c [Value] {
        target.function.as_ref().map_or(&self.arguments, std::slice::from_ref)
    }
}

impl Action {
    pub fn result(&self) -> Option<Value> {
        match self {
            Self::New { result, .. }
            | Self::Load { result, .. }
            | Self::LoadFlag { result, .. } => Some(*result),
            Self::Call(call) => call.result,
            _ => None,
        }
    }

    pub fn for_each_operand(&self, mut visit: impl FnMut(Value)) {
        match self {
            Self::New { .. } | Self::Throw => {}
            Self::Load { base, .. } | Self::LoadFlag { base, .. } | Self::Return(base) => {
                base.iter().copied().for_each(visit);
            }
            Self::Store { base, value, .. } | Self::StoreFlag { base, value, .. } => {
                base.iter().chain([value]).copied().for_each(visit);
            }
            Self::Call(call) => {
                let functions = call.targets.iter().filter_map(|it| it.function);
                call.arguments.iter().copied().chain(functions).for_each(visit);
            }
            Self::Jump(test) => test.iter().for_each(|it| visit(it.0)),
        }
    }
}
