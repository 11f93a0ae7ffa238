//! Looks up what a program declares, reached or not, and loads only the classes that it must.

use std::sync::OnceLock;

use rayon::prelude::*;
use wala_ir::{Class, LoadError, MethodId, Role, TypeId};

use crate::error::{Cause, Error};
use crate::pattern::{Pattern, class_of, without_descriptor};
use wala_config::nearest;

/// Nearest to the application first.
pub(crate) const ROLES: [Role; 3] = [Role::Application, Role::Library, Role::Jdk];

/// Its methods use the current rayon pool.
pub(crate) struct Catalogue {
    pub program: wala_ir::Program,
    /// What messages call the program.
    pub title: String,
    /// For each of [`ROLES`], its classes' names with dots, sorted.
    class_names: [OnceLock<Vec<String>>; 3],
}

/// What a search met.
#[derive(Default)]
pub(crate) struct Found {
    /// Sorted by name.
    pub methods: Vec<(String, MethodId)>,
    /// The classes that might have had a match, but cannot be loaded.
    pub damaged: Vec<Damaged>,
}

pub(crate) struct Damaged {
    pub class: String,
    pub role: Role,
    pub cause: LoadError,
}

impl Damaged {
    pub fn gap(self) -> wala_callgraph::Gap {
        wala_callgraph::Gap {
            kind: match self.cause {
                LoadError::Excluded => wala_callgraph::GapKind::ExcludedClass,
                _ => wala_callgraph::GapKind::BadClass,
            },
            subject: self.class,
            cause: self.cause.to_string(),
            role: self.role,
            distance: None,
            places: Vec::new(),
        }
    }
}

impl From<&Damaged> for Error {
    fn from(damaged: &Damaged) -> Self {
        Cause::BadClass { class: damaged.class.clone(), cause: damaged.cause.clone() }.into()
    }
}

impl Catalogue {
    pub fn new(program: wala_ir::Program, title: String) -> Self {
        Self { program, title, class_names: Default::default() }
    }

    pub fn class_names(&self, role: Role) -> &[String] {
        // Not `get_or_init`: listing uses rayon, which may run a task that comes back here.
        let cell = &self.class_names[role as usize];
        cell.get().unwrap_or_else(|| {
            let internal = self.program.class_path().class_names(role);
            let mut names: Vec<_> = internal.iter().map(|name| name.replace('/', ".")).collect();
            names.sort();
            cell.get_or_init(|| names)
        })
    }

    /// The class of a name with dots, or `None` if the class path has no such file.
    pub fn class(&self, name: &str) -> Option<Result<&Class, Damaged>> {
        let (class_path, internal) = (self.program.class_path(), name.replace('.', "/"));
        if class_path.is_excluded(&internal) {
            let (class, cause) = (name.to_owned(), LoadError::Excluded);
            return Some(Err(Damaged { class, role: Role::Application, cause }));
        }
        let role = class_path.archive(class_path.archive_of(class_path.find(&internal)?)).role();
        Some(self.loaded(self.program.type_named(&internal), role))
    }

    /// Every class of a role, in name order.
    pub fn classes(&self, role: Role) -> impl Iterator<Item = Result<&Class, Damaged>> {
        self.program.load_classes(role).into_iter().map(move |ty| self.loaded(ty, role))
    }

    fn loaded(&self, ty: TypeId, role: Role) -> Result<&Class, Damaged> {
        self.program.class(ty).ok_or_else(|| Damaged {
            class: self.program.type_name(ty),
            role,
            cause: self.program.load_error(ty).unwrap_or(LoadError::Missing),
        })
    }

