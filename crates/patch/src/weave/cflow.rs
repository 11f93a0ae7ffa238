//! The counter behind `$cflow`: a class that knows for each thread how many calls are under way.

use wala_edit::{
    Access, ClassFile, Field, FieldRef, Instruction, Kind, Method, MethodRef, Opcode, Text,
};

use crate::Result;
use crate::classes::Classes;
use crate::descriptor::{CONSTRUCTOR, INITIALISER};

const THREAD_LOCAL: &str = "java/lang/ThreadLocal";
const GET: &str = "()Ljava/lang/Object;";

/// Adds a counter beside a class, and gives its name.
pub fn add_counter(beside: &ClassFile, name: &str, classes: &mut Classes) -> Result<Text> {
    use Instruction::*;
    let package = crate::descriptor::package_of(beside.name());
    let mut name =
        format!("{package}Cflow${}${name}", beside.name()[package.len()..].replace('-', "_"));
    while classes.get(&name).is_some() {
        name.push('_');
    }
    let mut class = ClassFile::new(Access::PUBLIC | Access::FINAL | Access::SUPER, &*name);
    class.set_version(beside.version());
    class.set_superclass(THREAD_LOCAL)?;
    let depths = FieldRef::new(&*name, "DEPTHS", format!("L{THREAD_LOCAL};"));
    class.add_field(Field::new(
        Access::PRIVATE | Access::STATIC | Access::FINAL,
        depths.name(),
        depths.descriptor(),
    ))?;
    let construct = |class: &str| InvokeSpecial(MethodRef::new(class, CONSTRUCTOR, "()V"));
    let mut method = |access, name, descriptor, code: Vec<Instruction>| {
        class.add_method(Method::new(access, name, descriptor))?.code_mut()?.append(code).map(drop)
    };
    let done = Instruction::return_of(None);
    method(
        Access::PRIVATE,
        CONSTRUCTOR,
        "()V",
        vec![Load(Kind::Reference, 0), construct(THREAD_LOCAL), done.clone()],
    )?;
    let start = vec![
        New((*name).into()),
        Opcode::DUP.into(),
        construct(&name),
        PutStatic(depths.clone()),
        done,
    ];
    method(Access::STATIC, INITIALISER, "()V", start)?;
    method(
        Access::PROTECTED,
        "initialValue",
        GET,
        vec![Instruction::push(1), NewArray("[I".into(), 1), Opcode::ARETURN.into()],
    )?;
    // return ((int[]) DEPTHS.get())[0] += step;
    let cell = [
        GetStatic(depths),
        InvokeVirtual(MethodRef::new(THREAD_LOCAL, "get", GET)),
        CheckCast("[I".into()),
        Instruction::push(0),
    ];
    let old = [Opcode::DUP2.into(), Opcode::IALOAD.into(), Load(Kind::Int, 0)];
    let new = [Opcode::IADD, Opcode::DUP_X2, Opcode::IASTORE, Opcode::IRETURN].map(Plain);
    method(Access::PUBLIC | Access::STATIC, "add", "(I)I", [&cell[..], &old, &new].concat())?;
    classes.add(class);
    Ok(name.into())
}

pub fn count(counter: &Text, step: i32) -> [Instruction; 3] {
    [
        Instruction::push(step),
        Instruction::InvokeStatic(MethodRef::new(counter, "add", "(I)I")),
        Opcode::POP.into(),
    ]
}
