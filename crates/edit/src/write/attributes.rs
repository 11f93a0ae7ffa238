//! Writes tables of attributes (JVMS 4.7).

use wala_bytecode::{FormatError, Reader};

use super::{Pool, Put, too_many};
use crate::class::attributes::{Attribute, Content, Stored};
use crate::class::references::References;
use crate::error::Result;

/// A table whose count is filled in at the end.
pub(super) struct Table {
    count_at: usize,
    count: usize,
}

impl Table {
    pub fn start(out: &mut Vec<u8>) -> Self {
        out.u16(0);
        Self { count_at: out.len() - 2, count: 0 }
    }

    pub fn add<T>(
        &mut self,
        name: u16,
        out: &mut Vec<u8>,
        content: impl FnOnce(&mut Vec<u8>) -> T,
    ) -> T {
        self.count += 1;
        out.u16(name);
        out.u32(0);
        let start = out.len();
        let result = content(out);
        let length = (out.len() - start) as u32;
        out[start - 4..start].copy_from_slice(&length.to_be_bytes());
        result
    }

    pub fn copy(
        &mut self,
        attribute: &Attribute,
        pool: &mut Pool,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let name = match &attribute.content {
            Content::Read(stored) if pool.continues(&stored.source) => stored.name,
            _ => pool.text(&attribute.name)?,
        };
        self.add(name, out, |out| {
            match &attribute.content {
                Content::Read(stored) => {
                    let (name, length) = (attribute.name.as_bytes(), stored.bytes().len());
                    translate(stored, pool, out, |it| it.attribute(name, length))?;
                }
                Content::Bytes(bytes) => out.extend_from_slice(bytes),
                Content::Text(text) => out.u16(pool.text(text)?),
                Content::Constant(constant) => out.u16(pool.constant(constant)?),
                Content::Classes(classes) => {
                    out.count(classes.len(), "classes")?;
                    classes.iter().try_for_each(|it| pool.class(it).map(|it| out.u16(it)))?;
                }
                Content::InnerClasses(rows) => {
                    out.count(rows.len(), "inner classes")?;
                    rows.iter().try_for_each(|it| it.write(pool, out))?;
                }
                Content::Annotations(annotations) => {
                    out.count(annotations.len(), "annotations")?;
                    annotations.iter().try_for_each(|it| it.write(pool, out))?;
                }
            }
            Ok(())
        })
    }

    pub fn finish(self, out: &mut [u8]) -> Result<()> {
        let count = u16::try_from(self.count).map_err(|_| too_many("attributes"))?;
        out[self.count_at..][..2].copy_from_slice(&count.to_be_bytes());
        Ok(())
    }
}

/// Copies bytes of a class file. If it is another class's, `read` finds the indices to translate.
pub(super) fn translate(
    stored: &Stored,
    pool: &mut Pool,
    out: &mut Vec<u8>,
    read: impl FnOnce(&mut References) -> Result<(), FormatError>,
) -> Result<()> {
    let start = out.len();
    out.extend_from_slice(stored.bytes());
    if !pool.continues(&stored.source) {
        let mut references =
            References::new(stored.source.file.pool(), Reader::new(stored.bytes()));
        read(&mut references)?;
        for (position, index, _) in references.found {
            out[start + position..][..2]
                .copy_from_slice(&pool.import(&stored.source, index)?.to_be_bytes());
        }
    }
    Ok(())
}
