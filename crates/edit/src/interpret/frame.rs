//! The locals and the stack at one instruction, and what the instruction makes of them.

use std::{fmt, slice};

use fixedbitset::FixedBitSet;
use wala_bytecode::{Action, FieldType, Kind, Shuffle};

use super::flow::Flow;
use super::{Execution, Interpreter, Join, effect};
use crate::class::OBJECT;
use crate::error::{Error, Result};
use crate::{Code, Handle, Instruction, Opcode, descriptor};

/// The values in the locals and on the stack, just before an instruction.
#[derive(Debug, Clone)]
pub struct Frame<V> {
    pub(crate) locals: Vec<Option<Slot<V>>>,
    pub(crate) stack: Vec<Slot<V>>,
    pub(super) words: u32,
    is_constructing: bool,
    /// The entry of each subroutine that is running, and the locals that it has written.
    subroutines: Vec<(Handle, FixedBitSet)>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Slot<V> {
    pub tag: Tag,
    pub value: V,
}

/// What the walk itself knows of a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tag {
    Ready(Kind),
    /// Made by this `new`, and not yet constructed.
    Fresh(Handle),
    /// `this`, before `super(…)` or `this(…)`.
    FreshThis,
    /// Where the subroutine of this entry returns to.
    Address(Handle),
}

/// What an instruction did, beside its result.
#[derive(Default)]
pub(super) struct Done {
    pub popped: usize,
    pub wrote_local: bool,
    pub constructed: bool,
}

impl<V> Slot<V> {
    fn is_new(&self) -> bool {
        matches!(self.tag, Tag::Fresh(_))
    }
}

impl Tag {
    #[inline]
    fn kind(self) -> Kind {
        if let Tag::Ready(kind) = self { kind } else { Kind::Reference }
    }

    #[inline]
    pub fn width(self) -> u32 {
        self.kind().width().into()
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Tag::Ready(Kind::Int) => f.write_str("an int"),
            Tag::Ready(kind) => write!(f, "a {kind}"),
            Tag::Fresh(_) => f.write_str("a new object whose constructor has not been called"),
            Tag::FreshThis => f.write_str("`this` before `super(…)` or `this(…)`"),
            Tag::Address(_) => f.write_str("a return address"),
        }
    }
}

#[cold]
fn refuse<T>(message: fmt::Arguments) -> Result<T> {
    Err(Error::unverifiable(message))
}

impl<V> Frame<V> {
    /// A local's value, unless it has none that can be read on every path.
    pub fn local(&self, local: u16) -> Option<&V> {
        self.locals.get(usize::from(local))?.as_ref().map(|slot| &slot.value)
    }

    /// Each local that has a value.
    pub fn locals(&self) -> impl Iterator<Item = (u16, &V)> {
        (0..=u16::MAX)
            .zip(&self.locals)
            .filter_map(|(local, it)| Some((local, &it.as_ref()?.value)))
    }

    /// The stack, from the bottom up.
    pub fn stack(&self) -> impl Iterator<Item = &V> + ExactSizeIterator + DoubleEndedIterator {
        self.stack.iter().map(|slot| &slot.value)
    }

    /// Whether this is a constructor that may not yet have called `super(…)` or `this(…)`.
    pub fn is_constructing(&self) -> bool {
        self.is_constructing
    }
}

impl<V: Clone + PartialEq> Frame<V> {
    pub(super) fn initial(
        flow: &Flow,
        interpreter: &mut impl Interpreter<Value = V>,
    ) -> Result<Self> {
        let head = &flow.code.head;
        head.method.0.shape().map_err(|error| error.within(&head.method))?;
        let is_constructing = head.method.is_constructor() && head.method.owner() != OBJECT;
        let mut locals = vec![None; flow.locals];
        let mut local = 0;
        if !head.is_static {
            let tag = if is_constructing { Tag::FreshThis } else { Tag::Ready(Kind::Reference) };
            let value = interpreter.parameter(0, &descriptor::of_class(head.method.owner()));
            (locals[0], local) = (Some(Slot { tag, value }), 1);
        }
        for parameter in head.method.parameters() {
            let kind = descriptor::kind(FieldType::parse(parameter)?);
            let value = interpreter.parameter(local, parameter);
            locals[usize::from(local)] = Some(Slot { tag: Tag::Ready(kind), value });
            local += kind.width();
        }
        Ok(Self { locals, stack: Vec::new(), words: 0, is_constructing, subroutines: Vec::new() })
    }

