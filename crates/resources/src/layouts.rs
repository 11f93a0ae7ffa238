//! Reads layouts, menus, preference screens and navigation graphs: what inflating each one makes.
//!
//! Files are found through the table, since a shrinker may give them any path. A library's
//! attributes are told by their values, since it may strip their names: whatever refers to a
//! layout includes it, and whatever looks like a class names it.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::app::{App, Fault, Layout, NamedClass, View};
use crate::attributes::{FRAGMENT, ID, INFLATED_ID, INPUT_TYPE, NAME, ON_CLICK, PASSWORD};
use crate::class_names::{named_in, qualified};
use crate::document::{Document, Element, Key, Namespace, Value};
use crate::effort::{Effort, STEP};
use crate::package::Package;
use crate::resources::Resources;
use crate::table::Listed;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Inflated,
    /// It makes no views, but may name a class of the app.
    Drawn,
    /// Android does not mind what a type is called, so an obfuscator may rename it.
    Unknown,
    Other,
}

fn purpose(kind: &str) -> Purpose {
    match kind {
        "layout" | "menu" | "navigation" | "xml" => Purpose::Inflated,
        "drawable" | "transition" => Purpose::Drawn,
        "anim" | "animator" | "array" | "attr" | "^attr-private" | "bool" | "color" | "dimen"
        | "font" | "fraction" | "id" | "integer" | "interpolator" | "macro" | "mipmap"
        | "plurals" | "raw" | "string" | "style" | "styleable" => Purpose::Other,
        _ => Purpose::Unknown,
    }
}

pub(crate) fn read_layouts(resources: &Resources<'_>, app: &mut App) {
    let wanted = |kind: &str| purpose(kind) != Purpose::Other;
    let listed = resources.tables.iter().flat_map(|(_, table)| table.list(&wanted));
    let listed = BTreeMap::from_iter(listed.map(|it| (it.key.clone(), it)));
    let (layouts, drawn): (Vec<_>, Vec<_>) =
        listed.into_values().partition(|it| purpose(&it.kind) != Purpose::Drawn);
    let indices = layouts.iter().enumerate().map(|(index, it)| (&it.key, index)).collect();
    let effort = &resources.effort;
    let reader = Reader { resources, effort, package: &app.package, indices };
    let mut found: Vec<_> = layouts.par_iter().chain(&drawn).map(|it| reader.read(it)).collect();
    for index in 0..layouts.len() {
        for (id, included) in std::mem::take(&mut found[index].renamed) {
            let roots = found[included].roots.iter().take_while(|it| effort.spend(size(it)));
            let roots = roots.filter(|it| it.is_password);
            let roots = Vec::from_iter(roots.map(|root| View { id: Some(id), ..root.clone() }));
            found[index].layout.views.extend(roots);
        }
    }
    for (index, mut found) in found.into_iter().enumerate() {
        app.named_classes.append(&mut found.named_classes);
        app.faults.append(&mut found.faults);
        if index < layouts.len() {
            app.layouts.push(without_repeats(found.layout));
        }
    }
}

fn size(view: &View) -> usize {
    size_of::<View>() + view.class.len() + view.on_click.as_ref().map_or(0, String::len)
}

fn without_repeats(mut layout: Layout) -> Layout {
    let mut seen = FxHashSet::default();
    let is_first = Vec::from_iter(layout.views.iter().map(|view| seen.insert(view)));
    let mut is_first = is_first.into_iter();
    layout.views.retain(|_| is_first.next() == Some(true));
    layout.fragments.sort_unstable();
    layout.fragments.dedup();
    layout.includes.sort_unstable();
    layout.includes.dedup();
    layout
}

struct Reader<'a> {
    resources: &'a Resources<'a>,
    effort: &'a Effort,
    package: &'a str,
    indices: FxHashMap<&'a Key, usize>,
}

#[derive(Default)]
struct Found {
    layout: Layout,
    roots: Vec<View>,
    /// An id that an `<include>` or a stub gives to the root of the layout at an index.
    renamed: Vec<(u32, usize)>,
    named_classes: Vec<NamedClass>,
    faults: Vec<Fault>,
}

