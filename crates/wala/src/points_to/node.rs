//! The call graph with contexts.

use std::fmt;

use wala_callgraph::EdgeKind;
use wala_pointsto::{Effect, InstanceId};

use super::{Context, Location, PointsTo, Variable, compared};
use crate::{CallKind, Place, ReachableMethod};

/// A method in one context.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    points_to: PointsTo<'a>,
    pub(super) instance: InstanceId,
}

compared!(Node);

/// An edge between two [`Node`]s.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct NodeCall<'a> {
    caller: Node<'a>,
    offset: u32,
    kind: CallKind,
    callee: Node<'a>,
}

impl<'a> Node<'a> {
    pub(super) fn new(points_to: PointsTo<'a>, instance: InstanceId) -> Self {
        Self { points_to, instance }
    }

    pub(super) fn listed(
        points_to: PointsTo<'a>,
        ids: impl Iterator<Item = InstanceId>,
    ) -> Vec<Self> {
        let mut nodes = Vec::from_iter(ids.map(|instance| Self { points_to, instance }));
        nodes.sort_by_cached_key(Self::order);
        nodes.dedup();
        nodes
    }

    /// The method.
    pub fn method(self) -> ReachableMethod<'a> {
        self.points_to.method(self.method_id())
    }

    /// The context. It is empty where the algorithm gives the method none.
    pub fn context(self) -> Context<'a> {
        Context::new(self.points_to, self.points_to.solution().context_of(self.instance))
    }

    /// The method's variables in this context.
    pub fn variables(self) -> Vec<Variable<'a>> {
        Variable::all_of(self.points_to, self.method(), Some(self.instance))
    }

    /// As [`PointsTo::reads`], in this context alone.
    pub fn reads(self) -> Vec<Location<'a>> {
        self.points_to.effects(&[self.instance], Effect::Read)
    }

    /// As [`PointsTo::writes`], in this context alone.
    pub fn writes(self) -> Vec<Location<'a>> {
        self.points_to.effects(&[self.instance], Effect::Write)
    }

    /// The edges that leave it, by offset and target.
    pub fn calls(self) -> Vec<NodeCall<'a>> {
        self.edges(self.points_to.solution().callees(self.instance), |callee| (self, callee))
    }

    /// The edges that lead to it, by caller and offset.
    pub fn calls_to(self) -> Vec<NodeCall<'a>> {
        self.edges(self.points_to.solution().callers(self.instance), |caller| (caller, self))
    }

    fn edges(
        self,
        mut links: Vec<(u32, EdgeKind, InstanceId)>,
        ends: impl Fn(Self) -> (Self, Self),
    ) -> Vec<NodeCall<'a>> {
        // As in the graph without contexts, an edge has only the surest of its kinds.
        links.retain(|link| self.points_to.solution().method_of(link.2).is_some());
        links.sort_unstable_by_key(|&(offset, kind, other)| (offset, other, kind));
        links.dedup_by_key(|&mut (offset, _, other)| (offset, other));
        let call = |(offset, kind, other)| {
            let (caller, callee) = ends(Self::new(self.points_to, other));
            NodeCall { caller, offset, kind: CallKind::of(kind), callee }
        };
        let mut calls = Vec::from_iter(links.into_iter().map(call));
        calls.sort_by_cached_key(|call| (call.caller.order(), call.offset, call.callee.order()));
        calls
    }

    fn method_id(self) -> wala_ir::MethodId {
        self.points_to.solution().method_of(self.instance).expect("the start is not a node")
    }

    fn identity(&self) -> InstanceId {
        self.instance
    }

    fn order(&self) -> (u32, Context<'a>) {
        (self.method().index.0, self.context())
    }
}

impl<'a> NodeCall<'a> {
    /// The node that has the instruction.
    pub fn caller(self) -> Node<'a> {
        self.caller
    }

    /// The node that it may call.
    pub fn callee(self) -> Node<'a> {
        self.callee
    }

    /// The instruction.
    pub fn place(self) -> Place<'a> {
        self.caller.points_to.place(self.caller.method_id(), Some(self.offset))
    }

    /// Why the edge is there.
    pub fn kind(self) -> CallKind {
        self.kind
    }
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in {}", self.method(), self.context())
    }
}

impl fmt::Display for NodeCall<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} @{} -> {}", self.caller, self.offset, self.callee)
    }
}
