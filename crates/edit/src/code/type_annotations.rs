//! Annotations on the types in a method's code (JVMS 4.7.20), tied to instructions and not offsets.

use wala_bytecode::{FormatError, Reader};

use super::Span;
use super::decode::Offsets;
use crate::Handle;
use crate::class::attributes::Stored;
use crate::class::references::References;
use crate::error::Result;

#[derive(Clone)]
pub(crate) struct TypeAnnotation {
    pub is_visible: bool,
    /// The `target_type`.
    pub kind: u8,
    pub target: Annotated,
    /// The type path and the annotation itself.
    pub rest: Stored,
}

#[derive(Clone)]
pub(crate) enum Annotated {
    /// With the number of a type argument, for a cast or a generic call.
    Instruction(Handle, Option<u8>),
    /// Each local that holds the variable, and where.
    Variable(Vec<(u16, Span)>),
    /// A row of the source's exception table.
    Handler(u16),
}

impl TypeAnnotation {
    pub(super) fn spans(&mut self) -> impl Iterator<Item = &mut Span> {
        let locals = match &mut self.target {
            Annotated::Variable(locals) => &mut locals[..],
            _ => &mut [],
        };
        locals.iter_mut().map(|it| &mut it.1)
    }
}

pub(super) fn read(
    stored: &Stored,
    is_visible: bool,
    offsets: &Offsets,
) -> Result<Vec<TypeAnnotation>> {
    let (mut reader, mut all) = (Reader::new(stored.bytes()), Vec::new());
    for _ in 0..reader.u16()? {
        let kind = reader.u8()?;
        let target = match kind {
            0x40 | 0x41 => {
                let local = |[start, length, local]: [u16; 3]| {
                    (local, Span::of(offsets.numbers(start, length)))
                };
                Some(Annotated::Variable(reader.rows()?.map(local).collect()))
            }
            0x42 => Some(Annotated::Handler(reader.u16()?)),
            0x43..=0x4B => {
                let handle = Handle(offsets.numbers(reader.u16()?, 0).start);
                let argument = (kind >= 0x47).then(|| reader.u8()).transpose()?;
                Some(Annotated::Instruction(handle, argument))
            }
            // Old versions of javac put a supertype's annotations here, where they mean nothing.
            0x10 => reader.u16().map(|_| None)?,
            _ => return Err(FormatError::BadAnnotation.into()),
        };
        let mut references = References::new(stored.source.file.pool(), reader.clone());
        references.path_and_annotation()?;
        let bytes = reader.take(references.reader.position() - reader.position())?;
        let rest = Stored::new(&stored.source, stored.name, bytes);
        all.extend(target.map(|target| TypeAnnotation { is_visible, kind, target, rest }));
    }
    Ok(all)
}
