//! A program has the same application edges as class files and as a dex file.

use std::collections::BTreeSet;
use std::path::Path;

use wala_classpath::Role;
use wala_jvm_model::{Options, Reflection};
use wala_testkit::android::{self, Dexer};
use wala_testkit::{TempDir, files_under, write_jar};

use crate::cases::Cases;
use crate::fixture::{self, Algorithm, assert_same};

/// Each caller and callee with an end in the application.
fn edges(input: &Path, algorithm: Algorithm) -> BTreeSet<[String; 2]> {
    let program = fixture::open(input, Some(8));
    let main = |case: &crate::cases::Case| fixture::method(&program, &case.main_class, "main");
    let mains = Vec::from_iter(Cases::on_jdk(8).all.iter().map(main));
    let model = Options { reflection: Reflection::Constants, startup: false };
    let graph = algorithm.run(&program, &mains, model);
    let ends = graph.edges().map(|edge| [edge.caller, edge.callee].map(|it| graph.method(it)));
    let own = ends.filter(|ends| ends.iter().any(|it| it.role == Role::Application));
    own.map(|ends| ends.map(|it| it.name.to_string())).collect()
}

#[test]
fn the_cases_through_dx() {
    let (classes, folder) = (Cases::on_jdk(8).classes.path(), TempDir::new().unwrap());
    let mut files = files_under(classes);
    files.retain(|(name, _)| !name.ends_with(".class"));
    files.push(("classes.dex".into(), std::fs::read(android::dex(Dexer::Dx, classes)).unwrap()));
    let packed = write_jar(folder.path().join("cases.zip"), &files);
    for algorithm in [Algorithm::ZeroOneCfa] {
        let expected = edges(classes, algorithm);
        assert!(expected.len() > 1_000);
        let found = edges(&packed, algorithm);
        for it in found.symmetric_difference(&expected) {
            println!("{} {it:?}", found.contains(it));
        }
        assert_same(&found, &expected, &format!("{algorithm:?}"));
    }
}
