//! Growing lists of classes, and what waits to meet each class in them once.

use std::ops::Range;

use rustc_hash::FxHashMap;
use wala_ir::{MethodId, Program, Subtype, TypeId};

use crate::AbstractType;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Pool {
    /// The instantiated classes that may fit a type.
    Instances(TypeId),
    /// The classes of a method's `this`.
    This(MethodId),
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Waiter {
    Question(u32),
    Watch(usize),
    /// For the methods that each class would run.
    Members,
    /// For what each class makes of this type.
    Expansion(AbstractType),
}

/// A waiter, with classes that it has not met.
pub(super) struct Meeting {
    pub waiter: Waiter,
    pool: Pool,
    classes: Range<usize>,
}

#[derive(Default)]
struct Contents {
    classes: Vec<TypeId>,
    waiters: Vec<Waiter>,
    /// How many of the two lists have met each other.
    settled: (usize, usize),
    is_queued: bool,
}

#[derive(Default)]
pub(super) struct Pools {
    contents: FxHashMap<Pool, Contents>,
    unsettled: Vec<Pool>,
    /// Instantiated types with a missing supertype, which may fit any bound.
    open_types: Vec<TypeId>,
    /// The bounds that something waits on.
    awaited: Vec<TypeId>,
}

impl Pools {
    /// Adds a class to the pool of each type that it may fit.
    pub fn add_instance(&mut self, program: &Program, ty: TypeId) {
        let class = program.class(ty);
        let mut fitting: Vec<_> = match class {
            Some(class) => program.supertypes(class).collect(),
            None if ty == TypeId::OBJECT_ARRAY => {
                vec![ty, TypeId::OBJECT, TypeId::CLONEABLE, TypeId::SERIALIZABLE]
            }
            None => vec![ty, TypeId::OBJECT],
        };
        if class.map_or(ty != TypeId::OBJECT_ARRAY, |class| !class.missing_supertypes().is_empty())
        {
            fitting.extend(self.awaited.iter().filter(|bound| may_only_fit(program, ty, **bound)));
            self.open_types.push(ty);
        }
        fitting.into_iter().for_each(|bound| self.add(Pool::Instances(bound), ty));
    }

    /// The class must be new to the pool.
    pub fn add(&mut self, pool: Pool, class: TypeId) {
        self.unsettle(pool).classes.push(class);
    }

    pub fn wait(&mut self, program: &Program, pool: Pool, waiter: Waiter) {
        let waiters = &mut self.unsettle(pool).waiters;
        waiters.push(waiter);
        if let (1, Pool::Instances(bound)) = (waiters.len(), pool) {
            self.awaited.push(bound);
            let open_types = self.open_types.iter().copied();
            let maybe = Vec::from_iter(open_types.filter(|it| may_only_fit(program, *it, bound)));
            self.unsettle(pool).classes.extend(maybe);
        }
    }

    /// Drops a pool, and gives back what waited on it.
    pub fn close(&mut self, pool: Pool) -> Vec<Waiter> {
        self.contents.remove(&pool).map(|it| it.waiters).unwrap_or_default()
    }

    /// Those that are due, which then count as held. `None` if nothing has changed.
    pub fn take_meetings(&mut self) -> Option<Vec<Meeting>> {
        let mut meetings = Vec::new();
        for pool in self.unsettled.drain(..) {
            let Some(contents) = self.contents.get_mut(&pool) else { continue };
            let all = (contents.classes.len(), contents.waiters.len());
            let (classes, waiters) = std::mem::replace(&mut contents.settled, all);
            contents.is_queued = false;
            let skipped = if classes == all.0 { waiters } else { 0 };
            for (number, &waiter) in contents.waiters.iter().enumerate().skip(skipped) {
                let classes = if number < waiters { classes } else { 0 }..all.0;
                meetings.extend((!classes.is_empty()).then_some(Meeting { waiter, pool, classes }));
            }
        }
        (!meetings.is_empty()).then_some(meetings)
    }

    pub fn classes(&self, meeting: &Meeting) -> &[TypeId] {
        &self.contents[&meeting.pool].classes[meeting.classes.clone()]
    }

    fn unsettle(&mut self, pool: Pool) -> &mut Contents {
        let contents = self.contents.entry(pool).or_default();
        if !std::mem::replace(&mut contents.is_queued, true) {
            self.unsettled.push(pool);
        }
        contents
    }
}

fn may_only_fit(program: &Program, ty: TypeId, bound: TypeId) -> bool {
    program.subtype(ty, bound) == Subtype::Maybe
}
