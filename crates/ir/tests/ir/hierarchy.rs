//! Loading, subtyping and resolution where the JVM has special rules or the program has holes.

use std::sync::Barrier;

use wala_bytecode::FormatError;
use wala_ir::Subtype::{Maybe, No, Yes};
use wala_ir::ssa::Op;
use wala_ir::{LoadError, Program, Role, Subtype, TypeId};
use wala_testkit::assembler::Assembler;
use wala_testkit::{TempDir, write_jar};

use crate::fixture::{Fixture, open};

fn assert_subtypes(program: &Program, cases: &[(&str, &str, Subtype)]) {
    for &(sub, sup, expected) in cases {
        let found = program.subtype(program.type_named(sub), program.type_named(sup));
        assert_eq!(found, expected, "{sub} <: {sup}");
    }
}

#[test]
fn arrays_are_covariant_and_have_the_methods_of_object() {
    let program =
        Fixture::of_headers(&["interface I", "A implements I", "B extends A", "C extends A"]);
    assert_subtypes(
        &program,
        &[
            ("[LB;", "[LI;", Yes),
            ("[LA;", "[LB;", No),
            ("[[I", "[Ljava/lang/Object;", Yes),
            ("[[I", "[Ljava/lang/Cloneable;", Yes),
            ("[I", "[Ljava/lang/Object;", No),
            ("[I", "[J", No),
            ("[I", "java/io/Serializable", Yes),
            ("[LA;", "I", No),
            ("java/lang/Object", "[I", No),
        ],
    );
    let meet = |a, b| {
        program.internal_name(program.common_supertype(program.ty(a), program.ty(b)).unwrap())
    };
    assert_eq!(meet("[[LB;", "[[LC;"), "[[LA;");
    assert_eq!(meet("[[I", "[[J"), "[Ljava/lang/Object;");
    assert_eq!(meet("[I", "[J"), "java/lang/Object");
    let clone = program.resolve_method(program.method_ref("[I", "clone", "()Ljava/lang/Object;"));
    assert_eq!(clone, Some(program.find("java/lang/Object.clone")));
    assert_eq!(program.select_method(program.ty("[I"), clone.unwrap()), clone);
}

#[test]
fn a_missing_class_makes_it_maybe_only_where_it_could_matter() {
    let program = Fixture::of_headers(&[
        "interface I",
        "A",
        "final F",
        "Orphan extends Gone",
        "Child extends Orphan",
        "Loose implements Lost",
    ]);
    assert_subtypes(
        &program,
        &[
            ("Child", "Gone", Yes),
            ("Child", "java/lang/Object", Yes),
            ("Child", "A", Maybe),
            ("Child", "I", Maybe),
            ("Child", "F", No),
            ("Orphan", "Child", No),
            ("Loose", "Lost", Yes),
            ("Loose", "I", Maybe),
            ("Loose", "A", No),
            ("A", "Gone", No),
            ("Gone", "A", Maybe),
            ("[LGone;", "[LA;", Maybe),
            ("Gone", "[LA;", No),
        ],
    );
    assert_eq!(program.load_error(program.ty("Gone")), Some(LoadError::Missing));
    assert_eq!(program.common_supertype(program.ty("Child"), program.ty("A")), None);
}

#[test]
fn nestmates_and_signature_polymorphic_calls_reach_their_method() {
    let program = Fixture::compiled(
        "import java.lang.invoke.*;
        class T {
            private void secret() {}
            static class Sub extends T {
                void secret() {}
                static void f(T t, MethodHandle m, VarHandle v) throws Throwable {
                    t.secret();
                    long result = (long) m.invokeExact(1, t);
                    v.compareAndSet(t, 1, 2);
                    m.invokeWithArguments(t);
                }
            }
        }",
    );
    let resolve = |op: &Op| match op {
        Op::Invoke { method, .. } => program.resolve_method(*method),
        _ => None,
    };
    let body = program.checked("T$Sub.f");
    let callees: Vec<_> = body.instructions().filter_map(|it| resolve(&it.op)).collect();
    assert_eq!(
        program.select_method(program.ty("T$Sub"), callees[0]),
        Some(program.find("T.secret"))
    );
    assert_eq!(callees[1], program.find("java/lang/invoke/MethodHandle.invokeExact"));
    assert_eq!(callees[2], program.find("java/lang/invoke/VarHandle.compareAndSet"));
    let polymorphic: Vec<_> =
        callees.iter().map(|it| program.is_signature_polymorphic(*it)).collect();
    assert_eq!(polymorphic, [false, true, true, false]);
    let other = program.method_ref("java/lang/invoke/MethodHandle", "invokeWithArguments", "(I)V");
    assert_eq!(program.resolve_method(other), None);
}

#[test]
fn an_interface_has_only_the_public_methods_of_object() {
    let program = Fixture::of_headers(&["interface I"]);
    let resolve =
        |name, descriptor| program.resolve_method(program.method_ref("I", name, descriptor));
    assert_eq!(resolve("hashCode", "()I"), Some(program.find("java/lang/Object.hashCode")));
    assert_eq!(resolve("clone", "()Ljava/lang/Object;"), None);
}

