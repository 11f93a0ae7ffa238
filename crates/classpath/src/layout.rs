//! Splits a container into the archives that its launcher would put on the class path: a plain or
//! multi-release jar, a Spring Boot jar, a WAR, an EAR or a jmod, each packed or exploded.
//!
//! Nesting is bounded by construction: an EAR holds WARs, those hold jars, and jars hold nothing.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

use crate::android::AndroidPackage;
use crate::archive::{Archive, Files, Role};
use crate::container::{Container, last_part};
use crate::error::{Problem, ProblemKind};
use crate::manifest::{MANIFEST, Manifest};
use crate::package_roots::{self, Misplaced};

const BOOT_INF: &str = "BOOT-INF/";
const WEB_INF: &str = "WEB-INF/";
const EAR_DESCRIPTOR: &str = "META-INF/application.xml";

/// What one file or folder adds to the class path.
#[derive(Default)]
pub(crate) struct Contribution {
    pub archives: Vec<Archive>,
    pub packages: Vec<AndroidPackage>,
    pub main_class: Option<String>,
    /// The class that the JVM starts, if that only goes on to start the main class.
    pub launcher: Option<String>,
    /// The URLs in its manifest's `Class-Path`.
    pub references: Vec<String>,
    pub problems: Vec<Problem>,
}

impl Contribution {
    pub fn has_classes(&self) -> bool {
        self.archives.iter().any(|archive| archive.listed_classes() > 0)
    }

    pub fn nest(&mut self, inner: Contribution) {
        self.archives.extend(inner.archives);
        self.packages.extend(inner.packages);
        self.problems.extend(inner.problems);
        self.main_class = self.main_class.take().or(inner.main_class);
    }

    pub fn unreadable(&mut self, location: impl ToString, cause: impl ToString) {
        let kind = ProblemKind::UnreadableArchive;
        self.problems.push(Problem::new(kind, location.to_string(), cause.to_string()));
    }
}

/// A container, or a folder in one, that is laid out as a whole.
pub(crate) struct Tree {
    container: Arc<Container>,
    /// Empty, or ending in `/`.
    prefix: String,
    role: Role,
    /// The JDK's feature release, which picks the classes of a multi-release jar.
    release: u32,
}

impl Tree {
    pub fn new(container: Container, role: Role, release: u32) -> Tree {
        Tree { container: Arc::new(container), prefix: String::new(), role, release }
    }

    /// Lays out whatever the tree turns out to be.
    pub fn any(&self) -> Contribution {
        let (mut boot, mut web, mut enterprise, mut has_classes) = (false, false, false, false);
        for (_, name) in self.files() {
            let is_class = name.ends_with(".class");
            let is_code = is_class || name.ends_with(".jar");
            boot |= is_code && name.starts_with(BOOT_INF);
            web |= is_code && name.starts_with(WEB_INF);
            enterprise |= name == EAR_DESCRIPTOR;
            has_classes |= is_class;
        }
        let name = self.name();
        if boot || web {
            self.launched(if boot { BOOT_INF } else { WEB_INF })
        } else if enterprise || name.ends_with(".ear") || !has_classes && self.holds_war() {
            self.enterprise()
        } else {
            self.plain(Misplaced::Keep)
        }
    }

    /// Lays out a jar or a folder as the JVM itself reads it.
    pub fn plain(&self, misplaced: Misplaced) -> Contribution {
        let (mut out, manifest) = self.start();
        let mut files = self.collect("", manifest.is_multi_release(), |_| true);
        if self.container.is_folder() {
            package_roots::correct(&mut files, self.role, misplaced, &mut out.problems);
        } else {
            out.references = manifest.class_path();
        }
        out.archives.push(Archive::from_files(self.name(), self.role, files));
        // Spring Boot before 1.4 kept the classes at the top and the libraries in `lib`.
        if manifest.get("Start-Class").is_some() && misplaced == Misplaced::Keep {
            self.add_libraries(self.jars_in("lib/"), None, &mut out);
        }
        out
    }

    pub fn jmod(&self) -> Contribution {
        let files = self.collect("classes/", false, |_| true);
        let archives = vec![Archive::from_files(self.name(), self.role, files)];
        Contribution { archives, ..Contribution::default() }
    }

