//! Code that does not verify gives an error that says why, from the lifter or from the checker.

use wala_bytecode::FormatError;
use wala_ir::ssa::{self, CheckError, Listing};
use wala_ir::{Kind, LiftError};
use wala_testkit::assembler::Assembler;

use crate::fixture::{Fixture, repeat};

/// Of `static void f(int)`.
fn error(code: &str) -> LiftError {
    Fixture::of_code("(I)V", code).lift("T.f").map(drop).expect_err(code)
}

#[test]
fn bad_instructions() {
    let format = LiftError::Format;
    assert_eq!(
        error("nop .byte 254"),
        format(FormatError::UnknownOpcode { opcode: 254, offset: 1 })
    );
    assert_eq!(error(".byte 17 .byte 0"), format(FormatError::Truncated));
    assert_eq!(error(""), format(FormatError::BadCodeLength(0)));
    assert_eq!(error("goto @9"), format(FormatError::BadOperand { offset: 0 }));
    assert_eq!(error("invokedynamic 3:f()V"), format(FormatError::NoBootstrapMethod(3)));
    assert_eq!(error("invokestatic T.g(V)V"), format(FormatError::BadDescriptor("(V)V".into())));
    assert_eq!(
        error("new #1"),
        format(FormatError::WrongConstant { index: 1, expected: "a class" })
    );
    assert_eq!(error("ldc #999").to_string(), "constant #999 is not in the pool");
}

#[test]
fn only_abstract_and_native_methods_go_without_code() {
    let program = Fixture::assembled([Assembler::new("T").declare("f()V").declare("native g()V")]);
    assert_eq!(program.lift("T.f").unwrap_err(), LiftError::NoCode);
    assert!(program.body(program.find("T.g")).unwrap().is_none());
}

#[test]
fn bad_control_flow() {
    assert_eq!(error("goto @1 return"), LiftError::BadTarget(1));
    assert_eq!(error(".catch any @0 @2 @50 aconst_null athrow"), LiftError::BadTarget(50));
    assert_eq!(error("nop"), LiftError::RunsOffEnd);
    assert_eq!(error("a: iload_0 ifeq a"), LiftError::RunsOffEnd);
    assert_eq!(error("iconst_0 ireturn"), LiftError::WrongReturn(1));
}

#[test]
fn bad_stacks() {
    assert_eq!(error("nop pop return"), LiftError::StackUnderflow(1));
    assert_eq!(error("iconst_0 swap return"), LiftError::StackUnderflow(1));
    assert_eq!(error(".limits 1 1 lconst_0 return"), LiftError::StackOverflow(0));
    assert_eq!(error("lconst_0 dup return"), LiftError::SplitValue(1));
    assert_eq!(error("iload_0 ifeq end iconst_0 end: return"), LiftError::StacksDiffer(5));
    let (expected, found) = (Kind::Reference, Kind::Int);
    assert_eq!(error("iconst_0 athrow"), LiftError::WrongKind { offset: 1, expected, found });
}

#[test]
fn bad_locals() {
    let wrong = |offset| LiftError::WrongKind { offset, expected: Kind::Float, found: Kind::Int };
    assert_eq!(error("fload_0 return"), wrong(0));
    assert_eq!(error("iload_0 ifeq end fconst_0 fstore_0 end: fload_0 return"), wrong(6));
    let unset = LiftError::UnsetLocal { offset: 6, local: 1 };
    assert_eq!(error("iload_0 ifeq end iconst_0 istore_1 end: iload_1 return"), unset);
    assert_eq!(
        error(".limits 2 2 lconst_0 lstore_1 return"),
        LiftError::NoSuchLocal { offset: 1, local: 1 }
    );
    assert_eq!(error(".limits 0 0 return"), LiftError::NoSuchLocal { offset: 0, local: 0 });
}

#[test]
fn bad_subroutines() {
    assert_eq!(error("nop ret 0"), LiftError::StrayRet(1));
    assert_eq!(error("jsr s return s: astore_1 ret 2"), LiftError::StrayRet(5));
    let nest = |depth, calls| {
        let level =
            |n| format!("s{n}: astore {n} {} ret {n}", format!("jsr s{} ", n + 1).repeat(calls));
        format!("jsr s0 return {} s{depth}: astore {depth} ret {depth}", repeat(depth, level))
    };
    assert_eq!(error(&nest(40, 2)), LiftError::SubroutinesTooLarge);
    assert_eq!(error(&nest(300, 1)), LiftError::SubroutinesTooLarge);
    Fixture::of_code("(I)V", &nest(200, 1)).checked("T.f");
    let recursive = "jsr s return s: astore_1 iload_0 ifeq out jsr s out: ret 1";
    assert_eq!(error(recursive), LiftError::StrayRet(12));
}

