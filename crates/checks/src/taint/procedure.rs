//! A method as taint sees it: what each instruction does with data, and in what order.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;
use wala_callgraph::MethodIndex;
use wala_ir::ssa::Value;
use wala_ir::{FieldRef, MethodRef, TypeId};

use super::path::{Path, Slot};

/// A bit for each rule.
pub(super) type Mask = u64;

/// A position in [`Procedure::nodes`].
pub(super) type At = u32;

/// A value, or something in it. Of the values that are known to be one object, it names the first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub value: Value,
    pub slots: Path,
}

impl Place {
    pub fn whole(value: Value) -> Self {
        Self { value, slots: Path::EMPTY }
    }

    pub fn slot(value: Value, slot: Slot) -> Self {
        Self { value, slots: Path::of([slot]) }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Flow {
    pub from: Place,
    pub to: Place,
    /// `to` is made from the data, and so is tainted as a whole.
    pub derives: bool,
    /// The instruction may look into the fields of `from`, as `toString` does.
    pub is_deep: bool,
    /// `from` was written just before, so no write elsewhere can have changed it.
    pub is_shielded: bool,
}

impl Flow {
    pub fn moving(from: Place, to: Place) -> Self {
        Self { from, to, derives: false, is_deep: false, is_shielded: false }
    }

    pub fn deriving(from: Value, to: Place, is_deep: bool) -> Self {
        Self { derives: true, is_deep, ..Self::moving(Place::whole(from), to) }
    }
}

/// A call of code that is entered: by an instruction, or by the library method that it calls.
#[derive(Debug, Clone)]
pub(super) struct Call {
    pub targets: Box<[MethodIndex]>,
    /// What each parameter gets. The receiver is the first.
    pub inputs: Vec<(Place, u32)>,
    /// Where the result goes.
    pub outputs: SmallVec<[Place; 1]>,
    /// One of the targets runs, whenever the instruction does.
    pub is_certain: bool,
}

/// How far a sink looks into a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sight {
    /// Not at all: the call is one that fills it, and what went in before has had its own finding.
    Whole,
    Contents,
    Fields,
}

impl Sight {
    pub fn sees(self, path: &Path) -> bool {
        match self {
            Self::Whole => path.first().is_none_or(|it| it == Slot::STATE),
            Self::Contents => !path.starts_with_field(),
            Self::Fields => true,
        }
    }
}

#[derive(Debug, Clone)]
pub(super) enum Effect {
    Flow(Flow),
    Call(Box<Call>),
    /// What was there is gone.
    Overwrite(Place),
    Return(Value),
    /// With the class's hash.
    Throw(Value, u32),
    /// Unknown code gets the value. It may keep it, and call its methods.
    HandOver(Value),
    /// Android gets one of its own objects, such as an intent, and may give it to other code.
    Send(Value),
    /// Another object is made that shows this one's contents.
    View(Value),
    /// `on` is as for a sink.
    Source {
        to: Place,
        rules: Mask,
        on: Option<(Value, u8)>,
    },
    /// With `on`, it counts only if that value comes from one of the given list of methods.
    Sink {
        value: Value,
        rules: Mask,
        sight: Sight,
        on: Option<(Value, u8)>,
    },
    /// What a call returns, if it is in some lists that sinks name in `on`. They have a bit each.
    Provider {
        value: Value,
        lists: Mask,
    },
}

impl Effect {
    pub fn for_each_used(&self, mut visit: impl FnMut(Value)) {
        match self {
            Self::Flow(flow) => visit(flow.from.value),
            Self::Call(call) => call.inputs.iter().for_each(|(place, _)| visit(place.value)),
            Self::Overwrite(Place { value, .. })
            | Self::Return(value)
            | Self::Throw(value, _)
            | Self::HandOver(value)
            | Self::Send(value)
            | Self::View(value) => visit(*value),
            Self::Sink { value, on, .. } => {
                [*value].into_iter().chain(on.map(|(receiver, _)| receiver)).for_each(visit)
            }
            Self::Source { on, .. } => on.iter().for_each(|(receiver, _)| visit(*receiver)),
            Self::Provider { .. } => {}
        }
    }

    pub fn for_each_value_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Self::Flow(Flow { from, to, .. }) => {
                [&mut from.value, &mut to.value].into_iter().for_each(visit)
            }
            Self::Call(call) => {
                let places =
                    call.inputs.iter_mut().map(|(place, _)| place).chain(&mut call.outputs);
                places.for_each(|place| visit(&mut place.value));
            }
            Self::Overwrite(Place { value, .. })
            | Self::Provider { value, .. }
            | Self::Return(value)
            | Self::Throw(value, _)
            | Self::HandOver(value)
            | Self::Send(value)
            | Self::View(value) => visit(value),
            Self::Sink { value, on, .. } | Self::Source { to: Place { value, .. }, on, .. } => {
                [value].into_iter().chain(on.as_mut().map(|(receiver, _)| receiver)).for_each(visit)
            }
        }
    }
}

/// What to tell a reader about a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum What {
    /// The start of a block, where parameters, phis and a caught exception are defined.
    Start,
    /// The way to a handler, which is taken before the block's last instruction has any effect.
    ToHandler,
    Call(MethodRef),
    Load(FieldRef),
    Store(FieldRef),
    LoadElement,
    StoreElement,
    Join,
    Capture,
    Return,
    Throw,
    Other,
}

impl What {
    pub fn is_call(self) -> bool {
        matches!(self, Self::Call(_))
    }

