//! What the author of an analysis writes: flow functions and, for IDE, edge functions.

use std::hash::Hash;

use crate::Position;
use crate::facts::{FactId, Facts};
use crate::unfolding::Point;

/// Four flow functions. Each says what one fact before an edge gives after it; a fact that it does
/// not [keep](Flow::keep) ends there. They are asked on many threads, in any order and more than
/// once, so every answer must follow from the arguments alone.
///
/// `Problem` alone is an IFDS problem, and `Problem<F>` an IDE problem with edge functions `F`.
///
/// No fact is special. To make facts from nothing, seed one that always holds, such as `None`, and
/// keep it along every edge.
pub trait Problem<F: EdgeFunction = ()>: Sync + Sized {
    /// That of the [`Supergraph`](crate::Supergraph).
    type Node: Copy;
    /// Something that may hold at a node. There must be finitely many, in an order that is the same
    /// on every run.
    type Fact: Clone + Ord + Hash + Send + Sync;

    /// Along an edge that is no part of a call.
    fn normal(&self, from: Self::Node, to: Self::Node, flow: &mut Flow<Self, F>);

    /// From a call into a callee.
    fn call(&self, call: Self::Node, entry: Self::Node, flow: &mut Flow<Self, F>);

    /// From a callee's exit to a return site of `call`.
    fn exit(&self, call: Self::Node, exit: Self::Node, site: Self::Node, flow: &mut Flow<Self, F>);

    /// Past the callees, if there are any, to a return site.
    fn call_to_return(&self, call: Self::Node, site: Self::Node, flow: &mut Flow<Self, F>);

    /// Whether a path may return from the procedure of its seed, to every caller. That suits seeds
    /// in the middle of a program. By default it ends there.
    fn has_unbalanced_returns(&self) -> bool {
        false
    }
}

/// How an edge changes the value that goes with a fact, as in Sagiv, Reps and Horwitz (TCS 1996).
///
/// Both joins must be least upper bounds, with no chain that rises for ever. `then` and `apply`
/// must be monotone. The solution is then the same on every run.
pub trait EdgeFunction: Clone + PartialEq + Send + Sync {
    /// What is known of a fact that holds.
    type Value: Clone + PartialEq + Send + Sync;

    /// The function that changes nothing.
    fn identity() -> Self;

    /// This function, and then `next`.
    fn then(&self, next: &Self) -> Self;

    /// The function of two paths that meet.
    fn join(&self, other: &Self) -> Self;

    /// What it makes of a value.
    fn apply(&self, value: &Self::Value) -> Self::Value;

    /// The value of every seed.
    fn seed_value() -> Self::Value;

    /// The value where two paths meet.
    fn join_values(one: &Self::Value, other: &Self::Value) -> Self::Value;
}

/// That of an IFDS problem, whose facts have no values.
impl EdgeFunction for () {
    type Value = ();

    fn identity() {}
    fn then(&self, (): &()) {}
    fn join(&self, (): &()) {}
    fn apply(&self, (): &()) {}
    fn seed_value() {}
    fn join_values((): &(), (): &()) {}
}

/// One fact on its way along one edge.
pub struct Flow<'a, P: Problem<F>, F: EdgeFunction = ()> {
    /// The fact, at the end of the edge.
    pub(crate) kept: Point,
    pub(crate) facts: &'a Facts<P::Fact>,
    pub(crate) position: &'a dyn Fn(P::Node) -> Position,
    pub(crate) out: &'a mut Vec<(Point, F)>,
}

impl<'a, P: Problem<F>, F: EdgeFunction> Flow<'a, P, F> {
    /// The fact that holds before the edge.
    #[inline]
    pub fn fact(&self) -> &'a P::Fact {
        self.facts.get(self.kept.fact)
    }

    /// It still holds after the edge, with the same value.
    #[inline]
    pub fn keep(&mut self) {
        self.out.push((self.kept, F::identity()));
    }

    /// It makes `fact` hold after the edge, with the same value.
    pub fn add(&mut self, fact: P::Fact) {
        self.add_with(fact, F::identity());
    }

    /// It makes `fact` hold after the edge, with what `function` makes of its value.
    pub fn add_with(&mut self, fact: P::Fact, function: F) {
        self.out.push((Point { fact: self.id(fact), ..self.kept }, function));
    }

    /// For a sparse problem: it makes `fact` hold at these nodes, such as the uses of an SSA value,
    /// and not at those on the way there. With no edge functions, `function` is `()`.
    ///
    /// # Panics
    ///
    /// If a node is not in the procedure where the edge ends.
    pub fn add_at(&mut self, nodes: impl IntoIterator<Item = P::Node>, fact: P::Fact, function: F) {
        let fact = self.id(fact);
        for node in nodes {
            let Position { procedure, index: node } = (self.position)(node);
            assert_eq!(procedure, self.kept.procedure, "a fact cannot jump to another procedure");
            self.out.push((Point { procedure, node, fact }, function.clone()));
        }
    }

    fn id(&self, fact: P::Fact) -> FactId {
        if fact == *self.fact() { self.kept.fact } else { self.facts.intern(fact) }
    }
}
