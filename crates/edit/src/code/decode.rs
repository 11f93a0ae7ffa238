//! Turns a `Code` attribute (JVMS 4.7.3) into a list of instructions.

use std::ops::Range;

use wala_bytecode::{
    self as raw, Action, FormatError, InvokeKind, Kind, Operand, PoolIndex, Reader,
};

use super::{Code, Handler, Head, Node, Span, Variable, type_annotations};
use crate::class::attributes::{Attribute, Content, Stored};
use crate::error::{Error, Result};
use crate::source::Source;
use crate::{Constant, Handle, Instruction, Label, Opcode, descriptor};

/// For each offset up to the code's length, the number of the first instruction from there on.
pub(super) struct Offsets(Vec<u16>);

impl Offsets {
    fn new(nodes: &[Node], length: u32) -> Self {
        let mut numbers = Vec::with_capacity(length as usize + 1);
        for (number, node) in nodes.iter().enumerate() {
            numbers.resize(usize::from(node.origin.unwrap_or(0)) + 1, number as u16);
        }
        numbers.resize(length as usize + 1, nodes.len() as u16);
        Self(numbers)
    }

    /// The instruction that starts exactly there.
    #[inline]
    pub fn handle(&self, offset: u32) -> Option<Handle> {
        let (number, next) = (self.0.get(offset as usize)?, self.0.get(offset as usize + 1)?);
        (number != next).then_some(Handle((*number).into()))
    }

    /// Debug data need not keep to the starts of instructions.
    pub fn numbers(&self, start: u16, length: u16) -> Range<u32> {
        let number = |offset: usize| u32::from(self.0[offset.min(self.0.len() - 1)]);
        number(start.into())..number(usize::from(start) + usize::from(length))
    }
}

pub(crate) fn decode(stored: &Stored, head: Head) -> Result<Code> {
    let source = &stored.source;
    let body = raw::Code::parse(source.file.pool(), stored.bytes())?;
    let mut code = Code::empty(head);
    code.source = Some(source.clone());
    code.locals = code.locals.max(body.max_locals.into());
    code.nodes.reserve(body.length() as usize / 2 + 4);
    for (number, read) in (0u32..).zip(body.instructions()) {
        let read = read?;
        let instruction = instruction(source, read)?;
        let index = match read.operand {
            Operand::Pool(index) | Operand::MultiArray { class: index, .. } => index.0,
            _ => 0,
        };
        code.locals = code.locals.max(instruction.locals());
        code.nodes.push(Node {
            previous: number.checked_sub(1).map(Handle),
            next: Some(Handle(number + 1)),
            origin: Some(read.offset as u16),
            read_as: Some((Opcode(read.opcode), index)),
            ..Node::new(instruction)
        });
    }
    let last = code.nodes.len() - 1;
    code.nodes[last].next = None;
    (code.first, code.last) = (Some(Handle(0)), Some(Handle(last as u32)));

    let offsets = Offsets::new(&code.nodes, body.length());
    for node in &mut code.nodes {
        let mut is_sound = true;
        node.instruction.retarget(|label| {
            let target = label.handle().and_then(|offset| offsets.handle(offset.0));
            is_sound &= target.is_some();
            target.map_or(label, Label::from)
        });
        if !is_sound {
            return Err(FormatError::BadOperand { offset: node.origin.unwrap_or(0).into() }.into());
        }
    }
    for (row, handler) in (0..).zip(&body.handlers) {
        let is_end = |offset| offset == body.length() || offsets.handle(offset).is_some();
        let entry = offsets.handle(handler.target);
        let entry = entry
            .filter(|_| {
                is_end(handler.start) && is_end(handler.end) && handler.start <= handler.end
            })
            .ok_or_else(|| Error::damaged("a handler does not fit the instructions"))?;
        let span =
            Span::of(offsets.numbers(handler.start as u16, (handler.end - handler.start) as u16));
        let class = handler.class.map(|it| source.class(it)).transpose()?;
        code.handlers.push(Handler { row: Some(row), ..Handler::new(span, entry, class) });
    }
    read_attributes(&mut code, stored, body.attributes(), &offsets)?;
    Ok(code)
}

