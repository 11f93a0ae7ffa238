//! Runs a user's [`Plugin`] as one of the solvers' own.

use std::sync::OnceLock;

use wala_callgraph as internal;
use wala_code::Handle;
use wala_ir::{IdCounter, MethodId, Table};

use super::{Effects, Handling, Invocation, Plugin, Sighting};
use crate::Method;

pub(super) type Reaction = dyn Fn(Sighting<'_>, &mut Effects<'_, '_>) + Send + Sync;

/// What each watch of a plug-in does, by its tag.
#[derive(Default)]
pub(super) struct Reactions {
    by_tag: Table<OnceLock<Box<Reaction>>>,
    count: IdCounter,
}

impl Reactions {
    pub fn add(&self, reaction: Box<Reaction>) -> u32 {
        let tag = self.count.take(1);
        self.by_tag[tag].get_or_init(|| reaction);
        tag
    }
}

pub(crate) struct Adapter {
    plugin: Box<dyn Plugin>,
    reactions: Reactions,
}

impl Adapter {
    pub fn new(plugin: Box<dyn Plugin>) -> Self {
        Self { plugin, reactions: Reactions::default() }
    }
}

impl internal::Plugin for Adapter {
    fn start(&self, effects: &mut internal::Effects) {
        self.plugin.start(&mut Effects::new(effects, &self.reactions, None));
    }

    fn method(&self, code: &internal::Code, effects: &mut internal::Effects) {
        let method = Method::of(code.program, code.method);
        self.plugin.method(method, &mut Effects::new(effects, &self.reactions, None));
    }

    fn native(&self, method: MethodId, effects: &mut internal::Effects) -> bool {
        let method = Method::of(effects.program(), method);
        self.plugin.native(method, &mut Effects::new(effects, &self.reactions, None))
    }

    fn call(
        &self,
        call: &internal::Invocation,
        effects: &mut internal::Effects,
    ) -> internal::Handling {
        let [caller, callee] =
            [call.code.method, call.method].map(|id| Method::of(call.code.program, id));
        let invocation = Invocation { caller, offset: effects.offset(), callee };
        let literals = call.arguments.iter().map(|it| ((*it).into(), call.code.literal(*it)));
        let at = super::effects::AtCall { arguments: literals.collect(), result: call.result };
        match self.plugin.call(invocation, &mut Effects::new(effects, &self.reactions, Some(at))) {
            Handling::Normal => internal::Handling::Normal,
            Handling::ResultModelled => internal::Handling::ResultModelled,
            Handling::Modelled => internal::Handling::Modelled,
        }
    }

    fn keeps_string(&self, _: &internal::Code, text: &str) -> bool {
        self.plugin.keeps_string(text)
    }

    fn sighted(&self, tag: u32, sighting: internal::Sighting, effects: &mut internal::Effects) {
        let react =
            self.reactions.by_tag[tag].get().expect("a tag is handed out with its reaction");
        let sighting = Sighting::new(effects.program(), sighting);
        react(sighting, &mut Effects::new(effects, &self.reactions, None));
    }
}