    /// The methods that match. A pattern that starts with `*` could match anywhere, so it goes no
    /// further than the first of the application, the libraries and the JDK that has a match.
    pub fn search(&self, pattern: &Pattern) -> Found {
        let mut found = Found::default();
        self.search_classes(pattern, pattern.named_class().as_slice(), &mut found);
        for role in ROLES {
            if !pattern.has_wildcard() || (pattern.prefix().is_empty() && !found.methods.is_empty())
            {
                break;
            }
            let names = self.class_names(role);
            let names = names[pattern.candidates(names, |name| name)].iter().map(String::as_str);
            let names: Vec<_> = names.filter(|name| pattern.may_match_in(name)).collect();
            self.search_classes(pattern, &names, &mut found);
        }
        found.methods.par_sort_unstable();
        found.methods.dedup_by(|later, first| later.0 == first.0);
        found
    }

    /// Likewise, in name order. It is an error if there is none.
    pub fn methods(&self, pattern: &Pattern) -> Result<Vec<MethodId>, Error> {
        match self.search(pattern) {
            found if found.methods.is_empty() => Err(self.no_match(pattern, &found)),
            found => Ok(found.methods.into_iter().map(|(_, method)| method).collect()),
        }
    }

    fn search_classes(&self, pattern: &Pattern, names: &[&str], found: &mut Found) {
        let matches = |class| -> Vec<_> {
            self.methods_of(class).filter(|(name, _)| pattern.matches(name)).collect()
        };
        let searched = names.par_iter().filter_map(|name| Some(self.class(name)?.map(matches)));
        for result in searched.collect::<Vec<_>>() {
            match result {
                Ok(methods) => found.methods.extend(methods),
                Err(damaged) => found.damaged.push(damaged),
            }
        }
    }

    pub fn methods_of(&self, class: &Class) -> impl Iterator<Item = (String, MethodId)> {
        class.methods().map(|method| (self.program.method_name(method), method))
    }

    /// Those of the role nearest to the application that has any.
    pub fn near_classes(&self, wanted: &str) -> Vec<String> {
        let near = |role| nearest(wanted, self.class_names(role).iter().map(String::as_str));
        ROLES.into_iter().map(near).find(|near| !near.is_empty()).unwrap_or_default()
    }

    /// Patterns that match something, and that `pattern` may have meant.
    pub fn near_methods(&self, pattern: &Pattern) -> Vec<String> {
        let wanted = without_descriptor(pattern.text());
        let mut named = self.near_classes(class_of(wanted));
        named.extend(self.near_classes(wanted));
        named.push(class_of(wanted).to_owned());
        let named = named.iter().filter_map(|name| self.class(name));
        let classes = named.chain(self.classes(Role::Application)).flatten();
        let methods: Vec<_> = classes.flat_map(|class| self.methods_of(class)).collect();
        near_methods(pattern, methods.iter().map(|(name, _)| name.as_str()))
    }

    /// The error for a search that found no method.
    pub fn no_match(&self, pattern: &Pattern, found: &Found) -> Error {
        let damaged = found.damaged.first().filter(|_| !pattern.prefix().is_empty());
        damaged.map_or_else(|| self.no_method(pattern), Error::from)
    }

    pub fn no_method(&self, pattern: &Pattern) -> Error {
        let (program, near) = (self.title.clone(), self.near_methods(pattern));
        Cause::NoMethod { program, pattern: pattern.text().to_owned(), near }.into()
    }
}

/// Patterns that match some of `methods`, and that `pattern` may have meant.
pub(crate) fn near_methods<'a>(
    pattern: &Pattern,
    methods: impl Iterator<Item = &'a str> + Clone,
) -> Vec<String> {
    let wanted = without_descriptor(pattern.text());
    let overloads = methods.clone().filter(|method| without_descriptor(method) == wanted);
    let mut near: Vec<_> = overloads.map(str::to_owned).collect();
    near.sort();
    near.dedup();
    if near.is_empty() {
        near = nearest(wanted, methods.clone().map(without_descriptor));
    }
    let mut classes: Vec<_> = methods.map(class_of).collect();
    classes.dedup();
    if near.is_empty() || classes.contains(&wanted) {
        near = nearest(wanted, classes.into_iter()).into_iter().map(|class| class + ".*").collect();
    }
    near
}
