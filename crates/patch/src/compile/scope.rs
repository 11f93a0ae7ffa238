//! What a snippet can see at its place.

use wala_edit::{Attributes, Kind, Method, MethodRef, Text};

use super::Proceed;
use super::java_types::JavaTypes;
use crate::descriptor::{self, TypeParameter};

#[derive(Clone)]
pub struct Scope<'a> {
    pub types: JavaTypes<'a>,
    pub method: MethodRef,
    signature: Option<Text>,
    pub(super) type_parameters: Vec<TypeParameter>,
    /// `None` in a static method, and before `super(…)`.
    pub this: Option<u16>,
    /// Of two with one name, the later counts.
    pub variables: Vec<Variable>,
    /// The descriptors of `$1`….
    pub arguments: Vec<String>,
    /// The descriptor for `$type` and `$r`.
    pub value: String,
    pub proceed: Option<Proceed>,
    /// Each name for `$cflow`, with its counter's class, and whether that counts the place itself.
    pub counters: Vec<(String, Text, bool)>,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    /// Its type in Java.
    pub java: String,
    pub kind: Kind,
    pub local: u16,
}

/// What a snippet is. Where that has a type in Java, the snippet leaves such a value on the stack.
pub enum Form {
    Statements,
    /// Statements that set `$_`.
    Replacement(String),
    /// The initial value of a field.
    Initialiser(String),
    Body,
    /// A body with its own `super(…)` or `this(…)`, which may be implicit.
    Constructor,
}

impl<'a> Scope<'a> {
    /// With no variables yet.
    pub fn new(
        types: &JavaTypes<'a>,
        method: MethodRef,
        attributes: &Attributes,
        this: Option<u16>,
    ) -> Self {
        let type_parameters = types.parameters_of(attributes);
        let types = if this.is_some() { types.clone() } else { types.without_variables() };
        Self {
            types: types.with_variables(type_parameters.clone()),
            signature: attributes.text("Signature"),
            type_parameters,
            this,
            variables: Vec::new(),
            arguments: Vec::new(),
            value: method.result().to_owned(),
            proceed: None,
            counters: Vec::new(),
            method,
        }
    }

    pub fn of(types: &JavaTypes<'a>, method: &Method, this: Option<u16>) -> Self {
        let head = MethodRef::new(types.class.name(), method.name(), method.descriptor());
        Self::new(types, head, method.attributes(), this)
    }

    pub fn declare(&mut self, name: &str, descriptor: &str, signature: Option<&str>, local: u16) {
        let java = self.types.spell(descriptor, signature);
        let kind = descriptor::kind(descriptor).unwrap_or(Kind::Reference);
        self.variables.push(Variable { name: name.to_owned(), java, kind, local });
    }

    /// Declares `$1`… as the method's parameters, which are in these locals.
    pub fn declare_parameters(&mut self, locals: impl Iterator<Item = u16>) {
        let signature = self.signature.clone();
        self.arguments = self.method.parameters().map(str::to_owned).collect();
        let generic = signature.as_ref().and_then(|it| descriptor::split_method(it)).map(|it| it.0);
        // A signature may leave out what the compiler added.
        let generic = generic.filter(|it| it.len() == self.arguments.len());
        for (index, (descriptor, local)) in self.arguments.clone().iter().zip(locals).enumerate() {
            self.declare(
                &format!("${}", index + 1),
                descriptor,
                generic.as_ref().map(|it| it[index]),
                local,
            );
        }
    }

    /// The type in Java that the method returns.
    pub fn result(&self) -> String {
        let generic = self.signature.as_ref().and_then(|it| descriptor::split_method(it));
        self.types.spell(self.method.result(), generic.map(|it| it.1))
    }

    pub(super) fn variable(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().rfind(|it| it.name == name)
    }
}
