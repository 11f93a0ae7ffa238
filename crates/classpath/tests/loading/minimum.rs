//! The built-in minimum matches its sources, stands on its own, and agrees with the real library.

use std::collections::BTreeSet;

use wala_bytecode::{Access, ClassFile, PoolIndex};
use wala_classpath::{ClassPath, Role};
use wala_testkit::{TempDir, files_under, repository_root, run_tool};

use crate::fixtures::*;

fn minimum() -> ClassPath {
    ClassPath::open(&sources(&[], &[])).unwrap()
}

fn load(path: &ClassPath, name: &str) -> Option<ClassFile> {
    Some(ClassFile::parse(path.read(path.find(name)?).unwrap()).unwrap())
}

fn superclass(class: &ClassFile) -> Option<String> {
    Some(class.pool().class_name(class.super_class()?).unwrap().into_owned())
}

/// The class and all its supertypes.
fn ancestry(path: &ClassPath, name: &str) -> Vec<ClassFile> {
    let class = load(path, name).unwrap_or_else(|| panic!("{name} is missing"));
    let parents = class.super_class().into_iter().chain(class.interfaces());
    let above = parents.flat_map(|it| ancestry(path, &class.pool().class_name(it).unwrap()));
    above.chain([class.clone()]).collect()
}

/// Each member as its name, its descriptor and whether it is static.
fn members(class: &ClassFile, wanted: impl Fn(Access) -> bool) -> Vec<(String, String, bool)> {
    let text = |index| class.pool().text(index).unwrap().into_owned();
    let members = class.fields().chain(class.methods()).filter(|it| wanted(it.access));
    members
        .map(|it| (text(it.name), text(it.descriptor), it.access.contains(Access::STATIC)))
        .collect()
}

fn inherited(path: &ClassPath, name: &str) -> BTreeSet<(String, String, bool)> {
    ancestry(path, name).iter().flat_map(|class| members(class, |_| true)).collect()
}

/// Each class, name and descriptor that the code refers to.
fn references(class: &ClassFile) -> BTreeSet<[String; 3]> {
    let pool = class.pool();
    let indices = (1..pool.size()).map(|index| PoolIndex(index as u16));
    let found = indices.filter_map(|index| pool.method(index).or(pool.field(index)).ok());
    let text = |index| pool.text(index).unwrap().into_owned();
    found.map(|it| [text(it.class_name), text(it.name), text(it.descriptor)]).collect()
}

#[test]
fn the_jar_matches_its_sources() {
    let folder = repository_root().join("crates/classpath/minimum/src");
    let out = TempDir::new().unwrap();
    let mut arguments = vec![format!("--patch-module=java.base={}", folder.display())];
    // These classes are never run or serialised, and keep generics in `Object[]` as the JDK does.
    let lint = "-Xlint:all,-serial,-unchecked,-missing-explicit-ctor";
    arguments.extend([lint, "-Werror", "-d"].map(str::to_owned));
    arguments.push(out.path().display().to_string());
    arguments
        .extend(files_under(&folder).iter().map(|it| folder.join(&it.0).display().to_string()));
    run_tool(17, "javac", arguments);

    let (fresh, built_in) = (open(out.path()), minimum());
    let advice = "run scripts/build-minimum";
    assert_eq!(fresh.class_names(Role::Application), built_in.class_names(Role::Jdk), "{advice}");
    for name in built_in.class_names(Role::Jdk) {
        let outline = |path| {
            let class = load(path, name).unwrap();
            (
                ancestry(path, name).len(),
                superclass(&class),
                members(&class, |_| true),
                references(&class),
            )
        };
        assert_eq!(outline(&fresh), outline(&built_in), "{name}: {advice}");
    }
}

#[test]
fn it_refers_to_nothing_outside_itself() {
    let path = minimum();
    assert_eq!((&path.jdk().home, path.jdk().fell_back), (&None, false));
    for name in path.class_names(Role::Jdk) {
        for [class, member, descriptor] in references(&load(&path, name).unwrap()) {
            // Lambdas are modelled, and an array has only what Object has.
            if !class.starts_with("java/lang/invoke/") && !class.starts_with('[') {
                let is_there =
                    inherited(&path, &class).iter().any(|it| it.0 == member && it.1 == descriptor);
                assert!(is_there, "{name} uses {class}.{member}{descriptor}");
            }
        }
    }
}

#[test]
fn its_supertypes_and_public_members_are_the_real_ones() {
    let (path, real) = (minimum(), open_on(17, &[], &[]));
    for name in path.class_names(Role::Jdk) {
        let class = load(&path, name).unwrap();
        if !class.access().contains(Access::PUBLIC) {
            continue;
        }
        let names = |path| -> BTreeSet<String> {
            ancestry(path, name).iter().map(|it| it.name().unwrap().into_owned()).collect()
        };
        assert!(names(&path).is_subset(&names(&real)), "{name}");
        let real_superclass = superclass(&load(&real, name).unwrap());
        if real_superclass.as_ref().is_none_or(|it| path.find(it).is_some()) {
            assert_eq!(superclass(&class), real_superclass, "{name}");
        }
        let real_members = inherited(&real, name);
        for member in members(&class, |it| it.intersects(Access::PUBLIC | Access::PROTECTED)) {
            assert!(real_members.contains(&member), "{name} has {member:?}");
        }
    }
}
