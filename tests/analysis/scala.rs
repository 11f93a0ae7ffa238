//! The programs of `tests/scala`, from three of Scala's compilers, against their runs on the JVM.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::OnceLock;

use wala_callgraph::{CallGraph, GapKind, MethodIndex};
use wala_ir::{Program, Role};
use wala_jvm_model::{Options, Reflection};
use wala_scala::source_folding;
use wala_testkit::scala::{Version, compile, library};
use wala_testkit::{TempDir, files_under, repository_root, run_java, run_tool};

use crate::fixture::{self, Algorithm, MODEL, named_methods, on_threads};
use crate::nesting::assert_within;

/// Start-up code only makes these graphs larger.
const QUICK: Options = Options { startup: false, ..MODEL };

struct Compiled {
    version: Version,
    classes: TempDir,
    program: Program,
}

impl Compiled {
    fn all() -> impl Iterator<Item = &'static Self> {
        static ALL: [OnceLock<Compiled>; 3] = [const { OnceLock::new() }; 3];
        ALL.iter().zip(Version::ALL).map(|(it, version)| it.get_or_init(|| Self::new(version)))
    }

    fn new(version: Version) -> Self {
        let files = files_under(repository_root().join("tests/scala"));
        let sources = files.iter().map(|(name, text)| (&**name, str::from_utf8(text).unwrap()));
        let classes = compile(version, &Vec::from_iter(sources));
        Self { version, program: open(classes.path(), version, Some(17)), classes }
    }

    fn class_path(&self) -> Vec<std::path::PathBuf> {
        [vec![self.classes.path().to_owned()], library(self.version)].concat()
    }

    /// The methods outside the JDK that a run touches, as graphs name them.
    fn touched(&self, package: &str) -> Vec<String> {
        let flags = "-Xint -XX:+UnlockDiagnosticVMOptions -XX:+LogTouchedMethods \
            -XX:+PrintTouchedMethodsAtExit -cp";
        let class_path = std::env::join_paths(self.class_path()).unwrap().into_string().unwrap();
        let main = format!("{package}.Main");
        let output = run_tool(17, "java", flags.split(' ').chain([&*class_path, &*main]));
        let listed = output.lines().filter_map(|line| {
            let (method, descriptor) = line.split_once(':')?;
            let (class, name) = method.rsplit_once('.')?;
            let id =
                self.program.resolve_method(self.program.method_ref(class, name, descriptor))?;
            let has_code = !self.program.method(id).is_abstract();
            (has_code && self.program.class_of(id).role != Role::Jdk).then_some(id)
        });
        listed.map(|id| self.program.method_name(id)).collect()
    }
}

fn open(classes: &Path, version: Version, jdk: Option<u32>) -> Program {
    fixture::open_with_libraries(&[classes], library(version), jdk)
}

fn analyse(program: &Program, package: &str, algorithm: Algorithm, model: Options) -> CallGraph {
    algorithm.run(program, &[fixture::method(program, &format!("{package}/Main"), "main")], model)
}

fn short_name(graph: &CallGraph, method: MethodIndex) -> &str {
    graph.method(method).name.split('(').next().unwrap()
}

/// The methods of this name that the methods with a name that starts like `caller` call.
fn targets(graph: &CallGraph, caller: &str, name: &str) -> String {
    let callers = (0..graph.methods.len()).map(MethodIndex::at);
    let callers = callers.filter(|it| graph.method(*it).name.starts_with(caller));
    let callees = callers.flat_map(|it| graph.sites_of(it)).flat_map(|site| graph.targets(site));
    let names = callees.filter_map(|it| graph.method(*it).name.strip_prefix("ladder."));
    let named = names.filter_map(|it| it.split_once(&format!(".{name}")));
    let shown =
        named.map(|(class, descriptor)| format!("{class}{}", descriptor.replace("()V", "")));
    Vec::from_iter(BTreeSet::from_iter(shown)).join(" ")
}

