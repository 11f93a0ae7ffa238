//! The declarations of an app, whichever format they came in. Class names are dotted.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct App {
    pub package: String,
    pub target_sdk: Option<u32>,
    /// The subclass of `Application`.
    pub application: Option<String>,
    pub backup_agent: Option<String>,
    pub component_factory: Option<String>,
    /// In the manifest's order, one for each kind and class.
    pub components: Vec<Component>,
    pub layouts: Vec<Layout>,
    /// Sorted, with the first place for each class.
    pub named_classes: Vec<NamedClass>,
    pub faults: Vec<Fault>,
    /// Whether a manifest could not be read to its end, so that components may be missing.
    pub is_manifest_damaged: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Component {
    pub kind: ComponentKind,
    pub class: String,
    /// The names of an activity's aliases, whose filters count as its own.
    pub aliases: Vec<String>,
    pub is_enabled: bool,
    pub is_exported: bool,
    pub filters: Vec<IntentFilter>,
    pub authorities: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ComponentKind {
    Activity,
    Service,
    Receiver,
    Provider,
    Instrumentation,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IntentFilter {
    pub actions: Vec<String>,
    pub categories: Vec<String>,
    pub schemes: Vec<String>,
    pub hosts: Vec<String>,
    pub mime_types: Vec<String>,
}

/// A layout, menu, preference screen or navigation graph, with all its configurations merged.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    /// A library's resources have no id until an app is built with it.
    pub id: Option<u32>,
    /// Such as `layout/main`.
    pub name: String,
    pub views: Vec<View>,
    pub fragments: Vec<String>,
    /// The layouts that this one refers to, as indices into [`App::layouts`]. They may form cycles.
    pub includes: Vec<usize>,
}

/// A view, a menu's item or a preference.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct View {
    /// A full name, or a bare tag such as `Button` or `item`.
    pub class: String,
    pub id: Option<u32>,
    /// The method that `android:onClick` names.
    pub on_click: Option<String>,
    pub is_password: bool,
}

/// A string that has the form of a class's name. There may be no such class.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NamedClass {
    pub class: String,
    /// Where it stands, for people to read.
    pub place: String,
}

/// An entry that could not be read, or only in part.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fault {
    pub entry: String,
    pub what: String,
}
