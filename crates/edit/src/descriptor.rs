//! Takes descriptors (JVMS 4.3) apart, once the reader has found them well formed.

use smallvec::SmallVec;
use wala_bytecode::{FieldType, Kind, MethodDescriptor};

/// What a descriptor means to the stack. A field's type is its `result`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub parameters: SmallVec<[Kind; 16]>,
    pub result: Option<Kind>,
}

impl Shape {
    pub fn of_field(descriptor: &str) -> Option<Self> {
        let result = Some(kind(FieldType::parse(descriptor).ok()?));
        Some(Self { parameters: SmallVec::new(), result })
    }

    pub fn of_method(descriptor: &str) -> Option<Self> {
        let parsed = MethodDescriptor::parse(descriptor).ok()?;
        let parameters = parsed.parameters.into_iter().map(kind).collect();
        Some(Self { parameters, result: parsed.result.map(kind) })
    }

    pub fn words(&self) -> usize {
        self.parameters.iter().map(|kind| usize::from(kind.width())).sum()
    }
}

pub(crate) fn kind(parsed: FieldType) -> Kind {
    match parsed {
        FieldType::Primitive(primitive) => primitive.kind(),
        _ => Kind::Reference,
    }
}

/// The descriptors of a method's parameters, and then of its result.
pub(crate) fn parts(descriptor: &str) -> impl Iterator<Item = &str> {
    let mut rest = descriptor.strip_prefix('(').unwrap_or(descriptor);
    std::iter::from_fn(move || {
        rest = rest.strip_prefix(')').unwrap_or(rest);
        let start = rest.bytes().position(|it| it != b'[')?;
        let last = if rest.as_bytes()[start] == b'L' { rest.find(';')? } else { start };
        let part;
        (part, rest) = rest.split_at_checked(last + 1)?;
        Some(part)
    })
}

/// The class or array class that a descriptor names.
pub(crate) fn class_in(descriptor: &str) -> Option<&str> {
    match descriptor.starts_with('[') {
        true => Some(descriptor),
        false => descriptor.strip_prefix('L')?.strip_suffix(';'),
    }
}

pub(crate) fn of_class(name: &str) -> String {
    if name.starts_with('[') { name.to_owned() } else { format!("L{name};") }
}

pub(crate) fn package_of(class: &str) -> &str {
    class.rsplit_once('/').map_or("", |it| it.0)
}

/// Whether the JVM takes it for the name of a class or an array class (JVMS 4.2.1).
pub(crate) fn is_class_name(name: &str) -> bool {
    match name.starts_with('[') {
        true => FieldType::parse(name).is_ok() && !name.contains('.'),
        false => name.split('/').all(is_field_name),
    }
}

pub(crate) fn is_field_name(name: &str) -> bool {
    !name.is_empty() && !name.contains(['.', ';', '[', '/'])
}

pub(crate) fn is_method_name(name: &str) -> bool {
    matches!(name, "<init>" | "<clinit>") || is_field_name(name) && !name.contains(['<', '>'])
}
