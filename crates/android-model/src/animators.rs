//! `ObjectAnimator`, which calls a property's getter and setter by name.
//!
//! An animator can be given other properties and targets at any time. So each property that the
//! app names counts for each object that it animates.

use wala_callgraph::{Effects, GapKind, Interest, Invocation, Literal, Purpose};
use wala_ir::{Role, Symbol, TypeId};

use crate::requests::Tag;
use crate::{Model, Reason};

impl Model {
    pub(crate) fn follow_animators(&self, call: &Invocation, effects: &mut Effects) {
        let (program, method) = (&self.program, self.program.method(call.method));
        let Some(class) = program.internal_name(method.class).strip_prefix("android/animation/")
        else {
            return;
        };
        let (name, targets) = (program.text(method.name), self.global("animated objects"));
        let names_properties = matches!(class, "ObjectAnimator" | "PropertyValuesHolder")
            && (name.starts_with("of") || name == "setPropertyName");
        for (at, (ty, value)) in
            program.parameter_types(call.method).zip(call.arguments).enumerate()
        {
            if ty == TypeId::OBJECT && (name == "setTarget" || names_properties && at == 0) {
                effects.store_global(targets, (*value).into());
            }
            if ty != TypeId::STRING || !names_properties {
                continue;
            }
            let Some(Literal::String(property)) = call.code.literal(*value) else {
                let cause = "it calls a property's getter and setter by a name that is no constant";
                effects.gap(GapKind::Reflection, program.method_name(call.method), cause);
                continue;
            };
            let (targets, tag) =
                (effects.load_global(targets), Tag::Animated(self.properties.number(property)));
            let (tag, bound, purpose) = (tag.encode(), TypeId::OBJECT, Purpose::Calls);
            effects
                .watch(targets, Interest { tag, bound, purpose, inputs: &[targets], output: None });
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
        for id in self.own_methods(class) {
            let (method, name) = (program.method(id), program.run_time_name(id));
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
