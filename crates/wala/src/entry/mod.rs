//! Chooses the methods that an analysis starts from.

mod file;
mod launcher;

use launcher::{declares_main, is_intended, main_of};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use wala_config::Expressions;
use wala_ir::{Access, Class, FieldId, MethodId, MethodRef, Role, Symbol, TypeId};

use crate::Config;
use crate::catalogue::{Catalogue, Damaged};
use crate::error::{Cause, Error};
use crate::pattern::Pattern;

/// How an analysis came by its entry points: the first of these that applies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EntryRule {
    /// They were named, as with [`Config::entry`].
    Given,
    /// The components of an Android app, through its [harness](crate::android).
    Android,
    /// The `main` of the class that the manifest names.
    Manifest,
    /// Every `main` in the application.
    EveryMain,
    /// The public and protected methods of the application's public classes.
    Public,
}

pub(crate) struct Entries {
    pub rule: EntryRule,
    /// In name order.
    pub methods: Vec<MethodId>,
    /// The classes whose `main` is among them, which they may have inherited.
    pub launched: Vec<TypeId>,
    /// If the program is a library, the fields that its callers can see.
    pub public_fields: Option<Vec<FieldId>>,
    /// The classes that might have had entry points, but cannot be loaded.
    pub damaged: Vec<Damaged>,
}

/// `methods` are those that code has given by their handles.
pub(crate) fn choose(
    catalogue: &Catalogue,
    config: &Config,
    methods: Option<Vec<MethodId>>,
) -> Result<Entries, Error> {
    let is_given = methods.is_some()
        || !config.entry.is_empty()
        || !config.entry_regex.is_empty()
        || !config.entry_file.is_empty();
    let mut choice = Choice {
        catalogue,
        methods: methods.unwrap_or_default(),
        launched: Vec::new(),
        public_fields: None,
        damaged: Vec::new(),
    };
    let rule = if is_given {
        config.entry.iter().try_for_each(|entry| choice.add_given(entry))?;
        config.entry_regex.iter().try_for_each(|entry| choice.add_matching(entry))?;
        for file in &config.entry_file {
            file::read(file, catalogue)?.iter().try_for_each(|it| choice.add_given(it))?;
        }
        EntryRule::Given
    } else {
        choice.add_default()?
    };
    let Choice { mut methods, launched, public_fields, damaged, .. } = choice;
    methods.sort_by_cached_key(|&method| (catalogue.program.method_name(method), method));
    methods.dedup();
    Ok(Entries { rule, methods, launched, public_fields, damaged })
}

struct Choice<'a> {
    catalogue: &'a Catalogue,
    methods: Vec<MethodId>,
    launched: Vec<TypeId>,
    public_fields: Option<Vec<FieldId>>,
    damaged: Vec<Damaged>,
}

impl<'a> Choice<'a> {
    fn add_default(&mut self) -> Result<EntryRule, Error> {
        let (catalogue, program) = (self.catalogue, &self.catalogue.program);
        if crate::android::is_app(program) {
            return Ok(EntryRule::Android);
        }
        for name in program.class_path().main_classes() {
            let name = name.replace('/', ".");
            let class = catalogue.class(&name).ok_or_else(|| Cause::NoManifestClass {
                program: catalogue.title.clone(),
                near: catalogue.near_classes(&name),
                class: name.clone(),
            })?;
            self.add_main(class)?;
        }
        if !self.methods.is_empty() {
            let launchers = program.class_path().launchers().iter();
            for class in launchers.filter_map(|name| program.class(program.type_named(name))) {
                self.methods.extend(main_of(program, class));
            }
            return Ok(EntryRule::Manifest);
        }
        let classes = self.scan_application();
        // Resolving `main` walks up the hierarchy, which most libraries can be spared.
        if classes.iter().any(|class| declares_main(program, class)) {
            for class in &classes {
                let Some(main) = main_of(program, class) else { continue };
                let is_own = program.class_of(main).role == Role::Application;
                if is_own && is_intended(program, main) {
                    self.methods.push(main);
                    self.launched.push(class.id);
                }
            }
        }
        if !self.methods.is_empty() {
            return Ok(EntryRule::EveryMain);
        }
        self.add_public(&classes).map(|()| EntryRule::Public)
    }