#[test]
fn impossible_allocations() {
    let deepest = "[".repeat(255) + "I";
    assert_eq!(error("new [I return"), LiftError::BadAllocation(0));
    assert_eq!(error("iload_0 multianewarray T 1 return"), LiftError::BadAllocation(1));
    assert_eq!(error("iload_0 dup multianewarray [I 2 return"), LiftError::BadAllocation(2));
    assert_eq!(error("iload_0 anewarray a;b return"), LiftError::BadAllocation(1));
    assert_eq!(error(&format!("iload_0 anewarray {deepest} return")), LiftError::BadAllocation(1));
}

#[test]
fn arrays_of_255_dimensions_are_fine() {
    let (brackets, lengths) = ("[".repeat(255), "iconst_1 ".repeat(255));
    let code = format!(
        ".limits 255 2 {lengths} multianewarray {brackets}Ljava/lang/String; 255 iload_0 ifeq end
         checkcast {brackets}Ljava/lang/Class; end: areturn"
    );
    let program = Fixture::of_code(&format!("(I){brackets}Ljava/lang/Object;"), &code);
    let text = Listing::new(&program, program.find("T.f"), &program.checked("T.f")).text();
    assert!(text.contains(&format!("java.lang.Object{} = phi", "[]".repeat(255))));
}

fn with_bootstraps(bootstraps: &[String], code: &str) -> Fixture {
    let class = bootstraps.iter().fold(Assembler::new("T"), |class, words| class.bootstrap(words));
    Fixture::assembled([class.version(55).method("static f()V", code)])
}

#[test]
fn odd_bootstraps() {
    let error = |bootstraps: &[String], code: &str| {
        with_bootstraps(bootstraps, code).lift("T.f").unwrap_err()
    };
    let call = "invokedynamic 0:f()V return";
    for (words, message) in [
        ("1", "is not a method handle"),
        ("handle:2:T.x:I", "is not a method"),
        ("handle:6:T.b()V #1", "is not a value that can be loaded"),
        ("handle:6:T.b()V handle:12:T.b()V", "is not a known kind of method handle"),
        ("handle:6:T.b()V handle:1:T.b()V", "is not a field"),
    ] {
        assert!(error(&[words.into()], call).to_string().ends_with(message), "{words}");
    }
    let too_large = LiftError::DynamicConstantTooLarge;
    assert_eq!(
        error(&["handle:6:T.b()V dynamic:0:c:I".into()], "ldc dynamic:0:c:I return"),
        too_large
    );
    let doubling = |n| format!("handle:6:T.b()V dynamic:{0}:c:I dynamic:{0}:c:I", n + 1);
    let tree: Vec<_> = (0..40).map(doubling).chain(["handle:6:T.b()V".into()]).collect();
    assert_eq!(error(&tree, call), too_large);
    let wide = format!("handle:6:T.b()V {}", "1 ".repeat(60_000));
    assert_eq!(error(&[wide], &("invokedynamic 0:f()V ".repeat(10_000) + "return")), too_large);
}

#[test]
fn the_checker_finds_references_of_the_wrong_type() {
    let verdict = |code: &str| {
        let program = Fixture::of_code("(Ljava/lang/String;[I[Z)V", &format!("{code} return"));
        match ssa::check(&program, &program.lift("T.f").unwrap()) {
            Ok(()) => "fine".to_owned(),
            Err(CheckError::WrongType { expected, found, .. }) => format!("{found} for {expected}"),
            Err(other) => panic!("{other}"),
        }
    };
    assert_eq!(verdict("aload_0 athrow"), "java.lang.String for java.lang.Throwable");
    assert_eq!(verdict("aload_0 arraylength"), "java.lang.String for array");
    assert_eq!(verdict("aload_1 iconst_0 aaload"), "int[] for java.lang.Object[]");
    assert_eq!(verdict("aload_1 iconst_0 baload"), "int[] for byte[]");
    assert_eq!(verdict("aload_0 getfield T.x:I"), "java.lang.String for T");
    assert_eq!(verdict("aload_1 putstatic T.x:[J"), "int[] for long[]");
    assert_eq!(
        verdict("aload_1 invokestatic T.g(Ljava/lang/Runnable;)V"),
        "int[] for java.lang.Runnable"
    );
    assert_eq!(verdict("aload_2 iconst_0 baload"), "fine");
    assert_eq!(verdict("aload_0 invokestatic T.g(Ljava/lang/Runnable;)V"), "fine");
    assert_eq!(verdict("aload_0 invokestatic T.g(LGone;)V"), "fine");
}
