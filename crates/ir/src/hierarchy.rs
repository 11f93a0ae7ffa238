//! Subtyping, by the rules of `checkcast` (JVMS 6.5), over a hierarchy that may have holes.

use wala_bytecode::Access;

use crate::{Class, Program, Shape, TypeId};

/// The answer to a subtype test.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subtype {
    Yes,
    No,
    /// It depends on a missing class.
    Maybe,
}

impl Subtype {
    pub fn is_possible(self) -> bool {
        self != Subtype::No
    }

    fn from(yes: bool) -> Self {
        if yes { Subtype::Yes } else { Subtype::No }
    }
}

impl Program {
    /// Whether an object of type `sub` is an instance of `sup`.
    pub fn subtype(&self, mut sub: TypeId, mut sup: TypeId) -> Subtype {
        loop {
            if sub == sup || sup == TypeId::OBJECT && sub.is_reference() {
                return Subtype::Yes;
            }
            return match (self.shape(sub), self.shape(sup)) {
                (Shape::Class, Shape::Class) => self.class_subtype(sub, sup),
                (Shape::Array(_), Shape::Class) => {
                    Subtype::from(matches!(sup, TypeId::CLONEABLE | TypeId::SERIALIZABLE))
                }
                (_, Shape::Array(_))
                    if sub == TypeId::UNKNOWN_ARRAY && sup != TypeId::OBJECT_ARRAY =>
                {
                    Subtype::Maybe
                }
                (Shape::Array(sub_element), Shape::Array(sup_element)) => {
                    (sub, sup) = (sub_element, sup_element);
                    continue;
                }
                _ => Subtype::No,
            };
        }
    }

    fn class_subtype(&self, sub: TypeId, sup: TypeId) -> Subtype {
        let target = self.class(sup);
        let can_be_extended = target.is_none_or(|target| !target.access.contains(Access::FINAL));
        let Some(class) = self.class(sub) else {
            return if can_be_extended { Subtype::Maybe } else { Subtype::No };
        };
        let ancestry = class.ancestry();
        let (proved, hole_could_hide_it) = match target {
            None => (ancestry.missing.binary_search(&sup).is_ok(), !ancestry.missing.is_empty()),
            Some(target) if target.is_interface() => {
                (class.all_interfaces().binary_search(&sup).is_ok(), !ancestry.missing.is_empty())
            }
            Some(target) => (
                self.extends(class, target),
                can_be_extended && ancestry.has_missing_superclass && !self.extends(target, class),
            ),
        };
        if !proved && hole_could_hide_it { Subtype::Maybe } else { Subtype::from(proved) }
    }

    /// Whether `ancestor` is `class` or is known to be one of its superclasses.
    #[inline]
    pub fn extends<'p>(&'p self, mut class: &'p Class, ancestor: &Class) -> bool {
        let depth = ancestor.ancestry().depth;
        while class.ancestry().depth > depth {
            let far = self.class(class.ancestry().jump).filter(|far| far.ancestry().depth >= depth);
            match far.or_else(|| self.parent(class)) {
                Some(next) => class = next,
                None => return false,
            }
        }
        class.id == ancestor.id
    }

    /// The superclass, or `Object` in place of a missing one.
    #[inline]
    pub fn parent(&self, class: &Class) -> Option<&Class> {
        self.class(class.ancestry().parent?)
    }

    /// The class, then its superclasses up to `Object`.
    pub fn superclasses<'p>(&'p self, class: &'p Class) -> impl Iterator<Item = &'p Class> {
        std::iter::successors(Some(class), |class| self.parent(class))
    }

    /// Every type that a class is known to be, each once: itself too, and missing ones.
    pub fn supertypes<'p>(&'p self, class: &'p Class) -> impl Iterator<Item = TypeId> {
        let interfaces = class.all_interfaces();
        let missing = class.missing_supertypes().iter();
        let others = missing.filter(|ty| interfaces.binary_search(ty).is_err()).chain(interfaces);
        self.superclasses(class).map(|class| class.id).chain(others.copied())
    }

    /// The class whose methods an object of this type has: `Object` for an array.
    #[inline]
    pub fn class_with_methods(&self, ty: TypeId) -> Option<&Class> {
        self.class(if self.element_type(ty).is_some() { TypeId::OBJECT } else { ty })
    }

    /// The nearest type that both reference types are known to be, or `None` if a missing class
    /// hides it. As in the JVM's verifier, unrelated interfaces meet at `Object`.
    pub fn common_supertype(&self, a: TypeId, b: TypeId) -> Option<TypeId> {
        match (self.subtype(a, b), self.subtype(b, a)) {
            (Subtype::Yes, _) => return Some(b),
            (_, Subtype::Yes) => return Some(a),
            _ => {}
        }
        match (self.shape(a), self.shape(b)) {
            (Shape::Array(a), Shape::Array(b)) if a.is_reference() && b.is_reference() => {
                Some(self.array_of(self.common_supertype(a, b)?))
            }
            (Shape::Class, Shape::Class) => {
                let (a, b) = (self.class(a)?, self.class(b)?);
                let common = self.superclasses(a).find(|above| self.extends(b, above))?.id;
                let has_hole = |class: &Class| class.ancestry().has_missing_superclass;
                (common != TypeId::OBJECT || !has_hole(a) && !has_hole(b)).then_some(common)
            }
            _ => Some(TypeId::OBJECT),
        }
    }
}