    fn add_given(&mut self, entry: &str) -> Result<(), Error> {
        if entry == "public" {
            let classes = self.scan_application();
            return self.add_public(&classes);
        }
        let (catalogue, pattern) = (self.catalogue, Pattern::new(entry));
        if let Some(class) = catalogue.class(pattern.text()) {
            return self.add_main(class);
        }
        let found = catalogue.search(&pattern);
        let methods = found.methods.iter().map(|&(_, method)| method);
        let before = self.methods.len();
        self.methods.extend(methods.filter(|&it| !catalogue.program.method(it).is_abstract()));
        if self.methods.len() > before {
            self.damaged.extend(found.damaged);
            return Ok(());
        }
        let name = pattern.text().to_owned();
        if !found.methods.is_empty() {
            return Err(Cause::OnlyAbstract { pattern: name }.into());
        }
        if let Some(damaged) = found.damaged.first().filter(|_| !pattern.prefix().is_empty()) {
            return Err(damaged.into());
        }
        let mut near = if pattern.has_wildcard() { vec![] } else { catalogue.near_classes(&name) };
        let names_a_class = pattern.named_class().is_some_and(|it| catalogue.class(it).is_some());
        if near.is_empty() || names_a_class {
            near = catalogue.near_methods(&pattern);
        }
        Err(Cause::NoEntry { program: catalogue.title.clone(), name, near }.into())
    }

    fn add_matching(&mut self, expression: &str) -> Result<(), Error> {
        let (catalogue, before) = (self.catalogue, self.methods.len());
        let wanted = Expressions::new([expression]).map_err(Cause::Expression)?;
        let mut classes = self.scan_application();
        classes.extend(
            [Role::Library, Role::Jdk].into_iter().flat_map(|it| catalogue.classes(it).flatten()),
        );
        let methods = classes.par_iter().flat_map_iter(|class| catalogue.methods_of(class));
        let fitting = methods.filter(|(name, id)| {
            !catalogue.program.method(*id).is_abstract() && wanted.matches(name)
        });
        self.methods.par_extend(fitting.map(|(_, id)| id));
        if self.methods.len() == before {
            let (program, expression) = (catalogue.title.clone(), expression.to_owned());
            return Err(Cause::NoEntryFits { program, expression }.into());
        }
        Ok(())
    }

    fn add_main(&mut self, class: Result<&Class, Damaged>) -> Result<(), Error> {
        let (program, class) = (&self.catalogue.program, class.map_err(|it| Error::from(&it))?);
        let main = main_of(program, class).ok_or_else(|| Cause::NoMain {
            class: program.type_name(class.id),
            missing: class.missing_supertypes().iter().map(|&ty| program.type_name(ty)).min(),
        })?;
        self.methods.push(main);
        self.launched.push(class.id);
        Ok(())
    }

    fn add_public(&mut self, classes: &[&Class]) -> Result<(), Error> {
        let (program, before) = (&self.catalogue.program, self.methods.len());
        let is_public = |class: &&Class| class.access.contains(Access::PUBLIC);
        let is_exposed = |&id: &MethodId| {
            let method = program.method(id);
            method.access.is_visible_outside_package()
                && !method.is_abstract()
                && method.name != Symbol::INITIALISER
        };
        let is_visible = |&id: &FieldId| {
            let field = program.field(id);
            field.ty.is_reference() && field.access.is_visible_outside_package()
        };
        for class in classes.iter().copied().filter(is_public) {
            self.public_fields.get_or_insert_default().extend(class.fields().filter(is_visible));
            self.methods.extend(class.methods().filter(is_exposed));
            // A public class also exposes what it inherits from types that are not public.
            let superclasses = program.superclasses(class).skip(1).take_while(|it| !is_public(it));
            let interfaces = class.all_interfaces().iter().filter_map(|&ty| program.class(ty));
            let hidden = superclasses.chain(interfaces.filter(|it| !is_public(it)));
            let is_inherited = |&id: &MethodId| {
                let method = MethodRef { class: class.id, ..program.method(id).reference() };
                method.name != Symbol::CONSTRUCTOR && program.resolve_method(method) == Some(id)
            };
            let hidden = hidden.filter(|it| it.role == Role::Application).flat_map(Class::methods);
            self.methods.extend(hidden.filter(is_exposed).filter(is_inherited));
        }
        match self.damaged.first() {
            _ if self.methods.len() > before => Ok(()),
            Some(damaged) => Err(damaged.into()),
            None => Err(Cause::NothingPublic { program: self.catalogue.title.clone() }.into()),
        }
    }

    fn scan_application(&mut self) -> Vec<&'a Class> {
        let classes = self.catalogue.classes(Role::Application);
        classes.filter_map(|class| class.map_err(|it| self.damaged.push(it)).ok()).collect()
    }
}