    /// `clone_from`, which keeps this one's memory.
    pub(super) fn become_like(&mut self, other: &Self) {
        self.locals.clone_from(&other.locals);
        self.stack.clone_from(&other.stack);
        self.subroutines.clone_from(&other.subroutines);
        (self.words, self.is_constructing) = (other.words, other.is_constructing);
    }

    pub(super) fn with_stack(&self, stack: &[Slot<V>]) -> Self {
        Self {
            locals: self.locals.clone(),
            stack: stack.to_vec(),
            words: stack.iter().map(|slot| slot.tag.width()).sum(),
            is_constructing: self.is_constructing,
            subroutines: self.subroutines.clone(),
        }
    }

    #[inline]
    pub(super) fn execute(
        &mut self,
        code: &Code,
        handle: Handle,
        interpreter: &mut impl Interpreter<Value = V>,
    ) -> Result<Done> {
        self.step(code, handle, interpreter).map_err(|error| code.fault(handle, error))
    }

    #[inline]
    fn step(
        &mut self,
        code: &Code,
        handle: Handle,
        interpreter: &mut impl Interpreter<Value = V>,
    ) -> Result<Done> {
        let instruction = &code.nodes[handle.index()].instruction;
        let mut pass_on = |slot: &Slot<V>| {
            let (operands, result) = (slice::from_ref(slot), Some(slot.tag.kind()));
            let value =
                interpreter.produce(&Execution { code, handle, instruction, operands, result })?;
            Ok::<_, Error>(Slot { tag: slot.tag, value })
        };
        match *instruction {
            Instruction::Load(kind, local) => {
                let slot = pass_on(self.read(local, kind)?)?;
                self.push(slot);
                Ok(Done::default())
            }
            Instruction::Store(kind, local) => {
                let slot = match self.stack.pop() {
                    Some(slot) if slot.tag.kind() == kind => pass_on(&slot)?,
                    Some(slot) => return mismatch(kind, slot.tag),
                    None => return underflow(1, 0),
                };
                self.words -= slot.tag.width();
                self.write(local.into(), slot);
                Ok(Done { popped: 1, wrote_local: true, constructed: false })
            }
            Instruction::Increment(local, _) => {
                let slot = pass_on(self.read(local, Kind::Int)?)?;
                self.write(local.into(), slot);
                Ok(Done { wrote_local: true, ..Done::default() })
            }
            Instruction::Ret(local) => {
                self.subroutine(local)?;
                self.forget_new_objects().map(|()| Done::default())
            }
            Instruction::Plain(opcode) => match opcode.0.action() {
                Action::Shuffle(shuffle) => self.shuffle(shuffle),
                Action::Return(kind) => {
                    self.check_return(code, kind)?;
                    self.compute(code, handle, instruction, interpreter)
                }
                _ => self.compute(code, handle, instruction, interpreter),
            },
            _ => self.compute(code, handle, instruction, interpreter),
        }
    }

    #[inline]
    fn compute(
        &mut self,
        code: &Code,
        handle: Handle,
        instruction: &Instruction,
        interpreter: &mut impl Interpreter<Value = V>,
    ) -> Result<Done> {
        let effect = effect::of(instruction)?;
        let receivers = usize::from(effect.has_receiver);
        let popped = receivers + effect.operands.len();
        let Some(base) = self.stack.len().checked_sub(popped) else {
            return underflow(popped, self.stack.len());
        };
        let operands = &self.stack[base..];
        let mut words = 0;
        for (index, slot) in operands.iter().enumerate() {
            let kind =
                index.checked_sub(receivers).map_or(Kind::Reference, |it| effect.operands[it]);
            if slot.tag != Tag::Ready(kind) && !takes_fresh(code, instruction, index, slot.tag) {
                return mismatch(kind, slot.tag);
            }
            words += slot.tag.width();
        }
        let constructed = match instruction {
            Instruction::InvokeSpecial(called) if called.is_constructor() => {
                match operands[0].tag {
                    Tag::Fresh(new) if code[new] != Instruction::New(called.owner().clone()) => {
                        return refuse(format_args!("the object is of {}", code.describe(new)));
                    }
                    Tag::Ready(_) => {
                        return refuse(format_args!("the object has been constructed"));
                    }
                    fresh => Some(fresh),
                }
            }
            _ => None,
        };
        let step = Execution { code, handle, instruction, operands, result: effect.result };
        let result = match effect.result {
            Some(kind) => Some((kind, interpreter.produce(&step)?)),
            None => interpreter.consume(&step).map(|()| None)?,
        };
        self.stack.truncate(base);
        self.words -= words;
        if let Some((kind, value)) = result {
            let tag = match instruction {
                Instruction::New(_) => Tag::Fresh(handle),
                Instruction::Jump(_, entry) => self.enter(entry.handle().unwrap_or(handle))?,
                _ => Tag::Ready(kind),
            };
            self.push(Slot { tag, value });
        }
        let wrote_local = constructed.is_some_and(|fresh| self.construct(fresh));
        Ok(Done { popped, wrote_local, constructed: constructed.is_some() })
    }

