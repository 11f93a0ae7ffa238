//! Writes the code that stands for a method's own.

use std::fmt;
use std::marker::PhantomData;

use wala_code::Handle;
use wala_ir::ssa::{self, Builder, Constant, Op};
use wala_ir::{Condition, Kind, MethodId, Primitive, Program, TypeId};

use super::Named;
use super::effects::kind_of_call;
use super::named::Absent;
use crate::{ClassPath, Field, Method, Type};

/// A value in the body that is being written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Local<'b>(ssa::Value, PhantomData<&'b ()>);

/// A variable in that body, which may be assigned many times.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slot<'b>(ssa::Variable, PhantomData<&'b ()>);

fn local<'b>(value: ssa::Value) -> Local<'b> {
    Local(value, PhantomData)
}

/// Writes a synthetic body, one instruction after another. It becomes the same SSA as bytecode
/// does, so every analysis reads it. A `void` method returns at its end.
///
/// A mistake, such as a member that is not there, fails the run with an error that names it. In a
/// body for one context it is a gap.
pub struct BodyBuilder<'b, 'i> {
    inner: &'b mut Builder<'i>,
    method: Method<'b>,
    mistake: &'b mut Option<String>,
}

pub(super) fn build(
    program: &Program,
    id: MethodId,
    write: impl FnOnce(&mut BodyBuilder),
) -> Result<ssa::Body, String> {
    let (method, mut mistake) = (Method::of(program, id), None);
    let parameters = Vec::from_iter(program.parameter_types(id));
    let result = program.signature(program.method(id).descriptor).result;
    let body = Builder::build(program, &parameters, result, |inner| {
        let mut builder = BodyBuilder { inner, method, mistake: &mut mistake };
        write(&mut builder);
        if builder.inner.is_open() {
            builder.give_back(None);
        }
    });
    mistake.map_or_else(|| body.map_err(|error| error.to_string()), Err)
}

