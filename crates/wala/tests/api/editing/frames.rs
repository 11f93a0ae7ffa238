//! What is written verifies, and what would not is refused with its place and a way out.

use wala::edit::{Constant, Instruction, Kind, MethodHandle, Opcode, Pass};
use wala_testkit::jar;

use super::*;

#[test]
fn untouched_classes_of_real_jars_are_written_back_byte_for_byte() {
    for name in ["junit", "ant", "kotlin-stdlib", "scala3-library_3"] {
        let archive = open(jar(name));
        let mut classes = archive.classes().map(Result::unwrap).step_by(3).peekable();
        assert!(classes.peek().is_some());
        for class in classes {
            class.methods().iter().for_each(|method| _ = method.code().unwrap());
            let original = archive.file(class.path().unwrap()).unwrap();
            assert!(class.to_bytes(&archive.hierarchy()).unwrap() == original, "{class:?}");
        }
    }
}

#[test]
fn a_stub_without_code_is_written_back_as_it_is() {
    let stub = Assembler::new("public Api").declare("public f()V").bytes();
    assert_eq!(ClassFile::parse(stub.clone()).unwrap().to_bytes(&library()).unwrap(), stub);
}

#[test]
fn code_that_cannot_verify_is_refused_in_its_place() {
    let length = "invokevirtual java/lang/String.length()I";
    for (code, parts) in [
        ("iconst_0 iadd return", ["`iadd` at offset 1", "needs 2 values"]),
        ("fconst_0 ineg return", ["`ineg`", "needs an int, and the stack holds a float"]),
        ("lconst_0 pop return", ["`pop`", "split a long"]),
        ("iload_1 return", ["`iload_1`", "local 1 does not hold an int"]),
        ("iconst_0 ireturn", ["`ireturn`", "ends with `return`"]),
        ("nop", ["`nop`", "past its end"]),
        ("aload_0 ifnull end iconst_0 end: return", ["`return`", "the stack's height"]),
        ("aload_0 athrow", ["needs java.lang.Throwable", "holds java.lang.String[]"]),
        (&format!("ldc class:Main {length} return"), ["needs java.lang.String", "java.lang.Class"]),
        (&format!("new java/lang/String {length} return"), ["length", "has not been called"]),
        ("aload_0 iconst_0 iaload return", ["`iaload`", "an array of int"]),
        (".catch java/lang/String a b b a: nop b: return", ["java.lang.String", "no Throwable"]),
        (
            "ldc \"\" invokevirtual java/lang/Object.finalize()V return",
            ["finalize", "for a protected member"],
        ),
    ] {
        let error = refused(assembled(code).to_bytes(&library()), ErrorKind::Unverifiable, &parts);
        assert!(error.to_string().starts_with("Main.main([Ljava/lang/String;)V, "), "{error}");
    }
}

#[test]
fn a_patch_that_cannot_verify_leaves_the_archive_as_it_was() {
    let mut jar = open(repository_root().join("examples/shop.jar"));
    let before = jar.to_bytes().unwrap();
    let result = jar.edit(|class| {
        let patch = if class.name() == "com/shop/Cart" { Opcode::POP } else { Opcode::NOP };
        let mut methods = class.methods_mut().iter_mut().filter(|it| it.has_code());
        methods.try_for_each(|it| it.code_mut()?.apply(Pass::new().at_start(patch).clone()))
    });
    let place =
        "shop.jar!/com/shop/Cart.class: com.shop.Cart.<init>()V, `pop` added at offset 0 (line 6)";
    refused(result, ErrorKind::Unverifiable, &[place, "change the patch"]);
    assert!(jar.to_bytes().unwrap() == before);
}

#[test]
fn a_method_may_take_64_kb_and_no_more() {
    let mut class = assembled("say:full return");
    let code = main_of(&mut class);
    let padding = vec![Instruction::from(Opcode::NOP); 65_535 - 6];
    code.insert_before(code.first().unwrap(), padding).unwrap();
    assert_eq!(says(&class), "full");
    let code = main_of(&mut class);
    code.insert_before(code.first().unwrap(), Opcode::NOP).unwrap();
    let parts = ["Main.main", "65536 bytes", "a method of its own"];
    refused(class.to_bytes(&library()), ErrorKind::TooLarge, &parts);
}

#[test]
fn a_missing_class_is_an_error_only_where_a_frame_needs_it() {
    let meeting = |then: &str| {
        assembled(&format!(
            "aload_0 ifnull other getstatic p/A.it:Lp/A; goto join
             other: getstatic p/B.it:Lp/B; join: {then} return"
        ))
    };
    meeting("invokestatic Main.say(Ljava/lang/Object;)V").to_bytes(&library()).unwrap();
    let class = meeting("invokevirtual p/Base.f()V");
    let parts = ["Main.main", "p.A and p.B", "p.A is not on the class path", "`--lib`"];
    refused(class.to_bytes(&library()), ErrorKind::MissingClass, &parts);

    let hierarchy = library();
    for header in ["p/Base", "p/A extends p/Base", "p/B extends p/Base"] {
        hierarchy.declare(&ClassFile::parse(Assembler::new(header).bytes()).unwrap());
    }
    class.to_bytes(&hierarchy).unwrap();
}

