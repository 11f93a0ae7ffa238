//! Every method of three JDKs, of what other compilers emit, and of real Android apps lifts and
//! passes the checker.

use rayon::prelude::*;
use wala_bytecode::{Action, ClassFile};
use wala_ir::{Program, Role, TypeId, ssa};
use wala_testkit::{jar, real_apps};

use crate::fixture::open;

/// One verdict for each method of a class that has code.
fn check_class(program: &Program, ty: TypeId) -> Vec<Result<(), String>> {
    let Some(class) = program.class(ty) else {
        return vec![Err(format!("{}: {:?}", program.type_name(ty), program.load_error(ty)))];
    };
    let verdict = |method| {
        let checked = match program.body(method).transpose()? {
            Ok(body) => ssa::check(program, &body).map_err(|error| error.to_string()),
            Err(error) => Err(error.to_string()),
        };
        Some(checked.map_err(|error| format!("{}: {error}", program.method_name(method))))
    };
    class.methods().filter_map(verdict).collect()
}

fn assert_all_pass(name: &str, program: &Program, role: Role, at_least: usize) {
    let classes = program.load_classes(role);
    let verdicts: Vec<_> =
        classes.par_iter().flat_map_iter(|ty| check_class(program, *ty)).collect();
    let (count, classes) = (verdicts.len(), classes.len());
    println!("{name}: {count} methods in {classes} classes");
    let faults: Vec<_> = verdicts.into_iter().filter_map(Result::err).collect();
    let first = faults[..faults.len().min(20)].join("\n");
    assert!(faults.is_empty(), "{} methods fail, the first being:\n{first}", faults.len());
    assert!(count >= at_least, "only {count} methods were met");
}

fn assert_jdk_passes(version: u32) {
    assert_all_pass(&format!("JDK {version}"), &open(&[], Some(version)), Role::Jdk, 140_000);
}

fn assert_jar_passes(name: &str, at_least: usize) -> Program {
    let program = open(&[&jar(name)], Some(17));
    assert_all_pass(name, &program, Role::Application, at_least);
    program
}

fn methods_with_jsr(program: &Program) -> usize {
    let class_path = program.class_path();
    let in_class = |name| {
        let bytes = class_path.read(class_path.find(name).unwrap()).unwrap();
        let file = ClassFile::parse(bytes).unwrap();
        let codes = file.methods().filter_map(|method| file.code(method).unwrap());
        codes
            .filter(|code| code.instructions().any(|it| it.unwrap().opcode.action() == Action::Jsr))
            .count()
    };
    class_path.class_names(Role::Application).into_iter().map(in_class).sum()
}

#[test]
fn jdk_8() {
    assert_jdk_passes(8);
}

#[test]
fn jdk_17() {
    assert_jdk_passes(17);
}

#[test]
fn jdk_25() {
    assert_jdk_passes(25);
}

#[test]
fn the_built_in_library() {
    assert_all_pass("built in", &open(&[], None), Role::Jdk, 10);
}

#[test]
fn scala() {
    assert_jar_passes("scala-library", 30_000);
}

#[test]
fn kotlin() {
    assert_jar_passes("kotlin-stdlib", 8_000);
}

#[test]
fn groovy() {
    assert_jar_passes("groovy", 25_000);
}

#[test]
fn clojure() {
    assert_jar_passes("clojure", 10_000);
}

#[test]
fn android_apps() {
    for apk in real_apps() {
        let program = open(&[&apk], Some(17));
        assert_all_pass(&apk.display().to_string(), &program, Role::Application, 1_000);
    }
}

#[test]
fn old_jars_with_subroutines() {
    assert!(methods_with_jsr(&assert_jar_passes("junit", 400)) >= 3);
    assert!(methods_with_jsr(&assert_jar_passes("ant", 4_000)) >= 50);
}
