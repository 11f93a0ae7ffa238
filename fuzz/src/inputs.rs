//! Puts an input where the readers look for one: in a file, and on a class path.

use std::path::PathBuf;
use std::{env, fs};

use wala_classpath::{ClassPath, JdkChoice, Role, Sources};

/// Writes a file into the working folder, which belongs to this process.
pub fn scratch(name: &str, bytes: &[u8]) -> PathBuf {
    fs::write(name, bytes).expect("room for the input");
    name.into()
}

/// A file that the seeds come with, and that is never mutated.
pub fn fixture(name: &str) -> PathBuf {
    let seeds = env::var_os("FUZZ_SEEDS").expect("FUZZ_SEEDS, which fuzz/run sets");
    PathBuf::from(seeds).join("fixtures").join(name)
}

/// The paths go in as a scope file's do, so that no manifest leads to other files of the machine.
pub fn open(application: PathBuf, libraries: &[PathBuf], jdk: JdkChoice) -> Option<ClassPath> {
    let mut scoped = vec![(application, Role::Application)];
    scoped.extend(libraries.iter().map(|path| (path.clone(), Role::Library)));
    // The built-in platform would take longer to index than all the rest of a run.
    let is_android = scoped[0].0.extension().is_some_and(|it| it == "dex" || it == "apk");
    let android_jar = is_android.then(|| fixture("android.jar"));
    let sources = Sources { scoped, jdk, android_jar, ..Sources::default() };
    let opened = ClassPath::open(&sources).map_err(|error| error.to_string());
    crate::seeds_must(opened.is_ok());
    opened.ok()
}

pub fn open_alone(name: &str, bytes: &[u8]) -> Option<ClassPath> {
    open(scratch(name, bytes), &[], JdkChoice::None)
}
