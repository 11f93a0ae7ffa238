//! Handles to the nodes of the interprocedural CFG.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use wala_callgraph::MethodIndex;
use wala_code::{Handle, Opaque};
use wala_ir::ssa;

use super::Icfg;
use super::layout::{Layout, NodeData, Site};
use crate::{Analysis, Block, Instruction, Place, ReachableMethod, Value};

/// What a [`Node`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// Starts its method. In one with no code, it leads straight to both exits.
    Entry,
    /// Ends its method after a `return`.
    Exit,
    /// Ends its method with an exception.
    ExceptionalExit,
    /// Runs an instruction that is not a call.
    Instruction,
    /// Runs an `Invoke` or an `InvokeDynamic`. It may have no callee.
    Call,
    /// Stands before an instruction for what the JVM or a model runs because of it, such as a class
    /// initialiser or the target of reflection. The callees get no arguments, and run any number
    /// of times: the normal return site leads back here, and a plain edge leads on.
    ImplicitCall,
    /// The return site of one call, for its callees' normal exits.
    Returned,
    /// That for their exceptional exits.
    Threw,
    /// Enters a block, and makes the [assignments](Node::assignments) of its phis.
    Jump,
}

/// A place in an [`Icfg`]. The facts at a node are those before it runs, and those after it if the
/// problem is a backward one.
///
/// The nodes of one graph compare by method name and then by their order in [`Icfg::nodes`], as
/// cheaply as numbers do. Those of different graphs are not to be compared.
#[derive(Clone, Copy)]
pub struct Node<'g> {
    pub(super) analysis: Opaque<'g, Analysis>,
    pub(super) method: u32,
    pub(super) index: u32,
}

impl<'g> Node<'g> {
    /// What it does.
    pub fn kind(self) -> NodeKind {
        self.data().kind
    }

