//! The built-in context policies, as Smaragdakis, Bravenboer and Lhoták define them in "Pick Your
//! Contexts Well" (POPL 2011).

use wala_ir::{MethodId, Program};

use crate::{Basis, Context, ContextPolicy, Element, Object, Origin};

/// One context for everything.
pub(crate) struct Insensitive;

impl ContextPolicy for Insensitive {
    fn basis(&self, _: &Program, _: MethodId) -> Basis {
        Basis::Nothing
    }
}

/// What a context's elements are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    /// The calls that led here.
    CallSite,
    /// The receiver's allocation site, then that of the object that made it, and so on.
    Object,
    /// The same, with each site replaced by the class whose code it is in.
    Type,
}

/// Contexts of the last `depth` elements, of which objects keep `heap_depth`. Under `Object` and
/// `Type`, a static method has its caller's context.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limited {
    pub flavour: Flavour,
    pub depth: usize,
    pub heap_depth: usize,
}

impl ContextPolicy for Limited {
    fn basis(&self, _: &Program, _: MethodId) -> Basis {
        if self.flavour == Flavour::CallSite { Basis::Call } else { Basis::Receiver }
    }

    fn at_call(&self, call: Element, context: &Context, _: MethodId) -> Context {
        match self.flavour {
            Flavour::CallSite => context.after(call, self.depth),
            Flavour::Object | Flavour::Type => context.clone(),
        }
    }

    fn on_receiver(
        &self,
        program: &Program,
        receiver: Object,
        context: &Context,
        _: MethodId,
    ) -> Context {
        let element = match (self.flavour, receiver.origin) {
            (Flavour::Type, Origin::Site { method: Some(maker), .. }) => {
                Element::Class(program.method(maker).class)
            }
            (Flavour::Type, _) => Element::Class(receiver.ty),
            _ => Element::Object(receiver),
        };
        context.after(element, self.depth)
    }

    fn of_object(&self, _: Object, context: &Context) -> Context {
        context.cut(self.heap_depth)
    }
}
