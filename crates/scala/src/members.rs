//! Matches the methods and fields of class files to their declarations.
//!
//! A declaration and a method belong together if they have one name, the declaration's types may
//! erase to the method's, and neither could be another's.

use smallvec::SmallVec;
use wala_ir::{Access, Class, FieldId, Method, MethodId, Symbol, TypeId};

use crate::erasure::Fit;
use crate::reduction::{Holder, Reducer, Scoped};
use crate::signature::{DeclarationId, Kind, Node, Type};
use crate::signatures::{Declared, Signatures};

/// The JVM allows no more parameters, and no real method has as many lists of them.
const MOST_PARAMETERS: usize = 255;

/// The declaration of a method.
#[derive(Clone, Copy)]
pub struct Match {
    pub class: TypeId,
    pub declaration: DeclarationId,
    /// How many parameters come before those of the source: the receiver, and the outer object.
    pub skipped: u8,
}

/// The types of a method's parameters, all lists in one, and of its result.
pub struct MethodType {
    pub parameters: SmallVec<[Node; 6]>,
    pub result: Node,
}

impl MethodType {
    /// A value or an object has the type of its getter.
    pub fn of(member: Declared) -> Option<Self> {
        let mut method = Self { parameters: SmallVec::new(), result: member.get().ty };
        for _ in 0..MOST_PARAMETERS {
            match member.signature.ty(method.result) {
                Type::Lambda { body, .. } if member.kind() == Kind::Method => method.result = body,
                Type::Method { parameters, result } => {
                    let list = member.signature.list(parameters);
                    method.parameters.extend(list.iter().copied().take(MOST_PARAMETERS + 1));
                    method.result = result;
                }
                _ => return Some(method),
            }
        }
        None
    }
}

/// The declaration of a method in its own class.
pub fn match_method(signatures: &Signatures, id: MethodId) -> Option<Match> {
    let (program, class) = (signatures.program, signatures.program.class_of(id));
    let method = program.method(id);
    if method.is_static() || is_bridge(method) {
        return None;
    }
    let declared = signatures.declaration(class.id)?;
    let namesakes =
        || class.methods().map(|it| program.method(it)).filter(|it| it.name == method.name);
    let mut candidates = members_called(signatures, class, declared, method.name);
    // Scala 2 declares a getter beside its field.
    let is_getter = |it: &Declared| {
        it.kind() == Kind::Method && MethodType::of(*it).is_some_and(|it| it.parameters.is_empty())
    };
    if candidates.iter().any(is_getter) {
        candidates.retain(|it| it.kind() != Kind::Value);
    }
    let candidates = candidates.into_iter().filter_map(|it| Some((it, MethodType::of(it)?)));
    let candidates: SmallVec<[_; 2]> = candidates.collect();
    let mut outer = 0;
    if method.name == Symbol::CONSTRUCTOR {
        let compiled = namesakes().map(|it| program.signature(it.descriptor).parameters.len());
        let written = candidates.iter().map(|it| it.1.parameters.len());
        outer = compiled.min()?.checked_sub(written.min()?).filter(|&it| it <= 1)?;
    }
    let fits = |(member, ty): &(Declared, MethodType), method: &Method| {
        let erased = program.signature(method.descriptor);
        let mut reducer = Reducer::new(signatures);
        let mut fits = |node, erased| {
            reducer.fit(Scoped::of(*member, Holder::This).at(node), erased) != Fit::No
        };
        erased.parameters.len() == outer + ty.parameters.len()
            && ty
                .parameters
                .iter()
                .zip(&erased.parameters[outer..])
                .all(|(&a, &b)| fits(a, Some(b)))
            && (method.name == Symbol::CONSTRUCTOR || fits(ty.result, erased.result))
    };
    let found = only(candidates.iter().filter(|it| fits(it, method)))?;
    let mut rivals = namesakes()
        .filter(|it| it.descriptor != method.descriptor && !it.is_static() && !is_bridge(it));
    let matched = Match { class: class.id, declaration: found.0.id, skipped: 1 + outer as u8 };
    (!rivals.any(|rival| fits(found, rival))).then_some(matched)
}

/// The method of a trait whose body, or way in, a static method is. It takes the receiver first.
pub fn trait_method(signatures: &Signatures, id: MethodId) -> Option<MethodId> {
    let (program, method) = (signatures.program, signatures.program.method(id));
    let (owner, name) = (program.internal_name(method.class), program.text(method.name));
    let (owner, name) = match owner.strip_suffix("$class") {
        Some(owner) => (owner, name),
        None => (owner, name.strip_suffix('$')?),
    };
    let owner = program.class(signatures.existing(owner)?).filter(|it| it.is_interface())?;
    let erased = program.signature(method.descriptor);
    let (_receiver, parameters) = erased.parameters.split_first()?;
    owner.methods().find(|&it| {
        let (method, other) =
            (program.method(it), program.signature(program.method(it).descriptor));
        program.text(method.name) == name
            && !method.is_static()
            && (&*other.parameters, other.result) == (parameters, erased.result)
    })
}

pub enum FieldMatch<'s> {
    Own(Declared<'s>),
    /// A trait declares it, and its getter has the type.
    MixedIn(MethodId),
}

pub fn match_field<'s>(signatures: &'s Signatures, id: FieldId) -> Option<FieldMatch<'s>> {
    let (program, field) = (signatures.program, signatures.program.field(id));
    let class = program.class(field.class)?;
    let members = members_called(signatures, class, signatures.declaration(class.id)?, field.name);
    if !members.is_empty() {
        // A lazy value of Scala 2 may have only its getter declared.
        let value = members.iter().find(|it| it.kind() == Kind::Value);
        return value.or_else(|| only(members.iter())).copied().map(FieldMatch::Own);
    }
    let descriptor =
        program.descriptor(&format!("(){}", program.type_descriptor(field.ty))).ok()?;
    class.declared_method(field.name, descriptor).map(FieldMatch::MixedIn)
}

/// A private member that another class uses has its owner's name in front of its own.
fn members_called<'s>(
    signatures: &Signatures,
    class: &Class,
    declared: Declared<'s>,
    name: Symbol,
) -> SmallVec<[Declared<'s>; 2]> {
    let named = |name| {
        let is_term =
            |it: &Declared| matches!(it.kind(), Kind::Method | Kind::Value | Kind::Object);
        SmallVec::from_iter(declared.members_named(name).filter(is_term))
    };
    let name = signatures.program.text(name);
    let mut members = named(name);
    if members.is_empty() && name.contains("$$") {
        let owner = signatures.program.internal_name(class.id).replace('/', "$");
        for owner in [&owner, owner.strip_suffix('$').unwrap_or(&owner)] {
            let plain = name.strip_prefix(owner).and_then(|it| it.strip_prefix("$$"));
            if let Some(plain) = plain.filter(|_| members.is_empty()) {
                members = named(plain);
            }
        }
    }
    members
}

fn is_bridge(method: &Method) -> bool {
    method.access.contains(Access::BRIDGE)
}

fn only<T>(mut all: impl Iterator<Item = T>) -> Option<T> {
    all.next().filter(|_| all.next().is_none())
}
