//! What a plug-in can add to a program.

use std::fmt;
use std::marker::PhantomData;

use smallvec::SmallVec;
use wala_callgraph::{self as internal, Global, Interest, Literal, Purpose, Slot};
use wala_code::Handle;
use wala_ir::{InvokeKind, MethodId, Program, Symbol, TypeId};

use super::Named;
use super::adapter::Reactions;
use super::named::Absent;
use crate::{ClassPath, Field, GapKind, Method, Type};

/// Something that holds references, within the one hook that made it. One that stands for a
/// primitive holds nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Var<'p>(internal::Var, PhantomData<&'p ()>);

fn var<'p>(internal: internal::Var) -> Var<'p> {
    Var(internal, PhantomData)
}

/// An abstract object that has reached a [watched](Effects::watch) variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sighting<'p> {
    ty: Type<'p>,
    text: Option<&'p str>,
    class: Option<Type<'p>>,
}

impl<'p> Sighting<'p> {
    pub(super) fn new(program: &'p Program, sighting: internal::Sighting) -> Self {
        use internal::Sighting::{Instance, Literal as Known};
        let (ty, text, class) = match sighting {
            Known(Literal::String(text)) => (TypeId::STRING, Some(program.text(text)), None),
            Known(Literal::Class(ty)) => (TypeId::CLASS, None, Some(Type::of(program, ty))),
            Known(Literal::Token(ty, _)) | Instance(ty) => (ty, None, None),
        };
        Self { ty: Type::of(program, ty), text, class }
    }

    /// Its exact type.
    pub fn ty(self) -> Type<'p> {
        self.ty
    }

    /// Its text, if it is a string literal that is kept apart or stands at the call.
    pub fn string(self) -> Option<&'p str> {
        self.text
    }

    /// The type that it stands for, if it is a `Class` and that is known.
    pub fn class_literal(self) -> Option<Type<'p>> {
        self.class
    }
}

/// The call that a hook is about.
pub(super) struct AtCall {
    /// Each with what it is, if that is a constant in the caller.
    pub arguments: SmallVec<[(internal::Var, Option<Literal>); 4]>,
    pub result: Option<internal::Var>,
}

/// Adds objects, flows, calls and gaps to a hook's *subject*: a method, a call, or a watch. Their
/// order does not matter.
///
/// A class or a member that is named and cannot be used is a gap.
pub struct Effects<'e, 'p> {
    inner: &'e mut internal::Effects<'p>,
    reactions: &'e Reactions,
    call: Option<AtCall>,
}

impl<'e, 'p> Effects<'e, 'p> {
    pub(super) fn new(
        inner: &'e mut internal::Effects<'p>,
        reactions: &'e Reactions,
        call: Option<AtCall>,
    ) -> Self {
        Self { inner, reactions, call }
    }

