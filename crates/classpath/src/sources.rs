//! What the user asked to load, and the `java -cp` syntax of a library.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use crate::archive::Role;
use crate::error::OpenError;
use crate::limits::Limits;

/// Where the Java library comes from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum JdkChoice {
    /// `JAVA_HOME`, then `java` on the `PATH`, then the built-in minimum. No JVM is started.
    #[default]
    Detect,
    /// A JDK or JRE, a macOS bundle or conda prefix that holds one, an `rt.jar`, or a `modules` file.
    Home(PathBuf),
    /// The built-in minimum.
    None,
}

/// Everything that makes up a class path.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sources {
    /// The application: jars, wars, ears, jmods, folders, class files, and Android's packages.
    pub inputs: Vec<PathBuf>,
    /// Its dependencies. An item may be a whole class path, as `java -cp` takes it.
    pub libraries: Vec<PathBuf>,
    pub jdk: JdkChoice,
    /// An `android.jar` or a folder of platforms, in place of that of `ANDROID_HOME` or the
    /// built-in one. With it, any program is for Android.
    pub android_jar: Option<PathBuf>,
    /// What a scope file lists. It comes first, and its manifests' `Class-Path` is not followed.
    pub scoped: Vec<(PathBuf, Role)>,
    pub limits: Limits,
}

/// How a path was asked for, which decides how much may be wrong with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mention {
    /// On its own: it has to be there and hold classes.
    Alone,
    /// In a class path. Build tools list folders that do not exist and jars without classes.
    Listed,
    /// By `dir/*`, or by its folder.
    Matched,
    /// In a scope file: it has to be there.
    Scoped,
}

pub(crate) struct Request {
    pub path: PathBuf,
    pub role: Role,
    pub mention: Mention,
}

impl Sources {
    /// Every file and folder asked for, in class-path order.
    pub(crate) fn requests(&self) -> Result<Vec<Request>, OpenError> {
        let scoped = self.scoped.iter().cloned();
        let mut requests = Vec::from_iter(scoped.map(|(path, role)| Request {
            path,
            role,
            mention: Mention::Scoped,
        }));
        for input in &self.inputs {
            expand(input, Role::Application, Mention::Alone, &mut requests)?;
        }
        for library in &self.libraries {
            if library.exists() || env::split_paths(library).count() == 1 {
                expand(library, Role::Library, Mention::Alone, &mut requests)?;
                continue;
            }
            let first = requests.len();
            // To `java` an empty item means the current folder, but it comes from `$UNSET:x.jar`.
            for item in env::split_paths(library).filter(|item| !item.as_os_str().is_empty()) {
                expand(&item, Role::Library, Mention::Listed, &mut requests)?;
            }
            if !requests[first..].iter().any(|request| request.path.exists()) {
                return Err(OpenError::Missing { path: library.clone() });
            }
        }
        Ok(requests)
    }
}

fn expand(
    path: &Path,
    role: Role,
    mention: Mention,
    requests: &mut Vec<Request>,
) -> Result<(), OpenError> {
    let is_wildcard =
        path.file_name().is_some_and(|name| name == "*" || name == "*.jar") && !path.exists();
    if !is_wildcard {
        // In a class path a folder stands for its classes alone, as it does for `java`.
        let takes_jars = role == Role::Library && mention == Mention::Alone;
        let endings = ["jar", "aar"].into_iter().filter(|_| takes_jars);
        let jars = Vec::from_iter(endings.flat_map(|it| files_ending(path, it)).flatten());
        let mention = if jars.is_empty() { mention } else { Mention::Listed };
        requests.push(Request { path: path.to_owned(), role, mention });
        requests.extend(jars.into_iter().map(|path| Request {
            path,
            role,
            mention: Mention::Matched,
        }));
        return Ok(());
    }
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    match files_ending(folder, "jar") {
        Ok(jars) if jars.is_empty() && mention == Mention::Alone => {
            return Err(OpenError::NoJars { folder: folder.to_owned() });
        }
        Ok(jars) => requests.extend(jars.into_iter().map(|path| Request {
            path,
            role,
            mention: Mention::Matched,
        })),
        // Opening the folder as it is reports why it cannot be read.
        Err(_) => requests.push(Request { path: folder.to_owned(), role, mention }),
    }
    Ok(())
}

/// The files in `folder` with an extension, sorted, since the file system's order is arbitrary.
pub(crate) fn files_ending(folder: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension)) {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
