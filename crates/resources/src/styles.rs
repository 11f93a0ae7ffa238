//! Styles and themes: what each sets or inherits.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::document::{Key, Value};
use crate::effort::{Effort, STEP};
use crate::table::{Content, Listed, Style, Table};

#[derive(Default)]
pub(crate) struct Styles {
    /// Each style in each of its configurations.
    styles: FxHashMap<Key, Vec<Style>>,
    /// For each attribute, the values that any style gives it.
    values: FxHashMap<Key, Vec<Value>>,
    /// The strings in styles, each with the name of its style.
    pub texts: Vec<(Value, Arc<str>)>,
}

impl Styles {
    pub fn new<'a>(tables: impl Iterator<Item = &'a dyn Table>, effort: &Effort) -> Styles {
        let mut all = Styles::default();
        for table in tables {
            for Listed { key, name, .. } in table.list(&|kind| kind == "style") {
                if effort.is_spent() {
                    return all;
                }
                for content in table.contents(&key).take_while(|it| effort.on_content(it)) {
                    match content {
                        Content::Style(style) => all.add(key.clone(), &name, style),
                        Content::Value(Value::Reference(parent)) => {
                            let alias = Style { parent: Some(parent), items: Vec::new() };
                            all.add(key.clone(), &name, alias);
                        }
                        Content::Value(_) => {}
                    }
                }
            }
        }
        all
    }

    fn add(&mut self, key: Key, name: &Arc<str>, style: Style) {
        for (attribute, value) in style.items.iter().filter(|it| it.1 != Value::Other) {
            self.values.entry(attribute.clone()).or_default().push(value.clone());
            if value.text().is_some() {
                self.texts.push((value.clone(), name.clone()));
            }
        }
        self.styles.entry(key).or_default().push(style);
    }

    pub fn themed(&self, attribute: &Key) -> impl Iterator<Item = &Value> {
        self.values.get(attribute).into_iter().flatten()
    }

    /// The values of an attribute in some styles, or else in their nearest ancestors.
    pub fn inherited<'a>(
        &'a self,
        mut pending: Vec<&'a Key>,
        attribute: &Key,
        effort: &Effort,
    ) -> Vec<Value> {
        let mut found = Vec::new();
        if !self.values.contains_key(attribute) {
            return found;
        }
        let mut seen = FxHashSet::default();
        while let Some(key) = pending.pop() {
            for style in self.styles.get(key).into_iter().flatten() {
                if !effort.spend(STEP + style.items.len()) {
                    return found;
                }
                match style.items.iter().find(|it| it.0 == *attribute) {
                    Some((_, value)) => found.push(value.clone()),
                    None => pending.extend(style.parent.iter().filter(|&it| seen.insert(it))),
                }
            }
        }
        found
    }
}