    /// A Spring Boot jar or a WAR, whose `inf` folder holds `classes` and `lib`.
    fn launched(&self, inf: &str) -> Contribution {
        let (mut out, manifest) = self.start();
        let multi_release = manifest.is_multi_release();
        if !self.container.is_folder() {
            out.references = manifest.class_path();
        }
        // The JVM loads the top of the archive, and the launcher's class loader asks it first.
        let mut launcher = self.collect("", multi_release, |name| !name.starts_with(inf));
        launcher.owns_metadata = false;
        out.archives.push(Archive::from_files(self.name(), Role::Library, launcher));
        let mut classes = self.collect(&format!("{inf}classes/"), multi_release, |_| true);
        // No class loader finds these, but the container reads its configuration from them.
        let is_descriptor = |name: &str| {
            let rest = name.strip_prefix(inf).filter(|rest| rest.ends_with(".xml"));
            rest.is_some_and(|rest| !rest.starts_with("classes/") && !rest.starts_with("lib/"))
        };
        classes.resources.extend(self.collect("", false, is_descriptor).resources);
        let classes = Archive::from_files(self.name(), self.role, classes);
        let is_empty = classes.listed_classes() == 0;
        out.archives.push(classes);

        let mut jars = self.jars_in(&format!("{inf}lib/"));
        jars.extend(self.jars_in(&format!("{inf}lib-provided/")));
        let default_index = format!("{inf}classpath.idx");
        let index = manifest.get("Spring-Boot-Classpath-Index").unwrap_or(&default_index);
        if let Some(index) = self.text(index, &mut out) {
            // Lines are `- "BOOT-INF/lib/a.jar"`; the first versions left out the folder.
            let listed: Vec<&str> =
                index.lines().filter_map(|line| line.split('"').nth(1)).map(last_part).collect();
            jars.sort_by_cached_key(|&jar| {
                let name = last_part(self.container.name(jar));
                listed.iter().position(|&it| it == name).unwrap_or(usize::MAX)
            });
        }
        let own = jars.iter().copied().find(|&jar| is_empty && self.is_namesake(jar));
        self.add_libraries(jars, own, &mut out);
        out
    }

    /// Whether a jar is named as the tree is, or as its Maven artifact. A build can pack a WAR's
    /// own classes so.
    fn is_namesake(&self, jar: u32) -> bool {
        let jar = last_part(self.container.name(jar)).trim_end_matches(".jar");
        let artifacts = self.files().filter_map(|(_, name)| {
            name.strip_prefix("META-INF/maven/")?.strip_suffix("/pom.properties").map(last_part)
        });
        artifacts.chain([self.name().trim_end_matches(".war")]).any(|name| {
            let rest = jar.strip_prefix(name).map(str::as_bytes);
            matches!(rest, Some([] | [b'-', b'0'..=b'9', ..]))
        })
    }

    /// An EAR. Its WARs and the jars that its descriptor lists are the application; without a
    /// descriptor, every jar outside `lib` is.
    fn enterprise(&self) -> Contribution {
        let (mut out, _) = self.start();
        let descriptor = self.text(EAR_DESCRIPTOR, &mut out);
        let is_module = |name: &str| match &descriptor {
            _ if name.ends_with(".war") => true,
            Some(text) => {
                text.split(['<', '>']).any(|it| it.trim().trim_start_matches('/') == name)
            }
            None => !name.starts_with("lib/"),
        };
        // Each packed module with its file, and each exploded one without.
        let mut parts = BTreeSet::new();
        for (file, name) in self.files() {
            let exploded = [".war/", ".jar/"].iter().filter_map(|it| name.find(it)).min();
            let (name, file) = exploded.map_or((name, Some(file)), |at| (&name[..at + 4], None));
            if name.ends_with(".war") || name.ends_with(".jar") {
                parts.insert((name, file));
            }
        }
        let mut parts: Vec<_> = parts.into_iter().collect();
        parts.sort_by_cached_key(|&(name, _)| !is_module(name));
        let lay_out = |&(name, file): &(&str, Option<u32>)| {
            let role = if is_module(name) { self.role } else { Role::Library };
            let lay_out = |tree: &Tree| {
                if name.ends_with(".war") {
                    tree.launched(WEB_INF)
                } else {
                    tree.plain(Misplaced::Drop)
                }
            };
            match file {
                Some(file) => self.nested(file, role, lay_out),
                None => lay_out(&Tree {
                    container: self.container.clone(),
                    prefix: format!("{}{name}/", self.prefix),
                    role,
                    release: self.release,
                }),
            }
        };
        let parts: Vec<_> = parts.par_iter().map(lay_out).collect();
        parts.into_iter().for_each(|part| out.nest(part));
        out
    }