#[test]
fn a_subroutine_that_never_returns_still_runs() {
    let mut class = assembled("goto call sub: astore_1 say:finally return call: jsr sub return");
    class.set_version(46);
    assert_eq!(says(&class), "finally");
}

#[test]
fn a_subroutine_may_assign_a_long_or_split_one() {
    let after = |body| {
        let code = format!(
            "lconst_0 lstore_1 jsr s lload_1 pop2 say:read return s: astore_3 {body} ret 3"
        );
        let mut class = assembled(&code);
        class.set_version(46);
        class
    };
    assert_eq!(says(&after("lconst_1 lstore_1")), "read");
    let split = after("iconst_1 istore_2").to_bytes(&library());
    refused(split, ErrorKind::Unverifiable, &["local 1 does not hold a long"]);
}

#[test]
fn old_frames_that_stand_for_millions_of_locals_are_not_asked() {
    let utf8 = |it: &str| [&[1, 0, it.len() as u8], it.as_bytes()].concat();
    let sized = |bytes: &[u8]| [&(bytes.len() as u32).to_be_bytes(), bytes].concat();
    // After 100 `nop`s, `flag ? a : b` is called as a `Base`, and all three classes are missing.
    let code = [&[0; 100][..], b"\x1A\x99\0\x07\x2B\xA7\0\x04\x2C\xB6\0\x0D\xB1"].concat();
    let rebuilt = |locals: u16| {
        let first = [&b"\0\x65\xFF\0\0"[..], &locals.to_be_bytes(), &vec![0; locals.into()]];
        let frames = [&first.concat()[..], &[0; 2 + 99], b"\x49\x07\0\x0A"].concat();
        let body = [&b"\0\x01\0\x03"[..], &sized(&code), b"\0\0\0\x01\0\x08", &sized(&frames)];
        let parts = [
            &b"\xCA\xFE\xBA\xBE\0\0\0\x34\0\x0E"[..],
            &utf8("Main"),
            b"\x07\0\x01",
            &utf8("java/lang/Object"),
            b"\x07\0\x03",
            &["f", "(ZLA;LB;)V", "Code", "StackMapTable", "Base"].map(utf8).concat(),
            b"\x07\0\x09",
            &utf8("()V"),
            b"\x0C\0\x05\0\x0B\x0A\0\x0A\0\x0C",
            b"\0\x21\0\x02\0\x04\0\0\0\0\0\x01\0\x09\0\x05\0\x06\0\x01\0\x07",
            &sized(&body.concat()),
            b"\0\0",
        ];
        let mut class = ClassFile::parse(parts.concat()).unwrap();
        class.rebuild();
        class.to_bytes(&library())
    };
    rebuilt(3).unwrap();
    refused(rebuilt(u16::MAX), ErrorKind::MissingClass, &["A and B"]);
}

#[test]
fn what_the_format_forbids_is_refused() {
    let constructor = MethodRef::new("Main", "<init>", "()V");
    let handle = Constant::MethodHandle(MethodHandle::InvokeStatic(constructor.clone()));
    for (instruction, part) in [
        (Instruction::New("java.lang.Object".into()), "with slashes"),
        (Instruction::InvokeStatic(MethodRef::new("Main", "f", "(int)V")), "descriptor"),
        (Instruction::InvokeStatic(constructor), "only `invokespecial`"),
        (Instruction::Push(handle), "`NewInvokeSpecial`"),
        (Opcode::GOTO.into(), "needs an operand"),
    ] {
        let mut class = assembled("return");
        main_of(&mut class).apply(Pass::new().at_start(instruction).clone()).unwrap();
        refused(class.to_bytes(&library()), ErrorKind::Invalid, &["Main.main", part]);
    }
    for (code, part) in [
        ("jsr s return s: astore_1 jsr s ret 1", "cannot call itself"),
        ("jsr s return s: astore_1 aload_0 ifnull r ret 1 r: ret 1", "another `ret`"),
        ("jsr s jsr t return s: astore_1 jsr t ret 1 t: astore_2 ret 2", "no address to return to"),
        ("new Main jsr s return s: astore_1 ret 1", "has not been called"),
    ] {
        let mut class = assembled(code);
        class.set_version(49);
        refused(class.to_bytes(&library()), ErrorKind::Unverifiable, &[part]);
    }
    let mut class = assembled("jsr sub return sub: astore_1 ret 1");
    refused(class.to_bytes(&library()), ErrorKind::Invalid, &["up to version 50"]);
    let code = main_of(&mut class);
    while code.new_local(Kind::Long).is_ok() {}
    refused(code.new_local(Kind::Long), ErrorKind::TooLarge, &["more locals"]);
}
