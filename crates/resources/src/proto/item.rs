//! An `Item`: the compiled value of an attribute or a resource.

use crate::damage::Damage;
use crate::document::{Key, Value};
use crate::proto::message::{Field, Message};

const REFERENCE: u64 = 1;
const STRING: u64 = 2;
/// Raw and styled strings lie between this and [`STRING`]. Each has its text in field 1.
const FILE: u64 = 5;
const PRIMITIVE: u64 = 7;

const DECIMAL: u64 = 6;
const HEXADECIMAL: u64 = 7;
const BOOLEAN: u64 = 8;

pub(super) fn value(item: Message<'_>) -> Result<Value, Damage> {
    for field in item.fields() {
        match field? {
            (REFERENCE, Field::Message(reference)) => {
                let is_themed = reference.number(1)? == 1;
                let wrap = if is_themed { Value::Themed } else { Value::Reference };
                return Ok(key(reference)?.map_or(Value::Other, wrap));
            }
            (STRING..=FILE, Field::Message(string)) => return string.text(1).map(Value::Text),
            (PRIMITIVE, Field::Message(primitive)) => {
                if let Some((DECIMAL | HEXADECIMAL | BOOLEAN, Field::Number(number))) =
                    primitive.fields().next().transpose()?
                {
                    return Ok(Value::Number(number as u32));
                }
            }
            _ => {}
        }
    }
    Ok(Value::Other)
}

/// What a `Reference` refers to.
pub(super) fn key(reference: Message<'_>) -> Result<Option<Key>, Damage> {
    Ok(Some(reference.number(2)?).filter(|&id| id != 0).map(Key::Id))
}
