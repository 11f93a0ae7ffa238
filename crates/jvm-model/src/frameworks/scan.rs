//! Finds the classes, methods and fields that frameworks would find.

use std::sync::Arc;

use dashmap::DashMap;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashSet};
use wala_ir::{Access, Class, Declared, Element, FieldId, MethodId, Program, Role, TypeId};

use super::Conditions;
use crate::hints::{Hints, text_of, words_in};
use crate::method_table::type_named;
use crate::models::{Framework, with_twins};
use crate::reflection::{ClassIndex, class_written};

/// How many annotations on annotations a search goes through.
const MAX_DEPTH: u32 = 4;

/// What the running frameworks look for.
#[derive(Default)]
pub(super) struct Marks {
    components: FxHashSet<TypeId>,
    supertypes: FxHashSet<TypeId>,
    callbacks: FxHashSet<TypeId>,
    injected: FxHashSet<TypeId>,
    implemented: FxHashSet<TypeId>,
    scanners: FxHashSet<TypeId>,
    markers: Vec<String>,
}

impl Marks {
    pub fn new<'a>(program: &Program, frameworks: impl Iterator<Item = &'a Framework>) -> Self {
        let mut marks = Self::default();
        for framework in frameworks {
            let types = |names: &[String]| {
                with_twins(names).map(|it| type_named(program, &it)).collect::<Vec<_>>()
            };
            marks.components.extend(types(&framework.components));
            marks.supertypes.extend(types(&framework.supertypes));
            marks.callbacks.extend(types(&framework.callbacks));
            marks.injected.extend(types(&framework.injected));
            marks.implemented.extend(types(&framework.implemented));
            marks.scanners.extend(types(&framework.scanners));
            marks.markers.extend(framework.markers.iter().cloned());
        }
        marks
    }
}

/// A class that a framework makes an object of, and what it then does with that.
pub(super) struct Component {
    pub class: TypeId,
    pub callbacks: Vec<MethodId>,
    pub injected: Vec<FieldId>,
}

pub(super) struct Scan {
    pub components: Vec<Component>,
    /// The interfaces that a framework implements.
    pub implemented: Vec<TypeId>,
}

struct Scanner<'a> {
    program: &'a Program,
    marks: &'a Marks,
    conditions: &'a Conditions,
    /// The classes that a framework's XML files name.
    declared: FxHashSet<TypeId>,
    /// Their other words, in lower case.
    words: FxHashSet<String>,
    on_annotations: DashMap<TypeId, Arc<[TypeId]>, FxBuildHasher>,
}

impl Scan {
    pub fn new(program: &Program, marks: &Marks, conditions: &Conditions, hints: &Hints) -> Self {
        let (declared, words, on_annotations) = Default::default();
        let mut scanner = Scanner { program, marks, conditions, declared, words, on_annotations };
        descriptors(program).iter().chain(&hints.texts).for_each(|text| scanner.read(text));
        let mut types = program.load_classes(Role::Application);
        types.extend(scanner.scanned_libraries(&types));
        types.extend(&scanner.declared);
        types.sort_by_key(|ty| program.internal_name(*ty));
        types.dedup();
        let classes = || types.par_iter().filter_map(|ty| program.class(*ty));
        let is_implemented = |class: &&Class| {
            class.is_interface()
                && program.supertypes(class).any(|ty| marks.implemented.contains(&ty))
                || class.is_interface()
                    && scanner.has(Declared::Class(class.id), &marks.implemented)
        };
        Self {
            components: classes().filter_map(|class| scanner.component(class)).collect(),
            implemented: classes().filter(is_implemented).map(|class| class.id).collect(),
        }
    }
}

/// The application's XML files.
fn descriptors(program: &Program) -> Vec<String> {
    let class_path = program.class_path();
    let own =
        class_path.archive_ids().filter(|it| class_path.archive(*it).role() == Role::Application);
    let files =
        own.flat_map(|archive| class_path.resource_names(archive).map(move |name| (archive, name)));
    let files =
        files.filter(|(_, name)| name.ends_with(".xml") && !name.starts_with("META-INF/maven/"));
    files
        .filter_map(|(archive, name)| text_of(&class_path.resource(archive, name)?.ok()?))
        .collect()
}

