//! The tables of all an app's packages as one, in which references are followed.
//!
//! The device and the theme are unknown, so a reference stands for its value in every
//! configuration, and an attribute of the theme for its value in every style.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::document::{Key, Value};
use crate::effort::Effort;
use crate::package::Package;
use crate::styles::Styles;
use crate::table::{Content, Table};

pub(crate) struct Resources<'a> {
    pub tables: Vec<(Package<'a>, Box<dyn Table>)>,
    pub styles: Styles,
    pub effort: Effort,
}

impl<'a> Resources<'a> {
    pub fn new(tables: Vec<(Package<'a>, Box<dyn Table>)>) -> Resources<'a> {
        let effort = Effort::default();
        let styles = Styles::new(tables.iter().map(|(_, table)| &**table), &effort);
        Resources { tables, styles, effort }
    }

    /// The values that a resource has, with the package that gives each.
    pub fn values_of(&self, key: &Key) -> impl Iterator<Item = (Package<'a>, Value)> {
        let tables = self.tables.iter().filter(|_| !self.effort.is_spent());
        tables.flat_map(move |(package, table)| {
            let contents = table.contents(key).take_while(|it| self.effort.on_content(it));
            contents.filter_map(|content| match content {
                Content::Value(value) => Some((*package, value)),
                Content::Style(_) => None,
            })
        })
    }

    /// The value, and all that it leads to, those of the default configuration first.
    pub fn follow(&self, value: &Value) -> Vec<Value> {
        let mut found = vec![value.clone()];
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(value) = found.get(next).cloned() {
            next += 1;
            let mut is_new = |it: &Value| *it != value && seen.insert(it.clone());
            match &value {
                Value::Reference(key) => {
                    found.extend(self.values_of(key).map(|it| it.1).filter(is_new));
                }
                Value::Themed(key) => {
                    let themed = self.styles.themed(key).take_while(|it| self.effort.on_value(it));
                    found.extend(themed.filter(|it| is_new(it)).cloned());
                }
                _ => {}
            }
        }
        found
    }

    pub fn texts(&self, value: &Value) -> impl Iterator<Item = Arc<str>> + use<> {
        let text = |value| if let Value::Text(text) = value { Some(text) } else { None };
        self.follow(value).into_iter().filter_map(text).filter(|it| !it.is_empty())
    }

    /// The text in the default configuration alone, which spares decoding every translation.
    pub fn default_text(&self, value: &Value) -> Option<Arc<str>> {
        // Android gives up on a chain of references at this length too.
        const LONGEST_CHAIN: usize = 20;
        let mut value = value.clone();
        for _ in 0..LONGEST_CHAIN {
            value = match value {
                Value::Text(text) => return Some(text),
                Value::Reference(key) => self.values_of(&key).next()?.1,
                _ => return None,
            };
        }
        None
    }

    /// Whether a flag is set in some configuration. `None` if it is known in none.
    pub fn may_be_true(&self, value: &Value) -> Option<bool> {
        self.follow(value).iter().filter_map(Value::number).map(|it| it != 0).max()
    }

    /// What a view with this style may have for an attribute that it does not set itself.
    pub fn styled(&self, styles: &[Value], attribute: u32) -> Vec<Value> {
        let start = styles.iter().filter_map(|it| match it {
            Value::Reference(key) => Some(key),
            _ => None,
        });
        let mut found = self.styles.inherited(start.collect(), &Key::Id(attribute), &self.effort);
        found.retain(|it| self.effort.on_value(it));
        found
    }
}
