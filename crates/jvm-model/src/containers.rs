//! The contexts of `0-1-container-cfa`, which keep one collection's content apart from another's
//! and spend nothing elsewhere. They follow WALA's `ZeroOneContainerCFA`.

use wala_ir::{Program, Subtype, TypeId};
use wala_pointsto::Handle;
use wala_pointsto::policy::{Allocation, Basis, CallSite, Context, ContextPolicy, Method};

use crate::method_table::MethodTable;

/// Static methods that hand their argument's content on. Each call has its own context.
const PASS_CONTENT_ON: [&str; 5] = [
    "java/lang/String.valueOf",
    "java/util/Arrays.asList",
    "java/util/Arrays.copyOf",
    "java/util/Arrays.copyOfRange",
    "java/util/Arrays.toString",
];

/// A container's method has its receiver as context, and so has any method of an object that was
/// made in such a context, such as an iterator. Depth is bounded only by recursion.
pub struct Containers {
    kinds: [TypeId; 2],
    attributes: TypeId,
    by_call: MethodTable<()>,
}

impl Containers {
    pub fn new(program: &Program) -> Self {
        Self {
            kinds: ["java/util/Collection", "java/util/Map"].map(|name| program.type_named(name)),
            attributes: program.type_named("java/util/jar/Attributes"),
            by_call: MethodTable::new(program, PASS_CONTENT_ON.map(|method| (method, ()))),
        }
    }

    fn is_container(&self, program: &Program, class: TypeId) -> bool {
        let in_package = program
            .internal_name(class)
            .strip_prefix("java/util/")
            .is_some_and(|name| !name.contains('/'));
        class == self.attributes
            || in_package
                && self.kinds.iter().any(|kind| program.subtype(class, *kind) == Subtype::Yes)
    }
}

impl ContextPolicy for Containers {
    fn basis(&self, callee: Method<'_>) -> Basis {
        match (callee.is_static(), self.by_call.get(callee.program(), callee.id())) {
            (true, Some(())) => Basis::Caller,
            (false, _) if callee.class().id() != TypeId::OBJECT => Basis::Receiver,
            _ => Basis::Nothing,
        }
    }

    /// When one of these methods calls another, the first call has told them apart already.
    fn at_call(&self, call: CallSite<'_>, caller: &Context, _: Method<'_>) -> Context {
        let is_inner = call.caller().is_some_and(|it| self.basis(it) == Basis::Caller);
        if is_inner { caller.clone() } else { caller.after(call, usize::MAX) }
    }

    fn on_receiver(&self, it: Allocation<'_>, context: &Context, callee: Method<'_>) -> Context {
        if context.is_empty() && !self.is_container(callee.program(), callee.class().id()) {
            return Context::default();
        }
        context.after(it, usize::MAX)
    }

    fn heap_depth(&self, _: Allocation<'_>) -> usize {
        usize::MAX
    }

    fn of_object(&self, object: Allocation<'_>, maker: &Context) -> Context {
        maker.before_recursion(object)
    }

    fn bases_instance_methods_on_callers(&self) -> bool {
        false
    }
}
