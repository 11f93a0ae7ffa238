//! Reads a manifest as Android's package parser does: tags count only in their proper place, and
//! only the first `<application>`.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use wala_classpath::PackageKind;

use crate::app::{App, Component, ComponentKind, IntentFilter};
use crate::attributes::*;
use crate::class_names::{expanded, named_in, qualified};
use crate::document::{Document, Element, Namespace, Value};
use crate::effort::{Effort, STEP};
use crate::package::Package;
use crate::resources::Resources;

/// The level of a preview, which a manifest gives by its code name.
const PREVIEW_SDK: u32 = 10_000;
/// Providers of apps that target an earlier level are exported unless they say otherwise.
const PRIVATE_PROVIDERS_SDK: u32 = 17;
/// It names a folder on the device, and is copied into the name of each class.
const LONGEST_PACKAGE: usize = 255;

/// Adds what the packages' manifests declare. The base must come first.
pub(crate) fn read_manifests(packages: &[Package<'_>], resources: &Resources<'_>, app: &mut App) {
    let mut known = FxHashMap::default();
    for &package in packages {
        let faults = app.faults.len();
        let document = package.document(package.manifest_name(), &mut app.faults);
        app.is_manifest_damaged |= app.faults.len() > faults;
        let document = resources.effort.admit(document);
        let Some(root) = document.elements.first() else { continue };
        let name = root.text_by_name(Namespace::None, "package").unwrap_or_default();
        Manifest { package, name, document: &document, resources, app, known: &mut known }.read();
    }
}

struct Manifest<'a> {
    package: Package<'a>,
    /// The app's package.
    name: &'a str,
    document: &'a Document,
    resources: &'a Resources<'a>,
    app: &'a mut App,
    /// Where each component and alias is among the app's components.
    known: &'a mut FxHashMap<(ComponentKind, String), usize>,
}

impl<'a> Manifest<'a> {
    fn read(&mut self) {
        if &*self.document.elements[0].tag != "manifest" {
            return self.fault("its root is not <manifest>");
        }
        if self.name.is_empty() {
            self.fault("it names no package");
        } else if self.name.len() > LONGEST_PACKAGE {
            self.name = "";
            self.fault("the name of its package is too long");
        }
        if self.app.package.is_empty() {
            self.name.clone_into(&mut self.app.package);
        }
        for (_, element) in self.children(0, "uses-sdk") {
            let level = element.by_id(TARGET_SDK_VERSION).or(element.by_id(MIN_SDK_VERSION));
            self.app.target_sdk = self.app.target_sdk.or(level.and_then(|it| self.sdk_level(it)));
        }
        if let Some((index, element)) = self.children(0, "application").next() {
            self.application(index, element);
        }
        for (index, _) in self.children(0, "instrumentation") {
            self.component(ComponentKind::Instrumentation, index, true);
        }
        for element in self.document.elements.iter().filter(|it| !is_removed(it)) {
            self.named_classes(element);
        }
    }

