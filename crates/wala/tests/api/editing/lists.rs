//! Instruction lists: what follows an instruction, and the forms that are written.

use wala::edit::{ClassFile, ErrorKind, Fragment, Instruction, Kind, MethodRef, Opcode};

use super::*;

#[test]
fn inserts_appends_replaces_and_deletes() {
    let mut class = assembled("say:a goto next say:skipped next: say:b say:c say:d return");
    let code = main_of(&mut class);
    let (b, c, d) = (saying(code, "b"), saying(code, "c"), saying(code, "d"));
    code.insert_before(b.0, say("jumped-over")).unwrap();
    code.insert_after(b.1, say("after-b")).unwrap();
    code.replace(b.0, Instruction::push("B")).unwrap();
    code.delete(c.0, c.1).unwrap();
    code.delete(code.last().unwrap(), code.last().unwrap()).unwrap();
    code.append(say("end").append(Opcode::RETURN).clone()).unwrap();
    assert_eq!((code.get(c.0), &code[d.0]), (None, &Instruction::push("d")));
    refused(code.insert_after(c.0, Opcode::NOP), ErrorKind::Invalid, &["it was deleted"]);
    refused(code.delete(d.1, d.0), ErrorKind::Invalid, &["before it starts"]);
    assert_eq!(says(&class), "a B after-b d end");
}

#[test]
fn a_target_in_use_is_not_deleted_and_its_users_are_listed() {
    let mut class = assembled(
        ".catch java/lang/Error from to handler
         from: .line 7 aload_0 ifnull target .line 8 iconst_1 lookupswitch 1 target default to
         to: return target: nop say:there return handler: athrow",
    );
    let code = main_of(&mut class);
    let (target, handler, before) = (at(code, "nop"), at(code, "athrow"), code.to_string());
    let users = ["`ifnull 25` at offset 1 (line 7) jumps to `nop`", "`lookupswitch", "`redirect`"];
    let error = refused(code.delete(target, target), ErrorKind::InUse, &users);
    assert_eq!(error.handles(), [at(code, "ifnull"), at(code, "lookupswitch")]);
    assert_eq!(Vec::from_iter(code.jumps_to(target)), error.handles());
    refused(code.delete(handler, handler), ErrorKind::InUse, &["the handler for java.lang.Error"]);
    assert_eq!(code.to_string(), before);

    code.redirect(target, code.next(target).unwrap()).unwrap();
    code.delete(target, target).unwrap();
    assert_eq!(says(&class), "there");
}

#[test]
fn a_copy_has_its_own_loop_and_handler() {
    let mut class = assembled(
        ".catch java/lang/NullPointerException from to handler
         iconst_2 istore_1
         from: aconst_null athrow to: handler: pop say:caught iinc 1 -1 iload_1 ifgt from
         say:between return",
    );
    let code = main_of(&mut class);
    let copy = code.copy(code.first().unwrap(), at(code, "ifgt")).unwrap();
    code.insert_after(saying(code, "between").1, copy).unwrap();
    assert_eq!(says(&class), "caught caught between caught caught");
}

#[test]
fn handlers_lines_and_variables_move_with_their_instructions() {
    let mut jar = compiled(
        "public class Main {
            public static void main(String[] args) {
                try {
                    String absent = null;
                    absent.length();
                } catch (NullPointerException e) {
                    System.out.print(e.getStackTrace()[0].getLineNumber() + e.getMessage());
                }
            }
        }",
    );
    let mut class = jar.class("Main").unwrap();
    let code = main_of(&mut class);
    let (first, last) = (at(code, "aload_1"), at(code, "pop"));
    let goto = |target: Handle| Instruction::Jump(Opcode::GOTO, target.into());
    code.insert_before(first, goto(first)).unwrap();
    let back = code.insert_after(last, goto(code.next(last).unwrap())).unwrap()[0];
    refused(code.move_before(first, back, last), ErrorKind::Invalid, &["into itself"]);
    code.move_after(first, back, code.last().unwrap()).unwrap();
    assert_eq!(code.last(), Some(back));
    jar.put_class(&class).unwrap();
    // The JVM takes the name from the variable's range.
    assert_eq!(run(&jar), r#"5Cannot invoke "String.length()" because "absent" is null"#);
}

