//! Reflection, method handles and all else that reaches code by its name.
//!
//! Each call of such an API puts a [`Question`], and [`resolver`] answers them at the solver's
//! fixpoints. A `Method`, a `Field`, a handle or a joined string is a *token* for the call that made
//! it, so there are few of them, and what one stands for is worked out only where it is used.
//!
//! Where a value may be one of a few things, all are followed. Where it may be many, or is not
//! known, the rest is guessed from what the program itself says ([`knowledge`]), and is a gap.

mod annotations;
mod api;
mod bundles;
mod class_index;
mod classes;
mod constructors;
mod handles;
mod hubs;
mod invocation;
mod joins;
mod knowledge;
mod local;
mod members;
mod names;
mod proxies;
mod question;
mod resolver;
mod services;
mod wishes;

use std::sync::Arc;

use api::{Api, Apis};
pub(crate) use class_index::ClassIndex;
pub(crate) use local::cast_after;
pub(crate) use members::Member;
pub(crate) use names::class_written;
pub(crate) use question::{Asker, Question};
use wala_callgraph::{Code, DynamicCall, Effects, Handling, Invocation, Plugin, Resolver, Var};
use wala_ir::ssa::Constant;
use wala_ir::{Program, Role};

use crate::{Reflection, UserData};

/// A set of up to this many classes or names is taken at its word. A larger one has mostly come
/// out of a collection that many parts of the program share.
const FEW: usize = 24;
/// The most classes that one cast, or one name with a part missing, may stand for.
const MOST_GUESSES: usize = 256;

pub(crate) struct Reflective {
    level: Reflection,
    user: Arc<UserData>,
    apis: Apis,
    factories: local::Factories,
    wishes: wishes::Wishes,
}

impl Reflective {
    pub fn new(program: &Program, level: Reflection, user: Arc<UserData>) -> Self {
        let (apis, wishes) = (Apis::new(program), wishes::Wishes::new(program));
        Self { level, user, apis, factories: local::Factories::default(), wishes }
    }
}

impl Plugin for Reflective {
    fn keeps_string(&self, code: &Code, text: &str) -> bool {
        match code.role() {
            _ if self.level == Reflection::Off => false,
            Role::Jdk => names::class_named(code.program, text).is_some(),
            _ => names::may_be_in_a_name(text),
        }
    }

    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        // Each of them takes something, unless its class only has the name of the JDK's.
        let api = self.apis.get(call.code.program, call.method);
        let api = api.filter(|_| !call.arguments.is_empty());
        if self.level == Reflection::Off {
            return match api {
                Some(Api::ForName) => classes::for_name(call, self.level, effects),
                _ => Handling::Normal,
            };
        }
        self.wishes.note(call, effects);
        let site = api::Site { call, apis: &self.apis };
        let Some(api) = api else {
            if self.level == Reflection::Full {
                constructors::ask_of_factory(site, &self.factories, effects);
            }
            return Handling::Normal;
        };
        let handling = match api {
            Api::ForName => Some(classes::for_name(call, self.level, effects)),
            Api::LoadClass => classes::load_class(call, effects),
            Api::Related(relation) => classes::ask_related(site, relation, effects),
            Api::Join(way) => joins::ask(call, way, effects),
            Api::Find(search) => members::ask(site, search, effects),
            Api::Use(action) => invocation::ask(site, action, effects),
            Api::NewInstance => constructors::ask(site, effects),
            Api::Handle(operation) => handles::ask(site, operation, effects),
            Api::Proxy => proxies::ask(site, effects),
            Api::Services => services::ask(site, effects),
            Api::Bundle => bundles::ask(call, effects),
            Api::Annotations => annotations::ask(call, effects),
        };
        handling.unwrap_or(Handling::Normal)
    }

    fn dynamic_call(&self, call: &DynamicCall, effects: &mut Effects) -> bool {
        self.level != Reflection::Off
            && (joins::ask_dynamic(call, effects) || handles::link(call, effects))
    }

    fn constant(&self, constant: &Constant, effects: &mut Effects) -> Option<Var> {
        (self.level != Reflection::Off).then(|| handles::constant(constant, effects))?
    }

    fn method(&self, code: &Code, effects: &mut Effects) {
        if code.program.method(code.method).class.is_synthetic() {
            hubs::ask(code, effects);
            proxies::forward(code, effects);
            annotations::ask_element(code, effects);
        } else if self.level != Reflection::Off {
            services::read_by_hand(code, effects);
            if code.role() == Role::Jdk {
                services::hand_out(code, &self.apis, effects);
            }
        }
    }

    fn resolver(&self, program: &Program) -> Option<Box<dyn Resolver>> {
        let answers = || resolver::Answers::new(program, self.level, self.user.clone());
        (self.level != Reflection::Off).then(|| Box::new(answers()) as _)
    }
}
