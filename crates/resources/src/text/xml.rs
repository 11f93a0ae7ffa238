//! XML as text.

use std::borrow::Cow;
use std::sync::Arc;

use quick_xml::NsReader;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::ResolveResult;

use crate::attributes;
use crate::damage::Damage;
use crate::document::{Attribute, Document, Element, Namespace};
use crate::text::value::value;

pub(crate) fn read_document(file: &[u8]) -> Document {
    let text = decode(file);
    Document::read_with(|document| {
        let mut reader = NsReader::from_str(&text);
        reader.config_mut().expand_empty_elements = true;
        match read_elements(&mut reader, &mut document.elements) {
            Ok(0) => Ok(()),
            Ok(_) => Err(Damage::Xml("it ends inside an element".into())),
            Err(error) => Err(Damage::Xml(error.to_string())),
        }
    })
}

/// Returns how many elements are still open at the end.
fn read_elements(
    reader: &mut NsReader<&[u8]>,
    elements: &mut Vec<Element>,
) -> quick_xml::Result<usize> {
    let mut open: Vec<usize> = Vec::new();
    loop {
        let text = match reader.read_event()? {
            Event::Start(start) => {
                elements.push(element(reader, &start, open.len())?);
                open.push(elements.len() - 1);
                continue;
            }
            Event::End(_) => {
                open.pop();
                continue;
            }
            Event::Text(text) => text.decode()?,
            Event::CData(text) => text.decode()?,
            Event::GeneralRef(name) => {
                name.resolve_char_ref()?.unwrap_or(char::REPLACEMENT_CHARACTER).to_string().into()
            }
            Event::Eof => return Ok(open.len()),
            _ => continue,
        };
        if let Some(&innermost) = open.last() {
            elements[innermost].text.push_str(&text);
        }
    }
}

fn element(
    reader: &NsReader<&[u8]>,
    start: &BytesStart<'_>,
    depth: usize,
) -> quick_xml::Result<Element> {
    let mut attributes = Vec::new();
    for attribute in start.attributes().with_checks(false) {
        let attribute = attribute?;
        if attribute.key.as_namespace_binding().is_some() {
            continue;
        }
        let (namespace, name) = reader.resolve_attribute(attribute.key);
        let namespace = match namespace {
            ResolveResult::Bound(uri) => Namespace::of(uri.as_ref()),
            ResolveResult::Unbound => Namespace::None,
            ResolveResult::Unknown(_) => Namespace::Other,
        };
        let name = shared(name.as_ref());
        // An entity that the file defines for itself is left as it is written.
        let raw = attribute.unescape_value().map_or_else(|_| shared(&attribute.value), Arc::from);
        let id = attributes::id_of(&name).filter(|_| namespace == Namespace::Android);
        attributes.push(Attribute { id, namespace, name, value: value(&raw), raw: Some(raw) });
    }
    Ok(Element { tag: shared(start.local_name().as_ref()), depth, attributes, text: String::new() })
}

fn shared(bytes: &[u8]) -> Arc<str> {
    String::from_utf8_lossy(bytes).into()
}

fn decode(file: &[u8]) -> Cow<'_, str> {
    let unit = match file {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(file),
    };
    let units = file[2..].as_chunks().0.iter().copied().map(unit);
    String::from_utf16_lossy(&Vec::from_iter(units)).into()
}
