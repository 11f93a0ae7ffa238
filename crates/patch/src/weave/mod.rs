//! Finds the places for snippets in methods, and puts their compiled code there.

pub mod cflow;
pub mod initialisers;
pub mod inline;
mod lines;
pub mod plan;
pub mod planner;
mod sites;
mod splice;
mod values;

use wala_edit::{
    Access, ClassFile, Code, Fragment, Handle, Instruction, Method, MethodRef, Opcode, Pass, Text,
};

use crate::Result;
use crate::descriptor::{CONSTRUCTOR, INITIALISER};
use values::Values;

/// In a constructor, each `super(…)` and `this(…)`.
fn chained_calls(code: &Code) -> Result<Vec<(Handle, MethodRef)>> {
    if code.method().name() != CONSTRUCTOR {
        return Ok(Vec::new());
    }
    let frames = code.interpret(&mut Values)?;
    let calls = code.iter().filter_map(|(handle, instruction)| {
        let called = instruction.method().filter(|it| it.name() == CONSTRUCTOR)?;
        frames.operands(handle).next()?.made_by.is_none().then(|| (handle, called.clone()))
    });
    Ok(calls.collect())
}

/// Turns a constructor's `super(…)` into `this(…)`.
pub fn chain_to(code: &mut Code, class: &Text) -> Result {
    for (handle, called) in chained_calls(code)? {
        code.replace(
            handle,
            Instruction::InvokeSpecial(MethodRef::new(class, CONSTRUCTOR, called.descriptor())),
        )?;
    }
    Ok(())
}

/// Runs a fragment when a method starts, or in a constructor as soon as there is an object.
fn on_entry(code: &mut Code, fragment: impl Into<Fragment>) -> Result {
    let (mut pass, fragment, calls) = (Pass::new(), fragment.into(), chained_calls(code)?);
    if calls.is_empty() {
        pass.at_start(&fragment);
    }
    calls.iter().for_each(|it| _ = pass.after(it.0, &fragment));
    code.apply(pass)
}

/// Runs a fragment first when a class is initialised.
pub fn prepend_to_initialiser(class: &mut ClassFile, fragment: Fragment) -> Result {
    if class.methods().iter().all(|it| it.name() != INITIALISER) {
        let method = class.add_method(Method::new(Access::STATIC, INITIALISER, "()V"))?;
        method.code_mut()?.append(Opcode::RETURN)?;
    }
    on_entry(class.method_mut(INITIALISER)?.code_mut()?, fragment)
}
