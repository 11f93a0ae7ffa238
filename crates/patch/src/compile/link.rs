//! Makes what `javac` compiled a part of the patched classes: lambdas and anonymous classes move
//! there, `$proceed` becomes the instruction that it stands for, and private members are reached.

use wala_edit::{Access, ClassFile, Code, Constant, InnerClass, Instruction, Kind, Opcode, Text};

use super::access::{JAVA_11, Place};
use super::{Compiled, Host, Proceed, Snippet};
use crate::Result;
use crate::classes::Classes;
use crate::descriptor::{self, CONSTRUCTOR, INITIALISER};
use crate::weave::{inline, prepend_to_initialiser};

const JAVA_5: u16 = 49;
pub const JAVA_8: u16 = 52;
const RECORD: &str = "java/lang/Record";

pub struct Linked {
    /// The code of each snippet, by host and piece.
    pieces: Vec<Vec<Code>>,
    /// What `assert` needs in a class's static initialiser.
    initialisers: Vec<(Text, Code)>,
}

impl Linked {
    pub fn new(hosts: Vec<Compiled>, classes: &mut Classes) -> Result<Self> {
        let (mut pieces, mut initialisers) = (Vec::new(), Vec::new());
        for compiled in hosts {
            let class = compiled.host.class.clone();
            let (code, initialiser) = link(compiled, classes)?;
            pieces.push(code);
            initialisers.extend(initialiser.map(|it| (class, it)));
        }
        Ok(Self { pieces, initialisers })
    }

    /// After all other changes, so that what it adds runs first.
    pub fn finish(self, classes: &mut Classes) -> Result {
        for (class, code) in &self.initialisers {
            prepend_to_initialiser(classes.change(class), inline::without_returns(code))?;
        }
        Ok(())
    }

    pub fn code(&self, snippet: &Snippet) -> &Code {
        &self.pieces[snippet.host][snippet.piece]
    }
}

/// Raises a class's version, if it is too old for something new in it.
pub fn require_version(class: &mut ClassFile, version: u16) {
    class.set_version(class.version().max(version));
}

/// Gives the code of the host's pieces, and of its static initialiser.
fn link(
    Compiled { host, file, helpers }: Compiled,
    classes: &mut Classes,
) -> Result<(Vec<Code>, Option<Code>)> {
    let class = &host.class;
    let mut added = Vec::new();
    for method in file.methods() {
        // A serialisable lambda records the host's name, by which it could not be read back.
        if method.access().contains(Access::SYNTHETIC)
            && !method.access().contains(Access::BRIDGE)
            && method.name() != CONSTRUCTOR
            && !method.name().starts_with("deserializeLambda$")
        {
            classes.change(class).add_method(method.clone())?;
            added.push((class.clone(), format!("{}{}", method.name(), method.descriptor())));
        }
    }
    for field in file.fields() {
        classes.change(class).add_field(field.clone())?;
    }
    for helper in &helpers {
        let methods = helper.methods().iter().filter(|it| it.has_code());
        added.extend(
            methods.map(|it| (helper.name().clone(), format!("{}{}", it.name(), it.descriptor()))),
        );
    }
    adopt(class, helpers, classes)?;
    for (owner, signature) in added {
        let holder = classes.known(&owner);
        let method = holder.file.method(&signature)?;
        let Some(mut code) = method.code()?.cloned() else { continue };
        adapt(
            &mut code,
            &Place { class: &owner, method: method.name(), origin: &host.origin },
            &host,
            classes,
        )?;
        *classes.change(&owner).method_mut(&signature)?.code_mut()? = code;
    }
    let mut code_of = |name: &str, place: Place| -> Result<Option<Code>> {
        let method = file.methods().iter().find(|it| it.name() == name);
        let Some(mut code) = method.map(|it| it.code()).transpose()?.flatten().cloned() else {
            return Ok(None);
        };
        adapt(&mut code, &place, &host, classes).map(|()| Some(code))
    };
    let mut pieces = Vec::new();
    for piece in &host.pieces {
        let code =
            code_of(&piece.name, Place { class, method: &piece.within, origin: &piece.origin })?;
        let mut code = code.expect("javac compiled each piece");
        if host.chains_to_own() {
            crate::weave::chain_to(&mut code, class)?;
        }
        pieces.push(code);
    }
    Ok((pieces, code_of(INITIALISER, Place { class, method: INITIALISER, origin: &host.origin })?))
}

