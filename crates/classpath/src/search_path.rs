//! Opens the inputs, the libraries and all that their manifests name, in parallel, and puts them in
//! the order in which the JVM would search them.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use wala_dex::Dex;

use crate::allowance::Allowance;
use crate::android::{self, AndroidPackage, PackageKind};
use crate::archive::{Archive, Files, Role};
use crate::container::{Container, Store, last_part};
use crate::error::{Fault, OpenError, Problem, ProblemKind};
use crate::folder::Folder;
use crate::layout::{Contribution, Tree};
use crate::limits::Limits;
use crate::manifest::resolve_url;
use crate::mapping::map;
use crate::package_roots::{Misplaced, class_name};
use crate::sources::{Mention, Request};

/// `Class-Path: .` is common, and the jar that says so may lie in a home folder.
const REFERENCED_FOLDER_LIMIT: usize = 50_000;

/// Everything but the JDK.
#[derive(Default)]
pub(crate) struct SearchPath {
    pub archives: Vec<Archive>,
    pub packages: Vec<AndroidPackage>,
    pub main_classes: Vec<String>,
    pub launchers: Vec<String>,
    pub problems: Vec<Problem>,
}

/// An opened file or folder.
struct Element {
    contribution: Contribution,
    references: Vec<Reference>,
}

/// A `Class-Path` entry that exists.
#[derive(Clone)]
struct Reference {
    path: PathBuf,
    /// The path with every link followed, which tells whether two entries are one file.
    real: PathBuf,
}

type Elements = FxHashMap<PathBuf, Element>;

impl SearchPath {
    pub fn open(
        requests: &[Request],
        release: u32,
        limits: Limits,
    ) -> Result<SearchPath, OpenError> {
        let mut result = SearchPath::default();
        let mut seen = FxHashSet::default();
        let mut distinct = Vec::new();
        for request in requests {
            match request.path.canonicalize() {
                Ok(real) if seen.insert(real.clone()) => distinct.push((request, real)),
                Ok(_) => {}
                Err(error) => {
                    result.tolerate(request, OpenError::of(&request.path, error.into()))?
                }
            }
        }
        let opened: Vec<_> = distinct
            .par_iter()
            .map(|(request, real)| Ok(Element::new(real, open_request(request, release, limits)?)))
            .collect();
        let mut elements = Elements::default();
        let mut references = Vec::new();
        for ((request, real), element) in distinct.iter().zip(opened) {
            match element {
                Ok(element) => {
                    references.extend(element.references.iter().cloned());
                    elements.insert(real.clone(), element);
                }
                Err(error) => result.tolerate(request, error)?,
            }
        }
        while !references.is_empty() {
            references.retain(|reference| seen.insert(reference.real.clone()));
            let opened: Vec<_> = references
                .into_par_iter()
                .map(|it| {
                    (it.real, Element::new(&it.path, open_reference(&it.path, release, limits)))
                })
                .collect();
            references = opened.iter().flat_map(|(_, it)| it.references.iter().cloned()).collect();
            elements.extend(opened);
        }
        let has_application = distinct.iter().any(|(request, real)| {
            request.role == Role::Application && leads_to_classes(real, &elements)
        });
        for (request, real) in &distinct {
            if request.mention == Mention::Alone && !leads_to_classes(real, &elements) {
                let contribution = &elements[real].contribution;
                if !(has_application && adds_resources(contribution)) {
                    return Err(no_classes(&request.path, contribution));
                }
            }
        }
        // Android loads a base before its splits, in whatever order they were installed.
        let is_split = |it: &Element| it.contribution.packages.first().is_some_and(is_split);
        distinct.sort_by_key(|(_, real)| elements.get(real).is_some_and(is_split));
        result.arrange(distinct.into_iter().map(|(_, real)| real), elements);
        result.note_missing_base();
        Ok(result)
    }

    /// Whether any of it is made for Android.
    pub fn is_android(&self) -> bool {
        !self.packages.is_empty() || self.archives.iter().any(|archive| archive.dex_count() > 0)
    }