impl Scanner<'_> {
    fn read(&mut self, text: &str) {
        if self.marks.markers.iter().any(|marker| text.contains(marker)) {
            for word in words_in(text) {
                match class_written(self.program, word)
                    .filter(|_| word.starts_with(char::is_uppercase) || word.contains('.'))
                {
                    Some(ty) => _ = self.declared.insert(ty),
                    None => {
                        _ = self
                            .words
                            .insert(word.trim_end_matches("-ref").replace('-', "").to_lowercase())
                    }
                }
            }
        }
    }

    /// The classes of libraries in the packages that the application has a framework search.
    fn scanned_libraries(&self, application: &[TypeId]) -> Vec<TypeId> {
        let program = self.program;
        let package =
            |ty| program.internal_name(ty).rsplit_once('/').map(|it| format!("{}/", it.0));
        let mut packages = Vec::new();
        for &ty in application {
            for annotation in program
                .annotations(Declared::Class(ty))
                .iter()
                .filter(|it| self.marks.scanners.contains(&it.ty))
            {
                packages.extend(package(ty));
                packages.extend(annotation.elements.iter().filter_map(|(name, element)| {
                    match *element {
                        _ if program.text(*name).starts_with("exclude") => None,
                        Element::Text(name) => Some(program.text(name).replace('.', "/") + "/"),
                        Element::Class(ty) => package(ty),
                        _ => None,
                    }
                }));
            }
        }
        let index = ClassIndex::new(program);
        packages
            .iter()
            .flat_map(|it| index.starting_with(it))
            .map(|name| program.type_named(name))
            .collect()
    }

    /// Whether it has one of these annotations, or one that has.
    fn has(&self, declared: Declared, wanted: &FxHashSet<TypeId>) -> bool {
        self.program.annotations(declared).iter().any(|it| self.leads_to(it.ty, wanted, MAX_DEPTH))
    }

    fn leads_to(&self, annotation: TypeId, wanted: &FxHashSet<TypeId>, depth: u32) -> bool {
        wanted.contains(&annotation)
            || depth > 0
                && self.on(annotation).iter().any(|it| self.leads_to(*it, wanted, depth - 1))
    }

    /// The annotations on an annotation, unless it is the JDK's.
    fn on(&self, annotation: TypeId) -> Arc<[TypeId]> {
        if let Some(known) = self.on_annotations.get(&annotation) {
            return known.clone();
        }
        let class = self.program.class(annotation).filter(|class| class.role != Role::Jdk);
        let found =
            class.into_iter().flat_map(|it| self.program.annotations(Declared::Class(it.id)));
        let found: Arc<[_]> = found.map(|it| it.ty).collect();
        self.on_annotations.insert(annotation, found.clone());
        found
    }

    fn component(&self, class: &Class) -> Option<Component> {
        let (program, marks) = (self.program, self.marks);
        if class.access.intersects(Access::INTERFACE | Access::ENUM) {
            return None;
        }
        let is_declared = self.declared.contains(&class.id);
        let own = || {
            program
                .supertypes(class)
                .filter_map(|ty| program.class(ty))
                .filter(|it| it.role != Role::Jdk || it.id == class.id)
        };
        let methods = || {
            own()
                .flat_map(Class::methods)
                .filter(|it| !program.text(program.method(*it).name).starts_with('<'))
        };
        let is_marked = |id: MethodId| {
            self.has(Declared::Method(id), &marks.callbacks)
                && self.conditions.hold(program, Declared::Method(id))
        };
        let is_anonymous = program
            .internal_name(class.id)
            .rsplit('$')
            .next()
            .is_some_and(|it| it.starts_with(|it: char| it.is_ascii_digit()));
        let is_subtype =
            !is_anonymous && program.supertypes(class).any(|ty| marks.supertypes.contains(&ty));
        let is_component = is_declared
            || class.is_concrete()
                && (is_subtype
                    || own().any(|it| self.has(Declared::Class(it.id), &marks.components))
                    || methods()
                        .any(|it| program.class_of(it).role == Role::Application && is_marked(it)));
        if !is_component || !self.conditions.hold(program, Declared::Class(class.id)) {
            return None;
        }
        let is_called = |&id: &MethodId| {
            let name = program.text(program.method(id).name).to_lowercase();
            let is_a_word = || self.words.contains(name.strip_prefix("set").unwrap_or(&name));
            is_marked(id)
                || self.has(Declared::Method(id), &marks.injected)
                || is_declared && is_a_word()
                || self.may_be_called_from_above(class, id)
        };
        let is_injected = |id: &FieldId| self.has(Declared::Field(*id), &marks.injected);
        Some(Component {
            class: class.id,
            callbacks: methods().filter(is_called).collect(),
            injected: own().flat_map(Class::fields).filter(is_injected).collect(),
        })
    }

    /// Whether a method of the application overrides one of a framework's, or may where that is
    /// missing. JUnit 3 calls those of its subclasses whose names start with `test`, too.
    fn may_be_called_from_above(&self, class: &Class, id: MethodId) -> bool {
        let (program, method) = (self.program, self.program.method(id));
        let is_open = method.access.is_visible_outside_package();
        if !is_open || method.is_static() || program.class_of(id).role != Role::Application {
            return false;
        }
        let mut above = program.supertypes(class).filter_map(|ty| program.class(ty));
        let is_test = |it: &Class| {
            self.marks.supertypes.contains(&it.id) && program.text(method.name).starts_with("test")
        };
        let declares = |it: &Class| {
            // Containers close what they have made; the JDK's other interfaces are not theirs.
            let is_theirs = it.role == Role::Library
                || program.internal_name(it.id) == "java/lang/AutoCloseable";
            is_theirs && it.declared_method(method.name, method.descriptor).is_some()
        };
        !class.missing_supertypes().is_empty() || above.any(|it| declares(it) || is_test(it))
    }
}
