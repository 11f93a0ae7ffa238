//! [`ScalaTypes`]: the answers that the call graph algorithms ask for.

use std::sync::OnceLock;

use wala_callgraph::{AbstractType, SourceType, SourceTypes, Typed, UnreadTypes};
use wala_ir::{Class, MethodId, Program, Subtype, Symbol, Table, TypeId};

use crate::erasure::Fit;
use crate::inheritance::Inheritance;
use crate::meaning::Interpreter;
use crate::members::{FieldMatch, Match, MethodType, match_field, match_method, trait_method};
use crate::reduction::{Holder, Reducer, Scoped};
use crate::signature::Kind;
use crate::signatures::{Declared, Signatures, is_scala};

/// Scala's types of one program. A signature is read when it is first needed.
pub struct ScalaTypes<'p> {
    program: &'p Program,
    signatures: Signatures<'p>,
    inheritance: Inheritance,
    matches: Table<OnceLock<Option<Match>>>,
}

impl<'p> ScalaTypes<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (inheritance, matches) = Default::default();
        Self { program, signatures: Signatures::new(program), inheritance, matches }
    }

    /// The class, and then its supertypes in the order in which their members win. Where a class
    /// has no signature, its class file gives its parents.
    pub fn linearisation(&self, class: TypeId) -> &[TypeId] {
        self.inheritance.linearisation(&self.signatures, class)
    }

    /// How much of a class's signature is understood. `None` if it has none of its own.
    pub fn coverage(&self, class: TypeId) -> Option<Coverage> {
        let declared = self.signatures.declaration(class)?;
        let members = declared.signature.members(declared.id).iter().map(|&it| declared.beside(it));
        let methods = members.filter(|it| it.kind() == Kind::Method);
        let compiled = self.program.class(class)?;
        // A trait's constructor is no method of its interface.
        let methods = methods
            .filter(|it| !compiled.is_interface() || !matches!(it.name(), "<init>" | "$init$"));
        let matched = compiled.methods().filter_map(|it| self.own_match(it));
        let matched = Vec::from_iter(matched.map(|it| it.declaration));
        let (found, lost): (Vec<_>, Vec<_>) = methods.partition(|it| matched.contains(&it.id));
        let parents = self.inheritance.parents(&self.signatures, class);
        Some(Coverage {
            has_parents: parents.iter().all(|it| it.written.is_some()),
            matched_methods: found.len(),
            unmatched_methods: lost.iter().map(|it| it.name().to_owned()).collect(),
        })
    }

    fn own_match(&self, method: MethodId) -> Option<Match> {
        *self.matches[method.0].get_or_init(|| match_method(&self.signatures, method))
    }

    /// A method without a declaration, such as a forwarder, has the types of what it overrides.
    fn method_match(&self, id: MethodId) -> Option<Match> {
        let (method, class) = (self.program.method(id), self.program.class_of(id));
        if let Some(own) = self.own_match(id) {
            return Some(own);
        } else if class.host().is_some() || !is_scala(self.program, class) {
            return None;
        } else if method.is_static() {
            return self.own_match(trait_method(&self.signatures, id)?);
        } else if method.is_private() || method.name == Symbol::CONSTRUCTOR {
            return None;
        }
        self.linearisation(class.id)[1..].iter().find_map(|&ancestor| {
            let ancestor = self.program.class(ancestor)?;
            let overridden = ancestor.declared_method(method.name, method.descriptor)?;
            let inherited = self.own_match(overridden)?;
            (!self.member(inherited)?.get().is_private).then_some(inherited)
        })
    }

    fn member(&self, matched: Match) -> Option<Declared<'_>> {
        Some(self.signatures.declaration(matched.class)?.beside(matched.declaration))
    }

    /// The type as it is written, and as it is erased, which must be a reference.
    fn written(&self, typed: Typed) -> Option<(Scoped<'_>, TypeId)> {
        let erased = match typed {
            Typed::Parameter(id, place) => self.program.parameter_types(id).nth(place as usize),
            Typed::Result(id) => self.program.signature(self.program.method(id).descriptor).result,
            Typed::Field(id) => Some(self.program.field(id).ty),
        };
        let erased = erased.filter(|it| it.is_reference())?;
        let result = |member| Some((member, MethodType::of(member)?.result));
        let (member, node) = match typed {
            Typed::Parameter(id, place) => {
                let matched = self.method_match(id)?;
                let place = place.checked_sub(matched.skipped.into())? as usize;
                let member = self.member(matched)?;
                (member, *MethodType::of(member)?.parameters.get(place)?)
            }
            Typed::Result(id) => result(self.member(self.method_match(id)?)?)?,
            Typed::Field(id) => result(match match_field(&self.signatures, id)? {
                FieldMatch::Own(member) => member,
                FieldMatch::MixedIn(getter) => self.member(self.method_match(getter)?)?,
            })?,
        };
        Some((Scoped::of(member, Holder::This).at(node), erased))
    }
}

/// What [`ScalaTypes::coverage`] tells of a class.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Coverage {
    /// Whether each parent that it declares was found, and is one of its class file's too.
    pub has_parents: bool,
    pub matched_methods: usize,
    /// The names of the declared methods for which the class file has no certain match.
    pub unmatched_methods: Vec<String>,
}

impl SourceTypes for ScalaTypes<'_> {
    fn compiled(&self, class: &Class) -> bool {
        is_scala(self.program, class)
    }

    fn declared(&self, typed: Typed) -> Option<SourceType> {
        let (ty, erased) = self.written(typed)?;
        let values = Interpreter::new(&self.signatures, &self.inheritance, erased).values(ty)?;
        let [only] = <[SourceType; 1]>::try_from(values).ok()?;
        let is_implied = |&class: &TypeId| self.program.subtype(erased, class) == Subtype::Yes;
        if matches!(&only, SourceType::Instances(classes) if classes.iter().all(is_implied)) {
            return None;
        }
        (Reducer::new(&self.signatures).fit(ty, Some(erased)) == Fit::Exact).then_some(only)
    }

    fn meaning(&self, class: TypeId, ty: AbstractType) -> Option<Vec<SourceType>> {
        let owner = self.signatures.declaration(ty.owner)?;
        let declared =
            owner.members_named(self.program.text(ty.name)).find(|it| match it.kind() {
                Kind::ClassParameter(_) => ty.is_parameter,
                Kind::TypeMember => !ty.is_parameter,
                _ => false,
            })?;
        Interpreter::new(&self.signatures, &self.inheritance, TypeId::OBJECT)
            .held(declared, Holder::Exact { class, outer_exists: true })
    }

    fn unread(&self, class: TypeId) -> Option<UnreadTypes> {
        self.signatures.unread(class)
    }
}
