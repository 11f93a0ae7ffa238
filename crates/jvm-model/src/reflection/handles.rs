//! Method handles, and the bootstrap methods of `invokedynamic` and of dynamic constants.
//!
//! A handle that is combined from others stands for all of them. Where it is invoked, each of
//! their parameters gets whatever fits it among the arguments, the results and the bound values.

use wala_callgraph::{DynamicCall, Effects, GapKind, Global, Handling, Literal, Slot, Var};
use wala_ir::ssa::{Bootstrap, Constant, DynamicConstant, Handle};
use wala_ir::{Declared, FieldId, FieldRef, HandleKind, InvokeKind, Program, Role, Symbol, TypeId};

use super::api::Site;
use super::invocation::{Action, Arguments, Use, User};
use super::local::cast_after;
use super::members::{Lookup, Search, Sort};
use super::question::{Asker, Operand, Question, yield_to};
use crate::lambdas::boxed;

const HANDLE: TypeId = TypeId::METHOD_HANDLE;
const INVOKE: &str = "java.lang.invoke.MethodHandle.invoke";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operation {
    Invoke,
    Unreflect(Action),
    /// Any method that may make a handle from others.
    Adapt,
    /// Makes an instance of an interface from a handle.
    Wrap,
    /// Any method of a call site.
    Retarget,
}

fn bound_values(program: &Program) -> Global {
    Global::Named(program.symbol("values bound to method handles"))
}

pub(super) fn bind(value: Var, effects: &mut Effects) {
    effects.store_global(bound_values(effects.program()), value);
}

/// For the invocation of a combined handle.
pub(super) fn feed_back(user: &mut User) {
    if user.used.action.is_none() && user.told.is_first("adapted") {
        let bound = user.effects.load_global(bound_values(user.effects.program()));
        user.effects.give_back(bound);
    }
}

pub(super) fn ask(site: Site, operation: Operation, effects: &mut Effects) -> Option<Handling> {
    let (call, code, program) = (site.call, site.call.code, site.call.code.program);
    let signature = program.signature(call.reference.descriptor);
    if code.role() == Role::Jdk {
        if operation == Operation::Invoke {
            effects.gap(
                GapKind::Dynamic,
                INVOKE.to_owned(),
                "the JDK's own handles are not followed",
            );
        }
        return None;
    }
    let mut asker = Asker::default();
    match operation {
        Operation::Invoke => {
            let tool = site.tool(call.arguments[0], HANDLE, &mut asker);
            let given = call.arguments[1..].iter().map(|it| code.var(*it));
            let pool = pool(given.zip(signature.parameters.iter().copied()), effects);
            let result = invoke(asker, tool, pool, cast_after(code, call.result), effects);
            give(result, signature.result, call.result, effects);
        }
        Operation::Unreflect(action) => {
            let ty = *signature.parameters.first()?;
            let member = site.tool(*call.arguments.get(1)?, ty, &mut asker);
            let token = asker.define(HANDLE, Question::Unreflect(member, ty, action), effects);
            let token = effects.literal(token);
            yield_to(call.result, token, effects);
            return None;
        }
        Operation::Adapt => {
            let result = call.result.filter(|_| signature.result == Some(HANDLE))?;
            let token = asker.define(HANDLE, Question::Adapted, effects);
            let token = effects.literal(token);
            effects.copy(result, token);
            for (ty, value) in program.parameter_types(call.method).zip(call.arguments) {
                let Some(mut value) = code.var(*value) else { continue };
                if program.element_type(ty).is_some() {
                    value = effects.load(value, Slot::Elements);
                }
                match program.innermost_type(ty) {
                    HANDLE => effects.copy(result, value),
                    TypeId::OBJECT => bind(value, effects),
                    _ => {}
                }
            }
        }
        Operation::Wrap => return super::proxies::ask_for_handle(site, effects),
        Operation::Retarget => {
            let (holder, target) =
                (call.arguments.first()?.to_owned().into(), Slot::Field(target_field(program)?));
            match site.argument(HANDLE) {
                Some(handle) => effects.store(holder, target, handle.into()),
                None if signature.result == Some(HANDLE) => {
                    let handle = effects.load(holder, target);
                    yield_to(call.result, handle, effects);
                }
                None => {}
            }
            return None;
        }
    }
    Some(Handling::Modelled)
}

