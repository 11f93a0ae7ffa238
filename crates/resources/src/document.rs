//! An XML file, whichever way it was encoded.

use std::fmt;
use std::sync::Arc;

use crate::damage::Damage;

/// Elements in the order of their start tags. The list is flat, so that depth costs no stack.
#[derive(Debug, Default)]
pub(crate) struct Document {
    pub elements: Vec<Element>,
    /// The first fault. The elements are those that could be read all the same.
    pub damage: Option<Damage>,
    /// Of its file, in bytes.
    pub size: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Element {
    pub tag: Arc<str>,
    pub depth: usize,
    pub attributes: Vec<Attribute>,
    /// Kept only for XML as text, where it holds the values of resources.
    pub text: String,
}

#[derive(Debug)]
pub(crate) struct Attribute {
    /// Android finds most attributes by this alone, so their names may be stripped or false.
    pub id: Option<u32>,
    pub namespace: Namespace,
    pub name: Arc<str>,
    /// The value as it was written, which is what Android gets when it asks by name.
    pub raw: Option<Arc<str>>,
    pub value: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Namespace {
    None,
    Android,
    Tools,
    Other,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    /// A string or a file's path. Where nothing was compiled, numbers and flags too.
    Text(Arc<str>),
    /// An integer, a set of flags or a boolean.
    Number(u32),
    /// `@string/title`
    Reference(Key),
    /// `?attr/title`
    Themed(Key),
    Other,
}

/// A resource: by its id once it is compiled, and before that by a name such as `layout/main`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Key {
    Id(u32),
    Name(Arc<str>),
}

impl Document {
    /// Keeps what `read` added before it failed.
    pub fn read_with(read: impl FnOnce(&mut Document) -> Result<(), Damage>) -> Document {
        let mut document = Document::default();
        if let Err(damage) = read(&mut document) {
            document.damage.get_or_insert(damage);
        }
        if document.elements.is_empty() {
            document.damage.get_or_insert(Damage::WrongFormat("XML with an element in it"));
        }
        document
    }

    /// The children of the element at an index, with their own indices.
    pub fn children(&self, parent: usize) -> impl Iterator<Item = (usize, &Element)> {
        let depth = self.elements[parent].depth;
        let later = self.elements.iter().enumerate().skip(parent + 1);
        let inside = later.take_while(move |(_, it)| it.depth > depth);
        inside.filter(move |(_, it)| it.depth == depth + 1)
    }
}

impl Element {
    pub fn by_id(&self, id: u32) -> Option<&Value> {
        self.attributes.iter().find(|it| it.id == Some(id)).map(|it| &it.value)
    }

    pub fn by_name(&self, namespace: Namespace, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|it| it.namespace == namespace && &*it.name == name)
    }

    pub fn text_by_name(&self, namespace: Namespace, name: &str) -> Option<&str> {
        let attribute = self.by_name(namespace, name)?;
        attribute.raw.as_deref().or(attribute.value.text())
    }
}

impl Namespace {
    pub fn of(uri: &[u8]) -> Namespace {
        match uri {
            b"" => Namespace::None,
            b"http://schemas.android.com/apk/res/android" => Namespace::Android,
            b"http://schemas.android.com/tools" => Namespace::Tools,
            _ => Namespace::Other,
        }
    }
}

impl Value {
    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) = self { Some(text) } else { None }
    }

    pub fn number(&self) -> Option<u32> {
        match self {
            Value::Number(number) => Some(*number),
            Value::Text(text) => match text.trim() {
                "true" | "True" | "TRUE" => Some(1),
                "false" | "False" | "FALSE" => Some(0),
                text => match text.strip_prefix("0x") {
                    Some(digits) => u32::from_str_radix(digits, 16).ok(),
                    None => text.parse().ok(),
                },
            },
            _ => None,
        }
    }
}

impl Key {
    pub fn id(&self) -> Option<u32> {
        if let Key::Id(id) = self { Some(*id) } else { None }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Key::Id(id) => write!(f, "@{id:#010x}"),
            Key::Name(name) => write!(f, "@{name}"),
        }
    }
}
