//! Lets compiled code reach the private members that `javac` took for open (JVMS 5.4.4).

use wala_edit::{
    Access, Constant, Dynamic, FieldRef, Instruction, Method, MethodHandle, MethodRef, Text,
};

use super::source::Origin;
use crate::Result;
use crate::classes::{Class, Classes};
use crate::descriptor::{self, CONSTRUCTOR, INITIALISER, OBJECT, dotted};

/// The first version in which nested classes reach each other's private members.
pub const JAVA_11: u16 = 55;

/// Where some compiled code will be.
pub struct Place<'a> {
    pub class: &'a Text,
    pub method: &'a str,
    pub origin: &'a Origin,
}

impl Place<'_> {
    fn refuse<T>(&self, message: String, advice: &str) -> Result<T> {
        let advice = format!("{advice}\n  compiled for {}", self.origin.context);
        Err(self.origin.code.fault_at(0, message, advice))
    }

    /// The instructions that do there what this one means.
    pub fn adapt(
        &self,
        instruction: &Instruction,
        classes: &mut Classes,
    ) -> Result<Vec<Instruction>> {
        if let Instruction::InvokeDynamic(site) = instruction {
            let arguments = site.arguments().iter().map(|it| self.adapt_handle(it, classes));
            let arguments = arguments.collect::<Result<Vec<_>>>()?;
            let site =
                Dynamic::new(site.name(), site.descriptor(), site.bootstrap().clone(), arguments);
            return Ok(vec![Instruction::InvokeDynamic(site)]);
        }
        let Some((owner, name, descriptor)) = member_of(instruction) else {
            return Ok(vec![instruction.clone()]);
        };
        let here = classes.known(self.class);
        let Some((holder, access)) = classes.resolve(owner, name, descriptor) else {
            let is_super = owner == here.superclass() && name != CONSTRUCTOR && !here.is_new;
            return if is_super {
                self.overridden(instruction, &here, classes)
            } else {
                Ok(vec![instruction.clone()])
            };
        };
        let shown = format!("{}.{name}", dotted(holder.name()));
        let setter = match instruction {
            Instruction::PutField(_) => Some(CONSTRUCTOR),
            Instruction::PutStatic(_) => Some(INITIALISER),
            _ => None,
        };
        if access.contains(Access::FINAL)
            && setter.is_some_and(|it| it != self.method || holder.name() != self.class)
        {
            return self.refuse(
                format!("this assigns to {shown}, which is final"),
                "only its class's constructors or static initialiser can",
            );
        }
        if access.contains(Access::ABSTRACT) && matches!(instruction, Instruction::InvokeSpecial(_))
        {
            return self.refuse(
                format!("this calls {shown} with `super`, and it is abstract"),
                "remove the call",
            );
        }
        if !access.contains(Access::PRIVATE) {
            return Ok(vec![instruction.clone()]);
        }
        let direct = on_holder(instruction, &holder);
        let is_related = classes.top_level(holder.name()) == classes.top_level(self.class);
        if holder.name() == self.class || is_related && is_in_nest(&holder) && is_in_nest(&here) {
            return Ok(vec![direct]);
        }
        if !is_related || !holder.is_new && holder.file.path().is_none() {
            return self.refuse(
                format!("this uses {shown}, which is private"),
                "give that class a new `member` that does it",
            );
        }
        let file = classes.change(holder.name());
        if name == CONSTRUCTOR {
            file.method_mut(&format!("{name}{descriptor}"))?
                .set_access(access.without(Access::PRIVATE))?;
            return Ok(vec![direct]);
        }
        let (accessor, call) = accessor(direct, &holder)?;
        if holder.member(accessor.name(), accessor.descriptor()).is_none() {
            file.add_method(accessor)?;
        }
        Ok(vec![call])
    }

    /// A lambda's method, or a method reference.
    fn adapt_handle(&self, constant: &Constant, classes: &mut Classes) -> Result<Constant> {
        use {Instruction as I, MethodHandle as H};
        let call = match constant {
            Constant::MethodHandle(H::InvokeVirtual(it)) => I::InvokeVirtual(it.clone()),
            Constant::MethodHandle(H::InvokeInterface(it)) => I::InvokeInterface(it.clone()),
            Constant::MethodHandle(H::InvokeStatic(it)) => I::InvokeStatic(it.clone()),
            Constant::MethodHandle(H::InvokeSpecial(it) | H::NewInvokeSpecial(it)) => {
                I::InvokeSpecial(it.clone())
            }
            _ => return Ok(constant.clone()),
        };
        Ok(Constant::MethodHandle(match self.adapt(&call, classes)?.swap_remove(0) {
            I::InvokeVirtual(it) => H::InvokeVirtual(it),
            I::InvokeInterface(it) => H::InvokeInterface(it),
            I::InvokeStatic(it) => H::InvokeStatic(it),
            I::InvokeSpecial(it) if it.name() == CONSTRUCTOR => H::NewInvokeSpecial(it),
            I::InvokeSpecial(it) => H::InvokeSpecial(it),
            _ => return Ok(constant.clone()),
        }))
    }

    /// To `javac`, `super.x` was the patched class's own member. What that overrides may have other
    /// types, which the class's bridge tells.
    fn overridden(
        &self,
        instruction: &Instruction,
        here: &Class,
        classes: &Classes,
    ) -> Result<Vec<Instruction>> {
        let supertypes = classes.supertypes(self.class);
        let own = member_of(instruction).filter(|it| here.member(it.1, it.2).is_some());
        let Some((owner, name, descriptor)) =
            own.filter(|_| supertypes.iter().any(|it| it.name() == OBJECT))
        else {
            return Ok(vec![instruction.clone()]);
        };
        for bridge in here
            .file
            .methods()
            .iter()
            .filter(|it| it.access().contains(Access::BRIDGE) && it.name() == name)
        {
            let mut calls =
                bridge.code()?.into_iter().flat_map(|it| it.iter()).filter_map(|it| it.1.method());
            let inherited = classes.resolve(owner, name, bridge.descriptor());
            if let Some(called) =
                calls.find(|it| it.name() == name && it.descriptor() == descriptor)
                && inherited.is_some_and(|it| !it.1.contains(Access::ABSTRACT))
            {
                let call = MethodRef::new(owner, name, bridge.descriptor());
                let cast = descriptor::class_in(called.result())
                    .filter(|_| called.result() != call.result());
                let cast = cast.map(|it| Instruction::CheckCast(it.into()));
                return Ok([Instruction::InvokeSpecial(call)].into_iter().chain(cast).collect());
            }
        }
        self.refuse(
            format!("this uses `super.{name}`, which {} does not have", dotted(owner)),
            "leave out `super.` for the class's own member",
        )
    }
}

