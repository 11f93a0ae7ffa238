//! Finds what the platform calls on the objects that it is handed.
//!
//! There is no list of listeners. Whatever the app passes as an interface, the platform may call
//! through that interface; and whatever extends one of its classes, through that class.

use rustc_hash::FxHashSet;
use wala_callgraph::{Code, Effects, Global, Interest, Purpose, Var};
use wala_ir::{Access, Class, Declared, InvokeKind, MethodId, Role, Subtype, Symbol, TypeId};

use crate::requests::{Request, Tag};
use crate::{Kind, Model, Reason};

/// An object that scripts may call is handed over as this annotation.
pub(crate) const SCRIPTED: &str = "android/webkit/JavascriptInterface";
/// Before this API level, scripts could call methods without the annotation.
const FIRST_WITH_ANNOTATED_SCRIPTS: u32 = 17;
const RECEIVER: &str = "android/content/BroadcastReceiver";

impl Model {
    fn handed(&self, ty: TypeId) -> Global {
        self.global(format_args!("callbacks of {}", self.program.internal_name(ty)))
    }

    pub(crate) fn hand_over(&self, ty: TypeId, objects: Var, effects: &mut Effects) {
        effects.store_global(self.handed(ty), objects);
        self.requests.make(Request::CallBack(ty), effects);
    }

    /// Hands over what is passed as `ty`, unless its constructor has done that already.
    pub(crate) fn hand_over_parameter(&self, ty: TypeId, objects: Var, effects: &mut Effects) {
        if let Some(element) = self.program.element_type(ty) {
            if element.is_reference() && element != TypeId::STRING {
                let elements = effects.load(objects, wala_callgraph::Slot::Elements);
                self.hand_over_parameter(element, elements, effects);
            }
            return;
        }
        let is_called = self.program.class(ty).is_some_and(|class| {
            class.role == Role::Jdk
                && !class.access.contains(Access::FINAL)
                && (class.is_interface() || !class.is_android_platform() || self.is_a(ty, RECEIVER))
        });
        if is_called {
            self.hand_over(ty, objects, effects);
        }
    }

    /// Hands over the object that a platform's constructor runs on. A component runs only if the
    /// manifest declares it, and a receiver once it is registered.
    pub(crate) fn hand_over_constructed(&self, class: &Class, this: Var, effects: &mut Effects) {
        let is_component =
            |kind: Kind| kind != Kind::Fragment && kind.fits(&self.program, class.id);
        if !class.access.contains(Access::FINAL) && !Kind::all().any(is_component) {
            self.hand_over(class.id, this, effects);
        }
    }

    /// A library's fragments have a lifecycle too, though its own code takes them through it.
    pub(crate) fn hand_over_fragment(&self, code: &Code, effects: &mut Effects) {
        let method = self.program.method(code.method);
        if method.name == Symbol::CONSTRUCTOR && self.fragments.contains(&method.class) {
            self.hand_over(method.class, effects.parameter(0), effects);
        }
    }

    /// Starts to listen for what is handed over as `ty`.
    pub(crate) fn await_handed(&self, ty: TypeId, effects: &mut Effects) {
        let handed = effects.load_global(self.handed(ty));
        let bound = if ty == self.ty(SCRIPTED) { TypeId::OBJECT } else { ty };
        let tag = Tag::Handed(self.handed_types.number(ty)).encode();
        let interest =
            Interest { tag, bound, purpose: Purpose::Calls, inputs: &[handed], output: None };
        effects.watch(handed, interest);
    }

    /// Reacts to an object of `class` among those that were handed over as `ty`.
    pub(crate) fn call_back(&self, ty: TypeId, class: TypeId, effects: &mut Effects) {
        let Some(class) = self.program.class(class) else { return };
        if class.role == Role::Jdk {
            return self.relay(ty, class, effects);
        }
        let objects = effects.filter(effects.parameter(0), class.id);
        effects.store_global(self.known(), objects);
        if [TypeId::OBJECT, TypeId::THROWABLE, self.ty("java/lang/CharSequence")].contains(&ty) {
            self.call_object_methods(class, objects, effects);
        }
        let callbacks = self.callbacks(class, ty);
        if !callbacks.is_empty() {
            effects.store_global(self.instance_of(class), objects);
        }
        let is_extended = self.program.class(ty).is_some_and(|it| !it.is_interface())
            && ty != TypeId::OBJECT
            && !self.is_a(ty, RECEIVER);
        for (declared, method) in callbacks {
            let reason = if is_extended { Reason::Overrides(declared) } else { Reason::Handed(ty) };
            self.schedule(class, method, reason, effects);
        }
    }

    /// Calls one of Java's own wrappers, such as a buffered stream or a future.
    fn relay(&self, ty: TypeId, class: &Class, effects: &mut Effects) {
        let program = &self.program;
        let names = self.facts.relayed.get(&ty).filter(|_| !class.is_summarised());
        let Some((names, given)) = names.zip(program.class(ty)) else { return };
        let objects = Some(effects.filter(effects.parameter(0), class.id));
        for method in
            given.methods().map(|it| program.method(it)).filter(|it| names.contains(&it.name))
        {
            effects.call(InvokeKind::Virtual, method.reference(), &[objects]);
        }
    }

