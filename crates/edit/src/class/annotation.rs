//! Annotations (JVMS 4.7.16), whole, so that they can be changed and written again.

use wala_bytecode::{DEEPEST_ANNOTATION, FormatError, PoolIndex, Reader};

use crate::error::{Error, Result};
use crate::source::Source;
use crate::write::{Pool, Put};
use crate::{Constant, Text};

/// An annotation with the values that it spells out.
#[derive(Debug, Clone, PartialEq)]
pub struct Annotation {
    descriptor: Text,
    values: Vec<(Text, AnnotationValue)>,
}

/// The value of an annotation's element.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum AnnotationValue {
    Boolean(bool),
    Byte(i8),
    Char(u16),
    Short(i16),
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    String(Text),
    /// The descriptor of the enum, and the name of its constant.
    Enum(Text, Text),
    /// By its descriptor.
    Class(Text),
    Annotation(Annotation),
    Array(Vec<AnnotationValue>),
}

impl Annotation {
    /// For example `Annotation::new("Ljava/lang/Deprecated;")`.
    pub fn new(descriptor: impl Into<Text>) -> Self {
        Self { descriptor: descriptor.into(), values: Vec::new() }
    }

    /// Gives an element a value, in place of any that it had.
    pub fn with(mut self, element: impl Into<Text>, value: AnnotationValue) -> Self {
        let element = element.into();
        match self.values.iter_mut().find(|it| it.0 == element) {
            Some(old) => old.1 = value,
            None => self.values.push((element, value)),
        }
        self
    }

    /// Its interface.
    pub fn descriptor(&self) -> &Text {
        &self.descriptor
    }

    /// Each element's name and value.
    pub fn values(&self) -> impl Iterator<Item = (&Text, &AnnotationValue)> {
        self.values.iter().map(|(name, value)| (name, value))
    }

    pub(crate) fn read(source: &Source, reader: &mut Reader, depth: u32) -> Result<Self> {
        let mut annotation = Self::new(source.text(PoolIndex(reader.u16()?))?);
        for _ in 0..reader.u16()? {
            let name = source.text(PoolIndex(reader.u16()?))?;
            annotation.values.push((name, AnnotationValue::read(source, reader, depth)?));
        }
        Ok(annotation)
    }

    pub(crate) fn write(&self, pool: &mut Pool, out: &mut Vec<u8>) -> Result<()> {
        out.u16(pool.text(&self.descriptor)?);
        out.count(self.values.len(), "elements")?;
        self.values.iter().try_for_each(|(name, value)| {
            out.u16(pool.text(name)?);
            value.write(pool, out)
        })
    }
}

impl AnnotationValue {
    fn read(source: &Source, reader: &mut Reader, depth: u32) -> Result<Self> {
        let malformed = || Error::from(FormatError::BadAnnotation);
        let text = |reader: &mut Reader| source.text(PoolIndex(reader.u16()?));
        Ok(match reader.u8()? {
            _ if depth > DEEPEST_ANNOTATION => return Err(malformed()),
            b's' => Self::String(text(reader)?),
            b'e' => Self::Enum(text(reader)?, text(reader)?),
            b'c' => Self::Class(text(reader)?),
            b'@' => Self::Annotation(Annotation::read(source, reader, depth + 1)?),
            b'[' => {
                let values = (0..reader.u16()?).map(|_| Self::read(source, reader, depth + 1));
                Self::Array(values.collect::<Result<_>>()?)
            }
            tag => match (tag, source.constant(PoolIndex(reader.u16()?))?) {
                (b'Z', Constant::Int(value)) => Self::Boolean(value != 0),
                (b'B', Constant::Int(value)) => Self::Byte(value as i8),
                (b'C', Constant::Int(value)) => Self::Char(value as u16),
                (b'S', Constant::Int(value)) => Self::Short(value as i16),
                (b'I', Constant::Int(value)) => Self::Int(value),
                (b'J', Constant::Long(value)) => Self::Long(value),
                (b'F', Constant::Float(value)) => Self::Float(value),
                (b'D', Constant::Double(value)) => Self::Double(value),
                _ => return Err(malformed()),
            },
        })
    }

    fn write(&self, pool: &mut Pool, out: &mut Vec<u8>) -> Result<()> {
        let mut int = |value: i32| pool.constant(&Constant::Int(value));
        let (tag, first) = match self {
            Self::Boolean(value) => (b'Z', int((*value).into())?),
            Self::Byte(value) => (b'B', int((*value).into())?),
            Self::Char(value) => (b'C', int((*value).into())?),
            Self::Short(value) => (b'S', int((*value).into())?),
            Self::Int(value) => (b'I', int(*value)?),
            Self::Long(value) => (b'J', pool.constant(&Constant::Long(*value))?),
            Self::Float(value) => (b'F', pool.constant(&Constant::Float(*value))?),
            Self::Double(value) => (b'D', pool.constant(&Constant::Double(*value))?),
            Self::String(text) => (b's', pool.text(text)?),
            Self::Enum(descriptor, _) => (b'e', pool.text(descriptor)?),
            Self::Class(descriptor) => (b'c', pool.text(descriptor)?),
            Self::Annotation(annotation) => {
                out.push(b'@');
                return annotation.write(pool, out);
            }
            Self::Array(values) => {
                out.push(b'[');
                out.count(values.len(), "values")?;
                return values.iter().try_for_each(|value| value.write(pool, out));
            }
        };
        out.push(tag);
        out.u16(first);
        if let Self::Enum(_, name) = self {
            out.u16(pool.text(name)?);
        }
        Ok(())
    }
}
