//! Runs `javac`, `java` and the JDK's other tools.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

use crate::archives::{files_under, write_files};
use crate::resident;
use crate::tools::jdk;

/// They only make a JVM start faster.
pub(crate) const QUICK_START: [&str; 2] = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];

/// Compiles sources, each a relative path and its text, with `javac -g` into a new folder.
/// Files that do not end in `.java` are copied there as resources.
pub fn compile(jdk_version: u32, sources: &[(&str, &str)]) -> TempDir {
    compile_with(jdk_version, sources, &[])
}

/// [`compile`] with more options for `javac`, such as a class path.
pub fn compile_with(jdk_version: u32, sources: &[(&str, &str)], options: &[&str]) -> TempDir {
    let folder = TempDir::new().expect("a temporary folder");
    write_files(folder.path(), sources);
    javac(jdk_version, folder.path(), options)
}

/// [`compile`] for all the files under a folder.
pub fn compile_folder(jdk_version: u32, folder: impl AsRef<Path>) -> TempDir {
    javac(jdk_version, folder.as_ref(), &[])
}

pub(crate) fn javac(jdk_version: u32, folder: &Path, options: &[&str]) -> TempDir {
    let classes = TempDir::new().expect("a temporary folder");
    let (sources, resources): (Vec<_>, Vec<_>) =
        files_under(folder).into_iter().partition(|(name, _)| name.ends_with(".java"));
    let sources = Vec::from_iter(sources.iter().map(|(name, _)| folder.join(name)));
    let mut words = vec!["javac", "-g", "-encoding", "UTF-8", "-d", text(classes.path())];
    words.extend(options.iter().copied().chain(sources.iter().map(|it| text(it))));
    match jdk_version {
        8 => {
            _ = run(tool(8, "javac")
                .args(QUICK_START.map(|it| format!("-J{it}")))
                .args(&words[1..]))
        }
        _ => resident::run(jdk_version, None, &words),
    }
    write_files(classes.path(), &resources);
    classes
}

/// Runs a main class, and returns its standard output.
pub fn run_java(
    jdk_version: u32,
    class_path: &[impl AsRef<Path>],
    main_class: &str,
    arguments: &[&str],
) -> String {
    let class_path = env::join_paths(class_path.iter().map(AsRef::as_ref)).expect("a class path");
    let start = [OsStr::new("-cp"), &class_path, OsStr::new(main_class)];
    run_tool(jdk_version, "java", start.into_iter().chain(arguments.iter().map(OsStr::new)))
}

/// Runs one of a JDK's tools, such as `javap`, and returns its standard output.
pub fn run_tool(
    jdk_version: u32,
    name: &str,
    arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
) -> String {
    run(tool(jdk_version, name).args(arguments))
}

pub(crate) fn tool(jdk_version: u32, name: &str) -> Command {
    let home = fs::canonicalize(jdk(jdk_version)).expect("the JDK's real path");
    let mut command = Command::new(home.join("bin").join(name));
    command.env_remove("CLASSPATH");
    command
}

pub(crate) fn text(path: &Path) -> &str {
    path.to_str().expect("a path in UTF-8")
}

/// Runs a command that must succeed, and returns its standard output.
pub(crate) fn run(command: &mut Command) -> String {
    let output =
        command.output().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    let (out, err) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success(), "{command:?} ended with {}:\n{out}{err}", output.status);
    out.into_owned()
}
