//! What users give by mistake, and what they are told.

use std::env;
use std::path::{Path, PathBuf};

use wala_classpath::{ClassPath, JdkChoice, Sources};
use wala_testkit::{Packing, zip_bytes};

use crate::fixtures::*;

#[track_caller]
fn assert_refused(sources: &Sources, path: &Path, words: &str) {
    let message = ClassPath::open(sources).unwrap_err().to_string();
    assert!(message.contains(path.to_str().unwrap()) && message.contains(words), "{message}");
    assert_eq!(message.lines().count(), 2, "a cause, and what to try: {message}");
}

#[test]
fn a_bad_input_or_library_is_refused() {
    let scratch = Scratch::new();
    let good = zip_bytes(&[class("A", "a")], Packing::Deflated);
    let apk = [file("AndroidManifest.xml", ""), file("classes.dex", "dex\n035\0")];
    let cases = [
        (scratch.path("gone.jar"), "does not exist"),
        (scratch.file("empty.jar", ""), "is empty"),
        (scratch.file("page.jar", "<html>404</html>"), "is not a jar"),
        (scratch.file("half.jar", &good[..good.len() / 2]), "cut short"),
        (scratch.file("A.class", &class_bytes("A", "a")[..20]), "not a valid class file"),
        (scratch.file("classes.dex", "dex\n035\0"), "truncated"),
        (scratch.jar("app.apk", &apk), "app.apk!/classes.dex: it is truncated"),
        (scratch.jar("nothing.jar", &[]), "holds no classes"),
        (scratch.jar("a-sources.jar", &[file("A.java", "")]), "compile them"),
        (scratch.jar("dist.zip", &[file("lib/a.jar", good.clone())]), "unpack it"),
        (scratch.jar("run.jar", &[manifest("Class-Path: lost.jar")]), "lost.jar"),
    ];
    let jars = scratch.folder("jars", &[file("a.jar", good.clone())]);
    assert_refused(&sources(&[&jars], &[]), &jars, "*");
    let app = scratch.file("app.jar", good);
    for (path, words) in &cases {
        assert_refused(&sources(&[path], &[]), path, words);
        assert_refused(&sources(&[&app], &[path]), path, words);
    }
    let list =
        PathBuf::from(env::join_paths([scratch.path("x.jar"), scratch.path("y.jar")]).unwrap());
    assert_refused(&sources(&[&app], &[&list]), &list, "does not exist");
    let classes = scratch.folder("classes", &[class("A", "a")]);
    assert_refused(&sources(&[&app], &[&classes.join("*")]), &classes, "holds no jars");
}

#[cfg(unix)]
#[test]
fn a_pipe_is_refused_without_waiting_for_it() {
    let scratch = Scratch::new();
    let pipe = scratch.path("pipe.jar");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    assert_refused(&sources(&[&pipe], &[]), &pipe, "regular file");
}

#[test]
fn a_bad_jdk_is_refused() {
    let scratch = Scratch::new();
    for (home, words) in [
        (scratch.path("gone"), "does not exist"),
        (scratch.folder("other", &[file("bin/java", "")]), "is not a JDK"),
        (scratch.folder("image", &[file("lib/modules", "junk")]), "not a module image"),
        (scratch.folder("old", &[file("jre/lib/rt.jar", "junk")]), "rt.jar"),
        (scratch.jar("app.jar", &[class("A", "a")]), "java.lang.Object"),
    ] {
        let sources = Sources { jdk: JdkChoice::Home(home.clone()), ..Sources::default() };
        assert_refused(&sources, &home, words);
    }
}