impl Reader<'_> {
    fn read(&self, listed: &Listed) -> Found {
        let mut found = Found::default();
        if !self.effort.spend(listed.kind.len() + listed.name.len()) {
            return found;
        }
        found.layout.id = listed.key.id();
        found.layout.name = format!("{}/{}", listed.kind, listed.name);
        let mut seen = FxHashSet::default();
        for (package, value) in self.resources.values_of(&listed.key) {
            let Value::Text(path) = &value else {
                found.layout.includes.extend(self.layouts_in(&value));
                continue;
            };
            if !seen.insert((package.0.name(), path.clone())) {
                continue;
            }
            match purpose(&listed.kind) {
                Purpose::Inflated => {
                    let document = package.document(path, &mut found.faults);
                    self.inflate(document, &mut found);
                }
                Purpose::Unknown => self.inflate(document_if_any(package, path), &mut found),
                _ if path.ends_with(".xml") => {
                    self.draw(document_if_any(package, path), &mut found)
                }
                _ => {}
            }
        }
        found
    }

    fn draw(&self, document: Document, found: &mut Found) {
        for element in &self.effort.admit(document).elements {
            let class = element.text_by_name(Namespace::None, "class").unwrap_or(&element.tag);
            let place = || found.layout.name.clone();
            found.named_classes.extend(named_in(self.package, class, self.effort, place));
        }
    }

    fn inflate(&self, document: Document, found: &mut Found) {
        let document = self.effort.admit(document);
        let is_menu = document.elements.first().is_some_and(|root| &*root.tag == "menu");
        for element in &document.elements {
            let fragments = self.fragments(element);
            let kept =
                fragments.iter().map(|it| size_of::<String>() + self.package.len() + it.len());
            let compared = STEP * fragments.len() * element.attributes.len();
            if !self.effort.spend(kept.sum::<usize>() + compared) {
                return;
            }
            self.follow_attributes(element, &fragments, found);
            found.layout.fragments.extend(fragments.iter().map(|it| qualified(self.package, it)));
            let class = match &*element.tag {
                "view" => element.text_by_name(Namespace::None, "class"),
                "item" if is_menu => Some("item"),
                "blink" => Some("blink"),
                tag => {
                    Some(tag).filter(|it| it.contains('.') || it.starts_with(char::is_uppercase))
                }
            };
            let views = class.map_or(Vec::new(), |class| self.views(element, class));
            if element.depth == 0 {
                found.roots.extend_from_slice(&views);
            }
            found.layout.views.extend(views);
        }
    }

    fn fragments(&self, element: &Element) -> Vec<Arc<str>> {
        let named = if matches!(&*element.tag, "fragment" | "dialog")
            || element.tag.ends_with(".FragmentContainerView")
        {
            if let Some(class) = element.text_by_name(Namespace::None, "class") {
                return vec![class.into()];
            }
            element.by_id(NAME)
        } else {
            // The screen that a preference or a header opens.
            let of_library = || Some(&element.by_name(Namespace::Other, "fragment")?.value);
            element.by_id(FRAGMENT).or_else(of_library)
        };
        named.map_or(Vec::new(), |it| self.resources.texts(it).collect())
    }

    /// One for each handler that the element has in some configuration.
    fn views(&self, element: &Element, class: &str) -> Vec<View> {
        let style = element.by_name(Namespace::None, "style");
        let styles = style.map_or(Vec::new(), |it| match &it.value {
            themed @ Value::Themed(_) => self.resources.follow(themed),
            style => vec![style.clone()],
        });
        let values = |attribute| match element.by_id(attribute) {
            Some(value) => self.resources.follow(value),
            None => {
                let styled = self.resources.styled(&styles, attribute);
                styled.iter().flat_map(|it| self.resources.follow(it)).collect()
            }
        };
        let view = View {
            class: class.to_owned(),
            id: id_in(element, ID),
            on_click: None,
            is_password: values(INPUT_TYPE).iter().any(is_password_type)
                || values(PASSWORD).iter().filter_map(Value::number).any(|it| it != 0),
        };
        let handlers = values(ON_CLICK);
        let handlers = handlers.iter().filter_map(Value::text).filter(|it| !it.is_empty());
        let views = handlers.map(|name| View { on_click: Some(name.to_owned()), ..view.clone() });
        let views = Vec::from_iter(views.take_while(|it| self.effort.spend(size(it))));
        if views.is_empty() && self.effort.spend(size(&view)) { vec![view] } else { views }
    }

    fn follow_attributes(&self, element: &Element, fragments: &[Arc<str>], found: &mut Found) {
        let root_id = id_in(element, if &*element.tag == "include" { ID } else { INFLATED_ID });
        for attribute in element.attributes.iter().filter(|it| it.namespace != Namespace::Tools) {
            let is_layout = &*attribute.name == "layout";
            if is_layout || !matches!(attribute.value, Value::Themed(_)) {
                for index in self.layouts_in(&attribute.value) {
                    found.layout.includes.push(index);
                    found.renamed.extend(root_id.map(|id| (id, index)));
                }
            }
            let text = match attribute.namespace {
                Namespace::None if &*attribute.name == "class" && &*element.tag == "view" => None,
                // The platform's attributes refer to resources for text that people read.
                Namespace::Android if attribute.value.text().is_none() => None,
                _ => self.resources.default_text(&attribute.value),
            };
            if let Some(text) = text.filter(|it| !fragments.contains(it)) {
                let place = || format!("<{}> in {}", element.tag, found.layout.name);
                found.named_classes.extend(named_in(self.package, &text, self.effort, place));
            }
        }
    }

    fn layouts_in(&self, value: &Value) -> Vec<usize> {
        let index = |value: &Value| match value {
            Value::Reference(key) => self.indices.get(key).copied(),
            _ => None,
        };
        match value {
            Value::Themed(_) => self.resources.follow(value).iter().filter_map(index).collect(),
            _ => Vec::from_iter(index(value)),
        }
    }
}

/// For a value that need not be XML, or a file at all.
fn document_if_any(package: Package<'_>, path: &str) -> Document {
    package.0.read(path).and_then(Result::ok).map(|it| package.parse(&it)).unwrap_or_default()
}

fn id_in(element: &Element, attribute: u32) -> Option<u32> {
    if let Value::Reference(key) = element.by_id(attribute)? { key.id() } else { None }
}

fn is_password_type(value: &Value) -> bool {
    const CLASS_AND_VARIATION: u32 = 0xfff;
    const TYPES: [(&str, u32); 4] = [
        ("textPassword", 0x81),
        ("textVisiblePassword", 0x91),
        ("textWebPassword", 0xe1),
        ("numberPassword", 0x12),
    ];
    TYPES.iter().any(|&(name, bits)| match value.number() {
        Some(flags) => flags & CLASS_AND_VARIATION == bits,
        None => value.text().is_some_and(|flags| flags.split('|').any(|it| it.trim() == name)),
    })
}
