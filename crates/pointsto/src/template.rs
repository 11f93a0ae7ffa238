//! A summary compiled for the solver: for each node, what to do with the objects that reach it.
//!
//! A template numbers its nodes from zero, so an instance of it is only a base to add. That is
//! what makes a method cheap to analyse in many contexts.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use wala_callgraph::{Callee, EdgeKind, Omission, Sighting, Slot, Summary, TypeFilter, Watch};
use wala_ir::{MethodId, Program, TypeId};

use crate::draft::Draft;
use crate::heap::Object;
use crate::instances::InstanceId;
use crate::pointer_graph::NodeId;

/// A node as a template names it: two bits for whose it is, and its position there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Local(u32);

impl Local {
    const BITS: u32 = 30;

    /// One of the instance's own.
    pub fn own(position: usize) -> Self {
        assert!(position >> Self::BITS == 0, "a method needs more than 2^30 nodes");
        Self(position as u32)
    }

    /// The same position in the instance that all the method's contexts have in common.
    pub fn in_common(self) -> Self {
        Self(1 << Self::BITS | self.0)
    }

    pub fn global(node: NodeId) -> Self {
        Self(2 << Self::BITS | node.0)
    }

    #[inline]
    pub fn is_own(self) -> bool {
        self.0 >> Self::BITS == 0
    }

    /// Its position among the instance's own nodes, which it must be one of.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn resolve(self, own: NodeId, common: NodeId) -> NodeId {
        let base = [own.0, common.0, 0, 0][(self.0 >> Self::BITS) as usize];
        NodeId(base + (self.0 & ((1 << Self::BITS) - 1)))
    }
}

pub(crate) struct Template {
    /// `None` for the start of the program. A reaction has the method of its watch.
    pub method: Option<MethodId>,
    pub kind: Kind,
    pub parameters: SmallVec<[Option<Local>; 3]>,
    pub returned: Option<Local>,
    pub thrown: Option<Local>,
    pub seeds: Box<[(Local, Seed)]>,
    pub calls: Box<[CallTemplate]>,
    pub watches: Box<[WatchTemplate]>,
    /// Each `checkcast`'s offset, operand and type.
    pub casts: Box<[(u32, Local, TypeId)]>,
    pub omissions: Box<[Omission]>,
    /// If the options ask to keep the variables.
    pub source: Option<Box<Source>>,
    /// The nodes that exceptions pass through.
    pub exception_nodes: SmallVec<[Local; 4]>,
    uses: Box<[Use]>,
    /// Where each node's uses start, and where the last one's end.
    first_use: Box<[u32]>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A method, or the start of the program. With `common`, only the part that each context has.
    Method {
        common: Option<InstanceId>,
    },
    /// The part of a method that is the same in all its contexts.
    Common,
    Reaction,
    /// It stands for the instances that its one call is linked to.
    Relay,
}

/// What a template was compiled from.
pub(crate) struct Source {
    pub summary: Summary,
    /// The node of each variable.
    pub locals: Vec<Option<Local>>,
}

/// What a node holds as soon as its method runs.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Seed {
    Object(Object),
    /// An object that carries some of the instance's context.
    InContext(Object),
    /// All that a node holds which is not the instance's own.
    From(Local),
}

/// What to do with each object that reaches a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Use {
    Copy(Local),
    Filter(Local, TypeFilter),
    ClassOf(Local),
    Load(Place, Local),
    Store(Place, Local),
    /// It is the receiver of the call at this position.
    Call(u32),
    Watch(u32),
}

/// A slot of the objects that are instances of `holder`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    pub holder: TypeId,
    pub slot: u32,
}

impl Place {
    pub fn of(program: &Program, slot: Slot) -> Self {
        match slot {
            Slot::Field(field) => {
                Self { holder: program.field(field).class, slot: program.reference_slot(field) }
            }
            Slot::Elements => Self { holder: TypeId::OBJECT_ARRAY, slot: 0 },
        }
    }
}

/// The caller's side of a call or of a watch's reaction.
pub(crate) struct Linkage {
    pub arguments: SmallVec<[Option<Local>; 2]>,
    pub result: Option<Local>,
    pub thrown: Option<Local>,
}

pub(crate) struct CallTemplate {
    /// Its position in the summary.
    pub number: u32,
    pub offset: u32,
    pub kind: EdgeKind,
    pub callee: Callee,
    pub receiver: Option<Local>,
    /// Without the receiver, which goes only to the method that it selects.
    pub linkage: Linkage,
}

pub(crate) struct WatchTemplate {
    pub watch: Watch,
    pub value: Local,
    pub reactions: Mutex<FxHashMap<Sighting, Option<Arc<Template>>>>,
    pub linkage: Linkage,
}

impl Template {
    pub fn new(method: Option<MethodId>, kind: Kind, draft: Draft) -> Arc<Self> {
        let Draft { count, mut uses, calls, watches, mut exception_nodes, .. } = draft;
        let called = (0..).zip(&calls).filter_map(|(at, it)| Some((it.receiver?, Use::Call(at))));
        let watched = (0..).zip(&watches).map(|(at, it)| (it.value, Use::Watch(at)));
        uses.extend(called.chain(watched));
        uses.sort_unstable();
        uses.dedup();
        let mut first_use = vec![0; count + 1];
        uses.iter().for_each(|(local, _)| first_use[local.index() + 1] += 1);
        (0..count).for_each(|index| first_use[index + 1] += first_use[index]);
        exception_nodes.sort_unstable();
        exception_nodes.dedup();
        Arc::new(Self {
            method,
            kind,
            parameters: draft.parameters,
            returned: draft.returned,
            thrown: draft.thrown,
            seeds: draft.seeds.into(),
            calls: calls.into(),
            watches: watches.into(),
            casts: draft.casts.into(),
            omissions: draft.omissions.into(),
            source: draft.source,
            exception_nodes: exception_nodes[..].into(),
            uses: uses.into_iter().map(|(_, action)| action).collect(),
            first_use: first_use.into(),
        })
    }

    /// The instance that all of its own have in common.
    #[inline]
    pub fn common(&self) -> Option<InstanceId> {
        match self.kind {
            Kind::Method { common } => common,
            _ => None,
        }
    }

    pub fn node_count(&self) -> usize {
        self.first_use.len() - 1
    }

    #[inline]
    pub fn uses(&self, local: Local) -> &[Use] {
        &self.uses
            [self.first_use[local.index()] as usize..self.first_use[local.index() + 1] as usize]
    }
}
