//! Spring Boot jars, WARs and EARs, packed and exploded.

use wala_classpath::{ProblemKind, Role};
use wala_testkit::{Packing, zip_bytes};

use crate::fixtures::*;

fn nested(name: &str, files: &[File]) -> File {
    file(name, zip_bytes(files, Packing::Deflated))
}

pub fn boot_files() -> Vec<File> {
    vec![
        manifest("Main-Class: boot.Launcher\nStart-Class: shop.Main"),
        class("boot/Launcher", "launcher"),
        class_in("BOOT-INF/classes/", "shop/Main", "app"),
        file("BOOT-INF/classes/r.txt", "app"),
        nested("BOOT-INF/lib/a.jar", &[class("L", "a"), file("r.txt", "a")]),
        nested(
            "BOOT-INF/lib/b.jar",
            &[class("L", "b"), class("shop/Main", "b"), file("r.txt", "b")],
        ),
        file("BOOT-INF/classpath.idx", "- \"BOOT-INF/lib/b.jar\"\r\n- \"BOOT-INF/lib/a.jar\"\r\n"),
    ]
}

fn war_files() -> Vec<File> {
    vec![
        class_in("WEB-INF/classes/", "web/Servlet", "web"),
        nested("WEB-INF/lib/w.jar", &[class("W", "w"), class("web/Servlet", "w")]),
        file("index.html", ""),
    ]
}

#[test]
fn spring_boot() {
    let scratch = Scratch::new();
    let stored = scratch.file("stored.jar", zip_bytes(&boot_files(), Packing::Stored));
    for input in
        [&stored, &scratch.jar("app.jar", &boot_files()), &scratch.folder("app", &boot_files())]
    {
        let path = open(input);
        assert_eq!(path.main_classes(), ["shop/Main"]);
        assert_eq!(path.class_names(Role::Application), ["shop/Main"]);
        assert_eq!(path.class_names(Role::Library), ["L", "boot/Launcher"]);
        assert_eq!(marks(&path, &["shop/Main", "L"]), ["app", "b"]);
        assert_eq!(texts(&path, "r.txt"), ["app", "b", "a"]);
        assert!(path.problems().is_empty());
    }
    let path = open(&stored);
    assert!(
        path.location(path.find("L").unwrap()).ends_with("stored.jar!/BOOT-INF/lib/b.jar!/L.class")
    );
}

#[test]
fn a_war_may_have_its_own_classes_in_a_jar() {
    let scratch = Scratch::new();
    let jars = vec![
        nested("WEB-INF/lib/shop-1.0.jar", &[class("Own", "own")]),
        nested("WEB-INF/lib/shop-tools-1.0.jar", &[class("Tool", "tool")]),
    ];
    let with = |more: File| [jars.clone(), vec![more]].concat();
    for (name, files, own) in [
        ("shop-1.0.war", jars.clone(), "Own"),
        ("ROOT.war", with(file("META-INF/maven/com.shop/shop/pom.properties", "")), "Own"),
        ("shop.war", with(class_in("WEB-INF/classes/", "Loose", "loose")), "Loose"),
    ] {
        assert_eq!(open(&scratch.jar(name, &files)).class_names(Role::Application), [own]);
    }
}

#[test]
fn the_first_spring_boot_layout() {
    let scratch = Scratch::new();
    let files =
        [manifest("Start-Class: A"), class("A", "a"), nested("lib/l.jar", &[class("L", "l")])];
    assert_eq!(open(&scratch.jar("app.jar", &files)).class_names(Role::Library), ["L"]);
}

#[test]
fn war() {
    let scratch = Scratch::new();
    for input in [scratch.jar("shop.zip", &war_files()), scratch.folder("shop", &war_files())] {
        let path = open(&input);
        assert_eq!(path.class_names(Role::Application), ["web/Servlet"]);
        assert_eq!(marks(&path, &["web/Servlet", "W"]), ["web", "w"]);
    }
}

#[test]
fn ear() {
    let scratch = Scratch::new();
    let descriptor = "<module><ejb> beans.jar </ejb></module><web-uri>shop.war</web-uri>";
    let rest = [
        nested("beans.jar", &[class("Bean", "bean")]),
        nested("lib/l.jar", &[class("L", "l"), class("Bean", "l")]),
    ];
    let described =
        [file("META-INF/application.xml", descriptor), nested("extra.jar", &[class("E", "e")])];
    let packed = [nested("shop.war", &war_files())];
    let exploded: Vec<_> =
        war_files().into_iter().map(|(name, it)| (format!("shop.war/{name}"), it)).collect();
    for (input, libraries) in [
        (scratch.jar("a.ear", &[&rest[..], &packed, &described].concat()), &["E", "L", "W"][..]),
        (scratch.jar("bare.zip", &[&rest[..], &packed].concat()), &["L", "W"]),
        (scratch.folder("a", &[&rest[..], &exploded, &described].concat()), &["E", "L", "W"]),
    ] {
        let path = open(&input);
        assert_eq!(path.class_names(Role::Application), ["Bean", "web/Servlet"]);
        assert_eq!(path.class_names(Role::Library), libraries);
    }
}

#[test]
fn a_corrupt_library_is_a_problem() {
    let scratch = Scratch::new();
    let files =
        [war_files(), vec![file("WEB-INF/lib/bad.jar", b"PK\x03\x04 and no more")]].concat();
    let path = open(&scratch.jar("shop.war", &files));
    assert_eq!(problem_kinds(&path), [ProblemKind::UnreadableArchive]);
    assert!(path.problems()[0].location.ends_with("shop.war!/WEB-INF/lib/bad.jar"));
    assert_eq!(mark(&path, "W"), "w");
}

#[test]
fn libraries_inside_libraries_are_not_opened() {
    let scratch = Scratch::new();
    let files = [class_in("WEB-INF/classes/", "A", "a"), nested("WEB-INF/lib/l.jar", &war_files())];
    assert_eq!(mark(&open(&scratch.jar("a.war", &files)), "W"), "absent");
}
