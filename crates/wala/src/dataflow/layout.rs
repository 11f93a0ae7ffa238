//! One method's part of the interprocedural CFG: its nodes, numbered from zero, and their edges.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use wala_callgraph::{CallGraph, CallSite, EdgeKind, MethodIndex};
use wala_ifds::Adjacency;
use wala_ir::ssa::{self, BlockId, Body, Op};
use wala_ir::{MethodId, Program, TypeId};

use super::NodeKind;

pub(super) const ENTRY: u32 = 0;
pub(super) const EXIT: u32 = 1;
/// A call's return sites follow it as the exits follow the entry.
pub(super) const EXCEPTIONAL_EXIT: u32 = 2;

#[derive(Clone, Copy)]
pub(super) struct NodeData {
    pub kind: NodeKind,
    pub is_exceptional: bool,
    pub site: Site,
    /// For a call and its return sites: an index into `calls`.
    pub call: Option<u32>,
}

/// Where a node is in the body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Site {
    Outside,
    Instruction(BlockId, u32),
    /// It enters `to`, and assigns the phis if it has a `from`.
    Jump {
        from: Option<BlockId>,
        to: BlockId,
    },
}

pub(super) struct CallData {
    /// The call's node, and its two return sites.
    pub nodes: [u32; 3],
    callees: Callees,
}

enum Callees {
    /// A run of the call graph's. A coarse one has too many edges to copy.
    Shared(Range<u32>),
    Own(Vec<MethodIndex>),
}

impl CallData {
    /// Sorted.
    #[inline]
    pub fn callees<'a>(&'a self, graph: &'a CallGraph) -> &'a [MethodIndex] {
        match &self.callees {
            Callees::Shared(run) => &graph.callees[run.start as usize..run.end as usize],
            Callees::Own(callees) => callees,
        }
    }
}

pub(super) struct Layout {
    pub body: Option<Arc<Body>>,
    pub nodes: Vec<NodeData>,
    pub calls: Vec<CallData>,
    /// The edges that are no part of a call.
    pub successors: Adjacency<u32>,
    pub predecessors: Adjacency<u32>,
    /// For each block, the nodes that run its instructions.
    instructions: Adjacency<u32>,
    /// For each block, the nodes that assign its phis.
    pub jumps: Adjacency<u32>,
}

impl Layout {
    pub fn new(
        program: &Program,
        graph: &CallGraph,
        ids: &[MethodId],
        method: MethodIndex,
    ) -> Self {
        let indexed = program.indexed_body(ids[method.index()]).ok().flatten();
        let (body, sites) = (indexed.map(|it| &*it.body), graph.sites_of(method));
        let (nodes, calls, edges, jumps) = Default::default();
        let mut draft = Draft { program, graph, ids, sites, nodes, calls, edges, jumps };
        draft.add(NodeKind::Entry, Site::Outside, false);
        draft.add(NodeKind::Exit, Site::Outside, false);
        draft.add(NodeKind::ExceptionalExit, Site::Outside, true);

        // A model may make calls that belong to no instruction, as in a native method.
        let instructions = body.into_iter().flat_map(Body::instructions);
        let mut offsets =
            Vec::from_iter(instructions.filter(|it| it.op.may_throw()).map(|it| it.offset));
        offsets.sort_unstable();
        let loose = sites.iter().filter(|site| offsets.binary_search(&site.offset).is_err());
        let loose = loose.flat_map(|site| graph.targets(site)).copied().collect();
        let mut start = ENTRY;
        if let Some(call) = draft.add_implicit_call(loose, Site::Outside) {
            draft.edges.extend([(ENTRY, call), (call + EXCEPTIONAL_EXIT, EXCEPTIONAL_EXIT)]);
            start = call;
        }
        match body {
            Some(body) => draft.add_body(body, start),
            None => draft.edges.extend([(start, EXIT), (start, EXCEPTIONAL_EXIT)]),
        }

        let Draft { nodes, calls, edges, .. } = draft;
        let reversed = edges.iter().map(|&(from, to)| (to, from)).collect();
        let [successors, predecessors] =
            [edges, reversed].map(|it| Adjacency::of_sets(nodes.len(), it));
        let (mut instructions, mut jumps) = (Vec::new(), Vec::new());
        for (node, data) in (0..).zip(&nodes) {
            match (data.site, data.kind) {
                (Site::Instruction(block, _), NodeKind::Instruction | NodeKind::Call) => {
                    instructions.push((block.0, node));
                }
                (Site::Jump { from: Some(_), to }, _) => jumps.push((to.0, node)),
                _ => {}
            }
        }
        let blocks = body.map_or(0, |body| body.blocks().len());
        let [instructions, jumps] = [instructions, jumps].map(|it| Adjacency::of_sets(blocks, it));
        let body = indexed.map(|it| Arc::clone(&it.body));
        Self { body, nodes, calls, successors, predecessors, instructions, jumps }
    }

    /// The node that runs an instruction.
    pub fn running(&self, block: BlockId, position: u32) -> Option<u32> {
        self.body.as_ref().filter(|body| block.index() < body.blocks().len())?;
        self.instructions.of(block.0).get(position as usize).copied()
    }

    #[inline]
    pub fn call(&self, node: u32) -> Option<&CallData> {
        self.nodes[node as usize].call.map(|call| &self.calls[call as usize])
    }
}

struct Draft<'a> {
    program: &'a Program,
    graph: &'a CallGraph,
    ids: &'a [MethodId],
    sites: &'a [CallSite],
    nodes: Vec<NodeData>,
    calls: Vec<CallData>,
    edges: Vec<(u32, u32)>,
    /// Edges to blocks: from which node, of which block, to which block.
    jumps: Vec<(u32, BlockId, BlockId)>,
}

