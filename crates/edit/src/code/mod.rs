//! A method's instructions as a linked list, with all that hangs on them.

mod decode;
mod edits;
mod fragment;
mod instruction;
mod opcode;
mod pass;
mod span;
pub(crate) mod type_annotations;

use std::fmt;
use std::ops::Index;
use std::sync::Arc;

use wala_bytecode::Kind;

pub(crate) use decode::decode;
pub use fragment::Fragment;
pub use instruction::{Handle, Instruction, Label};
pub use opcode::Opcode;
pub use pass::Pass;
pub(crate) use span::{Runs, Span};
use type_annotations::TypeAnnotation;

use crate::class::attributes::Stored;
use crate::error::{Error, Result};
use crate::source::Source;
use crate::{Attributes, MethodRef, Text};

/// The body of a method: a list of instructions with stable [`Handle`]s.
///
/// Jumps, handlers, source lines, variables and type annotations belong to instructions, and
/// follow them through every edit. Offsets, stack sizes and frames exist only in what is written.
#[derive(Clone)]
pub struct Code {
    pub(crate) head: Head,
    pub(crate) nodes: Vec<Node>,
    first: Option<Handle>,
    last: Option<Handle>,
    pub(crate) handlers: Vec<Handler>,
    pub(crate) variables: Vec<Variable>,
    /// The first local that nothing uses.
    locals: u32,
    /// The lines that start at an instruction before its own does, as with inlined code.
    pub(crate) earlier_lines: Vec<(Handle, u16)>,
    pub(crate) type_annotations: Vec<TypeAnnotation>,
    pub(crate) unknown: Attributes,
    pub(crate) source: Option<Arc<Source>>,
    pub(crate) old_frames: Option<Stored>,
}

/// The method that some code belongs to.
#[derive(Clone)]
pub(crate) struct Head {
    pub method: MethodRef,
    pub is_static: bool,
}

#[derive(Clone)]
pub(crate) struct Node {
    pub instruction: Instruction,
    previous: Option<Handle>,
    next: Option<Handle>,
    pub line: Option<u16>,
    /// Whether the line table has a row for it even if the line is that of the one before.
    pub starts_line: bool,
    /// Its offset in the source, or that of the instruction at which it was put in.
    pub origin: Option<u16>,
    /// The form in which it was read, and its constant's index there or zero.
    pub read_as: Option<(Opcode, u16)>,
    /// Whether it starts a patch after the body, which the code before must not run into.
    pub stands_apart: bool,
    is_deleted: bool,
}

/// An exception handler.
#[derive(Debug, Clone)]
pub struct Handler {
    pub(crate) span: Span,
    entry: Handle,
    class: Option<Text>,
    /// Its row in the source's table, by which type annotations name it.
    pub(crate) row: Option<u16>,
}

impl Handler {
    fn new(span: Span, entry: Handle, class: Option<Text>) -> Self {
        Self { span, entry, class, row: None }
    }

    /// Its first instruction.
    pub fn entry(&self) -> Handle {
        self.entry
    }

    /// What it catches; `None` is everything.
    pub fn class(&self) -> Option<&Text> {
        self.class.as_ref()
    }

    /// Whether it catches what this instruction throws.
    pub fn covers(&self, handle: Handle) -> bool {
        self.span.contains(handle)
    }
}

/// A variable of the source, as debug data describes it.
#[derive(Debug, Clone)]
pub struct Variable {
    pub(crate) span: Span,
    /// Where it stands if it covers no instruction.
    pub(crate) empty_at: Option<Handle>,
    name: Text,
    descriptor: Text,
    signature: Option<Text>,
    local: u16,
}

impl Variable {
    /// Its name in the source.
    pub fn name(&self) -> &Text {
        &self.name
    }

    /// Its erased type.
    pub fn descriptor(&self) -> &Text {
        &self.descriptor
    }

    /// Its generic type, if that says more.
    pub fn signature(&self) -> Option<&Text> {
        self.signature.as_ref()
    }

    /// The local that holds it.
    pub fn local(&self) -> u16 {
        self.local
    }

    /// Whether it is in scope, with a value, just before this instruction.
    pub fn covers(&self, handle: Handle) -> bool {
        self.span.contains(handle)
    }

    /// How many locals a method needs for it.
    pub(crate) fn locals(&self) -> u32 {
        u32::from(self.local) + if matches!(&*self.descriptor, "J" | "D") { 2 } else { 1 }
    }
}