    /// `own` is one that has the tree's role.
    fn add_libraries(&self, jars: Vec<u32>, own: Option<u32>, out: &mut Contribution) {
        let role = |jar| if own == Some(jar) { self.role } else { Role::Library };
        let open = |jar| self.nested(jar, role(jar), |tree| tree.plain(Misplaced::Drop));
        let libraries: Vec<_> = jars.into_par_iter().map(open).collect();
        libraries.into_iter().for_each(|library| out.nest(library));
    }

    fn nested(
        &self,
        file: u32,
        role: Role,
        lay_out: impl Fn(&Tree) -> Contribution,
    ) -> Contribution {
        match self.container.open_nested(file) {
            Ok(container) => lay_out(&Tree::new(container, role, self.release)),
            Err(fault) => {
                let mut out = Contribution::default();
                out.unreadable(self.container.locate(self.container.name(file)), fault);
                out
            }
        }
    }

    /// Sorts the `wanted` files under `root` into classes and resources, winners first.
    fn collect(&self, root: &str, multi_release: bool, wanted: impl Fn(&str) -> bool) -> Files {
        let mut files = Files::new(self.container.clone());
        files.owns_metadata = self.prefix.is_empty();
        let mut add = |file: u32, path: &str, name: &str| match name.strip_suffix(".class") {
            // No package is called that: these are other releases' classes.
            Some(class) if class.starts_with("META-INF/") => {}
            Some(class) if class != "module-info" => files.classes.push(class, file),
            _ => files.resources.push((file, path.len() - name.len())),
        };
        let root = format!("{}{root}", self.prefix);
        let under_root = || {
            self.container.files().rev().filter_map(|(file, path)| {
                let name = path.strip_prefix(&root).filter(|name| wanted(name))?;
                Some((file, path, name))
            })
        };
        if multi_release && self.release >= 9 && !self.container.is_folder() {
            let mut versioned: Vec<_> = under_root()
                .filter_map(|(file, path, name)| {
                    let (release, name) =
                        name.strip_prefix("META-INF/versions/")?.split_once('/')?;
                    let release: u32 = release.parse().ok()?;
                    let applies = (8..=self.release).contains(&release);
                    (applies && !name.starts_with("META-INF/"))
                        .then_some((release, file, path, name))
                })
                .collect();
            versioned.sort_by_key(|it| Reverse(it.0));
            versioned.into_iter().for_each(|(_, file, path, name)| add(file, path, name));
        }
        under_root().for_each(|(file, path, name)| add(file, path, name));
        files
    }

    /// Reads the manifest, and starts a contribution with what it says.
    fn start(&self) -> (Contribution, Manifest) {
        let mut out = Contribution::default();
        let manifest = self.read(MANIFEST, &mut out).map(|it| Manifest::parse(&it));
        let manifest = manifest.unwrap_or_default();
        out.main_class = manifest.main_class().filter(|_| self.role == Role::Application);
        out.launcher = manifest.launcher().filter(|_| self.role == Role::Application);
        (out, manifest)
    }

    fn text(&self, name: &str, out: &mut Contribution) -> Option<String> {
        Some(String::from_utf8_lossy(&self.read(name, out)?).into_owned())
    }

    /// Reads a file of metadata, whose name the JVM matches in any case.
    fn read(&self, name: &str, out: &mut Contribution) -> Option<bytes::Bytes> {
        let (file, _) = self.files().find(|(_, it)| it.eq_ignore_ascii_case(name))?;
        self.container.read(file).map_err(|it| out.unreadable(it.location, it.cause)).ok()
    }

    fn jars_in(&self, folder: &str) -> Vec<u32> {
        let is_jar = |name: &str| name.ends_with(".jar") && !name.contains('/');
        let jars = self.files().filter(|(_, name)| name.strip_prefix(folder).is_some_and(is_jar));
        jars.map(|(file, _)| file).collect()
    }

    fn holds_war(&self) -> bool {
        !self.container.is_folder()
            && self.files().any(|(_, name)| name.ends_with(".war") && !name.contains('/'))
    }

    fn files(&self) -> impl Iterator<Item = (u32, &str)> {
        let files = self.container.files();
        files.filter_map(|(file, name)| Some((file, name.strip_prefix(&self.prefix)?)))
    }

    fn name(&self) -> &str {
        last_part(if self.prefix.is_empty() { &self.container.location } else { &self.prefix })
    }
}