    /// The method that it is in.
    pub fn method(self) -> ReachableMethod<'g> {
        self.analysis.get().call_graph.at(MethodIndex(self.method))
    }

    /// The instruction that it runs. Each has one node, of the kind `Instruction` or `Call`.
    pub fn instruction(self) -> Option<Instruction<'g>> {
        matches!(self.kind(), NodeKind::Instruction | NodeKind::Call).then(|| self.nearest())?
    }

    /// The block that it is in or, for a `Jump`, that it enters.
    pub fn block(self) -> Option<Block<'g>> {
        let (Site::Instruction(block, _) | Site::Jump { to: block, .. }) = self.data().site else {
            return None;
        };
        let (program, method) = self.code();
        Some(Block::of(program, (method, block)))
    }

    /// The offset and line of the instruction that it runs or stands beside.
    pub fn place(self) -> Place<'g> {
        let near = self.nearest();
        Place::new(self.method(), near.map(Instruction::offset), near.and_then(Instruction::line))
    }

    /// The call of a return site. That of a call is the node itself.
    pub fn call(self) -> Option<Self> {
        Some(self.beside(self.layout().call(self.index)?.nodes[0]))
    }

    /// Whether it is a call, or a return site of one, that has no callee or has one with no code.
    /// What it returns then comes from code that the graph does not show.
    pub fn is_opaque(self) -> bool {
        let (graph, callees) = (self.graph(), self.graph().callees(self));
        self.call().is_some()
            && (callees.is_empty() || callees.iter().any(|it| graph.layout(it.0).body.is_none()))
    }

    /// Whether only an exception leads here. On an edge to such a node, the instruction at the
    /// other end has had no effect.
    pub fn is_exceptional(self) -> bool {
        self.data().is_exceptional
    }

    /// For a `Call` or its return site: each argument, with the parameter that takes it in the
    /// method of the node `callee`. The receiver comes first.
    pub fn bindings(self, callee: Self) -> impl Iterator<Item = (Value<'g>, Value<'g>)> {
        let arguments = self.call().and_then(Self::instruction).map(Instruction::operands);
        let count = callee.layout().body.as_ref().map_or(0, |body| body.parameters().len());
        let parameters = (0..count).map(move |it| callee.value(ssa::Value::at(it)));
        arguments.into_iter().flatten().zip(parameters)
    }

    /// For a `Jump`: each operand of a phi, with the result that takes it. They happen at once.
    pub fn assignments(self) -> impl Iterator<Item = (Value<'g>, Value<'g>)> {
        self.phis().map(move |(operand, result)| (self.value(operand), self.value(result)))
    }

    /// The nodes of this node's method that read `value`, as an operand or in an assignment. There
    /// are none if it is another method's. A sparse problem [sends](super::Flow::add_at) facts there.
    pub fn uses(self, value: Value<'_>) -> impl Iterator<Item = Self> + use<'g> {
        let ((method, value), body) = (value.id(), self.layout().body.as_ref());
        let is_own =
            method == self.code().1 && body.is_some_and(|it| value.index() < it.value_count());
        is_own.then(|| self.readers(value)).into_iter().flatten()
    }

    pub(super) fn readers(self, value: ssa::Value) -> impl Iterator<Item = Self> + use<'g> {
        let ((program, method), layout) = (self.code(), self.layout());
        let indexed = program.indexed_body(method).ok().flatten().expect("only code has values");
        let mut nodes = Vec::new();
        let mut last_block = None;
        for place in indexed.chains().uses(value) {
            match place {
                ssa::Place::Instruction { block, position } => {
                    nodes.extend(layout.running(block, position));
                }
                ssa::Place::Phi { block, .. } if last_block.replace(block) != Some(block) => {
                    let reads = |jump: &&u32| self.beside(**jump).phis().any(|it| it.0 == value);
                    nodes.extend(layout.jumps.of(block.0).iter().filter(reads));
                }
                _ => {}
            }
        }
        nodes.into_iter().map(move |index| self.beside(index))
    }

    /// Each operand and result.
    pub(super) fn phis(self) -> impl Iterator<Item = (ssa::Value, ssa::Value)> + use<'g> {
        let edge = match (self.data().site, &self.layout().body) {
            (Site::Jump { from: Some(from), to }, Some(body)) => {
                let block = body.block(to);
                block.predecessors.iter().position(|&it| it == from).map(|at| (block, at))
            }
            _ => None,
        };
        edge.into_iter().flat_map(|(block, at)| {
            block.phis.iter().map(move |phi| (phi.operands[at], phi.result))
        })
    }

    #[inline]
    pub(super) fn beside(self, index: u32) -> Self {
        Self { index, ..self }
    }

    pub(super) fn layout(self) -> &'g Layout {
        self.graph().layout(self.method)
    }

    fn graph(self) -> Icfg<'g> {
        self.analysis.get().icfg()
    }

    fn data(self) -> NodeData {
        self.layout().nodes[self.index as usize]
    }

    fn code(self) -> (&'g wala_ir::Program, wala_ir::MethodId) {
        let (program, ids) = self.graph().code();
        (program, ids[self.method as usize])
    }

    pub(super) fn value(self, value: ssa::Value) -> Value<'g> {
        let (program, method) = self.code();
        Value::of(program, (method, value))
    }

    fn nearest(self) -> Option<Instruction<'g>> {
        let (program, method) = self.code();
        match self.data().site {
            Site::Instruction(block, at) => Some(Instruction::of(program, (method, block, at))),
            Site::Jump { .. } => self.block()?.instructions().next(),
            Site::Outside => None,
        }
    }
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match (self.instruction(), self.kind()) {
            (Some(instruction), _) => &instruction.to_string(),
            (_, NodeKind::Entry) => "entry",
            (_, NodeKind::Exit) => "exit",
            (_, NodeKind::ExceptionalExit) => "exceptional exit",
            (_, NodeKind::Returned) => "returned",
            (_, NodeKind::Threw) => "threw",
            (_, NodeKind::Jump) => "jump",
            _ => "implicit call",
        };
        write!(f, "{}: {what}", self.place())
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for Node<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node<'_> {}

impl PartialOrd for Node<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Node<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (self.method, self.index).cmp(&(other.method, other.index))
    }
}

impl Hash for Node<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.method, self.index).hash(state);
    }
}
