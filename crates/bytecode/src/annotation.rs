//! Annotations that are kept at run time (JVMS 4.7.16).

use crate::error::{FormatError, Result};
use crate::reader::Reader;
use crate::{DEEPEST_ANNOTATION, PoolIndex};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Annotation {
    /// Its interface, as a descriptor.
    pub descriptor: PoolIndex,
    /// Each element's name and value. An array has an entry for each of its values, and numbers
    /// have none.
    pub elements: Vec<(PoolIndex, ElementValue)>,
}

/// The indices lead to text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ElementValue {
    Text(PoolIndex),
    Enum { descriptor: PoolIndex, name: PoolIndex },
    Class { descriptor: PoolIndex },
    Annotation(Annotation),
}

pub(crate) fn read_annotations(reader: &mut Reader) -> Result<Vec<Annotation>> {
    (0..reader.u16()?).map(|_| read_annotation(reader, 0)).collect()
}

fn read_annotation(reader: &mut Reader, depth: u32) -> Result<Annotation> {
    let (descriptor, mut elements) = (PoolIndex(reader.u16()?), Vec::new());
    for _ in 0..reader.u16()? {
        let name = PoolIndex(reader.u16()?);
        read_value(reader, depth, &mut |value| elements.push((name, value)))?;
    }
    Ok(Annotation { descriptor, elements })
}

pub(crate) fn read_value(
    reader: &mut Reader,
    depth: u32,
    found: &mut dyn FnMut(ElementValue),
) -> Result<()> {
    let tag = reader.u8()?;
    let mut index = || reader.u16().map(PoolIndex);
    match tag {
        _ if depth > DEEPEST_ANNOTATION => return Err(FormatError::BadAnnotation),
        b'B' | b'C' | b'D' | b'F' | b'I' | b'J' | b'S' | b'Z' => _ = index()?,
        b's' => found(ElementValue::Text(index()?)),
        b'e' => found(ElementValue::Enum { descriptor: index()?, name: index()? }),
        b'c' => found(ElementValue::Class { descriptor: index()? }),
        b'@' => found(ElementValue::Annotation(read_annotation(reader, depth + 1)?)),
        b'[' => (0..reader.u16()?).try_for_each(|_| read_value(reader, depth + 1, found))?,
        _ => return Err(FormatError::BadAnnotation),
    }
    Ok(())
}
