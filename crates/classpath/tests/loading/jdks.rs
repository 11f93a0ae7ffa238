//! The Java library in each of its forms, and finding it.

use std::env;
use std::path::Path;
use std::process::Command;

use wala_classpath::{ClassPath, JdkChoice, Role, Sources};
use wala_testkit::{jdk, run_tool};

use crate::fixtures::*;

fn bytes(path: &ClassPath, name: &str) -> bytes::Bytes {
    path.read(path.find(name).unwrap_or_else(|| panic!("{name} is missing"))).unwrap()
}

#[test]
fn every_jdk_opens() {
    for (version, archive) in [(8, "rt.jar"), (17, "java.base"), (25, "java.base")] {
        let path = open_on(version, &[], &[]);
        assert_eq!((path.jdk().version, path.jdk().fell_back), (version, false));
        let string = path.find("java/lang/String").unwrap();
        assert_eq!(path.archive(path.archive_of(string)).name(), archive);
        assert!(path.location(string).ends_with("/java/lang/String.class"));
        // On JDK 8 these are in a second boot jar and in an extension.
        assert_eq!(
            marks(&path, &["javax/crypto/Cipher", "sun/security/pkcs11/SunPKCS11"]),
            ["jdk"; 2]
        );
        for name in [
            "java/lang/Nope",
            "java.lang.String",
            "java.lang/String",
            "java/lang",
            "module-info",
            "",
            "/",
        ] {
            assert_eq!(path.find(name), None, "{name}");
        }
        assert_eq!(
            path.resources("sun/net/www/content-types.properties").len(),
            usize::from(version > 8)
        );
    }
}

#[test]
fn an_image_has_what_jimage_lists_and_extracts() {
    for version in [17, 25] {
        let path = open_on(version, &[], &[]);
        let image = jdk(version).join("lib/modules");
        let image = image.to_str().unwrap();
        let listing = run_tool(version, "jimage", ["list", image]);
        let classes = listing.lines().filter_map(|line| line.trim().strip_suffix(".class"));
        let mut classes: Vec<_> = classes.filter(|&name| name != "module-info").collect();
        classes.sort_unstable();
        assert!(path.class_names(Role::Jdk) == classes);
        assert!(classes.iter().all(|name| path.find(name).is_some()));
        let mut modules: Vec<_> =
            listing.lines().filter_map(|it| it.strip_prefix("Module: ")).collect();
        modules.sort_unstable();
        assert_eq!(archive_names(&path, Role::Jdk), modules);

        let scratch = Scratch::new();
        let out = scratch.path("out");
        let include = "--include=regex:/java.logging/.*";
        run_tool(version, "jimage", ["extract", include, "--dir", out.to_str().unwrap(), image]);
        for (name, expected) in wala_testkit::files_under(out.join("java.logging")) {
            match name.strip_suffix(".class") {
                Some("module-info") => {}
                Some(class) => assert_eq!(bytes(&path, class), expected, "{name}"),
                None => assert_eq!(path.resources(&name)[0].1.as_ref().unwrap(), &expected),
            }
        }
    }
}

#[test]
fn jmods_agree_with_the_image() {
    let (jmods, image) = (open_in(&jdk(17).join("jmods"), &[], &[]), open_on(17, &[], &[]));
    assert_eq!(jmods.jdk().version, 17);
    assert_eq!(archive_names(&jmods, Role::Jdk), archive_names(&image, Role::Jdk));
    // jlink rewrites a few classes of java.base.
    for name in jmods.class_names(Role::Jdk).iter().filter(|it| it.starts_with("javax/")).step_by(9)
    {
        assert_eq!(bytes(&jmods, name), bytes(&image, name), "{name}");
    }
}

fn check_linked(options: &[&str]) {
    let scratch = Scratch::new();
    let home = scratch.path("linked");
    // The plug-in that is turned off starts slowly, and has no bearing on the format.
    let fixed = ["--add-modules=java.base", "--disable-plugin=generate-jli-classes", "--output"];
    let quick_start = ["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC"];
    run_tool(17, "jlink", [&quick_start, options, &fixed, &[home.to_str().unwrap()]].concat());
    let (linked, full) = (open_in(&home, &[], &[]), open_on(17, &[], &[]));
    let names = linked.class_names(Role::Jdk);
    assert!(names.len() > 5000);
    let is_generated = |name: &str| name.contains("SystemModules") || name.ends_with("$Holder");
    for name in names.into_iter().filter(|name| !is_generated(name)) {
        assert!(bytes(&linked, name) == bytes(&full, name), "{name}");
    }
}

#[test]
fn a_big_endian_image_with_zip_compression() {
    check_linked(&["--compress=2", "--endian=big"]);
}

#[test]
fn an_image_with_shared_strings() {
    check_linked(&["--compress=1"]);
}

#[cfg(unix)]
#[test]
fn a_jdk_is_found_inside_what_people_point_at() {
    let scratch = Scratch::new();
    for (outer, inner) in [("bundle.jdk", "Contents/Home"), ("prefix", "lib/jvm")] {
        let home = scratch.path(outer).join(inner);
        std::fs::create_dir_all(home.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(jdk(17), &home).unwrap();
        assert_eq!(open_in(&scratch.path(outer), &[], &[]).jdk().home, Some(home));
    }
    for (version, inside) in [(8, "jre"), (8, "jre/lib/rt.jar"), (25, "lib/modules")] {
        let path = open_in(&jdk(version).join(inside), &[], &[]);
        assert_eq!((path.jdk().version, &*mark(&path, "javax/crypto/Cipher")), (version, "jdk"));
    }
}

/// Runs this test again in a process of its own, whose environment can be set safely.
#[cfg(unix)]
#[test]
fn detection_tries_java_home_then_the_path() {
    if env::var_os("REPORT_DETECTED_JDK").is_some() {
        let path =
            ClassPath::open(&Sources { jdk: JdkChoice::Detect, ..Sources::default() }).unwrap();
        let jdk = path.jdk();
        return println!("<{} {} {}>", jdk.version, jdk.fell_back, path.problems().len());
    }
    let detect = |java_home: &Path, path: &Path, expected: &str| {
        let mut command = Command::new(env::current_exe().unwrap());
        command.args(["detection_tries_java_home_then_the_path", "--nocapture"]);
        command.env("REPORT_DETECTED_JDK", "1").env("JAVA_HOME", java_home).env("PATH", path);
        let output = String::from_utf8(command.output().unwrap().stdout).unwrap();
        assert!(output.contains(expected), "no {expected} in {output}");
    };
    let scratch = Scratch::new();
    let (bin, unset) = (scratch.folder("bin", &[file("ls", "")]), Path::new(""));
    detect(unset, &bin, "<17 true 0>");
    std::os::unix::fs::symlink(jdk(25).join("bin/java"), bin.join("java")).unwrap();
    detect(&jdk(8), &bin, "<8 false 0>");
    detect(unset, &bin, "<25 false 0>");
    detect(&bin, &bin, "<25 false 1>");
    detect(unset, &jdk(8).join("jre/bin"), "<8 false 0>");
}
