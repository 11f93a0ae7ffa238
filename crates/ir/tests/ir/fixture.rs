//! Opens programs for the tests, and finds things in them by name.

use std::path::Path;

use wala_classpath::{ClassPath, JdkChoice, Sources};
use wala_ir::Program;
use wala_testkit::jdk;

/// With the library of a JDK, or with the built-in minimum.
pub fn open(inputs: &[&Path], jdk_version: Option<u32>) -> Program {
    let sources = Sources {
        inputs: inputs.iter().map(|path| path.to_path_buf()).collect(),
        libraries: Vec::new(),
        jdk: jdk_version.map_or(JdkChoice::None, |version| JdkChoice::Home(jdk(version))),
    };
    Program::new(ClassPath::open(&sources).expect("a class path that opens"))
}
