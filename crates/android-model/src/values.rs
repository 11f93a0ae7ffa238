//! The objects that the platform gives an app, and what it does with those that it is given.

use wala_callgraph::{Effects, Global, Slot, Var};
use wala_ir::{Access, InvokeKind, MethodId, Role, TypeId};

use crate::Model;
use crate::flows::{CONTENTS, slot_named};

/// How the objects that the platform makes are told apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Made {
    /// By the place that is being written.
    Here,
    /// By their class alone.
    Once,
}

/// Where the platform keeps data that it is given, until it gives it back.
#[derive(Clone, Copy)]
pub(crate) enum Keeper {
    Family(Global),
    Container(Var, Slot),
}

impl Keeper {
    pub fn load(self, effects: &mut Effects) -> Var {
        match self {
            Self::Family(global) => effects.load_global(global),
            Self::Container(object, slot) => effects.load(object, slot),
        }
    }

    fn store(self, data: Var, effects: &mut Effects) {
        match self {
            Self::Family(global) => effects.store_global(global, data),
            Self::Container(object, slot) => effects.store(object, slot, data),
        }
    }
}

impl Model {
    /// The app's objects that the platform has made or been handed.
    pub(crate) fn known(&self) -> Global {
        self.global("objects of the app")
    }

    pub(crate) fn keeper(&self, method: MethodId, this: Option<Var>) -> Keeper {
        let (program, class) = (&self.program, self.program.method(method).class);
        let container = this.filter(|_| self.facts.containers.contains(&class));
        if let Some((this, slot)) =
            container.and_then(|it| Some((it, slot_named(program, class, CONTENTS)?)))
        {
            return Keeper::Container(this, slot);
        }
        let package = program.internal_name(class).rsplit_once('/').map_or("", |it| it.0);
        let family = self.facts.families.get(package).map_or(package, String::as_str);
        Keeper::Family(self.global(format_args!("data in {family}")))
    }

    /// Whether objects of this type carry data of their own, so that each must be told apart.
    pub(crate) fn is_carrier(&self, ty: TypeId) -> bool {
        self.facts.carriers.contains(&ty)
            || self.program.element_type(ty).is_some_and(|it| !it.is_reference())
    }

    /// Whether what is passed as this type may be the app's own, to be given back later.
    fn is_data(&self, ty: TypeId) -> bool {
        let innermost = self.program.innermost_type(ty);
        self.program.class(innermost).is_some_and(|class| {
            !matches!(class.id, TypeId::STRING | TypeId::CLASS)
                && (class.is_interface() || !class.is_android_platform())
        })
    }

    pub(crate) fn keep(&self, ty: TypeId, data: Var, keeper: Keeper, effects: &mut Effects) {
        if !self.is_data(ty) {
            return;
        }
        keeper.store(data, effects);
        let program = &self.program;
        let elements = if program.element_type(ty).is_some() {
            effects.load(data, Slot::Elements)
        } else if self.is_a(ty, "java/util/Collection") {
            let iterator =
                program.method_ref("java/lang/Iterable", "iterator", "()Ljava/util/Iterator;");
            let next = program.method_ref("java/util/Iterator", "next", "()Ljava/lang/Object;");
            let iterator = effects.call(InvokeKind::Interface, iterator, &[Some(data)]);
            let elements = effects.call(InvokeKind::Interface, next, &[Some(iterator)]);
            self.hand_over(TypeId::OBJECT, elements, effects);
            elements
        } else {
            return;
        };
        keeper.store(elements, effects);
    }

    /// Puts in `target` all that the platform may give as a `ty`.
    pub(crate) fn supply(
        &self,
        ty: TypeId,
        keeper: Keeper,
        made: Option<Made>,
        target: Var,
        effects: &mut Effects,
    ) {
        if self.is_data(ty) {
            let kept = keeper.load(effects);
            let fitting = effects.filter(kept, ty);
            effects.copy(target, fitting);
        }
        let may_be_known = self.program.class(ty).is_some_and(|class| {
            !class.access.contains(Access::FINAL)
                && (class.is_android_platform() || class.role != Role::Jdk)
        });
        if may_be_known {
            let known = effects.load_global(self.known());
            let fitting = effects.filter(known, ty);
            effects.copy(target, fitting);
        }
        if let Some(object) = made.and_then(|made| self.make_up(ty, made, effects)) {
            effects.copy(target, object);
        }
    }

    /// An object of the platform's own making. Its class may be abstract, since the platform hides
    /// the real ones.
    pub(crate) fn make_up(&self, ty: TypeId, made: Made, effects: &mut Effects) -> Option<Var> {
        let program = &self.program;
        if let Some(element) = program.element_type(ty) {
            let array = effects.existing(ty);
            if let Some(element) = self.make_up(element, Made::Once, effects) {
                effects.store(array, Slot::Elements, element);
            }
            return Some(array);
        }
        let class = program.class(ty).filter(|class| class.role == Role::Jdk)?;
        let real = self.real_class(class);
        Some(match ty {
            TypeId::CLASS => effects.existing(ty),
            _ if program.subtype(TypeId::STRING, ty).is_possible() => {
                effects.existing(TypeId::STRING)
            }
            _ if real.is_some() => self.stand_in(real?, effects),
            _ if made == Made::Once => effects.shared(ty),
            _ => effects.existing(ty),
        })
    }
}
