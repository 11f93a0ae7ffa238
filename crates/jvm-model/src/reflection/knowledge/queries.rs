//! What is known so far.

use std::sync::Arc;

use wala_ir::{Element, MethodId, Role, Subtype, Symbol, TypeId};

use super::{Knowledge, Likely, Observed};
use crate::reflection::members::Member;
use crate::reflection::names::class_named;
use crate::reflection::{FEW, MOST_GUESSES};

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
        // SAX names its service after a property, `org.xml.sax.driver`, and not after a class.
        let is_property = |name: &str| {
            name.rsplit('/').next().is_some_and(|it| it.starts_with(char::is_lowercase))
        };
        let is_jdk = |ty: &TypeId| match self.program.class(*ty) {
            Some(class) => class.role == Role::Jdk,
            None => is_property(self.program.internal_name(*ty)),
        };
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
            if found.len() > if is_jdk { FEW } else { MOST_GUESSES } {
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
