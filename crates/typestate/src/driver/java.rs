//! Compiles an experiment in Java, and makes the command that runs it.

use std::ffi::OsString;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use rustc_hash::FxHasher;
use tempfile::TempDir;
use wala_config::Text;

use super::robolectric::Robolectric;
use crate::Error;

const SOURCES: [(&str, &str); 2] = [
    ("Experiment.java", include_str!("../../java/wala/learn/Experiment.java")),
    ("Driver.java", include_str!("../../java/wala/learn/Driver.java")),
];
const ANDROID_SOURCE: (&str, &str) =
    ("RobolectricDriver.java", include_str!("../../java/wala/learn/RobolectricDriver.java"));
/// A short run is over before the optimising compiler or a parallel collector would pay.
const QUICK_JVM: [&str; 2] = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];

/// What experiments are compiled and run with.
#[derive(Debug, Clone, Default)]
pub struct Tools {
    /// With `None`, that of `JAVA_HOME` or of the `PATH`.
    pub jdk: Option<PathBuf>,
    /// Jars, folders, wildcards, class paths, or `@` and a file that lists them.
    pub libraries: Vec<PathBuf>,
    /// A folder with Robolectric's jars. With `None`, Maven fetches them.
    pub robolectric: Option<PathBuf>,
}

/// Its classes are there until it is dropped.
pub struct Compiled {
    pub command: Vec<OsString>,
    /// It changes with the source, the libraries and the JDK.
    pub fingerprint: u64,
    _folder: TempDir,
}

impl Tools {
    pub fn compile(&self, path: &Path) -> Result<Compiled, Error> {
        let stem = path.file_stem().filter(|_| path.extension().is_some_and(|it| it == "java"));
        let stem = stem.ok_or_else(|| Error::NotAnExperiment(path.to_owned()))?.to_string_lossy();
        let source = Text::read(path)?.content;
        let mut libraries = self.class_path()?;
        let is_for_android = declarations(&source, "import").any(|it| it.starts_with("android."));
        let android = is_for_android.then(|| Robolectric::find(self.robolectric.as_deref()));
        let android = android.transpose()?;
        libraries.extend(android.iter().flat_map(|it| it.class_path.iter().cloned()));

        let unwritable = |cause| Error::Write { path: env::temp_dir(), cause };
        let folder = TempDir::new().map_err(unwritable)?;
        let (ours, classes) = (folder.path().join("driver"), folder.path().join("classes"));
        [&ours, &classes].into_iter().try_for_each(fs::create_dir).map_err(unwritable)?;
        // A copy in plain UTF-8, since javac takes no BOM.
        let copy = folder.path().join(format!("{stem}.java"));
        let sources = SOURCES.into_iter().chain(is_for_android.then_some(ANDROID_SOURCE));
        let mut files = Vec::from_iter(sources.map(|(name, text)| (ours.join(name), text)));
        files.push((copy.clone(), &source));
        files.iter().try_for_each(|(file, text)| fs::write(file, text)).map_err(unwritable)?;
        let class_path = env::join_paths([&classes].into_iter().chain(&libraries));
        let class_path = class_path.map_err(|cause| unwritable(std::io::Error::other(cause)))?;

        let mut javac = Command::new(self.program("javac"));
        javac.args(QUICK_JVM.map(|it| format!("-J{it}")));
        javac.args(["-g", "-nowarn", "-proc:none", "-encoding", "UTF-8", "-cp"]).arg(&class_path);
        let output = javac.arg("-d").arg(&classes).args(files.iter().map(|it| &it.0)).output();
        let output = output.map_err(|cause| Error::Start {
            program: self.program("javac").display().to_string(),
            cause,
            advice: "experiments need a JDK: name one with `--jdk` or JAVA_HOME",
        })?;
        if !output.status.success() {
            let messages = String::from_utf8_lossy(&output.stderr);
            let messages = messages.replace(&*copy.to_string_lossy(), &path.to_string_lossy());
            return Err(Error::Compile { path: path.to_owned(), messages });
        }

        let mut command = vec![self.program("java").into()];
        command.extend(QUICK_JVM.into_iter().chain(["-XX:-UsePerfData"]).map(OsString::from));
        command.extend(android.iter().flat_map(Robolectric::options));
        let package = declarations(&source, "package").next();
        let class = package.map_or_else(|| stem.to_string(), |it| format!("{it}.{stem}"));
        let main =
            if is_for_android { "wala.learn.RobolectricDriver" } else { "wala.learn.Driver" };
        command.extend(["-cp".into(), class_path, main.into(), class.into()]);
        let mut hasher = FxHasher::default();
        (&source, &command[0]).hash(&mut hasher);
        libraries.iter().for_each(|library| hash_files(library, &mut hasher));
        Ok(Compiled { command, fingerprint: hasher.finish(), _folder: folder })
    }

    fn program(&self, name: &str) -> PathBuf {
        let from_environment = || env::var_os("JAVA_HOME").filter(|it| !it.is_empty());
        let Some(home) = self.jdk.clone().or_else(|| from_environment().map(PathBuf::from)) else {
            return name.into();
        };
        wala_classpath::jdk_home_at(&home).unwrap_or(home).join("bin").join(name)
    }

    fn class_path(&self) -> Result<Vec<PathBuf>, Error> {
        let mut items = Vec::new();
        for library in &self.libraries {
            let listed = match library.to_str().and_then(|it| it.strip_prefix('@')) {
                _ if library.exists() => vec![library.clone()],
                Some(list) => Text::read(Path::new(list))?.paths(),
                None => env::split_paths(library).collect(),
            };
            let before = items.len();
            for item in listed {
                let is_wildcard = item.ends_with("*") || item.ends_with("*.jar");
                let folder = if is_wildcard { item.with_file_name(".") } else { item.clone() };
                items.extend(item.exists().then_some(item));
                items.extend(files_in(&folder, "jar"));
            }
            if items.len() == before {
                return Err(Error::Missing(library.clone()));
            }
        }
        Ok(items)
    }
}

/// What the statements `package` or `import` name.
fn declarations<'s>(source: &'s str, keyword: &'s str) -> impl Iterator<Item = &'s str> {
    let statements = source.lines().flat_map(|line| line.split_inclusive(';'));
    statements.filter_map(move |statement| {
        let mut words = statement.strip_suffix(';')?.split_whitespace();
        (words.next()? == keyword).then(|| words.next_back())?
    })
}

/// In the order of their names.
pub(super) fn files_in(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let files = fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path());
    let mut files =
        Vec::from_iter(files.filter(|it| it.extension().is_some_and(|it| it == ending)));
    files.sort();
    files
}

/// A jar, or the class files under a folder, by name, size and time.
fn hash_files(library: &Path, hasher: &mut FxHasher) {
    let (mut files, mut folders) = (Vec::new(), vec![library.to_owned()]);
    files.extend(library.is_file().then(|| library.to_owned()));
    while let Some(folder) = folders.pop() {
        files.extend(files_in(&folder, "class"));
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        folders.extend(
            entries.filter(|it| it.file_type().is_ok_and(|it| it.is_dir())).map(|it| it.path()),
        );
    }
    files.sort();
    for file in files {
        (&file, fs::metadata(&file).map(|it| (it.len(), it.modified().ok())).ok()).hash(hasher);
    }
}
