//! Opens Android's own library: the built-in signatures, or an `android.jar`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use rustc_hash::FxHashSet;

use super::signatures::Signatures;
use crate::archive::{Archive, Files, Role};
use crate::container::{Container, Store, last_part};
use crate::error::OpenError;
use crate::index::package_of;
use crate::limits::Limits;

const JAR: &str = "android.jar";
const CONTEXT: &str = "android/content/Context";
/// The libraries that a device links only into the apps that ask for them.
const OPTIONAL: [&str; 3] = ["android/test/", "junit/", "org/apache/"];

/// The `android.jar` that `chosen` leads to, else the newest of `ANDROID_HOME`, else the built-in
/// platform.
pub(crate) fn open_platform(chosen: Option<&Path>, limits: Limits) -> Result<Archive, OpenError> {
    let sdk = env::var_os("ANDROID_HOME").filter(|it| chosen.is_none() && !it.is_empty());
    let installed = sdk.and_then(|sdk| newest(sdk.as_ref()));
    let (name, files) = match chosen.or(installed.as_deref()) {
        None => ("android".to_owned(), built_in(limits)),
        Some(path) => {
            let not_found = || OpenError::NotAndroidJar { path: path.to_owned() };
            let jar = if path.is_dir() { newest(path).ok_or_else(not_found)? } else { path.into() };
            let files = classes_of(&jar, limits)?;
            if !files.classes.iter().any(|(_, name)| name == CONTEXT) {
                return Err(not_found());
            }
            (last_part(&files.container.location).to_owned(), files)
        }
    };
    Ok(Archive { is_android_platform: true, ..Archive::from_files(&name, Role::Jdk, files) })
}

fn built_in(limits: Limits) -> Files {
    let store = Store::Signatures(Signatures::built_in());
    let container =
        Arc::new(Container { location: "built-in Android platform".to_owned(), store, limits });
    let mut files = Files::new(container.clone());
    files.owns_metadata = false;
    container.files().for_each(|(file, name)| files.classes.push(name, file));
    files
}

fn classes_of(jar: &Path, limits: Limits) -> Result<Files, OpenError> {
    let container = Container::open(jar, limits);
    let container = Arc::new(container.map_err(|cause| OpenError::of(jar, cause))?);
    let mut files = Files::new(container.clone());
    files.owns_metadata = false;
    let classes = container.files().filter_map(|it| Some((it.0, it.1.strip_suffix(".class")?)));
    classes.for_each(|(file, name)| files.classes.push(name, file));
    Ok(files)
}

/// The jar of a platform's folder, or that of the highest API level in an SDK or its `platforms`.
fn newest(folder: &Path) -> Option<PathBuf> {
    let level = |platform: &Path| {
        let name = platform.file_name()?.to_str()?.strip_prefix("android-")?;
        // As in `android-34`, `android-34-ext8` and `android-36.1`. A preview has a word there.
        name.split(['-', '.']).next()?.parse::<u32>().ok()
    };
    let lists = [folder.to_owned(), folder.join("platforms")].into_iter().flat_map(fs::read_dir);
    let platforms = lists.flatten().flatten().map(|entry| entry.path()).chain([folder.to_owned()]);
    let complete = platforms.filter(|platform| platform.join(JAR).is_file());
    Some(complete.max_by_key(|it| (level(it), it.clone()))?.join(JAR))
}

/// Whether a class of the platform gives way to the app's own copy.
pub(crate) fn is_optional(name: &str) -> bool {
    OPTIONAL.iter().any(|prefix| name.starts_with(prefix))
}

/// The packages that Android shares with the JDK. An app may have its own copy of any other.
pub(crate) struct JavaPackages(FxHashSet<String>);

impl JavaPackages {
    pub fn new() -> JavaPackages {
        JavaPackages(Signatures::java_packages().lines().map(str::to_owned).collect())
    }

    pub fn hold(&self, class: &str) -> bool {
        (class.starts_with("java") || class.starts_with("org/"))
            && self.0.contains(package_of(class))
    }
}
