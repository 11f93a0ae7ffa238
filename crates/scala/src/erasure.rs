//! Whether a type of the source erases to one of a descriptor (Scala Language Specification, 3.7).
//!
//! The compilers differ on compounds, arrays and value classes, so there the answer is "perhaps".

use wala_ir::{Access, TypeId};

use crate::reduction::{Head, Holder, Reducer, Scoped, Steps};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    No,
    /// Its values are held as they are.
    Exact,
    /// The type may erase so, and its values may be held in another form.
    Perhaps,
}

impl<'s> Reducer<'s> {
    /// `erased` is `None` for `void`.
    pub fn fit(&mut self, ty: Scoped<'s>, erased: Option<TypeId>) -> Fit {
        self.step(|this| this.known_fit(ty, erased)).unwrap_or(Fit::Perhaps)
    }

    fn known_fit(&mut self, ty: Scoped<'s>, erased: Option<TypeId>) -> Option<Fit> {
        let program = self.signatures.program;
        let is = |name| erased.is_some_and(|it| program.internal_name(it) == name);
        let exact = |fits| if fits { Fit::Exact } else { Fit::No };
        let perhaps = |fits| if fits { Fit::Perhaps } else { Fit::No };
        let is_reference = erased.is_some_and(TypeId::is_reference);
        Some(match self.head(ty)? {
            Head::Class(class, _) if erased == Some(class) => Fit::Exact,
            Head::Class(class, _) => perhaps(self.is_value_class(class)),
            Head::Top | Head::AnyVal => exact(erased == Some(TypeId::OBJECT)),
            Head::Bottom(class) => exact(is(class)),
            Head::Unit => exact(erased.is_none() || is("scala/runtime/BoxedUnit")),
            Head::Primitive(primitive) => exact(erased == Some(TypeId::primitive(primitive))),
            Head::Array(element) => match erased.and_then(|it| program.element_type(it)) {
                Some(erased) => perhaps(self.fit(element?, Some(erased)) != Fit::No),
                // An array that may hold primitives or references is an `Object`.
                None => perhaps(
                    erased == Some(TypeId::OBJECT)
                        && !matches!(self.head(element?)?, Head::Primitive(_) | Head::Unit),
                ),
            },
            Head::Tuple => perhaps(is_reference),
            Head::Union(_) => Fit::Perhaps,
            Head::Unchecked(inner) => self.fit(inner, erased),
            Head::Intersection(parts) => parts.iter().map(|&it| self.fit(it, erased)).max()?,
            Head::Abstract(declared, holder) => {
                let fit = self.fit(Scoped::of(declared, holder), erased);
                // Seen from another class, the bound may be narrower than as it is declared.
                let is_own = declared.owner() == ty.class && holder == ty.holder;
                if fit == Fit::No && !is_own { perhaps(is_reference) } else { fit }
            }
        })
    }

    fn is_value_class(&mut self, class: TypeId) -> bool {
        let program = self.signatures.program;
        let Some(loaded) = program.class(class) else { return true };
        if !loaded.access.contains(Access::FINAL) || loaded.superclass != Some(TypeId::OBJECT) {
            return false;
        }
        let Some(declared) = self.signatures.declaration(class) else {
            return crate::is_scala(program, loaded);
        };
        let first = declared.template().and_then(|it| declared.signature.list(it.parents).first());
        let head = first.and_then(|&it| self.head(Scoped::inside(declared, it, Holder::Unknown)));
        matches!(head, Some(Head::AnyVal))
    }
}