    fn note_missing_base(&mut self) {
        let has_base = self.packages.iter().any(|it| it.kind() == PackageKind::Apk);
        if let Some(split) = self.packages.iter().find(|it| is_split(it) && !has_base) {
            let cause = "it is a split APK, and its base is not among the inputs";
            self.problems.push(Problem::new(ProblemKind::MissingLibrary, split.name(), cause));
        }
    }

    /// Notes the failure of a request that `java -cp` would pass over, and returns any other.
    fn tolerate(&mut self, request: &Request, error: OpenError) -> Result<(), OpenError> {
        let (kind, cause) = match (request.mention, &error) {
            (Mention::Listed | Mention::Matched, OpenError::Missing { .. }) => {
                (ProblemKind::MissingLibrary, "it is on the class path, but does not exist".into())
            }
            (Mention::Matched, OpenError::Unreadable { cause, .. }) => {
                (ProblemKind::UnreadableArchive, cause.to_string())
            }
            _ => return Err(error),
        };
        self.problems.push(Problem::new(kind, request.path.display(), cause));
        Ok(())
    }

    /// What a jar refers to comes straight after it, depth first.
    fn arrange(&mut self, requested: impl DoubleEndedIterator<Item = PathBuf>, mut rest: Elements) {
        let mut stack: Vec<_> = requested.rev().collect();
        while let Some(real) = stack.pop() {
            let Some(Element { contribution, references }) = rest.remove(&real) else { continue };
            self.archives.extend(contribution.archives);
            self.packages.extend(contribution.packages);
            self.problems.extend(contribution.problems);
            let main_class = contribution.main_class.filter(|it| !self.main_classes.contains(it));
            self.main_classes.extend(main_class);
            self.launchers.extend(contribution.launcher);
            stack.extend(references.into_iter().rev().map(|reference| reference.real));
        }
    }
}

impl Element {
    /// Resolves the `Class-Path` of the jar at the absolute path `jar`.
    fn new(jar: &Path, mut contribution: Contribution) -> Element {
        let mut references = Vec::new();
        for url in &contribution.references {
            let path = resolve_url(jar.parent().unwrap_or(jar), url);
            let trouble = match path.as_ref().map(|path| (path, path.canonicalize())) {
                None => "is not a local file".to_owned(),
                Some((_, Err(error))) if error.kind() == io::ErrorKind::NotFound => {
                    "does not exist".to_owned()
                }
                Some((_, Err(error))) => format!("cannot be read: {error}"),
                Some((_, Ok(real))) if real.is_dir() && !url.ends_with(['/', '.']) => {
                    "is a folder, which the JVM ignores unless it ends in `/`".to_owned()
                }
                Some((path, Ok(real))) => {
                    references.push(Reference { path: path.clone(), real });
                    continue;
                }
            };
            let location = path.map_or(url.clone(), |path| path.display().to_string());
            let jar = jar.file_name().unwrap_or_default().display();
            let cause = format!("it is in the Class-Path of {jar}, but {trouble}");
            contribution.problems.push(Problem::new(ProblemKind::MissingLibrary, location, cause));
        }
        Element { contribution, references }
    }
}

/// Opens what the user named, told apart by its content.
fn open_request(
    request: &Request,
    release: u32,
    limits: Limits,
) -> Result<Contribution, OpenError> {
    let Request { path, role, .. } = request;
    let fail = |fault| OpenError::of(path, fault);
    let lay_out = |container: Container| match android::Form::of(&container) {
        Some(form) => form.lay_out(container, *role, release),
        None => Tree::new(container, *role, release).any(),
    };
    if path.is_dir() {
        return open_folder(path, None, limits, lay_out).map_err(fail);
    }
    let location = path.display().to_string();
    let bytes = map(path).map_err(fail)?;
    if Dex::is_recognised(&bytes) {
        let mut problems = Vec::new();
        let files =
            android::bare_dex(location.clone(), bytes, limits, &mut problems).map_err(fail)?;
        let archives = vec![Archive::from_files(last_part(&location), *role, files)];
        return Ok(Contribution { archives, problems, ..Contribution::default() });
    }
    if bytes.starts_with(b"\xCA\xFE\xBA\xBE") {
        let name = class_name(bytes.clone()).map_err(fail)?;
        let container = Arc::new(Container { location, store: Store::Single(bytes), limits });
        let mut files = Files::new(container.clone());
        files.classes.push(&name, 0);
        let archives = vec![Archive::from_files(last_part(&container.location), *role, files)];
        return Ok(Contribution { archives, ..Contribution::default() });
    }
    let is_jmod = bytes.starts_with(b"JM\x01\x00");
    let container = Container::zip(location, bytes, Allowance::new(limits)).map_err(fail)?;
    let mut contribution =
        if is_jmod { Tree::new(container, *role, release).jmod() } else { lay_out(container) };
    contribution.references.retain(|_| request.mention != Mention::Scoped);
    Ok(contribution)
}

