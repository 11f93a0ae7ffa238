//! Finds a JDK on this machine, and the Java library inside it, without starting a JVM.

use std::env;
use std::path::{Path, PathBuf};

use crate::error::{Problem, ProblemKind};
use crate::sources::files_ending;

/// Where the JDK is inside what people point at: itself, a macOS bundle, a conda prefix on Unix
/// and on Windows, and a Homebrew keg on macOS and on Linux.
const HOMES: [&str; 7] = [
    "",
    "Contents/Home",
    "lib/jvm",
    "Library/lib/jvm",
    "Library",
    "libexec/openjdk.jdk/Contents/Home",
    "libexec",
];

/// JDK 8's boot class path.
const BOOT_JARS: [&str; 7] =
    ["resources.jar", "rt.jar", "sunrsasign.jar", "jsse.jar", "jce.jar", "charsets.jar", "jfr.jar"];

pub(crate) struct Installation {
    pub home: PathBuf,
    pub library: Library,
}

pub(crate) enum Library {
    Image(PathBuf),
    Jmods(Vec<PathBuf>),
    Jars(Vec<PathBuf>),
}

impl Installation {
    pub fn detect(problems: &mut Vec<Problem>) -> Option<Installation> {
        let mut try_home = |home: &Path, source: &str| {
            let found = Installation::in_folder(home);
            if found.is_none() {
                let cause = format!("{source} leads here, but there is no Java library in it");
                problems.push(Problem::new(ProblemKind::UnusableJdk, home.display(), cause));
            }
            found
        };
        let java_home = env::var_os("JAVA_HOME").filter(|home| !home.is_empty());
        java_home.and_then(|home| try_home(Path::new(&home), "JAVA_HOME")).or_else(|| {
            // A version manager's shim leads nowhere, but a real launcher may come after it.
            let homes: Vec<PathBuf> = env::split_paths(&env::var_os("PATH")?)
                .map(|folder| folder.join("java").with_extension(env::consts::EXE_EXTENSION))
                .filter_map(|java| Some(java.canonicalize().ok()?.parent()?.parent()?.to_owned()))
                .collect();
            let found = homes.iter().find_map(|home| Installation::in_folder(home));
            found.or_else(|| try_home(homes.first()?, "`java` on the PATH"))
        })
    }

    /// The JDK at `path`, which may also be the file that holds its library.
    pub fn at(path: &Path) -> Option<Installation> {
        if path.is_dir() {
            return Installation::in_folder(path);
        }
        let lib = path.parent()?;
        let library = if path.ends_with("modules") {
            Library::Image(path.to_owned())
        } else if path.ends_with("lib/rt.jar") {
            Library::Jars(boot_jars(lib))
        } else if path.extension().is_some_and(|extension| extension == "jar") {
            Library::Jars(vec![path.to_owned()])
        } else {
            return None;
        };
        let home = lib.parent().filter(|_| lib.ends_with("lib")).unwrap_or(path);
        Some(Installation { home: home.to_owned(), library })
    }

    fn in_folder(folder: &Path) -> Option<Installation> {
        HOMES.iter().find_map(|inside| {
            let home = if inside.is_empty() { folder.to_owned() } else { folder.join(inside) };
            Some(Installation { library: library_in(&home)?, home })
        })
    }
}

/// The folder that holds `bin`, in what people point at as a JDK.
pub fn jdk_home_at(path: &Path) -> Option<PathBuf> {
    Installation::at(path).map(|it| it.home)
}

fn library_in(home: &Path) -> Option<Library> {
    // The image comes first because it is mapped, indexed and seldom compressed.
    let image = home.join("lib/modules");
    if image.is_file() {
        return Some(Library::Image(image));
    }
    let holding = |file: &str, folders: [PathBuf; 2]| {
        folders.into_iter().find(|folder| folder.join(file).is_file())
    };
    if let Some(jmods) = holding("java.base.jmod", [home.join("jmods"), home.to_owned()]) {
        return Some(Library::Jmods(files_ending(&jmods, "jmod").ok()?));
    }
    let lib = holding("rt.jar", [home.join("jre/lib"), home.join("lib")])?;
    Some(Library::Jars(boot_jars(&lib)))
}

/// The jars of JDK 8's boot and extension class loaders, in the order of search.
fn boot_jars(lib: &Path) -> Vec<PathBuf> {
    let jars_in = |folder| files_ending(&lib.join(folder), "jar").unwrap_or_default();
    let boot = BOOT_JARS.iter().map(|jar| lib.join(jar));
    let all = jars_in("endorsed").into_iter().chain(boot).chain(jars_in("ext"));
    all.filter(|jar| jar.is_file()).collect()
}
