//! What the reachable part of a program says about itself, from which reflection is guessed.
//!
//! A class is *named* once a string, a resource, an annotation or a user's file has its name. It is
//! *mentioned* if it is named or has a class literal, and *in use* if it is mentioned or has objects.
//! A jar that no reachable code leads to adds nothing. All of it only grows, in any order alike.

mod members;
mod queries;
mod sources;

use std::sync::Arc;

use dashmap::DashMap;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use wala_callgraph::{Literal, News};
use wala_ir::{
    Access, ArchiveId, Class, Declared, Element, MethodId, Program, Role, Symbol, TypeId,
};

use super::ClassIndex;
use super::members::Member;
use super::services::Providers;
use crate::frameworks::Conditions;
use crate::hints::{Hints, is_worth_reading};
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
    /// Each word's key, which ignores case, `-` and `_`.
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
            let bytes = program.class_path().resource(*archive, name)?.ok()?;
            let is_application = program.class_path().archive(*archive).role() == Role::Application;
            Some(Hints::of_resource(&program, name, &bytes, is_application))
        };
        let found: Vec<_> = files.par_iter().filter_map(read).collect();
        found.iter().for_each(|hints| self.take_hints(hints, false));
        while !self.waiting.is_empty() {
            let waiting = std::mem::take(&mut self.waiting);
            let admitted: Vec<_> = waiting.into_par_iter().filter(|ty| self.admits(*ty)).collect();
            admitted.into_iter().for_each(|ty| self.admit(ty));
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
}
