//! Spells types as Java source in one class can, and knows the type variables in scope there.

use std::rc::Rc;

use wala_edit::{Access, Attributes, Text};

use crate::classes::{Class, Classes};
use crate::descriptor::{self, PRIMITIVES, TypeParameter, dotted, package_of, split_type};
use crate::tokens::is_identifier;

const DEEPEST_TYPE: u32 = 32;
const NO_NAMES_OF_TYPES: [&str; 5] = ["var", "yield", "record", "sealed", "permits"];
pub const OBJECT: &str = "java.lang.Object";

#[derive(Clone)]
pub struct JavaTypes<'a> {
    pub classes: &'a Classes<'a>,
    pub class: Rc<Class>,
    top_level: Text,
    variables: Vec<TypeParameter>,
    /// Whether generic types are ignored.
    is_erased: bool,
}

pub fn type_parameters(attributes: &Attributes) -> Vec<TypeParameter> {
    let signature = attributes.text("Signature");
    signature.and_then(|it| Some(descriptor::split_type_parameters(&it)?.0)).unwrap_or_default()
}

/// An inner declaration hides an outer one.
fn nest(mut outer: Vec<TypeParameter>, inner: Vec<TypeParameter>) -> Vec<TypeParameter> {
    outer.retain(|old| inner.iter().all(|it| it.name != old.name));
    outer.extend(inner);
    outer
}

fn is_static(class: &Class) -> bool {
    !class.is_local() && class.row().is_none_or(|it| it.access.contains(Access::STATIC))
}

/// A class and those around it whose type variables it sees, from the outside in.
fn sharing_variables(classes: &Classes, name: &str) -> Vec<Rc<Class>> {
    let mut all = Vec::from_iter(classes.outwards(name));
    all.truncate(all.iter().position(|it| is_static(it)).map_or(all.len(), |it| it + 1));
    all.reverse();
    all
}

/// The type variables that a class's body sees.
pub fn variables_in(classes: &Classes, name: &str) -> Vec<TypeParameter> {
    sharing_variables(classes, name).iter().fold(Vec::new(), |outer, class| {
        let of_method = class.enclosure.as_ref().and_then(|enclosure| {
            let ((name, descriptor), holder) =
                (enclosure.method.as_ref()?, classes.get(&enclosure.class)?);
            let method = holder
                .file
                .methods()
                .iter()
                .find(|it| it.name() == name && it.descriptor() == descriptor);
            Some(type_parameters(method?.attributes()))
        });
        nest(nest(outer, of_method.unwrap_or_default()), type_parameters(class.file.attributes()))
    })
}

/// `<…>`, unless there is nothing to put into it.
pub fn angled(parts: impl Iterator<Item = String>, separator: &str) -> String {
    let parts = Vec::from_iter(parts);
    if parts.is_empty() { String::new() } else { format!("<{}>", parts.join(separator)) }
}

/// The signature of `this` in a class. A local one is given all the type variables that it sees.
pub fn own_signature(classes: &Classes, name: &str) -> String {
    let own = sharing_variables(classes, name).iter().fold(String::new(), |outer, class| {
        let variables = match class.is_local() {
            true => variables_in(classes, class.name()),
            false => type_parameters(class.file.attributes()),
        };
        let arguments = angled(variables.iter().map(|it| format!("T{};", it.name)), "");
        match outer.contains('<') && !class.is_local() {
            true => format!("{outer}.{}{arguments}", class.simple_name()),
            false => format!("L{}{arguments}", class.name()),
        }
    });
    own + ";"
}

impl<'a> JavaTypes<'a> {
    /// With the type variables of the class's body.
    pub fn new(classes: &'a Classes<'a>, name: &str) -> Self {
        let is_erased = classes.is_erased(name);
        let variables = if is_erased { Vec::new() } else { variables_in(classes, name) };
        Self {
            classes,
            class: classes.known(name),
            top_level: classes.top_level(name),
            variables,
            is_erased,
        }
    }

    /// Those that a method declares.
    pub fn parameters_of(&self, method: &Attributes) -> Vec<TypeParameter> {
        if self.is_erased { Vec::new() } else { type_parameters(method) }
    }

    /// The signature of `this`.
    pub fn own_signature(&self) -> String {
        let name = self.class.name();
        if self.is_erased { descriptor::of_class(name) } else { own_signature(self.classes, name) }
    }

    pub fn variables(&self) -> &[TypeParameter] {
        &self.variables
    }

    pub fn with_variables(&self, inner: Vec<TypeParameter>) -> Self {
        Self { variables: nest(self.variables.clone(), inner), ..self.clone() }
    }

    pub fn without_variables(&self) -> Self {
        Self { variables: Vec::new(), ..self.clone() }
    }

    /// Declares type variables, with the bounds that can be spelled.
    pub fn declare(&self, variables: &[TypeParameter]) -> String {
        let declare = |variable: &TypeParameter| {
            let bounds = Vec::from_iter(variable.bounds.iter().filter_map(|it| self.exact(it)));
            let keyword = if bounds.is_empty() { "" } else { " extends " };
            format!("{}{keyword}{}", variable.name, bounds.join(" & "))
        };
        angled(variables.iter().map(declare), ", ")
    }

