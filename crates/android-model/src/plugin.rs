//! [`AndroidPlugin`]: leads each hook to the part of the model that answers it.

use std::sync::Arc;

use wala_callgraph::{Code, Effects, Handling, Invocation, Plugin, Sighting};
use wala_ir::{MethodId, Role};

use crate::Model;
use crate::requests::{Request, Tag};

/// It must come before the JVM's plug-ins, which answer for any method without a body.
pub struct AndroidPlugin(pub Arc<Model>);

impl Plugin for AndroidPlugin {
    fn start(&self, effects: &mut Effects) {
        let model = &self.0;
        model.requests.listen(effects);
        model.report_faults(effects);
        model.start_components(effects);
        model.start_placed(effects);
        if model.is_started {
            model.inflate_layouts(effects);
            model.make_named_in_resources(effects);
        }
    }

    fn native(&self, method: MethodId, effects: &mut Effects) -> bool {
        let is_platform = self.0.program.is_summarised(method);
        if is_platform {
            self.0.summarise_platform_method(method, effects);
        }
        is_platform
    }

    fn method(&self, code: &Code, effects: &mut Effects) {
        if code.program.method(code.method).class.is_synthetic() {
            return self.0.fill_event(code, effects);
        }
        self.0.fill_platform_fields(code, effects);
        if code.role() != Role::Jdk {
            self.0.hand_over_fragment(code, effects);
            self.0.meet_expectations(code, effects);
        }
    }

    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        if call.code.role() != Role::Jdk {
            self.0.find_view(call, effects);
        }
        if self.0.program.class_of(call.method).is_summarised() {
            self.0.model_platform_call(call, effects);
        }
        Handling::Normal
    }

    fn keeps_string(&self, code: &Code, text: &str) -> bool {
        code.role() != Role::Jdk && self.0.intents.is_address(text)
    }

    fn sighted(&self, tag: u32, sighting: Sighting, effects: &mut Effects) {
        let model = &self.0;
        match (Tag::decode(tag), sighting) {
            (Tag::Requests, _) => match model.requests.read(sighting) {
                Some(Request::Event(event)) => effects.trigger(event),
                Some(Request::CallBack(ty)) => model.await_handed(ty, effects),
                Some(Request::StandIn(ty)) => model.make_stand_in(ty, effects),
                None => {}
            },
            (Tag::Target, _) => model.deliver_explicit(sighting, effects),
            (Tag::Action, _) => model.deliver_by_action(sighting, effects),
            (Tag::Enabled, _) => model.enable(sighting, effects),
            (Tag::Accepted, _) => model.accept(sighting, effects),
            (Tag::Handed(number), Sighting::Instance(class)) => {
                model.call_back(model.handed_types.thing(number), class, effects);
            }
            (Tag::Animated(number), Sighting::Instance(class)) => {
                model.animate(model.properties.thing(number), class, effects);
            }
            (Tag::Handed(_) | Tag::Animated(_), Sighting::Literal(_)) => {}
        }
    }
}
