//! The interprocedural control-flow graph of a call graph.

use std::fmt;
use std::sync::OnceLock;

use wala_callgraph::MethodIndex;
use wala_code::{Handle, Opaque};
use wala_ir::{MethodId, Program};

use super::layout::{ENTRY, EXCEPTIONAL_EXIT, EXIT, Layout};
use super::{EdgeKind, Node, Position, Supergraph};
use crate::{Analysis, Instruction, ReachableMethod};

/// The control flow of every reachable method, joined along the edges of the call graph.
/// [`NodeKind`](super::NodeKind) describes the nodes.
///
/// A method's part is built when it is first needed, and kept for as long as its analysis.
#[derive(Clone, Copy)]
pub struct Icfg<'g> {
    pub(super) analysis: &'g Analysis,
    parts: &'g IcfgParts,
}

/// For each method of the call graph.
pub(crate) struct IcfgParts {
    layouts: Vec<OnceLock<Box<Layout>>>,
    /// The positions of the calls of it.
    callers: Vec<OnceLock<Vec<(u32, u32)>>>,
}

impl Analysis {
    /// The interprocedural control-flow graph, to [solve](Self::solve) problems on.
    pub fn icfg(&self) -> Icfg<'_> {
        let methods = || self.call_graph.data.methods.iter();
        let parts = self.icfg.get_or_init(|| IcfgParts {
            layouts: methods().map(|_| OnceLock::new()).collect(),
            callers: methods().map(|_| OnceLock::new()).collect(),
        });
        Icfg { analysis: self, parts }
    }
}

impl<'g> Icfg<'g> {
    #[inline]
    pub(super) fn at(self, (method, index): (u32, u32)) -> Node<'g> {
        Node { analysis: Opaque::new(self.analysis), method, index }
    }

    /// The entries of the entry points, with those that the JVM calls by itself, in name order.
    pub fn starts(self) -> impl Iterator<Item = Node<'g>> {
        let mut methods = [&*self.calls().entry_points, &self.calls().jvm_entry_points].concat();
        methods.sort_unstable();
        methods.dedup();
        methods.into_iter().map(move |method| self.at((method.0, ENTRY)))
    }

    /// A method's entry. `None` if it is from another call graph, and not in this one.
    pub fn entry(self, method: ReachableMethod<'_>) -> Option<Node<'g>> {
        Some(self.at((self.calls().find(method.name())?.0, ENTRY)))
    }

    /// A method's nodes: its entry, its two exits, and the rest mostly in the order of its code.
    pub fn nodes(self, method: ReachableMethod<'_>) -> impl Iterator<Item = Node<'g>> + use<'g> {
        self.entry(method).into_iter().flat_map(move |entry| {
            (0..self.layout(entry.method).nodes.len() as u32).map(move |it| entry.beside(it))
        })
    }

    /// The node that runs an instruction, if its method is reachable.
    pub fn find(self, instruction: Instruction<'_>) -> Option<Node<'g>> {
        let entry = self.entry(self.analysis.call_graph.find(instruction.method())?)?;
        let (_, block, position) = instruction.id();
        Some(entry.beside(self.layout(entry.method).running(block, position)?))
    }

    pub(super) fn calls(self) -> &'g wala_callgraph::CallGraph {
        &self.analysis.call_graph.data
    }

    /// The program, and the id of each method of the call graph.
    pub(super) fn code(self) -> (&'g Program, &'g [MethodId]) {
        let (_, code, ids) = self.analysis.call_graph.analysed();
        (code, ids)
    }

    #[inline]
    pub(super) fn layout(self, method: u32) -> &'g Layout {
        self.parts.layouts[method as usize].get_or_init(|| {
            let (program, ids) = self.code();
            Box::new(Layout::new(program, self.calls(), ids, MethodIndex(method)))
        })
    }

    /// What a call or a return site has for callees. Any other node has none.
    #[inline]
    pub(super) fn callees(self, node: Node<'_>) -> &'g [MethodIndex] {
        self.layout(node.method).call(node.index).map_or(&[], |call| call.callees(self.calls()))
    }

    fn callers(self, method: u32) -> &'g [(u32, u32)] {
        self.parts.callers[method as usize].get_or_init(|| {
            let (callee, mut found) = (MethodIndex(method), Vec::new());
            for caller in self.analysis.call_graph.at(callee).callers() {
                let calls = self.layout(caller.index.0).calls.iter();
                let calls =
                    calls.filter(|it| it.callees(self.calls()).binary_search(&callee).is_ok());
                found.extend(calls.map(|call| (caller.index.0, call.nodes[0])));
            }
            found
        })
    }

    /// 0 for a call, as for an entry; and for a return site, the number of the exit that leads there.
    #[inline(always)]
    fn part_in_call(self, node: Node<'_>) -> Option<u32> {
        Some(node.index - self.layout(node.method).call(node.index)?.nodes[0])
    }

    #[inline(always)]
    pub(super) fn neighbours(
        self,
        node: Node<'g>,
        kind: EdgeKind,
        is_forward: bool,
    ) -> Neighbours<'g> {
        let layout = || self.layout(node.method);
        let own = |nodes| Neighbours::Own(node, <[u32]>::iter(nodes));
        // Whether such an edge leads from the caller's side to the callee's.
        let enters = (kind == EdgeKind::Call) == is_forward;
        let fits = |part| (part == ENTRY) == (kind == EdgeKind::Call);
        match kind {
            EdgeKind::Other if is_forward => own(layout().successors.of(node.index)),
            EdgeKind::Other => own(layout().predecessors.of(node.index)),
            EdgeKind::CallToReturn => match layout().call(node.index) {
                Some(call) if is_forward && call.nodes[0] == node.index => own(&call.nodes[1..]),
                Some(call) if !is_forward && call.nodes[0] != node.index => own(&call.nodes[..1]),
                _ => own(&[]),
            },
            _ if enters => match self.part_in_call(node) {
                Some(part) if fits(part) => {
                    Neighbours::Callees(node.beside(part), self.callees(node).iter())
                }
                _ => own(&[]),
            },
            _ if node.index <= EXCEPTIONAL_EXIT && fits(node.index) => {
                Neighbours::Callers(node, self.callers(node.method).iter())
            }
            _ => own(&[]),
        }
    }
}

