//! Plain jars, in each form that the zip format allows.

use std::fs;
use std::io::Read;

use wala_classpath::{ClassPath, Role};
use wala_testkit::{Packing, jar, jdk, zip_bytes};

use crate::fixtures::*;

#[test]
fn a_jar_gives_its_classes_and_resources() {
    let scratch = Scratch::new();
    let files =
        [class("p/B", "b"), class("Ä", "a"), class("module-info", "m"), file("p/x.txt", "x")];
    let app = scratch.jar("app.bin", &files);
    let path = open(&app);
    assert_eq!(path.class_names(Role::Application), ["p/B", "Ä"]);
    assert_eq!(
        marks(&path, &["p/B", "Ä", "p/C", "module-info", ""]),
        ["b", "a", "absent", "absent", "absent"]
    );
    assert_eq!(path.location(path.find("p/B").unwrap()), format!("{}!/p/B.class", app.display()));
    assert_eq!(texts(&path, "p/x.txt"), ["x"]);
    assert!(path.resources("p/B.class").is_empty() && path.problems().is_empty());
}

#[test]
fn real_jars_read_as_the_zip_crate_reads_them() {
    for name in ["scala-library", "kotlin-stdlib", "groovy", "clojure", "junit", "ant"] {
        let path = open(&jar(name));
        let mut twin = zip::ZipArchive::new(fs::File::open(jar(name)).unwrap()).unwrap();
        let is_class = |it: &&str| it.ends_with(".class") && !it.starts_with("META-INF/");
        let names = path.class_names(Role::Application);
        assert_eq!(names.len(), twin.file_names().filter(is_class).count(), "{name}");
        for class in names.iter().step_by(5) {
            let mut expected = Vec::new();
            twin.by_name(&format!("{class}.class")).unwrap().read_to_end(&mut expected).unwrap();
            assert_eq!(path.read(path.find(class).unwrap()).unwrap(), expected, "{class}");
        }
    }
}

#[test]
fn a_stored_class_is_not_copied() {
    let scratch = Scratch::new();
    let path = open(&scratch.file("a.jar", zip_bytes(&[class("A", "a")], Packing::Stored)));
    let read = || path.read(path.find("A").unwrap()).unwrap();
    let (first, second) = (read(), read());
    assert_eq!(first.as_ptr(), second.as_ptr());
}

#[test]
fn a_class_that_shrinks_a_lot_is_inflated_whole() {
    let scratch = Scratch::new();
    let long = "m".repeat(60_000);
    assert_eq!(mark(&open(&scratch.jar("a.jar", &[class("A", &long)])), "A"), long);
}

const SCRIPT: &[u8] = b"#!/bin/sh\nexec java -jar \"$0\" \"$@\"\n";

#[test]
fn zip64_with_and_without_a_script_in_front() {
    let scratch = Scratch::new();
    let many: Vec<_> = (0..66_000).map(|n| class(&format!("C{n}"), "c")).collect();
    let wide = zip_bytes(&[class("C65999", "c")], Packing::Zip64);
    for (zip, count) in [(zip_bytes(&many, Packing::Stored), 66_000), (wide, 1)] {
        for front in [&[], SCRIPT] {
            let path = open(&scratch.file("a.jar", [front, &zip].concat()));
            assert_eq!(path.class_names(Role::Application).len(), count);
            assert_eq!(mark(&path, "C65999"), "c");
        }
    }
}