    fn children(
        &self,
        parent: usize,
        tag: &'static str,
    ) -> impl Iterator<Item = (usize, &'a Element)> + use<'a> {
        self.document.children(parent).filter(move |(_, it)| &*it.tag == tag && !is_removed(it))
    }

    fn sdk_level(&self, value: &Value) -> Option<u32> {
        let level = |it: &Value| it.number().or(it.text().map(|_| PREVIEW_SDK));
        self.resources.follow(value).iter().find_map(level)
    }

    fn application(&mut self, index: usize, element: &Element) {
        let [application, backup_agent, component_factory] =
            [NAME, BACKUP_AGENT, APP_COMPONENT_FACTORY].map(|id| self.class(element, id));
        self.app.application = self.app.application.take().or(application);
        self.app.backup_agent = self.app.backup_agent.take().or(backup_agent);
        self.app.component_factory = self.app.component_factory.take().or(component_factory);
        let is_enabled = self.flag(element, ENABLED, true);
        for (index, child) in self.document.children(index).filter(|(_, it)| !is_removed(it)) {
            let kind = match &*child.tag {
                "activity" | "activity-alias" => ComponentKind::Activity,
                "service" => ComponentKind::Service,
                "receiver" => ComponentKind::Receiver,
                "provider" => ComponentKind::Provider,
                _ => continue,
            };
            self.component(kind, index, is_enabled);
        }
    }

    fn component(&mut self, kind: ComponentKind, index: usize, is_app_enabled: bool) {
        let element = &self.document.elements[index];
        let is_alias = &*element.tag == "activity-alias";
        let Some(class) = self.class(element, if is_alias { TARGET_ACTIVITY } else { NAME }) else {
            return self.fault(&format!("<{}> names no class", element.tag));
        };
        let filters = self.children(index, "intent-filter").map(|(index, _)| self.filter(index));
        // Android drops a filter with no action.
        let filters = Vec::from_iter(filters.filter(|it| !it.actions.is_empty()));
        let is_exported = match kind {
            ComponentKind::Instrumentation => true,
            ComponentKind::Provider => {
                self.package.0.kind() != PackageKind::Aar
                    && self.app.target_sdk.unwrap_or(1) < PRIVATE_PROVIDERS_SDK
            }
            _ => !filters.is_empty(),
        };
        let authorities = self.texts(element, AUTHORITIES);
        let authorities = authorities.iter().flat_map(|it| it.split(';')).map(str::to_owned);
        let component = Component {
            kind,
            class,
            aliases: Vec::from_iter(is_alias.then(|| self.class(element, NAME)).flatten()),
            is_enabled: is_app_enabled && self.flag(element, ENABLED, true),
            is_exported: self.flag(element, EXPORTED, is_exported),
            filters,
            authorities: authorities.filter(|it| !it.is_empty()).collect(),
        };
        self.add(component);
    }

    /// An AAB's base repeats the components of its features, and an alias may stand for an alias.
    fn add(&mut self, new: Component) {
        let components = &mut self.app.components;
        let aliases = new.aliases.clone();
        let index = match self.known.entry((new.kind, new.class.clone())) {
            Entry::Vacant(entry) => {
                components.push(new);
                *entry.insert(components.len() - 1)
            }
            Entry::Occupied(entry) => {
                let old = &mut components[*entry.get()];
                old.is_enabled |= new.is_enabled;
                old.is_exported |= new.is_exported;
                add_new(&mut old.aliases, new.aliases, &self.resources.effort);
                add_new(&mut old.filters, new.filters, &self.resources.effort);
                add_new(&mut old.authorities, new.authorities, &self.resources.effort);
                *entry.get()
            }
        };
        for alias in aliases {
            self.known.entry((ComponentKind::Activity, alias)).or_insert(index);
        }
    }

    fn filter(&self, index: usize) -> IntentFilter {
        // These two alone are looked up by name.
        let names = |tag| {
            let names = self.children(index, tag).flat_map(|(_, it)| {
                let is_literal = !matches!(it.by_id(NAME), Some(Value::Reference(_)));
                match it.text_by_name(Namespace::Android, "name").filter(|_| is_literal) {
                    Some(name) => vec![expanded(self.name, name)],
                    None => self.texts(it, NAME),
                }
            });
            names.collect()
        };
        let data = |id| self.children(index, "data").flat_map(|it| self.texts(it.1, id)).collect();
        IntentFilter {
            actions: names("action"),
            categories: names("category"),
            schemes: data(SCHEME),
            hosts: data(HOST),
            mime_types: data(MIME_TYPE),
        }
    }

    fn named_classes(&mut self, element: &Element) {
        let attributes: &[u32] = match &*element.tag {
            "meta-data" | "property" => &[NAME, VALUE],
            "application" => &[ZYGOTE_PRELOAD_NAME],
            // A process may have a subclass of `Application` to itself.
            "process" => &[NAME],
            _ => &[],
        };
        for text in Vec::from_iter(attributes.iter().flat_map(|&id| self.texts(element, id))) {
            let place = || format!("<{}> in the manifest", element.tag);
            self.app.named_classes.extend(named_in(
                self.name,
                &text,
                &self.resources.effort,
                place,
            ));
        }
    }

    fn texts(&self, element: &Element, attribute: u32) -> Vec<String> {
        let texts = element.by_id(attribute).into_iter().flat_map(|it| self.resources.texts(it));
        texts.map(|it| expanded(self.name, &it)).collect()
    }

    fn class(&mut self, element: &Element, attribute: u32) -> Option<String> {
        let Some(name) = self.texts(element, attribute).into_iter().next() else {
            if let Some(Value::Reference(key)) = element.by_id(attribute) {
                self.fault(&format!("<{}> refers to {key}, which is not a string", element.tag));
            }
            return None;
        };
        let dot = if name.contains('.') { "" } else { "." };
        Some(qualified(self.name, &format!("{dot}{name}")))
    }

    /// A flag whose value cannot be found may be set.
    fn flag(&self, element: &Element, attribute: u32, default: bool) -> bool {
        let value = element.by_id(attribute);
        value.map_or(default, |it| self.resources.may_be_true(it).unwrap_or(true))
    }

    fn fault(&mut self, what: &str) {
        self.app.faults.push(self.package.fault(self.package.manifest_name(), what));
    }
}

/// Whether a library asks the build to leave this element out.
fn is_removed(element: &Element) -> bool {
    matches!(element.text_by_name(Namespace::Tools, "node"), Some("remove" | "removeAll"))
}

fn add_new<T: PartialEq>(list: &mut Vec<T>, more: Vec<T>, effort: &Effort) {
    for item in more {
        if effort.spend(STEP * list.len()) && !list.contains(&item) {
            list.push(item);
        }
    }
}
