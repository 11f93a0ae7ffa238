//! The dependence graph of one method (Ferrante, Ottenstein and Warren, TOPLAS 1987), with only the
//! edges that one kind of slice follows, and in its direction.

mod builders;
mod calls;
mod code;
mod control;
mod draft;
mod instructions;
mod models;

use std::ops::Range;

pub(super) use code::Code;
use draft::Draft;
use wala_callgraph::{MethodIndex, Summary, Var};
use wala_ifds::Adjacency;
use wala_ir::id;
use wala_pointsto::Effect;

use super::Options;
use super::heap::Location;
use super::library::Library;
use crate::Subject;

id! {
    /// The formal ones come first: the entry, the two exits, and the parameters.
    pub(super) NodeId
}

impl NodeId {
    /// That the method runs.
    pub const ENTRY: Self = Self(0);
    pub const RETURNED: Self = Self(1);
    /// What it throws and, if exceptions count as branches, whether it does.
    pub const THROWN: Self = Self(2);

    pub fn parameter(position: usize) -> Self {
        Self::at(3 + position)
    }

    /// Whether a formal node leads into its method.
    pub fn is_input(self) -> bool {
        !matches!(self, Self::RETURNED | Self::THROWN)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    /// The instruction that it puts into a slice.
    pub offset: Option<u32>,
    /// The call of which it is an actual node, as a position in [`Procedure::calls`].
    pub call: Option<u32>,
    /// It stands for whether its instruction throws, and so is no part of a criterion.
    pub is_exceptional: bool,
}

/// Which targets of an instruction a call is for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Targets {
    /// Those that it names.
    Named,
    /// Those that a plug-in adds. They get one argument for all their parameters.
    Modelled,
    Initialisers,
}

/// A run of actual nodes, in the order of the formal ones.
#[derive(Clone, Copy)]
pub(super) struct Call {
    /// `None` for what plug-ins add to the method as a whole.
    pub offset: Option<u32>,
    pub targets: Targets,
    first: NodeId,
    arguments: u32,
}

impl Call {
    pub fn node(&self, formal: NodeId) -> NodeId {
        NodeId(self.first.0 + formal.0)
    }

    /// The node that a callee's formal one is tied to.
    pub fn actual(&self, formal: NodeId) -> Option<NodeId> {
        match self.targets {
            Targets::Modelled => Some(self.node(formal.min(NodeId::parameter(0)))),
            _ => (formal < NodeId::parameter(self.arguments as usize)).then(|| self.node(formal)),
        }
    }

    /// The reverse, for a callee with this many parameters.
    pub fn formals(&self, actual: NodeId, parameters: impl FnOnce() -> u32) -> Range<u32> {
        let first = actual.0 - self.first.0;
        if first < NodeId::parameter(0).0 {
            return first..first + 1;
        }
        let end = NodeId::parameter(parameters() as usize).0;
        first..if self.targets == Targets::Modelled { end } else { end.min(first + 1) }
    }

    pub fn is_input(&self, actual: NodeId) -> bool {
        NodeId(actual.0 - self.first.0).is_input()
    }
}

/// A node's use of the heap.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub node: NodeId,
    pub effect: Effect,
    pub location: Location,
    /// `None` for a global.
    pub base: Option<Var>,
}

/// An argument on which the JDK calls `toString`, or on its elements.
#[derive(Clone, Copy)]
pub(super) struct Printed {
    pub call: u32,
    pub value: Var,
    pub is_array: bool,
}

pub(super) struct Procedure {
    pub nodes: Vec<Node>,
    /// How many of them are formal.
    pub formals: u32,
    pub edges: Adjacency<NodeId>,
    pub calls: Vec<Call>,
    /// Without those of plug-ins, which may differ between contexts.
    pub accesses: Vec<Access>,
    pub printed: Vec<Printed>,
    /// For each call of the summary, whether an instruction names it.
    pub is_named: Vec<bool>,
    pub has_code: bool,
    /// Nothing that the analysis found in it counts.
    pub is_opaque: bool,
    /// The positions in `calls`, by offset and targets.
    order: Vec<u32>,
}

impl Procedure {
    pub fn new(
        subject: Subject<'_>,
        library: &Library,
        options: Options,
        method: MethodIndex,
        summary: &Summary,
    ) -> Self {
        let (program, id) = (subject.program, subject.ids[method.index()]);
        let mut draft = Draft::new(options, summary.parameters as usize);
        let is_opaque = library.is_opaque(program, id);
        let code = (!is_opaque && !models::is_shell(summary)).then(|| Code::lift(program, id));
        let (code, mut is_named) = (code.flatten(), vec![false; summary.calls.len()]);
        match &code {
            Some(code) => {
                let models = models::Models::new(program, summary, code, &mut is_named);
                instructions::read(subject, library, method, code, &models, &mut draft);
                models::add_to_method(summary, &mut draft);
            }
            None => models::stand_in(program, id, is_opaque, &mut draft),
        }
        let Draft { nodes, formals, edges, calls, accesses, printed, .. } = draft;
        let mut order = Vec::from_iter(0..calls.len() as u32);
        order.sort_by_key(|it| (calls[*it as usize].offset, calls[*it as usize].targets));
        let (edges, has_code) = (Adjacency::new(nodes.len(), &edges), code.is_some());
        Self {
            nodes,
            formals,
            edges,
            calls,
            accesses,
            printed,
            is_named,
            has_code,
            is_opaque,
            order,
        }
    }

    /// Positions in `calls`. Only in the copies of a subroutine are there several.
    pub fn calls_at(&self, offset: Option<u32>, targets: Targets) -> &[u32] {
        let key = |it: &u32| (self.calls[*it as usize].offset, self.calls[*it as usize].targets);
        let rest = &self.order[self.order.partition_point(|it| key(it) < (offset, targets))..];
        &rest[..rest.iter().take_while(|it| key(it) == (offset, targets)).count()]
    }

    /// All that may hold a call which the analysis has at an offset.
    pub fn calls_for(&self, offset: u32) -> impl Iterator<Item = u32> {
        let at = [Targets::Named, Targets::Initialisers].map(|it| self.calls_at(Some(offset), it));
        at.into_iter().flatten().chain(self.models_at(Some(offset))).copied()
    }

    /// Where to put what a plug-in adds at an offset.
    pub fn models_at(&self, offset: Option<u32>) -> &[u32] {
        match self.calls_at(offset, Targets::Modelled) {
            [] => self.calls_at(None, Targets::Modelled),
            calls => calls,
        }
    }
}