impl Head {
    /// How many locals the receiver and the parameters take.
    pub fn locals(&self) -> u32 {
        self.method.0.shape().map_or(0, |it| it.words() as u32) + u32::from(!self.is_static)
    }
}

impl Code {
    pub(crate) fn empty(head: Head) -> Self {
        Self {
            locals: head.locals(),
            head,
            nodes: Vec::new(),
            first: None,
            last: None,
            handlers: Vec::new(),
            variables: Vec::new(),
            earlier_lines: Vec::new(),
            type_annotations: Vec::new(),
            unknown: Attributes::default(),
            source: None,
            old_frames: None,
        }
    }

    pub(crate) fn set_head(&mut self, head: Head) {
        self.locals = self.locals.max(head.locals());
        self.head = head;
    }

    /// The method that it belongs to.
    pub fn method(&self) -> &MethodRef {
        &self.head.method
    }

    /// The first instruction.
    pub fn first(&self) -> Option<Handle> {
        self.first
    }

    /// The last instruction.
    pub fn last(&self) -> Option<Handle> {
        self.last
    }

    /// The instruction after one.
    #[inline]
    pub fn next(&self, handle: Handle) -> Option<Handle> {
        self.node(handle)?.next
    }

    /// The instruction before one.
    pub fn previous(&self, handle: Handle) -> Option<Handle> {
        self.node(handle)?.previous
    }

    /// An instruction, unless it was deleted. Indexing does the same, and panics then.
    pub fn get(&self, handle: Handle) -> Option<&Instruction> {
        self.node(handle).map(|node| &node.instruction)
    }

