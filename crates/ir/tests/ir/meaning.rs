//! Lifting keeps meaning: interpreting a body gives what the JVM gives for its bytecode.

use fastrand::Rng;
use wala_testkit::assembler::Assembler;
use wala_testkit::{TempDir, write_files};

use crate::fixture::{Fixture, open, repeat};
use crate::generated_bytecode::{SHUFFLES, shuffle, subroutines, tangle};
use crate::interpreter::{self, Datum};
use crate::{generated_java, jvm};

/// Compares every `run` method of class `T` on every input.
fn assert_agrees(program: &Fixture, methods: usize) {
    let expected = jvm::outcomes(program.folder.path(), &["T".to_owned()]);
    assert_eq!(expected.len(), methods);
    assert_gives(program, &expected);
}

pub fn assert_gives(program: &Fixture, expected: &[(String, Vec<String>)]) {
    let (methods, mut returns) = (expected.len(), 0);
    for (name, outcomes) in expected {
        let body = program.checked(name);
        let outcome = |(a, b): (i32, i32)| match interpreter::run(
            program,
            &body,
            vec![Datum::Number(a.into()), Datum::Number(b.into())],
        ) {
            Ok(Some(Datum::Number(number))) => {
                returns += 1;
                number.to_string()
            }
            Ok(other) => panic!("{name} returns {other:?}"),
            Err(class) => program.type_name(class),
        };
        assert_eq!(jvm::INPUTS.map(outcome), **outcomes, "{name}");
    }
    assert!(returns > methods * 2, "nearly every run throws, which shows little");
}

fn assert_code_agrees(codes: impl IntoIterator<Item = String>) {
    let (mut class, mut count) = (Assembler::new("T"), 0);
    for code in codes {
        class = class.method(&format!("static run{count}(II)J"), &code);
        count += 1;
    }
    let folder = TempDir::new().unwrap();
    write_files(&folder, &[class.file()]);
    assert_agrees(&Fixture { program: open(&[folder.path()], Some(17)), folder }, count);
}

#[test]
fn generated_java() {
    assert_agrees(&Fixture::compiled(&generated_java::class(200)), 200);
}

#[test]
fn irreducible_loops() {
    assert_code_agrees((0..400).map(|seed| tangle(&mut Rng::with_seed(seed))));
}

#[test]
fn every_form_of_dup_pop_and_swap() {
    assert_code_agrees(SHUFFLES.map(shuffle));
}

#[test]
fn generated_subroutines() {
    assert_code_agrees((0..300).map(|seed| subroutines(&mut Rng::with_seed(seed))));
}

#[test]
fn unusual_subroutines() {
    let codes = [
        // One local holds an int for one caller and a long for the other.
        "iload_0 ifle other  iload_1 istore_2 jsr s iload_2 i2l lreturn
         other: ldc2_w 77L lstore_2 jsr_w s lload_2 lreturn
         s: astore 300 iinc 0 1 ret 300",
        // The inner subroutine returns from both.
        "jsr outer iload_0 i2l lreturn
         outer: astore_2 jsr inner iinc 0 100 iload_1 i2l lreturn
         inner: astore_3 iinc 0 1 iload_1 ifle both ret 3 both: ret 2",
        // It is left by a jump, and then called again.
        "iconst_3 istore_3 again: iinc 3 -1 iload_3 iflt end jsr s iinc 0 10 goto again
         s: astore_2 iinc 0 1 iload_3 iload_1 if_icmpeq again ret 2
         end: iload_0 i2l lreturn",
        // It works on the stack beneath its address.
        "iload_0 jsr s jsr s i2l lreturn  s: swap iload_1 imul swap astore_2 ret 2",
        // The outer one stores its address late, and the inner one is left by a jump.
        "jsr outer iload_0 i2l lreturn
         outer: nop astore_2 jsr inner iinc 0 100 out: ret 2
         inner: astore_3 iload_1 ifle out ret 3",
        // It never returns.
        "iload_0 ifle no jsr s no: jsr s  s: pop iload_1 i2l lreturn",
    ];
    assert_code_agrees(codes.map(str::to_owned));
}

#[test]
fn unusual_handlers() {
    let codes = [
        // The handler is also reached by a jump, with something else on the stack.
        "a: iload_0 iload_1 idiv istore_0 b: aconst_null h: pop iload_0 i2l lreturn .catch any a b h",
        // It covers itself.
        "a: aconst_null h: pop iinc 0 1 iload_1 iload_0 iconst_1 iand idiv b: i2l lreturn .catch any a b h",
        // It sees the locals as they were when the exception was thrown.
        "a: iinc 0 1 iload_0 iload_1 idiv istore_0 iinc 0 1 iconst_1 iload_0 idiv b: i2l lreturn
         h: pop iload_0 i2l lreturn .catch any a b h",
    ];
    assert_code_agrees(codes.map(str::to_owned));
}

#[test]
fn long_lists_of_handlers_keep_their_order() {
    let code = |matching: usize| {
        let row = |n| {
            let class = if n >= matching && n % 7 == 0 { "Arithmetic" } else { "IllegalState" };
            format!(
                ".catch java/lang/{class}Exception p{} end h{n}
                 h{n}: pop iload_0 sipush 1000 imul sipush {n} iadd i2l lreturn",
                n % 3
            )
        };
        let piece = |n| format!("p{n}: iconst_1 iload_0 iload_1 iadd idiv pop iinc 0 -1");
        format!("{} end: lconst_0 lreturn {}", repeat(4, piece), repeat(100, row))
    };
    assert_code_agrees([0, 30, 60, 95, 100].map(code));
}
