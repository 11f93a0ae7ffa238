//! Connects a class to its supertypes (JVMS 5.3.5), and lays out its objects' reference fields.
//!
//! A missing supertype does not stop a class from loading; a cycle does, as on the JVM, and so does
//! a class in the place of an interface, or the reverse.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use wala_classpath::{Limit, Role};

use crate::class::Source;
use crate::interface_set::InterfaceSet;
use crate::{Class, FieldId, Program, TypeId};

/// Why the JVM would refuse a class whose file is in order.
#[derive(Clone, Copy)]
pub(crate) enum Unlinkable {
    Circular,
    /// This supertype, or one further up, is an interface where a class must be, or the reverse.
    WrongKind(TypeId),
    /// The JVM might not, but it or a supertype is past the limit.
    TooDeep,
}

/// What a class inherits.
pub(crate) struct Ancestry {
    /// The superclass, or `Object` in place of a missing one.
    pub parent: Option<TypeId>,
    pub depth: u32,
    /// The longest way up to `Object`, through interfaces too.
    height: u32,
    /// An ancestor far up the chain, chosen so that any ancestor is a logarithmic number of
    /// steps away (Myers, "An applicative random-access stack").
    pub jump: TypeId,
    /// Every superinterface, missing ones included.
    pub interfaces: Arc<InterfaceSet>,
    /// Every supertype that is missing, sorted.
    pub missing: Arc<[TypeId]>,
    pub has_missing_superclass: bool,
    pub inherited_references: u32,
}

impl Class {
    #[inline]
    pub(crate) fn ancestry(&self) -> &Ancestry {
        self.ancestry
            .get()
            .and_then(|linked| linked.as_ref().ok())
            .expect("only linked classes are handed out")
    }

    fn declared_supertypes(&self) -> impl Iterator<Item = TypeId> {
        // `Object` comes last for every class, since it stands in for a missing superclass.
        let root = (self.id != TypeId::OBJECT).then_some(TypeId::OBJECT);
        self.superclass.into_iter().chain(self.interfaces.iter().copied()).chain(root)
    }

    /// Every interface that it implements or extends, missing ones included, in no order.
    pub fn all_interfaces(&self) -> &[TypeId] {
        self.ancestry().interfaces.sorted()
    }

    /// Its supertypes that cannot be loaded, in no order.
    pub fn missing_supertypes(&self) -> &[TypeId] {
        &self.ancestry().missing
    }

    /// How many fields of one of its objects hold references, inherited ones included.
    pub fn reference_slots(&self) -> u32 {
        self.ancestry().inherited_references.saturating_add(self.reference_fields)
    }
}

impl Program {
    /// The class of this name, loaded on first use. [`Program::load_error`] explains a `None`.
    #[inline]
    pub fn class(&self, ty: TypeId) -> Option<&Class> {
        let class = self.declaration(ty).ok()?;
        if class.ancestry.get().is_none() {
            self.link(class);
        }
        class.ancestry.get()?.is_ok().then_some(class)
    }

    /// Where a reference field lies among the [`Class::reference_slots`] of every subclass.
    pub fn reference_slot(&self, field: FieldId) -> u32 {
        let field = self.field(field);
        let class = self.class(field.class).expect("only loaded classes hand out their fields");
        class.ancestry().inherited_references.saturating_add(field.references_before)
    }

    /// Links supertypes first, depth first. Threads may link one class at once: they agree.
    #[cold]
    fn link(&self, class: &Class) {
        let mut path = vec![(class, class.declared_supertypes())];
        let mut on_path = FxHashSet::from_iter([class.id]);
        while let Some((class, supertypes)) = path.last_mut() {
            let Some(next) = supertypes.next() else {
                class
                    .ancestry
                    .get_or_init(|| self.check_supertypes(class).map(|it| self.inherit(class, it)));
                on_path.remove(&class.id);
                path.pop();
                continue;
            };
            let Ok(supertype) = self.declaration(next) else { continue };
            match supertype.ancestry.get() {
                Some(Ok(_) | Err(Unlinkable::WrongKind(_) | Unlinkable::TooDeep)) => {}
                None if on_path.insert(next) => {
                    path.push((supertype, supertype.declared_supertypes()));
                }
                _ => {
                    for (class, _) in path.drain(..) {
                        class.ancestry.get_or_init(|| Err(Unlinkable::Circular));
                    }
                }
            }
        }
    }

    /// Every supertype that loads has been linked, or has failed to link. Gives the class's height.
    fn check_supertypes(&self, class: &Class) -> Result<u32, Unlinkable> {
        let (interfaces, mut height) = (1..=class.interfaces.len(), 0);
        for (position, ty) in class.declared_supertypes().enumerate() {
            let Ok(supertype) = self.declaration(ty) else { continue };
            if let Some(Err(reason)) = supertype.ancestry.get() {
                return Err(*reason);
            }
            if supertype.is_interface() != interfaces.contains(&position) {
                return Err(Unlinkable::WrongKind(ty));
            }
            height = height.max(supertype.ancestry().height + 1);
        }
        let is_trusted =
            class.role == Role::Jdk || matches!(class.source, Source::Synthetic { .. });
        let limit = self.class_path().limits().get(Limit::HierarchyDepth);
        if is_trusted || u64::from(height) <= limit { Ok(height) } else { Err(Unlinkable::TooDeep) }
    }

    fn inherit(&self, class: &Class, height: u32) -> Ancestry {
        let linked = |ty| self.declaration(ty).ok();
        let declared_parent = class.superclass.and_then(linked);
        let parent = declared_parent.or(class.superclass.and_then(|_| linked(TypeId::OBJECT)));
        let inherited = parent.map(Class::ancestry);

        let missing_parent = class.superclass.filter(|_| declared_parent.is_none());
        let mut missing = Vec::from_iter(missing_parent);
        let mut interfaces = SmallVec::<[_; 4]>::from_iter(inherited.map(|it| &it.interfaces));
        for &interface in &class.interfaces {
            match linked(interface).map(Class::ancestry) {
                Some(ancestry) => {
                    interfaces.push(&ancestry.interfaces);
                    missing.extend(ancestry.missing.iter());
                }
                None => missing.push(interface),
            }
        }
        let above = |ancestry: &Ancestry| linked(ancestry.jump).map(Class::ancestry);
        let jump = parent.map_or(class.id, |parent| {
            let first = above(parent.ancestry());
            match first.zip(first.and_then(above)) {
                Some((first, second))
                    if parent.ancestry().depth - first.depth == first.depth - second.depth =>
                {
                    first.jump
                }
                _ => parent.id,
            }
        });
        Ancestry {
            parent: parent.map(|parent| parent.id),
            depth: inherited.map_or(0, |inherited| inherited.depth + 1),
            height,
            jump,
            interfaces: InterfaceSet::new(&class.interfaces, &interfaces),
            missing: merged(inherited.map(|inherited| &inherited.missing), missing),
            has_missing_superclass: missing_parent.is_some()
                || inherited.is_some_and(|inherited| inherited.has_missing_superclass),
            inherited_references: parent.map_or(0, Class::reference_slots),
        }
    }
}

/// The sorted union, which is the parent's own list when the class adds nothing.
fn merged(inherited: Option<&Arc<[TypeId]>>, mut added: Vec<TypeId>) -> Arc<[TypeId]> {
    if let Some(inherited) = inherited {
        if added.iter().all(|ty| inherited.binary_search(ty).is_ok()) {
            return inherited.clone();
        }
        added.extend(inherited.iter());
    }
    added.sort();
    added.dedup();
    added.into()
}
