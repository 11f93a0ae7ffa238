//! The class path that `javac` sees: what the snippets can lead to, with the patched classes and
//! those nested with them open to their package.

use rustc_hash::FxHashSet;
use wala_edit::{Access, ClassFile, Hierarchy, Text};

use super::java_types::{angled, own_signature, type_parameters, variables_in};
use crate::Result;
use crate::classes::{Class, Classes};
use crate::descriptor::{self, class_in, classes_in, split_type};

/// `hosts` are the patched classes, and `words` all that the snippets have. Missing supertypes get
/// empty stand-ins.
pub fn class_path(
    classes: &Classes,
    hosts: &[&Text],
    words: &FxHashSet<String>,
    hierarchy: &Hierarchy,
) -> Result<Vec<(String, Vec<u8>)>> {
    let open = FxHashSet::from_iter(hosts.iter().map(|it| classes.top_level(it)));
    let refused =
        hosts.iter().filter(|it| classes.is_erased(it)).flat_map(|it| classes.supertypes(it));
    let refused = FxHashSet::from_iter(refused.map(|it| it.name().clone()));
    let is_in_javac = |name: &str| name.starts_with("java/");
    let mut waiting = classes.seen();
    let mut seen = FxHashSet::from_iter(waiting.iter().map(|it| it.name().to_string()));
    let (mut files, mut missing) = (Vec::new(), FxHashSet::default());
    while let Some(class) = waiting.pop() {
        if is_in_javac(class.name()) {
            continue;
        }
        let named =
            named_by(&class).into_iter().filter(|it| !is_in_javac(it) && seen.insert(it.clone()));
        waiting.extend(named.filter_map(|it| classes.get(&it)));
        let interfaces =
            class.file.interfaces().map(|it| (it, Access::INTERFACE | Access::ABSTRACT));
        for (name, access) in
            class.file.superclass().map(|it| (it, Access::SUPER)).into_iter().chain(interfaces)
        {
            if !is_in_javac(name) && classes.get(name).is_none() && missing.insert(name.clone()) {
                files.push((
                    name.to_string(),
                    ClassFile::new(access | Access::PUBLIC, name).to_bytes(hierarchy)?,
                ));
            }
        }
        let is_open = open.contains(&classes.top_level(class.name()));
        let mut file = if is_open { opened(&class, classes)? } else { class.file.clone() };
        if refused.contains(class.name()) {
            hide_unused(&mut file, words)?;
        }
        // Scala's local classes use type variables of methods that they do not name.
        if classes.is_erased(class.name()) && class.is_local() {
            remove_signatures(&mut file);
        }
        hide_own_members_above(&class, &mut file, classes);
        // All the supertypes of a raw type are raw, so a class that is to be erased must be generic.
        if classes.is_erased(class.name()) && type_parameters(file.attributes()).is_empty() {
            let signature = format!("<$:L{};>{}", descriptor::OBJECT, supertypes(&file));
            file.attributes_mut().set_text("Signature", signature);
        }
        files.push((class.name().to_string(), file.to_bytes(hierarchy)?));
    }
    Ok(files)
}

/// A Scala trait may extend a member of its own companion, which is a cycle to `javac`. It reads the
/// supertypes from the signature alone.
fn hide_own_members_above(class: &Class, file: &mut ClassFile, classes: &Classes) {
    let leads_back = |name: &Text| {
        let mut around = classes.outwards(name).skip(1);
        around.any(|outer| {
            classes.supertypes(outer.name()).iter().any(|it| it.name() == class.name())
        })
    };
    let is_hidden =
        Vec::from_iter(file.superclass().into_iter().chain(file.interfaces()).map(leads_back));
    if !is_hidden.contains(&true) {
        return;
    }
    let variables = type_parameters(file.attributes()).into_iter().map(|it| it.text);
    let (mut signature, all) = (angled(variables, ""), supertypes(file));
    let each = std::iter::successors(split_type(&all), |it| split_type(it.1)).map(|it| it.0);
    for (position, (supertype, is_hidden)) in each.zip(is_hidden).enumerate() {
        match (is_hidden, position) {
            (false, _) => signature += supertype,
            (true, 0) => signature += &descriptor::of_class(descriptor::OBJECT),
            (true, _) => {}
        }
    }
    file.attributes_mut().set_text("Signature", signature);
}