#[test]
fn each_algorithm_drops_an_edge_of_the_next_coarser_one() {
    let (bells, animals) = ("Bell Bell(I)V Phone", "Cat Cow Dog");
    // In the order of `Algorithm::TCA`.
    #[rustfmt::skip]
    let expected = [
        ("Main$.callBell", "ring", ["Bell", "Bell", "Bell", "Bell", bells, "Bell Bell(I)V Phone Unmade"]),
        ("Main$.dive", "swim", ["Duck", "Duck", "Duck", "Duck Fish", "Duck Fish", "Duck Fish"]),
        ("Home.greet", "speak", ["Dog", "Dog", animals, animals, animals, animals]),
        ("Home.wake", "speak", ["Dog", "Dog", animals, animals, animals, animals]),
        ("Basket.shake", "speak", ["Cat", "Cat", animals, animals, animals, animals]),
        ("Field.call", "speak", [animals; 6]),
        ("Crate.open", "speak", [animals; 6]),
        ("Shape.describe", "name", ["Circle", "Circle Square", "Circle Square", "Circle Square", "Circle Square", "Circle Square"]),
    ];
    for Compiled { version, classes, .. } in Compiled::all() {
        // On the built-in library, since `ra` would reach all of the JDK's.
        let program = open(classes.path(), *version, None);
        let graphs = Algorithm::TCA.map(|it| analyse(&program, "ladder", it, QUICK));
        for (caller, name, wanted) in expected {
            let found = graphs.each_ref().map(|it| targets(it, &format!("ladder.{caller}"), name));
            assert_eq!(found, wanted, "{caller} in {version:?}");
        }
        let erased = graphs[0].gaps.iter().filter(|it| it.kind == GapKind::ErasedType);
        let erased = erased.filter(|it| it.role == Role::Application);
        let erased = Vec::from_iter(
            erased.map(|it| (&*it.subject, short_name(&graphs[0], it.places[0].method))),
        );
        assert_eq!(
            erased,
            [("ladder.Crate#A", "ladder.Crate.open"), ("ladder.Field#Grazer", "ladder.Field.call")],
            "{version:?}"
        );
    }
}

#[test]
fn the_graphs_nest() {
    for Compiled { version, classes, .. } in Compiled::all() {
        let program = open(classes.path(), *version, None);
        for package in ["ladder", "features"] {
            let model = Options { reflection: Reflection::Off, ..QUICK };
            let graphs = Algorithm::TCA.map(|it| analyse(&program, package, it, model));
            for (pair, algorithm) in graphs.windows(2).zip(Algorithm::TCA) {
                assert_within(
                    &pair[0],
                    &pair[1],
                    &format!("{package}, {version:?}, {algorithm:?}"),
                );
            }
        }
    }
}

#[test]
fn they_nest_where_a_superclass_is_missing() {
    let source = "package p; class Known { void local() {} } class Gone extends Known {}
        public class Main extends Gone {
          public static void main(String[] args) { call(new Main()); }
          static void call(Known known) { known.local(); }
        }";
    let classes = wala_testkit::compile(17, &[("p/Main.java", source)]);
    std::fs::remove_file(classes.path().join("p/Gone.class")).unwrap();
    let program = fixture::open_with_libraries(&[classes.path()], Vec::new(), None);
    let graphs = Algorithm::TCA.map(|it| analyse(&program, "p", it, QUICK));
    assert!(graphs.iter().all(|it| it.find("p.Known.local()V").is_some()));
}

/// By the names of the methods, and through the classes that the analysis made.
fn calls_by_name(graph: &CallGraph) -> BTreeMap<&str, BTreeSet<&str>> {
    let mut calls = BTreeMap::<_, BTreeSet<_>>::new();
    for site in graph.sites.iter().filter(|site| graph.role(site.caller) != Role::Jdk) {
        let callees = calls.entry(short_name(graph, site.caller)).or_default();
        for &callee in graph.targets(site) {
            callees.insert(short_name(graph, callee));
            let behind = graph.sites_of(callee).iter().filter(|_| graph.method(callee).synthetic);
            callees
                .extend(behind.flat_map(|it| graph.targets(it)).map(|it| short_name(graph, *it)));
        }
    }
    calls
}

