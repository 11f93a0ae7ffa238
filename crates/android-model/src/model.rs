//! [`Model`]: what one analysis knows about an app, shared by the plug-in and the harness.

use std::hash::Hash;

use parking_lot::RwLock;
use rustc_hash::FxHashMap;
use wala_callgraph::Global;
use wala_ir::{Class, MethodId, Program, Role, Subtype, TypeId};
use wala_resources::App;

use crate::components::Component;
use crate::events::Events;
use crate::facts::Facts;
use crate::intents::Intents;
use crate::requests::Requests;
use crate::{ExecutionOrder, Kind};

/// An entry point that the user has added or moved.
#[derive(Debug, Clone, Copy)]
pub struct Placement {
    pub method: MethodId,
    pub order: ExecutionOrder,
}

pub struct Model {
    pub(crate) program: Program,
    pub(crate) app: App,
    pub(crate) facts: Facts,
    /// By kind and name.
    pub(crate) components: Vec<Component>,
    /// Whether Android starts the app. If not, it only calls back what it is given.
    pub(crate) is_started: bool,
    pub(crate) placements: Vec<Placement>,
    /// The classes that fragments extend.
    pub(crate) fragments: Vec<TypeId>,
    pub(crate) requests: Requests,
    pub(crate) events: Events,
    pub(crate) intents: Intents,
    pub(crate) handed_types: Numbering<TypeId>,
    pub(crate) properties: Numbering<wala_ir::Symbol>,
}

impl Model {
    /// `program` must have an overlay of its own. `None` if it has no platform.
    pub fn new(
        program: &Program,
        app: App,
        is_started: bool,
        placements: Vec<Placement>,
    ) -> Option<Self> {
        let host = program.class(program.type_named(CONTEXT))?;
        let components = if is_started { Component::all(program, &app) } else { Vec::new() };
        Some(Self {
            program: program.clone(),
            facts: Facts::new(program),
            intents: Intents::new(program, host, &app, &components),
            requests: Requests::new(program, host),
            events: Events::default(),
            fragments: Kind::Fragment.bases(program).collect(),
            handed_types: Numbering::default(),
            properties: Numbering::default(),
            app,
            components,
            is_started,
            placements,
        })
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn app(&self) -> &App {
        &self.app
    }

    /// The class in whose archive the model's own classes count.
    pub(crate) fn host(&self) -> &Class {
        self.program.class(self.ty(CONTEXT)).expect("a model has a platform")
    }

    pub(crate) fn ty(&self, name: &str) -> TypeId {
        self.program.type_named(name)
    }

    pub(crate) fn is_a(&self, ty: TypeId, name: &str) -> bool {
        self.program.subtype(ty, self.ty(name)) == Subtype::Yes
    }

    /// Whether a class has no code: it is Android's, or one of Java's that a device has its own of.
    pub(crate) fn is_platform(&self, ty: TypeId) -> bool {
        self.program.class(ty).is_some_and(Class::is_summarised)
    }

    /// Whether a method is the app's or a library's, and neither Android's nor Java's.
    pub(crate) fn is_own(&self, method: MethodId) -> bool {
        self.program.class_of(method).role != Role::Jdk
    }

    /// The methods of a class and of its superclasses, up to the first of Android's or Java's.
    pub(crate) fn own_methods<'p>(&'p self, class: &'p Class) -> impl Iterator<Item = MethodId> {
        let own = self.program.superclasses(class).take_while(|it| it.role != Role::Jdk);
        own.flat_map(Class::methods)
    }

    /// A variable of the platform's.
    pub(crate) fn global(&self, name: impl std::fmt::Display) -> Global {
        Global::Named(self.program.symbol(&format!("Android's {name}")))
    }
}

const CONTEXT: &str = "android/content/Context";

/// Small numbers for things, so that a watch's tag can stand for one.
pub(crate) struct Numbering<T>(RwLock<(Vec<T>, FxHashMap<T, u32>)>);

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self(RwLock::new((Vec::new(), FxHashMap::default())))
    }
}

impl<T: Copy + Eq + Hash> Numbering<T> {
    pub fn number(&self, thing: T) -> u32 {
        let (things, numbers) = &mut *self.0.write();
        *numbers.entry(thing).or_insert_with(|| {
            things.push(thing);
            things.len() as u32 - 1
        })
    }

    pub fn thing(&self, number: u32) -> T {
        self.0.read().0[number as usize]
    }
}
