//! Measures how deep a class file's annotations and generic signatures nest, without recursion.

use crate::constant_pool::{ConstantPool, PoolIndex};
use crate::error::{FormatError, Result};
use crate::reader::Reader;

/// The deepest annotation that any reader follows, so that no stack overflows.
pub const DEEPEST_ANNOTATION: u32 = 256;
/// Likewise the deepest generic signature.
pub const DEEPEST_SIGNATURE: u32 = 1000;

/// The deepest of each in a class and its members. What is damaged counts as far as it can be read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Depths {
    /// Each annotation and array is a level: `@A({@B})` has three.
    pub annotations: usize,
    /// Each list of type arguments is a level: `List<Set<T>>` has two.
    pub signatures: usize,
}

impl Depths {
    /// Takes in a table of attributes.
    pub(crate) fn measure(&mut self, pool: ConstantPool, mut table: Reader) -> Result<()> {
        for _ in 0..table.u16()? {
            let (name, content) = table.attribute()?;
            _ = self.attribute(pool, PoolIndex(name), &mut Reader::new(content));
        }
        Ok(())
    }

    fn attribute(&mut self, pool: ConstantPool, name: PoolIndex, data: &mut Reader) -> Result<()> {
        match pool.raw_text(name)? {
            b"RuntimeVisibleAnnotations" | b"RuntimeInvisibleAnnotations" => self.list(data),
            b"RuntimeVisibleParameterAnnotations" | b"RuntimeInvisibleParameterAnnotations" => {
                (0..data.u8()?).try_for_each(|_| self.list(data))
            }
            b"AnnotationDefault" => self.values(data, 1, false),
            b"Signature" => {
                let mut depth = 0_usize;
                for byte in pool.raw_text(PoolIndex(data.u16()?))? {
                    match byte {
                        b'<' => depth += 1,
                        b'>' => depth = depth.saturating_sub(1),
                        _ => continue,
                    }
                    self.signatures = self.signatures.max(depth);
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn list(&mut self, data: &mut Reader) -> Result<()> {
        (0..data.u16()?).try_for_each(|_| {
            let (_interface, count) = (data.u16()?, data.u16()?);
            self.values(data, count, true)
        })
    }

    fn values(&mut self, data: &mut Reader, count: u16, are_named: bool) -> Result<()> {
        let mut open = vec![(count, are_named)];
        loop {
            self.annotations = self.annotations.max(open.len());
            let Some((left, are_named)) = open.last_mut() else { return Ok(()) };
            if *left == 0 {
                open.pop();
                continue;
            }
            *left -= 1;
            data.take(if *are_named { 2 } else { 0 })?;
            match (data.u8()?, data.u16()?) {
                (b'[', count) => open.push((count, false)),
                (b'@', _) => open.push((data.u16()?, true)),
                (b'e', _) => _ = data.u16()?,
                (tag, _) if b"BCDFIJSZsc".contains(&tag) => {}
                _ => return Err(FormatError::BadAnnotation),
            }
        }
    }
}