/// Makes the local and anonymous classes of snippets those of the patched class.
fn adopt(class: &Text, helpers: Vec<ClassFile>, classes: &mut Classes) -> Result {
    let version = classes.known(class).file.version();
    let mut adopted = Vec::<InnerClass>::new();
    for mut helper in helpers {
        let attributes = helper.attributes_mut();
        // They reach private members as before Java 11, which works whatever the class's version.
        attributes.remove("NestHost");
        // The method that held the snippet is gone.
        if let Some(&[high, low, ..]) = attributes.bytes("EnclosingMethod")
            && attributes.enclosure()?.is_some_and(|it| it.class == *class)
        {
            attributes.set_bytes("EnclosingMethod", [high, low, 0, 0]);
        }
        let mut rows = attributes.inner_classes()?;
        for row in &mut rows {
            if let Some(real) = classes.get(&row.class).and_then(|it| it.row().cloned()) {
                *row = real;
            }
        }
        attributes.set_inner_classes(rows.clone());
        adopted.extend(rows.into_iter().filter(|it| it.class == *helper.name()));
        let is_modern = helper.superclass().is_some_and(|it| it == RECORD);
        if !is_modern {
            let least = if helper.access().contains(Access::INTERFACE) { JAVA_8 } else { JAVA_5 };
            helper.set_version(helper.version().min(version.max(least)));
        }
        classes.add_within(helper, class);
    }
    if !adopted.is_empty() {
        let attributes = classes.change(class).attributes_mut();
        attributes.set_inner_classes(attributes.inner_classes()?.into_iter().chain(adopted));
    }
    Ok(())
}

fn adapt(code: &mut Code, place: &Place, host: &Host, classes: &mut Classes) -> Result {
    let mut version = 0;
    for handle in code.handles() {
        let called =
            code[handle].method().filter(|it| *it.owner() == host.class).map(|it| it.name());
        let index = called
            .and_then(|name| (0..host.proceeds.len()).find(|&it| *name == *host.proceed_name(it)));
        let new = match index.map(|it| &host.proceeds[it]) {
            Some(it) if *place.class == host.class => {
                proceed(it, vec![it.instruction.clone()], code)?
            }
            Some(it) => proceed(it, place.adapt(&it.instruction, classes)?, code)?,
            None => place.adapt(&code[handle], classes)?,
        };
        version = new.iter().map(version_for).fold(version, u16::max);
        if new != [code[handle].clone()] {
            code.replace(handle, new)?;
        }
    }
    require_version(classes.change(place.class), version);
    Ok(())
}

/// Takes the operands from the stack, and leaves the result, or `null` for none.
fn proceed(
    proceed: &Proceed,
    mut core: Vec<Instruction>,
    code: &mut Code,
) -> Result<Vec<Instruction>> {
    if let Some(constructor) = proceed.constructor() {
        let kinds = proceed.arguments.iter().filter_map(|it| descriptor::kind(it));
        let locals = kinds
            .map(|kind| Ok((kind, code.new_local(kind)?)))
            .collect::<Result<Vec<(Kind, u16)>>>()?;
        let stores = locals.iter().rev().map(|it| Instruction::Store(it.0, it.1));
        let new = [Instruction::New(constructor.owner().clone()), Opcode::DUP.into()];
        core.splice(
            ..0,
            stores.chain(new).chain(locals.iter().map(|it| Instruction::Load(it.0, it.1))),
        );
    }
    core.extend((proceed.result == "V").then_some(Instruction::Push(Constant::Null)));
    Ok(core)
}

/// The first version of class files in which it may stand.
fn version_for(instruction: &Instruction) -> u16 {
    match instruction {
        Instruction::InvokeDynamic(site)
            if site.arguments().iter().any(|it| matches!(it, Constant::Dynamic(_))) =>
        {
            JAVA_11
        }
        Instruction::Push(Constant::Dynamic(_)) => JAVA_11,
        Instruction::InvokeDynamic(_) => JAVA_8,
        Instruction::InvokeStatic(it) | Instruction::InvokeSpecial(it) if it.is_on_interface() => {
            JAVA_8
        }
        Instruction::Push(Constant::Class(_)) => JAVA_5,
        _ => 0,
    }
}
