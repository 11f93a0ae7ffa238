//! Regular expressions over instructions.

use wala::edit::{Constant, Pattern};

use super::*;

const CODE: &str = "aload_0 ifnull no iconst_1 goto end no: iconst_0 end: istore 5
    say:a*b bipush 10 sipush 300 iadd istore_1 iinc 1 2
    getstatic java/lang/System.out:Ljava/io/PrintStream; iload 5
    invokevirtual java/io/PrintStream.println(I)V ldc class:java/util/Map checkcast [I return";

fn spelled(code: &Code, matches: Vec<Vec<Handle>>) -> String {
    let mnemonics =
        |all: Vec<Handle>| crate::shown(all.iter().map(|&it| code.opcode(it).unwrap())).join(" ");
    crate::shown(matches.into_iter().map(mnemonics)).join(", ")
}

#[test]
fn finds_opcodes_families_and_operands() {
    let mut class = assembled(CODE);
    let code = main_of(&mut class);
    for (pattern, expected) in [
        ("IfInstruction ICONST_1 goto iconst", "ifnull iconst_1 goto iconst_0"),
        ("istore", "istore, istore_1"),
        ("istore_1 | LoadInstruction[5]", "istore_1, iload"),
        ("InvokeInstruction", "invokestatic, invokevirtual"),
        ("ConstantPushInstruction{2} ArithmeticInstruction", "bipush sipush iadd"),
        ("^ . | . $", "aload_0, return"),
        ("getstatic .* .[*Map]", "getstatic iload invokevirtual ldc"),
        ("bipush .+? LocalVariableInstruction", "bipush sipush iadd istore_1"),
        ("iadd !iload+", "iadd istore_1 iinc getstatic"),
        ("(iconst (goto | istore))+", "iconst_1 goto iconst_0 istore"),
        ("InvokeInstruction[java.io.*.print*]", "invokevirtual"),
        (".[println(I)V] | .[java/lang/System.out:Ljava/io/*]", "getstatic, invokevirtual"),
        (".[*.println(J)V]", ""),
        (r#"ldc["a\**"] . .[10] .[300]"#, "ldc invokestatic bipush sipush"),
        ("checkcast[[I]", "checkcast"),
        ("nop*", ""),
    ] {
        let found = Pattern::new(pattern).unwrap().find(code);
        assert_eq!(spelled(code, found), expected, "{pattern}");
    }
}

#[test]
fn a_predicate_chooses_and_the_handles_serve_to_edit() {
    let mut class = assembled(
        "iconst_1 iconst_2 iconst_3 iadd iadd
         invokestatic java/lang/Integer.valueOf(I)Ljava/lang/Integer;
         invokestatic Main.say(Ljava/lang/Object;)V return",
    );
    let code = main_of(&mut class);
    let starts_even = |it: &[Handle]| matches!(code[it[0]], Instruction::Push(Constant::Int(2)));
    let found = Pattern::new("iconst+ iadd").unwrap().find_where(code, starts_even);
    assert_eq!(spelled(code, found.clone()), "iconst_2 iconst_3 iadd");
    code.delete(found[0][1], found[0][2]).unwrap();
    assert_eq!(says(&class), "3");
}

#[test]
fn nested_repetitions_do_not_blow_up() {
    let mut class = assembled(&format!("{} return", "nop ".repeat(20_000)));
    assert!(Pattern::new("((nop*)* | .*)+ athrow").unwrap().find(main_of(&mut class)).is_empty());
}

#[test]
fn a_wrong_pattern_is_pointed_at() {
    for (pattern, part) in [
        ("iload IfInstrution", "column 7: there is no opcode or family `IfInstrution`"),
        ("IfInstrution", "did you mean IfInstruction?"),
        ("(iload", "a `)` is missing"),
        ("iload)", "closes no group"),
        ("ldc[", "needs an operand"),
        ("nop{3,2}", "a count is like"),
        ("(nop{999}){999}", "too long"),
        ("", "belongs here"),
    ] {
        refused(Pattern::new(pattern), ErrorKind::Invalid, &[part]);
    }
}