/// Some arguments in one variable: boxed, and with an array's or a list's elements too, which may
/// be spread.
fn pool(arguments: impl Iterator<Item = (Option<Var>, TypeId)>, effects: &mut Effects) -> Var {
    let (program, pool) = (effects.program(), effects.variable());
    for (value, ty) in arguments {
        let value = value.unwrap_or_else(|| boxed(ty, effects));
        effects.copy(pool, value);
        let array = match program.internal_name(ty) {
            "java/util/List" => {
                let to_array =
                    program.method_ref("java/util/List", "toArray", "()[Ljava/lang/Object;");
                effects.call(InvokeKind::Interface, to_array, &[Some(value)])
            }
            _ if ty == TypeId::OBJECT_ARRAY => value,
            _ => continue,
        };
        let elements = effects.load(array, Slot::Elements);
        effects.copy(pool, elements);
    }
    pool
}

fn invoke(
    mut asker: Asker,
    tool: Operand,
    pool: Var,
    cast: Option<TypeId>,
    effects: &mut Effects,
) -> Var {
    let input = asker.input(pool);
    let (tool, receiver, arguments) = (Some((tool, HANDLE)), Some(input), Arguments::Pooled(input));
    let used = Use { tool, action: None, receiver, arguments, cast, subject: INVOKE };
    let result = asker.ask(Question::Use(used), effects);
    effects.copy(pool, result);
    result
}

/// Invokes the handles in a variable on what is in `pool`.
pub(super) fn invoke_on(handles: Var, pool: Var, effects: &mut Effects) -> Var {
    let mut asker = Asker::default();
    let tool = Operand::Input(asker.input(handles));
    invoke(asker, tool, pool, None, effects)
}

fn give(value: Var, declared: Option<TypeId>, result: Option<Var>, effects: &mut Effects) {
    if let Some((declared, result)) = declared.zip(result) {
        let fitting = effects.filter(value, declared);
        effects.copy(result, fitting);
    }
}

fn target_field(program: &Program) -> Option<FieldId> {
    let class = program.type_named("java/lang/invoke/CallSite");
    program.resolve_field(FieldRef { class, name: program.symbol("target"), ty: HANDLE })
}

/// Links an `invokedynamic` by running its bootstrap method, unless that is the JDK's.
pub(super) fn link(call: &DynamicCall, effects: &mut Effects) -> bool {
    let (code, program) = (call.code, call.code.program);
    let is_own = program.class(call.bootstrap.method.class).is_some_and(|it| it.role != Role::Jdk);
    let is_usable = is_own && gives_a_value(program, call.bootstrap);
    let Some(target) = target_field(program).filter(|_| is_usable) else { return false };
    let ty = effects.existing(TypeId::METHOD_TYPE);
    let site = run_bootstrap(call.bootstrap, call.name, ty, effects);
    let handles = effects.load(site, Slot::Field(target));
    let signature = program.signature(call.descriptor);
    let given = call.arguments.iter().map(|it| code.var(*it));
    let pool = pool(given.zip(signature.parameters.iter().copied()), effects);
    let result = invoke_on(handles, pool, effects);
    give(result, signature.result, call.result, effects);
    true
}

fn gives_a_value(program: &Program, bootstrap: &Bootstrap) -> bool {
    bootstrap.method.name == Symbol::CONSTRUCTOR
        || program.signature(bootstrap.method.descriptor).result.is_some()
}

fn run_bootstrap(bootstrap: &Bootstrap, name: Symbol, ty: Var, effects: &mut Effects) -> Var {
    let program = effects.program();
    let lookup = effects.existing(program.type_named("java/lang/invoke/MethodHandles$Lookup"));
    let caller =
        effects.owner().map(|it| effects.literal(Literal::Class(program.method(it).class)));
    let lookup_class = FieldRef {
        class: program.type_named("java/lang/invoke/MethodHandles$Lookup"),
        name: program.symbol("lookupClass"),
        ty: TypeId::CLASS,
    };
    if let Some((field, caller)) = program.resolve_field(lookup_class).zip(caller) {
        effects.store(lookup, Slot::Field(field), caller);
    }
    let mut given = vec![Some(lookup), Some(effects.literal(Literal::String(name))), Some(ty)];
    given.extend(bootstrap.arguments.iter().map(|it| value_of(it, effects)));
    let declared = &program.signature(bootstrap.method.descriptor).parameters;
    if let Some(&rest) = declared.last().filter(|ty| program.element_type(**ty).is_some()) {
        let array = effects.existing(rest);
        for element in given.split_off(given.len().min(declared.len() - 1)).into_iter().flatten() {
            effects.store(array, Slot::Elements, element);
        }
        given.push(Some(array));
    }
    match bootstrap.method.name {
        Symbol::CONSTRUCTOR => effects.construct(bootstrap.method, &given),
        _ => effects.call(InvokeKind::Static, bootstrap.method, &given),
    }
}

