//! What a points-to analysis keeps apart: a [`ContextPolicy`] decides it for methods, and a
//! [`HeapAbstraction`] for objects. The built-in algorithms are written with the same two traits.
//!
//! Every answer must follow from the arguments alone, since they are asked on many threads, in any
//! order and more than once. No answer makes the result unsound.

mod built_in;
pub(crate) mod context;
pub(crate) mod handles;

pub use built_in::{ByClass, BySite, Either, Insensitive, Limited};
pub use context::{Context, Element};
pub use handles::{Allocation, CallSite};
pub use wala_code::{Method, Type};

/// What a method's context is chosen from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Basis {
    /// It has one context: [`ContextPolicy::only_context`].
    Nothing,
    /// The call instruction alone: [`ContextPolicy::at_call`] is given the empty context.
    Call,
    /// The call instruction and the caller's context, through [`ContextPolicy::at_call`].
    Caller,
    /// The object that it is called on, through [`ContextPolicy::on_receiver`]. For a static
    /// method this means [`Basis::Caller`].
    Receiver,
}

/// Chooses the contexts in which a method is analysed apart, and those that its objects carry.
///
/// There must be finitely many, or the analysis runs until a budget ends it. Class initialisers,
/// and objects that are grouped by class, always have the empty context.
#[allow(unused_variables)]
pub trait ContextPolicy: Send + Sync {
    /// What the contexts of this method are chosen from.
    fn basis(&self, callee: Method<'_>) -> Basis;

    /// The context of a method that has [`Basis::Nothing`], which by default is empty. Its objects
    /// and its callees may take theirs from it.
    fn only_context(&self, callee: Method<'_>) -> Context {
        Context::default()
    }

    /// The callee's context at a call. By default it keeps the caller's.
    fn at_call(&self, call: CallSite<'_>, caller: &Context, callee: Method<'_>) -> Context {
        caller.clone()
    }

    /// The callee's context on a receiver that carries `context`. By default it keeps that.
    fn on_receiver(
        &self,
        receiver: Allocation<'_>,
        context: &Context,
        callee: Method<'_>,
    ) -> Context {
        context.clone()
    }

    /// How many elements of its maker's context an object carries. By default, none.
    fn heap_depth(&self, object: Allocation<'_>) -> usize {
        0
    }

    /// The context that an object carries, if its heap depth is not zero.
    fn of_object(&self, object: Allocation<'_>, maker: &Context) -> Context {
        maker.cut(self.heap_depth(object))
    }

    /// Whether any instance method has [`Basis::Caller`]. Answering `false` saves much time, and
    /// one that has it all the same is then taken to have [`Basis::Call`].
    fn bases_instance_methods_on_callers(&self) -> bool {
        true
    }

    /// This policy for the methods that `applies` picks, and `other` for the rest. An object
    /// follows the policy of the method that makes it.
    fn only_in<F, P>(self, applies: F, other: P) -> Either<F, Self, P>
    where
        Self: Sized,
        F: Fn(Method<'_>) -> bool + Send + Sync,
        P: ContextPolicy,
    {
        Either { applies, chosen: self, other }
    }
}

/// Which real objects one abstract object stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Grouping {
    /// Those that one instruction makes in one context.
    Site,
    /// All of the class that are grouped so, wherever they are made.
    Class,
}

/// Groups the objects that a program makes. A function of an [`Allocation`] is one.
///
/// If it groups a plain `Throwable` by class, exceptions also travel without contexts: a call
/// throws whatever any of its targets throws in any context.
pub trait HeapAbstraction: Send + Sync {
    /// How the objects of one instruction are grouped.
    fn grouping(&self, object: Allocation<'_>) -> Grouping;
}

impl<F: Fn(Allocation<'_>) -> Grouping + Send + Sync> HeapAbstraction for F {
    fn grouping(&self, object: Allocation<'_>) -> Grouping {
        self(object)
    }
}

/// Passes every question on to the policy behind a pointer.
macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<P: ContextPolicy + ?Sized> ContextPolicy for $pointer {
            fn basis(&self, callee: Method<'_>) -> Basis {
                (**self).basis(callee)
            }
            fn only_context(&self, callee: Method<'_>) -> Context {
                (**self).only_context(callee)
            }
            fn at_call(&self, call: CallSite<'_>, caller: &Context, callee: Method<'_>) -> Context {
                (**self).at_call(call, caller, callee)
            }
            fn on_receiver(&self, it: Allocation<'_>, its: &Context, callee: Method<'_>) -> Context {
                (**self).on_receiver(it, its, callee)
            }
            fn heap_depth(&self, object: Allocation<'_>) -> usize {
                (**self).heap_depth(object)
            }
            fn of_object(&self, object: Allocation<'_>, maker: &Context) -> Context {
                (**self).of_object(object, maker)
            }
            fn bases_instance_methods_on_callers(&self) -> bool {
                (**self).bases_instance_methods_on_callers()
            }
        }
    )*};
}

forward!(&P, Box<P>, std::sync::Arc<P>);
