//! Folders of class files, and libraries given as a class path.

use std::env;
use std::path::{Path, PathBuf};

use wala_classpath::{ClassPath, ProblemKind, Role};

use crate::fixtures::*;

#[test]
fn a_folder_need_not_be_the_root_of_its_packages() {
    let scratch = Scratch::new();
    let files =
        [class("p/q/A", "a"), class("p/q/B", "b"), class("p/q/r/C", "c"), file("r.txt", "r")];
    let root = scratch.folder("target/classes", &files);
    for input in [root.clone(), scratch.path("target"), root.join("p/q")] {
        let path = open(&input);
        assert_eq!(path.class_names(Role::Application), ["p/q/A", "p/q/B", "p/q/r/C"]);
        assert_eq!(
            Path::new(&path.location(path.find("p/q/B").unwrap())),
            root.join("p/q/B.class")
        );
    }
    assert_eq!(texts(&open(&scratch.path("target")), "r.txt"), ["r"]);
}

#[test]
fn a_class_in_its_place_wins_over_a_stray_copy() {
    let scratch = Scratch::new();
    let files = [
        class_in("backup/", "p/A", "old"),
        class("p/A", "new"),
        file("X.class", class_bytes("q/X", "x")),
    ];
    assert_eq!(marks(&open(&scratch.folder("f", &files)), &["p/A", "q/X"]), ["new", "x"]);
}

#[test]
fn an_unreadable_class_is_a_problem() {
    let scratch = Scratch::new();
    let path = open(&scratch.folder("f", &[file("p/A.class", "junk"), class("p/B", "b")]));
    assert_eq!(problem_kinds(&path), [ProblemKind::UnreadableClass]);
    assert_eq!(path.class_names(Role::Application), ["p/B"]);
}

#[cfg(unix)]
#[test]
fn links_are_followed_but_not_in_circles() {
    use std::os::unix::fs::symlink;
    let scratch = Scratch::new();
    let root = scratch.folder("root", &[class("p/A", "a")]);
    let outside = scratch.folder("outside", &[class("q/B", "b"), class("Unrelated", "u")]);
    symlink(outside.join("q"), root.join("q")).unwrap();
    symlink(&root, root.join("p/loop")).unwrap();
    symlink("..", root.join("up")).unwrap();
    symlink("p", root.join("alias")).unwrap();
    symlink("itself", root.join("itself")).unwrap();
    let path = open(&root);
    assert_eq!(path.class_names(Role::Application), ["p/A", "q/B"]);
    assert!(path.problems().is_empty());
}

#[test]
fn a_library_may_be_a_whole_class_path() {
    let scratch = Scratch::new();
    let app = scratch.jar("app.jar", &[class("A", "app")]);
    scratch.jar("lib/b.JAR", &[class("L", "b")]);
    scratch.jar("lib/a.jar", &[class("L", "a")]);
    scratch.jar("lib/ignored.zip", &[class("Z", "z")]);
    scratch.file("lib/bad.jar", "junk");
    scratch.jar("empty.jar", &[file("r.txt", "r")]);
    scratch.folder("classes", &[class("L", "folder")]);
    let items = ["empty.jar", "lib/*", "gone", "classes"].map(|item| scratch.path(item));
    let list = PathBuf::from(env::join_paths(items.iter().chain([&PathBuf::new()])).unwrap());
    let path = ClassPath::open(&sources(&[&app], &[&list])).unwrap();
    assert_eq!(archive_names(&path, Role::Library), ["empty.jar", "a.jar", "b.JAR", "classes"]);
    assert_eq!(problem_kinds(&path), [ProblemKind::MissingLibrary, ProblemKind::UnreadableArchive]);
    assert_eq!((mark(&path, "L"), texts(&path, "r.txt")), ("a".to_owned(), vec!["r".to_owned()]));
}