    /// Calls whatever a component overrides of the platform's class that it extends.
    pub(crate) fn call_overrides(&self, class: &Class, effects: &mut Effects) {
        let base = self.program.superclasses(class).find(|it| it.role == Role::Jdk);
        for (declared, method) in base.map(|it| self.callbacks(class, it.id)).unwrap_or_default() {
            self.schedule(class, method, Reason::Overrides(declared), effects);
        }
    }

    /// These are no entry points in the usual sense, and so no events.
    fn call_object_methods(&self, class: &Class, objects: Var, effects: &mut Effects) {
        let program = &self.program;
        let methods = [
            ("toString", "()Ljava/lang/String;"),
            ("hashCode", "()I"),
            ("equals", "(Ljava/lang/Object;)Z"),
        ];
        for (name, descriptor) in methods {
            let method = program.method_ref("java/lang/Object", name, descriptor);
            let selected = program.select_by_name(class.id, method.name, method.descriptor);
            if selected.is_some_and(|it| self.is_own(it)) {
                let count = 1 + usize::from(name == "equals");
                effects.call(InvokeKind::Virtual, method, &[Some(objects); 2][..count]);
            }
        }
    }

    /// Each method that the platform can call through `ty`, with the one that runs on `class`.
    fn callbacks(&self, class: &Class, ty: TypeId) -> Vec<(MethodId, MethodId)> {
        let program = &self.program;
        let mut seen = FxHashSet::default();
        let select = |declared: MethodId| {
            let selected = program.select_method(class.id, declared)?;
            let is_wanted = self.is_own(selected) && program.method(selected).class != ty;
            (is_wanted && seen.insert(selected)).then_some((declared, selected))
        };
        self.callable(class, ty).into_iter().filter_map(select).collect()
    }

    fn callable(&self, class: &Class, ty: TypeId) -> Vec<MethodId> {
        let program = &self.program;
        let own = || {
            self.own_methods(class).filter(|id| {
                !program.method(*id).is_static() && program.method(*id).name != Symbol::CONSTRUCTOR
            })
        };
        if ty == self.ty(SCRIPTED) {
            let needs_mark =
                self.app.target_sdk.is_none_or(|it| it >= FIRST_WITH_ANNOTATED_SCRIPTS);
            let is_marked =
                |id| program.annotations(Declared::Method(id)).iter().any(|it| it.ty == ty);
            let is_public = |id| program.method(id).access.contains(Access::PUBLIC);
            return own().filter(|id| is_public(*id) && (!needs_mark || is_marked(*id))).collect();
        }
        let Some(given) = program.class(ty) else { return Vec::new() };
        if given.role != Role::Jdk {
            let steps = || Kind::Fragment.steps(self.app.target_sdk).skip(1);
            let is_step = |id: &MethodId| {
                let method = program.method(*id);
                !method.is_static() && steps().any(|it| it.name == program.text(method.name))
            };
            return given.methods().filter(is_step).collect();
        }
        let types = self.called_as(class, given).into_iter();
        let is_open = |id: &MethodId| {
            let method = program.method(*id);
            method.access.is_visible_outside_package()
                && !method.access.intersects(Access::STATIC | Access::FINAL)
                && method.name != Symbol::CONSTRUCTOR
                && !self.is_of_object(*id)
        };
        let mut callable = Vec::from_iter(types.flat_map(Class::methods).filter(is_open));
        if let Some(names) = self.facts.called_by_name.get(&ty) {
            callable.extend(own().filter(|id| names.contains(&program.method(*id).name)));
        }
        callable
    }

    /// The supertypes of `class` through which the platform may call what it was given as `given`:
    /// its supertypes, and the platform's own subtypes of it, to which it may cast.
    fn called_as<'p>(&'p self, class: &'p Class, given: &'p Class) -> Vec<&'p Class> {
        let program = &self.program;
        let fits = |sub, sup| program.subtype(sub, sup) == Subtype::Yes;
        let also = program.supertypes(given).filter_map(|ty| self.facts.also_called_as.get(&ty));
        let also = Vec::from_iter(also.flatten().copied());
        // Nearly anything is passed as an `Object`, and mostly not to be called.
        let may_cast = |to: &Class| match given.id {
            TypeId::OBJECT => {
                to.is_interface()
                    && to.is_android_platform()
                    && !self.is_a(class.id, "android/content/Context")
            }
            // A component implements many of Android's interfaces, and is no more for that.
            _ => {
                fits(to.id, given.id)
                    && (to.is_interface() == given.is_interface() || !to.is_android_platform())
            }
        };
        let above = program.supertypes(class).filter_map(|ty| program.class(ty));
        let is_used = |it: &&Class| {
            fits(given.id, it.id) || also.contains(&it.id) || it.is_summarised() && may_cast(it)
        };
        above.filter(is_used).collect()
    }

    fn is_of_object(&self, method: MethodId) -> bool {
        let method = self.program.method(method);
        let object = self.program.class(TypeId::OBJECT);
        object.is_some_and(|it| it.declared_method(method.name, method.descriptor).is_some())
    }

    /// The platform's method that `method` overrides in `class`.
    pub(crate) fn overridden(&self, class: TypeId, method: MethodId) -> Option<MethodId> {
        let (program, method) = (&self.program, self.program.method(method));
        let above = program.supertypes(program.class(class)?).filter_map(|ty| program.class(ty));
        let mut above = above.filter(|it| it.is_summarised());
        above.find_map(|it| it.declared_method(method.name, method.descriptor))
    }
}