#[test]
fn all_that_runs_is_in_the_smallest_graph() {
    for compiled in Compiled::all() {
        let version = compiled.version;
        for package in ["ladder", "features"] {
            let graph = analyse(&compiled.program, package, Algorithm::TcaExpandThis, QUICK);
            let (methods, touched) = (named_methods(&graph), compiled.touched(package));
            assert!(touched.len() > 30, "{touched:?}");
            let missed = Vec::from_iter(touched.iter().filter(|it| !methods.contains(*it)));
            assert!(missed.is_empty(), "{version:?}: {missed:#?}");
            let wrong = Vec::from_iter(
                methods.iter().filter(|it| it.starts_with(package) && it.contains(".miss")),
            );
            assert!(wrong.is_empty(), "{version:?}: {wrong:#?}");

            let calls = calls_by_name(&graph);
            let stacks = run_java(17, &compiled.class_path(), &format!("{package}.Main"), &[]);
            assert!(stacks.lines().count() > 5);
            for stack in stacks.lines() {
                let frames = Vec::from_iter(stack.split_whitespace());
                for pair in frames.windows(2).filter(|it| !it[0].starts_with("j")) {
                    // The JVM initialises a class at its first use, and a graph at one in each method.
                    let is_called = calls.get(pair[0]).is_some_and(|it| it.contains(pair[1]));
                    assert!(is_called, "{version:?} lacks {pair:?}");
                }
            }
        }
    }
}

#[test]
fn what_a_missing_library_would_call_back_is_an_entry_point() {
    for compiled in Compiled::all() {
        let program =
            fixture::open_with_libraries(&[compiled.classes.path()], Vec::new(), Some(17));
        let graph = analyse(&program, "features", Algorithm::TcaExpandThis, QUICK);
        let (methods, touched) = (named_methods(&graph), compiled.touched("features"));
        // Scala 3's library calls a `Door` by name, and overrides have no part in that.
        let is_missed =
            |it: &&String| it.contains(".hit") && !it.contains(".Door.") && !methods.contains(*it);
        let missed = Vec::from_iter(touched.iter().filter(is_missed));
        assert!(missed.is_empty(), "{:?}: {missed:#?}", compiled.version);
        assert!(
            graph.entry_points.iter().any(|it| short_name(&graph, *it) == "features.Key.compare")
        );
    }
}

#[test]
fn graphs_are_equal_on_any_number_of_threads() {
    let Compiled { version, classes, .. } = Compiled::all().last().unwrap();
    let programs = [1, 8].map(|threads| (threads, open(classes.path(), *version, Some(8))));
    for algorithm in [Algorithm::TcaExpandThis, Algorithm::TcaNames] {
        let graphs = programs.each_ref().map(|(threads, program)| {
            on_threads(*threads, || analyse(program, "features", algorithm, QUICK))
        });
        assert!(graphs[0] == graphs[1], "{algorithm:?} differs on 8 threads");
    }
}

