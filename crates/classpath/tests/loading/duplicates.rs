//! Which of two classes with one name wins. The JVM is the judge.

use wala_classpath::{ClassPath, ProblemKind, Role};
use wala_testkit::{Packing, jdk, zip_bytes};

use crate::fixtures::*;

/// Classes of the JDK and new ones in its packages: of root modules, of a module that only provides
/// a service, of modules that are not resolved, and of a package that only has subpackages.
const NAMES: [&str; 10] = [
    "p/A",
    "p/B",
    "org/w3c/dom/Node",
    "org/w3c/dom/Extra",
    "sun/nio/ch/Extra",
    "sun/nio/cs/ext/Extra",
    "jdk/incubator/vector/Vector",
    "sun/tools/jps/Jps",
    "javax/Extra",
    "javax/annotation/Nullable",
];

#[test]
fn the_jdk_comes_first_and_then_the_order_of_the_class_path() {
    let scratch = Scratch::new();
    let app = scratch.jar("app.jar", &[class("p/A", "app")]);
    let library = scratch.jar("lib.jar", &NAMES.map(|name| class(name, "lib")));
    for version in [8, 17, 25] {
        let expected = jvm_marks(version, &[&app, &library], &NAMES);
        let mut homes = vec![jdk(version)];
        homes.extend((version == 17).then(|| jdk(17).join("jmods")));
        for home in homes {
            let path = open_in(&home, &[&app], &[&library]);
            assert_eq!(marks(&path, &NAMES), expected, "{}", home.display());
            for (role, mark) in [(Role::Library, "lib"), (Role::Jdk, "jdk")] {
                let listed = path.class_names(role);
                for (name, expected) in NAMES.iter().zip(&expected) {
                    assert_eq!(listed.contains(name), expected == mark, "{name}");
                }
            }
            assert!(path.problems().is_empty());
        }
    }
}

#[test]
fn a_module_that_is_not_resolved_still_supplies_its_classes() {
    assert_eq!(mark(&open_on(17, &[], &[]), "jdk/incubator/vector/Vector"), "jdk");
}

#[test]
fn of_two_entries_in_one_jar_the_later_wins() {
    let scratch = Scratch::new();
    let files = [class("A", "first"), file("B.class", class_bytes("A", "second"))];
    let mut zip = zip_bytes(&files, Packing::Stored);
    for _ in 0..2 {
        let at = position(&zip, b"B.class");
        zip[at] = b'A';
    }
    let app = scratch.file("app.jar", zip);
    assert_eq!(marks(&open(&app), &["A"]), jvm_marks(17, &[&app], &["A"]));
}

#[test]
fn an_input_that_the_jdk_hides_is_reported() {
    let path = open_on(17, &[&jdk(17).join("jmods/java.sql.jmod")], &[]);
    assert!(path.class_names(Role::Application).is_empty());
    assert_eq!(problem_kinds(&path), [ProblemKind::HiddenByJdk]);
    assert!(path.problems()[0].cause.contains("all of its"));

    let scratch = Scratch::new();
    let app = scratch.jar("app.jar", &[class("A", "a"), class("org/w3c/dom/Node", "a")]);
    for version in [8, 17] {
        let path = open_on(version, &[&app], &[]);
        assert!(path.problems()[0].cause.contains("hides its class org.w3c.dom.Node"));
    }
}

#[test]
fn real_classes_win_over_the_built_in_minimum() {
    let scratch = Scratch::new();
    let app = scratch.jar("app.jar", &[class("java/util/List", "app")]);
    let library = scratch.jar("lib.jar", &[class("java/util/Map", "lib")]);
    let path = ClassPath::open(&sources(&[&app], &[&library])).unwrap();
    let names = ["java/util/List", "java/util/Map", "java/util/Set"];
    assert_eq!(marks(&path, &names), ["app", "lib", "jdk"]);
    assert!(path.problems().is_empty());
}