#[test]
fn a_cycle_gives_the_same_answer_whichever_class_is_asked_first_and_by_however_many() {
    let fixture = Fixture::of_headers(&[
        "A extends B",
        "B extends C implements Good",
        "C extends A",
        "Below extends B",
        "Own extends Own",
        "interface I implements Good J",
        "interface J implements I",
        "User extends Fine implements J",
        "interface Good",
        "Fine implements Good",
    ]);
    let names = ["A", "B", "C", "Below", "Own", "I", "J", "User", "Good", "Fine"];
    let ask_from = |program: &Program, first: usize| {
        for name in names.iter().cycle().skip(first).take(names.len()) {
            let ty = program.type_named(name);
            let is_sound = matches!(*name, "Good" | "Fine");
            assert_eq!(program.class(ty).is_some(), is_sound, "{name}");
            assert_eq!(
                matches!(program.load_error(ty), Some(LoadError::Circular { .. })),
                !is_sound
            );
        }
    };
    let fresh = || open(&[&fixture.folder.path().join("app.jar")], None);
    (0..names.len()).for_each(|first| ask_from(&fresh(), first));
    for _ in 0..20 {
        let (program, start) = (&fresh(), &Barrier::new(names.len()));
        std::thread::scope(|scope| {
            for first in 0..names.len() {
                scope.spawn(move || {
                    start.wait();
                    ask_from(program, first);
                });
            }
        });
    }
}

#[test]
fn a_bad_class_is_named_with_its_cause_and_spoils_no_other() {
    let bytes = |header| Assembler::new(header).constructor().bytes();
    let program = Fixture::from_files(&[
        ("Cut.class".into(), bytes("Cut")[..40].to_vec()),
        ("Good.class".into(), bytes("Good extends Cut")),
        ("Moved.class".into(), bytes("p/Other")),
        ("Odd.class".into(), Assembler::new("Odd").field("x:Q").bytes()),
        ("Old.class".into(), Assembler::new("Old").version(44).bytes()),
        ("Text.class".into(), b"class Text {}".to_vec()),
    ]);
    let error = |name| program.load_error(program.ty(name)).unwrap();
    let cause = |name| match error(name) {
        LoadError::Malformed { cause, .. } => cause,
        other => panic!("{other}"),
    };
    assert_eq!(cause("Cut"), FormatError::Truncated);
    assert_eq!(cause("Odd"), FormatError::BadDescriptor("Q".into()));
    assert_eq!(cause("Old"), FormatError::VersionTooOld(44));
    assert_eq!(cause("Text"), FormatError::NotAClassFile);
    let moved = error("Moved").to_string();
    assert!(
        moved.contains("app.jar") && moved.ends_with("Moved.class holds the class p.Other"),
        "{moved}"
    );
    assert_eq!(program.load_classes(Role::Application).len(), 6);
    assert_eq!(
        program.class(program.ty("Good")).unwrap().missing_supertypes(),
        [program.ty("Cut")]
    );
    program.checked("Good.<init>");
}

#[test]
fn a_damaged_object_class_leaves_the_others_usable() {
    let object = |rest| Assembler::new(&format!("java/lang/Object {rest}")).bytes();
    let damaged =
        ["extends Gone", "extends A", "extends java/lang/Object", "implements I"].map(object);
    for bytes in damaged.into_iter().chain([object("")[..20].to_vec()]) {
        let folder = TempDir::new().unwrap();
        let classes = [
            ("java/lang/Object.class".to_owned(), bytes),
            Assembler::new("interface I").file(),
            Assembler::new("A implements I").declare("public native f()V").file(),
            Assembler::new("B extends A").file(),
        ];
        let jdk =
            wala_classpath::JdkChoice::Home(write_jar(folder.path().join("rt.jar"), &classes));
        let sources = wala_classpath::Sources { jdk, ..Default::default() };
        let program = Program::new(wala_classpath::ClassPath::open(&sources).unwrap());
        assert!(program.class(TypeId::OBJECT).is_none_or(|object| object.methods().len() == 0));
        assert_subtypes(
            &program,
            &[("B", "I", Yes), ("B", "A", Yes), ("I", "java/lang/Object", Yes)],
        );
        assert!(program.resolve_method(program.method_ref("B", "f", "()V")).is_some());
        assert!(program.resolve_method(program.method_ref("[I", "f", "()V")).is_none());
    }
}

#[test]
fn reference_fields_keep_their_slots_in_subclasses() {
    let program = Fixture::assembled([
        Assembler::new("A").field("n:I").field("a:LA;").field("static s:LA;"),
        Assembler::new("B extends A").field("b:[I").field("a:LA;"),
    ]);
    let class = program.class(program.ty("B")).unwrap();
    assert_eq!(
        class.fields().map(|field| program.reference_slot(field)).collect::<Vec<_>>(),
        [1, 2]
    );
    assert_eq!(class.reference_slots(), 3);
}