    /// Each instruction with its handle, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Handle, &Instruction)> {
        std::iter::successors(self.first, |it| self.nodes[it.index()].next)
            .map(|handle| (handle, &self.nodes[handle.index()].instruction))
    }

    /// The handles in order, as a list that later edits leave alone.
    pub fn handles(&self) -> Vec<Handle> {
        let mut handles = Vec::with_capacity(self.nodes.len());
        handles.extend(self.iter().map(|it| it.0));
        handles
    }

    /// The opcode that an instruction was read with, or else its shortest one.
    pub fn opcode(&self, handle: Handle) -> Option<Opcode> {
        self.node(handle)
            .map(|node| node.read_as.map_or_else(|| node.instruction.opcode(), |it| it.0))
    }

    /// The offset at which an instruction was read. A new one has the offset of the instruction
    /// that it was put in at, and none if it was appended.
    pub fn original_offset(&self, handle: Handle) -> Option<u32> {
        self.node(handle)?.origin.map(u32::from)
    }

    /// Whether an instruction was read from the class file, and has not been replaced.
    pub fn is_original(&self, handle: Handle) -> bool {
        self.node(handle).is_some_and(|node| node.read_as.is_some())
    }

    /// An instruction's source line.
    pub fn line(&self, handle: Handle) -> Option<u16> {
        self.node(handle)?.line
    }

    /// Changes an instruction's source line. In a class file, one that has none counts as on the
    /// line of the one before.
    pub fn set_line(&mut self, handle: Handle, line: Option<u16>) -> Result<()> {
        self.check(handle)?;
        self.nodes[handle.index()].line = line;
        self.earlier_lines.retain(|it| it.0 != handle);
        Ok(())
    }

    /// In the order in which they are tried.
    pub fn handlers(&self) -> &[Handler] {
        &self.handlers
    }

    /// Sends what the instructions from `first` to `last` throw to `entry`, before any other
    /// handler. A `class` of `None` catches everything.
    pub fn add_handler(
        &mut self,
        first: Handle,
        last: Handle,
        entry: Handle,
        class: Option<&str>,
    ) -> Result<()> {
        self.check(entry)?;
        let span = Span::from_iter(self.range(first, last)?);
        self.handlers.insert(0, Handler::new(span, entry, class.map(Text::from)));
        Ok(())
    }

    /// Removes the other handlers. Their instructions stay.
    pub fn retain_handlers(&mut self, keep: impl FnMut(&Handler) -> bool) {
        self.handlers.retain(keep);
    }

    /// What debug data says of the locals.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// Names a local for debuggers, from `first` to `last`.
    pub fn add_variable(
        &mut self,
        first: Handle,
        last: Handle,
        local: u16,
        name: &str,
        descriptor: &str,
    ) -> Result<()> {
        if crate::descriptor::Shape::of_field(descriptor).is_none() {
            return Err(crate::constant::bad_descriptor(descriptor));
        }
        if !crate::descriptor::is_field_name(name) {
            return Err(Error::invalid(format!("{name:?} cannot name a variable")));
        }
        let span = Span::from_iter(self.range(first, last)?);
        let (name, descriptor) = (name.into(), descriptor.into());
        let variable = Variable { span, empty_at: None, name, descriptor, signature: None, local };
        self.locals = self.locals.max(variable.locals());
        self.variables.push(variable);
        Ok(())
    }

    /// Removes the debug data of the other variables.
    pub fn retain_variables(&mut self, keep: impl FnMut(&Variable) -> bool) {
        self.variables.retain(keep);
    }

    /// The attributes of its `Code` whose meaning is not known. They are written back as they are,
    /// so any offsets in them go stale.
    pub fn attributes(&self) -> &Attributes {
        &self.unknown
    }

    /// Those attributes, to change.
    pub fn attributes_mut(&mut self) -> &mut Attributes {
        &mut self.unknown
    }

    /// A local that nothing uses yet. Locals that are asked for in a row lie in a row.
    pub fn new_local(&mut self, kind: Kind) -> Result<u16> {
        let local = self.locals;
        if local + u32::from(kind.width()) > u16::MAX.into() {
            return Err(crate::write::too_many("locals").within(&self.head.method));
        }
        self.locals += u32::from(kind.width());
        Ok(local as u16)
    }

    #[inline]
    pub(crate) fn node(&self, handle: Handle) -> Option<&Node> {
        self.nodes.get(handle.index()).filter(|node| !node.is_deleted)
    }

    fn check(&self, handle: Handle) -> Result<()> {
        self.node(handle).map(drop).ok_or_else(|| {
            Error::invalid(format!("{} has no instruction {handle:?}", self.head.method))
                .advise("it was deleted, or belongs to another method")
        })
    }

    fn range(&self, first: Handle, last: Handle) -> Result<Vec<Handle>> {
        self.check(first).and(self.check(last))?;
        let next = |&it: &Handle| self.next(it).filter(|_| it != last);
        let range = Vec::from_iter(std::iter::successors(Some(first), next));
        match range.last() == Some(&last) {
            true => Ok(range),
            false => Err(self.fault(last, Error::invalid("a range ends here, before it starts"))),
        }
    }

    /// An instruction as text, with targets as their original offsets. It is empty if it was deleted.
    pub fn spelled(&self, handle: Handle) -> String {
        let found = self.get(handle).zip(self.opcode(handle));
        found
            .map(|(it, form)| it.spelled(form, |label| self.spelled_label(label)))
            .unwrap_or_default()
    }

    pub(crate) fn spelled_label(&self, label: Label) -> String {
        let Some(handle) = label.handle() else { return "?".to_owned() };
        let offset = self.original_offset(handle).filter(|_| self.is_original(handle));
        offset.map_or_else(|| format!("{handle:?}"), |offset| offset.to_string())
    }

    /// For messages: `iadd at offset 4 (line 21)`.
    pub(crate) fn describe(&self, handle: Handle) -> String {
        let node = &self.nodes[handle.index()];
        let place = match (node.read_as, node.origin) {
            (Some(_), Some(offset)) => format!("at offset {offset}"),
            (None, Some(offset)) => format!("added at offset {offset}"),
            (_, None) => format!("added as {handle:?}"),
        };
        let line = node.line.map(|line| format!(" (line {line})")).unwrap_or_default();
        format!("`{}` {place}{line}", self.spelled(handle))
    }

    /// Says where an error is.
    #[cold]
    pub(crate) fn fault(&self, handle: Handle, error: Error) -> Error {
        let place = format!("{}, {}", self.head.method, self.describe(handle));
        error.with_handles(vec![handle]).within(place)
    }
}

impl Index<Handle> for Code {
    type Output = Instruction;

    fn index(&self, handle: Handle) -> &Instruction {
        self.get(handle).expect("the instruction was deleted, or belongs to another method")
    }
}

/// A listing, with each instruction's original offset, or its handle if it is new.
impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.iter().try_for_each(|(handle, _)| {
            writeln!(f, "{}: {}", self.spelled_label(handle.into()), self.spelled(handle))
        })
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