    /// For looking up classes, members and resources.
    pub fn class_path(&self) -> ClassPath<'p> {
        ClassPath::of(self.inner.program(), ())
    }

    /// The subject's parameter or argument, the receiver first. One that it lacks holds nothing.
    pub fn parameter(&self, index: usize) -> Var<'p> {
        let nothing = || self.inner.parameter(usize::MAX);
        var(match &self.call {
            Some(call) => call.arguments.get(index).map_or_else(nothing, |argument| argument.0),
            None => self.inner.parameter(index),
        })
    }

    /// Adds to the subject's result.
    pub fn give_back(&mut self, value: Var<'_>) {
        match &self.call {
            Some(call) => {
                call.result.into_iter().for_each(|result| self.inner.copy(result, value.0))
            }
            None => self.inner.give_back(value.0),
        }
    }

    /// Has the subject throw these objects.
    pub fn throw(&mut self, value: Var<'_>) {
        let exceptions = self.inner.filter(value.0, TypeId::THROWABLE);
        self.inner.throw(exceptions);
    }

    /// A variable that holds nothing yet.
    pub fn variable(&mut self) -> Var<'p> {
        var(self.inner.variable())
    }

    /// Has `target` hold all that `source` does.
    pub fn copy(&mut self, target: Var<'_>, source: Var<'_>) {
        if target.0 != self.inner.parameter(usize::MAX) {
            self.inner.copy(target.0, source.0);
        }
    }

    /// Those of `source`'s objects that are instances of a type.
    pub fn filter<'a>(&mut self, source: Var<'_>, ty: impl Into<Named<'a, Type<'a>>>) -> Var<'p> {
        let ty = self.ty(ty.into());
        var(self.inner.filter(source.0, ty))
    }

    /// A new object or array of exactly this type. Its class is initialised, and no constructor runs.
    pub fn allocate<'a>(&mut self, ty: impl Into<Named<'a, Type<'a>>>) -> Var<'p> {
        let ty = self.ty(ty.into());
        var(if ty.is_reference() { self.inner.allocate(ty) } else { self.inner.variable() })
    }

    /// A new object of a constructor's class, with the constructor called on it.
    pub fn construct<'a>(
        &mut self,
        constructor: impl Into<Named<'a, Method<'a>>>,
        arguments: &[Var<'_>],
    ) -> Var<'p> {
        let (program, made) = (self.inner.program(), self.inner.variable());
        for method in self
            .found(constructor.into().find_constructors(program, arguments.len() + 1))
            .into_iter()
            .flatten()
        {
            let object = var(self.inner.allocate(program.method(method).class));
            self.invoke(method, &[&[object], arguments].concat());
            self.inner.copy(made, object.0);
        }
        var(made)
    }

    /// A string literal.
    pub fn string(&mut self, text: &str) -> Var<'p> {
        var(self.inner.literal(Literal::String(self.inner.program().symbol(text))))
    }

    /// The `Class` object of a type.
    pub fn class_literal<'a>(&mut self, ty: impl Into<Named<'a, Type<'a>>>) -> Var<'p> {
        var(self.inner.literal(Literal::Class(ty.into().find(self.inner.program()))))
    }

    /// Calls a method and gives its result. The receiver, if it has one, is the first argument,
    /// and is dispatched on. A name without a descriptor calls each overload that takes as many.
    pub fn call<'a>(
        &mut self,
        method: impl Into<Named<'a, Method<'a>>>,
        arguments: &[Var<'_>],
    ) -> Var<'p> {
        let (program, all) = (self.inner.program(), self.inner.variable());
        for method in self.found(method.into().find(program, arguments.len())).into_iter().flatten()
        {
            let result = self.invoke(method, arguments);
            self.inner.copy(all, result);
        }
        var(all)
    }

    /// Runs a class's initialisers.
    pub fn initialise<'a>(&mut self, ty: impl Into<Named<'a, Type<'a>>>) {
        let ty = self.ty(ty.into());
        self.inner.initialise(ty);
    }

    /// What a field holds in any of some objects, or with `None` what a static one does.
    pub fn get_field<'a>(
        &mut self,
        field: impl Into<Named<'a, Field<'a>>>,
        object: Option<Var<'_>>,
    ) -> Var<'p> {
        var(match (self.field(field.into(), object), object) {
            (Some(id), Some(object)) => self.inner.load(object.0, Slot::Field(id)),
            (Some(id), None) => self.inner.load_global(Global::Static(id)),
            (None, _) => self.inner.variable(),
        })
    }

    /// Likewise adds to a field those of `value`'s objects that fit it.
    pub fn put_field<'a>(
        &mut self,
        field: impl Into<Named<'a, Field<'a>>>,
        object: Option<Var<'_>>,
        value: Var<'_>,
    ) {
        let Some(id) = self.field(field.into(), object) else { return };
        let fitting = self.inner.filter(value.0, self.inner.program().field(id).ty);
        match object {
            Some(object) => self.inner.store(object.0, Slot::Field(id), fitting),
            None => self.inner.store_global(Global::Static(id), fitting),
        }
    }

    /// What the elements of some arrays hold.
    pub fn get_element(&mut self, array: Var<'_>) -> Var<'p> {
        var(self.inner.load(array.0, Slot::Elements))
    }

    /// Adds to each array those of `value`'s objects that fit it.
    pub fn put_element(&mut self, array: Var<'_>, value: Var<'_>) {
        self.inner.store(array.0, Slot::Elements, value.0);
    }

    /// Adds to a place of this name, of which the whole program has one.
    pub fn keep(&mut self, place: &str, value: Var<'_>) {
        self.inner.store_global(Global::Named(self.inner.program().symbol(place)), value.0);
    }

    /// All that any hook [keeps](Self::keep) there.
    pub fn fetch(&mut self, place: &str) -> Var<'p> {
        var(self.inner.load_global(Global::Named(self.inner.program().symbol(place))))
    }

    /// Has `react` called for each type and each literal that reaches `value` and is an instance of
    /// `bound`, and gives all that it gives back. Its parameters are `value`, and then `inputs`.
    ///
    /// `ra`, `cha` and `rta` follow no values. Unless `value` is a constant at the call, they show
    /// it every type and literal of reachable code that fits `bound`.
    pub fn watch<'a>(
        &mut self,
        value: Var<'_>,
        bound: impl Into<Named<'a, Type<'a>>>,
        inputs: &[Var<'_>],
        react: impl Fn(Sighting<'_>, &mut Effects<'_, '_>) + Send + Sync + 'static,
    ) -> Var<'p> {
        let (program, output) = (self.inner.program(), self.inner.variable());
        let inputs = Vec::from_iter([value].iter().chain(inputs).map(|input| input.0));
        let (tag, bound) = (self.reactions.add(Box::new(react)), self.ty(bound.into()));
        let interest =
            Interest { tag, bound, purpose: Purpose::Calls, inputs: &inputs, output: Some(output) };
        let mut arguments = self.call.iter().flat_map(|call| &call.arguments);
        match arguments.find(|argument| argument.0 == value.0).and_then(|argument| argument.1) {
            Some(it) if program.subtype(it.ty(), bound).is_possible() => {
                self.inner.watch_literal(it, interest)
            }
            Some(_) => {}
            None => self.inner.watch(value.0, interest),
        }
        var(output)
    }

    /// Runs `write`, and marks the edges that it adds as [guessed](crate::CallKind::Guessed).
    pub fn guessing<T>(&mut self, write: impl FnOnce(&mut Effects<'_, 'p>) -> T) -> T {
        let (reactions, call) = (self.reactions, &mut self.call);
        self.inner.guessing(true, |inner| {
            let mut effects = Effects::new(inner, reactions, call.take());
            let written = write(&mut effects);
            *call = effects.call;
            written
        })
    }

    /// Reports what the model could not work out. `cause` is a clause about `subject`, such as
    /// "its name is not known".
    pub fn gap(&mut self, kind: GapKind, subject: &str, cause: &str) {
        self.inner.gap(kind.internal(), subject.to_owned(), cause);
    }

    fn ty<'a>(&mut self, ty: Named<'a, Type<'a>>) -> TypeId {
        let ty = ty.find(self.inner.program());
        self.inner.report_missing(ty);
        ty
    }

    fn found<T>(&mut self, found: Result<T, Absent>) -> Option<T> {
        let report = |Absent { name, cause }| {
            self.gap(GapKind::MissingMember, &name, &format!("a plug-in uses it, and {cause}"))
        };
        found.map_err(report).ok()
    }

    /// `None` also if it holds no references.
    fn field<'a>(
        &mut self,
        field: Named<'a, Field<'a>>,
        object: Option<Var>,
    ) -> Option<wala_ir::FieldId> {
        let program = self.inner.program();
        let id = self.found(field.find(program, object.is_some()))?;
        if object.is_none() {
            self.inner.initialise(program.field(id).class);
        }
        program.field(id).ty.is_reference().then_some(id)
    }

    fn invoke(&mut self, id: MethodId, arguments: &[Var]) -> internal::Var {
        let program = self.inner.program();
        let pass =
            |(ty, given): (TypeId, &Var)| ty.is_reference().then(|| self.inner.filter(given.0, ty));
        let arguments = Vec::from_iter(program.parameter_types(id).zip(arguments).map(pass));
        self.inner.call_as_entry(
            kind_of_call(program, id),
            program.method(id).reference(),
            &arguments,
        )
    }
}

/// As a compiler would call it.
pub(super) fn kind_of_call(program: &Program, id: MethodId) -> InvokeKind {
    match program.method(id) {
        method if method.is_static() => InvokeKind::Static,
        method if method.name == Symbol::CONSTRUCTOR => InvokeKind::Special,
        _ if program.class_of(id).is_interface() => InvokeKind::Interface,
        _ => InvokeKind::Virtual,
    }
}

impl fmt::Debug for Effects<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let owner = self.inner.owner().map(|id| Method::of(self.inner.program(), id));
        f.debug_tuple("Effects").field(&owner).finish()
    }
}
