//! The built-in policies. Those with contexts are as Smaragdakis, Bravenboer and Lhoták define them
//! in "Pick Your Contexts Well" (POPL 2011).

use super::{
    Allocation, Basis, CallSite, Context, ContextPolicy, Grouping, HeapAbstraction, Method,
};

/// One abstract object for each allocation site.
#[derive(Debug, Clone, Copy, Default)]
pub struct BySite;

impl HeapAbstraction for BySite {
    fn grouping(&self, _: Allocation<'_>) -> Grouping {
        Grouping::Site
    }
}

/// One abstract object for each class, as `0cfa` has.
#[derive(Debug, Clone, Copy, Default)]
pub struct ByClass;

impl HeapAbstraction for ByClass {
    fn grouping(&self, _: Allocation<'_>) -> Grouping {
        Grouping::Class
    }
}

/// No contexts.
#[derive(Debug, Clone, Copy, Default)]
pub struct Insensitive;

impl ContextPolicy for Insensitive {
    fn basis(&self, _: Method<'_>) -> Basis {
        Basis::Nothing
    }

    fn bases_instance_methods_on_callers(&self) -> bool {
        false
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Flavour {
    CallSites,
    Objects,
    Types,
}

/// Contexts of the last K elements of one kind. Objects carry K − 1 of them, unless told otherwise.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub struct Limited {
    flavour: Flavour,
    depth: usize,
    heap_depth: usize,
}

impl Limited {
    /// `Kcfa`: the calls that led to a method.
    pub fn call_sites(depth: usize) -> Self {
        Self::new(Flavour::CallSites, depth)
    }

    /// `Kobj`: the receiver's allocation site, then that of the object that made it, and so on.
    /// A static method keeps its caller's context.
    pub fn objects(depth: usize) -> Self {
        Self::new(Flavour::Objects, depth)
    }

    /// `Ktype`: as `Kobj`, with each site replaced by the class whose code it is in.
    pub fn types(depth: usize) -> Self {
        Self::new(Flavour::Types, depth)
    }

    /// Sets how many elements objects carry.
    pub fn with_heap_depth(self, heap_depth: usize) -> Self {
        Self { heap_depth: heap_depth.min(self.depth), ..self }
    }

    fn new(flavour: Flavour, depth: usize) -> Self {
        Self { flavour, depth, heap_depth: depth.saturating_sub(1) }
    }
}

impl ContextPolicy for Limited {
    fn basis(&self, _: Method<'_>) -> Basis {
        match (self.flavour, self.depth) {
            (_, 0) => Basis::Nothing,
            (Flavour::CallSites, 1) => Basis::Call,
            (Flavour::CallSites, _) => Basis::Caller,
            (Flavour::Objects | Flavour::Types, _) => Basis::Receiver,
        }
    }

    fn at_call(&self, call: CallSite<'_>, caller: &Context, _: Method<'_>) -> Context {
        match self.flavour {
            Flavour::CallSites => caller.after(call, self.depth),
            Flavour::Objects | Flavour::Types => caller.cut(self.depth),
        }
    }

    fn on_receiver(&self, receiver: Allocation<'_>, context: &Context, _: Method<'_>) -> Context {
        match self.flavour {
            Flavour::Types => {
                let class = receiver.maker().map_or(receiver.ty(), |maker| maker.class().ty());
                context.after(class, self.depth)
            }
            _ => context.after(receiver, self.depth),
        }
    }

    fn heap_depth(&self, _: Allocation<'_>) -> usize {
        self.heap_depth
    }

    fn bases_instance_methods_on_callers(&self) -> bool {
        self.flavour == Flavour::CallSites && self.depth > 1
    }
}

/// One policy for some methods and another for the rest: see [`ContextPolicy::only_in`].
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Either<F, A, B> {
    pub(super) applies: F,
    pub(super) chosen: A,
    pub(super) other: B,
}

impl<F: Fn(Method<'_>) -> bool, A: ContextPolicy, B: ContextPolicy> Either<F, A, B> {
    fn pick(&self, method: Option<Method<'_>>) -> &dyn ContextPolicy {
        if method.is_some_and(&self.applies) { &self.chosen } else { &self.other }
    }
}

impl<F, A, B> ContextPolicy for Either<F, A, B>
where
    F: Fn(Method<'_>) -> bool + Send + Sync,
    A: ContextPolicy,
    B: ContextPolicy,
{
    fn basis(&self, callee: Method<'_>) -> Basis {
        self.pick(Some(callee)).basis(callee)
    }

    fn only_context(&self, callee: Method<'_>) -> Context {
        self.pick(Some(callee)).only_context(callee)
    }

    fn at_call(&self, call: CallSite<'_>, caller: &Context, callee: Method<'_>) -> Context {
        self.pick(Some(callee)).at_call(call, caller, callee)
    }

    fn on_receiver(&self, it: Allocation<'_>, context: &Context, callee: Method<'_>) -> Context {
        self.pick(Some(callee)).on_receiver(it, context, callee)
    }

    fn heap_depth(&self, object: Allocation<'_>) -> usize {
        self.pick(object.maker()).heap_depth(object)
    }

    fn of_object(&self, object: Allocation<'_>, maker: &Context) -> Context {
        self.pick(object.maker()).of_object(object, maker)
    }

    fn bases_instance_methods_on_callers(&self) -> bool {
        self.chosen.bases_instance_methods_on_callers()
            || self.other.bases_instance_methods_on_callers()
    }
}
