//! Makes a jar print each call of some methods. Arguments: the jar, the methods, such as
//! `com.shop.*.pay`, and the jar to write.

use wala::Program;
use wala::edit::{FieldRef, Instruction, MethodRef, Pass, Pattern};

fn main() -> Result<(), wala::Error> {
    let [input, called, output] = [1, 2, 3].map(|it| std::env::args().nth(it).unwrap_or_default());
    let calls = Pattern::new(&format!("InvokeInstruction[{called}]"))?;
    let out =
        Instruction::GetStatic(FieldRef::new("java/lang/System", "out", "Ljava/io/PrintStream;"));
    let println = MethodRef::new("java/io/PrintStream", "println", "(Ljava/lang/String;)V");
    let println = Instruction::InvokeVirtual(println);

    let mut jar = Program::open(input)?.edit()?;
    jar.edit(|class| {
        for method in class.methods_mut() {
            let (Some(code), mut pass) = (method.code()?, Pass::new()) else { continue };
            for call in calls.find(code).concat() {
                let Some(callee) = code[call].method() else { continue };
                let text = format!("line {} calls {callee}", code.line(call).unwrap_or_default());
                pass.before(call, [out.clone(), Instruction::push(text), println.clone()]);
            }
            if !pass.is_empty() {
                method.code_mut()?.apply(pass)?;
            }
        }
        Ok(())
    })?;
    Ok(jar.save(output)?)
}
