//! Opens programs, and runs an algorithm on them as the public crate does.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::path::{Path, PathBuf};

use wala_callgraph::{
    CallGraph, EntryPoints, Plugin, Progress, Semantics, TypeAlgorithm, solve_by_types,
};
use wala_classpath::{ClassPath, JdkChoice, Sources};
use wala_ir::{MethodId, Program};
use wala_jvm_model::{Merging, Options, Reflection};
use wala_pointsto::policy::{ByClass, HeapAbstraction};
use wala_scala::ScalaTypes;
use wala_testkit::{Packing, TempDir, jdk, zip_bytes};

/// The JVM's model as users get it.
pub const MODEL: Options = Options { reflection: Reflection::Full, startup: true };

/// With no files of a user's, and no callers but the JVM.
pub fn model_plugins(program: &Program, model: Options) -> Vec<Box<dyn Plugin>> {
    wala_jvm_model::plugins(program, model, Default::default(), Default::default())
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Algorithm {
    ZeroOneCfa,
    ZeroCfa,
    Rta,
    Cha,
    Ra,
    TcaExpandThis,
    TcaExpand,
    TcaBounds,
    TcaNames,
}

impl Algorithm {
    /// The finest first.
    pub const ALL: [Self; 5] = [Self::ZeroOneCfa, Self::ZeroCfa, Self::Rta, Self::Cha, Self::Ra];

    /// The finest first.
    pub const TCA: [Self; 6] = [
        Self::TcaExpandThis,
        Self::TcaExpand,
        Self::TcaBounds,
        Self::Rta,
        Self::TcaNames,
        Self::Ra,
    ];

    /// With the JVM's model.
    pub fn run(self, program: &Program, entries: &[MethodId], model: Options) -> CallGraph {
        self.run_with(program, entries, |program| model_plugins(program, model))
    }

    /// With these plug-ins alone, on the current thread pool or else on one of its own.
    pub fn run_with(
        self,
        program: &Program,
        entries: &[MethodId],
        plugins: impl FnOnce(&Program) -> Vec<Box<dyn Plugin>> + Send,
    ) -> CallGraph {
        self.run_with_ids(program, entries, plugins).0
    }

    /// Likewise, with the program's synthetic classes and the method at each index.
    pub fn run_with_ids(
        self,
        program: &Program,
        entries: &[MethodId],
        plugins: impl FnOnce(&Program) -> Vec<Box<dyn Plugin>> + Send,
    ) -> (CallGraph, Program, Vec<MethodId>) {
        if rayon::current_thread_index().is_none() {
            return on_threads(2, || self.run_with_ids(program, entries, plugins));
        }
        let (program, progress) = (program.with_new_overlay(), Progress::default());
        let mut plugins = plugins(&program);
        plugins.push(Box::new(EntryPoints::new(entries.to_vec())));
        let semantics = Semantics::new(&program, plugins, &progress);
        let by_points_to = |heap: &dyn HeapAbstraction| {
            wala_pointsto::solve(&semantics, &wala_pointsto::Options::new(heap)).findings()
        };
        let by_types = |it| solve_by_types(&semantics, it, &ScalaTypes::new(&program));
        let findings = match self {
            Self::ZeroOneCfa => by_points_to(&Merging::default()),
            Self::ZeroCfa => by_points_to(&ByClass),
            Self::Rta => by_types(TypeAlgorithm::Instantiated),
            Self::Cha => by_types(TypeAlgorithm::Hierarchy),
            Self::Ra => by_types(TypeAlgorithm::Names),
            Self::TcaExpandThis => by_types(TypeAlgorithm::ExpandedThis),
            Self::TcaExpand => by_types(TypeAlgorithm::Expanded),
            Self::TcaBounds => by_types(TypeAlgorithm::Bounds),
            Self::TcaNames => by_types(TypeAlgorithm::InstantiatedNames),
        };
        let (graph, ids) = CallGraph::assemble_with_ids(&program, findings);
        (graph, program.clone(), ids)
    }
}

/// Class files in `app.jar` on the built-in library, under each algorithm from `Main.main`.
pub fn analyse_files(files: &[(String, Vec<u8>)], mut check: impl FnMut(Algorithm, &CallGraph)) {
    let folder = TempDir::new().unwrap();
    let jar = folder.path().join("app.jar");
    std::fs::write(&jar, zip_bytes(files, Packing::Stored)).unwrap();
    let program = open(&jar, None);
    let main = method(&program, "Main", "main");
    for algorithm in Algorithm::ALL {
        check(algorithm, &algorithm.run(&program, &[main], MODEL));
    }
}

/// Whether a method whose name starts like this is in the graph.
pub fn reaches(graph: &CallGraph, start: &str) -> bool {
    graph.methods.iter().any(|method| method.name.starts_with(start))
}

/// With the library of a JDK, or with the built-in minimum.
pub fn open(input: &Path, jdk_version: Option<u32>) -> Program {
    open_all(&[input], jdk_version)
}

pub fn open_all(inputs: &[&Path], jdk_version: Option<u32>) -> Program {
    open_with_libraries(inputs, Vec::new(), jdk_version)
}

pub fn open_with_libraries(
    inputs: &[&Path],
    libraries: Vec<PathBuf>,
    jdk_version: Option<u32>,
) -> Program {
    let sources = Sources {
        inputs: inputs.iter().map(Into::into).collect(),
        libraries,
        scoped: Vec::new(),
        limits: Default::default(),
        android_jar: None,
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
