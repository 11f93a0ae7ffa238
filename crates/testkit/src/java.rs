//! Runs `javac`, `java` and the JDK's other tools.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

use crate::archives::{files_under, write_files};
use crate::tools::jdk;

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
    // The first two only make javac start faster.
    let fixed = ["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-g", "-encoding", "UTF-8"];
    let mut arguments: Vec<OsString> = fixed.iter().chain(options).map(Into::into).collect();
    arguments.extend(["-d".into(), classes.path().into()]);
    let (sources, resources): (Vec<_>, Vec<_>) =
        files_under(folder).into_iter().partition(|(name, _)| name.ends_with(".java"));
    arguments.extend(sources.iter().map(|(name, _)| folder.join(name).into()));
    run_tool(jdk_version, "javac", arguments);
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
    tool: &str,
    arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
) -> String {
    let home = fs::canonicalize(jdk(jdk_version)).expect("the JDK's real path");
    let mut command = Command::new(home.join("bin").join(tool));
    run(command.args(arguments).env_remove("CLASSPATH"))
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
