//! Lays out an APK, a set of split APKs, an AAB or an AAR, each packed or exploded.
//!
//! Nesting is bounded by construction: a set holds APKs, an AAR holds jars, and those hold nothing.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::identity::Identity;
use super::package::{AndroidPackage, PackageKind};
use super::stray_code;
use crate::archive::{Archive, Files, Role};
use crate::container::{Container, last_part};
use crate::error::{Problem, ProblemKind};
use crate::layout::{Contribution, Tree};
use crate::package_roots::Misplaced;

const MANIFEST: &str = "AndroidManifest.xml";
const MODULE_MANIFEST: &str = "manifest/AndroidManifest.xml";
const AAR_CLASSES: &str = "classes.jar";
/// What bundletool puts beside the APKs that it makes.
const TABLE_OF_CONTENTS: &str = "toc.pb";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// Also a zip of dex files that has no manifest.
    Apk,
    /// `.apks`, `.xapk`, `.apkm`, or a folder.
    Set,
    Bundle,
    Aar,
}

impl Form {
    /// What a container is, by its content, unless it is for the JVM.
    pub fn of(container: &Container) -> Option<Form> {
        let has = |wanted: &str| container.find(wanted).is_some();
        let has_any = |test: &dyn Fn(&str) -> bool| container.files().any(|(_, name)| test(name));
        // This rules out most jars at their first few names.
        let has_classes = has_any(&|name| name.ends_with(".class"));
        if has_classes && !(has("classes.dex") && has(MANIFEST)) {
            // A bundle may carry class files that a library had among its resources.
            return has("BundleConfig.pb").then_some(Form::Bundle);
        }
        if has("classes.dex") {
            Some(Form::Apk)
        } else if has(MANIFEST) {
            let is_aar = has(AAR_CLASSES) || has("R.txt") || container.location.ends_with(".aar");
            Some(if is_aar { Form::Aar } else { Form::Apk })
        } else if has_any(&|name| module_of(name).is_some()) {
            Some(Form::Bundle)
        } else {
            has_any(&|name| is_member(container, name)).then_some(Form::Set)
        }
    }

    pub fn lay_out(self, container: Container, role: Role, release: u32) -> Contribution {
        match self {
            Form::Apk => Apk::new(container).lay_out(role),
            Form::Set => set(&container, role),
            Form::Bundle => bundle(&Arc::new(container), role),
            Form::Aar => aar(&Arc::new(container), role, release),
        }
    }
}

struct Apk {
    container: Arc<Container>,
    /// `None` if it has no manifest.
    identity: Option<Identity>,
}

impl Apk {
    fn new(mut container: Container) -> Apk {
        container.read_as_android_does();
        let identity = container.find(MANIFEST).map(|file| {
            container.read(file).ok().and_then(|it| Identity::read(&it)).unwrap_or_default()
        });
        Apk { container: Arc::new(container), identity }
    }

    fn is_split(&self) -> bool {
        self.identity.as_ref().is_some_and(|it| it.split.is_some())
    }

    fn lay_out(&self, role: Role) -> Contribution {
        let name = last_part(&self.container.location);
        let files = &Vec::from_iter(self.container.files().map(|it| it.0));
        let part = Part { container: &self.container, prefix: "", files, dex: "", root: "" };
        let mut out = part.lay_out(name, role);
        // One that has lost its manifest is still an app, and no library.
        let is_app = name.ends_with(".apk") || self.container.find("resources.arsc").is_some();
        if self.identity.is_some() || is_app {
            let kind = if self.is_split() { PackageKind::Split } else { PackageKind::Apk };
            out.packages.push(part.package(name, kind, role));
        }
        out
    }
}

/// An APK or a module of a bundle. Each folder is empty or ends in `/`.
struct Part<'a> {
    container: &'a Arc<Container>,
    prefix: &'a str,
    /// The container's files that start with the prefix.
    files: &'a [u32],
    /// The folder of its dex files, below the prefix.
    dex: &'a str,
    /// Likewise of the files that a class loader finds.
    root: &'a str,
}

impl Part<'_> {
    fn lay_out(&self, name: &str, role: Role) -> Contribution {
        let mut out = Contribution::default();
        let mut files = Files::new(self.container.clone());
        // Maven's metadata in an app comes from its libraries.
        files.owns_metadata = false;
        let loaded = self.multidex();
        files.add_dex(&loaded, &mut out.problems);
        let loaded = FxHashSet::from_iter(loaded);
        let others = self.files().filter(|(file, _)| !loaded.contains(file));
        let others = Vec::from_iter(others);
        out.problems.extend(stray_code::find(self.container, &others, self.dex));
        for (file, name) in others {
            let name = name.strip_prefix(self.root).or(name.starts_with("assets/").then_some(name));
            if let Some(name) = name.filter(|it| is_java_resource(it)) {
                files.resources.push((file, self.container.name(file).len() - name.len()));
            }
        }
        out.archives.push(Archive::from_files(name, role, files));
        out
    }

    /// `classes.dex`, `classes2.dex` and so on, up to the first that is missing.
    fn multidex(&self) -> Vec<u32> {
        let dex_files = self.files().rev().filter(|(_, name)| name.ends_with(".dex"));
        let by_name = FxHashMap::from_iter(dex_files.map(|(file, name)| (name, file)));
        let numbers = [String::new()].into_iter().chain((2u32..).map(|it| it.to_string()));
        let names = numbers.map(|number| format!("{}classes{number}.dex", self.dex));
        names.map_while(|name| by_name.get(name.as_str()).copied()).collect()
    }

    fn files(&self) -> impl DoubleEndedIterator<Item = (u32, &str)> {
        self.files.iter().map(|&file| (file, &self.container.name(file)[self.prefix.len()..]))
    }

    fn package(&self, name: &str, kind: PackageKind, role: Role) -> AndroidPackage {
        AndroidPackage::new(name, kind, role, self.container.clone(), self.prefix.to_owned())
    }
}

