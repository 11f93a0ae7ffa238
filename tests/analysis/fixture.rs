//! Opens programs, and runs an algorithm on them as the public crate does.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::path::Path;

use wala_callgraph::CallGraph;
use wala_classpath::{ClassPath, JdkChoice, Sources};
use wala_ir::{MethodId, Program};
use wala_testkit::jdk;

/// With the library of a JDK, or with the built-in minimum.
pub fn open(input: &Path, jdk_version: Option<u32>) -> Program {
    let sources = Sources {
        inputs: vec![input.to_owned()],
        libraries: Vec::new(),
        jdk: jdk_version.map_or(JdkChoice::None, |version| JdkChoice::Home(jdk(version))),
    };
    Program::new(ClassPath::open(&sources).expect("a class path that opens"))
}

/// The first method of this name in a class such as `p/Main`.
pub fn method(program: &Program, class: &str, name: &str) -> MethodId {
    let mut methods = program.class(program.type_named(class)).expect("such a class").methods();
    methods.find(|id| program.text(program.method(*id).name) == name).expect("such a method")
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// A caller, an offset in it, and a callee.
pub type NamedEdge = (String, u32, String);

pub fn named_methods(graph: &CallGraph) -> BTreeSet<String> {
    graph.methods.iter().map(|method| method.name.to_string()).collect()
}

/// Only for small graphs.
pub fn named_edges(graph: &CallGraph) -> BTreeSet<NamedEdge> {
    let name = |index| graph.method(index).name.to_string();
    graph.edges().map(|edge| (name(edge.caller), edge.offset, name(edge.callee))).collect()
}

/// Like `assert_eq!`, but shows only a few of the differences.
#[track_caller]
pub fn assert_same<T: Ord + Debug>(found: &BTreeSet<T>, expected: &BTreeSet<T>, what: &str) {
    let lacking: Vec<_> = expected.difference(found).take(5).collect();
    let extra: Vec<_> = found.difference(expected).take(5).collect();
    assert!(found == expected, "{what}: lacks {lacking:#?}, and should not have {extra:#?}");
}
