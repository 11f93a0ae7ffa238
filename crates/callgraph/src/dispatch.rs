//! How an instance call finds its method.

use wala_ir::{Access, Descriptor, InvokeKind, MethodId, MethodRef, Program, Symbol, TypeId};

use crate::Callee;

/// All that decides an instance call's target, but for the receiver's type.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Dispatch {
    /// The type that the instruction names. Other receivers fail.
    pub bound: TypeId,
    pub selector: Selector,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Selector {
    /// A constructor, a `super` call, or a method that cannot be overridden.
    Fixed(MethodId),
    /// Whatever overrides this method.
    Virtual(MethodId),
    /// A method that some missing class is taken to declare.
    Unresolved(Symbol, Descriptor),
}

impl Selector {
    /// The method that runs on a receiver that is known to fit the call.
    #[inline]
    pub fn select(self, program: &Program, receiver: TypeId) -> Option<MethodId> {
        match self {
            Selector::Fixed(method) => Some(method),
            Selector::Virtual(method) => program.select_method(receiver, method),
            Selector::Unresolved(name, descriptor) => {
                program.select_by_name(receiver, name, descriptor)
            }
        }
    }

    pub(crate) fn name(self, program: &Program) -> (Symbol, Descriptor) {
        match self {
            Selector::Fixed(method) | Selector::Virtual(method) => {
                (program.method(method).name, program.method(method).descriptor)
            }
            Selector::Unresolved(name, descriptor) => (name, descriptor),
        }
    }
}

impl Callee {
    /// Links a call in the code of class `caller`, or fails as the JVM would.
    pub(crate) fn link(
        program: &Program,
        caller: TypeId,
        kind: InvokeKind,
        method: MethodRef,
    ) -> Option<Self> {
        let resolved = match kind {
            InvokeKind::Special => program.select_special(caller, method)?,
            _ => program.resolve_method(method)?,
        };
        let found = program.method(resolved);
        if found.is_static() || kind == InvokeKind::Static {
            return (found.is_static() && kind == InvokeKind::Static)
                .then_some(Callee::Static(resolved));
        }
        let is_final = |class| class_is_final(program, class) && !found.is_abstract();
        let is_fixed = kind == InvokeKind::Special
            || found.access.intersects(Access::PRIVATE | Access::FINAL)
            || is_final(method.class);
        let selector =
            if is_fixed { Selector::Fixed(resolved) } else { Selector::Virtual(resolved) };
        Some(Callee::Instance(Dispatch { bound: method.class, selector }))
    }

    /// The method that the call resolved to, which an override may stand in for.
    pub(crate) fn resolved(self) -> Option<MethodId> {
        match self {
            Callee::Static(method) => Some(method),
            Callee::Instance(Dispatch { selector, .. }) => match selector {
                Selector::Fixed(method) | Selector::Virtual(method) => Some(method),
                Selector::Unresolved(..) => None,
            },
        }
    }
}

/// Array types count: all of them have `Object`'s methods and no others.
fn class_is_final(program: &Program, ty: TypeId) -> bool {
    program.class(ty).is_none_or(|class| class.access.contains(Access::FINAL))
}