fn member_of(instruction: &Instruction) -> Option<(&Text, &Text, &Text)> {
    let field = instruction.field().map(|it| (it.owner(), it.name(), it.descriptor()));
    field.or_else(|| instruction.method().map(|it| (it.owner(), it.name(), it.descriptor())))
}

/// Whether the JVM lets it share private members with the classes that it is nested with.
fn is_in_nest(class: &Class) -> bool {
    let mut attributes = class.file.attributes().names();
    class.file.version() >= JAVA_11 && attributes.any(|it| it == "NestHost" || it == "NestMembers")
}

pub fn method_of(class: &Class, name: &str, descriptor: &str) -> MethodRef {
    match class.is_interface() {
        true => MethodRef::on_interface(class.name(), name, descriptor),
        false => MethodRef::new(class.name(), name, descriptor),
    }
}

/// The use of a private member, as the class that declares it would write it.
fn on_holder(instruction: &Instruction, holder: &Class) -> Instruction {
    use Instruction::*;
    let field = |it: &FieldRef| FieldRef::new(holder.name(), it.name(), it.descriptor());
    let method = |it: &MethodRef| method_of(holder, it.name(), it.descriptor());
    match instruction {
        GetField(it) => GetField(field(it)),
        PutField(it) => PutField(field(it)),
        GetStatic(it) => GetStatic(field(it)),
        PutStatic(it) => PutStatic(field(it)),
        InvokeStatic(it) => InvokeStatic(method(it)),
        InvokeVirtual(it) | InvokeInterface(it) if holder.file.version() < JAVA_11 => {
            InvokeSpecial(method(it))
        }
        InvokeVirtual(it) => InvokeVirtual(method(it)),
        InvokeInterface(it) => InvokeInterface(method(it)),
        other => other.clone(),
    }
}

/// A static method that runs one instruction, and the call of it.
fn accessor(instruction: Instruction, holder: &Class) -> Result<(Method, Instruction)> {
    use Instruction::*;
    let this = descriptor::of_class(holder.name());
    let (name, descriptor) = match &instruction {
        GetField(it) => (format!("get${}", it.name()), format!("({this}){}", it.descriptor())),
        PutField(it) => (format!("set${}", it.name()), format!("({this}{})V", it.descriptor())),
        GetStatic(it) => (format!("get${}", it.name()), format!("(){}", it.descriptor())),
        PutStatic(it) => (format!("set${}", it.name()), format!("({})V", it.descriptor())),
        InvokeStatic(it) => (format!("run${}", it.name()), it.descriptor().to_string()),
        other => {
            let called = other.method().expect("it uses a member, and no field");
            (format!("call${}", called.name()), format!("({this}{}", &called.descriptor()[1..]))
        }
    };
    let call = method_of(holder, &format!("access${name}"), &descriptor);
    let visibility = if holder.is_interface() { Access::PUBLIC } else { Access::default() };
    let mut method = Method::new(
        visibility | Access::STATIC | Access::SYNTHETIC,
        call.name(),
        call.descriptor(),
    );
    let (code, mut local) = (method.code_mut()?, 0);
    for kind in call.parameters().filter_map(descriptor::kind) {
        code.append(Load(kind, local))?;
        local += kind.width();
    }
    code.append([instruction, Instruction::return_of(descriptor::kind(call.result()))])?;
    Ok((method, InvokeStatic(call)))
}
