//! The instructions that tell the recorder of one method's start and of its calls.
//!
//! Each names its place by one string, so that a class gets no new member and keeps its
//! `serialVersionUID`. `recorder/Place.java` takes the string apart.

use wala_bytecode::Kind;

use crate::Instruction::{InvokeInterface, InvokeSpecial, InvokeStatic, InvokeVirtual};
use crate::error::Result;
use crate::{Code, Constant, Instruction, Method, MethodRef, Opcode, Pass, Text};

pub(super) const RECORDER: &str = "wala/trace/Recorder";
/// The first version of class files in which `ldc` takes a class.
const JAVA_5: u16 = 49;

/// How much of a method is recorded.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    Calls,
    Entry,
    Nothing,
}

impl Depth {
    pub fn less(self) -> Self {
        if self == Self::Calls { Self::Entry } else { Self::Nothing }
    }
}

/// The class whose methods get probes.
pub(super) struct Host {
    pub name: Text,
    pub version: u16,
}

fn tell(name: &str, subject: &str, place: String) -> [Instruction; 2] {
    let descriptor = format!("({subject}Ljava/lang/String;)V");
    [Instruction::push(place), InvokeStatic(MethodRef::new(RECORDER, name, descriptor))]
}

/// Hands the recorder a copy of the object on top of the stack.
fn show(name: &str, place: String) -> Vec<Instruction> {
    [Opcode::DUP.into()].into_iter().chain(tell(name, "Ljava/lang/Object;", place)).collect()
}

impl Host {
    /// Gives the number of instructions that it added.
    pub fn probe(&self, method: &mut Method, position: usize, depth: Depth) -> Result<usize> {
        if !method.has_code() || depth == Depth::Nothing || is_empty_finalizer(method)? {
            return Ok(0);
        }
        let here = format!("{}.{}.{}", self.name, method.name(), method.descriptor());
        let (code, mut pass) = (method.code_mut()?, Pass::new());
        let class = match self.version >= JAVA_5 {
            true => Constant::Class(self.name.clone()),
            false => Constant::Null,
        };
        pass.at_start(tell("enter", "Ljava/lang/Class;", here.clone()));
        pass.at_start(Instruction::Push(class));
        if depth == Depth::Calls {
            self.probe_calls(code, &here, position, &mut pass)?;
        }
        let before = code.iter().count();
        code.apply(pass)?;
        Ok(code.iter().count() - before)
    }

    fn probe_calls(
        &self,
        code: &mut Code,
        here: &str,
        position: usize,
        pass: &mut Pass,
    ) -> Result<()> {
        let callees = code.iter().filter_map(|it| it.1.method());
        let words = callees.filter_map(|it| Some(it.0.shape().ok()?.words())).max().unwrap_or(0);
        let spare: Vec<u16> =
            (0..words).map(|_| code.new_local(Kind::Int)).collect::<Result<_>>()?;
        // What an earlier edit added has no place in the original's call graph.
        for (handle, instruction) in code.iter().filter(|it| code.is_original(it.0)) {
            let offset = code.original_offset(handle).unwrap_or(0);
            let (kind, callee) = match instruction {
                InvokeStatic(callee) => ("static", callee),
                InvokeSpecial(callee) => ("special", callee),
                InvokeVirtual(callee) | InvokeInterface(callee) => ("virtual", callee),
                Instruction::InvokeDynamic(site) if makes_lambda(site) => {
                    // As a call graph names it.
                    let name = format!("{}$$Lambda${position}${offset}", self.name);
                    pass.after(handle, show("made", name));
                    continue;
                }
                _ => continue,
            };
            let (owner, name, descriptor) = (callee.owner(), callee.name(), callee.descriptor());
            let place = format!("{here}.{offset}.{kind}.{owner}.{name}.{descriptor}");
            if loads_class(callee) {
                pass.after(handle, show("loaded", place.clone()));
            }
            if kind == "virtual" {
                let parameters = &callee.0.shape()?.parameters;
                pass.before(handle, under_arguments(parameters, &spare, show("call", place)));
            } else {
                pass.before(handle, tell("call", "", place));
            }
        }
        Ok(())
    }
}

/// Runs `probe` with a call's receiver on top of the stack, while its arguments wait in `spare`.
fn under_arguments(
    parameters: &[Kind],
    spare: &[u16],
    probe: Vec<Instruction>,
) -> Vec<Instruction> {
    let mut word = 0;
    let waiting = Vec::from_iter(parameters.iter().map(|&kind| {
        let local = spare[word];
        word += usize::from(kind.width());
        (kind, local)
    }));
    let stores = waiting.iter().rev().map(|&(kind, local)| Instruction::Store(kind, local));
    let loads = waiting.iter().map(|&(kind, local)| Instruction::Load(kind, local));
    // A reference that stayed would keep its object alive, and make frames depend on its class.
    let references = waiting.iter().filter(|it| it.0 == Kind::Reference);
    let wipes =
        references.flat_map(|it| [Instruction::push(0), Instruction::Store(Kind::Int, it.1)]);
    stores.chain(probe).chain(loads).chain(wipes).collect()
}

/// The JVM never runs one, and a probe would make it finalise every object of the class.
fn is_empty_finalizer(method: &Method) -> Result<bool> {
    let is_finalizer = method.name() == "finalize" && method.descriptor() == "()V";
    Ok(is_finalizer && method.code()?.is_some_and(|code| code.first() == code.last()))
}

fn makes_lambda(site: &crate::Dynamic) -> bool {
    let is_factory = |it: &MethodRef| it.owner() == "java/lang/invoke/LambdaMetafactory";
    matches!(site.bootstrap(), crate::MethodHandle::InvokeStatic(it) if is_factory(it))
}

fn loads_class(callee: &MethodRef) -> bool {
    callee.result() == "Ljava/lang/Class;"
        && matches!(&**callee.name(), "forName" | "loadClass" | "findClass" | "findSystemClass")
}