#[test]
fn a_signature_that_cannot_be_read_is_a_gap_and_loses_no_call() {
    for Compiled { version, classes, .. } in Compiled::all() {
        let mut files = files_under(classes.path());
        for (name, bytes) in files.iter_mut() {
            // Both formats start with their version: a pickle's 5 is written as 6.
            let start: &[u8] = match &**name {
                "ladder/Home.class" => b"\x06\x01",
                "ladder/Home.tasty" => b"\x5c\xa1\xab\x1f",
                _ => continue,
            };
            let text = b"\x00\x05bytes\x01";
            let from =
                bytes.windows(text.len()).position(|it| it == text).map(|at| at + text.len() + 2);
            match from.filter(|at| bytes[*at] == start[0]) {
                Some(at) => bytes[at] += 1,
                None if bytes.starts_with(start) => bytes[4] += 1,
                None => {}
            }
        }
        let folder = TempDir::new().unwrap();
        wala_testkit::write_files(folder.path(), &files);
        let graph =
            analyse(&open(folder.path(), *version, None), "ladder", Algorithm::TcaExpand, QUICK);
        let unread = graph.gaps.iter().filter(|it| it.kind == GapKind::BadSignature);
        assert_eq!(Vec::from_iter(unread.map(|it| &*it.subject)), ["ladder.Home"], "{version:?}");
        assert_eq!(targets(&graph, "ladder.Home.greet", "speak"), "Cat Cow Dog");
        assert_eq!(targets(&graph, "ladder.Basket.shake", "speak"), "Cat");
    }
}

#[test]
fn the_source_view_is_the_same_from_every_compiler() {
    #[rustfmt::skip]
    let expected = [
        ("Logging.put(Int)", "Doubling.put(Int)"),
        ("Doubling.put(Int)", "Queue.put(Int)"),
        ("Logging.<init>()", "Logging.hitInitialiser()"),
        ("Driver.drive()", "Car.main() Driver.use(Part)"),
        ("Base.later.<closure-1>()", "Runner.rest()"),
        ("Key.compare(Key)", "Key.hitCompare()"),
        ("Cell.swap(Any)", ""),
        ("Main.first(Source)", "Words.next()"),
        ("Main.twice.<default-2>()", "Main.hitDefault()"),
        ("Main.hitLocal#1()", ""),
        ("Meters.hitExtension()", ""),
        ("Main.hitDate(java/util/Date)", ""),
    ];
    for Compiled { version, program, .. } in Compiled::all() {
        let main = fixture::method(program, "features/Main", "main");
        let plugins = |it: &Program| fixture::model_plugins(it, QUICK);
        let (graph, program, ids) =
            Algorithm::TcaExpandThis.run_with_ids(program, &[main], plugins);
        let view =
            graph.folded(&Vec::from_iter(ids.iter().map(|id| source_folding(&program, *id))));
        let own = |index: &MethodIndex| view.method(*index).name.strip_prefix("features.");
        for (caller, callees) in expected {
            let caller = view
                .find(&format!("features.{caller}"))
                .unwrap_or_else(|| panic!("{caller} in {version:?}"));
            let found = view.sites_of(caller).iter().flat_map(|site| view.targets(site));
            let found = Vec::from_iter(BTreeSet::from_iter(found.filter_map(own)));
            assert_eq!(found.join(" "), callees, "{} in {version:?}", view.method(caller).name);
        }
        let names = Vec::from_iter(
            named_methods(&view).into_iter().filter(|it| it.starts_with("features.")),
        );
        let is_artefact = |it: &&String| {
            it.contains('$')
                || [".Stacked.put(", ".Key.rank(", ".Car.drive("]
                    .iter()
                    .any(|name| it.contains(name))
        };
        assert_eq!(Vec::from_iter(names.iter().filter(is_artefact)), [""; 0], "{version:?}");
        let entries = Vec::from_iter(view.entry_points.iter().filter_map(own));
        assert!(entries.contains(&"Main.main(Array[String])"), "{entries:?}");
        let hits = |graph| {
            named_methods(graph)
                .iter()
                .filter(|it| it.starts_with("features.") && it.contains(".hit"))
                .map(|it| {
                    it.split(".hit")
                        .nth(1)
                        .unwrap()
                        .split(['$', '(', '#'])
                        .next()
                        .unwrap()
                        .to_owned()
                })
                .collect::<BTreeSet<_>>()
        };
        assert_eq!(hits(&view), hits(&graph));
    }
}
