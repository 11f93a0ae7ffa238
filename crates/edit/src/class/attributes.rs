//! The attributes of a class, field or method (JVMS 4.7). Each stays as it was read until it is set.

use std::sync::Arc;

use bytes::Bytes;
use wala_bytecode::{PoolIndex, Reader};

use crate::error::Result;
use crate::source::Source;
use crate::{Annotation, Constant, InnerClass, Text};

const ANNOTATIONS: [&str; 2] = ["RuntimeInvisibleAnnotations", "RuntimeVisibleAnnotations"];

/// The attributes of a class, field or method, but for a method's `Code`.
///
/// One that nobody changes is written back as it was, whether or not its meaning is known.
#[derive(Clone, Default)]
pub struct Attributes(pub(crate) Vec<Attribute>);

#[derive(Clone)]
pub(crate) struct Attribute {
    pub name: Text,
    pub content: Content,
}

#[derive(Clone)]
pub(crate) enum Content {
    Read(Stored),
    Bytes(Vec<u8>),
    Text(Text),
    Constant(Constant),
    Classes(Vec<Text>),
    Annotations(Vec<Annotation>),
    InnerClasses(Vec<InnerClass>),
}

/// An attribute as it stands in a class file.
#[derive(Clone)]
pub(crate) struct Stored {
    pub source: Arc<Source>,
    pub name: u16,
    start: u32,
    end: u32,
}

impl Stored {
    /// `bytes` are a part of the source.
    pub fn new(source: &Arc<Source>, name: u16, bytes: &[u8]) -> Self {
        let start = (bytes.as_ptr().addr() - source.file.bytes().as_ptr().addr()) as u32;
        Self { source: source.clone(), name, start, end: start + bytes.len() as u32 }
    }

    pub fn bytes(&self) -> &[u8] {
        let file: &Bytes = self.source.file.bytes();
        &file[self.start as usize..self.end as usize]
    }

    fn first_index(&self) -> Option<PoolIndex> {
        Reader::new(self.bytes()).u16().ok().map(PoolIndex)
    }
}

impl Attributes {
    pub(crate) fn read(source: &Arc<Source>, reader: &mut Reader) -> Result<Self> {
        let attributes = (0..reader.u16()?).map(|_| {
            let (name, bytes) = reader.attribute()?;
            let content = Content::Read(Stored::new(source, name, bytes));
            Ok(Attribute { name: source.text(PoolIndex(name))?, content })
        });
        attributes.collect::<Result<_>>().map(Self)
    }

    /// In their order in the file.
    pub fn names(&self) -> impl Iterator<Item = &Text> {
        self.0.iter().map(|it| &it.name)
    }

    /// The content of an attribute that was read, or set with [`set_bytes`](Self::set_bytes).
    pub fn bytes(&self, name: &str) -> Option<&[u8]> {
        match self.get(name)? {
            Content::Read(stored) => Some(stored.bytes()),
            Content::Bytes(bytes) => Some(bytes),
            _ => None,
        }
    }

    /// Adds or replaces an attribute. Its content is written as it is, and is not checked.
    pub fn set_bytes(&mut self, name: &str, content: impl Into<Vec<u8>>) {
        self.set(name, Content::Bytes(content.into()));
    }

    /// Tells whether there was one.
    pub fn remove(&mut self, name: &str) -> bool {
        let before = self.0.len();
        self.0.retain(|it| it.name != name);
        self.0.len() < before
    }

    /// The text of an attribute such as `Signature` or `SourceFile`.
    pub fn text(&self, name: &str) -> Option<Text> {
        match self.get(name)? {
            Content::Read(stored) => stored.source.text(stored.first_index()?).ok(),
            Content::Text(text) => Some(text.clone()),
            _ => None,
        }
    }

    /// Sets an attribute such as `Signature` or `SourceFile`.
    pub fn set_text(&mut self, name: &str, text: impl Into<Text>) {
        self.set(name, Content::Text(text.into()));
    }

    /// The classes in an attribute such as `Exceptions`, `NestMembers` or `PermittedSubclasses`.
    pub fn classes(&self, name: &str) -> Result<Vec<Text>> {
        match self.get(name) {
            Some(Content::Read(stored)) => {
                let rows = Reader::new(stored.bytes()).rows()?;
                rows.map(|[class]| stored.source.class(PoolIndex(class))).collect()
            }
            Some(Content::Classes(classes)) => Ok(classes.clone()),
            _ => Ok(Vec::new()),
        }
    }

    /// Sets an attribute such as `Exceptions`, `NestMembers` or `PermittedSubclasses`.
    pub fn set_classes(&mut self, name: &str, classes: impl IntoIterator<Item = impl Into<Text>>) {
        self.set(name, Content::Classes(classes.into_iter().map(Into::into).collect()));
    }

    /// The value that a static field has before any code runs.
    pub fn constant_value(&self) -> Option<Constant> {
        match self.get("ConstantValue")? {
            Content::Read(stored) => stored.source.constant(stored.first_index()?).ok(),
            Content::Constant(constant) => Some(constant.clone()),
            _ => None,
        }
    }

    /// Sets the value that a static field has before any code runs.
    pub fn set_constant_value(&mut self, value: impl Into<Constant>) {
        self.set("ConstantValue", Content::Constant(value.into()));
    }

    /// The annotations that reflection sees, or those that it does not.
    pub fn annotations(&self, visible: bool) -> Result<Vec<Annotation>> {
        match self.get(ANNOTATIONS[usize::from(visible)]) {
            Some(Content::Read(stored)) => {
                let mut reader = Reader::new(stored.bytes());
                (0..reader.u16()?)
                    .map(|_| Annotation::read(&stored.source, &mut reader, 0))
                    .collect()
            }
            Some(Content::Annotations(annotations)) => Ok(annotations.clone()),
            _ => Ok(Vec::new()),
        }
    }

    /// Adds an annotation, in place of any other of its interface.
    pub fn set_annotation(&mut self, annotation: Annotation, visible: bool) -> Result<()> {
        self.remove_annotation(annotation.descriptor())?;
        let mut all = self.annotations(visible)?;
        all.push(annotation);
        self.set(ANNOTATIONS[usize::from(visible)], Content::Annotations(all));
        Ok(())
    }

    /// Removes the annotation of a descriptor, visible or not, and tells whether there was one.
    pub fn remove_annotation(&mut self, descriptor: &str) -> Result<bool> {
        let mut was_there = false;
        for (name, visible) in ANNOTATIONS.into_iter().zip([false, true]) {
            let (gone, kept): (Vec<_>, Vec<_>) = self
                .annotations(visible)?
                .into_iter()
                .partition(|it| it.descriptor() == descriptor);
            was_there |= !gone.is_empty();
            match (gone.is_empty(), kept.is_empty()) {
                (true, _) => {}
                (false, true) => drop(self.remove(name)),
                (false, false) => self.set(name, Content::Annotations(kept)),
            }
        }
        Ok(was_there)
    }

    /// Whether it has this attribute, and not as it was read.
    pub(crate) fn is_set(&self, name: &str) -> bool {
        self.get(name).is_some_and(|it| !matches!(it, Content::Read(_)))
    }

    pub(super) fn get(&self, name: &str) -> Option<&Content> {
        self.0.iter().find(|it| it.name == name).map(|it| &it.content)
    }

    pub(super) fn set(&mut self, name: &str, content: Content) {
        match self.0.iter_mut().find(|it| it.name == name) {
            Some(old) => old.content = content,
            None => self.0.push(Attribute { name: name.into(), content }),
        }
    }
}

impl std::fmt::Debug for Attributes {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}
