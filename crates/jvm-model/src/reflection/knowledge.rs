//! What the reachable part of a program says about itself, from which reflection is guessed.
//!
//! A class is *named* once a string, a resource, an annotation or a user's file has its name. It is
//! *mentioned* if it is named or has a class literal, and *in use* if it is mentioned or has objects.
//! A jar that no reachable code leads to adds nothing. All of it only grows, in any order alike.

use std::collections::hash_map::Entry;
use std::hash::Hasher;
use std::sync::Arc;

use dashmap::DashMap;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet, FxHasher};
use wala_callgraph::{Literal, News};
use wala_ir::{
    Access, Annotation, ArchiveId, Class, Declared, Element, MethodId, Program, Role, Subtype,
    Symbol, TypeId,
};

use super::members::Member;
use super::names::{class_named, class_written};
use super::services::Providers;
use super::{ClassIndex, MOST_GUESSES};
use crate::frameworks::Conditions;
use crate::hints::{Hints, Logged, Record, is_worth_reading, text_of};
use crate::{Reflection, UserData};

/// What an unknown member is used for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Likely {
    Called,
    Read,
    Written,
}

/// What a log says that one call did.
#[derive(Clone, Copy)]
pub(super) enum Observed {
    Loaded(TypeId),
    Used(Member),
}

impl Observed {
    pub fn loaded(&self) -> Option<TypeId> {
        if let Observed::Loaded(ty) = *self { Some(ty) } else { None }
    }

    pub fn member(&self) -> Option<Member> {
        if let Observed::Used(member) = *self { Some(member) } else { None }
    }
}

pub(super) struct Knowledge {
    program: Program,
    guesses: bool,
    conditions: Conditions,
    pub index: ClassIndex,
    pub providers: Providers,
    pub wishes: FxHashSet<TypeId>,
    pub named: Vec<TypeId>,
    is_named: FxHashSet<TypeId>,
    mentioned: FxHashSet<TypeId>,
    /// With their supertypes.
    in_use: FxHashSet<TypeId>,
    /// Those that a user's file or GraalVM's metadata names.
    hinted: FxHashSet<TypeId>,
    /// The application's classes that reflection makes.
    bound: FxHashSet<TypeId>,
    live: FxHashSet<ArchiveId>,
    read: FxHashSet<(ArchiveId, Box<str>)>,
    texts: FxHashSet<Symbol>,
    /// Each word's [`key`].
    words: FxHashSet<u64>,
    /// The capitalised words of the user's files, which may be the starts of classes' simple names.
    short_names: Vec<String>,
    /// The members that become likely with a word.
    awaiting: FxHashMap<u64, Vec<Member>>,
    likely: [Vec<Member>; 3],
    by_name: FxHashMap<Symbol, Vec<Member>>,
    application_methods: Vec<MethodId>,
    elements: FxHashMap<TypeId, FxHashMap<Symbol, Vec<Element>>>,
    pub annotation_enums: FxHashSet<TypeId>,
    logged: FxHashMap<MethodId, Vec<Observed>>,
    /// Named, and not yet looked at.
    waiting: Vec<TypeId>,
    classes_named: DashMap<Symbol, Option<TypeId>, FxBuildHasher>,
    subtypes: DashMap<TypeId, Arc<[TypeId]>, FxBuildHasher>,
}

/// The same for `max-size`, `max_size`, `maxSize` and `MaxSize`.
fn key(word: &str) -> u64 {
    let mut hasher = FxHasher::default();
    let letters = word.bytes().filter(|it| !matches!(it, b'-' | b'_'));
    letters.for_each(|letter| hasher.write_u8(letter.to_ascii_lowercase()));
    hasher.finish()
}

