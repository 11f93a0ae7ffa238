//! A program has the same application edges as class files and as a dex file.

use std::collections::BTreeSet;
use std::path::Path;

use wala_classpath::{ClassPath, JdkChoice, Role, Sources};
use wala_ir::Program;
use wala_jvm_model::{Options, Reflection};
use wala_testkit::android::{self, Dexer};
use wala_testkit::{TempDir, files_under, jdk, write_jar};

use crate::cases::Cases;
use crate::fixture::{self, Algorithm, assert_same};

/// Each caller and callee with an end in the application.
fn edges(input: &Path) -> BTreeSet<[String; 2]> {
    // A dex file is always for Android, which has less of the JDK's code. So both forms are.
    let sources = Sources {
        inputs: vec![input.into()],
        libraries: Vec::new(),
        scoped: Vec::new(),
        limits: Default::default(),
        android_jar: Some(android::android_jar()),
        jdk: JdkChoice::Home(jdk(8)),
    };
    let program = Program::new(ClassPath::open(&sources).unwrap());
    let main = |case: &crate::cases::Case| fixture::method(&program, &case.main_class, "main");
    let mains = Vec::from_iter(Cases::on_jdk(8).all.iter().map(main));
    let model = Options { reflection: Reflection::Constants, startup: false };
    let graph = Algorithm::ZeroOneCfa.run(&program, &mains, model);
    let ends = graph.edges().map(|edge| [edge.caller, edge.callee]);
    let own = ends.filter(|ends| ends.iter().any(|it| graph.role(*it) == Role::Application));
    own.map(|ends| ends.map(|it| without_sites(&graph.method(it).name))).collect()
}

/// A lambda's class is named after its method's position and its offset, which both differ.
fn without_sites(name: &str) -> String {
    let mut parts = name.split("$$Lambda");
    let first = parts.next();
    let rest = parts.map(|it| it.trim_start_matches(|it: char| it == '$' || it.is_ascii_digit()));
    Vec::from_iter(first.into_iter().chain(rest)).join("$$Lambda")
}

#[test]
fn the_cases_through_dx() {
    let (classes, folder) = (Cases::on_jdk(8).classes.path(), TempDir::new().unwrap());
    let mut files = files_under(classes);
    files.retain(|(name, _)| !name.ends_with(".class"));
    files.push(("classes.dex".into(), std::fs::read(android::dex(Dexer::Dx, classes)).unwrap()));
    let packed = write_jar(folder.path().join("cases.zip"), &files);
    let expected = edges(classes);
    assert!(expected.len() > 1_000);
    assert_same(&edges(&packed), &expected, "the graph from dex");
}
