//! What a program declares beyond its call graph. A saved graph carries it, so that `why` can
//! still tell a method that is not reached from one that does not exist.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use wala_callgraph::CallGraph;
use wala_code::Twin;
use wala_ir::MethodId;

use crate::catalogue::{Catalogue, Damaged};
use crate::pattern::Pattern;
use crate::{Extent, Role};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Unreached {
    /// The application's and its libraries', in class-path order.
    pub jars: Vec<Jar>,
    /// The classes of those that cannot be loaded.
    pub damaged: Vec<DamagedClass>,
    /// The JDK's methods are too many to list, and too slow to load.
    pub jdk_packages: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Jar {
    pub jar: String,
    pub coordinates: Option<String>,
    pub role: Role,
    /// Sorted.
    pub methods: Vec<String>,
    /// Sorted.
    pub abstract_methods: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct DamagedClass {
    pub class: String,
    pub cause: String,
}

impl Unreached {
    /// All that `scope` takes in and has a `name`. It uses the current rayon pool.
    pub fn list(
        catalogue: &Catalogue,
        graph: &CallGraph,
        scope: Extent,
        name: impl Fn(MethodId) -> Option<String> + Sync,
    ) -> Self {
        let roles = [wala_ir::Role::Application, wala_ir::Role::Library];
        let roles = if scope == Extent::All { &roles[..] } else { &roles[..1] };
        let (mut classes, mut damaged) = (Vec::new(), Vec::new());
        for class in roles.iter().flat_map(|&role| catalogue.classes(role)) {
            match class {
                Ok(class) => classes.push(class),
                Err(class) => damaged.push(class),
            }
        }
        let methods = classes.par_iter().flat_map_iter(|class| class.methods());
        let mut methods: Vec<_> = methods.filter_map(|id| Some((name(id)?, id))).collect();
        // A stable sort, so that the same one of several namesakes stays on every run.
        methods.par_sort_by(|a, b| a.0.cmp(&b.0));
        methods.dedup_by(|a, b| a.0 == b.0);
        let mut unreached = Self::of(catalogue, graph, methods, &damaged);
        if scope == Extent::All {
            let classes = catalogue.program.class_path().class_names(wala_ir::Role::Jdk);
            let mut packages: Vec<_> =
                classes.iter().filter_map(|class| Some(class.rsplit_once('/')?.0)).collect();
            packages.dedup();
            unreached.jdk_packages = packages.iter().map(|name| name.replace('/', ".")).collect();
            unreached.jdk_packages.sort();
            unreached.jdk_packages.dedup();
        }
        unreached
    }

    /// What matches a pattern, the JDK included. It uses the current rayon pool.
    pub fn search(catalogue: &Catalogue, graph: &CallGraph, pattern: &Pattern) -> Self {
        let found = catalogue.search(pattern);
        Self::of(catalogue, graph, found.methods, &found.damaged)
    }

    fn of(
        catalogue: &Catalogue,
        graph: &CallGraph,
        sorted: Vec<(String, MethodId)>,
        damaged: &[Damaged],
    ) -> Self {
        let (program, mut jars) = (&catalogue.program, BTreeMap::new());
        for (name, method) in sorted.into_iter().filter(|(name, _)| graph.find(name).is_none()) {
            let jar = jars.entry(program.class_of(method).archive).or_insert_with_key(|&id| {
                let archive = program.class_path().archive(id);
                Jar {
                    jar: archive.name().to_owned(),
                    coordinates: archive.maven_coordinates(),
                    role: Role::of(archive.role()),
                    methods: Vec::new(),
                    abstract_methods: Vec::new(),
                }
            });
            let is_abstract = program.method(method).is_abstract();
            if is_abstract { &mut jar.abstract_methods } else { &mut jar.methods }.push(name);
        }
        let damaged = damaged.iter();
        let damaged =
            damaged.map(|it| DamagedClass { class: it.class.clone(), cause: it.cause.to_string() });
        Self {
            jars: jars.into_values().collect(),
            damaged: damaged.collect(),
            jdk_packages: Vec::new(),
        }
    }

    /// The application's part of a listing.
    pub fn of_application(&self) -> Self {
        let jars = self.jars.iter().filter(|jar| jar.role == Role::Application);
        Self { jars: jars.cloned().collect(), damaged: self.damaged.clone(), ..Self::default() }
    }

    /// The part of a listing that matches a pattern, with the JDK's packages in which it may lie.
    pub fn matching(&self, pattern: &Pattern) -> Self {
        let keep = |names: &[String]| -> Vec<String> {
            let candidates = names[pattern.candidates(names, |name| name)].iter();
            candidates.filter(|name| pattern.matches(name)).cloned().collect()
        };
        let jars = self.jars.iter().map(|jar| Jar {
            jar: jar.jar.clone(),
            coordinates: jar.coordinates.clone(),
            role: jar.role,
            methods: keep(&jar.methods),
            abstract_methods: keep(&jar.abstract_methods),
        });
        let has_match = |jar: &Jar| !jar.methods.is_empty() || !jar.abstract_methods.is_empty();
        let (prefix, class) = (pattern.prefix(), pattern.named_class().unwrap_or_default());
        let names_package = self.jdk_packages.iter().any(|package| package == class);
        let may_hold = |package: &&String| match (names_package, pattern.has_wildcard()) {
            (true, wildcard) => wildcard && *package == class,
            (false, wildcard) => {
                class.rsplit_once('.').is_some_and(|(holder, _)| holder == *package)
                    || (wildcard && !prefix.is_empty() && package.starts_with(prefix))
            }
        };
        Self {
            jars: jars.filter(has_match).collect(),
            damaged: self
                .damaged
                .iter()
                .filter(|it| pattern.may_match_in(&it.class))
                .cloned()
                .collect(),
            jdk_packages: self.jdk_packages.iter().filter(may_hold).cloned().collect(),
        }
    }
}
