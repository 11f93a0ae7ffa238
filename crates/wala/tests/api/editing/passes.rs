//! Patch passes, and the order of several patches at one place.

use wala::edit::{ErrorKind, Instruction, Opcode, Pass};

use super::*;

fn ending(text: &str, last: impl Into<Instruction>) -> Fragment {
    say(text).push(last).clone()
}

#[test]
fn the_last_added_runs_first_at_the_start_and_before_and_last_after() {
    let mut class = assembled("nop return");
    let (code, mut pass) = (main_of(&mut class), Pass::new());
    let nop = at(code, "nop");
    for number in 1..=2 {
        pass.after(nop, say(&format!("after{number}")));
        pass.before(nop, say(&format!("before{number}")));
        pass.at_start(say(&format!("start{number}")));
    }
    pass.instead(nop, say("instead"));
    code.apply(pass).unwrap();
    assert_eq!(says(&class), "start2 start1 before2 before1 instead after1 after2");
}

#[test]
fn a_jump_runs_what_is_before_its_target_but_not_the_start_or_what_is_after_another() {
    let mut class =
        assembled("top: aload_0 ifnull end aconst_null astore_0 goto top end: say:end return");
    let (code, mut pass) = (main_of(&mut class), Pass::new());
    pass.at_start(say("start")).before(code.first().unwrap(), say("top"));
    pass.after(at(code, "ifnull"), say("fell")).after(at(code, "goto"), say("never"));
    code.apply(pass).unwrap();
    assert_eq!(says(&class), "start top fell top end");
}

#[test]
fn code_after_the_body_is_reached_by_its_label() {
    let mut class = assembled("nop say:back return");
    let (code, mut pass) = (main_of(&mut class), Pass::new());
    let back = Instruction::Jump(Opcode::GOTO, saying(code, "back").0.into());
    let away = pass.after_body(ending("away", back));
    pass.instead(at(code, "nop"), Instruction::Jump(Opcode::GOTO, away));
    code.apply(pass).unwrap();
    assert_eq!(says(&class), "away back");

    let mut pass = Pass::new();
    let open_ended = pass.after_body(say("one"));
    pass.after_body(ending("another", Opcode::RETURN));
    pass.at_start(Instruction::Jump(Opcode::GOTO, open_ended));
    main_of(&mut class).apply(pass).unwrap();
    refused(class.to_bytes(&library()), ErrorKind::Unverifiable, &["runs on past its end"]);
}

#[test]
fn the_last_handler_added_catches_first() {
    let mut class =
        assembled(".catch any from to old from: aconst_null athrow to: old: say:old athrow");
    let (code, mut pass) = (main_of(&mut class), Pass::new());
    let throw = at(code, "athrow");
    pass.catch_at(throw, None, ending("at1", Opcode::ATHROW));
    pass.catch_at(throw, Some("java/lang/RuntimeException"), ending("at2", Opcode::ATHROW));
    pass.catch_at(throw, Some("java/lang/Error"), ending("at3", Opcode::ATHROW));
    pass.catch_in_method(None, ending("method1", Opcode::RETURN));
    pass.catch_in_method(Some("java/lang/Exception"), ending("method2", Opcode::RETURN));
    code.apply(pass).unwrap();
    assert_eq!(says(&class), "at2 old method2");
}

#[test]
fn a_handler_for_a_constructor_covers_what_follows_super() {
    let mut jar = compiled(
        "public class Main extends Exception {
            Main(int divisor) { super(divisor > 0 ? new String() : null); divisor = 1 / divisor; }
            static void say(Object it) { System.out.println(it); }
            public static void main(String[] args) { new Main(0); say(\"made\"); }
        }",
    );
    jar.edit(|class| {
        let mut pass = Pass::new();
        pass.at_start(say("start")).catch_in_method(None, [say_top(), Opcode::RETURN.into()]);
        class.method_mut("<init>")?.code_mut()?.apply(pass)
    })
    .unwrap();
    assert_eq!(run(&jar), "start\njava.lang.ArithmeticException: / by zero\nmade\n");
}

#[test]
fn two_replacements_of_one_instruction_change_nothing() {
    let mut class = assembled(".line 3 iconst_0 pop return");
    let (code, mut pass) = (main_of(&mut class), Pass::new());
    let (pop, before) = (at(code, "pop"), code.to_string());
    pass.at_start(say("start")).instead(pop, Opcode::POP).instead(pop, Opcode::POP);
    let parts = ["Main.main", "`pop` at offset 1 (line 3)", "two patches replace"];
    assert_eq!(refused(code.apply(pass), ErrorKind::Invalid, &parts).handles(), [pop]);
    assert_eq!(code.to_string(), before);
}

#[test]
fn each_new_instruction_leads_to_its_original_offset() {
    let mut class = assembled("sipush 300 pop return");
    let code = main_of(&mut class);
    for _ in 0..2 {
        let mut pass = Pass::new();
        pass.before(at(code, "pop"), Opcode::INEG).after(at(code, "sipush"), Opcode::I2B);
        pass.instead(at(code, "return"), [Opcode::NOP.into(), Opcode::RETURN.into()]);
        code.apply(pass).unwrap();
    }
    let places =
        code.iter().map(|(it, what)| format!("{what}@{}", code.original_offset(it).unwrap()));
    assert_eq!(
        Vec::from_iter(places).join(" "),
        "sipush 300@0 i2b@0 i2b@0 ineg@3 ineg@3 pop@3 nop@4 nop@4 return@4"
    );
    assert_eq!(code.iter().filter(|it| code.is_original(it.0)).count(), 2);
}