impl Knowledge {
    pub fn new(program: &Program, level: Reflection, user: Arc<UserData>) -> Self {
        let mut known = Self {
            program: program.clone(),
            guesses: level == Reflection::Full,
            conditions: Conditions::new(program, &user.models),
            index: ClassIndex::new(program),
            providers: Providers::default(),
            wishes: Default::default(),
            named: Default::default(),
            is_named: Default::default(),
            mentioned: Default::default(),
            in_use: Default::default(),
            hinted: Default::default(),
            bound: Default::default(),
            live: Default::default(),
            read: Default::default(),
            texts: Default::default(),
            words: Default::default(),
            short_names: Default::default(),
            awaiting: Default::default(),
            likely: Default::default(),
            by_name: Default::default(),
            application_methods: Default::default(),
            elements: Default::default(),
            annotation_enums: Default::default(),
            logged: Default::default(),
            waiting: Default::default(),
            classes_named: Default::default(),
            subtypes: Default::default(),
        };
        known.take_hints(&user.hints, true);
        let is_short_name = |word: &&String| word.len() > 2 && word.starts_with(char::is_uppercase);
        known.short_names = user.hints.words.iter().filter(is_short_name).cloned().collect();
        known.name_by_short_names("");
        user.hints.logged.iter().for_each(|logged| known.take_logged(logged));
        known
    }

    pub fn learn(&mut self, news: &News) {
        let program = self.program.clone();
        let mut files = Vec::new();
        for class in news.methods.iter().map(|method| program.class_of(*method)) {
            if self.guesses && !class.id.is_synthetic() && self.live.insert(class.archive) {
                let names = program.class_path().resource_names(class.archive);
                files.extend(
                    names.filter(|it| is_worth_reading(it)).map(|it| (class.archive, it.into())),
                );
            }
        }
        news.instantiated.iter().chain(&news.shared).for_each(|ty| self.put_in_use(*ty));
        news.shared.iter().for_each(|ty| self.bind(*ty));
        for literal in &news.literals {
            match *literal {
                Literal::Class(ty) => self.mention(ty),
                Literal::String(text) => self.hear(text, &mut files),
                Literal::Token(..) => {}
            }
        }
        files.retain(|file| self.read.insert(file.clone()));
        let read = |(archive, name): &(ArchiveId, Box<str>)| {
            let text = text_of(&program.class_path().resource(*archive, name)?.ok()?)?;
            let is_application = program.class_path().archive(*archive).role() == Role::Application;
            Some(Hints::of_resource(&program, name, &text, is_application))
        };
        let found: Vec<_> = files.par_iter().filter_map(read).collect();
        found.iter().for_each(|hints| self.take_hints(hints, false));
        while !self.waiting.is_empty() {
            let waiting = std::mem::take(&mut self.waiting);
            let admitted: Vec<_> = waiting.into_par_iter().filter(|ty| self.admits(*ty)).collect();
            admitted.into_iter().for_each(|ty| self.admit(ty));
        }
    }

    /// A string in reachable code may be the name of a member, a class or a resource.
    fn hear(&mut self, symbol: Symbol, files: &mut Vec<(ArchiveId, Box<str>)>) {
        if !self.guesses || !self.texts.insert(symbol) {
            return;
        }
        let (program, class) = (self.program.clone(), self.class_named(symbol));
        let (class_path, text) = (program.class_path(), program.text(symbol));
        if let Some(ty) = class {
            self.name(ty);
            let providers = self.providers.of_own_jars(&program).get(&ty).cloned();
            providers.into_iter().flatten().for_each(|provider| self.name(provider));
        } else if text.contains(['.', '/']) {
            let name = text.trim_start_matches('/');
            let has_it = |it: &ArchiveId| {
                class_path.archive(*it).role() != Role::Jdk && class_path.has_resource(*it, name)
            };
            let homes = class_path.archive_ids().filter(|_| is_worth_reading(name)).filter(has_it);
            files.extend(homes.map(|archive| (archive, name.into())));
        } else {
            self.add_word(text);
            if text.starts_with(char::is_uppercase) {
                self.name_by_short_names(text);
            }
        }
    }

    /// Names each class whose simple name is a word of the user's, followed by `ending`.
    fn name_by_short_names(&mut self, ending: &str) {
        let names = self.short_names.iter().map(|word| format!("{word}{ending}"));
        let found: Vec<_> = names.flat_map(|name| self.index.with_simple_name(&name)).collect();
        found.into_iter().for_each(|ty| self.name(ty));
    }

