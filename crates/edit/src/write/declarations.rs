//! Refuses changed declarations that the JVM would (JVMS 4.1, 4.5, 4.6, 4.8 and 5.3.5).

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::class::OBJECT;
use crate::class::member::{Body, Declaration};
use crate::constant::bad_descriptor;
use crate::descriptor::{self, Shape};
use crate::error::{Error, Result};
use crate::{Access, ClassFile, Constant, Field, Hierarchy, Method};

const MOST_PARAMETER_WORDS: u32 = 255;

pub(super) fn check(class: &ClassFile, hierarchy: &Hierarchy) -> Result<()> {
    let (file, name) = (class.source.as_ref().map(|it| &it.file), || class.name().dotted());
    let is_new = file.is_none_or(|it| {
        it.access().bits() != class.access().bits() || it.major_version() != class.version()
    });
    let is_changed = |member: &Declaration| {
        let source = member.read_from.as_ref().zip(class.source.as_ref());
        is_new || source.is_none_or(|(it, own)| !Arc::ptr_eq(&it.0, own))
    };
    if is_new || class.superclass.iter().chain(&class.interfaces).any(|it| it.1.is_none()) {
        refuse(class_problem(class, hierarchy)).map_err(|error| error.within(name()))?;
    }
    for field in class.fields() {
        let has_new_value = field.attributes().is_set("ConstantValue");
        if is_changed(&field.0) || has_new_value {
            check_field(class, field)
                .and_then(|()| check_value(field))
                .map_err(|error| error.within(format!("{}.{field:?}", name())))?;
        }
    }
    for method in class.methods() {
        // What is untouched is the input's business: the methods of an API's stub jar have no code.
        let is_changed = is_changed(&method.declaration);
        if is_changed || matches!(method.body, Body::Edited(_)) {
            check_method(class, method, is_changed, hierarchy)
                .map_err(|error| error.within(method))?;
        }
    }
    let members = || {
        class
            .fields()
            .iter()
            .map(|it| &it.0)
            .chain(class.methods().iter().map(|it| &it.declaration))
    };
    let mut seen = FxHashSet::default();
    if members().any(is_changed)
        && let Some(twin) = members().find(|it| !seen.insert((&it.name, &it.descriptor)))
    {
        return Err(class.taken(format_args!("member {} {}", twin.name, twin.descriptor)));
    }
    Ok(())
}

/// Whether a field that the class was read with is gone, or has another name or type.
pub(super) fn has_lost_field(class: &ClassFile) -> bool {
    let Some(source) = &class.source else { return false };
    let is_own = |it: &&Field| it.0.read_from.as_ref().is_some_and(|it| Arc::ptr_eq(&it.0, source));
    class.fields().iter().filter(is_own).count() < source.file.fields().count()
}

fn refuse(problem: Option<impl std::fmt::Display>) -> Result<()> {
    problem.map_or(Ok(()), |it| Err(Error::invalid(it)))
}

