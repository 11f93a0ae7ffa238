//! Dynamic proxies. Each has a class `Interface$$Proxy`, whose methods call its handler.

use wala_callgraph::{Code, Effects, GapKind, Handling, Literal, Slot, Token, Var};
use wala_ir::{Access, Class, FieldId, FieldRef, InvokeKind, MethodRef, Program, Role, TypeId};

use super::api::Site;
use super::local::{cast_after, elements_of};
use super::question::{Asker, Operand, Question, yield_to};
use super::resolver::{Asked, Doubt, Standing, Told, View};
use crate::lambdas::boxed;
use crate::natives::fill_fields;
use crate::stubs::{self, Stub};

const PROXY: &str = "java/lang/reflect/Proxy";
const HANDLER: &str = "java/lang/reflect/InvocationHandler";
const SUBJECT: &str = "java.lang.reflect.Proxy.newProxyInstance";

pub(crate) struct Proxy {
    interfaces: Operand,
    handler: usize,
    cast: Option<TypeId>,
}

pub(super) fn ask(site: Site, effects: &mut Effects) -> Option<Handling> {
    let (call, code, program) = (site.call, site.call.code, site.call.code.program);
    let &[_, array, handler] = call.arguments else { return None };
    if Standing::of(program, Some(code.method)) == Standing::Core {
        effects.gap(
            GapKind::Reflection,
            SUBJECT.to_owned(),
            "the JDK's own proxies are not followed",
        );
        return None;
    }
    let literal = |element: Option<_>| match code.literal(element?)? {
        Literal::Class(ty) => Some(ty),
        _ => None,
    };
    let listed = elements_of(code, array)
        .and_then(|it| it.into_iter().map(literal).collect::<Option<Vec<_>>>());
    let made = match listed.and_then(|interfaces| make(&interfaces, handler.into(), effects)) {
        Some(made) => made,
        None => {
            let mut asker = Asker::default();
            let interfaces =
                Operand::Input(asker.input(effects.load(array.into(), Slot::Elements)));
            let (handler, cast) = (asker.input(handler.into()), cast_after(code, call.result));
            asker.ask(Question::Proxy(Proxy { interfaces, handler, cast }), effects)
        }
    };
    yield_to(call.result, made, effects);
    Some(Handling::Modelled)
}

/// `MethodHandleProxies.asInterfaceInstance`, for an interface that stands at the call.
pub(super) fn ask_for_handle(site: Site, effects: &mut Effects) -> Option<Handling> {
    let (call, program) = (site.call, site.call.code.program);
    let interface = match call.code.literal(call.arguments[0]) {
        Some(Literal::Class(ty)) => Some(ty),
        _ => cast_after(call.code, call.result),
    };
    let Some(class) = interface.and_then(|it| stubs::class(program, Stub::Handle, &[it])) else {
        let subject = "java.lang.invoke.MethodHandleProxies.asInterfaceInstance".to_owned();
        effects.gap(GapKind::Dynamic, subject, "the interface is not known");
        return None;
    };
    let made = effects.allocate(class.id);
    effects.store(
        made,
        Slot::Field(class.fields().next()?),
        call.code.var(*call.arguments.get(1)?)?,
    );
    yield_to(call.result, made, effects);
    Some(Handling::Modelled)
}

fn handler_field(program: &Program) -> Option<FieldId> {
    let (class, ty) = (program.type_named(PROXY), program.type_named(HANDLER));
    program.resolve_field(FieldRef { class, name: program.symbol("h"), ty })
}

fn make(interfaces: &[TypeId], handler: Var, effects: &mut Effects) -> Option<Var> {
    let program = effects.program();
    let (field, class) = (handler_field(program)?, stubs::class(program, Stub::Proxy, interfaces)?);
    let made = effects.existing(class.id);
    effects.store(made, Slot::Field(field), handler);
    Some(made)
}