#[test]
fn bytes_around_the_archive_do_not_matter() {
    let scratch = Scratch::new();
    let zip = zip_bytes(&[class("A", "a")], Packing::Deflated);
    let end = zip.len() - 22;
    let mut adjusted = zip.clone();
    for at in [position(&zip, b"PK\x01\x02") + 42, end + 16] {
        let offset = u32::from_le_bytes(zip[at..at + 4].try_into().unwrap()) + SCRIPT.len() as u32;
        adjusted[at..at + 4].copy_from_slice(&offset.to_le_bytes());
    }
    let commented = [&zip[..end + 20], &[5, 0], b"hello"].concat();
    let padded = [&zip[..], &[0; 100]].concat();
    for bytes in [[SCRIPT, &zip].concat(), [SCRIPT, &adjusted].concat(), commented, padded] {
        let app = scratch.file("app", bytes);
        assert_eq!(mark(&open(&app), "A"), "a");
        assert_eq!(jvm_marks(17, &[&app], &["A"]), ["a"]);
    }
}

#[test]
fn multi_release_follows_the_jdk_and_the_manifest() {
    let scratch = Scratch::new();
    let versioned =
        |n: u32, name| class_in(&format!("META-INF/versions/{n}/"), name, &format!("v{n}"));
    let mut files =
        vec![class("A", "base"), versioned(11, "A"), versioned(21, "A"), versioned(9, "A")];
    files.extend([class("B", "base"), versioned(99, "B"), versioned(17, "New")]);
    files.extend([class("C", "base"), versioned(8, "C"), versioned(7, "B")]);
    files.extend([file("r", "base"), file("META-INF/versions/21/r", "v21")]);
    let plain = scratch.jar("plain.jar", &files);
    files.insert(0, manifest("Multi-Release: true"));
    let multi = scratch.jar("multi.jar", &files);
    let names = ["A", "B", "C", "New"];
    for (version, a, resource) in [(8, "base", "base"), (17, "v11", "base"), (25, "v21", "v21")] {
        let path = open_on(version, &[&multi], &[]);
        assert_eq!(marks(&path, &names), jvm_marks(version, &[&multi], &names), "JDK {version}");
        assert_eq!(mark(&path, "A"), a);
        assert_eq!(texts(&path, "r"), [resource]);
    }
    let path = open_on(25, &[&plain], &[]);
    assert_eq!(marks(&path, &names), jvm_marks(25, &[&plain], &names));
    assert_eq!(path.class_names(Role::Application), ["A", "B", "C"]);
}

#[test]
fn a_jmod_is_an_input_too() {
    let path = open(&jdk(17).join("jmods/java.sql.jmod"));
    assert!(path.class_names(Role::Application).contains(&"java/sql/Driver"));
    assert!(path.main_classes().is_empty());
}

#[test]
fn a_class_file_is_named_by_its_content() {
    let scratch = Scratch::new();
    let input = scratch.file("download", class_bytes("p/A", "a"));
    let path = open(&input);
    assert_eq!(mark(&path, "p/A"), "a");
    assert_eq!(path.location(path.find("p/A").unwrap()), input.display().to_string());
}

#[test]
fn maven_coordinates_come_from_pom_properties() {
    let scratch = Scratch::new();
    let pom = |artifact: &str| {
        let text = format!("#Maven\r\nversion=1.0\r\ngroupId=g\r\nartifactId={artifact}");
        file(&format!("META-INF/maven/g/{artifact}/pom.properties"), text)
    };
    let coordinates = |name, poms: &[File]| {
        open(&scratch.jar(name, &[&[class("A", "a")], poms].concat())).archives()[0]
            .maven_coordinates()
    };
    let shaded = [pom("shop"), pom("shop-core")];
    assert_eq!(coordinates("renamed.jar", &[pom("shop")]).unwrap(), "g:shop:1.0");
    assert_eq!(coordinates("shop-core-1.0-all.jar", &shaded).unwrap(), "g:shop-core:1.0");
    assert_eq!(coordinates("shop.jar", &shaded).unwrap(), "g:shop:1.0");
    assert_eq!(coordinates("all.jar", &shaded), None);
    assert_eq!(coordinates("bare.jar", &[]), None);
}

#[test]
fn a_class_path_can_be_shared_between_threads() {
    fn shareable<T: Send + Sync>() {}
    shareable::<ClassPath>();
}
