//! An `XmlNode`, and the tree below it.

use crate::damage::Damage;
use crate::document::{Attribute, Document, Element, Namespace, Value};
use crate::proto::item;
use crate::proto::message::Message;

const NODE_ELEMENT: u64 = 1;

const ELEMENT_TAG: u64 = 3;
const ELEMENT_ATTRIBUTES: u64 = 4;
const ELEMENT_CHILDREN: u64 = 5;

const ATTRIBUTE_NAMESPACE: u64 = 1;
const ATTRIBUTE_NAME: u64 = 2;
const ATTRIBUTE_RAW: u64 = 3;
const ATTRIBUTE_ID: u64 = 5;
const ATTRIBUTE_ITEM: u64 = 6;

pub(crate) fn read_document(file: &[u8]) -> Document {
    Document::read_with(|document| {
        let mut open = Vec::new();
        let mut node = Message(file);
        loop {
            if let Some(element) = node.optional(NODE_ELEMENT)? {
                let attributes = element.repeated(ELEMENT_ATTRIBUTES).map(|it| attribute(it?));
                document.elements.push(Element {
                    tag: element.text(ELEMENT_TAG)?,
                    depth: open.len(),
                    attributes: attributes.collect::<Result<_, _>>()?,
                    text: String::new(),
                });
                open.push(element.repeated(ELEMENT_CHILDREN));
            }
            node = loop {
                let Some(siblings) = open.last_mut() else { return Ok(()) };
                match siblings.next() {
                    Some(next) => break next?,
                    None => _ = open.pop(),
                }
            };
        }
    })
}

fn attribute(message: Message<'_>) -> Result<Attribute, Damage> {
    let raw = message.text(ATTRIBUTE_RAW)?;
    let compiled = message.optional(ATTRIBUTE_ITEM)?.map(item::value).transpose()?;
    Ok(Attribute {
        id: Some(message.number(ATTRIBUTE_ID)?).filter(|&id| id != 0),
        namespace: Namespace::of(message.message(ATTRIBUTE_NAMESPACE)?.0),
        name: message.text(ATTRIBUTE_NAME)?,
        value: compiled.unwrap_or_else(|| Value::Text(raw.clone())),
        raw: Some(raw).filter(|it| !it.is_empty()),
    })
}
