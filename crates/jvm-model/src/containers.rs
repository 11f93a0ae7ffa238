//! The contexts of `0-1-container-cfa`, which keep one collection's content apart from another's
//! and spend nothing elsewhere. They follow WALA's `ZeroOneContainerCFA`.

use wala_ir::{MethodId, Program, Subtype, TypeId};
use wala_pointsto::{Basis, Context, ContextPolicy, Element, Object, Origin};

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
    fn basis(&self, program: &Program, callee: MethodId) -> Basis {
        let method = program.method(callee);
        match (method.is_static(), self.by_call.get(program, callee)) {
            (true, Some(())) => Basis::Call,
            (false, _) if method.class != TypeId::OBJECT => Basis::Receiver,
            _ => Basis::Nothing,
        }
    }

    fn at_call(&self, call: Element, _: &Context, _: MethodId) -> Context {
        Context::default().after(call, 1)
    }

    fn on_receiver(
        &self,
        program: &Program,
        receiver: Object,
        context: &Context,
        callee: MethodId,
    ) -> Context {
        if context.elements().is_empty()
            && !self.is_container(program, program.method(callee).class)
        {
            return Context::default();
        }
        context.after(Element::Object(receiver), usize::MAX)
    }

    /// If the method that makes the object made one in the context too, the context goes back to
    /// what it was then.
    fn of_object(&self, object: Object, context: &Context) -> Context {
        let maker = |object: &Object| match object.origin {
            Origin::Site { method, .. } => method,
            _ => None,
        };
        let recurs = |element: &Element| matches!(element, Element::Object(earlier) if maker(earlier) == maker(&object));
        let kept = context.elements().iter().rposition(recurs).map_or(0, |position| position + 1);
        context.elements()[kept..].iter().copied().collect()
    }
}
