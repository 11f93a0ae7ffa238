//! Which class is declared in which (JVMS 4.7.6 and 4.7.7).

use wala_bytecode::{PoolIndex, Reader};

use super::attributes::Content;
use crate::error::Result;
use crate::write::{Pool, Put};
use crate::{Access, Attributes, Text};

/// A row of the attribute `InnerClasses`. Reflection needs it in both the inner and the outer class.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct InnerClass {
    /// Its internal name.
    pub class: Text,
    /// The class that it is a member of; `None` if it is local or anonymous.
    pub outer: Option<Text>,
    /// Its name in the source; `None` if it is anonymous.
    pub simple_name: Option<Text>,
    /// Its flags in the source.
    pub access: Access,
}

/// The code that declares a local or anonymous class.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Enclosure {
    /// The class that holds the code.
    pub class: Text,
    /// The method's name and descriptor; `None` for an initialiser.
    pub method: Option<(Text, Text)>,
}

impl InnerClass {
    /// An anonymous class, until its other fields are set.
    pub fn new(access: Access, class: impl Into<Text>) -> Self {
        Self { class: class.into(), outer: None, simple_name: None, access }
    }

    pub(crate) fn write(&self, pool: &mut Pool, out: &mut Vec<u8>) -> Result<()> {
        out.u16(pool.class(&self.class)?);
        out.u16(self.outer.as_ref().map_or(Ok(0), |it| pool.class(it))?);
        out.u16(self.simple_name.as_ref().map_or(Ok(0), |it| pool.text(it))?);
        out.u16(self.access.bits());
        Ok(())
    }
}

fn present(index: u16) -> Option<PoolIndex> {
    (index != 0).then_some(PoolIndex(index))
}

impl Attributes {
    /// The nested classes that a class is, declares or names.
    pub fn inner_classes(&self) -> Result<Vec<InnerClass>> {
        let stored = match self.get("InnerClasses") {
            Some(Content::Read(stored)) => stored,
            Some(Content::InnerClasses(rows)) => return Ok(rows.clone()),
            _ => return Ok(Vec::new()),
        };
        let source = &stored.source;
        let row = |[class, outer, name, access]: [u16; 4]| {
            Ok(InnerClass {
                class: source.class(PoolIndex(class))?,
                outer: present(outer).map(|it| source.class(it)).transpose()?,
                simple_name: present(name).map(|it| source.text(it)).transpose()?,
                access: Access::from_bits(access),
            })
        };
        Reader::new(stored.bytes()).rows()?.map(row).collect()
    }

    /// Sets the attribute `InnerClasses`.
    pub fn set_inner_classes(&mut self, rows: impl IntoIterator<Item = InnerClass>) {
        self.set("InnerClasses", Content::InnerClasses(rows.into_iter().collect()));
    }

    /// What the attribute `EnclosingMethod` said when it was read.
    pub fn enclosure(&self) -> Result<Option<Enclosure>> {
        let Some(Content::Read(stored)) = self.get("EnclosingMethod") else { return Ok(None) };
        let (source, mut reader) = (&stored.source, Reader::new(stored.bytes()));
        let class = source.class(PoolIndex(reader.u16()?))?;
        let method = present(reader.u16()?).map(|index| -> Result<_> {
            let (name, descriptor) = source.file.pool().name_and_type(index)?;
            Ok((source.text(name)?, source.text(descriptor)?))
        });
        Ok(Some(Enclosure { class, method: method.transpose()? }))
    }
}