    fn take_hints(&mut self, hints: &Hints, is_users: bool) {
        let program = self.program.clone();
        for word in &hints.words {
            match class_written(&program, word).filter(|_| is_users || word.contains('.')) {
                Some(ty) => {
                    self.hinted.extend(is_users.then_some(ty));
                    self.name(ty);
                }
                None => word.split('.').for_each(|part| self.add_word(part)),
            }
        }
        for record in &hints.records {
            let Some(class) = class_named(&program, &record.class).and_then(|ty| program.class(ty))
            else {
                continue;
            };
            // A jar's metadata covers all that it could ever do with the JDK.
            if !is_users && class.role == Role::Jdk {
                continue;
            }
            self.hinted.extend(is_users.then_some(class.id));
            self.name(class.id);
            for member in record
                .members(&program, class)
                .filter(|it| it.name(&program) != Symbol::CONSTRUCTOR)
            {
                self.add_likely(member);
            }
        }
    }

    fn take_logged(&mut self, logged: &Logged) {
        let program = self.program.clone();
        let class =
            |record: &Record| class_named(&program, &record.class).and_then(|ty| program.class(ty));
        let Some((caller, target)) = class(&logged.caller).zip(class(&logged.target)) else {
            return;
        };
        let mut observed: Vec<_> =
            logged.target.members(&program, target).map(Observed::Used).collect();
        if observed.is_empty() {
            observed.push(Observed::Loaded(target.id));
        }
        for member in logged.caller.members(&program, caller) {
            if let Member::Method(method) = member {
                self.logged.entry(method).or_default().extend(&observed);
            }
        }
    }

    fn name(&mut self, ty: TypeId) {
        if self.guesses && self.is_named.insert(ty) {
            self.waiting.push(ty);
        }
    }

    fn admits(&self, ty: TypeId) -> bool {
        let is_whole = |class: &Class| class.missing_supertypes().is_empty();
        self.program.class(ty).is_some_and(is_whole)
            && self.conditions.hold(&self.program, Declared::Class(ty))
    }

    fn admit(&mut self, ty: TypeId) {
        self.named.push(ty);
        self.mention(ty);
        // A framework that reads a class's annotations mostly reads those of its member classes.
        for member in self.member_classes(ty) {
            if self.is_annotated(Declared::Class(member)) {
                self.name(member);
            }
        }
    }

    fn is_annotated(&self, declared: Declared) -> bool {
        self.program
            .annotations(declared)
            .iter()
            .any(|it| self.conditions.is_telling(&self.program, it.ty))
    }

    fn mention(&mut self, ty: TypeId) {
        let program = self.program.clone();
        let Some(class) = program.class(ty).filter(|it| it.role != Role::Jdk) else { return };
        if self.mentioned.insert(ty) {
            self.put_in_use(ty);
            // No object is needed for these, so only a mention makes them likely.
            let is_static = |it: &Member| it.access(&program).contains(Access::STATIC);
            Member::all_of(&program, class).filter(is_static).for_each(|it| self.weigh(it, class));
        }
    }

    fn put_in_use(&mut self, ty: TypeId) {
        let program = self.program.clone();
        let Some(class) =
            program.class(ty).filter(|it| it.role != Role::Jdk && !self.in_use.contains(&ty))
        else {
            return;
        };
        for class in program.supertypes(class).filter_map(|ty| program.class(ty)) {
            if class.role == Role::Jdk || !self.in_use.insert(class.id) {
                continue;
            }
            self.note_annotations(&program.annotations(Declared::Class(class.id)));
            if class.role == Role::Application {
                self.name_beside(class.id, program.generic_types(Declared::Class(class.id)));
            }
            for member in Member::all_of(&program, class) {
                self.by_name.entry(member.name(&program)).or_default().push(member);
                if !member.access(&program).contains(Access::STATIC) && !class.id.is_synthetic() {
                    self.weigh(member, class);
                }
            }
        }
    }

