//! `resources.pb`: packages of types of entries, each with a value for each configuration.

use std::collections::BTreeMap;
use std::sync::Arc;

use bytes::Bytes;

use crate::damage::Damage;
use crate::document::{Key, Value};
use crate::proto::item;
use crate::proto::message::Message;
use crate::table::{Content, DamagedResource, Listed, Style, Table};

const TABLE_PACKAGES: u64 = 2;

// A package, a type and an entry all start alike.
const ID: u64 = 1;
const NAME: u64 = 2;
const MEMBERS: u64 = 3;

const ENTRY_CHOICES: u64 = 6;
const CHOICE_CONFIGURATION: u64 = 1;
const CHOICE_VALUE: u64 = 2;
const VALUE_ITEM: u64 = 4;
const VALUE_COMPOUND: u64 = 5;
const COMPOUND_STYLE: u64 = 2;
const STYLE_PARENT: u64 = 1;
const STYLE_LINES: u64 = 3;
const LINE_ATTRIBUTE: u64 = 3;
const LINE_ITEM: u64 = 4;

pub(crate) struct ProtoTable {
    /// By id: the type's name, and the entry.
    entries: BTreeMap<u32, (Arc<str>, Bytes)>,
    damage: Option<Damage>,
    damaged: DamagedResource,
}

impl ProtoTable {
    pub fn new(file: &Bytes) -> ProtoTable {
        let mut entries = BTreeMap::new();
        let id = |it: Message<'_>| it.message(ID)?.number(1);
        let indexed = Message(file).repeated(TABLE_PACKAGES).try_for_each(|package| {
            let package = package?;
            let package_id = id(package)?;
            for kind in package.repeated(MEMBERS) {
                let kind = kind?;
                let (upper, name) = (package_id << 24 | id(kind)? << 16, kind.text(NAME)?);
                for entry in kind.repeated(MEMBERS) {
                    let entry = entry?;
                    entries.insert(upper | id(entry)?, (name.clone(), file.slice_ref(entry.0)));
                }
            }
            Ok(())
        });
        ProtoTable { entries, damage: indexed.err(), damaged: DamagedResource::new() }
    }
}

impl Table for ProtoTable {
    fn list(&self, wanted: &dyn Fn(&str) -> bool) -> Vec<Listed> {
        let entries = self.entries.iter().filter(|(_, (kind, _))| wanted(kind));
        let listed = entries.filter_map(|(&id, (kind, entry))| {
            let name = self.damaged.note(id, Message(entry).text(NAME))?;
            Some(Listed { key: Key::Id(id), kind: kind.clone(), name })
        });
        listed.collect()
    }

    fn contents<'a>(&'a self, key: &Key) -> Box<dyn Iterator<Item = Content> + 'a> {
        let found = key.id().and_then(|id| self.entries.get_key_value(&id));
        Box::new(found.into_iter().flat_map(move |(&id, (_, entry))| {
            let choices = Message(entry).repeated(ENTRY_CHOICES);
            let mut choices = Vec::from_iter(choices.filter_map(|it| self.damaged.note(id, it)));
            choices.sort_by_key(|it| !it.message(CHOICE_CONFIGURATION).is_ok_and(|it| it.0 == b""));
            choices.into_iter().filter_map(move |it| self.damaged.note(id, content(it)))
        }))
    }

    fn damage(&self) -> Option<Damage> {
        self.damage.clone().or(self.damaged.get())
    }
}

fn content(choice: Message<'_>) -> Result<Content, Damage> {
    let value = choice.message(CHOICE_VALUE)?;
    if let Some(item) = value.optional(VALUE_ITEM)? {
        return item::value(item).map(Content::Value);
    }
    let Some(style) = value.message(VALUE_COMPOUND)?.optional(COMPOUND_STYLE)? else {
        return Ok(Content::Value(Value::Other));
    };
    let mut items = Vec::new();
    for line in style.repeated(STYLE_LINES) {
        let line = line?;
        if let Some(attribute) = item::key(line.message(LINE_ATTRIBUTE)?)? {
            items.push((attribute, item::value(line.message(LINE_ITEM)?)?));
        }
    }
    Ok(Content::Style(Style { parent: item::key(style.message(STYLE_PARENT)?)?, items }))
}
