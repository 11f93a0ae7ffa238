//! The fields and methods of a class.

use std::fmt;
use std::sync::{Arc, OnceLock};

use wala_bytecode::{PoolIndex, Reader};

use super::attributes::{Content, Stored};
use crate::code::{Head, decode};
use crate::error::{Error, Result};
use crate::source::Source;
use crate::{Access, Attributes, Code, MethodRef, Text};

/// What fields and methods have in common.
#[derive(Clone)]
pub(crate) struct Declaration {
    pub access: Access,
    pub name: Text,
    pub descriptor: Text,
    pub attributes: Attributes,
    /// Where its name and descriptor are, until one of them or its flags change.
    pub read_from: Option<(Arc<Source>, [u16; 2])>,
}

impl Declaration {
    fn new(access: Access, name: Text, descriptor: Text) -> Self {
        Self { access, name, descriptor, attributes: Attributes::default(), read_from: None }
    }

    pub fn read(source: &Arc<Source>, reader: &mut Reader) -> Result<Self> {
        let (access, name, descriptor) = (reader.u16()?, reader.u16()?, reader.u16()?);
        Ok(Self {
            access: Access::from_bits(access),
            name: source.text(PoolIndex(name))?,
            descriptor: source.text(PoolIndex(descriptor))?,
            attributes: Attributes::read(source, reader)?,
            read_from: Some((source.clone(), [name, descriptor])),
        })
    }
}

/// A field that a class declares.
#[derive(Clone)]
pub struct Field(pub(crate) Declaration);

/// A method or constructor that a class declares. A clone can be added to any class.
#[derive(Clone)]
pub struct Method {
    pub(crate) declaration: Declaration,
    pub(crate) owner: Text,
    pub(crate) body: Body,
    /// How many of its attributes stand before its code.
    pub(crate) code_position: usize,
}

#[derive(Clone)]
pub(crate) enum Body {
    None,
    Read(Stored, OnceLock<Box<Code>>),
    Edited(Box<Code>),
}

macro_rules! declaration {
    ($field:tt) => {
        /// Its own name.
        pub fn name(&self) -> &Text {
            &self.$field.name
        }

        /// Its type.
        pub fn descriptor(&self) -> &Text {
            &self.$field.descriptor
        }

        /// Its flags.
        pub fn access(&self) -> Access {
            self.$field.access
        }

        /// Its annotations, generic signature and other attributes.
        pub fn attributes(&self) -> &Attributes {
            &self.$field.attributes
        }

        /// Its attributes, to change.
        pub fn attributes_mut(&mut self) -> &mut Attributes {
            &mut self.$field.attributes
        }

        fn changed(&mut self) -> &mut Declaration {
            self.$field.read_from = None;
            &mut self.$field
        }
    };
}

impl Field {
    declaration!(0);

    /// A field with no attributes.
    pub fn new(access: Access, name: impl Into<Text>, descriptor: impl Into<Text>) -> Self {
        Self(Declaration::new(access, name.into(), descriptor.into()))
    }

    /// Renames the declaration alone. A [`Renaming`](crate::Renaming) also changes what names it.
    pub fn set_name(&mut self, name: impl Into<Text>) {
        self.changed().name = name.into();
    }

    /// Changes the type of the declaration alone.
    pub fn set_descriptor(&mut self, descriptor: impl Into<Text>) {
        self.changed().descriptor = descriptor.into();
    }

    /// Changes its flags.
    pub fn set_access(&mut self, access: Access) {
        self.changed().access = access;
    }
}

impl Method {
    declaration!(declaration);

    /// A method with no code yet. [`code_mut`](Self::code_mut) gives it some.
    pub fn new(access: Access, name: impl Into<Text>, descriptor: impl Into<Text>) -> Self {
        let declaration = Declaration::new(access, name.into(), descriptor.into());
        Self { declaration, owner: "".into(), body: Body::None, code_position: 0 }
    }

    pub(crate) fn of(owner: &Text, mut declaration: Declaration) -> Self {
        let all = &mut declaration.attributes.0;
        let position = all.iter().position(|it| it.name == "Code");
        let body = match position.map(|position| all.remove(position).content) {
            Some(Content::Read(stored)) => Body::Read(stored, OnceLock::new()),
            _ => Body::None,
        };
        Self { declaration, owner: owner.clone(), body, code_position: position.unwrap_or(0) }
    }

    /// Renames the declaration alone. A [`Renaming`](crate::Renaming) also changes what names it.
    pub fn set_name(&mut self, name: impl Into<Text>) -> Result<()> {
        self.change(|it| it.changed().name = name.into())
    }

    /// Changes the type of the declaration alone.
    pub fn set_descriptor(&mut self, descriptor: impl Into<Text>) -> Result<()> {
        self.change(|it| it.changed().descriptor = descriptor.into())
    }

    /// Changes its flags.
    pub fn set_access(&mut self, access: Access) -> Result<()> {
        if access.contains(Access::STATIC) != self.access().contains(Access::STATIC) {
            return self.change(|it| it.changed().access = access);
        }
        self.changed().access = access;
        Ok(())
    }

    /// Whether it has instructions.
    pub fn has_code(&self) -> bool {
        !matches!(self.body, Body::None)
    }

    /// Its instructions, to look at. The method is still written back as it was.
    pub fn code(&self) -> Result<Option<&Code>> {
        Ok(match &self.body {
            Body::None => None,
            Body::Edited(code) => Some(code),
            Body::Read(stored, decoded) => Some(match decoded.get() {
                Some(code) => code,
                None => self.decode(stored).map(|code| decoded.get_or_init(|| code.into()))?,
            }),
        })
    }

    /// Its instructions, to change; an empty list if it had none. The method will be verified and
    /// written anew. Handles that [`code`](Self::code) gave stay valid.
    pub fn code_mut(&mut self) -> Result<&mut Code> {
        self.code()?;
        let code = match std::mem::replace(&mut self.body, Body::None) {
            Body::None => None,
            Body::Read(_, decoded) => decoded.into_inner(),
            Body::Edited(code) => Some(code),
        };
        self.body = Body::Edited(code.unwrap_or_else(|| Code::empty(self.head()).into()));
        match &mut self.body {
            Body::Edited(code) => Ok(code),
            _ => unreachable!("it was set just now"),
        }
    }

    /// Takes its code away, for an abstract or native method or to start afresh.
    pub fn remove_code(&mut self) {
        self.changed();
        self.body = Body::None;
    }

    /// Makes a change after which its code must be verified again.
    pub(crate) fn change(&mut self, change: impl FnOnce(&mut Self)) -> Result<()> {
        if self.has_code() {
            self.code_mut()?;
        }
        change(self);
        let head = self.head();
        if let Body::Edited(code) = &mut self.body {
            code.set_head(head);
        }
        Ok(())
    }

    pub(crate) fn head(&self) -> Head {
        let method = MethodRef::new(&self.owner, self.name(), self.descriptor());
        Head {
            method,
            is_static: self.access().contains(Access::STATIC) || self.name() == "<clinit>",
        }
    }

    pub(crate) fn decode(&self, stored: &Stored) -> Result<Code> {
        decode(stored, self.head()).map_err(|error: Error| error.within(self))
    }
}

/// As everywhere in wala-rs: `java.util.Map$Entry.getKey()Ljava/lang/Object;`.
impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.head().method.fmt(f)
    }
}

impl fmt::Debug for Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.name(), self.descriptor())
    }
}