    /// Tells whether a local held the object.
    fn construct(&mut self, fresh: Tag) -> bool {
        let ready = Tag::Ready(Kind::Reference);
        self.stack.iter_mut().filter(|it| it.tag == fresh).for_each(|it| it.tag = ready);
        self.is_constructing &= fresh != Tag::FreshThis;
        let held = self.locals.iter_mut().flatten().filter(|it| it.tag == fresh);
        held.map(|it| it.tag = ready).count() > 0
    }

    fn check_return(&self, code: &Code, kind: Option<Kind>) -> Result<()> {
        let declared = code.head.method.0.shape()?.result;
        if kind != declared {
            return refuse(format_args!(
                "this method ends with `{}`",
                Instruction::return_of(declared)
            ));
        }
        if self.is_constructing {
            return refuse(format_args!("a constructor must call `super(…)` or `this(…)` first"));
        }
        Ok(())
    }

    #[inline]
    fn push(&mut self, slot: Slot<V>) {
        self.words += slot.tag.width();
        self.stack.push(slot);
    }

    #[inline]
    fn read(&self, local: u16, kind: Kind) -> Result<&Slot<V>> {
        match &self.locals[usize::from(local)] {
            Some(slot) if slot.tag.kind() == kind && !matches!(slot.tag, Tag::Address(_)) => {
                Ok(slot)
            }
            Some(slot) => refuse(format_args!(
                "local {local} holds {}, and not {}",
                slot.tag,
                Tag::Ready(kind)
            )),
            None => refuse(format_args!(
                "local {local} does not hold {} on every path to here",
                Tag::Ready(kind)
            )),
        }
    }

    #[inline]
    fn write(&mut self, local: usize, slot: Slot<V>) {
        let end = local + slot.tag.width() as usize;
        self.locals[end - 1] = None;
        self.locals[local] = Some(slot);
        self.split_before(local);
        self.subroutines.iter_mut().for_each(|it| it.1.insert_range(local..end));
    }

    /// A long or a double is gone once its second half is.
    #[inline]
    fn split_before(&mut self, local: usize) {
        if let Some(before) = local.checked_sub(1) {
            self.locals[before].take_if(|slot| slot.tag.width() == 2);
        }
    }

    fn shuffle(&mut self, shuffle: Shuffle) -> Result<Done> {
        let height = self.stack.len();
        match shuffle {
            Shuffle::Pop { words } => {
                let top = self.below(height, words)?;
                self.stack.truncate(top);
                self.words -= u32::from(words);
                return Ok(Done { popped: height - top, ..Done::default() });
            }
            Shuffle::Dup { words, under } => {
                let top = self.below(height, words)?;
                let bottom = self.below(top, under)?;
                self.stack.extend_from_within(top..);
                self.stack[bottom..height].rotate_right(height - top);
                self.words += u32::from(words);
            }
            Shuffle::Swap => {
                let lower = self.below(self.below(height, 1)?, 1)?;
                self.stack.swap(lower, lower + 1);
            }
        }
        Ok(Done::default())
    }

    /// The height that lies so many words below another.
    #[inline]
    fn below(&self, mut height: usize, words: u8) -> Result<usize> {
        let mut left = i64::from(words);
        while left > 0 {
            if height == 0 {
                return refuse(format_args!("the stack has too few values for it"));
            }
            height -= 1;
            left -= i64::from(self.stack[height].tag.width());
        }
        if left < 0 {
            refuse(format_args!("it would split a long or a double"))
        } else {
            Ok(height)
        }
    }

    fn enter(&mut self, entry: Handle) -> Result<Tag> {
        if self.subroutines.iter().any(|it| it.0 == entry) {
            return refuse(format_args!("the subroutine is still running, and cannot call itself"));
        }
        self.forget_new_objects()?;
        self.subroutines.push((entry, FixedBitSet::with_capacity(self.locals.len())));
        Ok(Tag::Address(entry))
    }

    /// The JVM lets no object into or out of a subroutine before its constructor has run.
    fn forget_new_objects(&mut self) -> Result<()> {
        self.locals.iter_mut().for_each(|it| drop(it.take_if(|it| it.is_new())));
        match self.stack.iter().find(|it| it.is_new()) {
            Some(slot) => refuse(format_args!("the stack holds {}", slot.tag)),
            None => Ok(()),
        }
    }