#[test]
fn new_locals_handlers_lines_and_variables_reach_the_jvm() {
    let mut class = assembled("return");
    let code = main_of(&mut class);
    let (wide, local) = (code.new_local(Kind::Long), code.new_local(Kind::Reference).unwrap());
    assert_eq!(wide.unwrap() + 2, local);
    let call = |owner, name, descriptor| {
        Instruction::InvokeVirtual(MethodRef::new(owner, name, descriptor))
    };
    let new = code.insert_before(
        code.first().unwrap(),
        [
            Instruction::Push(wala::edit::Constant::Null),
            Instruction::Store(Kind::Reference, local),
            Instruction::Load(Kind::Reference, local),
            Opcode::ATHROW.into(),
            Opcode::DUP.into(),
            say_top(),
            call("java/lang/Throwable", "getStackTrace", "()[Ljava/lang/StackTraceElement;"),
            Instruction::push(0),
            Opcode::AALOAD.into(),
            say_top(),
        ],
    );
    let new = new.unwrap();
    code.add_handler(new[2], new[3], new[4], Some("java/lang/Exception")).unwrap();
    code.add_variable(new[2], new[3], local, "thrown", "Ljava/lang/Error;").unwrap();
    code.set_line(new[3], Some(77)).unwrap();
    class.attributes_mut().set_text("SourceFile", "Main.j");
    assert!(says(&class).ends_with(r#"because "thrown" is null Main.main(Main.j:77)"#));
}

#[test]
fn short_and_wide_forms_are_chosen_on_writing() {
    let mut class = assembled("iconst_2 istore_1 top: say:turn iinc 1 -1 iload_1 ifgt top return");
    let code = main_of(&mut class);
    let mut padding = Fragment::new();
    let past = padding.label();
    padding.push(Instruction::Jump(Opcode::GOTO, past));
    let reachable = padding.label();
    padding.place(reachable).append(vec![Instruction::from(Opcode::NOP); 33_000]);
    padding.push(Opcode::RETURN).place(past);
    padding.push(Instruction::push(0)).push(Instruction::Jump(Opcode::IFNE, reachable));
    for number in [5, 6, 128, 32_768].into_iter().chain(100_000..100_300) {
        padding.push(Instruction::push(number)).push(Instruction::Store(Kind::Int, 300));
    }
    padding.push(Instruction::Increment(300, -1000)).push(Instruction::Load(Kind::Int, 300));
    let cases = [(99_300, reachable), (99_299, at(code, "iinc 1").into()), (99_298, reachable)];
    padding.push(Instruction::Switch(cases.into(), reachable));
    code.insert_after(saying(code, "turn").1, padding).unwrap();
    assert_eq!(says(&class), "turn turn");

    let written = ClassFile::parse(class.to_bytes(&library()).unwrap()).unwrap();
    let code = written.method("main").unwrap().code().unwrap().unwrap();
    let forms = Vec::from_iter(code.iter().map(|it| code.opcode(it.0).unwrap().mnemonic()));
    for form in
        "iconst_5 bipush sipush ldc ldc_w istore_1 istore goto_w ifle tableswitch".split(' ')
    {
        assert!(forms.contains(&form), "{form}");
    }
}

#[test]
fn a_label_must_be_placed() {
    let (mut class, mut fragment) = (assembled("return"), Fragment::new());
    let label = fragment.label();
    fragment.push(Instruction::Jump(Opcode::GOTO, label));
    refused(main_of(&mut class).append(fragment), ErrorKind::Invalid, &["Main.main", "`place`"]);
}
