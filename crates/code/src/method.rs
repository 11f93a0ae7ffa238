//! Methods, as classes declare them and as code names them.

use std::fmt;

use wala_ir::{Access, Declared, MethodId};

use crate::class::is_annotated;
use crate::escape::escape;
use crate::handle::keyed;
use crate::pattern::Pattern;
use crate::{Body, Class, Handle, Instruction, Type, Visibility, handle};

handle! {
    /// A method that a class declares, whether or not it can run. It prints as its whole name, and
    /// compares by class, name and descriptor.
    Method(MethodId)
}
keyed!(Method);

handle! {
    /// A method as an instruction names it. Its class may only inherit it, or be missing.
    MethodRef(wala_ir::MethodRef)
}
keyed!(MethodRef);

impl<'p> Method<'p> {
    /// The whole name: `java.util.Map$Entry.getKey()Ljava/lang/Object;`.
    pub fn name(self) -> String {
        self.reference().name()
    }

    /// Its own name, without class or descriptor: `getKey`, `<init>`.
    pub fn simple_name(self) -> &'p str {
        self.reference().simple_name()
    }

    /// Whether its name matches a pattern, such as `com.shop.*.check*`.
    pub fn matches(self, pattern: &str) -> bool {
        self.reference().matches(pattern)
    }

    /// The class that declares it.
    pub fn class(self) -> Class<'p> {
        Class::of(self.program(), self.declared().class)
    }

    /// The types in its descriptor's parentheses, so without the receiver.
    pub fn parameter_types(self) -> impl Iterator<Item = Type<'p>> + ExactSizeIterator {
        self.reference().parameter_types()
    }

    /// `None` for `void`.
    pub fn return_type(self) -> Option<Type<'p>> {
        self.reference().return_type()
    }

    /// Which code may call it.
    pub fn visibility(self) -> Visibility {
        Visibility::of(self.declared().access)
    }

    /// Whether it has no receiver.
    pub fn is_static(self) -> bool {
        self.declared().is_static()
    }

    /// Whether it has no code, and never runs.
    pub fn is_abstract(self) -> bool {
        self.declared().is_abstract()
    }

    /// Whether its code is not bytecode.
    pub fn is_native(self) -> bool {
        self.declared().is_native()
    }

    /// Whether no source declares it: a compiler made it, as a bridge, or the analysis did.
    pub fn is_synthetic(self) -> bool {
        self.declared().access.contains(Access::SYNTHETIC)
    }

    /// Whether it has the annotation of this name, among those that are kept at run time.
    pub fn is_annotated(self, annotation: &str) -> bool {
        is_annotated(self.program(), Declared::Method(self.id), annotation)
    }

    /// Its code in SSA form. There is none if it is abstract or native, or has a
    /// [`verify_error`](Self::verify_error). A body is kept for as long as its program.
    pub fn body(self) -> Option<Body<'p>> {
        self.program().indexed_body(self.id).ok()?.map(|_| Body::of(self.program(), self.id))
    }

    /// What is wrong with its code, if the JVM would refuse it.
    pub fn verify_error(self) -> Option<String> {
        self.program().indexed_body(self.id).err().map(ToString::to_string)
    }

    /// Those of its [body](Self::body), if it has one.
    pub fn instructions(self) -> impl Iterator<Item = Instruction<'p>> {
        self.body().into_iter().flat_map(Body::instructions)
    }

    fn reference(self) -> MethodRef<'p> {
        MethodRef::of(self.program(), self.declared().reference())
    }

    fn declared(self) -> &'p wala_ir::Method {
        self.program().method(self.id)
    }

    pub(crate) fn key(self) -> [&'p str; 3] {
        self.reference().key()
    }
}

impl<'p> MethodRef<'p> {
    /// The whole name, with the class that the instruction names.
    pub fn name(self) -> String {
        self.program().method_ref_name(self.id)
    }

    /// Its own name, without class or descriptor.
    pub fn simple_name(self) -> &'p str {
        self.program().text(self.id.name)
    }

    /// Whether its name matches a pattern, such as `java.util.*.add`.
    pub fn matches(self, pattern: &str) -> bool {
        Pattern::new(pattern).matches(&self.name())
    }

    /// The class, interface or array type that the instruction names.
    pub fn owner(self) -> Type<'p> {
        Type::of(self.program(), self.id.class)
    }

    /// The types in its descriptor's parentheses.
    pub fn parameter_types(self) -> impl Iterator<Item = Type<'p>> + ExactSizeIterator {
        let types = self.program().signature(self.id.descriptor).parameters.iter();
        types.map(move |ty| Type::of(self.program(), *ty))
    }

    /// `None` for `void`.
    pub fn return_type(self) -> Option<Type<'p>> {
        let program = self.program();
        program.signature(self.id.descriptor).result.map(|ty| Type::of(program, ty))
    }

    /// The declaration that the JVM links it to, before any dispatch on the receiver.
    pub fn resolve(self) -> Option<Method<'p>> {
        self.program().resolve_method(self.id).map(|id| Method::of(self.program(), id))
    }

    fn key(self) -> [&'p str; 3] {
        let descriptor = self.program().descriptor_text(self.id.descriptor);
        [self.owner().key().0, self.simple_name(), descriptor]
    }
}

impl fmt::Display for Method<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.reference(), f)
    }
}

impl fmt::Display for MethodRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&escape(&self.name()))
    }
}
