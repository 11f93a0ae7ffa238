//! The classes that each method's `this` can have.
//!
//! Dispatch on a class adds it to the target's set, and a call that is given `this` first passes
//! the set on. So the first parameter of a static method counts as its `this`: that is where Scala
//! puts the code of traits. Any other way in *opens* the set, which then has every class that fits.

use rustc_hash::{FxHashMap, FxHashSet};
use wala_ir::{MethodId, TypeId};

use super::{Pool, Question, Solver, Waiter};
use crate::Selector;

/// What one summary does with the sets, beside dispatching.
#[derive(Default)]
pub(super) struct ThisUse {
    /// The method whose own code it is, if nothing there needs its set.
    pub unneeded: Option<MethodId>,
    /// Each has a fixed target, which gets the classes that fit.
    pub passed: Vec<Question>,
    /// Constructors, each with the class of a new object.
    pub constructed: Vec<(MethodId, TypeId)>,
    pub opened: Vec<MethodId>,
}

/// An open set is `None`, and so is one that nothing needs.
#[derive(Default)]
pub(super) struct ThisSets(FxHashMap<MethodId, Option<FxHashSet<TypeId>>>);

impl ThisSets {
    pub fn lacks(&self, method: MethodId, class: TypeId) -> bool {
        self.0.get(&method).is_none_or(|set| set.as_ref().is_some_and(|it| !it.contains(&class)))
    }

    fn is_open(&self, method: MethodId) -> bool {
        matches!(self.0.get(&method), Some(None))
    }
}

impl Solver<'_> {
    pub(super) fn pass_this(&mut self, this: ThisUse) {
        this.passed.into_iter().for_each(|question| _ = self.ask(question));
        this.constructed.into_iter().for_each(|(method, class)| self.add_this(method, class));
        this.opened.into_iter().chain(this.unneeded).for_each(|method| self.open(method));
    }

    pub(super) fn add_this(&mut self, method: MethodId, class: TypeId) {
        let set = self.this_sets.0.entry(method).or_insert(Some(FxHashSet::default()));
        if set.as_mut().is_some_and(|set| set.insert(class)) {
            self.pools.add(Pool::This(method), class);
        }
    }

    pub(super) fn ask_this(&mut self, method: MethodId, position: u32) {
        if !self.this_sets.is_open(method) {
            self.pools.wait(self.program, Pool::This(method), Waiter::Question(position));
        } else if let Some(callee) = self.give_up(position) {
            self.open(callee);
        }
    }

    fn open(&mut self, method: MethodId) {
        if self.this_sets.is_open(method) {
            return;
        }
        let mut pending = vec![method];
        while let Some(method) = pending.pop() {
            self.this_sets.0.insert(method, None);
            for waiter in self.pools.close(Pool::This(method)) {
                if let Waiter::Question(position) = waiter {
                    pending.extend(self.give_up(position));
                }
            }
        }
    }

    /// For a question about an open set. If it passes the set to a static method, that is to be
    /// opened in turn, which spares listing every class for the many that take an `Object`.
    fn give_up(&mut self, position: u32) -> Option<MethodId> {
        match self.questions.get(position).selector {
            Selector::Fixed(callee) if self.program.method(callee).is_static() => Some(callee),
            _ => {
                self.widen(position);
                None
            }
        }
    }
}
