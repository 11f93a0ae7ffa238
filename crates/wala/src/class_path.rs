//! Opens the class path that a [`Config`] describes: with its lists, its scope and its exclusions.

use std::env;
use std::path::{Path, PathBuf};

use wala_classpath::{Archive, ClassPath, JdkChoice, Role, Sources};
use wala_config::{Expressions, Loader, Scope, Text};

use crate::error::Cause;
use crate::{Config, Jdk};

/// It uses the current rayon pool.
pub(crate) fn open(config: &Config) -> Result<ClassPath, Cause> {
    let scope = config.scope.as_deref().map(Scope::read).transpose()?.unwrap_or_default();
    let mut exclusions =
        Expressions::new(config.exclude.iter().map(String::as_str)).map_err(Cause::Expression)?;
    config.exclusions.iter().try_for_each(|path| exclusions.add_file(path))?;
    if exclusions.matches("java/lang/Object") {
        return Err(Cause::ObjectExcluded);
    }
    let mut class_path = ClassPath::open(&sources(config, &scope)?).map_err(Cause::Open)?;
    for (location, cause) in scope.skipped.iter().chain(&config.skipped) {
        class_path.note_skipped(location, cause);
    }
    // The library of JDK 8 has no modules, and so is in scope whole.
    let modules = scope.modules.filter(|_| has_module(&class_path, "java.base"));
    for module in modules.iter().flatten() {
        if !has_module(&class_path, module) {
            class_path.note_skipped(module, "the scope names it, and the JDK has no such module");
        }
    }
    if modules.is_some() || !exclusions.is_empty() {
        class_path.exclude(move |name, archive: &Archive| {
            let lacks = |modules: &Vec<String>| modules.iter().all(|it| it != archive.name());
            archive.role() == Role::Jdk && modules.as_ref().is_some_and(lacks)
                || exclusions.matches(name)
        });
    }
    Ok(class_path)
}

fn has_module(class_path: &ClassPath, name: &str) -> bool {
    class_path.archives().iter().any(|it| it.role() == Role::Jdk && it.name() == name)
}

fn sources(config: &Config, scope: &Scope) -> Result<Sources, Cause> {
    let (jdks, code): (Vec<_>, Vec<_>) = (scope.code.iter().cloned())
        .partition(|(loader, path)| *loader == Loader::Primordial && path.ends_with("rt.jar"));
    let role =
        |loader| if loader == Loader::Application { Role::Application } else { Role::Library };
    let scoped = Vec::from_iter(code.into_iter().map(|(loader, path)| (path, role(loader))));
    if config.inputs.is_empty() && scoped.iter().all(|(_, role)| *role != Role::Application) {
        return Err(Cause::NoInputs);
    }
    let libraries = config.lib.iter().map(|library| libraries(library));
    Ok(Sources {
        inputs: config.inputs.clone(),
        libraries: libraries.collect::<Result<Vec<_>, _>>()?.concat(),
        scoped,
        jdk: match (&config.jdk, jdks.first()) {
            (Some(Jdk::None), _) => JdkChoice::None,
            (Some(Jdk::Home(path)), _) | (None, Some((_, path))) => JdkChoice::Home(path.clone()),
            (None, None) => JdkChoice::Detect,
        },
    })
}

/// The library itself, or for `@FILE` what the file lists.
fn libraries(library: &Path) -> Result<Vec<PathBuf>, Cause> {
    let list = library.to_str().and_then(|it| it.strip_prefix('@')).filter(|_| !library.exists());
    let Some(list) = list else { return Ok(vec![library.to_owned()]) };
    let items = Text::read(Path::new(list))?.paths();
    // As a class path, since build tools list folders that do not exist and jars without classes.
    Ok(match env::join_paths(items.iter().chain([&PathBuf::new()])) {
        Ok(joined) if items.iter().any(|item| item.exists()) => vec![joined.into()],
        _ => items,
    })
}