    /// Decides whether reflection is likely to use a member whose name it does not show.
    fn weigh(&mut self, member: Member, class: &Class) {
        let program = self.program.clone();
        let (name, access) = (program.text(member.name(&program)), member.access(&program));
        let declared = match member {
            Member::Method(id) => Declared::Method(id),
            Member::Field(id) => Declared::Field(id),
        };
        let mut annotations = program.annotations(declared);
        if let Member::Method(id) = member {
            annotations.extend(program.parameter_annotations(id));
        }
        if access.contains(Access::SYNTHETIC)
            || !annotations.is_empty() && !self.conditions.hold(&program, declared)
        {
            return;
        }
        self.note_annotations(&annotations);
        let is_application = class.role == Role::Application;
        if annotations.iter().any(|it| self.conditions.is_telling(&program, it.ty)) {
            if is_application || matches!(member, Member::Field(_)) {
                self.name_types_of(member);
            }
            return self.add_likely(member);
        }
        let Member::Method(id) = member else {
            let is_data = is_application && !access.contains(Access::STATIC);
            return self.likely[Likely::Read as usize].extend(is_data.then_some(member));
        };
        self.application_methods.extend(is_application.then_some(id));
        if !access.contains(Access::PUBLIC) {
            return if is_application {
                self.await_word(name, member)
            };
        }
        let property = match program.signature(program.method(id).descriptor).parameters.len() {
            0 if class
                .superclass
                .is_some_and(|it| program.internal_name(it) == "java/lang/Record") =>
            {
                Some(name)
            }
            0 => name.strip_prefix("get").or(name.strip_prefix("is")),
            1 => name.strip_prefix("set").or(name.strip_prefix("add")),
            _ => None,
        };
        match property.filter(|it| !it.is_empty()) {
            Some(_) if is_application && !access.contains(Access::STATIC) => {
                self.add_likely(member)
            }
            Some(property) => {
                [property, name].into_iter().for_each(|word| self.await_word(word, member))
            }
            None if is_application => self.await_word(name, member),
            None => {}
        }
    }

    fn await_word(&mut self, word: &str, member: Member) {
        match self.words.contains(&key(word)) {
            true => self.add_likely(member),
            false => self.awaiting.entry(key(word)).or_default().push(member),
        }
    }

    fn add_word(&mut self, word: &str) {
        if self.words.insert(key(word)) {
            self.awaiting
                .remove(&key(word))
                .into_iter()
                .flatten()
                .for_each(|it| self.add_likely(it));
        }
    }

    fn add_likely(&mut self, member: Member) {
        let lists: &[_] = match member {
            Member::Method(_) => &[Likely::Called],
            Member::Field(_) => &[Likely::Read, Likely::Written],
        };
        lists.iter().for_each(|list| self.likely[*list as usize].push(member));
    }

    fn note_annotations(&mut self, annotations: &[Annotation]) {
        let program = self.program.clone();
        for annotation in annotations {
            if let Entry::Vacant(unseen) = self.elements.entry(annotation.ty) {
                unseen.insert(FxHashMap::default());
                self.put_in_use(annotation.ty);
                let methods = program.class(annotation.ty).into_iter().flat_map(Class::methods);
                let defaults: Vec<_> =
                    methods.flat_map(|it| program.default_elements(it)).collect();
                defaults.iter().for_each(|it| self.note_element(it, annotation.ty));
            }
            // What a compiler writes may stand on every class, with much text.
            let is_read = !self.conditions.is_compilers(annotation.ty);
            for (name, element) in annotation.elements.iter().filter(|_| is_read) {
                let values =
                    self.elements.entry(annotation.ty).or_default().entry(*name).or_default();
                values.push(element.clone());
                self.note_element(element, annotation.ty);
            }
        }
    }

    fn note_element(&mut self, element: &Element, annotation: TypeId) {
        match *element {
            Element::Enum(ty, _) => _ = self.annotation_enums.insert(ty),
            _ if !self.conditions.names_classes(annotation) => {}
            Element::Class(ty) => self.name(ty),
            Element::Text(text) => match self.class_named(text) {
                Some(ty) => self.name(ty),
                None => self.add_word(self.program.clone().text(text)),
            },
            Element::Annotation(ref inner) => self.note_annotations(std::slice::from_ref(inner)),
        }
    }

    /// An object that reflection makes may be filled in by reflection too, as JSON is bound.
    fn bind(&mut self, ty: TypeId) {
        let program = self.program.clone();
        let above = program.class(ty).into_iter().flat_map(|class| program.superclasses(class));
        for class in above.filter(|it| it.role == Role::Application && !it.id.is_synthetic()) {
            let is_new = self.bound.insert(class.id);
            for id in class.fields().filter(|id| is_new && !program.field(*id).is_static()) {
                self.likely[Likely::Written as usize].push(Member::Field(id));
                self.name_types_of(Member::Field(id));
            }
        }
    }

    fn name_types_of(&mut self, member: Member) {
        let program = self.program.clone();
        let types = match member {
            Member::Field(id) => {
                [vec![program.field(id).ty], program.generic_types(Declared::Field(id))]
            }
            Member::Method(id) => [
                program.parameter_types(id).skip(1).collect(),
                program.generic_types(Declared::Method(id)),
            ],
        };
        self.name_beside(member.class(&program), types.concat());
    }

