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
    let exclusions = exclusions(config)?;
    if exclusions.matches("java/lang/Object") {
        return Err(Cause::ObjectExcluded);
    }
    let (mut libraries, mut empty_lists) = (Vec::new(), Vec::new());
    for library in &config.lib {
        match library.to_str().and_then(|it| it.strip_prefix('@')).filter(|_| !library.exists()) {
            None => libraries.push(library.clone()),
            Some(list) => match Text::read(Path::new(list))?.paths() {
                items if items.is_empty() => empty_lists.push(Path::new(list)),
                items => libraries.extend(listed(items)),
            },
        }
    }
    let mut class_path =
        ClassPath::open(&sources(config, &scope, libraries)?).map_err(Cause::Open)?;
    if let Some(mapping) = &config.mapping {
        class_path.restore_names(mapping, &Text::read(mapping)?.content).map_err(Cause::Open)?;
    }
    for (location, cause) in scope.skipped.iter().chain(&config.skipped) {
        class_path.note_skipped(location, cause);
    }
    for expression in exclusions.doubtful() {
        let cause = "this exclusion may match nothing; it must fit a whole name with slashes, as java/awt/.* does";
        class_path.note_skipped(expression, cause);
    }
    for list in empty_lists {
        class_path.note_skipped(&list.display().to_string(), "it lists no libraries");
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
            archive.role() == Role::Jdk
                && !archive.is_android_platform()
                && modules.as_ref().is_some_and(lacks)
                || exclusions.matches(name)
        });
    }
    Ok(class_path)
}

pub(crate) fn exclusions(config: &Config) -> Result<Expressions, Cause> {
    let mut exclusions =
        Expressions::new(config.exclude.iter().map(String::as_str)).map_err(Cause::Expression)?;
    config.exclusions.iter().try_for_each(|path| exclusions.add_file(path))?;
    Ok(exclusions)
}

fn has_module(class_path: &ClassPath, name: &str) -> bool {
    class_path.archives().iter().any(|it| it.role() == Role::Jdk && it.name() == name)
}

fn sources(config: &Config, scope: &Scope, libraries: Vec<PathBuf>) -> Result<Sources, Cause> {
    let (jdks, code): (Vec<_>, Vec<_>) = (scope.code.iter().cloned())
        .partition(|(loader, path)| *loader == Loader::Primordial && path.ends_with("rt.jar"));
    let role =
        |loader| if loader == Loader::Application { Role::Application } else { Role::Library };
    let scoped = Vec::from_iter(code.into_iter().map(|(loader, path)| (path, role(loader))));
    if config.inputs.is_empty() && scoped.iter().all(|(_, role)| *role != Role::Application) {
        return Err(Cause::NoInputs);
    }
    Ok(Sources {
        inputs: config.inputs.clone(),
        libraries,
        scoped,
        limits: crate::config::limits(&config.limit)?,
        android_jar: config.android_jar.clone(),
        jdk: match (&config.jdk, jdks.first()) {
            (Some(Jdk::None), _) => JdkChoice::None,
            (Some(Jdk::Home(path)), _) | (None, Some((_, path))) => JdkChoice::Home(path.clone()),
            (None, None) => JdkChoice::Detect,
        },
    })
}

/// A list's items as one class path, since build tools list folders that do not exist and jars
/// without classes. A folder stands for its jars too, as it does alone.
fn listed(items: Vec<PathBuf>) -> Vec<PathBuf> {
    let with_jars = |item: &PathBuf| [Some(item.clone()), item.is_dir().then(|| item.join("*"))];
    match env::join_paths(items.iter().flat_map(with_jars).flatten().chain([PathBuf::new()])) {
        Ok(joined) if items.iter().any(|item| item.exists()) => vec![joined.into()],
        _ => items,
    }
}
