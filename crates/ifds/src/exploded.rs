//! The exploded supergraph of Reps, Horwitz and Sagiv (POPL 1995), which a problem unfolds on demand.

use std::cmp::Ordering;
use std::hash::Hash;

/// A graph of points, each a fact at a node. An edge may skip nodes, so a problem can be sparse.
///
/// A *context* is a procedure entered at one point. The *root* context has no known caller.
/// Every method must be a function of its arguments: witnesses call them again.
pub trait Exploded: Sync {
    type Point: Copy + Ord + Hash + Send + Sync;

    /// Decides which thread works on the point, and nothing else.
    fn procedure(&self, point: Self::Point) -> u32;

    /// The edges that leave `point`.
    fn step(&self, point: Self::Point, next: &mut Next<Self::Point>);

    /// Where the caller goes on, once a context that `call` entered has reached `exit`.
    /// Only [`Next::within`] and [`Next::restart`] count here.
    fn resume(&self, call: Self::Point, exit: Self::Point, next: &mut Next<Self::Point>);

    /// An unbalanced return: where the root context goes on from `exit`, in any caller.
    /// Only [`Next::within`] and [`Next::restart`] count here.
    fn leave(&self, exit: Self::Point, next: &mut Next<Self::Point>);

    /// Breaks ties between witnesses, so it must be the same on every run.
    fn order(&self, a: Self::Point, b: Self::Point) -> Ordering {
        a.cmp(&b)
    }
}

/// The edges that leave a point. `W` labels them with the edge functions of an IDE problem.
pub struct Next<P, W = ()> {
    pub(crate) within: Vec<(P, W)>,
    pub(crate) calls: Vec<(P, W)>,
    pub(crate) restarts: Vec<(P, W)>,
    pub(crate) is_exit: bool,
}

impl<P> Next<P> {
    /// Goes on in the same context.
    pub fn within(&mut self, point: P) {
        self.within.push((point, ()));
    }

    /// Enters the context that `entry` names.
    pub fn call(&mut self, entry: P) {
        self.calls.push((entry, ()));
    }

    /// Forgets the callers and goes on in the root context, as after a jump through the heap.
    pub fn restart(&mut self, point: P) {
        self.restarts.push((point, ()));
    }
}

impl<P, W> Next<P, W> {
    /// Says that this point leaves its procedure. It may have other edges too.
    pub fn exit(&mut self) {
        self.is_exit = true;
    }

    pub(crate) fn clear(&mut self) {
        self.within.clear();
        self.calls.clear();
        self.restarts.clear();
        self.is_exit = false;
    }
}

impl<P, W> Default for Next<P, W> {
    fn default() -> Self {
        Self { within: Vec::new(), calls: Vec::new(), restarts: Vec::new(), is_exit: false }
    }
}
