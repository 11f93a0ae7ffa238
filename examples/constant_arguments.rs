//! The arguments of each call of some methods, with `?` for those that are not constant.
//! Arguments: a jar or a folder, and the methods, such as `java.lang.Class.forName`.

use wala::Program;
use wala::edit::{Constant, Constants, Pattern};

fn main() -> Result<(), wala::Error> {
    let [input, called] = [1, 2].map(|it| std::env::args().nth(it).unwrap_or_default());
    let calls = Pattern::new(&format!("InvokeInstruction[{called}]"))?;
    for class in Program::open(input)?.edit()?.classes() {
        for method in class?.methods() {
            let Some(code) = method.code()? else { continue };
            let frames = code.interpret(&mut Constants)?;
            for call in calls.find(code).concat() {
                let Some(callee) = code[call].method() else { continue };
                let operands = frames.operands(call);
                let receivers = operands.len().saturating_sub(callee.parameters().count());
                let shown =
                    |it: &Option<Constant>| it.as_ref().map_or("?".into(), Constant::to_string);
                let arguments = Vec::from_iter(operands.skip(receivers).map(shown)).join(", ");
                println!("{method} line {}: ({arguments})", code.line(call).unwrap_or_default());
            }
        }
    }
    Ok(())
}