fn open_reference(path: &Path, release: u32, limits: Limits) -> Contribution {
    let lay_out = |container| Tree::new(container, Role::Library, release).plain(Misplaced::Drop);
    let opened = if path.is_dir() {
        open_folder(path, Some(REFERENCED_FOLDER_LIMIT), limits, lay_out)
    } else {
        Container::open(path, limits).map(lay_out)
    };
    opened.unwrap_or_else(|fault| Contribution {
        problems: vec![Problem::new(ProblemKind::UnreadableArchive, path.display(), fault)],
        ..Contribution::default()
    })
}

fn open_folder(
    path: &Path,
    enough: Option<usize>,
    limits: Limits,
    lay_out: impl Fn(Container) -> Contribution,
) -> Result<Contribution, Fault> {
    let mut problems = Vec::new();
    let store = Store::Folder(Folder::walk(path, enough, &limits, &mut problems)?);
    let container = Container { location: path.display().to_string(), store, limits };
    let mut contribution = lay_out(container);
    contribution.problems.extend(problems);
    Ok(contribution)
}

/// A jar may be nothing but a manifest that names the others.
fn leads_to_classes(start: &Path, elements: &Elements) -> bool {
    let mut seen = FxHashSet::default();
    let mut stack = vec![start];
    while let Some(real) = stack.pop() {
        let Some(element) = elements.get(real).filter(|_| seen.insert(real)) else { continue };
        if element.contribution.has_classes() {
            return true;
        }
        stack.extend(element.references.iter().map(|reference| reference.real.as_path()));
    }
    false
}

fn is_split(package: &AndroidPackage) -> bool {
    package.kind() == PackageKind::Split
}

/// A split or an AAR may hold no code, and still belong to the program.
fn adds_resources(contribution: &Contribution) -> bool {
    let adds = |it: &AndroidPackage| is_split(it) || it.kind() == PackageKind::Aar;
    !contribution.packages.is_empty() && contribution.packages.iter().all(adds)
}

fn no_classes(path: &Path, contribution: &Contribution) -> OpenError {
    let holds = |ending: &str| {
        let mut containers = contribution.archives.iter().filter_map(Archive::files);
        containers.any(|it| it.container.files().any(|(_, name)| name.ends_with(ending)))
    };
    let problem = contribution.problems.iter().min_by_key(|it| it.kind == ProblemKind::StrayCode);
    let advice = if contribution.packages.first().is_some_and(is_split)
        && problem.is_none_or(|it| it.kind == ProblemKind::StrayCode)
    {
        "it is a split APK without code: give its base too".to_owned()
    } else if let Some(problem) = problem {
        problem.to_string()
    } else if !contribution.packages.is_empty() {
        "it is an Android package without code".to_owned()
    } else if holds(".apk") || holds(".dex") || holds(".aab") || holds(".aar") {
        let first = if path.is_dir() { "" } else { "unpack it and " };
        format!("it holds Android packages or dex files: {first}name those of one app")
    } else if holds(".jar") && path.is_dir() {
        format!("it holds jars: name them, or write '{}'", path.join("*").display())
    } else if holds(".jar") {
        "it holds jars: unpack it and name them".to_owned()
    } else if [".java", ".kt", ".scala", ".groovy"].into_iter().any(holds) {
        "it holds source files: compile them, and give the classes".to_owned()
    } else {
        "give a jar, a class file or a folder of class files".to_owned()
    };
    OpenError::NoClasses { path: path.to_owned(), advice }
}
