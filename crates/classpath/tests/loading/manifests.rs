//! `Main-Class` and `Class-Path`.

use wala_classpath::{ClassPath, ProblemKind, Role};

use crate::fixtures::*;

#[test]
fn line_ends_and_byte_order_marks_do_not_matter() {
    let scratch = Scratch::new();
    scratch.jar("lib.jar", &[class("L", "l")]);
    let text = "Manifest-Version: 1.0\nclass-path: li\n b.jar \nMain-Class: p.Ma\n in";
    let sections = "\n\nName: p/\nMain-Class: p.Other\n";
    for mark in ["", "\u{FEFF}"] {
        for ending in ["", "\n", " \n\n", sections] {
            for line_end in ["\n", "\r\n", "\r"] {
                let text = format!("{mark}{text}{ending}").replace('\n', line_end);
                let files = [file("meta-inf/manifest.mf", text.clone()), class("p/Main", "m")];
                let path = open(&scratch.jar("app.jar", &files));
                assert_eq!(path.main_classes(), ["p/Main"], "{text:?}");
                assert_eq!(path.class_names(Role::Library), ["L"], "{text:?}");
            }
        }
    }
}

#[test]
fn a_line_may_break_inside_a_character() {
    let scratch = Scratch::new();
    let files = [file("META-INF/MANIFEST.MF", b"Main-Class: \xC3\r\n \x84\r\n"), class("Ä", "a")];
    assert_eq!(open(&scratch.jar("app.jar", &files)).main_classes(), ["Ä"]);
}

#[test]
fn class_path_is_followed_depth_first_through_cycles() {
    let scratch = Scratch::new();
    let far = scratch.jar("far/d.jar", &[class("Y", "d"), class("Z", "d")]);
    let header = format!("Class-Path: lib/a%20b+.jar c.jar classes/\n  file:{}", far.display());
    let app = scratch.jar("app.jar", &[manifest(&header), class("Main", "app")]);
    let back = manifest("Class-Path: ../app.jar deep.jar\nMain-Class: Other");
    scratch.jar("lib/a b+.jar", &[back, class("Main", "a")]);
    scratch.jar("lib/deep.jar", &[manifest("Class-Path: a%20b+.jar"), class("X", "deep")]);
    scratch.jar("c.jar", &[class("X", "c")]);
    scratch.folder("classes", &[class("Y", "folder"), class_in("old/", "Stray", "stray")]);
    let last = scratch.jar("last.jar", &[class("Z", "last")]);

    let path = open_on(17, &[&app], &[&last]);
    let names = ["Main", "X", "Y", "Z", "Stray"];
    assert_eq!(marks(&path, &names), ["app", "deep", "folder", "d", "absent"]);
    assert_eq!(marks(&path, &names), jvm_marks(17, &[&app, &last], &names));
    let libraries = ["a b+.jar", "deep.jar", "c.jar", "classes", "d.jar", "last.jar"];
    assert_eq!(archive_names(&path, Role::Library), libraries);
    assert!(path.main_classes().is_empty() && path.problems().is_empty());
}

#[test]
fn an_input_stays_the_application_when_another_refers_to_it() {
    let scratch = Scratch::new();
    let a = scratch.jar("a.jar", &[manifest("Class-Path: b.jar"), class("A", "a")]);
    let b = scratch.jar("b.jar", &[class("B", "b")]);
    let path = ClassPath::open(&sources(&[&a, &b, &a], &[&b])).unwrap();
    assert_eq!(archive_names(&path, Role::Application), ["a.jar", "b.jar"]);
    assert!(archive_names(&path, Role::Library).is_empty());
}

#[cfg(unix)]
#[test]
fn class_path_starts_from_where_a_linked_jar_really_is() {
    let scratch = Scratch::new();
    let real = scratch.jar("real/app.jar", &[manifest("Class-Path: lib.jar"), class("A", "a")]);
    scratch.jar("real/lib.jar", &[class("L", "real")]);
    scratch.jar("lib.jar", &[class("L", "beside")]);
    let link = scratch.path("link.jar");
    std::os::unix::fs::symlink(real, &link).unwrap();
    assert_eq!(marks(&open(&link), &["L"]), jvm_marks(17, &[&link], &["L"]));
}

#[test]
fn a_jar_may_be_only_a_manifest() {
    let scratch = Scratch::new();
    scratch.jar("lib.jar", &[class("L", "l")]);
    let path = open(&scratch.jar("run.jar", &[manifest("Main-Class: L\nClass-Path: lib.jar")]));
    assert_eq!((path.main_classes(), mark(&path, "L")), (vec!["L".to_owned()], "l".to_owned()));
}

#[test]
fn bad_entries_are_problems() {
    let scratch = Scratch::new();
    scratch.file("bad.jar", "not a jar");
    scratch.folder("folder", &[class("F", "f")]);
    let header = "Class-Path: gone.jar other:x.jar folder bad.jar";
    let path = open(&scratch.jar("app.jar", &[manifest(header), class("A", "a")]));
    use ProblemKind::{MissingLibrary, UnreadableArchive};
    assert_eq!(
        problem_kinds(&path),
        [MissingLibrary, MissingLibrary, MissingLibrary, UnreadableArchive]
    );
    let first = path.problems()[0].to_string();
    assert!(first.ends_with("gone.jar: it is in the Class-Path of app.jar, but does not exist"));
}
