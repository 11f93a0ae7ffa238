//! Objects of Java's own classes that the platform gives an app. Their code is analysed, so they
//! must be real: there is one of each type, made at the start once it is asked for.

use wala_callgraph::{Effects, Global, Var};
use wala_ir::ssa::{BuildError, Builder, Op};
use wala_ir::{InvokeKind, Subtype, SyntheticClass, TypeId};
use wala_jvm_model::fill_fields;

use crate::Model;
use crate::components::plain_constructor;
use crate::requests::Request;

const OBJECT: &str = "Ljava/lang/Object;";

impl Model {
    pub(crate) fn stand_in(&self, ty: TypeId, effects: &mut Effects) -> Var {
        let is_concrete = self.program.class(ty).is_some_and(|class| class.is_concrete());
        let fits = |it: &&TypeId| !is_concrete && self.program.subtype(**it, ty) == Subtype::Yes;
        let ty = *self.facts.stand_ins.iter().find(fits).unwrap_or(&ty);
        self.requests.make(Request::StandIn(ty), effects);
        effects.load_global(self.stand_ins_of(ty))
    }

    fn stand_ins_of(&self, ty: TypeId) -> Global {
        self.global(self.program.internal_name(ty))
    }

    /// What the collections among the stand-ins hold.
    pub(crate) fn collected(&self) -> Global {
        self.global("collected objects")
    }

    pub(crate) fn make_stand_in(&self, ty: TypeId, effects: &mut Effects) {
        let program = &self.program;
        let made = match program.internal_name(ty) {
            "java/lang/ClassLoader" => {
                let (class, descriptor) = ("java/lang/ClassLoader", "()Ljava/lang/ClassLoader;");
                let loader = program.method_ref(class, "getSystemClassLoader", descriptor);
                Some(effects.call(InvokeKind::Static, loader, &[]))
            }
            "java/util/Iterator" => {
                let list = self.stand_in(self.ty("java/util/List"), effects);
                let iterator =
                    program.method_ref("java/util/List", "iterator", "()Ljava/util/Iterator;");
                Some(effects.call(InvokeKind::Interface, iterator, &[Some(list)]))
            }
            "java/util/concurrent/Executor" => self.executor(ty).map(|it| effects.allocate(it)),
            _ => self.instantiate(ty, effects),
        };
        made.into_iter().for_each(|made| effects.store_global(self.stand_ins_of(ty), made));
    }

    fn instantiate(&self, ty: TypeId, effects: &mut Effects) -> Option<Var> {
        let program = &self.program;
        let class = program.class(ty).filter(|class| class.is_concrete())?;
        let is_map = self.is_a(ty, "java/util/Map");
        let constructor = plain_constructor(class);
        let Some(constructor) =
            constructor.filter(|_| is_map || self.is_a(ty, "java/util/Collection"))
        else {
            let object = effects.allocate(ty);
            fill_fields(object, ty, effects);
            return Some(object);
        };
        let collection = Some(effects.construct(program.method(constructor).reference(), &[]));
        let (elements, text) =
            (effects.load_global(self.collected()), effects.existing(TypeId::STRING));
        effects.copy(elements, text);
        let (method, count) = if is_map {
            (program.method_ref("java/util/Map", "put", &format!("({OBJECT}{OBJECT}){OBJECT}")), 3)
        } else {
            (program.method_ref("java/util/Collection", "add", &format!("({OBJECT})Z")), 2)
        };
        effects.call(
            InvokeKind::Interface,
            method,
            &[collection, Some(elements), Some(elements)][..count],
        );
        collection
    }

    /// An executor that runs what it is given.
    fn executor(&self, interface: TypeId) -> Option<TypeId> {
        let program = &self.program;
        let execute = program.method_ref(
            "java/util/concurrent/Executor",
            "execute",
            "(Ljava/lang/Runnable;)V",
        );
        let run = program.method_ref("java/lang/Runnable", "run", "()V");
        let content = |id| {
            let body = Builder::build(program, &[id, run.class], None, |builder| {
                builder.call(InvokeKind::Interface, run, &[builder.parameter(1)]);
                builder.emit(Op::Return(None));
            })?;
            let methods = vec![(execute.name, execute.descriptor, body)];
            Ok::<_, BuildError>(SyntheticClass {
                interfaces: vec![interface],
                methods,
                ..Default::default()
            })
        };
        program.synthesise("wala/android/Executor", self.host(), content).ok()
    }

    /// Has the stand-ins hold what one of the platform's own maps or sets does.
    pub(crate) fn collect(&self, class: TypeId, kept: Var, effects: &mut Effects) {
        let program = &self.program;
        effects.store_global(self.collected(), kept);
        if self.is_a(class, "java/util/Map") {
            let descriptor = format!("({OBJECT}{OBJECT})V");
            let entry =
                program.method_ref("java/util/AbstractMap$SimpleEntry", "<init>", &descriptor);
            let entry = effects.construct(entry, &[Some(kept), Some(kept)]);
            effects.store_global(self.collected(), entry);
        }
    }
}
