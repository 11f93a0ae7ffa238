//! `ObjectAnimator`, which calls a property's getter and setter by name.

use wala_callgraph::{Effects, GapKind, Interest, Invocation, Literal, Purpose};
use wala_ir::{Class, Role, Symbol, TypeId};

use crate::requests::Tag;
use crate::{Model, Reason};

impl Model {
    pub(crate) fn follow_animators(&self, call: &Invocation, effects: &mut Effects) {
        let (program, method) = (&self.program, self.program.method(call.method));
        if program.internal_name(method.class) != "android/animation/ObjectAnimator"
            || !method.is_static()
        {
            return;
        }
        let arguments = program.parameter_types(call.method).zip(call.arguments);
        for (_, name) in arguments.filter(|it| it.0 == TypeId::STRING) {
            let Some(Literal::String(name)) = call.code.literal(*name) else {
                let cause = "it calls a property's getter and setter by a name that is no constant";
                effects.gap(GapKind::Reflection, program.method_name(call.method), cause);
                continue;
            };
            let (target, tag) =
                (call.arguments[0].into(), Tag::Animated(self.properties.number(name)));
            let (tag, bound, purpose) = (tag.encode(), TypeId::OBJECT, Purpose::Calls);
            effects
                .watch(target, Interest { tag, bound, purpose, inputs: &[target], output: None });
        }
    }

    /// Reacts to an object of `class` whose property is animated.
    pub(crate) fn animate(&self, property: Symbol, class: TypeId, effects: &mut Effects) {
        let program = &self.program;
        let Some(class) = program.class(class).filter(|it| it.role != Role::Jdk) else { return };
        let mut letters = program.text(property).chars();
        let property = String::from_iter(
            letters.next().into_iter().flat_map(char::to_uppercase).chain(letters),
        );
        let own = program.superclasses(class).take_while(|it| it.role != Role::Jdk);
        for id in own.flat_map(Class::methods) {
            let (method, name) = (program.method(id), program.text(program.method(id).name));
            let accessor = name.strip_prefix("set").or(name.strip_prefix("get"));
            if accessor == Some(&property)
                && !method.is_static()
                && program.select_method(class.id, id) == Some(id)
            {
                let targets = effects.filter(effects.parameter(0), class.id);
                effects.store_global(self.instance_of(class), targets);
                self.schedule(class, id, Reason::Animated, effects);
            }
        }
    }
}
