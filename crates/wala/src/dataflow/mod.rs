//! Context-sensitive dataflow across methods: write a [`Problem`]'s four flow functions, and
//! [`Analysis::solve`](crate::Analysis::solve) it on the [`Icfg`], on its [`Backward`] view, or on a
//! [`Supergraph`] of your own. With an [`EdgeFunction`], facts have values too.
//!
//! [`Analysis::constants`](crate::Analysis::constants) is a ready analysis of that kind.
//!
//! ```
//! use wala::dataflow::{Flow, Node, Problem};
//! use wala::{Algorithm, Op, Program};
//!
//! /// Whether an `Item` has been made. The fact `false` holds everywhere.
//! struct HasItem<'g>(std::marker::PhantomData<Node<'g>>);
//!
//! impl<'g> Problem for HasItem<'g> {
//!     type Node = Node<'g>;
//!     type Fact = bool;
//!
//!     fn normal(&self, from: Node, to: Node, flow: &mut Flow<Self>) {
//!         flow.keep();
//!         if let Some(Op::New { ty, .. }) = from.instruction().map(|it| it.op())
//!             && ty.is_named("com.shop.Item")
//!             && !to.is_exceptional()
//!         {
//!             flow.add(true);
//!         }
//!     }
//!     fn call(&self, _: Node, _: Node, flow: &mut Flow<Self>) {
//!         flow.keep();
//!     }
//!     fn exit(&self, _: Node, _: Node, _: Node, flow: &mut Flow<Self>) {
//!         flow.keep();
//!     }
//!     fn call_to_return(&self, _: Node, _: Node, flow: &mut Flow<Self>) {
//!         flow.keep();
//!     }
//! }
//!
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
//! # let config = wala::Config::new(["shop.jar"]).jdk(wala::Jdk::None);
//! # let program = Program::open_with(&config)?;
//! let analysis = program.analyse(Algorithm::ZeroOneCfa)?;
//! let (graph, problem) = (analysis.icfg(), HasItem(Default::default()));
//! let solution = analysis.solve(&graph, &problem, graph.starts().map(|start| (start, false)));
//! let pay = analysis.call_graph().matching("com.shop.Card.pay").next().unwrap();
//! for step in solution.witness(graph.entry(pay).unwrap(), &true).unwrap() {
//!     println!("{}: {}", step.node(), step.fact());
//! }
//! # Ok::<(), wala::Error>(())
//! ```

mod constants;
mod icfg;
mod layout;
mod node;
mod solution;
mod thinned;

pub use constants::{ConstantArguments, Constants, Reaching};
pub use icfg::Icfg;
pub(crate) use icfg::IcfgParts;
pub use node::{Node, NodeKind};
pub use solution::{Solution, WitnessStep};
pub use thinned::Thinned;
pub use wala_ifds::{Backward, EdgeFunction, EdgeKind, Flow, Position, Problem, Supergraph};
