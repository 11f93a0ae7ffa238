//! The contexts of the Datalog reference. It shares no code with the solver's policies.

use std::cell::RefCell;
use std::collections::HashMap;

use wala_ir::{MethodId, Program, TypeId};
use wala_pointsto::{Flavour, Limited, Object, Origin};

use crate::facts::Site;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Call(Option<MethodId>, u32),
    Object(Object),
    Class(TypeId),
}

/// The number of a list of steps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Context(u32);

impl Context {
    pub const EMPTY: Self = Self(0);
}

pub struct Chooser<'a> {
    program: &'a Program,
    policy: Limited,
    /// The oldest step first.
    lists: RefCell<Vec<Vec<Step>>>,
    numbers: RefCell<HashMap<Vec<Step>, Context>>,
}

impl<'a> Chooser<'a> {
    pub fn new(program: &'a Program, policy: Option<Limited>) -> Self {
        Self {
            program,
            policy: policy.unwrap_or(Limited {
                flavour: Flavour::CallSite,
                depth: 0,
                heap_depth: 0,
            }),
            lists: RefCell::new(vec![Vec::new()]),
            numbers: RefCell::new(HashMap::from([(Vec::new(), Context::EMPTY)])),
        }
    }

    pub fn at_call(&self, method: Option<MethodId>, offset: u32, caller: Context) -> Context {
        match self.policy.flavour {
            Flavour::CallSite => {
                self.last(self.policy.depth, caller, Some(Step::Call(method, offset)))
            }
            _ => caller,
        }
    }

    pub fn on_receiver(
        &self,
        site: Site,
        caller: Context,
        receiver: Object,
        outer: Context,
    ) -> Context {
        let step = match (self.policy.flavour, receiver.origin) {
            (Flavour::CallSite, _) => return self.at_call(Some(site.0), site.1, caller),
            (Flavour::Object, _) => Step::Object(receiver),
            (Flavour::Type, Origin::Site { method: Some(maker), .. }) => {
                Step::Class(self.program.method(maker).class)
            }
            (Flavour::Type, _) => Step::Class(receiver.ty),
        };
        self.last(self.policy.depth, outer, Some(step))
    }

    pub fn of_object(&self, maker: Context) -> Context {
        self.last(self.policy.heap_depth, maker, None)
    }

    /// The last `count` steps of a context that goes one step further.
    fn last(&self, count: usize, context: Context, further: Option<Step>) -> Context {
        if count == 0 {
            return Context::EMPTY;
        }
        let mut lists = self.lists.borrow_mut();
        let mut steps = lists[context.0 as usize].clone();
        steps.extend(further);
        steps.drain(..steps.len().saturating_sub(count));
        *self.numbers.borrow_mut().entry(steps).or_insert_with_key(|steps| {
            lists.push(steps.clone());
            Context(lists.len() as u32 - 1)
        })
    }
}
