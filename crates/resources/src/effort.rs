//! Bounds the work of reading one app's resources.
//!
//! Strings, styles and files may each be referred to any number of times, so a small package can
//! stand for gigabytes. The total does not depend on the order of work, and so neither does whether
//! it is too much.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::document::{Document, Value};
use crate::table::Content;

/// In bytes that are kept, or their like in time.
const MOST: u64 = 256 << 20;
/// What it costs to look at one value.
pub(crate) const STEP: usize = 4;

#[derive(Default)]
pub(crate) struct Effort(AtomicU64);

impl Effort {
    /// Whether the work may go on.
    pub fn spend(&self, cost: usize) -> bool {
        self.0.fetch_add(cost as u64, Ordering::Relaxed) + cost as u64 <= MOST
    }

    pub fn is_spent(&self) -> bool {
        self.0.load(Ordering::Relaxed) > MOST
    }

    pub fn on_value(&self, value: &Value) -> bool {
        self.spend(STEP + length(value))
    }

    pub fn on_content(&self, content: &Content) -> bool {
        match content {
            Content::Value(value) => self.on_value(value),
            Content::Style(style) => {
                let items = style.items.iter().map(|it| 2 * size_of_val(it) + length(&it.1));
                self.spend(size_of_val(style) + items.sum::<usize>())
            }
        }
    }

    /// The document, or an empty one if it is too much. Most of it is only read, and not kept.
    pub fn admit(&self, document: Document) -> Document {
        let attributes = document.elements.iter().flat_map(|it| &it.attributes);
        let texts = attributes.map(|it| it.raw.as_deref().map_or(0, str::len) + length(&it.value));
        let tags = document.elements.iter().map(|it| it.tag.len());
        let is_within = self.spend((document.size + texts.chain(tags).sum::<usize>()) / 4);
        if is_within { document } else { Document::default() }
    }
}

fn length(value: &Value) -> usize {
    value.text().map_or(0, str::len)
}