    /// The subroutine that `ret` leaves through a local.
    pub(super) fn subroutine(&self, local: u16) -> Result<&(Handle, FixedBitSet)> {
        let tag = self.locals[usize::from(local)].as_ref().map(|it| it.tag);
        match self.subroutines.iter().find(|it| tag == Some(Tag::Address(it.0))) {
            Some(running) => Ok(running),
            None => refuse(format_args!("local {local} holds no address to return to")),
        }
    }

    /// The frame after a `jsr`, from this one at the `ret` and the one before the `jsr`.
    pub(super) fn returned(&self, entry: Handle, written: &FixedBitSet, caller: &Self) -> Self {
        let mut frame = caller.with_stack(&self.stack);
        for local in written.ones() {
            frame.locals[local] = self.locals[local].clone().filter(|it| !it.is_new());
        }
        // Only a long or a double of the caller's can have lost its second half.
        let starts_run = |local: &usize| local.checked_sub(1).is_none_or(|it| !written[it]);
        written.ones().filter(starts_run).for_each(|local| frame.split_before(local));
        // As in the JVM, only those still run that run around every call of this one.
        frame.subroutines =
            self.subroutines.iter().take_while(|it| it.0 != entry).cloned().collect();
        frame
    }

    /// Merges in another frame, with `stack` for its stack, and tells whether this one has changed.
    #[inline]
    pub(super) fn absorb(
        &mut self,
        other: &Self,
        stack: &[Slot<V>],
        flow: &Flow,
        block: usize,
        interpreter: &mut impl Interpreter<Value = V>,
    ) -> Result<bool> {
        let mut has_changed = other.is_constructing && !self.is_constructing;
        self.is_constructing |= other.is_constructing;
        let mut merge = |old: &mut V, new: &V, slot| {
            let merged = interpreter.merge(old, new, &Join { flow, block, slot });
            std::mem::replace(old, merged) != *old
        };
        for (local, (old, new)) in self.locals.iter_mut().zip(&other.locals).enumerate() {
            match (old.as_mut(), new) {
                (None, _) => {}
                (Some(old), Some(new)) if old.tag == new.tag => {
                    has_changed |=
                        old.value != new.value && merge(&mut old.value, &new.value, local);
                }
                _ => (*old, has_changed) = (None, true),
            }
        }
        if self.stack.len() != stack.len() {
            let (one, another) = (self.stack.len(), stack.len());
            return refuse(format_args!(
                "the stack's height is {one} on one path to here, and {another} on another"
            ));
        }
        for (height, (old, new)) in self.stack.iter_mut().zip(stack).enumerate() {
            if old.tag != new.tag {
                let (one, another) = (old.tag, new.tag);
                return refuse(format_args!(
                    "the stack holds {one} on one path to here, and {another} on another"
                ));
            }
            has_changed |=
                old.value != new.value && merge(&mut old.value, &new.value, flow.locals + height);
        }
        self.subroutines.retain_mut(|(entry, written)| {
            let theirs = other.subroutines.iter().find(|it| it.0 == *entry);
            has_changed |= theirs.is_none_or(|it| !it.1.is_subset(written));
            theirs.inspect(|it| written.union_with(&it.1)).is_some()
        });
        Ok(has_changed)
    }
}

/// The few uses of an object that need no constructor to have run.
#[cold]
fn takes_fresh(code: &Code, instruction: &Instruction, operand: usize, tag: Tag) -> bool {
    matches!(tag, Tag::Fresh(_) | Tag::FreshThis)
        && match instruction {
            Instruction::InvokeSpecial(called) => operand == 0 && called.is_constructor(),
            Instruction::PutField(field) => {
                operand == 0 && tag == Tag::FreshThis && field.owner() == code.head.method.owner()
            }
            Instruction::Jump(opcode, _) => {
                matches!(
                    opcode.0.action(),
                    Action::If(_, Kind::Reference) | Action::IfZero(_, Kind::Reference)
                )
            }
            Instruction::Plain(opcode) => {
                matches!(*opcode, Opcode::MONITORENTER | Opcode::MONITOREXIT)
            }
            _ => false,
        }
}

#[cold]
fn mismatch<T>(wanted: Kind, found: Tag) -> Result<T> {
    refuse(format_args!("it needs {}, and the stack holds {found}", Tag::Ready(wanted)))
}

#[cold]
fn underflow<T>(wanted: usize, height: usize) -> Result<T> {
    let values = if wanted == 1 { "value" } else { "values" };
    refuse(format_args!("it needs {wanted} {values}, and the stack holds {height}"))
}