fn value_of(it: &Constant, effects: &mut Effects) -> Option<Var> {
    Some(match *it {
        Constant::String(text) => effects.literal(Literal::String(text)),
        Constant::Class(ty) => effects.literal(Literal::Class(ty)),
        Constant::MethodHandle(_) | Constant::Dynamic(_) => constant(it, effects)?,
        _ if it.ty()?.is_reference() => effects.existing(it.ty()?),
        _ => boxed(it.ty()?, effects),
    })
}

pub(super) fn constant(constant: &Constant, effects: &mut Effects) -> Option<Var> {
    let program = effects.program();
    let run_time = |member: Option<_>, name| member.map_or(name, |it| program.run_time_symbol(it));
    let (kind, class, name, parameters) = match *constant {
        Constant::Dynamic(ref dynamic) => return computed(dynamic, effects),
        Constant::MethodHandle(Handle::Field(kind, field)) => {
            let name = run_time(program.resolve_field(field).map(Declared::Field), field.name);
            (kind, field.class, name, None)
        }
        Constant::MethodHandle(Handle::Method(kind, method)) => {
            let parameters = program.signature(method.descriptor).parameters.iter().copied();
            let name = run_time(program.resolve_method(method).map(Declared::Method), method.name);
            (kind, method.class, name, Some(parameters.map(Some).collect()))
        }
        _ => return None,
    };
    let (sort, action) = match kind {
        HandleKind::GetField | HandleKind::GetStatic => (Sort::Field, Action::Get),
        HandleKind::PutField | HandleKind::PutStatic => (Sort::Field, Action::Set),
        HandleKind::NewInvokeSpecial => (Sort::Constructor, Action::Construct),
        HandleKind::InvokeSpecial => (Sort::Method, Action::CallExactly),
        _ => (Sort::Method, Action::Call),
    };
    let lookup = Lookup {
        search: Search { sort, is_inherited: true, handle: Some(action) },
        class: Operand::Fixed(Literal::Class(class)),
        name: Some(Operand::Fixed(Literal::String(name))),
        parameters,
    };
    let token = Asker::default().define(HANDLE, Question::Lookup(lookup), effects);
    Some(effects.literal(token))
}

/// A dynamic constant. Those of `ConstantBootstraps` are worked out here, as it would do it.
fn computed(dynamic: &DynamicConstant, effects: &mut Effects) -> Option<Var> {
    let (program, bootstrap) = (effects.program(), &dynamic.bootstrap);
    if program.internal_name(bootstrap.method.class) != "java/lang/invoke/ConstantBootstraps" {
        program.class(bootstrap.method.class).filter(|_| gives_a_value(program, bootstrap))?;
        let ty = effects.literal(Literal::Class(dynamic.ty));
        return Some(run_bootstrap(bootstrap, dynamic.name, ty, effects));
    }
    match (program.text(bootstrap.method.name), &*bootstrap.arguments) {
        ("nullConstant", _) => Some(effects.variable()),
        ("explicitCast", [value]) => value_of(value, effects),
        ("enumConstant" | "getStaticFinal", holder) => {
            let class = if let [Constant::Class(class)] = holder { *class } else { dynamic.ty };
            let field =
                program.resolve_field(FieldRef { class, name: dynamic.name, ty: dynamic.ty })?;
            effects.initialise(program.field(field).class);
            Some(effects.load_global(Global::Static(field)))
        }
        ("invoke", [Constant::MethodHandle(Handle::Method(kind, method)), rest @ ..]) => {
            let given: Vec<_> = rest.iter().map(|it| value_of(it, effects)).collect();
            Some(match kind {
                HandleKind::NewInvokeSpecial => effects.construct(*method, &given),
                HandleKind::InvokeStatic => effects.call(InvokeKind::Static, *method, &given),
                _ => effects.call(InvokeKind::Virtual, *method, &given),
            })
        }
        ("invoke", _) => None,
        _ => Some(effects.existing(dynamic.ty)),
    }
}
