//! What variables and fields may point to, the heap graph, and the call graph with contexts.
//!
//! ```
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
//! let analysis = wala::Program::open("shop.jar")?.analyse(wala::Algorithm::SelectiveObject(2))?;
//! let points_to = analysis.points_to()?;
//! for method in analysis.call_graph().matching("com.shop.Cart.checkout") {
//!     let item = points_to.variable(method, "item").expect("the source has such a variable");
//!     for object in item.objects() {
//!         println!("{item} may be {object}");
//!         item.why(object).iter().for_each(|step| println!("  {step}"));
//!     }
//! }
//! # Ok::<(), wala::Error>(())
//! ```
//!
//! A [`Variable`] or an [`Object`] stands for all its contexts, and leads to objects that do too.
//! `in_contexts` splits it into one for each, and those lead to objects in their own contexts.
//! Everything comes in a fixed order. Handles of different analyses have nothing in common.

mod assignment;
mod context;
#[cfg(feature = "petgraph08")]
mod graphs;
mod location;
mod node;
mod object;
mod report;
mod solved;
mod variable;

use std::fmt;

pub use assignment::{Assignment, AssignmentKind};
pub use context::{Context, ContextElement};
#[cfg(feature = "petgraph08")]
pub use graphs::{ContextGraph, HeapGraph};
pub use location::{Location, Static};
pub use node::{Node, NodeCall};
pub use object::Object;
pub use report::{Query, Report};
use rustc_hash::FxHashSet;
pub(crate) use solved::Solved;
pub use variable::Variable;
use wala_code::{Handle, Opaque};
use wala_ir::{FieldId, MethodId};
use wala_pointsto::{Effect, InstanceId, Solution};

use crate::{CallGraph, Field, ReachableMethod, Value};

/// The points-to sets of an [`Analysis`](crate::Analysis).
#[derive(Clone, Copy)]
pub struct PointsTo<'a> {
    graph: Opaque<'a, CallGraph>,
    solved: Opaque<'a, Solved>,
}

impl<'a> PointsTo<'a> {
    pub(crate) fn new(graph: &'a CallGraph, solved: &'a Solved) -> Self {
        Self { graph: Opaque::new(graph), solved: Opaque::new(solved) }
    }

    /// A method's variables of reference type: those of its source, then the values that have no
    /// name there, then `return`. A method that is not reachable has none.
    pub fn variables(self, method: ReachableMethod<'_>) -> Vec<Variable<'a>> {
        let method = self.graph.get().method(method.name());
        method.map_or_else(Vec::new, |method| Variable::all_of(self, method, None))
    }

    /// The variable of this name.
    pub fn variable(self, method: ReachableMethod<'_>, name: &str) -> Option<Variable<'a>> {
        self.variables(method).into_iter().find(|variable| variable.name() == name)
    }

    /// The variable for one SSA value, if that is a reference and its method is reachable. The value
    /// may come from the program or from this analysis.
    pub fn of(self, value: Value<'_>) -> Option<Variable<'a>> {
        let method = self.graph.get().find(value.method())?;
        // A body that this analysis has replaced has other values.
        let is_same = |own| {
            std::ptr::eq(own, value.program().indexed_body(value.id().0).ok().flatten()?)
                .then_some(())
        };
        is_same(self.program().indexed_body(self.id_of(method)).ok()??)?;
        Variable::of_value(self, method, value.id().1.into())
    }

    /// The static fields of reference type that reachable code reads or writes, in name order.
    pub fn statics(self) -> Vec<Location<'a>> {
        sorted(self.solution().statics().map(|id| Location::of_static(self, id)))
    }

    /// The one of those with this name, such as `java.lang.System.out`.
    pub fn static_field(self, name: &str) -> Option<Location<'a>> {
        let named = self.solution().statics().filter(|id| self.field(*id).name() == name);
        named.map(|id| Location::of_static(self, id)).min()
    }

    /// Every abstract object, by type and then by where it is made.
    pub fn objects(self) -> Vec<Object<'a>> {
        Object::listed(self, self.solution().objects().collect(), false)
    }

    /// The call graph's nodes for a method: one for each of its contexts.
    pub fn nodes(self, method: ReachableMethod<'_>) -> Vec<Node<'a>> {
        Node::listed(self, self.instances(method).iter().copied())
    }

    /// The nodes that the program and the JVM start from.
    pub fn entry_nodes(self) -> Vec<Node<'a>> {
        Node::listed(self, self.solution().callees(Solution::START).into_iter().map(|it| it.2))
    }

    /// The fields, array elements and statics that a method may read, itself or through what it
    /// calls, in any of its contexts. Primitives count. What a class initialiser does counts for
    /// that alone, and not for the methods that may start it.
    pub fn reads(self, method: ReachableMethod<'_>) -> Vec<Location<'a>> {
        self.effects(self.instances(method), Effect::Read)
    }

    /// Those that it may write.
    pub fn writes(self, method: ReachableMethod<'_>) -> Vec<Location<'a>> {
        self.effects(self.instances(method), Effect::Write)
    }

    /// The methods that some lead to, from any of their contexts.
    pub(crate) fn reached_from(
        self,
        starts: impl Iterator<Item = ReachableMethod<'a>>,
    ) -> FxHashSet<Option<MethodId>> {
        let mut waiting = Vec::from_iter(starts.flat_map(|method| self.instances(method)).copied());
        let mut seen = FxHashSet::from_iter(waiting.iter().copied());
        while let Some(instance) = waiting.pop() {
            let callees = self.solution().callees(instance).into_iter().map(|call| call.2);
            waiting.extend(callees.filter(|callee| seen.insert(*callee)));
        }
        seen.into_iter().map(|instance| self.solution().method_of(instance)).collect()
    }

    fn field(self, id: FieldId) -> Field<'a> {
        Field::of(self.program(), id)
    }

    fn effects(self, instances: &[InstanceId], effect: Effect) -> Vec<Location<'a>> {
        let locations = self.mod_ref().of(self.solution(), instances, effect);
        sorted(locations.into_iter().map(|location| Location::of(self, location)))
    }

    /// The method may be one of another graph.
    fn instances(self, method: ReachableMethod<'_>) -> &'a [InstanceId] {
        let method = self.graph.get().method(method.name());
        method.map_or(&[], |method| self.solution().instances_of(self.id_of(method)))
    }
}

impl fmt::Debug for PointsTo<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PointsTo").field(self.graph.get()).finish()
    }
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

/// Gives a handle its comparisons, by a cheap `identity` and a fixed `order` that agree on what is
/// equal, and has it debug as it prints.
macro_rules! compared {
    ($handle:ident) => {
        impl PartialEq for $handle<'_> {
            fn eq(&self, other: &Self) -> bool {
                self.identity() == other.identity()
            }
        }

        impl Eq for $handle<'_> {}

        impl std::hash::Hash for $handle<'_> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.identity().hash(state);
            }
        }

        impl PartialOrd for $handle<'_> {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl Ord for $handle<'_> {
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                self.order().cmp(&other.order())
            }
        }

        impl std::fmt::Debug for $handle<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    };
}
use compared;