/// Kotlin and Scala inherit methods that Java would not let a class have together. An interface's
/// abstract methods stay, for lambdas.
fn hide_unused(class: &mut ClassFile, words: &FxHashSet<String>) -> Result {
    let is_interface = class.access().contains(Access::INTERFACE);
    for method in class.methods_mut() {
        let is_needed = is_interface && !method.has_code() || method.name().starts_with('<');
        if !is_needed && !words.contains(&**method.name()) {
            method.set_access(method.access() | Access::SYNTHETIC)?;
        }
    }
    Ok(())
}

/// The classes in its declarations.
fn named_by(class: &Class) -> Vec<String> {
    let file = &class.file;
    let fields = file.fields().iter().map(|it| (Some(it.descriptor()), it.attributes()));
    let methods = file.methods().iter().map(|it| (Some(it.descriptor()), it.attributes()));
    let mut names =
        Vec::from_iter(file.superclass().into_iter().chain(file.interfaces()).map(Text::to_string));
    for (descriptor, attributes) in fields.chain(methods).chain([(None, file.attributes())]) {
        for types in descriptor.into_iter().chain(&attributes.text("Signature")) {
            names.extend(classes_in(types).map(str::to_owned));
        }
        let listed = ["Exceptions", "PermittedSubclasses"]
            .map(|it| attributes.classes(it).unwrap_or_default());
        names.extend(listed.iter().flatten().map(Text::to_string));
    }
    let members = class
        .nested
        .iter()
        .filter(|it| it.outer.as_ref() == Some(class.name()))
        .map(|it| &it.class);
    names.extend(members.chain(class.row().and_then(|it| it.outer.as_ref())).map(Text::to_string));
    names
}

fn opened(class: &Class, classes: &Classes) -> Result<ClassFile> {
    let mut file = class.file.clone();
    let unhidden = if class.is_interface() { Access::PUBLIC } else { Access::default() };
    for method in file.methods_mut().iter_mut().filter(|it| it.access().contains(Access::PRIVATE)) {
        method.set_access(method.access().without(Access::PRIVATE) | unhidden)?;
    }
    for field in file.fields_mut().iter_mut().filter(|_| !class.is_interface()) {
        let is_constant = field.access().contains(Access::ENUM)
            || field.access().contains(Access::STATIC)
                && field.attributes().constant_value().is_some();
        let mut access = field.access().without(Access::PRIVATE);
        if !is_constant {
            access = access.without(Access::FINAL);
        }
        if field.name().starts_with("this$") || field.name().starts_with("val$") {
            access = access.without(Access::SYNTHETIC);
            field.attributes_mut().remove("Synthetic");
        }
        field.set_access(access);
        let outer = class_in(field.descriptor())
            .filter(|it| field.name().starts_with("this$") && classes.get(it).is_some());
        if let Some(signature) = outer.map(|it| own_signature(classes, it)) {
            field.attributes_mut().set_text("Signature", signature);
        }
    }
    let mut rows = class.nested.clone();
    rows.retain(|it| !(class.is_local() && it.class == *class.name()));
    for row in rows.iter_mut().filter(|it| it.access.contains(Access::PRIVATE)) {
        row.access = row.access.without(Access::PRIVATE) | Access::PUBLIC;
    }
    file.attributes_mut().set_inner_classes(rows);
    if class.is_local() {
        // No source can name a local class, so it poses as one at the top level.
        file.attributes_mut().remove("EnclosingMethod");
        let variables =
            angled(variables_in(classes, class.name()).into_iter().map(|it| it.text), "");
        file.attributes_mut().set_text("Signature", variables + &supertypes(&class.file));
    }
    Ok(file)
}

fn remove_signatures(class: &mut ClassFile) {
    class.attributes_mut().remove("Signature");
    class.fields_mut().iter_mut().for_each(|it| _ = it.attributes_mut().remove("Signature"));
    class.methods_mut().iter_mut().for_each(|it| _ = it.attributes_mut().remove("Signature"));
}

/// Its signature, without its type parameters.
fn supertypes(class: &ClassFile) -> String {
    let signature = class.attributes().text("Signature");
    let generic = signature.as_ref().and_then(|it| descriptor::split_type_parameters(it));
    let names = class.superclass().into_iter().chain(class.interfaces());
    generic.map_or_else(|| names.map(|it| descriptor::of_class(it)).collect(), |it| it.1.to_owned())
}
