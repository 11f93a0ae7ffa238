//! Field and method descriptors (JVMS 4.3), and the kinds of value that the JVM computes with.

use std::fmt;

use crate::error::{FormatError, Result};

const MAX_DIMENSIONS: usize = 255;

/// A computational type (JVMS 2.11.1): what a local or a stack entry can hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Int,
    Long,
    Float,
    Double,
    Reference,
}

impl Kind {
    /// How many locals or stack words a value takes.
    #[inline]
    pub fn width(self) -> u16 {
        if matches!(self, Kind::Long | Kind::Double) { 2 } else { 1 }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Kind::Int => "int",
            Kind::Long => "long",
            Kind::Float => "float",
            Kind::Double => "double",
            Kind::Reference => "reference",
        })
    }
}

/// In the order of `newarray`'s type codes, which start at 4.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Primitive {
    Boolean,
    Char,
    Float,
    Double,
    Byte,
    Short,
    Int,
    Long,
}

impl Primitive {
    pub const ALL: [Primitive; 8] = {
        use Primitive::*;
        [Boolean, Char, Float, Double, Byte, Short, Int, Long]
    };

    pub fn from_letter(letter: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|primitive| primitive.letter().as_bytes()[0] == letter)
    }

    /// Its descriptor.
    pub fn letter(self) -> &'static str {
        ["Z", "C", "F", "D", "B", "S", "I", "J"][self as usize]
    }

    /// Its Java keyword.
    pub fn name(self) -> &'static str {
        ["boolean", "char", "float", "double", "byte", "short", "int", "long"][self as usize]
    }

    pub fn kind(self) -> Kind {
        match self {
            Primitive::Float => Kind::Float,
            Primitive::Double => Kind::Double,
            Primitive::Long => Kind::Long,
            _ => Kind::Int,
        }
    }
}

/// A checked field descriptor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FieldType<'a> {
    Primitive(Primitive),
    /// An internal name, without the `L` and `;`.
    Class(&'a str),
    /// The whole descriptor, which is also the array class's name.
    Array(&'a str),
}

impl<'a> FieldType<'a> {
    pub fn parse(descriptor: &'a str) -> Result<Self> {
        match Self::split_off(descriptor) {
            Some((parsed, "")) => Ok(parsed),
            _ => Err(FormatError::BadDescriptor(descriptor.to_owned())),
        }
    }

    /// The type that `text` starts with, and the rest.
    fn split_off(text: &'a str) -> Option<(Self, &'a str)> {
        let element = text.trim_start_matches('[');
        let dimensions = text.len() - element.len();
        let (parsed, rest) = match element.strip_prefix('L') {
            Some(class) => {
                let (name, rest) = class.split_once(';')?;
                if name.is_empty() || name.starts_with('[') {
                    return None;
                }
                (FieldType::Class(name), rest)
            }
            None => {
                let primitive = Primitive::from_letter(*element.as_bytes().first()?)?;
                (FieldType::Primitive(primitive), &element[1..])
            }
        };
        match dimensions {
            0 => Some((parsed, rest)),
            1..=MAX_DIMENSIONS => Some((FieldType::Array(&text[..text.len() - rest.len()]), rest)),
            _ => None,
        }
    }
}

/// A checked method descriptor.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MethodDescriptor<'a> {
    pub parameters: Vec<FieldType<'a>>,
    /// `None` for `void`.
    pub result: Option<FieldType<'a>>,
}

impl<'a> MethodDescriptor<'a> {
    pub fn parse(descriptor: &'a str) -> Result<Self> {
        Self::try_parse(descriptor).ok_or_else(|| FormatError::BadDescriptor(descriptor.to_owned()))
    }

    fn try_parse(descriptor: &'a str) -> Option<Self> {
        let mut rest = descriptor.strip_prefix('(')?;
        let mut parameters = Vec::new();
        while !rest.starts_with(')') {
            let (parameter, after) = FieldType::split_off(rest)?;
            parameters.push(parameter);
            rest = after;
        }
        let result = match &rest[1..] {
            "V" => None,
            result => Some(FieldType::parse(result).ok()?),
        };
        Some(Self { parameters, result })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_method_descriptor_splits_into_types() {
        let parsed = MethodDescriptor::parse("(J[[La/B;La)b;)[I").unwrap();
        let expected = [
            FieldType::Primitive(Primitive::Long),
            FieldType::Array("[[La/B;"),
            FieldType::Class("a)b"),
        ];
        assert_eq!(parsed.parameters, expected);
        assert_eq!(parsed.result, Some(FieldType::Array("[I")));
    }

    #[test]
    fn malformed_descriptors_are_errors() {
        let too_deep = format!("({}I)V", "[".repeat(256));
        for bad in ["", "(", "()", "(V)V", "(L;)V", "(La)V", "()II", "([)V", "(é)V", &too_deep] {
            assert_eq!(MethodDescriptor::parse(bad), Err(FormatError::BadDescriptor(bad.into())));
        }
    }
}