    /// Names those of some types that are the application's, or are in the same jar as `user`.
    fn name_beside(&mut self, user: TypeId, types: Vec<TypeId>) {
        let home = self.program.class(user).map(|class| class.archive);
        for ty in types {
            let ty = self.program.innermost_type(ty);
            if self
                .program
                .class(ty)
                .is_some_and(|it| it.role == Role::Application || Some(it.archive) == home)
            {
                self.name(ty);
            }
        }
    }
}

/// What is known.
impl Knowledge {
    /// It grows whenever an answer about classes could change.
    pub fn version(&self) -> usize {
        self.named.len() + self.mentioned.len() + self.wishes.len()
    }

    pub fn class_named(&self, name: Symbol) -> Option<TypeId> {
        let find = || class_named(&self.program, self.program.text(name));
        *self.classes_named.entry(name).or_insert_with(find)
    }

    pub fn is_named(&self, ty: TypeId) -> bool {
        self.is_named.contains(&ty)
    }

    pub fn is_mentioned(&self, ty: TypeId) -> bool {
        self.mentioned.contains(&ty)
    }

    pub fn is_in_use(&self, ty: TypeId) -> bool {
        self.in_use.contains(&ty)
    }

    pub fn is_hinted(&self, ty: TypeId) -> bool {
        self.hinted.contains(&ty)
    }

    pub fn is_wished(&self, ty: TypeId) -> bool {
        self.is_hinted(ty)
            || self.wishes.iter().any(|it| self.program.subtype(ty, *it) == Subtype::Yes)
    }

    /// Whether a jar lists it as a provider of a service of the JDK, or a user names it.
    pub fn is_provider(&self, ty: TypeId) -> bool {
        let is_jdk = |ty: &TypeId| self.program.class(*ty).is_some_and(|it| it.role == Role::Jdk);
        let mut services = self.providers.of_own_jars(&self.program).iter();
        self.is_hinted(ty)
            || services.any(|(service, providers)| providers.contains(&ty) && is_jdk(service))
    }

    /// The classes that a cast may stand for, unless they are too many.
    pub fn subtypes(&self, cast: TypeId) -> Arc<[TypeId]> {
        let known = self.subtypes.get(&cast).map(|it| it.clone());
        known.unwrap_or_else(|| {
            let mut found = self.index.concrete_subtypes(cast);
            // Any part of a program may extend a type of the JDK, so it tells less.
            let is_jdk = self.program.class(cast).is_none_or(|it| it.role == Role::Jdk);
            if found.len() > if is_jdk { super::FEW } else { MOST_GUESSES } {
                found.clear();
            }
            self.subtypes.entry(cast).or_insert(found.into()).clone()
        })
    }

    pub fn member_classes(&self, ty: TypeId) -> Vec<TypeId> {
        let start = format!("{}$", self.program.internal_name(ty));
        let is_member = |name: &&str| {
            let simple = &name[start.len()..];
            simple.starts_with(char::is_alphabetic) && !simple.contains('$')
        };
        self.index
            .starting_with(&start)
            .filter(is_member)
            .map(|it| self.program.type_named(it))
            .collect()
    }

    /// Among the classes in use.
    pub fn members_named(&self, name: Symbol) -> &[Member] {
        self.by_name.get(&name).map_or(&[], Vec::as_slice)
    }

    pub fn application_methods(&self) -> &[MethodId] {
        &self.application_methods
    }

    /// It only grows at its end. A member may stand in it twice.
    pub fn likely(&self, list: Likely) -> &[Member] {
        &self.likely[list as usize]
    }

    pub fn annotation_types(&self) -> impl Iterator<Item = TypeId> {
        self.elements.keys().copied()
    }

    /// The values that one element has had so far. It only grows at its end.
    pub fn elements(&self, annotation: TypeId, name: Symbol) -> &[Element] {
        self.elements.get(&annotation).and_then(|it| it.get(&name)).map_or(&[], Vec::as_slice)
    }

    pub fn logged_at(&self, method: Option<MethodId>) -> &[Observed] {
        method.and_then(|it| self.logged.get(&it)).map_or(&[], Vec::as_slice)
    }
}
