//! Classes that stand for implementations of interfaces which no class file holds.
//!
//! Their methods have empty bodies. The plug-in that asked for one says what they do.

use rustc_hash::FxHashSet;
use wala_ir::ssa::{BuildError, Builder, Constant, Op};
use wala_ir::{Access, Class, Method, Program, Role, SyntheticClass, TypeId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stub {
    Proxy,
    /// Its one field has the method handle that it invokes.
    Handle,
    Annotation,
    /// A caller's or a framework's implementation.
    Outside,
}

impl Stub {
    const ALL: [Self; 4] = [Self::Proxy, Self::Handle, Self::Annotation, Self::Outside];

    fn ending(self) -> &'static str {
        match self {
            Self::Proxy => "$$Proxy",
            Self::Handle => "$$Handle",
            Self::Annotation => "$$Annotation",
            Self::Outside => "$$Outside",
        }
    }

    pub fn of(program: &Program, class: &Class) -> Option<Self> {
        let name = Some(program.internal_name(class.id)).filter(|_| class.id.is_synthetic())?;
        Self::ALL.into_iter().find(|stub| name.ends_with(stub.ending()))
    }
}

/// `None` unless all of `interfaces` are interfaces on the class path.
pub(crate) fn class<'p>(
    program: &'p Program,
    stub: Stub,
    interfaces: &[TypeId],
) -> Option<&'p Class> {
    let loaded = interfaces.iter().map(|ty| program.class(*ty).filter(|it| it.is_interface()));
    let loaded: Vec<_> = loaded.collect::<Option<_>>()?;
    let names: Vec<_> = interfaces.iter().map(|ty| program.internal_name(*ty)).collect();
    let others = names.iter().skip(1).map(|name| format!("$${}", name.replace('/', "$")));
    let name = format!("{}{}{}", names.first()?, String::from_iter(others), stub.ending());
    let host = loaded.iter().find(|it| it.role != Role::Jdk).unwrap_or(&loaded[0]);
    let made = program.synthesise(&name, host, |id| content(program, stub, id, &loaded));
    program.class(made.ok()?)
}

fn content(
    program: &Program,
    stub: Stub,
    id: TypeId,
    interfaces: &[&Class],
) -> Result<SyntheticClass, BuildError> {
    let above =
        interfaces.iter().flat_map(|it| program.supertypes(it)).filter_map(|ty| program.class(ty));
    let is_wanted = |method: &&Method| match stub {
        Stub::Proxy => {
            method.access.contains(Access::PUBLIC)
                && !method.access.intersects(Access::STATIC | Access::FINAL)
                && !program.text(method.name).starts_with('<')
        }
        _ => method.is_abstract(),
    };
    let mut seen = FxHashSet::default();
    let methods = above.flat_map(Class::methods).map(|id| program.method(id)).filter(is_wanted);
    let methods = methods.filter(|it| seen.insert((it.name, it.descriptor))).map(|method| {
        let signature = program.signature(method.descriptor);
        let parameters = [&[id], &*signature.parameters].concat();
        let body = Builder::build(program, &parameters, signature.result, |builder| {
            let nothing =
                signature.result.map(|ty| builder.constant(Constant::number(ty.kind(), 0)));
            builder.emit(Op::Return(nothing));
        });
        body.map(|body| (method.name, method.descriptor, body))
    });
    Ok(SyntheticClass {
        is_static: false,
        superclass: (stub == Stub::Proxy).then(|| program.type_named("java/lang/reflect/Proxy")),
        interfaces: interfaces.iter().map(|it| it.id).collect(),
        fields: Vec::from_iter(
            (stub == Stub::Handle).then(|| (program.symbol("target"), TypeId::METHOD_HANDLE)),
        ),
        methods: methods.collect::<Result<_, _>>()?,
    })
}