impl Draft<'_> {
    fn next(&self) -> u32 {
        u32::try_from(self.nodes.len()).expect("a method has fewer than 2³² nodes")
    }

    fn add(&mut self, kind: NodeKind, site: Site, is_exceptional: bool) -> u32 {
        let node = self.next();
        self.nodes.push(NodeData { kind, is_exceptional, site, call: None });
        node
    }

    fn add_call(&mut self, kind: NodeKind, site: Site, callees: Callees) -> u32 {
        let kinds = [kind, NodeKind::Returned, NodeKind::Threw];
        let nodes = kinds.map(|kind| self.add(kind, site, kind == NodeKind::Threw));
        for node in nodes {
            self.nodes[node as usize].call = Some(self.calls.len() as u32);
        }
        self.calls.push(CallData { nodes, callees });
        nodes[0]
    }

    /// The callees may run any number of times, so control goes on from the call's own node.
    fn add_implicit_call(&mut self, mut callees: Vec<MethodIndex>, site: Site) -> Option<u32> {
        callees.sort_unstable();
        callees.dedup();
        callees.first()?;
        let call = self.add_call(NodeKind::ImplicitCall, site, Callees::Own(callees));
        self.edges.push((call + EXIT, call));
        Some(call)
    }

    fn add_body(&mut self, body: &Body, start: u32) {
        let mut heads = Vec::new();
        let is_handler = |block| {
            let first = body.instructions_of(body.block(block)).first();
            first.is_some_and(|it| matches!(it.op, Op::Catch))
        };
        for (id, block) in body.blocks() {
            heads.push(self.next());
            let instructions = body.instructions_of(block);
            let mut last = (instructions.is_empty())
                .then(|| self.add(NodeKind::Jump, Site::Jump { from: None, to: id }, false));
            for (position, instruction) in (0..).zip(instructions) {
                let is_last = position as usize + 1 == instructions.len();
                let handlers = if is_last { body.handlers_of(block) } else { &[] };
                self.edges.extend(last.map(|last| (last, self.next())));
                last = Some(self.add_instruction(instruction, id, position, handlers));
            }
            let last = last.expect("a block has a node");
            self.jumps.extend(block.successors.iter().map(|&to| (last, id, to)));
        }
        self.edges.push((start, heads[BlockId::ENTRY.index()]));
        let mut made = FxHashMap::default();
        for (node, from, to) in std::mem::take(&mut self.jumps) {
            let mut head = heads[to.index()];
            if !body.block(to).phis.is_empty() {
                head = *made.entry((from, to)).or_insert_with(|| {
                    let site = Site::Jump { from: Some(from), to };
                    let jump = self.add(NodeKind::Jump, site, is_handler(to));
                    self.edges.push((jump, head));
                    jump
                });
            }
            self.edges.push((node, head));
        }
    }

    /// Returns the node from which control goes on if nothing is thrown.
    fn add_instruction(
        &mut self,
        instruction: &ssa::Instruction,
        block: BlockId,
        position: u32,
        handlers: &[ssa::Handler],
    ) -> u32 {
        let (site, op) = (Site::Instruction(block, position), &instruction.op);
        let (callees, implicit) = self.callees(instruction);
        if let Some(call) = self.add_implicit_call(implicit, site) {
            self.edges.push((call, self.next()));
            self.raise(call + EXCEPTIONAL_EXIT, block, handlers);
        }
        if let Op::Invoke { .. } | Op::InvokeDynamic { .. } = op {
            let call = self.add_call(NodeKind::Call, site, callees);
            self.raise(call + EXCEPTIONAL_EXIT, block, handlers);
            return call + EXIT;
        }
        let node = self.add(NodeKind::Instruction, site, matches!(op, Op::Catch));
        if op.may_throw() {
            self.raise(node, block, handlers);
        }
        self.edges.extend(matches!(op, Op::Return(_)).then_some((node, EXIT)));
        node
    }

    fn raise(&mut self, node: u32, block: BlockId, handlers: &[ssa::Handler]) {
        self.jumps.extend(handlers.iter().map(|handler| (node, block, handler.block)));
        if handlers.iter().all(|it| it.class.is_some_and(|class| class != TypeId::THROWABLE)) {
            self.edges.push((node, EXCEPTIONAL_EXIT));
        }
    }

    /// Those that get the instruction's arguments, and those that only run because of it.
    fn callees(&self, instruction: &ssa::Instruction) -> (Callees, Vec<MethodIndex>) {
        if !instruction.op.may_throw() {
            return (Callees::Own(Vec::new()), Vec::new());
        }
        let rest = &self.sites[self.sites.partition_point(|it| it.offset < instruction.offset)..];
        let sites = &rest[..rest.partition_point(|site| site.offset == instruction.offset)];
        let targets = |sites: &[CallSite]| -> Vec<MethodIndex> {
            sites.iter().flat_map(|site| self.graph.targets(site)).copied().collect()
        };
        let Op::Invoke { method: named, kind, .. } = instruction.op else {
            return (Callees::Own(Vec::new()), targets(sites));
        };
        if let [direct, others @ ..] = sites
            && direct.kind == EdgeKind::Direct
        {
            return (Callees::Shared(direct.targets.clone()), targets(others));
        }
        // In a body that the analysis made, such as a lambda's, every edge is a modelled one.
        let is_named = |callee: &MethodIndex| {
            let callee = self.program.method(self.ids[callee.index()]);
            (callee.name, callee.descriptor) == (named.name, named.descriptor)
                && callee.is_static() == (kind == wala_ir::InvokeKind::Static)
        };
        let (mut callees, implicit): (Vec<_>, _) = targets(sites).into_iter().partition(is_named);
        callees.sort_unstable();
        (Callees::Own(callees), implicit)
    }
}
