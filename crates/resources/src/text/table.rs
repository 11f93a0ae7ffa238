//! A `res` folder: a file for each layout, and all simple values under `values`.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::damage::Damage;
use crate::document::{Document, Element, Key, Namespace, Value};
use crate::table::{Content, Listed, Style, Table};
use crate::text::value::{attribute_key, key_of_kind, value};

#[derive(Default)]
pub(crate) struct TextTable {
    /// By a name such as `layout/main`.
    resources: BTreeMap<Arc<str>, Vec<Content>>,
}

impl TextTable {
    pub fn new<'a>(
        entry_names: impl Iterator<Item = &'a str>,
        mut read: impl FnMut(&str) -> Document,
    ) -> TextTable {
        let files = entry_names.filter_map(|path| {
            let (folder, file) = path.strip_prefix("res/")?.split_once('/')?;
            let (kind, configuration) = folder.split_once('-').unwrap_or((folder, ""));
            Some((configuration, kind, file.strip_suffix(".xml")?, path))
        });
        let mut files = Vec::from_iter(files);
        files.sort_unstable();
        let mut table = TextTable::default();
        for (_, kind, name, path) in files {
            if kind == "values" {
                table.add_values(&read(path));
            } else {
                table.add(kind, name, Content::Value(Value::Text(path.into())));
            }
        }
        table
    }

    fn add(&mut self, kind: &str, name: &str, content: Content) {
        self.resources.entry(format!("{kind}/{name}").into()).or_default().push(content);
    }

    fn add_values(&mut self, document: &Document) {
        for (index, element) in document.elements.iter().enumerate().filter(|it| it.1.depth == 1) {
            let Some(name) = plain(element, "name") else { continue };
            let kind = plain(element, "type").unwrap_or(&element.tag);
            if kind != "style" {
                self.add(kind, name, Content::Value(value(&element.text)));
                continue;
            }
            // With no parent given, that of `Field.Secret` is `Field`.
            let parent = plain(element, "parent").or(name.rsplit_once('.').map(|it| it.0));
            let parent = parent.map(|it| it.trim_start_matches('@')).filter(|it| !it.is_empty());
            let items = document.children(index).filter_map(|(_, item)| {
                Some((attribute_key(plain(item, "name")?), value(&item.text)))
            });
            let parent = parent.map(|it| key_of_kind("style", it));
            self.add(kind, name, Content::Style(Style { parent, items: items.collect() }));
        }
    }
}

fn plain<'a>(element: &'a Element, name: &str) -> Option<&'a str> {
    element.text_by_name(Namespace::None, name)
}

impl Table for TextTable {
    fn list(&self, wanted: &dyn Fn(&str) -> bool) -> Vec<Listed> {
        let listed = self.resources.keys().filter_map(|key| {
            let (kind, name) = key.split_once('/').filter(|(kind, _)| wanted(kind))?;
            Some(Listed { key: Key::Name(key.clone()), kind: kind.into(), name: name.into() })
        });
        listed.collect()
    }

    fn contents<'a>(&'a self, key: &Key) -> Box<dyn Iterator<Item = Content> + 'a> {
        let found = if let Key::Name(name) = key { self.resources.get(name) } else { None };
        Box::new(found.into_iter().flatten().cloned())
    }

    fn damage(&self) -> Option<Damage> {
        None
    }
}
