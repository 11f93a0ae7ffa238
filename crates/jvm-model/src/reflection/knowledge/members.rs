//! Which members reflection is likely to use, and the classes that they and their annotations name.

use std::collections::hash_map::Entry;
use std::hash::Hasher;

use rustc_hash::{FxHashMap, FxHasher};
use wala_ir::{Access, Annotation, Class, Declared, Element, Role, TypeId};

use super::{Knowledge, Likely};
use crate::reflection::members::Member;

/// The same for `max-size`, `max_size`, `maxSize` and `MaxSize`.
fn key(word: &str) -> u64 {
    let mut hasher = FxHasher::default();
    let letters = word.bytes().filter(|it| !matches!(it, b'-' | b'_'));
    letters.for_each(|letter| hasher.write_u8(letter.to_ascii_lowercase()));
    hasher.finish()
}

impl Knowledge {
    /// Decides whether reflection is likely to use a member whose name it does not show.
    pub(super) fn weigh(&mut self, member: Member, class: &Class) {
        let program = self.program.clone();
        let (name, access) = (program.text(member.name(&program)), member.access(&program));
        let declared = match member {
            Member::Method(id) => Declared::Method(id),
            Member::Field(id) => Declared::Field(id),
        };
        let mut annotations = program.annotations(declared);
        if let Member::Method(id) = member {
            annotations.extend(program.parameter_annotations(id).into_iter().flatten());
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

    pub(super) fn add_word(&mut self, word: &str) {
        if self.words.insert(key(word)) {
            self.awaiting
                .remove(&key(word))
                .into_iter()
                .flatten()
                .for_each(|it| self.add_likely(it));
        }
    }

    pub(super) fn add_likely(&mut self, member: Member) {
        let lists: &[_] = match member {
            Member::Method(_) => &[Likely::Called],
            Member::Field(_) => &[Likely::Read, Likely::Written],
        };
        lists.iter().for_each(|list| self.likely[*list as usize].push(member));
    }

    pub(super) fn note_annotations(&mut self, annotations: &[Annotation]) {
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
    pub(super) fn bind(&mut self, ty: TypeId) {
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
    pub(super) fn name_beside(&mut self, user: TypeId, types: Vec<TypeId>) {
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
