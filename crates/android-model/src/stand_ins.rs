//! Objects of Java's own classes that the platform gives an app. Their code is analysed, so they
//! must be real: there is one of each type, made at the start once it is asked for.

use wala_callgraph::{Effects, Global, Var};
use wala_ir::{Class, InvokeKind, Subtype, TypeId};
use wala_jvm_model::fill_fields;

use crate::Model;
use crate::components::plain_constructor;
use crate::requests::Request;

const OBJECT: &str = "Ljava/lang/Object;";

impl Model {
    /// The class with code whose objects stand for those of a type, if there is one.
    pub(crate) fn real_class(&self, class: &Class) -> Option<TypeId> {
        let fits = |it: &TypeId| self.program.subtype(*it, class.id) == Subtype::Yes;
        match class.is_concrete() {
            _ if class.is_summarised() => None,
            true => Some(class.id),
            false => self.facts.stand_ins.iter().copied().find(fits),
        }
    }

    pub(crate) fn stand_in(&self, ty: TypeId, effects: &mut Effects) -> Var {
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
            "java/util/Iterator" => {
                let list = self.stand_in(self.ty("java/util/ArrayList"), effects);
                let iterator =
                    program.method_ref("java/util/List", "iterator", "()Ljava/util/Iterator;");
                Some(effects.call(InvokeKind::Interface, iterator, &[Some(list)]))
            }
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
