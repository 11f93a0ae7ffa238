//! What can go wrong: errors that stop loading, errors of one read, and problems that stop nothing.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use thiserror::Error;

use crate::limits::OverLimit;

/// Why some bytes could not be had. Whoever reports it adds the location.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    #[error("{message}")]
    Io { kind: io::ErrorKind, message: String },
    #[error("it is neither a regular file nor a folder")]
    NotRegular,
    #[error("the file is empty")]
    Empty,
    #[error("it is not a jar, war, ear, jmod, class file, Android package or dex file")]
    UnknownFormat,
    #[error("the archive is cut short: its directory is missing")]
    Truncated,
    #[error("{0}")]
    Corrupt(&'static str),
    #[error("it is not a valid class file: {0}")]
    BadClass(String),
    #[error("{0}")]
    BadDex(wala_dex::Error),
    #[error("it is a dex file, where a class file was expected")]
    NotAClassFile,
    #[error("its checksum is wrong")]
    Checksum,
    #[error("it is encrypted")]
    Encrypted,
    #[error("it is compressed with {0}, which the JVM cannot read either")]
    Compression(String),
    #[error("{0}")]
    OverLimit(#[from] OverLimit),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Fault {
        Fault::Io { kind: error.kind(), message: error.to_string() }
    }
}

impl Fault {
    pub(crate) fn is_missing(&self) -> bool {
        matches!(self, Fault::Io { kind: io::ErrorKind::NotFound, .. })
    }

    /// What to try.
    pub fn advice(&self) -> &'static str {
        match self {
            Fault::Io { .. } => "check the path and its permissions",
            Fault::NotRegular => "save it to a file first",
            Fault::UnknownFormat => {
                "give compiled code: an archive, a class file or a folder of them"
            }
            Fault::BadDex(wala_dex::Error::DeviceFormat(_)) => {
                "`adb shell pm path PACKAGE` tells where a device keeps it"
            }
            Fault::OverLimit(_) => OverLimit::ADVICE,
            _ => "build or download it again",
        }
    }
}

/// Why a class path cannot be opened. The first line of the message says what is wrong with which
/// file; the second, indented, says what to try.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum OpenError {
    #[error("{} does not exist\n  check the path", path.display())]
    Missing { path: PathBuf },
    #[error("cannot read {}: {cause}\n  {}", path.display(), cause.advice())]
    Unreadable { path: PathBuf, cause: Fault },
    #[error("{} holds no classes\n  {advice}", path.display())]
    NoClasses { path: PathBuf, advice: String },
    #[error("{} holds no jars\n  for a folder of classes, leave out the `*`", folder.display())]
    NoJars { folder: PathBuf },
    #[error(
        "{} is not Android's platform\n  \
         give `--android-jar` an android.jar or an SDK's platforms folder, or leave it out",
        path.display()
    )]
    NotAndroidJar { path: PathBuf },
    #[error(
        "{}:{line} is not a line of a mapping file\n  \
         give `--mapping` the mapping.txt that R8 or ProGuard wrote",
        path.display()
    )]
    BadMapping { path: PathBuf, line: usize },
    #[error(
        "{} is not the mapping of this app: {cause}\n  \
         give `--mapping` the mapping.txt of the very build that made it",
        path.display()
    )]
    WrongMapping { path: PathBuf, cause: String },
    #[error(
        "{} is not a JDK: it has no lib/modules, jmods or rt.jar\n  \
         give `--jdk` the folder that holds bin/java, or `none` for a built-in minimum",
        path.display()
    )]
    NotAJdk { path: PathBuf },
    #[error(
        "cannot read the JDK's {}: {cause}\n  install it again, or choose another with `--jdk`",
        path.display()
    )]
    BrokenJdk { path: PathBuf, cause: Fault },
}

impl OpenError {
    pub(crate) fn of(path: &Path, cause: Fault) -> OpenError {
        let path = path.to_owned();
        if cause.is_missing() {
            OpenError::Missing { path }
        } else {
            OpenError::Unreadable { path, cause }
        }
    }
}

/// Why one class or resource cannot be read.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("cannot read {location}: {cause}")]
pub struct ReadError {
    pub location: String,
    pub cause: Fault,
}

/// Something that was left out of the class path.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Problem {
    pub location: String,
    pub cause: String,
    pub kind: ProblemKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ProblemKind {
    /// An item of a class path or of a manifest's `Class-Path` is not there.
    MissingLibrary,
    /// A nested or referenced archive, a manifest or a folder cannot be read.
    UnreadableArchive,
    /// A class file in a folder, or a part of a dex file, cannot be read.
    UnreadableClass,
    /// The JVM would load the JDK's classes in place of the application's.
    HiddenByJdk,
    /// Or a library's, as under a scope file or after another input's `Class-Path`.
    HiddenByLibrary,
    /// An Android package holds native code, or dex files that are not on its class path.
    StrayCode,
    /// `JAVA_HOME`, or the `java` on the path, leads to no Java library.
    UnusableJdk,
    /// A file that describes the run names something that cannot be used.
    Skipped,
}

impl Problem {
    pub(crate) fn new(
        kind: ProblemKind,
        location: impl fmt::Display,
        cause: impl fmt::Display,
    ) -> Problem {
        Problem { location: location.to_string(), cause: cause.to_string(), kind }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location, self.cause)
    }
}
