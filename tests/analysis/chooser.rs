//! The contexts of the Datalog reference. It shares no code with the solver's policies.

use std::cell::RefCell;
use std::collections::HashMap;

use wala_ir::{MethodId, Program, Subtype, Symbol, TypeId};
use wala_pointsto::policy::{Allocation, Basis, ContextPolicy, Method};
use wala_pointsto::{Handle, Object, Origin, Selection, Step};

use crate::facts::Site;

/// Those with numbers have the depth of a method's context, and then that of an object's.
#[derive(Clone, Copy)]
pub enum Policy<'a> {
    Insensitive,
    CallSites(usize, usize),
    Objects(usize, usize),
    Types(usize, usize),
    Containers,
    /// The first for the methods that [`is_odd`] picks.
    Mixed(&'a Policy<'a>, &'a Policy<'a>),
    /// Object contexts for the methods and objects that were selected, which is taken as given.
    Selected(&'a Selection, usize),
    /// What a method that was not selected has.
    OwnClass,
}

/// Picks about half the methods of any program.
pub fn is_odd(whole_name: &str) -> bool {
    whole_name.bytes().fold(0, |sum, byte| sum ^ byte) % 2 == 1
}

/// The number of a list of steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Context(pub u32);

impl Context {
    pub const EMPTY: Self = Self(0);
}

pub struct Chooser<'a> {
    program: &'a Program,
    policy: &'a Policy<'a>,
    /// The oldest step first.
    lists: RefCell<Vec<Vec<Step>>>,
    numbers: RefCell<HashMap<Vec<Step>, Context>>,
}

impl<'a> Chooser<'a> {
    pub fn new(program: &'a Program, policy: &'a Policy<'a>) -> Self {
        Self {
            program,
            policy,
            lists: RefCell::new(vec![Vec::new()]),
            numbers: RefCell::new(HashMap::from([(Vec::new(), Context::EMPTY)])),
        }
    }

    /// With the most recent step first.
    pub fn lists(&self) -> Vec<Vec<Step>> {
        self.lists.borrow().iter().map(|steps| steps.iter().rev().copied().collect()).collect()
    }

    pub fn at_call(
        &self,
        from: Option<MethodId>,
        offset: u32,
        caller: Context,
        to: MethodId,
    ) -> Context {
        let step = Some(Step::Call { method: from, offset });
        match self.policy_of(to) {
            Policy::CallSites(depth, _) => self.last(depth, caller, step),
            Policy::Objects(depth, _) | Policy::Types(depth, _) => self.last(depth, caller, None),
            Policy::Containers if self.passes_content_on(to) => {
                let is_first = from.is_none_or(|from| !self.passes_content_on(from));
                self.last(usize::MAX, caller, step.filter(|_| is_first))
            }
            Policy::OwnClass => self.own_class(to),
            _ => Context::EMPTY,
        }
    }

    pub fn on_receiver(
        &self,
        site: Site,
        caller: Context,
        mut receiver: Object,
        outer: Context,
        callee: MethodId,
    ) -> Context {
        if let Origin::Literal(_) = receiver.origin {
            receiver.origin = Origin::Anywhere;
        }
        let class = self.program.method(callee).class;
        match self.policy_of(callee) {
            Policy::CallSites(..) => self.at_call(Some(site.0), site.1, caller, callee),
            Policy::Objects(depth, _) => self.last(depth, outer, Some(Step::Object(receiver))),
            Policy::Types(depth, _) => {
                let maker = maker(receiver).map(|maker| self.program.method(maker).class);
                self.last(depth, outer, Some(Step::Class(maker.unwrap_or(receiver.ty))))
            }
            Policy::Containers
                if class != TypeId::OBJECT
                    && (outer != Context::EMPTY || self.is_container(class)) =>
            {
                self.last(usize::MAX, outer, Some(Step::Object(receiver)))
            }
            Policy::OwnClass => self.own_class(callee),
            _ => Context::EMPTY,
        }
    }

    pub fn of_object(&self, object: Object, context: Context) -> Context {
        let Some(method) = maker(object) else { return Context::EMPTY };
        match (self.policy, self.policy_of(method)) {
            (Policy::Selected(selection, depth), _) => {
                let is_selected = selection.heap_depth(Allocation::of(self.program, object)) > 0;
                self.last(if is_selected { depth - 1 } else { 0 }, context, None)
            }
            (
                _,
                Policy::CallSites(_, depth) | Policy::Objects(_, depth) | Policy::Types(_, depth),
            ) => self.last(depth, context, None),
            (_, Policy::Containers) => {
                let recurs =
                    |it: &Step| matches!(it, Step::Object(it) if maker(*it) == Some(method));
                let mut steps = self.lists.borrow()[context.0 as usize].clone();
                steps.truncate(steps.iter().position(recurs).unwrap_or(steps.len()));
                self.number(steps)
            }
            _ => Context::EMPTY,
        }
    }

    fn policy_of(&self, method: MethodId) -> Policy<'a> {
        assert_ne!(
            self.program.method(method).name,
            Symbol::INITIALISER,
            "nothing calls these here"
        );
        match *self.policy {
            Policy::Mixed(odd, _) if is_odd(&self.program.method_name(method)) => *odd,
            Policy::Mixed(_, even) => *even,
            Policy::Selected(selection, depth) => {
                match selection.basis(Method::of(self.program, method)) {
                    Basis::Nothing => Policy::OwnClass,
                    _ => Policy::Objects(depth, depth - 1),
                }
            }
            policy => policy,
        }
    }

    fn own_class(&self, method: MethodId) -> Context {
        self.number(vec![Step::Class(self.program.method(method).class)])
    }

    fn is_container(&self, class: TypeId) -> bool {
        let program = self.program;
        let is = |kind| program.subtype(class, program.type_named(kind)) == Subtype::Yes;
        match program.internal_name(class).rsplit_once('/') {
            Some(("java/util", _)) => is("java/util/Collection") || is("java/util/Map"),
            name => name == Some(("java/util/jar", "Attributes")),
        }
    }

    fn passes_content_on(&self, method: MethodId) -> bool {
        let (program, method) = (self.program, self.program.method(method));
        let name = (program.internal_name(method.class), program.text(method.name));
        method.is_static()
            && matches!(
                name,
                ("java/lang/String", "valueOf")
                    | ("java/util/Arrays", "asList" | "copyOf" | "copyOfRange" | "toString")
            )
    }

    /// The last `count` steps of a context that goes one step further.
    fn last(&self, count: usize, context: Context, further: Option<Step>) -> Context {
        let mut steps = self.lists.borrow()[context.0 as usize].clone();
        steps.extend(further);
        steps.drain(..steps.len().saturating_sub(count));
        self.number(steps)
    }

    fn number(&self, steps: Vec<Step>) -> Context {
        *self.numbers.borrow_mut().entry(steps).or_insert_with_key(|steps| {
            let mut lists = self.lists.borrow_mut();
            lists.push(steps.clone());
            Context(lists.len() as u32 - 1)
        })
    }
}

fn maker(object: Object) -> Option<MethodId> {
    match object.origin {
        Origin::Site { method, .. } => method,
        _ => None,
    }
}