/// The first of these that holds.
fn first<const N: usize>(problems: [(bool, &'static str); N]) -> Option<&'static str> {
    problems.into_iter().find(|it| it.0).map(|it| it.1)
}

fn has_two_visibilities(access: Access) -> (bool, &'static str) {
    let count = access.count(Access::PUBLIC | Access::PROTECTED | Access::PRIVATE);
    (count > 1, "it can be only one of public, protected and private")
}

fn class_problem(class: &ClassFile, hierarchy: &Hierarchy) -> Option<String> {
    let has = |flags| class.access().contains(flags);
    let superclass = class.superclass().map_or(OBJECT, |it| it);
    let flags = first([
        (has(Access::ABSTRACT | Access::FINAL), "it cannot be both abstract and final"),
        (has(Access::INTERFACE) && !has(Access::ABSTRACT), "an interface must be abstract too"),
        (has(Access::INTERFACE | Access::SUPER), "an interface cannot have the flag SUPER"),
        (
            has(Access::INTERFACE) && superclass != OBJECT,
            "an interface's superclass must be Object",
        ),
        (
            has(Access::ANNOTATION) && !has(Access::INTERFACE),
            "an annotation must be an interface too",
        ),
    ]);
    let extended = class.superclass().and_then(|it| hierarchy.header(it)).and_then(|header| {
        let why = first([
            (header.is_interface(), "is an interface"),
            (header.access.contains(Access::FINAL), "is final"),
            (hierarchy.is_subtype(superclass, class.name()), "extends it"),
        ])?;
        Some(format!("it cannot extend {}, which {why}", header.name.dotted()))
    });
    let mut implemented = class.interfaces().filter_map(|it| hierarchy.header(it));
    let implemented = implemented.find(|it| !it.is_interface());
    (flags.map(str::to_owned).or(extended))
        .or(implemented
            .map(|it| format!("it cannot implement {}, which is a class", it.name.dotted())))
}

fn check_field(class: &ClassFile, field: &Field) -> Result<()> {
    if Shape::of_field(field.descriptor()).is_none() || field.descriptor().contains('.') {
        return Err(bad_descriptor(field.descriptor()));
    }
    let has = |flags| field.access().contains(flags);
    let in_interface = class.access().contains(Access::INTERFACE);
    refuse(first([
        (
            !descriptor::is_field_name(field.name()),
            "a field's name cannot be empty, or hold . ; [ or /",
        ),
        has_two_visibilities(field.access()),
        (has(Access::FINAL | Access::VOLATILE), "it cannot be both final and volatile"),
        (
            in_interface && !has(Access::PUBLIC | Access::STATIC | Access::FINAL),
            "an interface's field must be public, static and final",
        ),
    ]))
}

fn check_value(field: &Field) -> Result<()> {
    let value =
        field.attributes().constant_value().filter(|_| field.access().contains(Access::STATIC));
    match (value, &**field.descriptor()) {
        (None, _)
        | (Some(Constant::Int(_)), "I" | "S" | "C" | "B" | "Z")
        | (Some(Constant::Long(_)), "J")
        | (Some(Constant::Float(_)), "F")
        | (Some(Constant::Double(_)), "D")
        | (Some(Constant::String(_)), "Ljava/lang/String;") => Ok(()),
        (Some(value), _) => refuse(Some(format!("its constant value {value} is not of its type"))),
    }
}

fn check_method(
    class: &ClassFile,
    method: &Method,
    is_changed: bool,
    hierarchy: &Hierarchy,
) -> Result<()> {
    let (access, name) = (method.access(), method.name());
    let is_bodiless = access.count(Access::ABSTRACT | Access::NATIVE) > 0 && name != "<clinit>";
    refuse(first([
        (
            is_bodiless && method.has_code(),
            "an abstract or native method cannot have code\n  change its flags, or use `remove_code`",
        ),
        (
            !is_bodiless && !method.has_code(),
            "it has no code\n  give it some, or make it abstract or native",
        ),
    ]))?;
    if !is_changed {
        return Ok(());
    }
    let head = method.head();
    let result = head.method.0.shape()?.result;
    if method.descriptor().contains('.') {
        return Err(bad_descriptor(method.descriptor()));
    }
    let (is_special, is_constructor) = (name.starts_with('<'), head.method.is_constructor());
    let concrete =
        Access::PRIVATE | Access::STATIC | Access::FINAL | Access::SYNCHRONIZED | Access::NATIVE;
    let in_interface = class.access().contains(Access::INTERFACE) && name != "<clinit>";
    let is_fit_for_interface = match class.version() {
        ..52 => access.contains(Access::PUBLIC | Access::ABSTRACT),
        _ => {
            access.count(Access::PUBLIC | Access::PRIVATE) == 1
                && access.count(Access::FINAL | Access::SYNCHRONIZED | Access::NATIVE) == 0
        }
    };
    let is_final = |it: Access| {
        it.contains(Access::FINAL)
            && !it.contains(Access::STATIC)
            && it.count(Access::PUBLIC | Access::PROTECTED) > 0
    };
    let overrides_final = !is_special
        && access.count(Access::PRIVATE | Access::STATIC) == 0
        && (class.superclass().into_iter().flat_map(|it| hierarchy.superclasses(it)))
            .any(|it| it.member(name, method.descriptor()).is_some_and(is_final));
    refuse(first([
        (
            !descriptor::is_method_name(name),
            "a method's name cannot be empty, or hold . ; [ / < or >",
        ),
        has_two_visibilities(access),
        (head.locals() > MOST_PARAMETER_WORDS, "its parameters take more than 255 words"),
        (is_special && result.is_some(), "a constructor or an initialiser returns nothing"),
        (
            is_special && !is_constructor && !access.contains(Access::STATIC),
            "<clinit> must be static",
        ),
        (
            is_constructor
                && (in_interface
                    || access.count(concrete.without(Access::PRIVATE) | Access::ABSTRACT) > 0),
            "a constructor cannot be static, final, synchronized, native, abstract or in an interface",
        ),
        (
            access.contains(Access::ABSTRACT) && access.count(concrete) > 0,
            "an abstract method cannot be private, static, final, synchronized or native",
        ),
        (
            in_interface && !is_fit_for_interface,
            "an interface of this version cannot have a method with these flags",
        ),
        (overrides_final, "it overrides a final method"),
    ]))
}