    /// The generic type if it can be spelled, or else the erased one, or else `Object`.
    pub fn spell(&self, descriptor: &str, signature: Option<&str>) -> String {
        let is_alike =
            |it: &&str| !self.is_erased && descriptor::kind(it) == descriptor::kind(descriptor);
        (signature.filter(is_alike).and_then(|it| self.exact(it)))
            .or_else(|| self.exact(descriptor))
            .unwrap_or_else(|| OBJECT.to_owned())
    }

    /// The type of `this`, which is raw where a method hides one of its variables.
    pub fn own(&self, hiding: &[TypeParameter]) -> String {
        let (name, raw) = (self.class.name(), descriptor::of_class(self.class.name()));
        let own = variables_in(self.classes, name).into_iter().map(|it| it.name);
        if self.is_erased || own.clone().any(|name| hiding.iter().any(|it| it.name == name)) {
            return self.spell(&raw, None);
        }
        match self.name(name).filter(|_| self.class.is_local()) {
            Some(local) => local + &angled(own, ", "),
            None => self.spell(&raw, Some(&self.own_signature())),
        }
    }

    /// A class's name, unless it is missing, out of reach, or no name in Java.
    pub fn name(&self, name: &str) -> Option<String> {
        let package = package_of(self.class.name());
        let is_near = package_of(name) == package;
        let is_open = self.classes.top_level(name) == self.top_level;
        let mut members = String::new();
        for class in self.classes.outwards(name) {
            let access = class.row().map_or(class.file.access(), |it| it.access);
            let is_seen =
                access.contains(Access::PUBLIC) || is_near && !access.contains(Access::PRIVATE);
            let simple = class.simple_name();
            if !(is_open || is_seen && !class.is_local()) || NO_NAMES_OF_TYPES.contains(&simple) {
                return None;
            }
            if let Some(outer) =
                class.row().and_then(|it| it.outer.as_ref()).filter(|_| !class.is_local())
            {
                let is_listed = self.classes.get(outer)?.member_class(simple) == Some(class.name());
                if !is_listed
                    || !is_identifier(simple)
                    || *class.name() != *format!("{outer}${simple}")
                {
                    return None;
                }
                members = format!(".{simple}{members}");
                continue;
            }
            let (name, first) = (class.name(), class.name().split('/').next()?);
            // Obfuscators give a package the name of a class, which then hides it.
            let is_hidden =
                name.contains('/') && self.classes.get(&format!("{package}{first}")).is_some();
            return match (name.split('/').all(is_identifier), is_hidden) {
                (true, false) if is_near || name.contains('/') => Some(dotted(name) + &members),
                (true, true) if is_near => Some(name[package.len()..].to_owned() + &members),
                _ => None,
            };
        }
        None
    }

    /// The full name of a member class of one around this class, which a host does not inherit.
    pub fn nested_nearby(&self, simple_name: &str) -> Option<String> {
        let mut around = self.classes.outwards(self.class.name());
        self.name(&around.find_map(|it| it.member_class(simple_name).cloned())?)
    }

    pub fn exact(&self, signature: &str) -> Option<String> {
        self.nested(signature, 0)
    }

    fn nested(&self, signature: &str, depth: u32) -> Option<String> {
        let element = signature.trim_start_matches('[');
        let spelled = match element.split_at_checked(1).filter(|_| depth < DEEPEST_TYPE)? {
            ("L", class) => self.parameterised(class, depth)?,
            ("T", name) => {
                let name = name.strip_suffix(';')?;
                self.variables.iter().find(|it| it.name == name)?.name.clone()
            }
            _ => PRIMITIVES.iter().find(|it| it.0 == element)?.1.to_owned(),
        };
        Some(spelled + &"[]".repeat(signature.len() - element.len()))
    }

    fn parameterised(&self, mut rest: &str, depth: u32) -> Option<String> {
        let (mut name, mut spelled) = (String::new(), String::new());
        loop {
            let part;
            (part, rest) = rest.split_at(rest.find(['<', '.', ';'])?);
            name += part;
            let whole = self.name(&name)?;
            spelled = if spelled.is_empty() { whole } else { format!("{spelled}.{part}") };
            if let Some(inside) = rest.strip_prefix('<') {
                let arguments;
                (arguments, rest) = self.arguments(inside, depth)?;
                let class = self.classes.get(&name).filter(|it| !it.is_local())?;
                if arguments.len() != type_parameters(class.file.attributes()).len() {
                    return None;
                }
                spelled += &angled(arguments.into_iter(), ", ");
            }
            let Some(inner) = rest.strip_prefix('.') else { return Some(spelled) };
            rest = inner;
            name.push('$');
        }
    }

    /// The type arguments up to a `>`, and what follows that.
    fn arguments<'s>(&self, mut rest: &'s str, depth: u32) -> Option<(Vec<String>, &'s str)> {
        let mut arguments = Vec::new();
        loop {
            let (wildcard, after) = match rest.split_at_checked(1)? {
                (">", after) => return Some((arguments, after)),
                ("*", after) => ("?", after),
                ("+", after) => ("? extends ", after),
                ("-", after) => ("? super ", after),
                _ => ("", rest),
            };
            let argument;
            (argument, rest) = if wildcard == "?" { ("", after) } else { split_type(after)? };
            let spelled = match argument.len() {
                0 => String::new(),
                1 => return None,
                _ => self.nested(argument, depth + 1)?,
            };
            arguments.push(format!("{wildcard}{spelled}"));
        }
    }
}
