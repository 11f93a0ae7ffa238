//! Takes names, descriptors and generic signatures apart (JVMS 4.3 and 4.7.9.1).

use wala_edit::Kind;

pub const OBJECT: &str = "java/lang/Object";
pub const CONSTRUCTOR: &str = "<init>";
pub const INITIALISER: &str = "<clinit>";

#[rustfmt::skip]
pub const PRIMITIVES: [(&str, &str); 9] = [
    ("Z", "boolean"), ("B", "byte"), ("C", "char"), ("S", "short"), ("I", "int"), ("J", "long"),
    ("F", "float"), ("D", "double"), ("V", "void"),
];

/// `None` for `V`.
pub fn kind(descriptor: &str) -> Option<Kind> {
    Some(match descriptor {
        "V" => return None,
        "Z" | "B" | "C" | "S" | "I" => Kind::Int,
        "J" => Kind::Long,
        "F" => Kind::Float,
        "D" => Kind::Double,
        _ => Kind::Reference,
    })
}

pub fn of_class(name: &str) -> String {
    if name.starts_with('[') { name.to_owned() } else { format!("L{name};") }
}

/// The class or array class that a descriptor names.
pub fn class_in(descriptor: &str) -> Option<&str> {
    match descriptor.starts_with('[') {
        true => Some(descriptor),
        false => descriptor.strip_prefix('L')?.strip_suffix(';'),
    }
}

/// With its last slash, so that a class's simple name can follow.
pub fn package_of(class: &str) -> &str {
    &class[..class.rfind('/').map_or(0, |slash| slash + 1)]
}

pub fn dotted(name: &str) -> String {
    name.replace('/', ".")
}

/// A class or an array class as patterns name it: `java.util.Map$Entry`, `int[][]`.
pub fn shown(class: &str) -> String {
    let element = class.trim_start_matches('[');
    let brackets = "[]".repeat(class.len() - element.len());
    let primitive = PRIMITIVES.iter().find(|it| it.0 == element && element != class);
    match primitive {
        Some((_, name)) => format!("{name}{brackets}"),
        None if element == class => dotted(class),
        None => dotted(class_in(element).unwrap_or(element)) + &brackets,
    }
}

/// The type that a signature starts with, and the rest.
pub fn split_type(signature: &str) -> Option<(&str, &str)> {
    let start = signature.find(|it| it != '[')?;
    if !signature[start..].starts_with(['L', 'T']) {
        return signature.split_at_checked(start + 1);
    }
    let mut depth = 0;
    let end = signature.find(|it| {
        depth += i32::from(it == '<') - i32::from(it == '>');
        it == ';' && depth == 0
    })?;
    Some(signature.split_at(end + 1))
}

/// A type variable as it is declared.
#[derive(Clone)]
pub struct TypeParameter {
    pub name: String,
    pub bounds: Vec<String>,
    /// As the signature has it.
    pub text: String,
}

/// The type parameters that a signature starts with, and the rest.
pub fn split_type_parameters(signature: &str) -> Option<(Vec<TypeParameter>, &str)> {
    let Some(mut rest) = signature.strip_prefix('<') else { return Some((Vec::new(), signature)) };
    let mut parameters = Vec::new();
    while !rest.starts_with('>') {
        let (start, mut bounds) = (rest, Vec::new());
        let name;
        (name, rest) = rest.split_at(rest.find(':')?);
        while let Some(after) = rest.strip_prefix(':') {
            rest = after;
            if !rest.starts_with(':') {
                let bound;
                (bound, rest) = split_type(rest)?;
                bounds.push(bound.to_owned());
            }
        }
        let text = start[..start.len() - rest.len()].to_owned();
        parameters.push(TypeParameter { name: name.to_owned(), bounds, text });
    }
    Some((parameters, &rest[1..]))
}

/// The parameters and the result in a method's signature.
pub fn split_method(signature: &str) -> Option<(Vec<&str>, &str)> {
    let mut rest = split_type_parameters(signature)?.1.strip_prefix('(')?;
    let mut parameters = Vec::new();
    while !rest.starts_with(')') {
        let parameter;
        (parameter, rest) = split_type(rest)?;
        parameters.push(parameter);
    }
    Some((parameters, split_type(&rest[1..])?.0))
}

/// The classes in a descriptor or a signature, and at times a type variable that looks like one.
pub fn classes_in(signature: &str) -> impl Iterator<Item = &str> {
    let parts = signature.split([';', '<', '>', ':', '(', ')']);
    parts.filter_map(|it| {
        it.trim_start_matches(|it| "[+-*^BCDFIJSZV".contains(it)).strip_prefix('L')
    })
}