    pub fn field(self) -> Option<FieldRef> {
        match self {
            Self::Load(field) | Self::Store(field) => Some(field),
            _ => None,
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Node {
    pub offset: u32,
    pub block: u32,
    pub what: What,
    pub effects: Vec<Effect>,
    /// The rules for which its result is safe, and those for which it no longer is.
    pub sanitizes: Mask,
    pub decodes: Mask,
}

impl Node {
    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.effects.iter().filter_map(|effect| match effect {
            Effect::Call(call) => Some(&**call),
            _ => None,
        })
    }

    pub fn flows(&self) -> impl Iterator<Item = &Flow> {
        self.effects.iter().filter_map(|effect| match effect {
            Effect::Flow(flow) => Some(flow),
            _ => None,
        })
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Block {
    pub nodes: Range<At>,
    pub successors: SmallVec<[u32; 2]>,
    pub handlers: Vec<Handler>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Handler {
    pub class: Option<TypeId>,
    pub block: u32,
    pub caught: Value,
}

/// Where a value's object comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Parameter,
    /// It is made here, or it is `null`.
    New,
    /// All the targets of the call are entered.
    Returned,
    Loaded {
        base: Value,
        field: Slot,
    },
    Unknown,
}

#[derive(Debug, Clone)]
pub(super) struct Variable {
    pub defined: At,
    pub origin: Origin,
    /// `Object` if it is not known.
    pub ty: TypeId,
    /// The casts of it, if it is an `Object`. They have its objects that matter.
    pub casts: SmallVec<[Value; 2]>,
    /// What the method has just stored where this is read from.
    pub stored: Option<Value>,
    /// Sorted.
    pub uses: SmallVec<[At; 4]>,
}

impl Variable {
    /// Whether it has no parts that taint could tell apart, and cannot change.
    pub fn is_plain(&self) -> bool {
        self.ty == TypeId::STRING || !self.ty.is_reference()
    }
}

#[derive(Debug, Clone)]
pub(super) struct Procedure {
    pub nodes: Vec<Node>,
    pub blocks: Vec<Block>,
    /// One for each value, then one for [`Self::statics`].
    pub variables: Vec<Variable>,
    pub parameters: u32,
}

impl Procedure {
    /// The object whose fields are all the static fields.
    pub fn statics(&self) -> Value {
        Value::at(self.variables.len() - 1)
    }

    pub fn node(&self, at: At) -> &Node {
        &self.nodes[at as usize]
    }

    pub fn variable(&self, value: Value) -> &Variable {
        &self.variables[value.index()]
    }

    pub fn block_of(&self, at: At) -> &Block {
        &self.blocks[self.node(at).block as usize]
    }

    /// Visits the uses of a value that can follow `after` with no write that ends `path` between.
    pub fn uses_after(&self, value: Value, after: At, path: &Path, mut visit: impl FnMut(At)) {
        let variable = self.variable(value);
        let ends = |at: At| {
            self.node(at).effects.iter().any(|effect| {
                matches!(effect, Effect::Overwrite(it) if it.value == value && path.starts_with(&it.slots))
            })
        };
        if after == variable.defined
            && (path.is_empty() || !variable.uses.iter().any(|at| ends(*at)))
        {
            return variable.uses.iter().copied().for_each(visit);
        }
        self.walk(value, &[after], |nodes| {
            let mut holds = true;
            let first = variable.uses.partition_point(|at| *at < nodes.start);
            for &at in variable.uses[first..].iter().take_while(|at| **at < nodes.end) {
                if holds || self.node(at).what == What::ToHandler {
                    visit(at);
                }
                holds &= !ends(at);
            }
            holds
        });
    }

    /// Whether `target` can run after one of `starts`, while `value` is the same object.
    pub fn can_follow(&self, value: Value, starts: &[At], target: At) -> bool {
        let mut is_found = false;
        self.walk(value, starts, |nodes| {
            is_found |= nodes.contains(&target);
            !is_found
        });
        is_found
    }

    /// Whether a part of a parameter is replaced on every way out of the method.
    pub fn always_overwrites(&self, place: Place) -> bool {
        let replaces = |effect: &Effect| matches!(effect, Effect::Overwrite(it) if *it == place);
        let mut is_kept = false;
        self.walk(place.value, &[0], |mut nodes| {
            let is_exit = self.block_of(nodes.end - 1).successors.is_empty();
            let holds = !nodes.any(|at| self.node(at).effects.iter().any(replaces));
            is_kept |= holds && is_exit;
            holds
        });
        !is_kept
    }

    /// Shows `scan` each run of nodes that can follow `starts` before `value` is defined again.
    /// It says whether to go on to the normal successors.
    fn walk(&self, value: Value, starts: &[At], mut scan: impl FnMut(Range<At>) -> bool) {
        if starts.is_empty() {
            return;
        }
        let mut seen = FixedBitSet::with_capacity(self.blocks.len());
        seen.insert(self.node(self.variable(value).defined).block as usize);
        let mut pending: SmallVec<[At; 16]> = starts.into();
        while let Some(after) = pending.pop() {
            let block = self.block_of(after);
            let goes_on = scan(after + 1..block.nodes.end);
            let successors = block.successors.iter().copied().filter(|_| goes_on);
            for next in successors.chain(block.handlers.iter().map(|handler| handler.block)) {
                if !seen.put(next as usize) {
                    pending.push(self.blocks[next as usize].nodes.start);
                }
            }
        }
    }
}