impl<'b> BodyBuilder<'b, '_> {
    /// The method that the body is for.
    pub fn method(&self) -> Method<'b> {
        self.method
    }

    /// For looking up classes, members and resources.
    pub fn class_path(&self) -> ClassPath<'b> {
        ClassPath::of(self.program(), ())
    }

    /// A parameter, the receiver first.
    pub fn parameter(&self, index: usize) -> Local<'b> {
        local(self.inner.parameter(index))
    }

    /// `null`.
    pub fn null(&mut self) -> Local<'b> {
        local(self.inner.constant(Constant::Null))
    }

    /// An `int`, or a `boolean`, `byte`, `char` or `short`.
    pub fn int(&mut self, number: i32) -> Local<'b> {
        local(self.inner.constant(Constant::Int(number)))
    }

    /// A string literal.
    pub fn string(&mut self, text: &str) -> Local<'b> {
        local(self.inner.constant(Constant::String(self.program().symbol(text))))
    }

    /// The `Class` object of a type.
    pub fn class_literal<'a>(&mut self, ty: impl Into<Named<'a, Type<'a>>>) -> Local<'b> {
        local(self.inner.constant(Constant::Class(ty.into().find(self.program()))))
    }

    /// A primitive of this type, such as `long`, whose value no analysis can know.
    pub fn unknown<'a>(&mut self, primitive: impl Into<Named<'a, Type<'a>>>) -> Local<'b> {
        let ty = primitive.into().find(self.program());
        match ty.as_primitive() {
            Some(primitive) => local(self.any(primitive)),
            None => self.fail(format!("{} is not a primitive", self.program().type_name(ty))),
        }
    }

    /// A new object of a constructor's class, with the constructor called on it.
    pub fn construct<'a>(
        &mut self,
        constructor: impl Into<Named<'a, Method<'a>>>,
        arguments: &[Local<'_>],
    ) -> Local<'b> {
        let Some(id) =
            self.only(constructor.into().find_constructors(self.program(), arguments.len() + 1))
        else {
            return self.null();
        };
        let arguments = Vec::from_iter(arguments.iter().map(|it| it.0));
        local(self.inner.construct(self.program().method(id).reference(), &arguments))
    }

    /// A new array with elements of this type.
    pub fn new_array<'a>(
        &mut self,
        element: impl Into<Named<'a, Type<'a>>>,
        length: Local<'_>,
    ) -> Local<'b> {
        let ty = self.program().array_of(element.into().find(self.program()));
        local(self.inner.value(Op::NewArray { ty, lengths: [length.0][..].into() }))
    }

    /// Calls a method, and gives its result unless it is `void`. The receiver, if it has one, is the
    /// first argument, and is dispatched on. A name needs its descriptor only if several overloads
    /// take as many arguments.
    pub fn call<'a>(
        &mut self,
        method: impl Into<Named<'a, Method<'a>>>,
        arguments: &[Local<'_>],
    ) -> Option<Local<'b>> {
        let Some(id) = self.only(method.into().find(self.program(), arguments.len())) else {
            return Some(self.null());
        };
        let (program, arguments) =
            (self.program(), Vec::from_iter(arguments.iter().map(|it| it.0)));
        self.inner
            .call(kind_of_call(program, id), program.method(id).reference(), &arguments)
            .map(local)
    }

    /// Reads an object's field, or with `None` a static one.
    pub fn get_field<'a>(
        &mut self,
        field: impl Into<Named<'a, Field<'a>>>,
        object: Option<Local<'_>>,
    ) -> Local<'b> {
        let Some(field) = self.field(field.into(), object) else { return self.null() };
        local(self.inner.value(Op::GetField { field, object: object.map(|it| it.0) }))
    }

    /// Likewise writes one.
    pub fn put_field<'a>(
        &mut self,
        field: impl Into<Named<'a, Field<'a>>>,
        object: Option<Local<'_>>,
        value: Local<'_>,
    ) {
        if let Some(field) = self.field(field.into(), object) {
            self.inner.emit(Op::PutField { field, object: object.map(|it| it.0), value: value.0 });
        }
    }

    /// Reads an element of an array of references.
    pub fn get_element(&mut self, array: Local<'_>, index: Local<'_>) -> Local<'b> {
        local(self.inner.value(Op::ArrayLoad { element: None, array: array.0, index: index.0 }))
    }

    /// Likewise writes one.
    pub fn put_element(&mut self, array: Local<'_>, index: Local<'_>, value: Local<'_>) {
        self.inner.emit(Op::ArrayStore {
            element: None,
            array: array.0,
            index: index.0,
            value: value.0,
        });
    }

    /// Gives a value if it has a type.
    pub fn cast<'a>(&mut self, ty: impl Into<Named<'a, Type<'a>>>, value: Local<'_>) -> Local<'b> {
        local(self.inner.value(Op::Cast { ty: ty.into().find(self.program()), value: value.0 }))
    }

    /// Returns. Nothing may follow on this path.
    pub fn give_back(&mut self, value: Option<Local<'_>>) {
        if value.is_none() && self.method.return_type().is_some() {
            self.fail("a path returns no value".to_owned());
        }
        self.inner.emit(Op::Return(value.map(|it| it.0)));
    }

    /// Throws. Nothing may follow on this path.
    pub fn throw(&mut self, exception: Local<'_>) {
        self.inner.emit(Op::Throw(exception.0));
    }

    /// A variable with its first value. It is the way for a value to leave a branch or a loop.
    pub fn slot(&mut self, name: &str, first: Local<'_>) -> Slot<'b> {
        let variable =
            self.inner.variable(name, self.inner.kind(first.0).unwrap_or(Kind::Reference));
        self.inner.assign(variable, first.0);
        Slot(variable, PhantomData)
    }

    /// Gives a variable its next value.
    pub fn assign(&mut self, slot: Slot<'_>, value: Local<'_>) {
        self.inner.assign(slot.0, value.0);
    }

    /// The value that a variable has here.
    pub fn read(&mut self, slot: Slot<'_>) -> Local<'b> {
        local(self.inner.read(slot.0))
    }

    /// Code that may run, or be skipped.
    pub fn maybe(&mut self, write: impl FnOnce(&mut Self)) {
        let after = self.branch();
        write(self);
        self.inner.enter(after);
    }

    /// Code that may run any number of times.
    pub fn repeat(&mut self, write: impl FnOnce(&mut Self)) {
        let head = self.inner.block();
        self.inner.enter(head);
        let after = self.branch();
        write(self);
        if self.inner.is_open() {
            self.inner.goto(head);
        }
        self.inner.enter(after);
    }

    /// Goes on in one side of a choice that no analysis can decide, and gives the other.
    fn branch(&mut self) -> ssa::BlockId {
        let (left, sides) = (self.any(Primitive::Int), [self.inner.block(), self.inner.block()]);
        self.inner.jump(Op::If { condition: Condition::Ne, left, right: None }, &sides);
        self.inner.enter(sides[0]);
        sides[1]
    }

    /// No analysis follows primitives through arrays.
    fn any(&mut self, primitive: Primitive) -> ssa::Value {
        let (index, length) = (self.int(0).0, self.int(1));
        let array =
            self.new_array(Type::of(self.program(), TypeId::primitive(primitive)), length).0;
        let element = if primitive == Primitive::Boolean { Primitive::Byte } else { primitive };
        self.inner.value(Op::ArrayLoad { element: Some(element), array, index })
    }

    fn only(&mut self, found: Result<Vec<MethodId>, Absent>) -> Option<MethodId> {
        let found = self.found(found)?;
        if let [first, _, ..] = *found {
            let name = self.program().method_name(first);
            self.fail(format!("several overloads fit: give a descriptor, as in {name}"));
        }
        found.first().copied()
    }

    fn field<'a>(
        &mut self,
        field: Named<'a, Field<'a>>,
        object: Option<Local>,
    ) -> Option<wala_ir::FieldRef> {
        let id = self.found(field.find(self.program(), object.is_some()))?;
        Some(self.program().field(id).reference())
    }

    fn found<T>(&mut self, found: Result<T, Absent>) -> Option<T> {
        found
            .map_err(|Absent { name, cause }| self.fail(format!("it uses {name}, and {cause}")))
            .ok()
    }

    /// Gives a value with which the caller can go on to the end.
    fn fail(&mut self, mistake: String) -> Local<'b> {
        self.mistake.get_or_insert(mistake);
        self.null()
    }

    fn program(&self) -> &'b Program {
        self.method.program()
    }
}

impl fmt::Debug for BodyBuilder<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("BodyBuilder").field(&self.method).finish()
    }
}
