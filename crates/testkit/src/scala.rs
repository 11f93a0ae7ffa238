//! Runs Scala's own compilers.

use std::ffi::OsString;
use std::path::PathBuf;
use std::{env, fs};

use tempfile::TempDir;

use crate::archives::write_files;
use crate::java::{QUICK_START, run_tool};
use crate::tools::{missing, tools};

/// One for each way in which Scala has compiled traits and closures, or recorded types.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Version {
    Scala211,
    Scala213,
    Scala3,
}

impl Version {
    pub const ALL: [Self; 3] = [Self::Scala211, Self::Scala213, Self::Scala3];

    pub fn number(self) -> &'static str {
        match self {
            Self::Scala211 => "2.11.12",
            Self::Scala213 => "2.13.18",
            Self::Scala3 => "3.9.0",
        }
    }
}

/// Compiles sources, each a relative path and its text, into a new folder.
pub fn compile(version: Version, sources: &[(&str, &str)]) -> TempDir {
    let [folder, classes] = [(); 2].map(|()| TempDir::new().expect("a temporary folder"));
    write_files(folder.path(), sources);
    let (jdk, main_class) = match version {
        Version::Scala211 => (8, "scala.tools.nsc.Main"),
        Version::Scala213 => (17, "scala.tools.nsc.Main"),
        Version::Scala3 => (17, "dotty.tools.dotc.Main"),
    };
    let joined = |jars| env::join_paths(jars).expect("a class path");
    let jvm = QUICK_START.into_iter().chain(["-Xverify:none", "-Xmx1g", "-Xss8m"]);
    let mut arguments = Vec::from_iter(jvm.map(OsString::from));
    arguments.extend(["-cp".into(), joined(compiler(version)), main_class.into()]);
    arguments.extend(["-nowarn", "-encoding", "UTF-8"].map(OsString::from));
    arguments.extend(["-classpath".into(), joined(library(version))]);
    arguments.extend(["-d".into(), classes.path().into()]);
    arguments.extend(sources.iter().map(|(name, _)| folder.path().join(name).into()));
    run_tool(jdk, "java", arguments);
    classes
}

/// The jars that compiled programs need in order to run.
pub fn library(version: Version) -> Vec<PathBuf> {
    let mut jars = compiler(version);
    jars.retain(|jar| {
        jar.file_name().is_some_and(|name| name.to_string_lossy().starts_with("scala-library-"))
    });
    jars
}

/// The jars of the compiler and of all that it needs, in the order of their names.
pub fn compiler(version: Version) -> Vec<PathBuf> {
    let files = fs::read_dir(tools().join("scala").join(version.number()));
    let files = files.unwrap_or_else(|_| missing(&format!("Scala {}", version.number())));
    let mut jars = Vec::from_iter(files.flatten().map(|file| file.path()));
    jars.sort();
    jars
}
