//! Binary XML: a pool of strings, the ids of attributes, and then a chunk for each tag.

use bytes::Bytes;

use crate::binary::chunk::{Chunk, tail, u16_at, u32_at, value_at};
use crate::binary::string_pool::{STRING_POOL, StringPool};
use crate::damage::Damage;
use crate::document::{Attribute, Document, Element, Namespace, Value};

const FIRST_NODE: u16 = 0x0100;
const START_TAG: u16 = 0x0102;
const END_TAG: u16 = 0x0103;
const LAST_NODE: u16 = 0x017f;
const ATTRIBUTE_IDS: u16 = 0x0180;
const NO_STRING: u32 = u32::MAX;
const ATTRIBUTE_SIZE: usize = 20;

pub(crate) fn read_document(file: &Bytes) -> Document {
    Document::read_with(|document| {
        // Android does not look at the kind of the outermost chunk, so it may be anything.
        let outermost = Chunk::outermost(file, &mut document.damage);
        if outermost.is_err() || document.damage.is_some() && !file.starts_with(&[3, 0]) {
            document.damage = None;
            return Err(Damage::WrongFormat("binary XML"));
        }
        let mut names = Names::default();
        let mut has_nodes = false;
        let mut depth = 0_usize;
        for chunk in outermost?.children() {
            let chunk = chunk?;
            match chunk.kind {
                STRING_POOL if !has_nodes => names.strings = StringPool::new(file, chunk)?,
                ATTRIBUTE_IDS if !has_nodes => names.ids = chunk.body(),
                START_TAG => {
                    let element = names.element(chunk.body(), depth, &mut document.damage)?;
                    document.elements.push(element);
                    depth += 1;
                }
                END_TAG if depth == 1 => break,
                END_TAG => depth = depth.saturating_sub(1),
                _ => {}
            }
            has_nodes |= (FIRST_NODE..=LAST_NODE).contains(&chunk.kind);
        }
        Ok(())
    })
}

#[derive(Default)]
struct Names<'a> {
    strings: StringPool,
    /// The resource id of each of the first strings.
    ids: &'a [u8],
}

impl Names<'_> {
    fn element(
        &self,
        node: &[u8],
        depth: usize,
        damage: &mut Option<Damage>,
    ) -> Result<Element, Damage> {
        let tag = self.strings.get(u32_at(node, 4)?).unwrap_or_else(|| {
            damage.get_or_insert(Damage::MissingString);
            Default::default()
        });
        let field = |at| u16_at(node, at).map(usize::from);
        let (start, size, count, style) = (field(8)?, field(10)?, field(12)?, field(18)?);
        if count > node.len() / ATTRIBUTE_SIZE {
            return Err(Damage::CutShort);
        }
        let mut attributes = Vec::with_capacity(count);
        for index in 0..count {
            let mut attribute = self.attribute(tail(node, start + index * size)?, damage)?;
            if index + 1 == style {
                (attribute.namespace, attribute.name) = (Namespace::None, "style".into());
            }
            attributes.push(attribute);
        }
        Ok(Element { tag, depth, attributes, text: String::new() })
    }

    fn attribute(&self, bytes: &[u8], damage: &mut Option<Damage>) -> Result<Attribute, Damage> {
        let namespace = match u32_at(bytes, 0)? {
            NO_STRING => None,
            uri => self.strings.get(uri),
        };
        let name = u32_at(bytes, 4)?;
        let value = value_at(bytes, 12, &self.strings).unwrap_or_else(|cause| {
            damage.get_or_insert(cause);
            Value::Other
        });
        Ok(Attribute {
            id: u32_at(self.ids, (name as usize).saturating_mul(4)).ok().filter(|&id| id != 0),
            namespace: namespace.map_or(Namespace::None, |uri| Namespace::of(uri.as_bytes())),
            name: self.strings.get(name).unwrap_or_default(),
            raw: self.strings.get(u32_at(bytes, 8)?),
            value,
        })
    }
}