fn read_attributes(
    code: &mut Code,
    stored: &Stored,
    mut reader: Reader,
    offsets: &Offsets,
) -> Result<()> {
    let (source, mut generic) = (&stored.source, Vec::new());
    for _ in 0..reader.u16()? {
        let (name, bytes) = reader.attribute()?;
        let mut content = Reader::new(bytes);
        match source.file.pool().raw_text(PoolIndex(name))? {
            b"LineNumberTable" => {
                for [start, line] in content.rows()? {
                    let number = offsets.numbers(start, 0).start;
                    let Some(node) = code.nodes.get_mut(number as usize) else { continue };
                    code.earlier_lines
                        .extend(node.line.replace(line).map(|it| (Handle(number), it)));
                    node.starts_line = true;
                }
            }
            b"LocalVariableTable" => {
                for [start, length, name, descriptor, local] in content.rows()? {
                    let numbers = offsets.numbers(start, length);
                    code.variables.push(Variable {
                        empty_at: numbers.is_empty().then_some(Handle(numbers.start)),
                        span: Span::of(numbers),
                        name: source.text(PoolIndex(name))?,
                        descriptor: source.text(PoolIndex(descriptor))?,
                        signature: None,
                        local,
                    });
                }
            }
            b"LocalVariableTypeTable" => generic.extend(content.rows::<5>()?),
            b"StackMapTable" => code.old_frames = Some(Stored::new(source, name, bytes)),
            kind @ (b"RuntimeVisibleTypeAnnotations" | b"RuntimeInvisibleTypeAnnotations") => {
                let (stored, is_visible) = (Stored::new(source, name, bytes), kind[7] == b'V');
                code.type_annotations.extend(type_annotations::read(&stored, is_visible, offsets)?);
            }
            _ => code.unknown.0.push(Attribute {
                name: source.text(PoolIndex(name))?,
                content: Content::Read(Stored::new(source, name, bytes)),
            }),
        }
    }
    for [start, length, name, signature, local] in generic {
        let (first, name) =
            (Handle(offsets.numbers(start, length).start), source.text(PoolIndex(name))?);
        let is_it = |it: &&mut Variable| {
            it.local == local && it.name == name && (it.covers(first) || it.empty_at == Some(first))
        };
        if let Some(variable) = code.variables.iter_mut().find(is_it) {
            variable.signature = Some(source.text(PoolIndex(signature))?);
        }
    }
    let mut line = None;
    for node in &mut code.nodes {
        line = node.line.or(line);
        node.line = line;
    }
    code.earlier_lines.sort_by_key(|it| it.0);
    Ok(())
}

/// Its labels hold offsets for now.
#[inline]
fn instruction(source: &Source, read: raw::Instruction) -> Result<Instruction> {
    use Instruction as I;
    let at = |offset| Label::from(Handle(offset));
    Ok(match (read.opcode.action(), read.operand) {
        (Action::PushNull, _) => I::Push(Constant::Null),
        (Action::PushNumber(kind), Operand::Number(number)) => I::Push(match kind {
            Kind::Long => Constant::Long(number.into()),
            Kind::Float => Constant::Float(number as f32),
            Kind::Double => Constant::Double(number.into()),
            _ => Constant::Int(number),
        }),
        (Action::Load(kind), Operand::Local(local)) => I::Load(kind, local),
        (Action::Store(kind), Operand::Local(local)) => I::Store(kind, local),
        (_, Operand::Local(local)) => I::Ret(local),
        (_, Operand::Increment { local, step }) => I::Increment(local, step),
        (Action::Goto, Operand::Target(target)) => I::Jump(Opcode::GOTO, at(target)),
        (Action::Jsr, Operand::Target(target)) => I::Jump(Opcode::JSR, at(target)),
        (_, Operand::Target(target)) => I::Jump(Opcode(read.opcode), at(target)),
        (_, Operand::Switch(table)) => I::Switch(
            table.cases().map(|(key, target)| (key, at(target))).collect(),
            at(table.default),
        ),
        (_, Operand::Element(element)) => I::NewArray(format!("[{}", element.letter()).into(), 1),
        (_, Operand::MultiArray { class, dimensions }) => {
            I::NewArray(source.class(class)?, dimensions)
        }
        (action, Operand::Pool(index)) => match action {
            Action::GetStatic => I::GetStatic(source.field(index)?),
            Action::PutStatic => I::PutStatic(source.field(index)?),
            Action::GetField => I::GetField(source.field(index)?),
            Action::PutField => I::PutField(source.field(index)?),
            Action::Invoke(InvokeKind::Virtual) => I::InvokeVirtual(source.method(index)?),
            Action::Invoke(InvokeKind::Special) => I::InvokeSpecial(source.method(index)?),
            Action::Invoke(InvokeKind::Static) => I::InvokeStatic(source.method(index)?),
            Action::Invoke(InvokeKind::Interface) => I::InvokeInterface(source.method(index)?),
            Action::InvokeDynamic => I::InvokeDynamic(source.call_site(index)?),
            Action::New => I::New(source.class(index)?),
            Action::NewArray => {
                I::NewArray(format!("[{}", descriptor::of_class(&source.class(index)?)).into(), 1)
            }
            Action::CheckCast => I::CheckCast(source.class(index)?),
            Action::InstanceOf => I::InstanceOf(source.class(index)?),
            _ => I::Push(source.constant(index)?),
        },
        _ => I::Plain(Opcode(read.opcode)),
    })
}
