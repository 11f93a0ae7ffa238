//! A procedure while its nodes and edges are added.

use wala_callgraph::Var;
use wala_pointsto::Effect;

use super::{Access, Call, Node, NodeId, Printed, Targets};
use crate::slice::Options;
use crate::slice::heap::Location;

pub(super) struct Draft {
    options: Options,
    pub nodes: Vec<Node>,
    pub formals: u32,
    /// In the direction of the slice.
    pub edges: Vec<(u32, NodeId)>,
    pub calls: Vec<Call>,
    pub accesses: Vec<Access>,
    pub printed: Vec<Printed>,
}

impl Draft {
    pub fn new(options: Options, parameters: usize) -> Self {
        let formals = NodeId::parameter(parameters).0;
        let (edges, calls, accesses, printed) = Default::default();
        let nodes = vec![Node::default(); formals as usize];
        Self { options, nodes, formals, edges, calls, accesses, printed }
    }

    pub fn is_thin(&self) -> bool {
        self.options.is_thin
    }

    pub fn follows_exceptions(&self) -> bool {
        self.options.follows_exceptions && !self.is_thin()
    }

    pub fn parameters(&self) -> impl Iterator<Item = NodeId> + use<> {
        (NodeId::parameter(0).0..self.formals).map(NodeId)
    }

    pub fn node(&mut self, offset: Option<u32>) -> NodeId {
        self.nodes.push(Node { offset, ..Node::default() });
        NodeId::at(self.nodes.len() - 1)
    }

    /// The value of `to` is made from that of `from`.
    #[inline]
    pub fn flow(&mut self, from: NodeId, to: NodeId) {
        self.edges.push(if self.options.is_forward { (from.0, to) } else { (to.0, from) });
    }

    /// `from` decides whether `to` runs, or which location it means.
    #[inline]
    pub fn steer(&mut self, from: NodeId, to: NodeId) {
        if !self.options.is_thin {
            self.flow(from, to);
        }
    }

    pub fn access(&mut self, node: NodeId, effect: Effect, location: Location, base: Option<Var>) {
        self.accesses.push(Access { node, effect, location, base });
    }

    /// A call that runs if `control` does. What it throws comes from its targets alone, so that a
    /// handler does not depend on the calls that throw nothing.
    pub fn call(
        &mut self,
        offset: Option<u32>,
        targets: Targets,
        arguments: usize,
        control: NodeId,
    ) -> Call {
        let first = NodeId::at(self.nodes.len());
        let call = Call { offset, targets, first, arguments: arguments as u32 };
        let node = Node { offset, call: Some(self.calls.len() as u32), is_exceptional: false };
        self.nodes.resize(call.node(NodeId::parameter(arguments)).index(), node);
        let thrown = call.node(NodeId::THROWN);
        self.nodes[thrown.index()].offset = None;
        self.steer(control, first);
        let others = (first.0 + 1..self.nodes.len() as u32).map(NodeId);
        others.filter(|it| *it != thrown).for_each(|it| self.steer(first, it));
        self.calls.push(call);
        call
    }
}