/// The body of a proxy's method.
pub(super) fn forward(code: &Code, effects: &mut Effects) -> Option<()> {
    let (program, class) = (code.program, code.program.class_of(code.method));
    let stub = Stub::of(program, class).filter(|it| matches!(it, Stub::Proxy | Stub::Handle))?;
    let (method, this) = (program.method(code.method), effects.parameter(0));
    let signature = program.signature(method.descriptor);
    let pool = effects.variable();
    for (position, ty) in (1..).zip(&signature.parameters) {
        let value =
            if ty.is_reference() { effects.parameter(position) } else { boxed(*ty, effects) };
        effects.copy(pool, value);
    }
    let result = if stub == Stub::Handle {
        let handles = effects.load(this, Slot::Field(class.fields().next()?));
        super::handles::invoke_on(handles, pool, effects)
    } else {
        let resolve =
            |ty: &TypeId| program.resolve_method(MethodRef { class: *ty, ..method.reference() });
        let token = Token::Method(class.interfaces.iter().find_map(resolve)?);
        let handler = effects.load(this, Slot::Field(handler_field(program)?));
        let arguments = effects.existing(TypeId::OBJECT_ARRAY);
        effects.store(arguments, Slot::Elements, pool);
        call_handler(handler, Some(this), Some(token), arguments, effects)
    };
    let fitting = effects.filter(result, signature.result.filter(|ty| ty.is_reference())?);
    effects.give_back(fitting);
    Some(())
}

fn call_handler(
    handler: Var,
    proxy: Option<Var>,
    token: Option<Token>,
    arguments: Var,
    effects: &mut Effects,
) -> Var {
    let program = effects.program();
    let ty = program.type_named("java/lang/reflect/Method");
    let (method, filled) = (effects.variable(), effects.shared(ty));
    fill_fields(filled, ty, effects);
    effects.copy(method, filled);
    if let Some(token) = token {
        let token = effects.literal(Literal::Token(ty, token));
        effects.copy(method, token);
    }
    let descriptor =
        "(Ljava/lang/Object;Ljava/lang/reflect/Method;[Ljava/lang/Object;)Ljava/lang/Object;";
    let invoke = program.method_ref(HANDLER, "invoke", descriptor);
    effects.call(
        InvokeKind::Interface,
        invoke,
        &[Some(handler), proxy, Some(method), Some(arguments)],
    )
}

impl View<'_> {
    pub fn make_proxies(
        &self,
        site: &Asked,
        proxy: &Proxy,
        told: &mut Told,
        effects: &mut Effects,
    ) {
        let (program, handler) = (self.program, effects.parameter(proxy.handler));
        let classes = self.classes(site, proxy.interfaces);
        let is_in_doubt = classes.is_many() || classes.is_open;
        let mut chosen: Vec<_> = classes.all().filter(|_| !classes.is_many()).collect();
        if is_in_doubt {
            self.doubt(site, Doubt::new(SUBJECT, "its interfaces are not known"), told, effects);
            chosen.extend(proxy.cast);
        }
        if is_in_doubt && site.standing == Standing::Own {
            // A proxy for an interface of a library mostly forwards to an object that is in use.
            let named = self.known.named.iter().filter(|_| self.guesses && classes.is_open);
            let is_meant = |ty: &&TypeId| {
                self.role(**ty) == Some(Role::Application) || self.known.is_hinted(**ty)
            };
            chosen.extend(classes.own.iter().chain(named).filter(is_meant));
            if self.guesses && told.is_first("handler") {
                let arguments = effects.existing(TypeId::OBJECT_ARRAY);
                effects.guessing(true, |effects| {
                    call_handler(handler, None, None, arguments, effects)
                });
            }
        }
        let is_plain =
            |class: &Class| class.is_interface() && !class.access.contains(Access::ANNOTATION);
        for ty in chosen.into_iter().filter(|ty| program.class(*ty).is_some_and(is_plain)) {
            if told.types.insert(ty) {
                make(&[ty], handler, effects).into_iter().for_each(|made| effects.give_back(made));
            }
        }
    }
}