/// Android's own resources are compiled, and mean nothing to code that reads them as files.
fn is_java_resource(name: &str) -> bool {
    !name.starts_with("res/") && name != MANIFEST && name != "resources.arsc"
}

/// Whether a file is an APK of a set. Deeper in a folder lie the outputs of different builds.
fn is_member(container: &Container, name: &str) -> bool {
    let (folder, name) = name.rsplit_once('/').unwrap_or(("", name));
    let is_apk = name.rsplit_once('.').is_some_and(|(_, it)| it.eq_ignore_ascii_case("apk"));
    // macOS adds a `._` file beside each one that it copies or zips.
    is_apk
        && !name.starts_with("._")
        && (!container.is_folder() || ["", "splits"].contains(&folder))
}

fn set(container: &Container, role: Role) -> Contribution {
    let mut out = Contribution::default();
    let mut members = Vec::from_iter(container.files().filter(|it| is_member(container, it.1)));
    // bundletool adds whole APKs for old devices, and variants such as `base-master_2.apk`.
    members.sort_by_key(|&(_, name)| (!name.starts_with("splits/"), name));
    let has_variants = container.find(TABLE_OF_CONTENTS).is_some();
    let opened: Vec<_> =
        members.par_iter().map(|&(file, _)| container.open_nested(file).map(Apk::new)).collect();
    let (mut apks, mut seen) = (Vec::new(), FxHashSet::default());
    for ((_, name), apk) in members.into_iter().zip(opened) {
        let identity = apk.as_ref().ok().and_then(|it| it.identity.clone());
        let is_repeat = identity.is_some_and(|it| it.package.is_some() && !seen.insert(it));
        match apk {
            Err(fault) => out.unreadable(container.locate(name), fault),
            Ok(_) if is_repeat && has_variants => {}
            Ok(apk) if is_repeat => {
                let cause =
                    "it is left out, since an APK beside it is the same part of the same app";
                out.problems.push(Problem::new(
                    ProblemKind::Skipped,
                    &apk.container.location,
                    cause,
                ));
            }
            Ok(apk) => apks.push(apk),
        }
    }
    apks.sort_by_key(Apk::is_split);
    let parts: Vec<_> = apks.par_iter().map(|apk| apk.lay_out(role)).collect();
    parts.into_iter().for_each(|part| out.nest(part));
    out
}

/// The folder, with its `/`, of the module whose manifest this is.
fn module_of(name: &str) -> Option<&str> {
    let prefix = name.strip_suffix(MODULE_MANIFEST)?;
    (prefix.find('/').map(|slash| slash + 1) == Some(prefix.len())).then_some(prefix)
}

fn bundle(container: &Arc<Container>, role: Role) -> Contribution {
    let modules = container.files().filter_map(|(_, name)| module_of(name));
    let modules = BTreeSet::from_iter(modules.map(|prefix| (prefix != "base/", prefix)));
    let mut by_folder = FxHashMap::<_, Vec<_>>::default();
    for (file, name) in container.files() {
        by_folder.entry(name.split_inclusive('/').next()).or_default().push(file);
    }
    let lay_out = |(_, prefix): (bool, &str)| {
        let files = &by_folder[&Some(prefix)];
        let (part, module) =
            (Part { container, prefix, files, dex: "dex/", root: "root/" }, last_part(prefix));
        let mut out = part.lay_out(&format!("{}!/{module}", last_part(&container.location)), role);
        out.packages.push(part.package(module, PackageKind::BundleModule, role));
        out
    };
    let mut out = Contribution::default();
    let parts: Vec<_> = modules.into_par_iter().map(lay_out).collect();
    parts.into_iter().for_each(|part| out.nest(part));
    out
}

fn aar(container: &Arc<Container>, role: Role, release: u32) -> Contribution {
    let (mut out, name) = (Contribution::default(), last_part(&container.location));
    let is_library = |name: &str| name.starts_with("libs/") && name.ends_with(".jar");
    let (mut jars, others): (Vec<_>, Vec<_>) =
        container.files().partition(|&(_, name)| name == AAR_CLASSES || is_library(name));
    jars.sort_by_key(|&(_, name)| name);
    for (file, jar) in jars {
        let (role, shown) =
            if is_library(jar) { (Role::Library, last_part(jar)) } else { (role, name) };
        match container.open_nested(file) {
            Ok(jar) => {
                let mut inner = Tree::new(jar, role, release).plain(Misplaced::Drop);
                inner.archives.iter_mut().for_each(|archive| archive.name = shown.to_owned());
                out.nest(inner);
            }
            Err(fault) => out.unreadable(container.locate(jar), fault),
        }
    }
    // The jars at the top, such as `lint.jar`, are for the build alone.
    let shipped = Vec::from_iter(others.into_iter().filter(|(_, name)| name.contains('/')));
    out.problems.extend(stray_code::find(container, &shipped, ""));
    out.packages.push(AndroidPackage::new(
        name,
        PackageKind::Aar,
        role,
        container.clone(),
        String::new(),
    ));
    out
}