/// Each is made from a pattern, and a list of what differs from it.
pub(super) enum Neighbours<'g> {
    Own(Node<'g>, std::slice::Iter<'g, u32>),
    Callees(Node<'g>, std::slice::Iter<'g, MethodIndex>),
    Callers(Node<'g>, std::slice::Iter<'g, (u32, u32)>),
}

impl<'g> Iterator for Neighbours<'g> {
    type Item = Node<'g>;

    #[inline(always)]
    fn next(&mut self) -> Option<Node<'g>> {
        Some(match self {
            Self::Own(node, rest) => node.beside(*rest.next()?),
            Self::Callees(node, rest) => Node { method: rest.next()?.0, ..*node },
            Self::Callers(node, rest) => {
                let &(method, call) = rest.next()?;
                Node { method, index: call + node.index, ..*node }
            }
        })
    }
}

impl<'g> Supergraph for Icfg<'g> {
    type Node = Node<'g>;

    /// The method's place in [`CallGraph::methods`](crate::CallGraph::methods), and the node's in
    /// [`Icfg::nodes`].
    #[inline]
    fn position(&self, node: Node<'g>) -> Position {
        Position { procedure: node.method, index: node.index }
    }

    #[inline]
    fn node(&self, position: Position) -> Node<'g> {
        self.at((position.procedure, position.index))
    }

    #[inline]
    fn is_entry(&self, node: Node<'g>) -> bool {
        node.index == ENTRY
    }

    #[inline]
    fn is_exit(&self, node: Node<'g>) -> bool {
        matches!(node.index, EXIT | EXCEPTIONAL_EXIT)
    }

    #[inline(always)]
    fn successors(&self, node: Node<'g>, kind: EdgeKind) -> impl Iterator<Item = Node<'g>> {
        self.neighbours(node, kind, true)
    }

    #[inline(always)]
    fn predecessors(&self, node: Node<'g>, kind: EdgeKind) -> impl Iterator<Item = Node<'g>> {
        self.neighbours(node, kind, false)
    }

    #[inline]
    fn has_edge(&self, from: Node<'g>, to: Node<'g>, kind: EdgeKind) -> bool {
        let (in_caller, in_callee) = match kind {
            EdgeKind::Call if self.is_entry(to) => (from, to),
            EdgeKind::Return if self.is_exit(from) => (to, from),
            EdgeKind::Call | EdgeKind::Return => return false,
            _ => {
                return self
                    .successors(from, kind)
                    .any(|it| self.position(it) == self.position(to));
            }
        };
        self.part_in_call(in_caller) == Some(in_callee.index)
            && self.callees(in_caller).binary_search(&MethodIndex(in_callee.method)).is_ok()
    }
}

impl fmt::Debug for Icfg<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Icfg").field(&self.analysis.call_graph).finish()
    }
}
